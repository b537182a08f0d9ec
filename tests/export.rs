//! `chordbg export`, through the binary. `.ci/browser` and `.ci/tex` give the same recordings to chromium and pdflatex.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use serde_json::{Value, json};
use tempfile::TempDir;

/// `three_party.mc` with four notes, and an undo that leads to a branch.
const LECTURE: &str = include_str!("export/lecture.jsonl");
/// Markup, control characters and several scripts, in names, strings and notes.
const HOSTILE: &str = include_str!("export/hostile.jsonl");
/// Each kind of event, ending in a network that deadlocks.
const EVENTS: &str = include_str!("export/events.jsonl");
/// Titles and hidden slides too.
const VERSION_3: &str = include_str!("fixtures/version-3.jsonl");
const FORMATS: [&str; 4] = ["html", "cast", "svg", "tex"];

fn chordbg() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_chordbg"));
    command.timeout(std::time::Duration::from_secs(60));
    command
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap()
}

/// The export and its warnings.
fn export(recording: &str, format: &str) -> (String, String) {
    let mut command = chordbg();
    let done = command
        .args(["export", "-", "-o", "-", "--to", format])
        .env("NO_COLOR", "1")
        .write_stdin(recording);
    let done = done.assert().success();
    (
        text(&done.get_output().stdout),
        text(&done.get_output().stderr),
    )
}

fn record(program: &str, options: &[&str]) -> String {
    let folder = TempDir::new().unwrap();
    let mut run = chordbg();
    run.current_dir(&folder)
        .args(["run", "-", "--quiet", "--record", "r.jsonl"])
        .args(options);
    run.write_stdin(program).output().unwrap();
    fs::read_to_string(folder.path().join("r.jsonl")).unwrap()
}

/// What a page shows on each slide, as plain text.
fn slides(page: &str) -> Vec<String> {
    let data = page
        .split_once(r#"type="application/json">"#)
        .unwrap()
        .1
        .split_once("</script>")
        .unwrap()
        .0;
    let data: Value = serde_json::from_str(data).unwrap();
    let all = |list: &Value| list.as_array().unwrap().clone();
    let line = |id: &Value| -> String {
        all(&data["lines"][id.as_u64().unwrap() as usize])
            .iter()
            .map(|run| run[0].as_str().unwrap())
            .collect()
    };
    let slide = |slide: &Value| {
        let panes = all(&slide["panes"])
            .into_iter()
            .flat_map(|pane| all(&pane["lines"]));
        let ids = [slide["arrival"].clone()]
            .into_iter()
            .chain(all(&slide["facts"]))
            .chain(all(&slide["note"]));
        let lines: Vec<_> = ids.chain(panes).map(|id| line(&id)).collect();
        format!(
            "{} {}{}",
            slide["number"],
            slide["gap"].as_str().unwrap_or(""),
            lines.join("\n")
        )
    };
    all(&data["slides"]).iter().map(slide).collect()
}

/// A cast's header, and each event with the screen after it.
fn play(cast: &str) -> (Value, Vec<(f64, String, String, String)>) {
    let (header, events) = cast.split_once('\n').unwrap();
    let mut terminal = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
    let events = events.lines().map(|line| {
        let (time, kind, data): (f64, String, String) = serde_json::from_str(line).unwrap();
        if kind == "o" {
            terminal.process(data.as_bytes());
        }
        (
            time,
            kind,
            data,
            terminal.screen().rows(0, 80).collect::<Vec<_>>().join("\n"),
        )
    });
    (serde_json::from_str(header).unwrap(), events.collect())
}

#[track_caller]
fn has(whole: &str, parts: &[&str]) {
    for part in parts {
        assert!(
            whole.contains(part),
            "no {part:?} in:\n{}",
            whole.chars().take(6000).collect::<String>()
        );
    }
}

#[test]
fn the_page_has_every_slide_with_its_panes_verdict_and_note() {
    let (page, warnings) = export(LECTURE, "html");
    let slides = slides(&page);
    assert_eq!((slides.len(), warnings.as_str()), (18, ""));
    has(
        &slides[3],
        &[
            "4 guest sends 7 to waiter",
            "step 3",
            "✓ lockstep",
            "The guest runs ahead",
            "guest?dish",
        ],
    );
    has(&slides[3], &[r#"⟨guest, "soup"⟩ → cook.dish"#, "C|Com-R"]);
    has(
        &slides[5],
        &["6 undo, back to step 3", "The guest runs ahead"],
    );
    has(&slides[17], &["✓ finished", "Every process is done."]);
    assert!(!page.contains("http:") && !page.contains("https:"));
}

#[test]
fn each_kind_of_event_is_named() {
    let slides = slides(&export(EVENTS, "html").0);
    let arrivals: Vec<_> = slides
        .iter()
        .map(|slide| slide.lines().next().unwrap())
        .collect();
    insta::assert_snapshot!(arrivals.join("\n"));
    has(slides.last().unwrap(), &["network alone", "✗ deadlock"]);
}

#[test]
fn the_cast_shows_each_note_at_its_marker() {
    let (cast, _) = export(LECTURE, "cast");
    let (header, events) = play(&cast);
    assert_eq!(
        [&header["version"], &header["width"], &header["height"]],
        [2, 80, 24]
    );
    let markers: Vec<_> = events.iter().filter(|event| event.1 == "m").collect();
    assert_eq!(markers.len(), 5, "one of the four notes is shown twice");
    markers
        .iter()
        .for_each(|(_, _, note, screen)| has(screen, &[&note[..20]]));
    has(
        &markers[3].3,
        &[
            "7/18",
            "step 4",
            "table = 7",
            "waiter receives 7 from guest into table",
        ],
    );
    assert!(
        cast.contains("[38;5;"),
        "NO_COLOR is not about the player's terminal"
    );
}

#[test]
fn the_cast_caps_idle_time() {
    let steps = record("p.1 -> q", &[]).replacen(r#""at":0"#, r#""at":3600000"#, 1);
    assert!(steps.contains("3600000"));
    let mut times: Vec<_> = play(&export(&steps, "cast").0)
        .1
        .iter()
        .map(|event| event.0)
        .collect();
    times.dedup();
    assert_eq!(times, [0.0, 3.0, 4.0, 7.0]);
}

#[test]
fn the_chart_is_of_the_final_run() {
    let (chart, warnings) = export(LECTURE, "svg");
    assert_eq!(
        (
            chart.matches(r#"<g class="received"#).count(),
            chart.matches(r#"<g class="in-flight"#).count()
        ),
        (7, 0)
    );
    has(&warnings, &["final run"]);
    let rewound = format!(
        "{LECTURE}{}\n",
        json!({"at": 9000, "event": "jump", "to": 0})
    );
    assert_eq!(export(&rewound, "svg").0, chart);
}

#[test]
fn arrows_slant_while_messages_fly() {
    let shapes = |recording: String| {
        export(&recording, "svg")
            .0
            .split_once("</style>\n")
            .unwrap()
            .1
            .to_owned()
    };
    insta::assert_snapshot!(
        "orphan_chart",
        shapes(record(
            "p |> q!1; q!2 | q <p, 0> |> p?x; p?y",
            &["--steps", "p*2 q*2"]
        ))
    );
    let level = shapes(record("p.1 -> q", &["--semantics", "sync"]));
    let shaft = level
        .split_once(r#"class="shaft" d="M"#)
        .unwrap()
        .1
        .split_once('"')
        .unwrap()
        .0;
    let numbers: Vec<f64> = shaft
        .split([' ', 'L'])
        .map(|number| number.parse().unwrap())
        .collect();
    assert!(
        numbers[0] < numbers[2] && numbers[1] == numbers[3],
        "{shaft}"
    );
}

#[test]
fn the_document_has_each_state_once() {
    insta::assert_snapshot!(export(EVENTS, "tex").0);
}

#[test]
fn no_reduction_is_claimed_for_a_network_that_did_not_follow() {
    let program = json!({"name": "a.mc", "text": "p.1 -> q"});
    let against = json!({"name": "a.sp", "text": "p |> q!2 | q |> p?"});
    let header = json!({"recording": "chordbg", "version": 1, "semantics": "async", "program": program, "against": against});
    let step = json!({"at": 0, "event": "step", "process": "p", "kind": "send", "peer": "q", "value": "1"});
    let recording = format!("{header}\n{step}\n");
    let document = export(&recording, "tex").0;
    has(&document, &["C$|$Com-S", "lockstep is broken"]);
    assert!(!document.contains("P$|$"));
    FORMATS[..3]
        .iter()
        .for_each(|format| has(&export(&recording, format).0, &["broken"]));
}

#[test]
fn hostile_text_stays_text() {
    let [page, cast, chart, document] = FORMATS.map(|format| export(HOSTILE, format).0);
    for (format, export) in FORMATS.iter().zip([&page, &cast, &chart, &document]) {
        assert!(
            !export
                .contains(|c: char| c != '\n' && c.is_control() || "\u{202e}\u{ffff}".contains(c)),
            "{format}"
        );
        assert!(!export.contains("some/folder"), "{format}");
    }
    assert_eq!(
        ["</script>", "<!--", "<img"].map(|markup| page.matches(markup).count()),
        [2, 0, 0]
    );
    has(
        &slides(&page)[0],
        &[
            "</script><script>document.title='taken'</script><!--",
            "Ωμέγα",
            "厨师",
        ],
    );

    let (_, events) = play(&cast);
    let marker = events
        .iter()
        .find(|event| event.2.starts_with("bell"))
        .unwrap();
    has(
        &marker.3,
        &[r"bell\u{7} escape\u{1b}[2J", "A second line", "повар"],
    );

    has(
        &chart,
        &[
            "&lt;/script&gt;",
            "&lt;!-- &amp; _ %",
            "&lt;b&gt;a_b&amp;%.mc",
            "厨师",
        ],
    );
    assert!(!chart.contains("<!--") && !chart.contains("]]>"));

    assert!(document.is_ascii() && !document.contains(r"\input"));
    assert_eq!(document.matches(r"\end{document}").count(), 1);
    has(
        &document,
        &[r"100\% of a\_b", r"$\Omega$", "e$_1$", "[U+4E2D]"],
    );
    has(&export(HOSTILE, "tex").1, &["no font", "中"]);
}

#[test]
fn recordings_with_no_steps_are_exported() {
    for (program, fact) in [
        ("p.1 -> q", "lockstep"),
        ("0", "finished"),
        ("p.(1 / 0) -> q", "fault"),
    ] {
        let recording = record(program, &["--max-steps", "0"]);
        FORMATS[..3]
            .iter()
            .for_each(|format| has(&export(&recording, format).0, &[fact]));
        has(&export(&recording, "tex").0, &["$C_{0} =$"]);
    }
}

#[test]
fn a_long_recording_keeps_its_notes_and_says_what_is_left_out() {
    let note = json!({"at": 0, "event": "note", "state": 800, "text": format!("Halfway {}", "x".repeat(5_000))});
    let recording = format!(
        "{}{note}\n",
        record("def X = p.1 -> q; X in X", &["--max-steps", "1500"])
    );
    for (format, warning, remark) in [
        ("html", "only 1000 of 1501 slides", "300 slides left out"),
        ("tex", "only 300 of 1501 states", "650 states left out"),
    ] {
        let (export, warnings) = export(&recording, format);
        has(&warnings, &[warning, "notes are cut"]);
        has(&export, &[remark, "Halfway"]);
    }
    let (cast, warnings) = export(&recording, "cast");
    has(&warnings, &["only 1000 of 1501 slides"]);
    assert!(
        play(&cast)
            .1
            .iter()
            .any(|event| event.2.starts_with("Halfway") && event.3.contains("300 slides left out"))
    );
    let (chart, warnings) = export(&recording, "svg");
    [chart, warnings]
        .iter()
        .for_each(|said| has(said, &["only the first 500 of 1500 steps"]));
}

#[test]
fn a_very_large_program_gets_fewer_slides() {
    let program = format!("// {}\ndef X = p.1 -> q; X in X", "x".repeat(700_000));
    let (page, warnings) = export(&record(&program, &["--max-steps", "100"]), "html");
    assert_eq!(slides(&page).len(), 50);
    has(&warnings, &["only 50 of 101 slides"]);
}

#[test]
fn of_many_processes_the_document_lists_those_that_moved() {
    let program: String = (0..29)
        .map(|at| format!("p{at}.1 -> p{};", at + 1))
        .collect();
    let recording = record(&program, &[]);
    let (document, warnings) = export(&recording, "tex");
    has(
        document.rsplit("% State").next().unwrap(),
        &[r"\textsf{p29} $\triangleright", "18 more processes"],
    );
    has(&warnings, &["cut short"]);
    assert_eq!(
        export(&recording, "svg")
            .0
            .matches(r#"class="lifeline"#)
            .count(),
        30
    );
}

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("talk.jsonl"), LECTURE).unwrap();
    folder
}

/// The exit status and the message.
fn call(folder: &TempDir, arguments: &str) -> (i32, String) {
    let done = chordbg()
        .current_dir(folder)
        .arg("export")
        .args(arguments.split(' '))
        .output()
        .unwrap();
    (done.status.code().unwrap(), text(&done.stderr))
}

fn read(folder: &TempDir, name: impl AsRef<Path>) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn the_format_follows_the_extension_unless_it_is_named() {
    let folder = folder();
    for (options, start) in [
        ("a.HTML", "<!DOCTYPE"),
        ("a.htm", "<!DOCTYPE"),
        ("a.Cast", "{"),
        ("a.svg", "<svg"),
        ("a.svg --to tex", "%"),
    ] {
        assert_eq!(call(&folder, &format!("talk.jsonl -o {options}")).0, 0);
        assert!(
            read(&folder, options.split(' ').next().unwrap()).starts_with(start),
            "{options}"
        );
    }
}

#[test]
fn a_refused_call_says_what_to_do_and_touches_nothing() {
    let folder = folder();
    let files = [
        ("good.html", "good"),
        ("other.jsonl", HOSTILE),
        ("a.mc", "p.1 -> q"),
        ("bad.jsonl", &format!("{LECTURE}?\n")),
    ];
    files
        .iter()
        .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    for (arguments, exit, advice) in [
        ("talk.jsonl -o a.pdf", 2, "`.svg`"),
        ("talk.jsonl -o -", 2, "--to html"),
        ("talk.jsonl -o talk.jsonl --to html --force", 2, "own input"),
        ("talk.jsonl -o other.jsonl --to html", 2, "--force"),
        (
            "talk.jsonl -o nowhere/a.html",
            2,
            "cannot write nowhere/a.html",
        ),
        ("talk.jsonl -o . --to html", 2, "cannot write ."),
        ("a.mc -o good.html --steps nobody", 2, "nobody"),
        ("bad.jsonl -o good.html", 1, "bad.jsonl:23"),
    ] {
        let (status, message) = call(&folder, arguments);
        assert_eq!(status, exit, "{arguments}: {message}");
        has(&message, &[advice]);
    }
    files
        .iter()
        .for_each(|(name, text)| assert_eq!(read(&folder, name), *text));
    assert_eq!(
        (
            read(&folder, "talk.jsonl").as_str(),
            fs::read_dir(&folder).unwrap().count()
        ),
        (LECTURE, 5)
    );

    assert_eq!(
        call(&folder, "talk.jsonl -o other.jsonl --to html --force").0,
        0
    );
    has(
        &read(&folder, "other.jsonl"),
        &["<title>talk.jsonl</title>"],
    );
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file() {
    let folder = folder();
    fs::write(folder.path().join("a.html"), "good").unwrap();
    let limited = r#"trap '' XFSZ; ulimit -f 4; exec "$0" export talk.jsonl -o a.html"#;
    Command::new("sh")
        .current_dir(&folder)
        .args(["-c", limited, env!("CARGO_BIN_EXE_chordbg")])
        .assert()
        .code(2);
    assert_eq!(
        (
            read(&folder, "a.html").as_str(),
            fs::read_dir(&folder).unwrap().count()
        ),
        ("good", 2)
    );
}

#[cfg(unix)]
#[test]
fn an_export_has_the_permissions_of_any_file_and_keeps_a_link() {
    let folder = folder();
    let at = |name| folder.path().join(name);
    assert_eq!(call(&folder, "talk.jsonl -o a.html").0, 0);
    assert_eq!(
        fs::metadata(at("a.html")).unwrap().permissions(),
        fs::metadata(at("talk.jsonl")).unwrap().permissions()
    );
    std::os::unix::fs::symlink("a.html", at("link.svg")).unwrap();
    assert_eq!(call(&folder, "talk.jsonl -o link.svg").0, 0);
    assert!(at("link.svg").is_symlink() && read(&folder, "a.html").starts_with("<svg"));
}

fn export_with(input: &str, options: &str) -> String {
    let mut command = chordbg();
    command
        .args(["export", "-", "-o", "-"])
        .args(options.split(' '))
        .write_stdin(input);
    text(&command.assert().success().get_output().stdout)
}

#[test]
fn a_private_note_is_in_no_export_and_the_page_has_what_a_slide_keeps() {
    let lecture = include_str!("fixtures/version-2.jsonl");
    assert!(lecture.contains("Slow down"));
    for format in FORMATS {
        assert!(!export(lecture, format).0.contains("Slow down"), "{format}");
    }
    let page = export(lecture, "html").0;
    assert!(page.contains("The book goes back.") && page.contains("In the choreography"));
}

#[test]
fn a_program_is_run_first_and_a_part_of_it_can_be_picked() {
    let program = "ann.1 -> bob; cyd.2 -> dan";
    let count =
        |options: &str| slides(&export_with(program, &format!("--to html {options}"))).len();
    assert_eq!(
        [
            count("--seed 1"),
            count("--steps ann,bob"),
            count("--slides 2-4")
        ],
        [5, 3, 3]
    );
    let chart = export_with(program, "--to svg --process cyd --process dan");
    assert!(chart.contains("cyd") && !chart.contains(">ann<"), "{chart}");
}

#[test]
fn lists_and_empty_messages_are_in_every_export() {
    for format in FORMATS {
        let exported = export_with(
            "p.[41, [42]] -> q.xs; q -> p; assert q.(xs[0] == 41)",
            &format!("--to {format}"),
        );
        assert!(
            exported.contains("42") && exported.contains("assert"),
            "{format}"
        );
    }
}

#[test]
fn several_recordings_are_one_lecture() {
    let folder = folder();
    fs::write(folder.path().join("more.jsonl"), VERSION_3).unwrap();
    let both = |options: &str| call(&folder, &format!("talk.jsonl more.jsonl {options}"));
    let alone = slides(&export(VERSION_3, "html").0);
    assert_eq!(both("-o a.html").0, 0);
    let all = slides(&read(&folder, "a.html"));
    assert_eq!(all.len(), 18 + alone.len());
    assert_eq!(all[18], "19 title\nOne of each");

    assert_eq!(both("-o a.html --slides 18-20 --process cook").0, 0);
    let some = slides(&read(&folder, "a.html"));
    assert_eq!((some.len(), &some[1]), (3, &all[18]));

    assert_eq!(both("-o a.cast").0, 0);
    let (_, events) = play(&read(&folder, "a.cast"));
    let title = events
        .iter()
        .find(|event| event.2 == "One of each")
        .unwrap();
    has(&title.3, &["One of each", &format!("19/{}", all.len())]);
    has(&events.last().unwrap().3, &["more.jsonl"]);

    assert_eq!(both("-o a.tex").0, 0);
    let document = read(&folder, "a.tex");
    assert_eq!(document.matches(r"\section*").count(), 2);
    has(&document, &["The guest runs ahead", "One of each"]);

    for (options, advice) in [
        ("-o a.svg", "a chart is of one run"),
        ("-o more.jsonl --to html --force", "own input"),
        (
            "-o a.html --slides 99",
            &format!("the last is {}", all.len()),
        ),
    ] {
        let (status, message) = both(options);
        assert_eq!(status, 2);
        has(&message, &[advice]);
    }
}

#[test]
fn a_hidden_slide_and_its_note_are_in_no_export() {
    has(VERSION_3, &["Not today", "A spare title"]);
    for format in FORMATS {
        let exported = export(VERSION_3, format).0;
        for words in ["Not today", "A spare title", "switch to overtake"] {
            assert!(!exported.contains(words), "{format}: {words}");
        }
    }
}

#[test]
fn a_kept_derivation_is_exported_with_the_reason_why_lockstep_is_broken() {
    let run = record(
        "p.1 -> q; p.2 -> r",
        &["--semantics", "overtake", "--steps", "r"],
    );
    let keep = |r: &str| format!("{run}{}\n", json!({"at": 0, "event": "keep", "why": r}));
    let wanted = ["In the choreography", "lockstep is broken"];
    has(&slides(&export(&keep("q"), "html").0)[1], &wanted);
    has(
        &play(&export(&keep("q"), "cast").0).1.last().unwrap().3,
        &wanted,
    );
    has(&export(&keep("q"), "tex").0, &wanted);
    has(
        &export(&keep("r"), "tex").0,
        &["has no step", "nothing left to do"],
    );
}

#[test]
fn the_chart_of_a_deadlock_draws_who_waits_for_whom() {
    let waits = |program| {
        let chart = export_with(program, "--to svg --semantics sync");
        chart.matches(r#"<g class="waits"#).count()
    };
    assert_eq!(waits(include_str!("../samples/ring.sp")), 3);
    assert_eq!(waits("p |> q!1 | q |> p?; p?"), 1);
    assert_eq!(waits("p.1 -> q"), 0);
}
