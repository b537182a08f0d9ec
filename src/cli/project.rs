//! `chordbg project` prints the network that a choreography projects to, or a state machine for each process.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum, ValueHint};

use super::exit::{self, Exit};
use super::files;
use crate::base::shell;
use crate::export::state_machines;
use crate::print::{actor_source, network_source};
use crate::run::{Program, Setup};
use crate::syntax::{Diagnostic, Severity};
use crate::value::Process;

#[derive(Args)]
pub struct Project {
    /// A choreography, or for `--to dot` also a network; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print this process only
    #[arg(long, value_name = "P")]
    process: Option<String>,
    /// What to print
    #[arg(long, value_name = "FORMAT", default_value = "sp")]
    to: Target,
    /// The protocol of a Scribble file to project [default: the first]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    /// The network, as a file that chordbg reads
    Sp,
    /// A state machine for each process, for Graphviz
    Dot,
}

impl Project {
    pub fn run(self) -> Result<Exit> {
        let program = Program::load(Setup {
            protocol: self.protocol,
            ..files::source(&self.file)?.into()
        })?;
        if program.choreography().is_none() && self.to == Target::Sp {
            let title = format!(
                "{} is a network, where a choreography belongs",
                program.name()
            );
            return Err(Diagnostic::usage(title)
                .help(format!(
                    "a network is projected already; step it with `chordbg run {}`",
                    shell::path(&self.file)
                ))
                .into());
        }
        let only = self
            .process
            .map(|word| fixed_process(&program, &word))
            .transpose()?;
        let exit = exit::complain(&program, Severity::Warning);
        let source = match (program.network(), only.map(|process| process.index())) {
            _ if program.ill_formed.is_some() => String::new(),
            (Some(network), at) if self.to == Target::Dot => {
                let actors = at.map_or(&network.actors[..], |at| &network.actors[at..=at]);
                state_machines(actors, program.is_scribble())?
            }
            (Some(network), Some(at)) => actor_source(&network.actors[at], &network.inboxes[at]),
            (Some(network), None) => program.header_source() + &network_source(network),
            (None, _) => String::new(),
        };
        io::stdout().write_all(source.as_bytes())?;
        Ok(exit)
    }
}

/// The process that `--process` names. One that a run starts has no behaviour of its own until then.
fn fixed_process(program: &Program, word: &str) -> Result<Process, Diagnostic> {
    let name = program.process_named(word).map_err(Diagnostic::usage)?;
    program.fixed(name).ok_or_else(|| {
        let ancestor = name.as_str().split('/').next().unwrap_or_default();
        Diagnostic::usage(format!("`{name}` exists only in a run that starts it")).help(format!(
            "what it does is written inside its `start`; see `--process {ancestor}`"
        ))
    })
}
