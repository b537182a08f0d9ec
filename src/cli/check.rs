//! `chordbg check`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::files;
use crate::base::{count, visible};
use crate::recording;
use crate::run::Program;
use crate::syntax::Severity;

#[derive(Args)]
pub struct Check {
    /// Choreographies, networks or recordings; `-` is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        let exits = self
            .files
            .iter()
            .map(|path| check(path).unwrap_or_else(|error| Exit::report(&error)));
        Ok(exits.max().unwrap_or(Exit::Clean))
    }
}

fn check(path: &Path) -> Result<Exit> {
    let (name, bytes) = (files::name(path), files::read(path)?);
    let summary = if recording::is_recording(&bytes) {
        let recording = files::recording(path, &bytes)?;
        format!(
            "a recording of {}",
            count(recording.history.script().len(), "slide")
        )
    } else {
        let program = Program::load(files::decode(path, &bytes)?.into())?;
        if exit::complain(&program, Severity::Note) != Exit::Clean {
            return Ok(Exit::ProgramAtFault);
        }
        let processes = count(program.processes.len(), "process");
        match program.choreography {
            Some(_) => format!("a choreography that projects to {processes}"),
            None => format!("a network of {processes}"),
        }
    };
    writeln!(io::stdout(), "{}: ok, {summary}", visible(&name))?;
    Ok(Exit::Clean)
}
