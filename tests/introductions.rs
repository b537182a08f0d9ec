//! Missing introductions: what `check` says, and what following it does.

mod common;

use common::{Folder, transcript};

#[test]
fn all_that_are_missing_are_reported_at_once() {
    let cases = [
        (
            "a start x;\nb start y;\nx.1 -> y.v",
            "`a: x <-> b` after `a start x` and `b: y <-> x` after `b start y`",
        ),
        (
            "p start l, r;\nl.1 -> s;\nr.2 -> t",
            "1 more name is missing",
        ),
        (
            "def X(u, v) { u start k; k.1 -> v } main { X(a, b); X(b, a) }",
            "add `u: k <-> v` after `u start k`",
        ),
        (
            "p start w;\nif w.e then { q.1 -> p.x }",
            "know each other, add `p: w <-> q`",
        ),
        (
            "family v[1..2];\nfor i in 1..2 { m start k; k.1 -> v[i] }",
            "add `m: k <-> v[i]`",
        ),
        (
            "family v[1..2];\nfor i in 1..2 { v[i] start k; k.1 -> m }",
            "add `v[i]: k <-> m`",
        ),
        (
            "family v[1..2];\nfor i in 1..2 { m start k; for j in 1..i { k.1 -> v[j] } }",
            "only some rounds",
        ),
        (
            "p start l, r;\nl.x := 1 | r.x := 2;\nl.x -> p.a",
            "a `|` has ended the scope",
        ),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_fix_adds_a_selection_with_its_introduction() {
    let folder = Folder::with("a.mc", "p start w;\nif w.e then { q.1 -> p.x }\n");
    folder.run(&["check", "--fix", "a.mc"]).exits(0);
    assert!(
        folder
            .read("a.mc")
            .starts_with("p start w; p: w <-> q;\nif w.e then { w -> ")
    );
}

#[test]
fn a_fix_introduces_strangers() {
    let folder = Folder::with("a.mc", "a start x; b start y; x.1 -> y.v");
    folder.run(&["check", "--fix", "a.mc"]).exits(0);
    let fixed = "a start x; a: x <-> b; b start y; b: y <-> x; x.1 -> y.v";
    assert_eq!(folder.read("a.mc"), fixed);
}
