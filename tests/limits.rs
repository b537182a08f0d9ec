//! Each limit, just below and just past, in every command and within 2 GB.

mod common;

use common::Folder;

const FILE_BYTES: usize = 16 << 20;

/// The commands that take a file of this kind.
fn commands(file: &str) -> Vec<Vec<&str>> {
    let all = [
        vec!["check", file],
        vec!["run", file, "--max-steps", "20"],
        vec!["project", file],
    ];
    all.into_iter()
        .take(if file.ends_with(".mc") { 3 } else { 2 })
        .collect()
}

#[track_caller]
fn works(file: &str, text: &str) {
    let folder = Folder::with(file, text);
    for command in commands(file) {
        assert!(!folder.run(&command).exits(0).stdout.is_empty());
    }
}

#[track_caller]
fn is_refused(file: &str, text: &str, exit: i32, said: &str) {
    let folder = Folder::with(file, text);
    for command in commands(file) {
        let outcome = folder.run(&command).exits(exit).says(said);
        assert!(
            outcome.stderr.len() < 4000,
            "a message of {} bytes",
            outcome.stderr.len()
        );
    }
}

/// Every way to nest: the file, what comes first, one opening, the middle, one closing, and what comes last.
const NESTINGS: [(&str, [&str; 5]); 14] = [
    ("a.mc", ["", "if p.e then {", "p.x := 1", "}", ""]),
    ("a.mc", ["", "if p.e then ", "p.x := 1", "", ""]),
    (
        "a.mc",
        [
            "",
            "if p.e then p -> q[L] else p -> q[R]; ",
            "p.1 -> q",
            "",
            "",
        ],
    ),
    ("a.mc", ["", "{ p.1 -> q; ", "0", "}", ""]),
    ("a.mc", ["", "(", "p.1 -> q", " | 0)", ""]),
    ("a.mc", ["", "def X = p.1 -> q; ", "0", " in X", ""]),
    ("a.mc", ["", "def X = p.1 -> q in X; ", "0", "", ""]),
    ("a.mc", ["p.", "(", "1", ")", " -> q"]),
    ("a.mc", ["p.", "f(", "1", ")", " -> q"]),
    ("a.mc", ["p.", "!", "e", "", " -> q"]),
    ("a.mc", ["p.e", "", "", " + 1", " -> q"]),
    ("a.sp", ["p |> ", "if e then {", "x := 1", "}", ""]),
    (
        "a.sp",
        [
            "q |> def X = p+L; X in X | p |> ",
            "q&{ R: 0, L: ",
            "def X = q&{ L: X } in X",
            "}",
            "",
        ],
    ),
    ("a.sp", ["q |> p? | p |> q!<", "f(", "1", ")", ">"]),
];

fn nested([first, opening, middle, closing, last]: [&str; 5], depth: usize) -> String {
    // A definition in the middle is one level itself.
    let depth = depth - middle.matches("def").count();
    format!(
        "{first}{}{middle}{}{last}",
        opening.repeat(depth),
        closing.repeat(depth)
    )
}

#[test]
fn nesting_works_up_to_its_limit() {
    for (file, parts) in NESTINGS {
        works(file, &nested(parts, 1000));
        is_refused(file, &nested(parts, 1001), 3, "limit of 1000");
    }
}

#[test]
fn nesting_far_past_its_limit_does_not_overflow_the_stack() {
    for (file, parts) in NESTINGS {
        Folder::with(file, nested(parts, 50_000))
            .run(&["check", file])
            .exits(3)
            .says("limit of 1000");
    }
}

#[test]
fn an_error_deep_inside_is_found_without_backtracking() {
    for (file, [first, opening, _, closing, last]) in NESTINGS {
        for parts in [
            [first, opening, "@", closing, last],
            [first, opening, "p.", "", " @"],
        ] {
            Folder::with(file, nested(parts, 900))
                .run(&["check", file])
                .exits(1)
                .says(&format!("{file}:1:"));
        }
    }
}

#[test]
fn a_string_that_is_never_closed_is_not_read_again_from_each_quote() {
    // Long enough to have its density weighed.
    let quotes = "\"\\".repeat(2_100_000);
    for first in ["q <", "p |> 0 | q <", "p |> q!("] {
        is_refused("a.sp", &format!("{first}{quotes}"), 1, "never closed");
    }
}

#[test]
fn the_deepest_projection_reads_back() {
    let folder = Folder::with("a.mc", nested(NESTINGS[2].1, 1000));
    folder.write("a.sp", folder.run(&["project", "a.mc"]).exits(0).stdout);
    let steps = "p:else p q ".repeat(1000) + "p q";
    folder
        .run(&[
            "run",
            "a.mc",
            "--against",
            "a.sp",
            "--quiet",
            "--steps",
            &steps,
        ])
        .exits(0)
        .prints("finished, in lockstep");
}

#[test]
fn a_sequence_is_not_nesting() {
    works(
        "a.mc",
        &"p.1 -> q; p -> q[L]; if p.e then { p.x := 1 };".repeat(5000),
    );
    works(
        "a.sp",
        &format!(
            "p |> {} 0 | q |> {}0{}",
            "q+L;".repeat(3000),
            "p&{L:".repeat(3000),
            "}".repeat(3000)
        ),
    );
}

#[test]
fn processes_work_up_to_their_limit() {
    let line = |count: usize| {
        (1..count)
            .map(|at| format!("p{}.1 -> p{at};", at - 1))
            .collect::<String>()
    };
    works("a.mc", &line(4096));
    is_refused("a.mc", &line(4097), 3, "limit of 4096");
    let network = |count: usize| {
        (0..count)
            .map(|at| format!("p{at} |> x := 1"))
            .collect::<Vec<_>>()
            .join("|")
    };
    works("a.sp", &network(4096));
    is_refused("a.sp", &network(4097), 3, "limit of 4096");
    let procedure = |count: usize| {
        let all = (0..count)
            .map(|at| format!("p{at}"))
            .collect::<Vec<_>>()
            .join(", ");
        format!("def X({all}) = p0.1 -> p1 in X({all})")
    };
    works("a.mc", &procedure(4096));
    is_refused("a.mc", &procedure(4097), 3, "limit of 4096");
}

#[test]
fn specialised_procedures_work_up_to_their_limit() {
    let calls = |count: usize| {
        let calls: String = (0..count)
            .map(|at| format!("X(a{}, b{});", at % 100, at / 100))
            .collect();
        format!("def X(p, q) = p.1 -> q in {calls}")
    };
    works("a.mc", &calls(10_000));
    is_refused("a.mc", &calls(10_001), 3, "limit of 10000");
    let all = "a, b, c, d, e, f, g, h, i, j, k, l";
    let permuted = format!(
        "def X({all}) = a.1 -> b; X(b, a, {}); X({}, a) in X({all})",
        &all[6..],
        &all[3..]
    );
    is_refused("a.mc", &permuted, 3, "limit of 10000");
}

#[test]
fn a_long_chain_of_procedures_is_followed() {
    let chain = |body: &str, last: &str| {
        let links: String = (0..10_000)
            .map(|at| format!("def X{at} {{ {body} X{} }}\n", at + 1))
            .collect();
        format!("{links} def X10000 {{ {last} }} main {{ X0 }}")
    };
    works("a.mc", &chain("", "p.1 -> q; X0"));
    works("a.mc", &chain("p.1 -> q;", "r.1 -> s"));
    works("a.sp", &format!("p {{ {} }}", chain("", "x := 1; X0")));
    is_refused("a.mc", &chain("", "X0"), 1, "before anything happens");
    let doubling: String = (0..80)
        .map(|at| format!("def X{at} {{ X{0}; X{0} }}", at + 1))
        .collect();
    works(
        "a.mc",
        &format!("{doubling} def X80 {{ p.1 -> q }} main {{ X0 }}"),
    );
}

#[test]
fn a_value_that_doubles_for_ever_is_a_fault() {
    for (doubled, steps) in [("x + x", 15), ("f(x, x)", 13), ("g(x) + x", 12)] {
        let folder = Folder::with(
            "a.mc",
            format!("init p.x = \"a\"; def X = p.x := {doubled}; X in X"),
        );
        let state = folder
            .run(&["run", "a.mc", "--json", "--quiet"])
            .exits(1)
            .says("limit of 64 KiB")
            .last_state();
        assert_eq!(
            (&state["status"], &state["step"]),
            (&"fault".into(), &steps.into()),
            "{doubled}"
        );
    }
}

#[test]
fn a_value_may_nest_deeper_than_a_file() {
    let folder = Folder::with("a.mc", "def X = p.x := -x; X in X");
    let outcome = folder
        .run(&["run", "a.mc", "--json", "--quiet", "--max-steps", "100000"])
        .exits(1);
    assert_eq!(
        outcome.last_state()["memory"]["p"]["x"],
        "-".repeat(65_535) + "x"
    );
}

#[test]
fn a_file_works_up_to_its_limit() {
    let padded = |program: &str, bytes: usize| {
        format!("/*{}*/{program}", "x".repeat(bytes - program.len() - 4))
    };
    works("a.mc", &padded("p.1 -> q", FILE_BYTES));
    is_refused(
        "a.mc",
        &padded("p.1 -> q", FILE_BYTES + 1),
        3,
        "limit of 16 MiB",
    );
    let column = format!("a.mc:1:{}", FILE_BYTES - 3);
    Folder::with("a.mc", padded("p.1 => q", FILE_BYTES))
        .run(&["check", "a.mc"])
        .exits(1)
        .says(&column);
}

/// A file of 16 MiB, or as much of it as a number of repeats makes.
fn filled(first: &str, repeated: &str, last: &str) -> String {
    format!(
        "{first}{}{last}",
        repeated.repeat((FILE_BYTES - first.len() - last.len()) / repeated.len())
    )
}

#[test]
fn a_file_that_would_not_fit_in_memory_is_refused() {
    Folder::with("a.mc", filled("", "{{{}}};", ""))
        .run(&["check", "a.mc"])
        .exits(3)
        .says("limit of 12000000");
}

fn calls_of_a_thousand_processes(count: usize) -> String {
    let body: String = (0..1000).map(|at| format!("p{at}.x := 1;")).collect();
    format!("def X = {body} 0 in {}", "X;".repeat(count))
}

#[test]
fn a_projection_that_would_not_fit_in_memory_is_refused() {
    is_refused(
        "a.mc",
        &calls_of_a_thousand_processes(3001),
        3,
        "limit of 3000000",
    );
}

#[test]
#[ignore = "takes minutes: cargo test --release --test limits -- --ignored"]
fn the_densest_files_fit_in_memory() {
    works("a.mc", &filled("", "p.1->q;", ""));
    works("a.mc", &filled("", "p.(x + 1) -> q;\n", ""));
    works(
        "a.mc",
        &format!("def X = p.1 -> q in {}", "X;".repeat(1_500_000)),
    );
    works("a.mc", &calls_of_a_thousand_processes(3000));
    is_refused(
        "a.mc",
        &filled("", "p.1 -> q;", "p.1 => q"),
        1,
        "not the arrow",
    );
}

#[test]
fn a_very_long_projection_is_printed_whole() {
    let folder = Folder::with("a.mc", "p.1 -> q;".repeat(140_000));
    let printed = folder
        .run(&["project", "a.mc", "--process", "p"])
        .exits(0)
        .stdout;
    let expected = format!("p |>\n{}  q!1\n", "  q!1;\n".repeat(139_999));
    assert!(printed == expected, "{} lines", printed.lines().count());
}
