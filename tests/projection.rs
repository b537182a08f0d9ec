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

#[test]
fn each_situation_gets_its_smallest_edit() {
    let cases = [
        (
            "if a.true then { a -> b[yes] } else { a.1 -> b }",
            "add `a -> b[no]` at the start of `else`",
        ),
        (
            "if p.true then { p -> q[a]; q -> r[a] } else { p -> q[b]; r.1 -> q }",
            "`q -> r[b]` after `p -> q[b]`",
        ),
        (
            "def A { p -> q[go]; q.1 -> p }\ndef B { p -> q[go] }\nmain { if p.true then A else B }",
            "another label",
        ),
        (
            "if p.true then {\n  q.1 -> p;\n  p -> q[a]\n} else {\n  q.2 -> p; // late\n  p -> q[b]\n}",
            "only after it has had to act",
        ),
        (
            "def X = if p.true then { p -> q[more]; X } else { p -> q[done]; r.1 -> q } in X",
            "sit a loop out",
        ),
        (
            "def X = r.1 -> s; X in if r.true then { 0 }; if p.true then { r.1 -> s }; X",
            "past the end of a branch",
        ),
        (
            "def X { q.1 -> r; q.1 -> r; X }\ndef Y { q.1 -> r; q.2 -> r; Y }\nmain { if p.true then X else Y }",
            "`r!2` (line 2), by way of `Y`",
        ),
        (
            "def X = if p.true then { X; q.1 -> r } else { q.1 -> r } in X",
            "more left to do",
        ),
        (
            "if p.true then { q.x := 1 | r.x := 1 }",
            "q and r cannot know",
        ),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
    for (text, _) in cases {
        let folder = Folder::with("a.mc", text);
        folder
            .run(&["check", "--fix", "a.mc"])
            .exits(0)
            .says("fixed: ");
        folder.run(&["check", "a.mc"]).exits(0);
    }
}

#[test]
fn merged_networks_are_as_small_as_written_ones() {
    let mut printed = String::new();
    for text in [
        "def Ship(s, b) { s -> b[yes]; s.box -> b.got } def Refuse(s, b) { s -> b[no] }\nmain { if shop.stocked then { Ship(shop, ann) } else { Refuse(shop, ann) } }",
        "def X { r.1 -> s; r.1 -> s; X } def Y { r.1 -> s; r.1 -> s; r.1 -> s; Y } main { if p.g then X else Y }",
        "def X = r.1 -> s; X in if p.g then { X } else { r.1 -> s; X }",
        "def X = if p.g then { p -> q[more]; X } else { p -> q[done]; q.1 -> r } in X",
        "def X = if p.g then { p -> q[more]; q -> r[item]; X } else { p -> q[done] } in X; q -> r[end]",
    ] {
        let outcome = Folder::with("a.mc", text)
            .run(&["project", "a.mc"])
            .exits(0);
        printed += &format!("{text}\n\n{}\n\n", outcome.stdout);
    }
    insta::assert_snapshot!(printed);
}

#[test]
fn a_fix_keeps_the_encoding_the_line_ends_and_the_comments() {
    let before = "// café\r\nif p.true then {\r\n  q.1 -> p // one\r\n}\n";
    let after = "// café\r\nif p.true then {\r\n  p -> q[yes];\r\n  q.1 -> p // one\r\n} else {\r\n  p -> q[no]\r\n}\n";
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        let folder = Folder::with("a.mc", encode(before));
        folder.run(&["check", "--fix", "a.mc"]).exits(0);
        assert_eq!(std::fs::read(folder.path("a.mc")).unwrap(), encode(after));
    }
}

#[test]
fn a_fix_that_would_not_load_is_not_written() {
    // In `X`, the name `r` is the parameter, so the process r cannot be told there.
    let text = "def Y { r.1 -> s } def X(r) { if r.true then Y } main { X(p) }";
    let folder = Folder::with("a.mc", text);
    folder
        .run(&["check", "--fix", "a.mc"])
        .exits(1)
        .says("a.mc was left as it is");
    assert_eq!(std::fs::read_to_string(folder.path("a.mc")).unwrap(), text);
}

#[test]
fn json_has_the_place_and_the_edits() {
    let folder = Folder::with(
        "a.mc",
        "/* é */ if a.true then { a -> b[yes] } else { a.1 -> b }",
    );
    let outcome = folder.run(&["check", "--json", "a.mc", "none.mc"]).exits(2);
    assert_eq!(outcome.stderr, "");
    let lines: Vec<serde_json::Value> = outcome
        .stdout
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert_eq!(
        (&lines[0]["line"], &lines[0]["column"]),
        (&1.into(), &9.into())
    );
    let edit = serde_json::json!({"line": 1, "column": 46, "end_line": 1, "end_column": 46, "text": " a -> b[no];"});
    assert_eq!(lines[0]["edits"][0], edit);
    assert_eq!(
        (&lines[1]["file"], &lines[1]["severity"]),
        (&"none.mc".into(), &"error".into())
    );
}

#[test]
fn a_written_network_is_compared_without_running() {
    let folder = Folder::with(
        "a.mc",
        "q.1 -> p; if p.(x > 0) then { p -> q[a]; p.2 -> q.y } else { p -> q[b] }",
    );
    for (guard, rest, exit, said) in [
        ("0 < x", "p?y", 0, "so symbolic"),
        ("x < 0", "p?y", 0, "p has another expression"),
        (
            "x > 0",
            "p?z",
            1,
            "q does p?y (a.mc:1:42) in the choreography, but does p?z",
        ),
        ("x > 0", "0", 1, "q's behaviour is not its projection"),
    ] {
        folder.write("a.sp", format!("p |> q?; if {guard} then {{ q+a; q!2 }} else {{ q+b }} | q |> p!1; p&{{ a: {rest}, b: 0 }}"));
        folder
            .run(&["check", "a.mc", "--against", "a.sp"])
            .exits(exit)
            .says(said);
    }
    folder.write(
        "a.sp",
        "p |> q?; if x < 0 then { q+a; q!2 } else { q+b } | q |> p!1; p&{ a: p?y, b: 0 }",
    );
    folder
        .run(&["run", "a.mc", "--against", "a.sp"])
        .exits(1)
        .prints("symbolic guards are compared as written");
}

#[test]
fn sets_of_places_that_explode_meet_a_limit_and_can_be_fixed() {
    // r cannot tell which `a` started the last 24 messages.
    let mut text = "def S { if q.g then { q -> r[a]; S } else if q.h then { q -> r[b]; S } else { q -> r[a]; T0 } }\n".to_owned();
    for at in 0..24 {
        text += &format!(
            "def T{at} {{ if q.g then {{ q -> r[a] }} else {{ q -> r[b] }}; T{} }}\n",
            at + 1
        );
    }
    let folder = Folder::with("a.mc", text + "def T24 { q -> r[c] } main { S }");
    folder
        .run(&["check", "a.mc"])
        .exits(3)
        .says("projecting r met the limit");
    folder.run(&["check", "--fix", "a.mc"]).exits(0);
}

#[test]
fn only_a_label_without_payloads_is_renamed() {
    for (then, before, after) in [
        ("[go]", "p -> q[ go ]", "p -> q[ no ]"),
        (".go", "p -> q.go", "p -> q.no"),
        (
            "[go(Int)]",
            "p -> q[go(Int)]",
            "p -> q[no]; p -> q[go(Int)]",
        ),
    ] {
        let text =
            |otherwise| format!("if p.g then {{ p -> q{then}; q.x := 1 }} else {{ {otherwise} }}");
        let folder = Folder::with("a.mc", text(before));
        folder.run(&["check", "--fix", "a.mc"]).exits(0);
        assert_eq!(folder.read("a.mc"), text(after));
    }
}

#[test]
fn one_silent_branch_of_many_gets_one_message_on_the_usual_channel() {
    for count in 2..6 {
        for silent in 0..count {
            let mut text = String::new();
            for at in 0..count {
                let relay = if at == silent {
                    String::new()
                } else {
                    format!("; s -> d[l{at}]")
                };
                let branch = format!("{{ u -> s[l{at}]{relay} }}");
                text += &if at + 1 < count {
                    format!("if u.g{at} then {branch} else ")
                } else {
                    branch
                };
            }
            let folder = Folder::with("a.mc", &text);
            folder.run(&["check", "--fix", "a.mc"]).exits(0);
            let fixed = folder.read("a.mc");
            assert_eq!(fixed.matches("s -> d").count(), count, "{fixed}");
            assert_eq!(fixed.matches("->").count(), 2 * count, "{fixed}");
        }
    }
}

#[test]
fn a_process_that_ends_too_soon_has_a_place() {
    let folder = Folder::with(
        "a.mc",
        "def X = if p.g then { p -> q[a]; X } else { p -> q[b] } in X",
    );
    let q = "q |> def X = p&{ a: X, b: 0 } in X";
    for (p, place) in [
        ("if g then { q+a } else { q+b }", "a.sp:2:20"),
        ("0", "a.sp:2:3"),
    ] {
        folder.write("a.sp", format!("{q}\n| p |> {p}"));
        folder
            .run(&["check", "a.mc", "--against", "a.sp"])
            .exits(1)
            .says(place);
    }
}

#[test]
fn an_odd_expression_reads_back_wherever_it_stands() {
    let values = [
        "(1)[0]",
        "(-1)[0]",
        "()",
        "()[0]",
        "() == ()",
        "x",
        "true",
        "!x",
        "-x",
        "in",
        "in[0]",
        "*",
        "[1]",
        "(x, y)",
        "\"a\"[0]",
        "start",
        "stop",
        "(if x then 1 else 2)",
    ];
    for value in values {
        let text = format!(
            "def X = p.({value}) -> q; p.y := ({value}); if p.({value}) then {{ p.z := 1 }}; assert p.({value}) in X"
        );
        let folder = Folder::with("a.mc", &text);
        folder.write("a.sp", folder.run(&["project", "a.mc"]).exits(0).stdout);
        let compared = folder.run(&["check", "a.mc", "--against", "a.sp"]).exits(0);
        assert!(!compared.stderr.contains("another expression"), "{text}");
    }
}
