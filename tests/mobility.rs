//! Starting processes and sending names, from outside.

mod common;

use common::{Folder, transcript};
use serde_json::json;

const JOB: &str =
    "def Job(p, s) { p start w; p: w <-> s; w.1 -> s.x } main { Job(a, s); Job(a, s) }";

#[test]
fn a_refused_program() {
    let cases = [
        ("p start w; w.1 -> s", "`p: w <-> s`"),
        (
            "def X(a, b) { a.1 -> b } main { p start w; X(s, w) }",
            "in this call",
        ),
        (
            "p start w; if p.g then { p.@w -> s } else { p.@w -> s }; s.1 -> w",
            "s does not know w",
        ),
        ("p start a, b; a.@b -> p", "a does not know b"),
        ("p start w; p start w", "already names"),
        ("{ p start w }; w.1 -> p", "from the beginning"),
        ("p start w; <p, @w> -> q", "before w is started"),
        ("p start w; p.@w -> q.x", "not stored"),
        ("p start w; (w.x := 1 | w.x := 2)", "two parallel parts"),
        (
            "def X(a, b) { a.1 -> b } main { p start w; X(w, w) }",
            "w is passed twice",
        ),
        ("p start a, b; p: a -> b", "`<->`"),
        (
            "p start w; if p.g then { w.x := 1 } else { w.x := 2 }",
            "`p -> w[yes]`",
        ),
        (
            "if q.g then { p start a } else { p start b }",
            "p cannot know",
        ),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn the_new_words_are_still_names() {
    let text =
        "def start = as.1 -> start.start in def X = start in { X; start start w; w.as := 1 }";
    let outcome = Folder::with("a.mc", text)
        .run(&["run", "a.mc", "--json", "--quiet"])
        .exits(0);
    assert_eq!(
        outcome.last_state()["memory"],
        json!({ "as": {}, "start": { "start": "1" }, "start/w": { "as": "1" } })
    );
}

#[test]
fn each_part_of_a_procedure_takes_the_names_that_it_needs() {
    let text = "def Ping(a, b, idle) { a.1 -> b; b.2 -> a } main { p start u, v, w; p: u <-> v; Ping(u, v, w) }";
    insta::assert_snapshot!(
        Folder::with("a.mc", text)
            .run(&["project", "a.mc"])
            .exits(0)
            .stdout
    );
}

#[test]
fn a_child_is_told_of_a_choice_by_a_repair() {
    let folder = Folder::with(
        "a.mc",
        "def X(a, b) { if a.g then { b.x := 1 } else { b.x := 2 } } main { p start w; X(p, w) }",
    );
    folder.run(&["check", "--fix", "a.mc"]).exits(0);
    assert!(folder.read("a.mc").contains("{ a -> b[yes]; b.x := 1 }"));
}

#[test]
fn a_process_that_handles_no_name_still_gets_the_full_merge() {
    let text = "def X = if p.g then { p start w; X } else { p -> q[done] } in X";
    Folder::with("a.mc", text)
        .run(&["run", "a.mc"])
        .exits(0)
        .prints("in lockstep");
}

#[test]
fn a_child_sits_out_a_loop() {
    let text = "def Haggle(c, s, w) {
        if c.more then { c -> s[again]; Haggle(c, s, w) } else { c -> s[deal]; s.job -> w.x } }
        main { s start w; Haggle(c, s, w); w.x -> s.y }";
    let folder = Folder::with("a.mc", text);
    folder
        .run(&["project", "a.mc"])
        .exits(0)
        .prints("def Haggle_w_c_s { s?x }");
    folder.run(&["verify", "a.mc"]).exits(0);
}

#[test]
fn a_child_is_told_in_one_branch_if_that_is_enough() {
    let text = "p start w; if p.g then { p -> w[go]; w.x := 1 }";
    let folder = Folder::with("a.mc", text);
    folder.run(&["check", "--fix", "a.mc"]).exits(0);
    assert_eq!(folder.read("a.mc"), format!("{text} else {{ p -> w[no] }}"));
}

#[test]
fn children_that_differ_are_named_in_the_error() {
    let text = "if q.g then { p start w; w.x := 1 } else { p start w; w.x := 2 }";
    Folder::with("a.mc", text)
        .run(&["check", "a.mc"])
        .exits(1)
        .says("p cannot know")
        .says("in `else`, w goes on with `x := 2`");
}

#[test]
fn a_hand_written_network_is_compared_without_running() {
    let reply = "p start w; p.1 -> w.x; w.x -> p.y";
    let scoped = "{ p start a; a.1 -> p }; p start b; b.1 -> p";
    let rounds = "def X(a) { p start w; a.1 -> p; X(w) } main { p start w; X(w) }";
    for (choreography, network, difference) in [
        (reply, "p |> start w { p?x; p!x }; w!1; w?y", None),
        (
            reply,
            "p |> start w { p?x; p!x }; w!1; w+oops",
            Some("but does w+oops"),
        ),
        (
            reply,
            "p |> start w { p?x }; w!1; w?y",
            Some("w, once it is started, does p!x"),
        ),
        (
            reply,
            "p |> start w { p?x; p!x; p?x }; w!1; w?y",
            Some("w, once it is started, ends"),
        ),
        (
            scoped,
            "p |> start a { p!1 }; a?; start b { p!1 }; b?",
            None,
        ),
        (
            scoped,
            "p |> start a { p!1 }; a?; start b { p!1 }; a?",
            Some("but does a?"),
        ),
        (
            rounds,
            "p |> def X(a) { start w { p!1 }; a?; X(w) } main { start w { p!1 }; X(w) }",
            None,
        ),
        (
            rounds,
            "p |> def X(a) { start w { p!1 }; a?; X(a) } main { start w { p!1 }; X(w) }",
            Some("is not its projection"),
        ),
    ] {
        let folder = Folder::with("a.mc", choreography).and("a.sp", network);
        let outcome = folder.run(&["check", "a.mc", "--against", "a.sp"]);
        match difference {
            None => outcome.exits(0).prints("has the shape of its projection"),
            Some(said) => outcome.exits(1).says(said),
        };
    }
}

#[test]
fn the_last_line_of_check_does_not_hide_another_expression() {
    Folder::with("a.mc", "p start w; p.1 -> w")
        .and("a.sp", "p |> start w { p? }; w!2")
        .run(&["check", "a.mc", "--against", "a.sp"])
        .exits(0)
        .prints("but may compute other values: see the warning");
}

#[test]
fn project_says_where_the_behaviour_of_a_child_is() {
    Folder::with("a.mc", "p start w; p.1 -> w")
        .run(&["project", "a.mc", "--process", "p/w"])
        .exits(2)
        .says("see `--process p`");
}

#[test]
fn a_comparison_that_gives_up_proves_nothing() {
    // The network's recursion piles up what it would do after a call that never returns.
    let network =
        "p |> def Y { Z; Y; q!9 } def Z { q!1 } main { Y } | q |> def Y { p?; Y } main { Y }";
    let outcome = Folder::with("a.mc", "def X { p.1 -> q; p.1 -> q; X } main { X }")
        .and("a.sp", network)
        .run(&["check", "a.mc", "--against", "a.sp"])
        .exits(3)
        .says("gave up comparing what p does");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn a_name_ends_with_its_branch() {
    Folder::with("a.sp", "c |> b&{ l: b?@w, r: b?@w }; w?x | b |> c+l; c!@b")
        .run(&["check", "a.sp"])
        .exits(1)
        .says("`w` names no process here");
}

#[test]
fn a_network_can_go_wrong_with_names() {
    for (network, said) in [
        ("p |> q!@q | q |> p?@w; w!1", "is its own"),
        ("p |> q!1 | q |> p?@w", "it expects a name"),
        ("p |> q!@p | q |> p?x", "it expects a value"),
        ("p |> start w { p? }", "p/w waits for a value from p"),
    ] {
        let folder = Folder::with("a.sp", network);
        folder.run(&["run", "a.sp"]).exits(1).prints(said);
        folder.run(&["verify", "a.sp"]).exits(1);
        folder.run(&["explore", "a.sp"]).exits(1);
    }
}

#[test]
fn started_processes_are_named_in_steps_recordings_and_exports() {
    let folder = Folder::with("a.mc", JOB);
    folder
        .run(&["run", "a.mc", "--steps", "a/w"])
        .exits(2)
        .says("has not been started");
    folder
        .run(&["run", "a.mc", "--steps", "a/v"])
        .exits(2)
        .says("no process `a/v`");
    folder
        .run(&[
            "run",
            "a.mc",
            "--steps",
            "a*6 a/w#2",
            "--seed",
            "1",
            "--record",
            "a.jsonl",
        ])
        .exits(0);
    for format in ["html", "svg", "cast", "tex"] {
        let exported = folder
            .run(&["export", "a.jsonl", "-o", "-", "--to", format])
            .exits(0);
        assert!(exported.stdout.contains("a/w"), "{format}");
    }
    folder
        .run(&["project", "a.mc", "--to", "dot"])
        .exits(0)
        .prints("a: start w");
}

#[test]
fn what_has_no_rule_for_them_says_so() {
    let folder = Folder::with("a.mc", JOB).and("a.sp", "p |> start w { 0 }");
    folder
        .run(&["run", "a.mc", "--semantics", "overtake"])
        .exits(1)
        .says("no rule for starting");
    folder
        .run(&["extract", "a.sp"])
        .exits(1)
        .says("does not support starting");
}

#[test]
fn starting_for_ever_meets_the_limit() {
    let folder = Folder::with("a.mc", "def X = p start w; X in X");
    let outcome = folder
        .run(&["run", "a.mc", "--quiet", "--json"])
        .exits(3)
        .says("limit of 4096");
    assert_eq!(outcome.last_state()["step"], 4_095);
    folder
        .run(&["verify", "a.mc"])
        .exits(3)
        .says("keep being started");
    folder
        .run(&["explore", "a.mc", "--max-states", "200"])
        .exits(3)
        .says("keep being started");
}
