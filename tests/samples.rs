//! Each sample does what its comment says.

mod common;

use common::{Folder, sample_programs};
use serde_json::json;

fn samples() -> Folder {
    sample_programs()
        .into_iter()
        .fold(Folder::new(), |folder, (name, bytes)| {
            folder.and(&name, bytes)
        })
}

/// For one sample: options of `run`, its exit status, and some fields of the last state by their JSON pointers.
fn outcomes(sample: &str) -> Vec<(&'static [&'static str], i32, serde_json::Value)> {
    let finished = |cell: &str, value: &str| json!({ "/status": "finished", "/lockstep": true, format!("/memory/{cell}"): value });
    match sample {
        "cash_machine.mc" => vec![
            (&[], 0, finished("card/left", "80")),
            (
                &["--against", "cash_machine.sp"],
                1,
                json!({ "/lockstep": false }),
            ),
            (
                &["--against", "cash_machine.sp", "--set", "card.amount=50"],
                0,
                finished("card/notes", "50"),
            ),
        ],
        "cash_machine.sp" => {
            vec![(
                &["--set", "card.amount=9", "--set", "bank.balance=1"],
                0,
                json!({ "/memory/card/left": "1" }),
            )]
        }
        "diffie_hellman.mc" => vec![
            (&[], 0, finished("alice/key", "pow(pow(g, b), a)")),
            (
                &["--steps", "alice bob"],
                0,
                json!({ "/queues/bob/alice/0": "pow(g, a)", "/queues/alice/bob/0": "pow(g, b)" }),
            ),
        ],
        "example1.mc" => vec![
            (
                &["--steps", "p p r"],
                0,
                json!({ "/memory/r/*": "e'", "/queues/q/p/0": "e", "/lockstep": true }),
            ),
            (
                &["--semantics", "sync"],
                0,
                json!({ "/step": 2, "/fired/process": "r" }),
            ),
        ],
        "example1_unfolded.mc" => vec![(
            &["--steps", "p p r"],
            0,
            json!({ "/memory/r/*": "e'", "/queues/q/p/0": "e", "/lockstep": true }),
        )],
        "example2.mc" => vec![
            (
                &[],
                1,
                json!({ "/lockstep": false, "/network_only/0/value": "2" }),
            ),
            (
                &["--steps", "q:network p"],
                1,
                json!({ "/step": 2, "/queues/q/p": ["1"] }),
            ),
        ],
        "ring_unfolded.mc" => vec![
            (&["--against", "ring.sp"], 0, finished("p/*", "e3")),
            (&["--semantics", "sync"], 1, json!({})),
        ],
        "missing_introduction.mc" => vec![(&[], 1, json!({}))],
        "merge_sort.mc" => vec![
            (&[], 0, finished("top~1l~1r/items", "[1,]")),
            (&[], 0, finished("top/items", "[1, 3, 5, 6, 8]")),
        ],
        "sieve.mc" => vec![(&[], 0, finished("first/primes", "[2, 3, 5, 7, 11]"))],
        "workers.mc" => vec![(&[], 0, finished("server~1w#2/n", "7"))],
        "example3.mc" => vec![
            (
                &["--semantics", "overtake", "--steps", "r"],
                1,
                json!({ "/lockstep": false }),
            ),
            (
                &["--semantics", "overtake", "--steps", "r q"],
                0,
                finished("q/*", "1"),
            ),
        ],
        "election.mc" => vec![
            (&[], 0, finished("node1/leads", "1")),
            (
                &["--set", "n=5", "--set", "node4.bid=3"],
                0,
                finished("node4/leads", "1"),
            ),
        ],
        "file_transfer.mc" => vec![(
            &[],
            0,
            finished("receiver/got", r#"["one ", "two ", "three"]"#),
        )],
        "library.scr" => vec![(
            &["--steps", "Reader:else Reader:else", "--seed", "0"],
            0,
            json!({ "/status": "finished", "/fired/value": "[close]" }),
        )],
        "last_seat.mc" => vec![
            (&[], 0, finished("guest/seat", "1")),
            (
                &["--set", "office.sold=10"],
                1,
                json!({ "/status": "fault" }),
            ),
        ],
        "map_reduce.mc" => vec![
            (&[], 0, finished("boss/total", "285")),
            (&["--set", "n=12"], 0, finished("boss/total", "16206")),
        ],
        "refund.mc" => vec![
            (
                &["--set", "shop.in_stock=false"],
                0,
                finished("buyer/purse", "50"),
            ),
            (
                &[
                    "--set",
                    "shop.in_stock=true",
                    "--set",
                    "courier.at_home=false",
                ],
                1,
                json!({ "/ensure": "fails" }),
            ),
        ],
        "haggle.mc" => vec![(&[], 0, finished("seller/paid", "16"))],
        "missing_selection.mc" => {
            vec![(&[], 1, json!({ "/status": "finished", "/lockstep": null }))]
        }
        "orphan.sp" => vec![
            (&[], 1, json!({ "/status": "orphan" })),
            (
                &["--semantics", "sync"],
                1,
                json!({ "/status": "deadlock" }),
            ),
        ],
        "ring.mc" => {
            vec![
                (&["--against", "ring.sp"], 0, finished("p/*", "e3")),
                (&["--semantics", "sync"], 1, json!({})),
            ]
        }
        "ring.sp" => vec![
            (&[], 0, json!({ "/status": "finished", "/step": 6 })),
            (
                &["--semantics", "sync"],
                1,
                json!({ "/status": "deadlock", "/step": 0 }),
            ),
        ],
        "single_sign_on.mc" => vec![
            (
                &["--steps", "user provider provider:then", "--seed", "0"],
                0,
                finished("user/page", "page(token(guess(1)))"),
            ),
            (
                &[
                    "--set",
                    "provider.tries=1",
                    "--steps",
                    "user provider provider:else",
                    "--seed",
                    "0",
                ],
                0,
                finished("provider/tries", "0"),
            ),
        ],
        "stream.mc" => vec![(
            &["--steps", "producer*8 consumer*6"],
            0,
            json!({ "/status": "running", "/memory/consumer/sum": "14", "/queues/consumer/producer": ["16"] }),
        )],
        "three_party.mc" => vec![
            (
                &["--steps", "guest*3 waiter"],
                0,
                json!({ "/queues/cook/guest": ["\"soup\"", "2"], "/memory/waiter/table": "7" }),
            ),
            (&[], 0, finished("guest/meal", "\"soup\"")),
            (
                &["--set", "cook.pot=1"],
                0,
                json!({ "/status": "finished", "/fired/value": "[sorry]" }),
            ),
        ],
        "two_bit.mc" => {
            vec![(
                &["--max-steps", "500"],
                0,
                json!({ "/status": "running", "/step": 500, "/lockstep": true }),
            )]
        }
        "two_buyers.mc" => vec![
            (&[], 0, finished("bob/date", "\"Friday\"")),
            (
                &["--set", "bob.purse=10"],
                0,
                json!({ "/status": "finished", "/fired/value": "[quit]" }),
            ),
        ],
        "two_phase_commit.mc" => vec![
            (&[], 0, finished("db1/state", "\"committed\"")),
            (
                &["--set", "db2.ready=false"],
                0,
                finished("db1/state", "\"aborted\""),
            ),
            (
                &["--set", "n=12", "--set", "db12.ready=false"],
                0,
                finished("db7/state", "\"aborted\""),
            ),
        ],
        "under_conditional.mc" => {
            vec![(
                &["--steps", "clock log"],
                0,
                json!({ "/memory/log/*": "\"tick\"", "/enabled/1/kind": "else" }),
            )]
        }
        _ => panic!("give the outcome of samples/{sample} in this test"),
    }
}

#[test]
fn every_sample_has_its_outcome() {
    let folder = samples();
    assert!(sample_programs().len() > 10);
    for (sample, _) in sample_programs() {
        for (options, exit, fields) in outcomes(&sample) {
            let outcome = folder.run(&[&["run", &sample, "--json", "--quiet"], options].concat());
            assert_eq!(
                outcome.exit,
                Some(exit),
                "{sample} {options:?}\n{}",
                outcome.excerpt()
            );
            let fields = fields.as_object().unwrap();
            // A program that is refused has no state.
            assert_eq!(
                outcome.stdout.is_empty(),
                fields.is_empty(),
                "{sample} {options:?}"
            );
            for (pointer, value) in fields {
                assert_eq!(
                    outcome.last_state().pointer(pointer),
                    Some(value),
                    "{pointer} of {sample} {options:?}"
                );
            }
        }
    }
}

#[test]
fn only_the_samples_that_show_an_error_have_one() {
    let folder = samples();
    for (sample, _) in sample_programs() {
        let outcome = folder.run(&["check", &sample]);
        match sample.as_str() {
            "example2.mc" => outcome.exits(1).says("not well-formed"),
            "missing_introduction.mc" => outcome.exits(1).says("client does not know w"),
            "missing_selection.mc" => outcome.exits(1).says("courier cannot know"),
            _ if outcome.stderr.contains("warning") => panic!("{}", outcome.stderr),
            _ => outcome.exits(0).prints(": ok"),
        };
    }
}

#[test]
fn the_claims_of_the_samples_are_verified() {
    let folder = samples();
    for (sample, holds) in [
        ("file_transfer.mc", true),
        ("election.mc", true),
        ("map_reduce.mc", true),
        ("merge_sort.mc", true),
        ("sieve.mc", true),
        ("workers.mc", true),
        ("two_phase_commit.mc", true),
        ("refund.mc", false),
    ] {
        let outcome = folder
            .run(&["verify", sample, "--json"])
            .exits(i32::from(!holds));
        assert_eq!(
            outcome.last_state()["verdicts"]["ensured"],
            holds,
            "{sample}"
        );
    }
}

#[test]
fn the_samples_with_families_hold_for_other_sizes_and_every_input() {
    let folder = samples();
    for (sample, size, combinations) in [
        ("election.mc", "n=1", 3),
        ("election.mc", "n=4", 81),
        ("map_reduce.mc", "n=7", 3),
        ("two_phase_commit.mc", "n=5", 32),
    ] {
        let outcome = folder.run(&["verify", sample, "--json", "--set", size]);
        let report = outcome.exits(0).last_state();
        assert_eq!(report["verdicts"]["ensured"], true, "{sample}");
        assert_eq!(report["inputs"]["checked"], combinations, "{sample}");
    }
}
