//! chordbg: a terminal stepping debugger for choreographies. `docs/architecture.md` is the map of these modules.

mod choreography;
mod cli;
mod explore;
mod export;
mod history;
mod lockstep;
mod network;
mod projection;
mod recording;
mod syntax;
#[cfg(test)]
mod testing;
mod tui;
mod value;

fn main() -> std::process::ExitCode {
    cli::main()
}
