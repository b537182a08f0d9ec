//! Protocols in Scribble, and processes as state machines.

mod common;

use common::{Folder, transcript};

fn protocol(body: &str) -> String {
    format!("global protocol P(role A, role B, role C) {{ {body} }}")
}

fn refusals(exit: i32, cases: &[(String, &str)]) -> String {
    let cases: Vec<_> = cases
        .iter()
        .map(|(text, phrase)| (text.as_str(), *phrase))
        .collect();
    transcript("a.scr", exit, &cases)
}

#[test]
fn a_protocol_runs_as_the_choreography_that_it_stands_for() {
    let scribble = "(*# pragma #*) module a.M; type <java> \"x\" from \"y\" as Int; sig <java> \"s\" from \"y\" as Bye;
        protocol P(role A, role B, role C) { (*) a line
          () from A to B, C; (* a (* nested *) comment *)
          rec X {
            choice at A { q(n: Int,Int) from A to B; do a.M.Tell(B, C); continue X; }
            or { 250() from A to B; choice at B { ok() from B to C; } }
            or { Bye from A to B; no() from B to C; }
          }
        }
        aux global protocol Tell(role S, role R) { more() from S to R; }";
    let choreography = "def Tell(S, R) { S -> R[more] }
        def X {
          if A.pick_q then { A -> B[q(Int, Int)]; Tell(B, C); X }
          else if A.pick_250 then { A -> B[250]; B -> C[ok] }
          else { A -> B[Bye]; B -> C[no] }
        }
        main { A -> {B, C}[()]; X }";
    let folder = Folder::with("a.nuscr", scribble).and("a.mc", choreography);
    let network = folder.run(&["project", "a.nuscr"]).exits(0);
    assert_eq!(network.stderr, "");
    assert_eq!(network.stdout, folder.run(&["project", "a.mc"]).stdout);
    folder.write("a.sp", &network.stdout);
    folder
        .run(&["verify", "a.nuscr", "--against", "a.sp"])
        .exits(0);
    folder.feed(&["verify", "-"], scribble).exits(0);
}

#[test]
fn names_that_are_words_of_a_network_read_back() {
    let text = "protocol P(role if, role 2) { rec stop { a() from if to 2; continue stop; } }";
    let folder = Folder::with("a.scr", text);
    folder.write("a.sp", folder.run(&["project", "a.scr"]).exits(0).stdout);
    folder
        .run(&["verify", "a.scr", "--against", "a.sp"])
        .exits(0);
}

#[test]
fn a_choreography_opens_whatever_its_file_is_called() {
    Folder::with("a.scr", "p.1 -> q")
        .run(&["run", "a.scr"])
        .exits(0);
}

#[test]
fn the_first_protocol_runs_and_all_are_checked() {
    let text = "aux protocol H(role X, role Y) { h() from X to Y; }
        protocol One(role A, role B) { a() from A to B; }
        protocol Two(role A, role B) { choice at A { b() from A to B; } or { c() from B to A; } }
        protocol Three(role S, role R) { do H(R, S); }";
    let folder = Folder::with("a.scr", text);
    folder.run(&["run", "a.scr"]).exits(0).prints("[a]");
    folder
        .run(&["check", "a.scr"])
        .exits(1)
        .prints("One projects")
        .prints("Three projects")
        .says("B cannot know");
    folder
        .run(&["check", "a.scr", "--protocol", "One"])
        .exits(0);
    folder
        .run(&["run", "a.scr", "--protocol", "Thre"])
        .exits(2)
        .says("did you mean `Three`");
    folder
        .run(&["run", "a.scr", "--protocol", "Three", "--record", "a.jsonl"])
        .exits(0);
    folder
        .run(&["export", "a.jsonl", "-o", "-", "--to", "svg"])
        .exits(0)
        .prints("[h]");
    folder
        .run(&["check", "a.scr", "--fix"])
        .exits(0)
        .prints("Two projects");
    folder
        .feed(&["run", "-", "--protocol", "One"], "p.1 -> q")
        .exits(2)
        .says("is for Scribble");
}

#[test]
fn what_is_not_supported_is_refused_by_its_name() {
    let cases = [
        ("module M; import a.B;".to_owned(), "`import`"),
        (format!("explicit {}", protocol("")), "`explicit`"),
        (protocol("hello() connect A to B;"), "`connect`"),
        (protocol("rec X { disconnect A and B; }"), "`disconnect`"),
        (
            protocol("par { a() from A to B; } and { b() from A to C; }"),
            "`par`",
        ),
        (
            "global protocol P<sig M>(role A, role B) { }".to_owned(),
            "generic",
        ),
        (format!("timed {}", protocol("")), "`timed`"),
        (
            "global P(role A, reliable role B) { }".to_owned(),
            "`reliable`",
        ),
        (protocol("a(Q@A) from A to B;"), "delegation"),
        (format!("nested {}", protocol("")), "nested protocols"),
        (
            "local protocol P at A(role A, role B) { }".to_owned(),
            "local protocols",
        ),
        (protocol("do other.Q(A, B);"), "another module"),
    ];
    insta::assert_snapshot!(refusals(1, &cases));
}

#[test]
fn a_wrong_protocol_is_told_so_in_its_own_words() {
    let cases = [
        (protocol("a() from A to B b() from B to A;"), "`;`"),
        (protocol("a() from A B;"), "`to`"),
        (protocol("a() from A to B; ?"), "a message"),
        (protocol("choice A { }"), "`at`"),
        (protocol("rec X { a() from A to B;"), "never closed"),
        (protocol("/* a() from A to B;"), "comment is never closed"),
        (
            "globl protocol P(role A) { }".to_owned(),
            "`global protocol`",
        ),
        ("module M;".to_owned(), "no protocol"),
        (protocol("a() from A to D;"), "not declared"),
        (protocol("a() from A to A;"), "itself"),
        (
            protocol("rec Loop { a() from A to B; continue Lop; }"),
            "did you mean `Loop`",
        ),
        (protocol("do P(A, B);"), "has 3 roles"),
        (protocol("do Q(A, B);"), "no protocol `Q`"),
        (
            protocol("choice at A { a() from A to B; b() from B to C; } or { b() from A to B; }"),
            "`no() from B to C;`",
        ),
        (
            protocol("choice at A { a() from A to B; x() from B to A; } or { a() from A to B; }"),
            "`no() from A to B;`",
        ),
        (
            protocol(
                "choice at A { l() from A to B; m() from B to C; } or { r() from A to B; m() from A to C; }",
            ),
            "the senders differ",
        ),
        (
            protocol("a(x: int{x > 0) from A to B;"),
            "refinement is never closed",
        ),
        (
            protocol("a(x: int) from A to B; @'x > 0"),
            "refinement is never closed",
        ),
    ];
    insta::assert_snapshot!(refusals(1, &cases));
}

#[test]
fn a_doubtful_protocol_is_warned_of() {
    let cases = [
        (
            protocol("choice at A { a(Int) from A to B; } or { a(Str) from A to B; }"),
            "two payloads",
        ),
        (
            format!(
                "(*# PrintUsage, ErrorHandlingCrashBranch #*) {}",
                protocol("crash() from A to B;")
            ),
            "ignores the pragma",
        ),
        (
            protocol(
                "rec X { choice at A { a() from A to B; continue X; } or { b() from A to B; } c() from A to B; }",
            ),
            "not the last",
        ),
    ];
    insta::assert_snapshot!(refusals(0, &cases));
}

#[test]
fn a_repair_gives_each_branch_one_message() {
    let text = |told: [&str; 3]| {
        let [a, b, c] = told.map(|label| match label {
            "" => String::new(),
            _ => format!("\t\t{label}() from A to C;\n"),
        });
        format!(
            "protocol P(role A, role B, role C) {{\n\tchoice at A {{\n{a}\t\ta() from A to B;\n\t\tx() from C to B;\n\
             \t}} or {{\n{b}\t\tb() from A to B;\n\t\ty() from C to B;\n\t}} or {{\n{c}\t\tc() from A to B;\n\t}}\n}}\n"
        )
    };
    let folder = Folder::with("a.scr", text([""; 3]));
    let errors = folder.run(&["check", "a.scr"]).exits(1).stderr;
    assert_eq!(errors.matches("error").count(), 1, "{errors}");
    folder.run(&["check", "--fix", "a.scr"]).exits(0);
    assert_eq!(folder.read("a.scr"), text(["a", "b", "c"]));
}

fn generated(random: &mut fastrand::Rng, depth: usize, in_loop: bool) -> String {
    let roles = ["A", "B", "C"];
    let mut text = String::new();
    for _ in 0..random.usize(1..3) {
        let from = random.usize(..3);
        let (label, to) = (random.usize(..4), roles[(from + random.usize(1..3)) % 3]);
        text += &format!(
            "m{label}({}) from {} to {to};{}",
            ["", "Item"][label % 2],
            roles[from],
            [" ", "\n"][random.usize(..2)]
        );
    }
    match random.usize(..6) {
        0..3 if depth > 0 => {
            let branches: Vec<_> = (0..random.usize(1..5))
                .map(|_| generated(random, depth - 1, in_loop))
                .collect();
            format!(
                "{text}choice at {} {{\n{}}}\n",
                roles[random.usize(..3)],
                branches.join("} or {")
            )
        }
        3 if depth > 0 => format!("{text}rec X {{ {} }}", generated(random, depth, true)),
        4 if in_loop => text + "continue X;",
        _ => text,
    }
}

#[test]
fn generated_protocols_are_repaired_and_stay_in_lockstep() {
    let (folder, mut repaired) = (Folder::new(), 0);
    for seed in 0..80 {
        let text = protocol(&generated(&mut fastrand::Rng::with_seed(seed), 2, false));
        folder.write("a.scr", &text);
        let fixed = folder.run(&["check", "--fix", "a.scr"]);
        assert_eq!(fixed.exit, Some(0), "{text}\n{}", fixed.stderr);
        let after = folder.read("a.scr");
        let mut kept = after.split_inclusive([';', '{', '}']).map(str::trim);
        for piece in text.split_inclusive([';', '{', '}']).map(str::trim) {
            assert!(
                kept.any(|own| own == piece),
                "`{piece}` is lost from\n{text}\nin\n{after}"
            );
        }
        assert_eq!(
            after.matches("Item").count(),
            text.matches("Item").count(),
            "{after}"
        );
        repaired += usize::from(folder.read("a.scr") != text);
        let run = folder.run(&["run", "a.scr", "--quiet", "--json", "--max-steps", "60"]);
        assert_eq!(run.last_state()["lockstep"], true, "{text}");
    }
    assert!(repaired > 15, "{repaired}");
}

#[test]
fn encodings_and_limits_hold_as_for_any_file() {
    let text = protocol("é() from A to B;");
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    Folder::with("a.scr", utf16)
        .run(&["run", "a.scr"])
        .exits(0)
        .prints("[é]");
    for body in [
        "rec X {".repeat(200_000),
        "rec X {".repeat(1_001) + &"}".repeat(1_001),
        " ".repeat(3 << 20),
    ] {
        Folder::with("a.scr", protocol(&body))
            .run(&["check", "a.scr"])
            .exits(3)
            .says("limit");
    }
    Folder::with("a.scr", protocol(&"(* ".repeat(50)))
        .run(&["check", "a.scr"])
        .exits(1);
}

/// The edges of the machines, as `from to label`.
fn edges(file: &str, text: &str, process: &str) -> Vec<String> {
    let drawn = Folder::with(file, text)
        .run(&["project", file, "--to", "dot", "--process", process])
        .exits(0);
    let mut edges = Vec::new();
    for line in drawn.stdout.lines() {
        if let [from, "->", to, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
            && let Some(label) = line.split('"').nth(1)
        {
            edges.push(format!("{from} {to} {label}"));
        }
    }
    edges
}

#[test]
fn a_role_chooses_by_sending() {
    let text = protocol(
        "rec X { choice at A { a() from A to B; continue X; } or { b() from A to B; } or { c() from A to B; } } z() from B to A;",
    );
    assert_eq!(
        edges("a.scr", &text, "A"),
        ["m0_0 m0_0 B!a", "m0_0 m0_1 B!b\\nB!c", "m0_1 m0_2 B?z"]
    );
}

#[test]
fn equal_states_are_drawn_once() {
    let text = "p |> def X = q!1; q!1; X in q!1; X | q |> def Y = p?x; Y in Y";
    assert_eq!(edges("a.sp", text, "p"), ["m0_0 m0_0 q!1"]);
}

#[test]
fn a_call_that_nests_is_an_edge_to_a_machine_of_its_own() {
    let text = "p |> def X = if g then { X; q!1 } else 0 in X | q |> 0";
    let once = ["m_0 m_1 if g", "m_0 m_2 else", "m_1 m_3 X", "m_3 m_2 q!1"];
    let twice = ["m0_", "m1_"].map(|m| once.map(|edge| edge.replace("m_", m)));
    assert_eq!(edges("a.sp", text, "p"), twice.concat());
}

#[test]
fn refinements_change_nothing_and_are_noted_once() {
    let plain = "global protocol P(role A, role B) { m(int) from A to B; do Q(A, B); }
        global protocol Q(role A, role B) { rec X { choice at A { n(int) from A to B; continue X; } or { e() from A to B; } } }";
    let braces = "global protocol P(role A, role B) { m(x: int{x > 0 (* } *)}) from A to B; do Q(A, B); }
        global protocol Q(role A, role B) { rec X [i<A>: int = 0, j<A, B>: (k: int{k <> 1}) = 2] {
          choice at A { n(y: int{not (y = i)}) from A to B; continue X [i + 1, j]; } or { e() from A to B; } } }";
    let quotes = "global protocol P(role A, role B) { m(x: int) from A to B; @'x > 0' do Q(A, B); @\"A[x]\" }
        global protocol Q(role A, role B) @'A[i: int = 0]' { rec X {
          choice at A { n(y: int) from A to B; @\"y' > i\" continue X; } or { e() from A to B; } } }";
    let projected = |text| {
        Folder::with("a.scr", text)
            .run(&["project", "a.scr"])
            .exits(0)
            .stdout
    };
    for text in [braces, quotes] {
        assert_eq!(projected(text), projected(plain));
        let said = Folder::with("a.scr", text)
            .run(&["check", "a.scr"])
            .exits(0)
            .stderr;
        assert_eq!(said.matches("not checked").count(), 1, "{said}");
    }
}

#[test]
fn primes_short_headers_and_bare_labels_are_ordinary() {
    let text = "(*# ErrorHandlingCrashBranch: false #*)
        global P'(role if, role if') { rec X' { ping' from if to if'; continue X'; } }";
    let folder = Folder::with("a.scr", text);
    assert_eq!(folder.feed(&["check", "-"], text).exits(0).stderr, "");
    folder.write("a.sp", folder.run(&["project", "a.scr"]).exits(0).stdout);
    folder
        .run(&["verify", "a.scr", "--against", "a.sp"])
        .exits(0);
}

#[test]
fn a_network_with_other_guards_is_told_just_that() {
    let text = "protocol P(role A, role B) { rec X { choice at A { x() from A to B; continue X; } or { y() from A to B; } } }";
    let folder = Folder::with("a.scr", text);
    for (body, said) in [
        (
            "if more then { B+x; L } else { B+y }",
            "only in the names of its guards",
        ),
        (
            "if pick_y then { B+y } else { B+x; L }",
            "only in the order of its branches",
        ),
        (
            "if pick_x then { B+y } else { B+x; L }",
            "only in the order of its branches",
        ),
        ("if pick_y then { B+y } else { B+x }", "out of lockstep"),
    ] {
        folder.write(
            "a.sp",
            format!("A |> def L = {body} in L | B |> def L = A&{{ y: 0, x: L }} in L"),
        );
        folder
            .run(&["check", "a.scr", "--against", "a.sp"])
            .exits(1)
            .says(said);
        let verified = folder
            .run(&["verify", "a.scr", "--against", "a.sp"])
            .exits(1)
            .stdout;
        assert_eq!(
            verified.contains("but for the order"),
            said.starts_with("only"),
            "{verified}"
        );
    }
}
