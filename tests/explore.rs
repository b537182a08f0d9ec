//! `chordbg explore`, as a user calls it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use insta::assert_snapshot;
use serde_json::{Value, json};
use tempfile::TempDir;

const CHORDBG: &str = env!("CARGO_BIN_EXE_chordbg");
const EXAMPLE_1: &str = "p.e -> q; p.e' -> r";
const CHOICE: &str = "p |> if g then q+L; q? else q+R | q |> p&{ L: p?, R: 0 }";
const COUNTER: &str = "init p.n = 0; def X = p.n := n + 1; X in X";

struct Folder(TempDir);

struct Outcome {
    exit: i32,
    out: String,
    err: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            exit: output.status.code().unwrap(),
            out,
            err,
        }
    }
}

impl Outcome {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn transcript(&self) -> String {
        format!(
            "{}--- standard error\n{}--- exit {}",
            self.out, self.err, self.exit
        )
    }
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn call(&self, words: &[&str]) -> Outcome {
        Command::new(CHORDBG)
            .args(words)
            .current_dir(self.path())
            .output()
            .unwrap()
            .into()
    }

    fn explore(&self, line: &str) -> Outcome {
        self.call(
            &["explore"]
                .into_iter()
                .chain(line.split(' '))
                .collect::<Vec<_>>(),
        )
    }
}

#[test]
fn the_json_has_exactly_the_documented_fields() {
    let outcome = Folder::with(&[("a.mc", EXAMPLE_1)]).explore("a.mc --json");
    let expected = concat!(
        r#"{"states":7,"transitions":8,"complete":true,"bounded":false,"projects":true,"#,
        r#""verdicts":{"deadlock_free":true,"orphan_free":true,"fault_free":true,"starvation_free":true,"#,
        r#""ensured":null,"lockstep":true,"diamond":true,"sync_equivalent":true},"#,
        r#""counterexample":null,"outcomes":[{"status":"finished","memory":{"p":{},"q":{"*":"e"},"r":{"*":"e'"}}}]}"#,
    );
    assert_eq!(
        (outcome.exit, outcome.out.trim_end(), outcome.err.as_str()),
        (0, expected, "")
    );
}

#[test]
fn the_json_gives_the_shortest_counterexample() {
    let outcome = Folder::with(&[("a.sp", CHOICE)]).explore("a.sp --json");
    let reason = "deadlock: p waits for a value from q; q waits for a value from p: a cycle";
    assert_eq!(
        (outcome.exit, &outcome.json()["counterexample"]),
        (
            1,
            &json!({"steps": "p:then p q", "reason": reason, "set": ["p.g=true"]})
        )
    );
}

#[test]
fn reports() {
    let folder = Folder::with(&[
        ("choice.sp", CHOICE),
        ("flood.mc", "def X = p.1 -> q; X in X"),
        ("counter.mc", COUNTER),
        (
            "both_ways.sp",
            "p |> if g then { if g then 0 else q!1 } | q |> 0",
        ),
        ("many.mc", "if p.a then p.a := 1; if p.b then p.b := 1"),
        ("wrong.mc", "p.1 -> q; q.2 -> p"),
        ("wrong.sp", "p |> q!1; q? | q |> p?; p!3"),
    ]);
    for (name, line) in [
        ("deadlock", "choice.sp"),
        ("bounded", "flood.mc --queue-bound 2"),
        ("limit", "counter.mc --max-states 1000"),
        ("both_ways", "both_ways.sp"),
        ("outcomes", "many.mc"),
        ("against", "wrong.mc --against wrong.sp"),
    ] {
        assert_snapshot!(name, folder.explore(line).transcript());
    }
}

#[test]
fn a_limit_gives_no_verdict() {
    let outcome = Folder::with(&[("a.mc", COUNTER)]).explore("a.mc --max-states 50 --json");
    let summary = outcome.json();
    assert_eq!(
        (outcome.exit, &summary["states"], &summary["complete"]),
        (3, &json!(50), &json!(false))
    );
    assert!(
        summary["verdicts"]
            .as_object()
            .unwrap()
            .values()
            .all(Value::is_null)
    );
}

#[test]
fn a_choreography_that_cannot_be_projected_is_explored_alone() {
    let outcome = Folder::with(&[("a.mc", "if p.g then q.1 -> r else 0")]).explore("a.mc --json");
    let summary = outcome.json();
    assert_eq!(
        (outcome.exit, &summary["states"], &summary["counterexample"]),
        (1, &json!(5), &Value::Null)
    );
    assert_eq!(
        (
            &summary["verdicts"]["lockstep"],
            &summary["verdicts"]["diamond"]
        ),
        (&Value::Null, &json!(true))
    );
    assert!(outcome.err.contains("error"), "{}", outcome.err);
}

/// `run` takes the debugger's options, and needs no terminal.
#[cfg(unix)]
#[test]
fn the_printed_command_survives_the_shell_and_leads_to_the_failure() {
    let (choreography, network) = ("-it's $a `b`.mc", "two\nlines.sp");
    let folder = Folder::with(&[
        (
            choreography,
            "if p'.g then { p'.s -> q; q.1 -> p' } else { p'.s -> q; q.1 -> p' }",
        ),
        (
            network,
            "p' |> if g then { q!s; q? } else { q!s; q? } | q |> p'?; p'!2",
        ),
    ]);
    let setting = r#"p'.s="a \"b\" $HOME!""#;
    let report = folder.call(&[
        "explore",
        "--semantics",
        "sync",
        "--set",
        setting,
        "--against",
        network,
        "--",
        choreography,
    ]);
    let (_, arguments) = report
        .out
        .trim_end()
        .rsplit_once("open it with: chordbg ")
        .expect(&report.err);
    let script = format!("\"$0\" run --json --quiet {arguments}");
    let run = Command::new("bash")
        .args(["-c", &script, CHORDBG])
        .current_dir(folder.path())
        .output()
        .unwrap();
    let last = Outcome::from(run).json();
    assert_eq!(
        (&last["step"], &last["lockstep"]),
        (&json!(2), &json!(false))
    );
    assert_eq!(last["memory"]["q"]["*"], r#""a \"b\" $HOME!""#);
}

#[test]
fn the_recording_is_the_one_that_run_makes_of_the_same_steps() {
    let folder = Folder::with(&[("a.sp", CHOICE), ("fine.mc", EXAMPLE_1)]);
    assert_eq!(folder.explore("a.sp --record found").exit, 1);
    assert_eq!(
        folder
            .call(&[
                "run",
                "a.sp",
                "--set",
                "p.g=true",
                "--steps",
                "p:then p q",
                "--record",
                "run"
            ])
            .exit,
        1
    );
    assert_eq!(folder.read("found"), folder.read("run"));

    let fine = folder.explore("fine.mc --record found --force");
    assert!(
        fine.exit == 0 && fine.err.contains("no counterexample"),
        "{}",
        fine.err
    );
    assert_eq!(folder.read("found"), folder.read("run"));
}

#[test]
fn a_bad_output_is_refused_before_the_search() {
    let folder = Folder::with(&[("a.sp", CHOICE)]);
    folder.explore("a.sp --record kept");
    let recording = folder.read("kept");
    for (options, said) in [
        ("--dot a.sp --force", "own input"),
        ("--record a.sp --force", "own input"),
        ("--record kept", "--force"),
        ("--dot kept", "--force"),
        ("--dot same --record ./same", "both"),
        ("--dot missing/a.dot", "folder does not exist"),
        ("--record .", "is a folder"),
        ("--max-states 0", "--max-states"),
    ] {
        let outcome = folder.explore(&format!("a.sp {options}"));
        assert!(
            outcome.exit == 2 && outcome.out.is_empty() && outcome.err.contains(said),
            "{options}: {}",
            outcome.err
        );
    }
    assert_eq!(
        (folder.read("a.sp"), folder.read("kept")),
        (CHOICE.to_owned(), recording)
    );
}

#[test]
fn graphs() {
    let folder = Folder::with(&[
        ("example1.mc", EXAMPLE_1),
        ("choice.sp", CHOICE),
        ("flood.mc", "def X = p.1 -> q; X in X"),
    ]);
    for (name, line) in [
        ("dot_example1", "example1.mc"),
        ("dot_deadlock", "choice.sp"),
        ("dot_cut_short", "flood.mc --queue-bound 1 --max-states 3"),
    ] {
        folder.explore(&format!("{line} --dot out.dot"));
        assert_snapshot!(name, folder.read("out.dot"));
    }
}

#[test]
fn text_in_a_graph_stays_text() {
    let folder = Folder::with(&[("a.mc", r#"p."\"]; \\N &lt; <b>\n" -> q"#)]);
    assert_eq!(folder.explore("a.mc --dot out.dot").exit, 0);
    let graph = folder.read("out.dot");
    assert!(
        graph.contains(r#"[label=" p!\"\\\"]; \\\\N &amp;lt; <b>\\n\" ", "#),
        "{graph}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_progress_and_ctrl_c_reports_what_is_known() {
    use std::io::{Read, Write};

    let folder = Folder::with(&[("a.mc", COUNTER)]);
    let terminal = portable_pty::native_pty_system()
        .openpty(portable_pty::PtySize::default())
        .unwrap();
    let mut command = portable_pty::CommandBuilder::new(CHORDBG);
    command.args(["explore", "a.mc"]);
    command.cwd(folder.path());
    command.env("TERM", "xterm");
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);

    let (mut screen, mut keys) = (
        terminal.master.try_clone_reader().unwrap(),
        terminal.master.take_writer().unwrap(),
    );
    let (mut shown, mut chunk, mut pressed) = (String::new(), [0; 4096], false);
    while let Ok(length @ 1..) = screen.read(&mut chunk) {
        shown += &String::from_utf8_lossy(&chunk[..length]);
        if !pressed && shown.contains("states (Ctrl-C") {
            keys.write_all(b"\x03").unwrap();
            pressed = true;
        }
    }
    assert_eq!(child.wait().unwrap().exit_code(), 3, "{shown}");
    assert!(
        shown.contains("transitions so far") && shown.contains("interrupted after"),
        "{shown}"
    );
}
