//! The commands. With the debugger's event loop, this is the only code that touches files or the terminal.

mod check;
mod debug;
mod exit;
mod explore;
mod export;
mod files;
mod findings;
mod json;
mod misuse;
mod options;
mod output;
mod progress;
mod project;
mod quote;
mod report;
mod run;
mod samples;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use exit::Exit;

use crate::base::{is_invisible, visible};

const EXAMPLES: &str = "\
Examples:
  chordbg                                     pick a sample, and step it
  chordbg samples haggle > haggle.mc          get a copy to edit
  chordbg haggle.mc --record talk.jsonl       step it, and record that
  chordbg haggle.mc --against mine.sp         compare it with a hand-written network
  chordbg run haggle.mc --steps \"seller buyer\" --json
  chordbg explore haggle.mc --dot states.dot
  chordbg export talk.jsonl -o talk.html

Exit status: 0 no fault found, 1 the program is at fault, 2 the call is, 3 a limit was reached.";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    debug: debug::Debug,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors and warnings, without running
    Check(check::Check),
    /// Print the network that a choreography projects to
    Project(project::Project),
    /// Take steps, at random or as told, and print them
    Run(run::Run),
    /// Visit every schedule, and check the theorems of the paper
    Explore(explore::Explore),
    /// Present a recording
    Replay(debug::Replay),
    /// Turn a recording into a web page, a cast, a chart or a TeX document
    Export(export::Export),
    /// List the built-in samples, or print one
    Samples(samples::Samples),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return refuse(&error).into(),
    };
    let outcome = match cli.command {
        None => debug(cli.debug),
        Some(Command::Check(command)) => command.run(),
        Some(Command::Project(command)) => command.run(),
        Some(Command::Run(command)) => command.run(),
        Some(Command::Explore(command)) => command.run(),
        Some(Command::Replay(command)) => command.run(),
        Some(Command::Export(command)) => command.run(),
        Some(Command::Samples(command)) => command.run(),
        Some(Command::Completions { shell }) => completions(shell),
    };
    outcome.unwrap_or_else(|error| Exit::report(&error)).into()
}

/// Help and the version come this way too.
fn refuse(error: &clap::Error) -> Exit {
    let arguments: Vec<_> = std::env::args_os().collect();
    if let Some(diagnostic) = misuse::explain(&Cli::command(), error, &arguments) {
        return Exit::report(&diagnostic.into());
    }
    // The message quotes arguments, which may hold anything.
    let steers = |argument: &OsString| argument.to_string_lossy().contains(is_invisible);
    if !error.use_stderr() || !arguments.iter().any(steers) {
        error.exit();
    }
    for line in error.render().to_string().lines() {
        exit::say(&visible(line));
    }
    Exit::CallAtFault
}

fn debug(command: debug::Debug) -> Result<Exit> {
    if let Some(word) = &command.file
        && let Some(misspelt) = misuse::misspelt_command(&Cli::command(), word)
    {
        return Err(misspelt.into());
    }
    command.run()
}

fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "chordbg", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Exit::Clean)
}
