//! Runs the built binary in a scratch folder.
#![allow(dead_code, reason = "each test file uses a part")]

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_chordbg");

pub struct Outcome {
    /// `None` if a signal ended it, which is also how a hang ends.
    pub exit: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Outcome {
        assert_eq!(self.exit, Some(status), "{}", self.excerpt());
        self
    }

    /// Asserts that standard error holds some text.
    #[track_caller]
    pub fn says(self, text: &str) -> Outcome {
        assert!(
            self.stderr.contains(text),
            "no {text:?} in\n{}",
            self.excerpt()
        );
        self
    }

    /// Asserts that standard output holds some text.
    #[track_caller]
    pub fn prints(self, text: &str) -> Outcome {
        assert!(
            self.stdout.contains(text),
            "no {text:?} in\n{}",
            self.excerpt()
        );
        self
    }

    /// The lines of `run --json`.
    pub fn states(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).expect(line))
            .collect()
    }

    #[track_caller]
    pub fn last_state(&self) -> Value {
        self.states().pop().expect(&self.stderr)
    }

    /// A character in the output that would steer a terminal.
    pub fn raw_control(&self) -> Option<char> {
        let steers =
            |c: char| (c.is_control() && c != '\n') || ('\u{202a}'..='\u{202e}').contains(&c);
        self.stdout
            .chars()
            .chain(self.stderr.chars())
            .find(|&c| steers(c))
    }

    pub fn excerpt(&self) -> String {
        [&self.stderr, &self.stdout]
            .map(|text| text.chars().take(3000).collect::<String>())
            .join("\n")
    }
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        Folder::new().and(name, content)
    }

    pub fn and(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        self.feed(arguments, "")
    }

    /// Runs it with some standard input and, on Linux, within the 2 GB that the manual promises.
    pub fn feed(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Outcome {
        let mut command = assert_cmd::Command::new(if cfg!(target_os = "linux") {
            "sh"
        } else {
            BINARY
        });
        if cfg!(target_os = "linux") {
            command.args(["-c", "ulimit -v 2000000; exec \"$0\" \"$@\"", BINARY]);
        }
        command
            .args(arguments)
            .current_dir(self.0.path())
            .write_stdin(input)
            .timeout(Duration::from_secs(120));
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Outcome {
            exit: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// The names and bytes of the files in a folder of the repository, in order. A missing folder has none.
pub fn files_in(folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
        .into_iter()
        .flatten();
    let paths = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let mut files: Vec<_> = paths
        .map(|path| {
            (
                path.file_name().unwrap().to_str().unwrap().to_owned(),
                std::fs::read(&path).unwrap(),
            )
        })
        .collect();
    files.sort();
    files
}

/// The choreographies and networks among the samples.
pub fn sample_programs() -> Vec<(String, Vec<u8>)> {
    files_in("samples")
        .into_iter()
        .filter(|(name, _)| !name.ends_with(".jsonl"))
        .collect()
}

/// Checks each source, which must exit with this status and be told its own phrase.
pub fn transcript(file: &str, exit: i32, cases: &[(&str, &str)]) -> String {
    let entries = cases.iter().map(|(source, phrase)| {
        let outcome = Folder::with(file, source).run(&["check", file]);
        assert!(
            outcome.exit == Some(exit) && outcome.stderr.contains(phrase),
            "{source}\n{}",
            outcome.excerpt()
        );
        for inner_word in ["want_", "_word", "open_branch", "EOI", "Rule"] {
            assert!(!outcome.stderr.contains(inner_word), "{}", outcome.stderr);
        }
        assert!(
            outcome.stderr.contains("help: "),
            "no way forward in\n{}",
            outcome.stderr
        );
        format!("───── {file}\n{source}\n─────\n{}", outcome.stderr)
    });
    entries.collect::<Vec<_>>().join("\n")
}
