//! `chordbg FILE`, `chordbg replay`, and the picker: the commands that open the screen.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::files;
use super::options::{ProgramOptions, RecordOptions};
use super::samples::SAMPLES;
use crate::base::visible;
use crate::history::History;
use crate::print::Notation;
use crate::recording::{self, is_recording};
use crate::run::{Rejected, Schedule, Setup};
use crate::syntax::{Diagnostic, Source};
use crate::tui::{App, Ending, Files, Recorder, Saving, Terminal};
use crate::view::Theme;

#[derive(Args)]
pub struct Look {
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
}

impl Look {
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
    file: Option<PathBuf>,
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
            return present(path, bytes, &self.look);
        }
        let mut history = History::new(self.program.start_from(files::decode(path, &bytes)?)?);
        for wanted in self
            .steps
            .clone()
            .unwrap_or_default()
            .moves(history.state())?
        {
            history.fire(&crate::explain::scheduled_step(history.state(), wanted)?);
        }
        need_terminal("`chordbg run FILE` steps a program without one")?;
        let inputs = self.program.inputs(path);
        let create = |out: &PathBuf| {
            files::create(out, &inputs, self.record.replaces()).map(|file| Recorder::new(out, file))
        };
        let recorder = self.record.record.as_ref().map(create).transpose()?;

        let read = |old: &Setup| {
            let against = self
                .program
                .against
                .as_deref()
                .zip(old.against.as_ref())
                .map(|(path, old)| read_again(path, old));
            Ok(Setup {
                program: read_again(path, &old.program)?,
                against: against.transpose()?,
                settings: old.settings.clone(),
            })
        };
        let paths: Vec<_> = inputs
            .into_iter()
            .filter(|input| is_watchable(input))
            .map(Path::to_owned)
            .collect();
        let files = (!paths.is_empty()).then_some(Files { paths, read: &read });
        let app = App::new(history, self.look.theme());
        Ok(finish(open()?.debug(app, recorder, files), true))
    }

    fn no_options(&self, why: &str) -> Result<(), Diagnostic> {
        let ProgramOptions {
            semantics,
            settings,
            against,
        } = &self.program;
        let given = [
            ("--semantics", semantics.is_some()),
            ("--set", !settings.is_empty()),
            ("--against", against.is_some()),
            ("--steps", self.steps.is_some()),
            ("--record", self.record.record.is_some()),
        ];
        let first = given.into_iter().find(|(_, given)| *given);
        first.map_or(Ok(()), |(flag, _)| {
            Err(Diagnostic::usage(format!("`{flag}` needs a program's file")).note(why))
        })
    }

    fn pick(&self) -> Result<Exit> {
        self.no_options("`chordbg samples NAME > NAME` writes a sample to a file")?;
        need_terminal("`chordbg --help` lists the commands, and `chordbg samples` the samples")?;
        let mut terminal = open()?;
        let ending = match terminal.pick(SAMPLES, self.look.theme()) {
            Ok((sample, state)) => {
                let mut app = App::new(History::new(state), self.look.theme());
                app.tell(sample.advice());
                terminal.debug(app, None, None)
            }
            Err(ending) => {
                drop(terminal);
                ending
            }
        };
        Ok(finish(ending, true))
    }
}

#[derive(Args)]
pub struct Replay {
    /// A file made with --record or Ctrl-s
    #[arg(value_hint = ValueHint::FilePath)]
    recording: PathBuf,
    #[command(flatten)]
    look: Look,
}

impl Replay {
    pub fn run(self) -> Result<Exit> {
        present(&self.recording, files::read(&self.recording)?, &self.look)
    }
}

fn present(path: &Path, bytes: Vec<u8>, look: &Look) -> Result<Exit> {
    let recording = files::recording(path, &bytes)?;
    need_terminal("`chordbg export` turns a recording into a page without one")?;
    let recording::Recording {
        history,
        torn,
        lines,
    } = recording;
    let recorder = Recorder::annotating(path, &history, lines, bytes);
    let mut app = App::presenting(&files::name(path), history, look.theme());
    torn.into_iter()
        .for_each(|warning| app.tell(format!("Warning: {}.", warning.title)));
    let ending = open()?.debug(app, Some(recorder), None);
    let elsewhere = ending.saving != Saving::To(path.display().to_string());
    Ok(finish(ending, elsewhere))
}

/// A pipe cannot be read twice.
fn is_watchable(path: &Path) -> bool {
    !files::is_standard_input(path) && path.is_file()
}

fn read_again(path: &Path, old: &Source) -> Result<Source, Rejected> {
    if files::is_standard_input(path) || (path.exists() && !is_watchable(path)) {
        return Ok(old.clone());
    }
    files::decode(
        path,
        &files::read(path).map_err(|error| Diagnostic::usage(format!("{error:#}")))?,
    )
}

fn need_terminal(instead: &str) -> Result<(), Diagnostic> {
    if Terminal::is_available() {
        Ok(())
    } else {
        Err(Diagnostic::usage("the debugger needs a terminal").help(instead))
    }
}

fn open() -> Result<Terminal> {
    Terminal::open().context("cannot use the terminal")
}

/// Says what became of the recording, now that the terminal is restored.
fn finish(ending: Ending, name_the_file: bool) -> Exit {
    let exit = match ending.saving {
        Saving::To(name) if name_the_file => {
            exit::say(&format!("The recording is in {}.", visible(&name)));
            Exit::Clean
        }
        Saving::Failed(why) => {
            Exit::report(&Diagnostic::usage(format!("the recording is not complete: {why}")).into())
        }
        _ => Exit::Clean,
    };
    ending
        .signalled
        .map_or(exit, |status| std::process::exit(status))
}
