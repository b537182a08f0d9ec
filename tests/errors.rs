//! Every message about a program, with the source that it is about.

mod common;

use common::{Folder, transcript};

#[test]
fn a_missing_word() {
    let cases = [
        ("p.1 -> q\nq.2 -> r", "a `;` is missing"),
        ("init p.x = 1\np.x -> q", "a `;` is missing"),
        ("if p.e p.1 -> q else 0", "has no `then`"),
        ("def X = p.1 -> q; X\nX", "has no `in`"),
        ("def X = p.1 -> q\ndef Y = q.1 -> p\nin X; Y", "has no `in`"),
        (
            "def X = if p.e then { p.1 -> q } else { 0 }\nX",
            "has no `in`",
        ),
        ("def X { p.1 -> q }", "no `main`"),
        ("X(p) { p.1 -> q } main { X(a) }", "starts with `def`"),
        ("p.1 -> ;", "not followed by a receiver"),
        ("p. -> q", "expected a value"),
        ("p.f(1, ) -> q", "expected a value"),
        ("p -> q[]", "expected a label"),
        ("X <p, 1> -> q", "expected `;`"),
        ("init x = 1; p.x -> q", "`.` and a variable"),
        ("if p.e then else p.1 -> q", "expected an instruction"),
        ("def X(p q) = p.1 -> q in X(a, b)", "expected `,` or `)`"),
        ("p.(a b) -> q", "expected an operator"),
        ("{ p.1 -> q, q.1 -> p; p.2 -> q }", "expected `,` or `}`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_wrong_sign() {
    let cases = [
        ("p.1 => q", "not the arrow"),
        ("p => q[L]", "not the arrow"),
        ("q.x <- p.1", "points back"),
        ("q.x <- p.y; p.1 -> q", "points back"),
        ("p.1 - > q", "a space in this arrow"),
        ("p.1 -> q -> r", "one arrow"),
        ("p.x = 1", "written with `:=`"),
        ("if p.(x = 1) then p.1 -> q", "written with `==`"),
        ("init p.x := 1; p.x -> q", "take `=`"),
        ("p.x += 1", "no `+=`"),
        ("p.(a and b) -> q", "write `&&`"),
        ("if p.(not a) then p.x := 1", "write `!`"),
        ("p.1 -> q, q.1 -> p", "separated by `;`"),
        ("p.1 -> q[L]", "both a value and a label"),
        ("p.1.5 -> q", "numbers are whole"),
        ("p.'a' -> q", "double quotes"),
        ("p.1 -> q @", "found `@`"),
        ("p.1 -> q\u{37e} q.1 -> p", "U+037E"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn something_left_open() {
    let cases = [
        ("p.(1 + 2 -> q", "`(` is never closed"),
        ("p -> q[L; q.1 -> p", "`[` is never closed"),
        (
            "if p.e then {\n  p.1 -> q;\nq.1 -> r",
            "`{` is never closed",
        ),
        (
            "if p.e then { p -> q[L] else { p -> q[R] }",
            "`{` is never closed",
        ),
        ("<p, 1 -> q", "expected `>`"),
        ("p.1 -> q }", "closes nothing"),
        ("p.\"abc -> q;\nq.\"d\" -> p", "string is never closed"),
        ("p.1 -> q; /* note\nq.1 -> p", "comment is never closed"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_word_out_of_place() {
    let cases = [
        ("p.1 -> q; init p.x = 1;", "at the top of the file"),
        (
            "if p.e then { p.1 -> q }; p.2 -> q else 0",
            "follows no open `if`",
        ),
        ("p.1 -> q in X", "follows no `def`"),
        ("def X { p.1 -> q } in X", "in braces"),
        ("def X = p.1 -> q\nmain { X }", "`main` does not follow"),
        ("main { X } def X { p.1 -> q }", "after all procedures"),
        ("while p.e do p.1 -> q", "no `while`"),
        ("if p.e then p.x := 1 elif p.f then p.x := 2", "`else if`"),
        ("if p.e then p.x := 1 end", "no `end`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_refused_choreography() {
    let cases = [
        ("// nothing yet", "is empty"),
        ("p.9223372036854775808 -> q", "64 bits"),
        ("p.\"C:\\dir\" -> q", "starts no escape"),
        ("p.\"\\u{+41}\" -> q", "starts no escape"),
        ("q.y := 1; p.(x + q.y) -> r", "`q.y -> p.y`"),
        ("if (p.x > 1) then p.x := 0", "`if p.(x > 0)`"),
        ("<p, [L]> -> q.x", "not stored"),
        (
            "def X { p.1 -> q }\ndef X { p.2 -> q }\nmain { X }",
            "given twice",
        ),
        ("def X(p, p) = p.1 -> q in X(a, b)", "given twice"),
        (
            "def Haggle = p.1 -> q; Hagle in Haggle",
            "did you mean `Haggle`",
        ),
        ("def X = p.1 -> q; Y in def Y = X in Y", "no procedure `Y`"),
        ("{ def X = p.1 -> q in X }; X", "does not reach"),
        ("def X(p, q) = p.1 -> q in X(a)", "takes 2 processes"),
        ("def X(p, q) = p.1 -> q in X(a, a)", "passed twice"),
        ("p.1 -> p", "with itself"),
        ("def X(p) = p.1 -> q in X(q)", "in this call"),
        ("def X = X in X", "before anything happens"),
        ("p.1 -> q | q.2 -> r", "two parallel parts"),
        (
            "if p.e then { stop } else { p.x := 1 };\np.1 -> q",
            "would not stop",
        ),
        ("p.1 -> q;\n<p, 2> -> q", "not well-formed"),
        (
            "if r.e then <p, 1> -> q else <p, 2> -> q",
            "different messages",
        ),
        ("def X = <p, 1> -> q in X", "cannot hold"),
        ("p.1 -> q; r!2", "who acts"),
        ("init p.x = 1 / 0; p.x -> q", "cannot be computed"),
        ("p |> q!1 | q |> p?", "holds a network"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_form_of_another_language() {
    let cases = [
        ("def Loop(p) { p.x := 1 } main { Loop(3) }", "processes"),
        ("a -> b, c[ok]", "{b, c}"),
        ("a.1 -> w[1].x", "famil"),
        ("a.1 -> b; const N = 3; a.1 -> b", "at the top of the file"),
        ("a.1 -> b; skip", "`0`"),
        ("s.m.id -> q", "fields"),
        ("web-server.1 -> q", "`-`"),
        ("-- a comment\na.1 -> b", "`//`"),
        ("p -> q.*", "`p.e -> q`"),
        ("p -> q.5", "`p.5 -> q`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_refused_network() {
    let cases = [
        ("p |> q!1\nq |> p?", "a `|` is missing"),
        ("p |> q!1 || q |> p?", "not `||`"),
        ("p |> q+L | q |> p&{ L p?x }", "expected `:`"),
        ("p |> q!<1 | q |> p?", "expected `>`"),
        ("p |> x = 1", "written with `:=`"),
        ("p |> q&{ a: q!1; b: 0 } | q |> p+a", "separated by `,`"),
        ("p |> def X = q? X in X | q |> 0", "seems to be missing"),
        ("p |> p!1", "with itself"),
        ("p |> 0 | p |> 0", "given twice"),
        ("p |> q&{ L: 0, L: 0 } | q |> 0", "given twice"),
        (
            "buyer |> seler!1 | seller |> buyer?",
            "did you mean `seller`",
        ),
        ("p |> q!1", "no process q"),
        ("p |> p.1 -> q | q |> p?", "belongs in a choreography"),
        ("p.1 -> q", "holds no network"),
    ];
    insta::assert_snapshot!(transcript("a.sp", 1, &cases));
}

#[test]
fn a_warning() {
    let cases = [
        (
            "if p.true then\n  p.x := 1\nelse\n  p.x := 2;\np.y := x",
            "only in the `else`",
        ),
        (
            "if p.true then\n  p.x := 1;\np.y := 2",
            "only in the `then`",
        ),
        (
            "if p.true then\n  p.x := 1\nelse\n  p.x := 2; 0;\n  p.y := x",
            "after both branches",
        ),
        ("init p.price = 1;\np.prise -> q", "did you mean `price`"),
        (
            "buyer.1 -> seller;\nseller.2 -> buyer;\nbuyer.3 -> seler",
            "did you mean `seller`",
        ),
        ("def X = p.1 -> q in p.2 -> q", "never called"),
        ("def X = p.1 -> q; X in X; r.1 -> p", "never returns"),
        ("p.e -> q; q.f(y) -> r", "symbolic: p.e, q.y"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 0, &cases));
}

#[test]
fn a_run_that_fails() {
    let cases = [
        ("a.mc", "init p.x = 0; p.(1 / x) -> q; r.1 -> s", "async"),
        ("a.mc", "if p.3 then p.x := 1", "async"),
        ("a.mc", "{ p.1 -> q, q.2 -> p }", "sync"),
        ("a.sp", "p |> q?; q!1 | q |> p?; p!1", "async"),
        ("a.sp", "p |> q+maybe | q |> p&{ yes: 0, no: 0 }", "async"),
        ("a.sp", "p |> q+yes | q |> p?x", "async"),
        ("a.sp", "p |> q!1 | q |> p&{ yes: 0 }", "sync"),
        ("a.sp", "p |> q!1 | q |> 0", "async"),
        ("a.sp", "p |> q!1 | q |> p?", "overtake"),
    ];
    let entries = cases.map(|(file, source, semantics)| {
        let outcome = Folder::with(file, source)
            .run(&["run", file, "--quiet", "--semantics", semantics])
            .exits(1);
        format!(
            "───── {file}, {semantics}\n{source}\n─────\n{}{}",
            outcome.stdout, outcome.stderr
        )
    });
    insta::assert_snapshot!(entries.join("\n"));
}

#[test]
fn a_setting_that_nothing_reads_is_warned_of() {
    let folder = Folder::with("a.mc", "init p.limit = base; p.limit -> q");
    folder
        .run(&["run", "a.mc", "--set", "p.limt=1"])
        .exits(0)
        .says("p never reads `limt`")
        .says("did you mean `limit`?");
    assert_eq!(
        folder
            .run(&["run", "a.mc", "--set", "p.base=1"])
            .exits(0)
            .stderr,
        ""
    );
}

#[test]
fn a_slip_between_processes() {
    let cases = [
        ("p |> q!1 | q <p, > |> p?x", "expected a value, found `>`"),
        ("p |> q!1 | q <p 1> |> p?x", "expected `,`, found `1`"),
        ("p |> q!1 | q <p, 1> p?x", "has no `|>`"),
        ("q <p, 1> p?x | p |> 0", "has no `|>`"),
        (
            "p |> q!1 | q <p, [L]> : |> p&{ L }",
            "expected `|>`, found `:`",
        ),
        ("p |> q!1 | ?x", "expected a process"),
        ("p |> q?x;\nq |> p!1", "a `|` is missing"),
        ("p |> q!1 | q |> ", "has no behaviour"),
        ("p |> | q |> 0", "has no behaviour"),
        ("p[q!1 | q[p?x]", "`[` is never closed"),
        ("p { q!1 | q |> p?x", "`{` is never closed"),
    ];
    insta::assert_snapshot!(transcript("a.sp", 1, &cases));
}

#[test]
fn a_habit_from_python_or_java() {
    let cases = [
        (
            "if p.x > 0:\n    p -> q[yes]\nelse:\n    p -> q[no]",
            "goes in braces",
        ),
        (
            "def Ping(p, q):\n    p.1 -> q.x\nPing(a, b)",
            "goes in braces",
        ),
        ("p.1 -> q.x;\nprint(q.x)", "prints nothing"),
        (
            "p.1 -> q.x;\nSystem.out.println(\"done\");",
            "prints nothing",
        ),
        ("int x = 5;\np.x -> q.y;", "has no type"),
        ("init p.n = 0;\np.n++;", "`p.n := n + 1`"),
        ("init p.xs = [1];\np.xs.append(2);", "`xs + [v]`"),
        (
            "init p.xs = [1];\nif p.(xs.size() > 0) then p.y := 1",
            "`len(xs)`",
        ),
        ("p.y := x > 0 ? 1 : 2", "if c then a else b"),
        ("p.y := 1 if x > 0 else 2", "if c then a else b"),
        ("p.y := x ** 2", "powers"),
        ("p.d := {\"a\": 1}", "dictionary"),
        (
            "p.send(q, 5);\nq.receive(p);",
            "both the send and the receive",
        ),
        (
            "def Get(p) { p.x := 1; return p.x }\nmain { Get(a) }",
            "no `return`",
        ),
        ("try { p.1 -> q.x } catch { p -> q[failed] }", "no `catch`"),
        ("import std;\np.len(xs) -> q.n", "`use std;`"),
        ("p.a, p.b := 1, 2", "one variable"),
        ("if p.(x in xs) then p.y := 1", "contains(xs, x)"),
        ("switch (p.x) { case 1: p -> q[one] }", "no `switch`"),
        (
            "def Loop = if p.more then { p -> q[go]; Loop } else { p -> q[halt]; break } in Loop",
            "no `break`",
        ),
        ("class Buyer { }\nBuyer.1 -> s.x", "no `class`"),
        ("p.s := f\"hello {name}\"", "f-strings"),
        ("p.x := q.y + 1;\nq.1 -> p", "send `y` first"),
        (
            "def double(n) { n * 2 }\nmain { p.double(2) -> q.x }",
            "a function is `fun",
        ),
        (
            "p.x := Add(1, 2);\np.r := Ask(p, q)\np.r -> q",
            "a `;` is missing",
        ),
        (
            "if (p.x == 1) { p -> q[a] } else if (p.x == 2) { p -> q[b] }",
            "before the bracket",
        ),
        ("p.y := [n * 2 for n in xs]", "found `for`"),
        ("if p.(x === 1) then p.y := 1", "write `==` here"),
        ("p.1 -> q.x;\nsleep(5);\nq.x -> p", "no time-outs"),
        (
            "public static void main(String[] args) { p.1 -> q.x; }",
            "no `public`",
        ),
        ("p.1 -> q; q.g; 0", "`q.x := g`"),
        ("a.1 -> b.x, c.x", "`{b, c}`"),
        ("init a.xs = [3, 1]; a.xs[0] := 5", "put(xs, 0, 5)"),
        ("init a.xs = [3, 1]; a.xs[0] = 5", "put(xs, 0, 5)"),
        ("a.xs[0:1] -> b.l", "take("),
        ("a.xs[:1] -> b.l", "take("),
        ("a.xs.length -> b.l", "len(xs)"),
        ("a.n *= k + 1", "`a.n := n * (k + 1)`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_slip_in_an_input() {
    let cases = [
        ("init p.x in 0...9; p.x -> q", "found `.`"),
        ("init p.x in 0 to 9; p.x -> q", "found `to`"),
        ("init p.x in {1, 2}; p.x -> q", "found `{`"),
        ("init p.x in 0..; p.x -> q", "both ends"),
        ("init p.x = 0..9; p.x -> q", "follows `in`"),
        ("init p.x in [0..9]; p.x -> q", "no brackets"),
        ("init p.x in 1, 2, 3; p.x -> q", "[1, 2, 3]"),
        ("init p.x 0..9; p.x -> q", "`=` or `in`"),
        ("init p.x in 0..9\np.x -> q", "a `;` is missing"),
        ("p.x in 0..9; p.x -> q", "declared with `init`"),
        ("init p.x in [1, 2; p.x -> q", "never closed"),
        ("init p.x in 0..9; def X = p.x -> q; X\nX", "has no `in`"),
        ("init p.x in 0..=9; p.x -> q", "found `=`"),
        ("init p.x in 0.5..2; p.x -> q", "numbers are whole"),
        ("init p.x in 0..9, p.y := 1; p.x -> q", "take `=`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn what_a_choreography_lacks() {
    let cases = [
        ("invariant !(a.cs && b.cs);\na.cs := true", "no invariants"),
        ("invariant a.x > 0;\na.cs := true", "no invariants"),
        ("p.1 -> q.x timeout 5", "no time-outs"),
        ("{a, b}.1 -> s.x", "no races"),
        ("a.1 -> s.x or b.2 -> s.x", "no races"),
        ("main { a.b<->c; stop }", "`a: b <-> c`"),
        ("main { a spawns b; stop }", "`p start w`"),
        ("m spawn w; m.1 -> w", "write `m start w`"),
        ("m starts w; m.1 -> w", "write `m start w`"),
        ("m start w { m.1 -> w }", "write `m start w;`"),
        ("start w; m.1 -> w", "write `p start w`"),
        (
            "main { if a.e then a.1 -> b; stop else stop endif }",
            "no `endif`",
        ),
        ("p.1 -> q.x + 1", "found `+`"),
        ("p.t := timeout\nq.1 -> p", "a `;` is missing"),
        (
            "def sleep(p) { p.x := 1 } main { sleep(3) }",
            "are processes",
        ),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn what_a_network_lacks() {
    let cases = [
        ("b |> s+yes | s |> b?{ yes: 0, no: 0 }", "`b&{"),
        (
            "a |> s!1 | b |> s!2 | s |> { a?x; b?y } + { b?x; a?y }",
            "no races",
        ),
        ("a |> s!1 | b |> s!2 | s |> a?x or b?x", "no races"),
        ("a |> s!1 | b |> s!2 | s |> {a, b}?x", "no races"),
        ("a |> s!1 | s |> any?x", "no races"),
        ("a |> s!1 | b |> s!2 | s |> select { a?x, b?y }", "no races"),
        (
            "a |> s!1 | s |> a?x | b?y | b |> s!2",
            "one thing at a time",
        ),
        ("a |> s!1 | s |> a?x after 5 { 0 }", "no time-outs"),
        (
            "a { main { spawn w with a!<hi>; stop continue w?; stop } }",
            "`start w",
        ),
        (
            "a { main { if e then b!<1>; stop else stop continue b!<2>; stop } } | b { main { a?; stop } }",
            "no `continue`",
        ),
        ("a { main { b<->c; stop } }", "`b!@c; c!@b`"),
        (
            "invariant !(a.x && b.x);\na |> x := true | b |> 0",
            "no invariants",
        ),
        ("a |> xs[0] := 1", "`xs := put(xs, 0, 1)`"),
    ];
    insta::assert_snapshot!(transcript("a.sp", 1, &cases));
}

#[test]
fn a_bar_that_cuts_too_much() {
    let cases = [
        (
            "p.1 -> a.x;\na.2 -> b.y | c.3 -> d.z;\nd.z -> p.w\n",
            "{ a.2 -> b.y | c.3 -> d.z };",
        ),
        (
            "if p.e then p.x := 1 | q.x := 1 else p.x := 2",
            "has ended the conditional",
        ),
        ("if p.e then p.x := 1 | p.y := 1", "ends a branch"),
        ("p.1 -> a; a.2 -> b | a.3 -> c", "join these with `;`"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_selection_after_a_dot_is_doubted_only_beside_a_variable() {
    let dotted = Folder::with(
        "a.mc",
        "init p.g = true; if p.g then { p -> {q, r}.ok } else { p -> q.ko; p -> r.ko }",
    );
    let bracketed = Folder::with(
        "a.mc",
        "init p.g = true; if p.g then { p -> {q, r}[ok] } else { p -> q[ko]; p -> r[ko] }",
    );
    let network = dotted.run(&["project", "a.mc"]).exits(0);
    assert_eq!(network.stderr, "");
    assert_eq!(network.stdout, bracketed.run(&["project", "a.mc"]).stdout);
    Folder::with(
        "a.mc",
        "def X(a, b) { a -> b.total } main { X(p, q); q.total -> r }",
    )
    .run(&["check", "a.mc"])
    .exits(0)
    .says("`a -> b[total]`");
}

#[cfg(unix)]
#[test]
fn advice_can_be_pasted_into_a_shell() {
    let folder = Folder::with("my file.mc", "p'.x' -> q; p'.2 -> q")
        .and("a.sp", "p' |> q!x' | q |> p'?; p'?");
    folder
        .run(&["check", "my file.mc", "--against", "a.sp"])
        .exits(1)
        .says(r#"`--set "p'.x'=1"`"#)
        .says(r#"`chordbg project "my file.mc" --process "p'"`"#);
}

#[test]
fn a_slip_with_a_family_or_a_loop() {
    let cases = [
        (
            "const n = 4;\nfor i in 2..n { m.i -> w[i].x }",
            "add `family w[2..n];`",
        ),
        (
            "family w[1..3];\nfor i in 1..3 { w[i].1 -> w[i + 1].x }",
            "there is no `w[4]`, where i = 3",
        ),
        (
            "family w[1..2];\nfor i in 1..2 { for j in 1..2 { w[i].1 -> w[j] } }",
            "with itself, where i = 1 and j = 1",
        ),
        (
            "family w[1..3];\nm.k := 2; m.1 -> w[k].x",
            "`k` is not a constant",
        ),
        ("family w[1..3];\nm -> w[go]", "`w[1][go]`"),
        ("family w[1..3];\nm -> w[if]", "must be an index"),
        ("family w[1..3];\nm.1 -> w[\"a\"]", "must be a number"),
        ("family w[1..3];\nm.1 -> w", "one process belongs"),
        ("family w[1..3];\nm.1 -> w2", "write `w[2]`"),
        ("family w[1..3];\nm.1 -> w[*].x", "only in `ensure`"),
        ("family w[1..3];\nm.(1 + w[1].x) -> w[2]", "`w[1].x -> m.x`"),
        ("family w[1..11]; family w1[1..2];", "both named w11"),
        ("family w[-1..1];", "negative"),
        ("family w[3];\nm.1 -> w[1]", "`..` and the last index"),
        (
            "family w[1..2];\ndef X(w[1]) = 0 in X",
            "a parameter has no index",
        ),
        (
            "for i in 1..2 { m start w[i] }",
            "a started process has no index",
        ),
        ("const n = 3\np.n -> q", "a `;` is missing"),
        ("const n := 3;", "expected `=`"),
        ("const n = f(1);", "stays symbolic"),
        ("const n = 3;\np.1 -> q.n", "cannot be given a value"),
        ("for i in 1..2 { p.i := 0 }", "cannot be given a value"),
        (
            "for i in 1..2 { for i in 1..2 { p.i -> q } }",
            "given twice",
        ),
        ("for i in 3 { p.i -> q }", "a list or a range"),
        (
            "for i in 1..2 where i { p.i -> q }",
            "true or false, where i = 1",
        ),
        ("for i in 1..2:\n  p.i -> q", "expected `{`"),
        ("for i = 1 to 3 { p.i -> q }", "expected `in`"),
        (
            "for (int i = 0; i < 3; i++) { p.i -> q }",
            "`for i in 1..n { … }`",
        ),
        ("for i in 1..2 { p.i -> q } q.1 -> p", "a `;` is missing"),
        ("p -> q[-ok]", "not a label"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
}

#[test]
fn a_slip_in_a_send_or_a_receive_alone() {
    let cases = [
        ("p.1 -> $x", "never received"),
        ("$x -> q", "no send `-> $x`"),
        ("p.1 -> $x; p.2 -> $x; $x -> q", "sent again"),
        ("p.1 -> $x; <r, $x> -> q", "r does not send `$x`"),
        ("p.1 -> $x; p start w; $x -> w", "before w is started"),
        ("p.@r -> $x; $x -> q.y", "a name is not stored"),
        ("{ p.1 -> $x, q.1 -> p }; $x -> q", "a multicom cannot hold"),
        ("p.1 -> $x; p.2 -> $y; $y -> q; $x -> q", "not well-formed"),
    ];
    let warnings = [("p.e -> x; x -> q", "write `-> $x` and `$x ->`")];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases) + &transcript("a.mc", 0, &warnings));
}

#[test]
fn an_input_without_values() {
    let cases = [
        ("init p.x in []; p.x -> q", "is empty"),
        (
            "init p.x in 0..1, p.y in 1..x; p.y -> q",
            "this is so for p.x=0",
        ),
        ("init p.x in [y]; p.x -> q", "must be known"),
        ("init p.x in 3; p.x -> q", "this is a number"),
        ("init p.x in 0..1 / 0; p.x -> q", "divides by zero"),
        ("init p.x in 0..1, p.x = 2; p.x -> q", "a first value twice"),
    ];
    insta::assert_snapshot!(transcript("a.mc", 1, &cases));
    Folder::with("a.mc", "init p.x in 0..1; p.x -> q")
        .and("a.sp", "init p.x in 0..2; p |> q!x | q |> p?")
        .run(&["check", "a.mc", "--against", "a.sp"])
        .exits(1)
        .says("different lists");
}
