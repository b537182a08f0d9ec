//! Constants, families and loops, from outside: settings, limits, repairs and the debugger.

mod common;

use common::Folder;

const SCATTER: &str =
    "const n = 2;\nfamily w[1..n];\nfor i in 1..n {\n  m.y := i * 11;\n  m.y -> w[i].x\n}\n";

#[test]
fn a_wrong_setting_is_the_fault_of_the_call() {
    let folder = Folder::with("a.mc", SCATTER);
    for (setting, said) in [
        ("size=3", "no constant `size`"),
        ("n=three", "`three` is not a constant"),
        ("n=1/0", "divides by zero"),
        ("w[3].x=1", "there is no `w[3]`"),
    ] {
        folder
            .run(&["run", "a.mc", "--set", setting])
            .exits(2)
            .says(said);
    }
}

#[test]
fn what_is_too_large_is_refused_before_it_is_built() {
    for (text, said) in [
        ("family w[0..9223372036854775807];", "more processes"),
        (
            "for i in -9223372036854775808..9223372036854775807 { }",
            "more rounds",
        ),
        ("for i in 1..1000 { for j in 1..100000 { } }", "more rounds"),
        ("for i in 1..1999999 { p.i -> q.x }", "more parts"),
    ] {
        Folder::with("a.mc", text)
            .run(&["check", "a.mc"])
            .exits(3)
            .says(said);
    }
}

#[test]
fn a_label_that_is_spelt_like_a_variable_is_doubted_once() {
    let outcome = Folder::with("a.mc", "for i in 1..3 { c -> w[i] }").run(&["check", "a.mc"]);
    let outcome = outcome.exits(0).says("`family w[…];`");
    assert_eq!(outcome.stderr.matches("warning").count(), 1);
}

const HEADER: &str = "const n = 3; family w[1..n];\n";

#[test]
fn a_fix_writes_members_as_the_file_does() {
    for (body, added) in [
        (
            "if m.g then { for i in 1..n { w[i].1 -> m } }",
            "for i in 1..n { m -> w[i][yes] }",
        ),
        ("if m.g then { w[n].1 -> m }", "m -> w[n][yes]"),
        (
            "if w[1].g then { for i in 1..n { w[i].x := 1 } }",
            "for i in 1..n where i != 1 { w[1] -> w[i][yes] }",
        ),
        (
            "for i in 1..n { if w[i].g then { m.1 -> w[i] } }",
            "w[i] -> m[yes]",
        ),
        (
            "for i in 1..n { if m.g then { w[i].1 -> m } }",
            "m -> w[i][yes]",
        ),
        (
            "for i in 1..n { if w[i].g then { w[i % n + 1].x := 1 } }",
            "w[i] -> w[i % n + 1][yes]",
        ),
        (
            "for i in 1..n { if w[i].g then { for k in 1..n { w[k].x := 1 } } }",
            "for j in 1..n where j != i { w[i] -> w[j][yes] }",
        ),
    ] {
        let folder = Folder::with("a.mc", format!("{HEADER}{body}"));
        folder
            .run(&["check", "a.mc"])
            .exits(1)
            .says(&format!("add `{added}`"));
        folder.run(&["check", "--fix", "a.mc"]).exits(0);
        assert!(
            folder.read("a.mc").contains(added),
            "{}",
            folder.read("a.mc")
        );
        folder.run(&["run", "a.mc", "--set", "n=5"]).exits(0);
    }
}

#[test]
fn a_fix_that_suits_only_some_rounds_is_not_made() {
    let text =
        format!("{HEADER}for i in 1..n {{ if m.g then {{ for j in 1..i {{ w[j].x := 1 }} }} }}");
    let folder = Folder::with("a.mc", &text);
    folder
        .run(&["check", "--fix", "a.mc"])
        .exits(1)
        .says("w1, w2 and w3 cannot know")
        .says("left as it is: the edit would be right for only some rounds");
    assert_eq!(folder.read("a.mc"), text);
}

#[cfg(unix)]
#[path = "pty/mod.rs"]
#[allow(dead_code, reason = "these tests use a part")]
mod pty;

#[cfg(unix)]
mod debugger {
    use super::pty::{CHORDBG, Pty};
    use super::{Folder, SCATTER};

    fn debug(folder: &Folder, arguments: &[&str]) -> Pty {
        let mut pty = Pty::spawn(&folder.path(""), &[&[CHORDBG], arguments].concat());
        pty.expect("q quit");
        pty
    }

    #[test]
    fn a_breakpoint_on_a_line_of_a_loop_stops_in_every_round() {
        let folder = Folder::with("a.mc", SCATTER);
        let mut pty = debug(&folder, &["a.mc", "--set", "n=4"]);
        pty.send("b").send("4\r");
        // The debugger opens at the first round.
        for round in 2..=4 {
            pty.send("c")
                .expect(&format!("▸1 m   sets y to {round}{round}"));
        }
    }

    #[test]
    fn a_recording_keeps_the_constant_that_was_set() {
        let folder = Folder::with("a.mc", SCATTER);
        let mut pty = debug(
            &folder,
            &[
                "a.mc",
                "--set",
                "n=3",
                "--steps",
                "m*5",
                "--record",
                "talk.jsonl",
            ],
        );
        pty.send("1").expect("⟨m, 33⟩");
        assert_eq!(pty.send("q").finish(), 0);
        std::fs::remove_file(folder.path("a.mc")).unwrap();
        debug(&folder, &["talk.jsonl"])
            .send(&"\x1b[6~".repeat(6))
            .expect("⟨m, 33⟩");
    }

    #[test]
    fn a_reload_writes_the_loops_out_again() {
        let folder = Folder::with("a.mc", SCATTER);
        let mut pty = debug(&folder, &["a.mc", "--steps", "m*4"]);
        folder.write("a.mc", SCATTER.replace("n = 2", "n = 3"));
        pty.expect("sets y to 33").expect("⟨m, 22⟩");
    }
}
