//! Parses the command line and runs the command.
//!
//! Only this folder and the debugger's event loop touch files or the terminal.

mod check;
mod debug;
mod exit;
mod explore;
mod export;
mod extract;
mod files;
mod findings;
mod json;
mod misuse;
mod options;
mod output;
mod progress;
mod project;

mod report;
mod run;
mod samples;
mod verdicts;
mod verify;
mod watcher;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use exit::Exit;

use crate::base::{is_invisible, visible};

const ABOUT: &str = "\
A stepping debugger for choreographies and their projected networks.

`chordbg FILE` opens the debugger, and `chordbg` alone offers samples. The commands need no screen.";

const EXAMPLES: &str = "\
Examples:
  chordbg                                     pick a sample, and step it
  chordbg samples haggle > haggle.mc          get a copy to edit
  chordbg haggle.mc --record talk.jsonl       step it, and record that
  chordbg haggle.mc --against mine.sp         compare it with a hand-written network
  chordbg verify haggle.mc                    get a verdict on it
  chordbg export talk.jsonl -o talk.html      turn the recording into a page

Exit status: 0 no fault found, 1 the program is at fault, 2 the call is, 3 a limit was reached.";

#[derive(Parser)]
#[command(version, about = ABOUT, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    debug: debug::Debug,
}

#[derive(Subcommand)]
enum Command {
    /// Is it written right? Report errors without running, and --fix missing selections
    Check(check::Check),
    /// Can it go wrong? Find deadlocks, faults and false claims, in any schedule
    Verify(verify::Verify),
    /// Do the paper's theorems hold of it? Visit every schedule of a small program
    Explore(explore::Explore),
    /// Take steps, at random or as told, and print them
    Run(run::Run),
    /// Print the network that a choreography projects to, or draw its state machines
    Project(project::Project),
    /// Find the choreography of a network
    Extract(extract::Extract),
    /// Present a recording, or several as one lecture
    Replay(debug::Replay),
    /// Turn recordings into a web page, a cast, a chart or a TeX document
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
        Some(Command::Verify(command)) => command.run(),
        Some(Command::Extract(command)) => command.run(),
        Some(Command::Replay(command)) => command.run(),
        Some(Command::Export(command)) => command.run(),
        Some(Command::Samples(command)) => command.run(),
        Some(Command::Completions { shell }) => completions(shell),
    };
    outcome.unwrap_or_else(|error| Exit::report(&error)).into()
}

/// Prints why clap did not accept the arguments. It reports `--help` and `--version` as errors too.
fn refuse(error: &clap::Error) -> Exit {
    let arguments: Vec<_> = std::env::args_os().collect();
    if let Some(diagnostic) = misuse::explain(&Cli::command(), error, &arguments) {
        return Exit::report(&diagnostic.into());
    }
    // The message quotes arguments, and control characters in those must not reach the terminal.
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
