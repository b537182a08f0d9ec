//! The options that several commands share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::files;
use super::output::{self, Output, Replaces};
use crate::explain::scheduled_step;
use crate::history::History;
use crate::recording;
use crate::run::{Program, Schedule, Semantics, Setup, State};
use crate::syntax::{Diagnostic, Source};
use crate::value::Step;

/// How to run a program.
#[derive(Args, Default)]
pub struct ProgramOptions {
    /// aMC and aSP, MC and SP, or the older rule that lets sends overtake [default: async]
    #[arg(long, value_name = "NAME", value_parser = semantics())]
    pub semantics: Option<Semantics>,
    /// Give a variable its first value, or a constant another: n=e; may be repeated
    #[arg(long = "set", value_name = "p.x=e")]
    pub settings: Vec<String>,
    /// Put a hand-written network in the place of the projection
    #[arg(long, value_name = "NETWORK", value_hint = ValueHint::FilePath)]
    pub against: Option<PathBuf>,
    /// The protocol of a Scribble file to run [default: the first]
    #[arg(long, value_name = "NAME")]
    pub protocol: Option<String>,
}

fn semantics() -> impl TypedValueParser<Value = Semantics> {
    PossibleValuesParser::new(Semantics::ALL.map(Semantics::name))
        .map(|name| Semantics::named(&name).unwrap_or_default())
}

impl ProgramOptions {
    pub fn start(&self, file: &Path) -> Result<State> {
        self.check_inputs(file)?;
        self.start_from(files::source(file)?)
    }

    pub fn check_inputs(&self, file: &Path) -> Result<(), Diagnostic> {
        if files::is_standard_input(file)
            && self
                .against
                .as_deref()
                .is_some_and(files::is_standard_input)
        {
            return Err(Diagnostic::usage(
                "standard input can be only one of the two files",
            ));
        }
        Ok(())
    }

    pub fn start_from(&self, program: Source) -> Result<State> {
        Ok(self
            .load(program)?
            .start(self.semantics.unwrap_or_default())?)
    }

    pub fn load(&self, program: Source) -> Result<Rc<Program>> {
        let against = self.against.as_deref().map(files::source).transpose()?;
        let settings = self.settings.clone();
        Ok(Program::load(Setup {
            program,
            against,
            settings,
            protocol: self.protocol.clone(),
        })?)
    }

    /// Refuses these options, and the flags in `others` that were given, where there is no program to apply them to.
    pub fn refuse_any(&self, others: &[(&str, bool)], why: &str) -> Result<(), Diagnostic> {
        let own = [
            ("--semantics", self.semantics.is_some()),
            ("--set", !self.settings.is_empty()),
            ("--against", self.against.is_some()),
            ("--protocol", self.protocol.is_some()),
        ];
        match own.iter().chain(others).find(|(_, is_given)| *is_given) {
            Some((flag, _)) => {
                Err(Diagnostic::usage(format!("`{flag}` needs a program's file")).note(why))
            }
            None => Ok(()),
        }
    }

    pub fn inputs<'a>(&'a self, file: &'a Path) -> Vec<&'a Path> {
        [file].into_iter().chain(self.against.as_deref()).collect()
    }
}

/// A history with the steps of `--steps` taken.
pub fn scheduled(first: State, steps: Option<&Schedule>) -> Result<History> {
    let mut history = History::new(first);
    for wanted in steps.cloned().unwrap_or_default().moves(history.state())? {
        history.fire(&scheduled_step(history.state(), wanted)?);
    }
    Ok(history)
}

#[derive(Args, Default)]
pub struct RecordOptions {
    /// Write a recording, for `replay` and `export`; `-` is standard output
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub record: Option<PathBuf>,
    /// Replace an output file that exists
    #[arg(long)]
    pub force: bool,
}

impl RecordOptions {
    pub fn replaces(&self) -> Replaces {
        Replaces::Nothing.or_forced(self.force)
    }

    /// Where the recording goes, if one was asked for.
    pub fn output(&self, inputs: &[&Path]) -> Result<Option<Output>> {
        let Some(path) = &self.record else {
            return Ok(None);
        };
        Ok(Some(Output::new(path, inputs, self.replaces())?))
    }

    /// Where the command prints its report. That is standard error if `--record -` has taken standard output.
    pub fn report(&self, json: bool) -> Result<impl Write + use<>> {
        output::report(&[("--record", self.record.as_deref())], json)
    }

    /// Starts to record a run that only goes forwards, if `--record` was given.
    pub fn begin(&self, first: &State, inputs: &[&Path]) -> Result<Option<StepRecorder>> {
        let Some(output) = self.output(inputs)? else {
            return Ok(None);
        };
        let stream = Box::new(output.stream()?);
        let mut recorder = StepRecorder { output, stream };
        recorder.write(&recording::header_line(first))?;
        Ok(Some(recorder))
    }
}

/// Writes each step as it is taken, without a buffer. So if the process is killed, every step that was printed is
/// recorded.
pub struct StepRecorder {
    output: Output,
    stream: Box<dyn Write>,
}

impl StepRecorder {
    pub fn step(&mut self, step: &Step) -> Result<()> {
        self.write(&recording::step_line(step))
    }

    fn write(&mut self, line: &str) -> Result<()> {
        let written = self.stream.write_all(line.as_bytes());
        written.with_context(|| self.output.cannot_write())
    }
}
