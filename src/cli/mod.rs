//! The commands. With the debugger's event loop, this is the only code that touches files or the terminal.

mod check;
mod exit;
mod explore;
mod files;
mod json;
mod options;
mod project;
mod report;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use exit::Exit;

#[derive(Parser)]
#[command(version, about, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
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
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Check(command) => command.run(),
        Command::Project(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Explore(command) => command.run(),
    };
    outcome.unwrap_or_else(|error| Exit::report(&error)).into()
}
