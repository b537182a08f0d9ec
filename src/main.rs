//! chordbg: a terminal stepping debugger for choreographies. `docs/architecture.md` is the map of these modules.

mod base;
mod choreography;
mod cli;
mod explain;
mod export;
mod history;
mod network;
mod print;
mod projection;
mod recording;
mod run;
mod search;
mod sides;
mod syntax;
#[cfg(test)]
mod testing;
mod tui;
mod value;
mod view;

fn main() -> std::process::ExitCode {
    cli::main()
}
