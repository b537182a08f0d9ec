//! The errors of projection, and their repair.

mod common;

use common::{Folder, transcript};

#[test]
fn a_failed_projection() {
    let cases = [
        (
            "if buyer.true then seller.1 -> shipper else 0",
            "seller and shipper cannot know",
        ),
        ("if p.true then q.x := 1", "q cannot know"),
        (
            "if p.true then {\n  p -> q[buy];\n  q.1 -> r\n} else {\n  p -> q[quit]\n}",
            "`p -> r[buy]`",
        ),
        (
            "if p.true then {\n  // the cheap way\n  q.1 -> r\n}",
            "q and r cannot know",
        ),
        (
            "if p.true then\n\tq.1 -> p\nelse\n\tq.2 -> p",
            "q cannot know",
        ),
        (
            "if p.true then { p -> q[L]; q.1 -> p } else { p -> q[L]; q.2 -> p }",
            "goes on with",
        ),
        (
            "def X(a, b) = if a.true then b.x := 1 in X(p, q); X(q, p)",
            "`a -> b[yes]`",
        ),
        (
            "if p.true then { def X = q.1 -> r in X } else { def X = q.2 -> r in X }",
            "q cannot know",
        ),
        (
            "if p.true then {\n  if q.true then r.x := 1\n} else {\n  if q.true then r.x := 2\n}",
            "r cannot know",
        ),
        (
            "def X = p.1 -> q; X; r.1 -> s in X",
            "for ever without acting",
        ),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn one_label_in_both_branches_is_pointed_out() {
    let folder = Folder::with(
        "a.mc",
        "if p.e then { p -> q[go]; q.1 -> p } else { p -> q[go]; q.2 -> p }",
    );
    folder
        .run(&["check", "a.mc"])
        .exits(1)
        .says("both branches send q the label `go`");
}
