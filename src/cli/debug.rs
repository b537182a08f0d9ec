//! `chordbg FILE`, `chordbg replay`, and the picker: the commands that open the screen.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::files;
use super::options::{ProgramOptions, RecordOptions, scheduled};
use super::output::{self, Disk};
use super::samples::SAMPLES;
use crate::base::visible;
use crate::history::History;
use crate::print::Notation;
use crate::recording::is_recording;
use crate::run::{Rejected, Schedule, Setup};
use crate::syntax::{Diagnostic, Source};
use crate::tui::{App, Ending, Files, Recorder, Terminal};
use crate::view::Theme;

#[derive(Args)]
pub struct Look {
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
}

impl Look {
    fn open(&self) -> Result<Terminal> {
        Terminal::open(!self.no_mouse).context("cannot use the terminal")
    }

    fn theme(&self) -> Theme {
        Theme {
            notation: if self.ascii {
                Notation::Ascii
            } else {
                Notation::Unicode
            },
            colour: exit::wants_colour(),
        }
    }
}

#[derive(Args)]
pub struct Debug {
    /// A choreography, a network or a recording; without one, pick a sample
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    program: ProgramOptions,
    /// Take these steps first, such as "p q*3 r:else"
    #[arg(long)]
    steps: Option<Schedule>,
    #[command(flatten)]
    record: RecordOptions,
    #[command(flatten)]
    look: Look,
}

impl Debug {
    pub fn run(self) -> Result<Exit> {
        let Some(path) = &self.file else {
            return self.pick();
        };
        let bytes = files::read(path)?;
        if is_recording(&bytes) {
            self.no_options("a recording holds its own program and steps")?;
            return present(vec![(path, bytes)], &self.look);
        }
        let first = self.program.start_from(files::decode(path, &bytes)?)?;
        let history = scheduled(first, self.steps.as_ref())?;
        let records_to_output = self
            .record
            .record
            .as_deref()
            .is_some_and(output::is_standard);
        if records_to_output {
            need_terminal_beside_recording()?;
        } else {
            need_terminal("`chordbg run FILE` steps a program without one")?;
        }
        let inputs = self.program.inputs(path);
        let recorder = match self.record.output(&inputs)? {
            Some(output) => Some(Recorder::new(output.name(), Box::new(output.stream()?))),
            None => None,
        };

        let mut paths = Vec::new();
        for input in inputs {
            if is_watchable(input) {
                paths.push(input.to_owned());
            }
        }
        let read = |old: &Setup| self.setup_again(path, old);
        let files = (!paths.is_empty()).then_some(Files { paths, read: &read });
        let app = App::new(history, self.look.theme());
        let ending = self
            .look
            .open()?
            .debug(app, &Disk, Vec::from_iter(recorder), files);
        Ok(finish(ending, |_| !records_to_output))
    }

    fn setup_again(&self, path: &Path, old: &Setup) -> Result<Setup, Rejected> {
        let program = read_again(path, &old.program)?;
        let against = match (&self.program.against, &old.against) {
            (Some(path), Some(old)) => Some(read_again(path, old)?),
            _ => None,
        };
        Ok(Setup {
            program,
            against,
            ..old.clone()
        })
    }

    fn no_options(&self, why: &str) -> Result<(), Diagnostic> {
        let given = [
            ("--steps", self.steps.is_some()),
            ("--record", self.record.record.is_some()),
        ];
        self.program.refuse_any(&given, why)
    }

    fn pick(&self) -> Result<Exit> {
        self.no_options("`chordbg samples NAME > NAME` writes a sample to a file")?;
        need_terminal("`chordbg --help` lists the commands, and `chordbg samples` the samples")?;
        let mut terminal = self.look.open()?;
        let ending = match terminal.pick(SAMPLES, self.look.theme()) {
            Ok((sample, state)) => {
                let mut app = App::new(History::new(state), self.look.theme());
                app.scene.tell(sample.advice());
                terminal.debug(app, &Disk, Vec::new(), None)
            }
            Err(ending) => {
                drop(terminal);
                ending
            }
        };
        Ok(finish(ending, |_| true))
    }
}

#[derive(Args)]
pub struct Replay {
    /// Files made with --record or Ctrl-s; several are one lecture
    #[arg(required = true, value_name = "RECORDING", value_hint = ValueHint::FilePath)]
    recordings: Vec<PathBuf>,
    #[command(flatten)]
    look: Look,
}

impl Replay {
    pub fn run(self) -> Result<Exit> {
        let mut read = Vec::new();
        for path in &self.recordings {
            read.push((path.as_path(), files::read(path)?));
        }
        present(read, &self.look)
    }
}

fn present(read: Vec<(&Path, Vec<u8>)>, look: &Look) -> Result<Exit> {
    let mut lecture = Vec::new();
    let mut recorders = Vec::new();
    let mut warnings = Vec::new();
    let mut given = Vec::new();
    for (path, bytes) in read {
        let recording = files::recording(path, &bytes)?;
        let history = recording.history;
        recorders.push(Recorder::annotating(path, &history, recording.lines, bytes));
        lecture.push((files::name(path), history));
        warnings.extend(recording.warnings);
        given.push(path.display().to_string());
    }
    need_terminal("`chordbg export` turns a recording into a page without one")?;
    let mut app = App::presenting(lecture, look.theme());
    if let Some(warning) = warnings.first() {
        app.scene.tell(format!("Warning: {}.", warning.title));
    }
    let ending = look.open()?.debug(app, &Disk, recorders, None);
    Ok(finish(ending, |name| !given.contains(name)))
}

/// Whether a file can be read again when it changes. Standard input and pipes cannot.
fn is_watchable(path: &Path) -> bool {
    !files::is_standard_input(path) && path.is_file()
}

fn read_again(path: &Path, old: &Source) -> Result<Source, Rejected> {
    if files::is_standard_input(path) || (path.exists() && !is_watchable(path)) {
        return Ok(old.clone());
    }
    let bytes = files::read(path).map_err(|error| Diagnostic::usage(format!("{error:#}")))?;
    files::decode(path, &bytes)
}

fn need_terminal(instead: &str) -> Result<(), Diagnostic> {
    match Terminal::obstacle(io::stdout(), "standard output") {
        Some(why) => Err(no_terminal(why).help(instead)),
        None => Ok(()),
    }
}

/// With `--record -`, the debugger is shown on standard error.
fn need_terminal_beside_recording() -> Result<(), Diagnostic> {
    if io::stdout().is_terminal() {
        let clash = Diagnostic::usage("`--record -` would write over the debugger's screen");
        return Err(
            clash.help("send standard output elsewhere, as with `> talk.jsonl`, or name a file")
        );
    }
    match Terminal::obstacle(io::stderr(), "standard error") {
        Some(why) => {
            Err(no_terminal(why).help("`chordbg run FILE --record -` records without one"))
        }
        None => Ok(()),
    }
}

fn no_terminal(why: String) -> Diagnostic {
    Diagnostic::usage("the debugger needs a terminal").note(why)
}

/// Tells the user where the recordings are, or why one is incomplete. This has to wait until the terminal is restored.
fn finish(ending: Ending, is_news: impl Fn(&String) -> bool) -> Exit {
    for name in ending.files.iter().filter(|name| is_news(name)) {
        exit::say(&format!("The recording is in {}.", visible(name)));
    }
    let exit = match ending.failure {
        Some(why) => {
            Exit::report(&Diagnostic::usage(format!("the recording is not complete: {why}")).into())
        }
        None => Exit::Clean,
    };
    if let Some(status) = ending.status {
        std::process::exit(status);
    }
    exit
}
