//! Chooses the exit status, and prints messages on standard error.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};

use crate::base::count;
use crate::run::{Program, Rejected};
use crate::syntax::{Diagnostic, Severity, Source, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Clean = 0,
    ProgramAtFault = 1,
    CallAtFault = 2,
    LimitReached = 3,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

impl From<Severity> for Exit {
    fn from(severity: Severity) -> Exit {
        match severity {
            Severity::Note | Severity::Warning => Exit::Clean,
            Severity::Error => Exit::ProgramAtFault,
            Severity::Usage => Exit::CallAtFault,
            Severity::Limit => Exit::LimitReached,
        }
    }
}

/// A diagnostic that ends a command. It holds copies of its files, because `anyhow` needs an error that is `Send`.
#[derive(Debug, thiserror::Error)]
#[error("{}", diagnostic.title)]
pub struct Stop {
    diagnostic: Diagnostic,
    files: Vec<Source>,
}

impl Stop {
    pub fn cause(&self) -> (&Diagnostic, Sources) {
        (&self.diagnostic, Sources::new(self.files.clone()))
    }
}

impl From<Rejected> for Stop {
    fn from(rejected: Rejected) -> Stop {
        let files = rejected.sources.files().iter();
        Stop {
            diagnostic: *rejected.diagnostic,
            files: files.map(|file| file.source.clone()).collect(),
        }
    }
}

impl From<Rejected> for anyhow::Error {
    fn from(rejected: Rejected) -> anyhow::Error {
        Stop::from(rejected).into()
    }
}

impl From<Diagnostic> for anyhow::Error {
    fn from(diagnostic: Diagnostic) -> anyhow::Error {
        Rejected::from(diagnostic).into()
    }
}

impl Exit {
    /// Prints the error that ended a command. An error that is not a `Stop` comes from reading or writing a file.
    pub fn report(error: &anyhow::Error) -> Exit {
        if let Some(stop) = error.downcast_ref::<Stop>() {
            let (diagnostic, sources) = stop.cause();
            show(diagnostic, &sources);
            return diagnostic.severity.into();
        }
        let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
        if kind == Some(io::ErrorKind::BrokenPipe) {
            return Exit::Clean;
        }
        show(
            &Diagnostic::usage(format!("{error:#}")),
            &Sources::default(),
        );
        Exit::CallAtFault
    }
}

/// Whether the debugger's screen may use colour.
pub fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let mut width = 120;
    if io::stderr().is_terminal()
        && let Ok((columns @ 1.., _)) = crossterm::terminal::size()
    {
        width = columns.into();
    }
    let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    diagnostic.render(sources, width, colour)
}

/// Prints a line on standard error, in colours that a Windows console understands too. A failed write is ignored, since
/// there is nowhere left to report it.
pub fn say(message: &str) {
    let _ = writeln!(anstream::stderr(), "{message}");
}

pub fn show(diagnostic: &Diagnostic, sources: &Sources) {
    say(&render(diagnostic, sources));
}

/// Prints the warnings whose severity is at least `least`, and then why the program is ill-formed or does not project.
pub fn complain(program: &Program, least: Severity) -> Exit {
    for warning in &program.warnings {
        if warning.severity >= least {
            show(warning, &program.sources);
        }
    }
    let mut errors = crate::explain::projection_errors(program);
    errors.splice(0..0, program.ill_formed.clone());
    show_projection_errors(&errors, &program.sources)
}

pub fn show_projection_errors(errors: &[Diagnostic], sources: &Sources) -> Exit {
    const SHOWN: usize = 10;
    for error in errors.iter().take(SHOWN) {
        show(error, sources);
    }
    if errors.len() > SHOWN {
        let more = count(errors.len() - SHOWN, "conditional");
        show(
            &Diagnostic::error(format!("selections are missing from {more} more")),
            sources,
        );
    }
    errors
        .first()
        .map_or(Exit::Clean, |error| error.severity.into())
}
