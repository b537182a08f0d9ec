//! Runs the examples in the README and in `docs/`. Each page gets a scratch folder with a copy of `samples/`.
//!
//! - A `console` block is run by the shell. In its output, a line `...` stands for any lines. Its commands
//!   exit with the statuses after its language, as in `console 0 1`, or else with 0.
//! - An `mc` or `sp` block is saved under the name after its language, or else must pass `check`.
//! - An `sh` block that starts the debugger is started, and a table of `Press` keys after it is played.
#![cfg(unix)]

#[allow(dead_code, reason = "the tests of the terminal use the rest")]
mod pty;

use std::fs;
use std::path::Path;
use std::process::Command;

use pty::{CHORDBG, Pty};
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Page {
    name: String,
    folder: TempDir,
    debugger: Option<Pty>,
    examples: usize,
}

fn with_path(command: &str) -> String {
    format!(
        "PATH='{}':$PATH; {command}",
        Path::new(CHORDBG).parent().unwrap().display()
    )
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => {
            actual
                .first()
                .is_some_and(|first| first.trim_end() == *line)
                && matches(rest, &actual[1..])
        }
    }
}

impl Page {
    fn shell(&self, command: &str) -> (Option<i32>, String) {
        let script = with_path(&format!("exec 2>&1; {command}"));
        let done = Command::new("sh")
            .args(["-c", &script])
            .current_dir(self.folder.path())
            .output()
            .unwrap();
        (done.status.code(), String::from_utf8(done.stdout).unwrap())
    }

    fn block(&mut self, info: &str, text: &str) {
        match info.split_once(' ').unwrap_or((info, "")) {
            ("console", statuses) => {
                let mut statuses = statuses.split_whitespace();
                for example in format!("\n{text}").split("\n$ ").skip(1) {
                    let lines: Vec<_> = example.lines().collect();
                    let (exit, output) = self.shell(lines[0]);
                    let expected = statuses.next().map_or(0, |status| status.parse().unwrap());
                    assert_eq!(
                        exit,
                        Some(expected),
                        "{}: `{}` prints\n{output}",
                        self.name,
                        lines[0]
                    );
                    let actual: Vec<_> = output.lines().collect();
                    assert!(
                        matches(&lines[1..], &actual),
                        "{}: `{}` prints\n{output}",
                        self.name,
                        lines[0]
                    );
                }
            }
            (language @ ("mc" | "sp"), "") => {
                fs::write(self.folder.path().join(format!("example.{language}")), text).unwrap();
                let (exit, output) = self.shell(&format!("chordbg check example.{language}"));
                assert!(
                    exit == Some(0) && !output.contains("warning"),
                    "{}: {output}",
                    self.name
                );
            }
            ("mc" | "sp", file) => fs::write(self.folder.path().join(file), text).unwrap(),
            ("sh", _) if text.starts_with("chordbg") => {
                for command in text.lines() {
                    self.debugger = Some(Pty::spawn(
                        self.folder.path(),
                        &["sh", "-c", &with_path(&format!("exec {command}"))],
                    ));
                    self.debugger.as_mut().unwrap().until(command, |screen| {
                        screen.alternate_screen() && screen.contents().contains(['─', '━'])
                    });
                }
            }
            _ => return,
        }
        self.examples += 1;
    }

    /// `| keys | what the screen says | remark |`, with the keys and the screen's words in backquotes.
    fn press(&mut self, row: &str) {
        let cells: Vec<_> = row.split(" | ").collect();
        let quoted = |cell| str::split(cell, '`').skip(1).step_by(2);
        let debugger = self
            .debugger
            .as_mut()
            .expect("a table of keys follows a command");
        for key in quoted(cells[0]) {
            let named = [
                ("Enter", "\r"),
                ("Up", "\x1b[A"),
                ("Down", "\x1b[B"),
                ("Right", "\x1b[C"),
                ("End", "\x1b[F"),
                ("Home", "\x1b[H"),
                ("PageDown", "\x1b[6~"),
                ("Ctrl-s", "\x13"),
            ];
            debugger.send(
                named
                    .iter()
                    .find(|(name, _)| *name == key)
                    .map_or(key, |(_, bytes)| bytes),
            );
        }
        quoted(cells[1]).for_each(|words| _ = debugger.expect(&words.replace("\\|", "|")));
    }
}

fn run(path: &Path) -> usize {
    let mut page = Page {
        name: path.display().to_string(),
        folder: TempDir::new().unwrap(),
        debugger: None,
        examples: 0,
    };
    assert_eq!(
        page.shell(&format!("cp -R '{ROOT}/samples' samples")).0,
        Some(0)
    );
    let text = fs::read_to_string(path).unwrap();
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        if let Some(info) = line.strip_prefix("```") {
            let block: String = lines
                .by_ref()
                .take_while(|line| *line != "```")
                .map(|line| format!("{line}\n"))
                .collect();
            page.block(info, &block);
        } else if line.starts_with("| Press |") {
            lines
                .by_ref()
                .skip(1)
                .take_while(|row| row.starts_with('|'))
                .for_each(|row| page.press(row));
        }
    }
    for link in text
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split([')', '#']).next())
        .filter(|link| !link.contains("://"))
    {
        assert!(
            path.with_file_name(link).exists() || link.is_empty(),
            "{}: no {link}",
            page.name
        );
    }
    page.examples
}

#[test]
fn the_examples_in_the_manual_work() {
    let docs = fs::read_dir(Path::new(ROOT).join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let examples: usize = pages
        .chain([Path::new(ROOT).join("README.md")])
        .map(|page| run(&page))
        .sum();
    assert!(examples > 30, "only {examples} examples were found");
}

#[test]
fn the_picture_in_the_readme_is_what_export_draws() {
    let arguments = [
        "export",
        "samples/three_party.jsonl",
        "-o",
        "-",
        "--to",
        "svg",
    ];
    let drawn = Command::new(CHORDBG)
        .args(arguments)
        .current_dir(ROOT)
        .output()
        .unwrap()
        .stdout;
    assert!(
        drawn == include_bytes!("../docs/three_party.svg"),
        "export docs/three_party.svg again"
    );
}
