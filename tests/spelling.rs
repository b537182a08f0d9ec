//! A file means the same however it was typed and saved, and one that is no program says so.

mod common;

use common::Folder;

const CLEAN: &str = "// Søren's café
init p.x = 3, p.* = 1;
<r, \"é\"> -> p.y;
if p.(x <= 3 && x >= 0 && x != -1) then {
  p -> Søren[oui];
  p.e' := x - 2 * *;
  p.e' -> Søren.café
} else {
  p -> Søren[non]
}
";

type Encoder = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

const UNICODE: [(&str, Encoder); 6] = [
    ("UTF-8", |text| text.into()),
    ("UTF-8 with a mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE with a mark", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)
    }),
    ("UTF-16BE with a mark", |text| {
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)
    }),
    ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
];
const LEGACY: (&str, Encoder) = ("Windows-1252", |text| {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
});

fn run(name: &str, bytes: impl AsRef<[u8]>) -> String {
    Folder::with(name, bytes)
        .run(&["run", name, "--json"])
        .exits(0)
        .stdout
}

#[test]
fn every_encoding_and_line_end_gives_the_same_run() {
    let clean = run("a.mc", CLEAN);
    assert!(clean.contains(r#""Søren":{"café":"1"}"#));
    for (encoding, encode) in UNICODE.into_iter().chain([LEGACY]) {
        for end in ["\n", "\r\n", "\r"] {
            assert_eq!(
                run("a.mc", encode(&CLEAN.replace('\n', end))),
                clean,
                "{encoding}, {end:?}"
            );
        }
    }
    for name in ["A.MC", "a.txt", "a"] {
        assert_eq!(run(name, CLEAN), clean, "{name}");
    }
}

#[test]
fn every_spelling_gives_the_same_run() {
    let clean = run("a.mc", CLEAN);
    for (plain, typed) in [
        ("->", "→"),
        ("<r, \"é\">", "⟨r, “é”⟩"),
        ("<=", "≤"),
        (">=", "≥"),
        ("!=", "≠"),
        ("!=", "=\u{338}"),
        ("- 2", "− 2"),
        ("-1", "–1"),
        (":=", "≔"),
        ("*", "∗"),
        ("e'", "e’"),
        ("e'", "e′"),
        ("é", "e\u{301}"),
        (" ", "\u{a0}"),
        (" ", "\t"),
        (" ", " \u{200b}"),
        ("//", "#"),
        (";", " /* ; */ ;"),
        ("\n", "  \n "),
        ("\n", "\u{2028}"),
        ("\n", "\u{85}"),
    ] {
        assert!(CLEAN.contains(plain));
        assert_eq!(
            run("a.mc", CLEAN.replace(plain, typed)),
            clean,
            "{typed:?} for {plain:?}"
        );
    }
}

#[test]
fn a_network_may_use_the_signs_of_the_paper() {
    let clean = run(
        "a.sp",
        "p |> q+L; q!<1> | q <p, [M]> |> p&{ M: p&{ L: p?x } }",
    );
    assert_eq!(
        run(
            "A.SP",
            "p ▷ q⊕L; q!⟨1⟩ | q ⟨p, [M]⟩ ▷ p&{ M: p&{ L: p?x } }"
        ),
        clean
    );
}

#[test]
fn a_comment_is_no_blank_and_a_string_holds_none() {
    let sent = run("a.mc", "p.\"a // b /* c\" /* \" */ -> q # \"");
    assert!(sent.contains(r#"\"a // b /* c\""#), "{sent}");
    // The variable of a receive is on the same line, with only blanks before it.
    Folder::with("a.sp", "p |> q!1 | q |> p? /* into */ x")
        .run(&["check", "a.sp"])
        .exits(1)
        .says("a.sp:1:31");
}

#[test]
fn an_angle_bracket_after_a_name_is_a_queue_unless_an_arrow_follows() {
    let queued = run("a.sp", "p |> 0 | q <p, \"->\"> |> p?x");
    assert!(queued.contains(r#""x":"\"->\"""#), "{queued}");
    let in_flight = run(
        "a.mc",
        "A = a -> b\nB = c -> d\nX = A | B\n<p, 1> -> q.x; X",
    );
    assert!(in_flight.contains(r#""q":{"x":"1"}"#), "{in_flight}");
}

#[test]
fn an_error_has_the_same_column_in_every_encoding() {
    for (encoding, encode) in UNICODE.into_iter().chain([LEGACY]) {
        let folder = Folder::with("a.mc", encode("p.1 -> q;\r\nSøren.\"é€\" => q"));
        let outcome = folder.run(&["check", "a.mc"]).exits(1).says("a.mc:2:12");
        assert!(
            outcome
                .stderr
                .contains("2 | Søren.\"é€\" => q\n  |            ^^"),
            "{encoding}\n{}",
            outcome.stderr
        );
    }
    for (_, encode) in UNICODE {
        Folder::with("a.mc", encode("p.1 => q"))
            .run(&["check", "a.mc"])
            .exits(1)
            .says("a.mc:1:5");
    }
}

#[test]
fn the_mark_stands_under_the_error_after_wide_characters_and_tabs() {
    for (_, encode) in UNICODE {
        let outcome = Folder::with("a.mc", encode("\t顧客.\"🙂\" => seller"))
            .run(&["check", "a.mc"])
            .exits(1);
        outcome.says("a.mc:1:9").says(&format!(
            "1 |     顧客.\"🙂\" => seller\n  | {}^^",
            " ".repeat(14)
        ));
    }
}

#[test]
fn a_file_that_is_no_program_gets_its_cause() {
    let binary: Vec<u8> = (0..4000_u32)
        .map(|at| (at.wrapping_mul(2_654_435_761) >> 13) as u8)
        .collect();
    let utf32: Vec<u8> = "\u{feff}p.1 -> q"
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    let cases: [(&[u8], &str); 9] = [
        (b"", "a.mc is empty"),
        (b"\xef\xbb\xbf \r\n", "a.mc is empty"),
        (b"S\xc3\xb8ren.1 -> q;\nq.\"caf\xe9\" -> p", "stray byte"),
        (b"p.1 -> q;\nq.2 \xa7 -> p", "not valid UTF-8"),
        (b"\x1b[32mp.1 -> q\x1b[0m", "colour code"),
        (&binary, "binary file"),
        (&[0; 100], "binary file"),
        (&utf32, "UTF-32"),
        (b"p |> q!1 | q |> p?", "holds a network"),
    ];
    for command in ["check", "project", "run"] {
        for (bytes, cause) in cases {
            Folder::with("a.mc", bytes)
                .run(&[command, "a.mc"])
                .exits(1)
                .says(cause);
        }
        Folder::new()
            .run(&[command, "."])
            .exits(2)
            .says("is a folder");
    }
    Folder::with("a.mc", cases[2].0)
        .run(&["check", "a.mc"])
        .says("a.mc:2:7");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let steer = "\u{1b}[2J\u{7}\u{9b}\u{202e}";
    let padding = " ".repeat(200);
    let programs = [
        format!("p.\"{steer}\" -> q; q.(* + 1) -> p{padding}"),
        r#"p."\x1b\u{9b}\r" -> q; q.f(*) -> p"#.to_owned(),
        format!("p.1 -> q {steer}{padding}"),
        format!("p.1 -> p // {steer}{padding}"),
        format!("if p.e then q.\"{steer}\" -> r{padding}"),
        format!("init p.x = \"{steer}\"; p.x -> q{padding}"),
    ];
    let name = if cfg!(unix) {
        format!("a{steer}.mc")
    } else {
        "a.mc".to_owned()
    };
    let (setting, process) = (format!("p.x={steer}"), format!("p{steer}"));
    let commands: [&[&str]; 8] = [
        &["check"],
        &["project"],
        &["run"],
        &["run", "--json"],
        &["run", "--set", &setting],
        &["run", "--steps", &process],
        &["run", "--against", &process],
        &["project", "--process", &process],
    ];
    for program in programs {
        let folder = Folder::with(&name, &program);
        for command in commands {
            let outcome = folder.run(&[command, &[&name]].concat());
            assert!(
                matches!(outcome.exit, Some(0..=2)) && !outcome.stderr.contains("binary"),
                "{}",
                outcome.excerpt()
            );
            assert_eq!(
                outcome.raw_control(),
                None,
                "{command:?} on {program:?}\n{:?}",
                outcome.excerpt()
            );
        }
    }
}

#[test]
fn only_four_words_cannot_name_a_process() {
    for word in ["in", "as", "main", "init", "stop", "true"] {
        let text = "W.0 -> q; def X = if W.true then W -> q[L]; W.1 -> q else W -> q[R] in if q.true then q -> W[L]; X else q -> W[R]";
        let folder = Folder::with("a.mc", text.replace('W', word));
        folder.write("a.sp", folder.run(&["project", "a.mc"]).exits(0).stdout);
        let state = folder
            .run(&["run", "a.mc", "--against", "a.sp", "--json"])
            .exits(0)
            .last_state();
        assert_eq!(
            (&state["memory"]["q"]["*"], &state["status"]),
            (&"1".into(), &"finished".into()),
            "{word}"
        );
    }
}
