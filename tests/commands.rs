//! `check`, `project` and `run`: their output, their options and their exit statuses.

mod common;

use std::io::Read;
use std::process::{Command, Stdio};

use common::{BINARY, Folder};
use serde_json::json;

const EXAMPLE: &str = "p.1 -> q; p.2 -> r";
const FLOOD: &str = "def X = p.1 -> q; X in X";

#[test]
fn check_reports_on_every_file_and_exits_with_the_worst() {
    let folder = Folder::with("a.mc", EXAMPLE)
        .and("b.sp", "p |> q!1 | q |> p?")
        .and("bad.mc", "p.1 ->");
    let both = folder.run(&["check", "a.mc", "b.sp"]).exits(0);
    assert_eq!(
        both.stdout,
        "a.mc: ok, a choreography that projects to 3 processes\nb.sp: ok, a network of 2 processes\n"
    );
    folder
        .run(&["check", "bad.mc", "a.mc"])
        .exits(1)
        .says("bad.mc:1:7")
        .prints("a.mc: ok");
    folder
        .run(&["check", "absent.mc", "bad.mc"])
        .exits(2)
        .says("cannot read absent.mc")
        .says("bad.mc:1:7");
}

#[test]
fn project_prints_a_network_that_runs_in_lockstep() {
    let text = "init a.n = 2;
        def Rally(p, q) { if p.(n > 0) then { p -> q[hit]; p.(n - 1) -> q.n; Rally(q, p) } else { p -> q[out] } }
        main { <c, \"go\"> -> a.note; Rally(a, b) }";
    let folder = Folder::with("a.mc", text);
    let network = folder.run(&["project", "a.mc"]).exits(0).stdout;
    insta::assert_snapshot!(network);
    folder.write("a.sp", network);
    folder
        .run(&["run", "a.mc", "--against", "a.sp"])
        .exits(0)
        .prints("finished, in lockstep");
    assert_eq!(
        folder.run(&["run", "a.sp", "--json"]).exits(0).last_state()["memory"]["a"]["n"],
        "0"
    );
}

#[test]
fn project_prints_one_process_or_says_why_it_cannot() {
    let folder = Folder::with("a.mc", "buyer.1 -> seller")
        .and("b.mc", "if p.e then q.1 -> r")
        .and("c.sp", "p |> 0");
    assert_eq!(
        folder
            .run(&["project", "a.mc", "--process", "seller"])
            .exits(0)
            .stdout,
        "seller |> buyer?\n"
    );
    folder
        .run(&["project", "a.mc", "--process", "seler"])
        .exits(2)
        .says("did you mean `seller`?");
    assert_eq!(
        folder
            .run(&["project", "b.mc"])
            .exits(1)
            .says("cannot know")
            .stdout,
        ""
    );
    folder
        .run(&["project", "c.sp"])
        .exits(2)
        .says("c.sp is a network, where a choreography belongs");
}

#[test]
fn an_inner_definition_is_shown_as_it_was_written() {
    let text = "def X(a, b) = def Y(c) = c.1 -> a in a.0 -> b; Y(b) in X(p, q)";
    Folder::with("a.mc", text)
        .run(&["run", "a.mc", "--steps", "p q"])
        .exits(0)
        .prints("choreography\n  Y(q)\n");
}

#[test]
fn run_prints_each_step_and_then_the_last_state() {
    let folder = Folder::with(
        "a.mc",
        "init p.x = 1; p.x -> q.y; p.\"two\" -> r; q -> r[go]",
    );
    let whole = folder
        .run(&["run", "a.mc", "--steps", "p*2 r"])
        .exits(0)
        .stdout;
    insta::assert_snapshot!(whole);
    let quiet = folder
        .run(&["run", "a.mc", "--steps", "p*2 r", "--quiet"])
        .exits(0)
        .stdout;
    assert_eq!(whole.split_once("\n\n").unwrap().1, quiet);
}

fn rule(name: &str) -> serde_json::Value {
    json!({ "choreography": name, "network": name })
}

#[test]
fn json_has_a_line_for_every_state() {
    let folder = Folder::with("a.mc", EXAMPLE);
    let states = folder
        .run(&["run", "a.mc", "--json", "--steps", "p"])
        .exits(0)
        .states();
    assert_eq!((states.len(), &states[0]["fired"]), (2, &json!(null)));
    let wanted = json!({
        "step": 1,
        "fired": { "process": "p", "kind": "send", "peer": "q", "value": "1",
            "rule": rule("Com-S"), "line": 1, "variable": null },
        "enabled": [
            { "process": "p", "kind": "send", "peer": "r", "value": "2",
                "rule": rule("Com-S"), "line": 1, "variable": null },
            { "process": "q", "kind": "receive", "peer": "p", "value": "1",
                "rule": rule("Com-R"), "line": 1, "variable": "*" },
        ],
        "network_only": [],
        "memory": { "p": {}, "q": {}, "r": {} },
        "queues": { "q": { "p": ["1"] } },
        "blocked": { "r": "waits for a value from p" },
        "lockstep": true,
        "status": "running",
    });
    assert_eq!(states[1], wanted);
    assert_eq!(
        folder
            .run(&["run", "a.mc", "--json", "--quiet", "--steps", "p"])
            .states(),
        [wanted]
    );
}

#[test]
fn json_spells_labels_decisions_and_mismatches() {
    let folder = Folder::with("a.mc", "if p.e then p -> q[L] else p -> q[R]")
        .and("a.sp", "p |> q+L | q |> p&{ L: 0 }");
    let states = folder
        .run(&[
            "run",
            "a.mc",
            "--json",
            "--semantics",
            "sync",
            "--steps",
            "p:else p",
        ])
        .exits(0)
        .states();
    assert_eq!(
        states[1]["fired"],
        json!({ "process": "p", "kind": "else", "peer": null, "value": null,
            "rule": rule("Else"), "line": 1, "variable": null })
    );
    assert_eq!(
        states[2]["fired"],
        json!({ "process": "q", "kind": "communicate", "peer": "p", "value": "[R]",
            "rule": rule("Sel"), "line": 1, "variable": null })
    );
    let broken = folder
        .run(&["run", "a.mc", "--json", "--against", "a.sp"])
        .exits(1)
        .last_state();
    assert_eq!(
        (&broken["step"], &broken["lockstep"]),
        (&json!(0), &json!(false))
    );
    assert!(
        broken["mismatch"]
            .as_str()
            .unwrap()
            .contains("sends [L] to q (a.sp:1:6) in the network")
    );
}

#[test]
fn steps_seeds_and_the_last_step_combine() {
    let folder = Folder::with("a.mc", FLOOD);
    let run = |options: &[&str]| {
        folder
            .run(&[&["run", "a.mc", "--json", "--quiet"], options].concat())
            .exits(0)
            .last_state()
    };
    assert_eq!(run(&[])["step"], 10_000);
    assert_eq!(run(&[]), run(&["--seed", "0"]));
    assert_ne!(run(&[]), run(&["--seed", "1"]));
    assert_eq!(run(&["--max-steps", "0"])["step"], 0);
    assert_eq!(run(&["--steps", "p*3"])["step"], 3);
    assert_eq!(run(&["--steps", "p*10001"])["step"], 10_001);
    assert_eq!(run(&["--steps", "p*9", "--max-steps", "4"])["step"], 4);
    assert_eq!(
        run(&["--steps", "p*3", "--seed", "1", "--max-steps", "20"])["step"],
        20
    );
}

#[test]
fn a_wrong_call_exits_with_2_and_says_what_to_do() {
    let folder = Folder::with("a.mc", "if p.e then p.x := 1; 0; p.1 -> q").and("a.sp", "p |> 0");
    let cases: [(&[&str], &str); 12] = [
        (
            &["--steps", "q"],
            "enabled: p takes then on e and p takes else on e",
        ),
        (&["--steps", "p"], "say `p:then` or `p:else`"),
        (&["--steps", "p:else p:then"], "step 2 of --steps"),
        (&["--steps", "p:else p q q"], "the status is finished"),
        (&["--steps", "z"], "there is no process `z`"),
        (&["--steps", "p*"], "is no step"),
        (&["--set", "p.e"], "--set p.x=1"),
        (&["--set", "z.e=1"], "no process z"),
        (&["--set", "p.e=1/0"], "divides by zero"),
        (&["--semantics", "lazy"], "async, sync, overtake"),
        (
            &["--against", "a.mc"],
            "a.mc is a choreography, where a network belongs",
        ),
        (&["--against", "absent.sp"], "cannot read absent.sp"),
    ];
    for (options, said) in cases {
        folder
            .run(&[&["run", "a.mc"], options].concat())
            .exits(2)
            .says(said);
    }
    folder
        .run(&["run", "a.sp", "--against", "a.sp"])
        .exits(2)
        .says("a.sp is a network, where a choreography belongs");
}

#[test]
fn a_setting_overrides_init_and_feeds_the_rest_of_it() {
    let folder = Folder::with("a.mc", "init p.x = 1, p.y = x + 1; p.y -> q");
    let state = folder
        .run(&["run", "a.mc", "--json", "--set", "p.x=3", "--set", "p.x=10"])
        .exits(0)
        .last_state();
    assert_eq!(
        state["memory"],
        json!({ "p": { "x": "10", "y": "11" }, "q": { "*": "11" } })
    );
}

#[test]
fn a_loop_does_not_hide_a_failure() {
    for (failing, said) in [
        ("p |> q? | q |> p?", "deadlock"),
        ("p |> q!(1 / 0) | q |> p?", "divides by zero"),
        ("p <q, 1> |> 0 | q |> 0", "orphan"),
    ] {
        let folder = Folder::with("a.sp", format!("{failing} | r |> def X = x := 1; X in X"));
        folder
            .run(&["run", "a.sp", "--max-steps", "3"])
            .exits(1)
            .prints("step 3: running")
            .prints(said);
        let outcome = folder
            .run(&["run", "a.sp", "--max-steps", "3", "--json"])
            .exits(1)
            .says(said);
        assert_eq!(outcome.last_state()["status"], "running");
    }
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with("a.mc", EXAMPLE);
    let network = folder.feed(&["project", "-"], EXAMPLE).exits(0).stdout;
    folder
        .feed(&["check", "-"], network.clone())
        .exits(0)
        .prints("<stdin>: ok, a network of 3 processes");
    folder
        .feed(&["run", "a.mc", "--against", "-"], network)
        .exits(0)
        .prints("finished, in lockstep");
    folder
        .feed(&["run", "-"], "p.1 ->")
        .exits(1)
        .says("<stdin>:1:7");
    folder
        .feed(&["run", "-", "--against", "-"], EXAMPLE)
        .exits(2)
        .says("only one of the two");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with("a.mc", FLOOD).and("long.mc", "p.1 -> q;\n".repeat(20_000));
    let many = [&["check"][..], &["a.mc"; 3000]].concat();
    let commands: [&[&str]; 4] = [
        &["run", "a.mc", "--max-steps", "1000000000"],
        &["run", "a.mc", "--json"],
        &["project", "long.mc"],
        &many,
    ];
    for arguments in commands {
        let mut command = Command::new(BINARY);
        command
            .args(arguments)
            .current_dir(folder.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (
                output.status.code(),
                String::from_utf8_lossy(&output.stderr)
            ),
            (Some(0), "".into())
        );
    }
}

#[test]
fn a_recording_never_replaces_a_file_by_accident() {
    let folder = Folder::with("a.mc", EXAMPLE).and("a.sp", "p |> q!1; r!2 | q |> p? | r |> p?");
    folder.run(&["run", "a.mc", "--record", "r.jsonl"]).exits(0);
    folder
        .run(&["check", "r.jsonl"])
        .exits(0)
        .prints("a recording");
    let first = folder.read("r.jsonl");
    assert_eq!(first.lines().count(), 5);

    folder
        .run(&["run", "a.mc", "--steps", "p", "--record", "r.jsonl"])
        .exits(2)
        .says("--force");
    folder
        .run(&[
            "run", "a.mc", "--steps", "z", "--record", "r.jsonl", "--force",
        ])
        .exits(2);
    assert_eq!(folder.read("r.jsonl"), first);
    folder
        .run(&[
            "run", "a.mc", "--steps", "p", "--record", "r.jsonl", "--force",
        ])
        .exits(0);
    assert_eq!(folder.read("r.jsonl").lines().count(), 2);

    for input in ["./a.mc", "a.sp"] {
        folder
            .run(&[
                "run",
                "a.mc",
                "--against",
                "a.sp",
                "--record",
                input,
                "--force",
            ])
            .exits(2)
            .says("own input");
    }
    assert_eq!(folder.read("a.mc"), EXAMPLE);
    folder
        .run(&["run", "a.mc", "--record", "absent/r.jsonl"])
        .exits(2)
        .says("cannot write");
    folder
        .run(&["project", "r.jsonl"])
        .exits(2)
        .says("is a recording");
}

#[test]
fn a_misplaced_or_misspelt_word_gets_a_true_message() {
    let folder = Folder::with("a.mc", EXAMPLE).and("rum", EXAMPLE);
    let cases = [
        ("explor a.mc", "did you mean `chordbg explore`?"),
        ("explor", "did you mean `chordbg explore`?"),
        ("rnu --json a.mc", "did you mean `chordbg run`?"),
        ("proj a.mc", "did you mean `chordbg project`?"),
        ("simulate a.mc", "the commands are `check`, `verify`"),
        ("a.mc run", "the command `run` must come first"),
        (
            "--semantics sync run a.mc",
            "the command `run` must come first",
        ),
        ("a.mc b.sp", "opens one file, and `b.sp` is a second"),
        ("rum", "needs a terminal"),
        ("run.mc", "cannot read run.mc"),
    ];
    for (call, said) in cases {
        let words: Vec<_> = call.split(' ').collect();
        let outcome = folder.run(&words).exits(2).says(said);
        assert!(!outcome.stderr.contains("subcommand"), "{}", outcome.stderr);
    }
}
