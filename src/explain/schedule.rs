//! Why a step of `--steps` cannot be taken.

use super::Narrator;
use crate::print::Style;
use crate::run::{Move, State, Waiting};
use crate::syntax::Diagnostic;
use crate::value::{Next, Step};

/// `State::pick`, with the error that a command gives.
pub fn scheduled_step(state: &State, wanted: Move) -> Result<Step, Diagnostic> {
    if let Some(step) = state.pick(wanted) {
        return Ok(step);
    }
    let title = format!(
        "step {} of --steps, `{wanted}`, is not enabled",
        state.steps + 1
    );
    Err(Diagnostic::usage(title)
        .note(why_not(state, wanted))
        .help(Narrator::plain(state).enabled(&state.menu())))
}

fn why_not(state: &State, Move { process, branch }: Move) -> String {
    match (state.next(process), branch) {
        _ if !state.has(process) => format!("{process} has not been started"),
        (Next::Open(_), None) => {
            format!("{process}'s guard is symbolic, so say `{process}:then` or `{process}:else`")
        }
        (Next::Ready(step), Some(branch)) => {
            format!(
                "{process} cannot take `{}`: it {}",
                branch.keyword(),
                Style::PLAIN.step(&step)
            )
        }
        (Next::Partner(receiver), _) => {
            format!("{process}'s communication is named by its receiver, `{receiver}`")
        }
        _ => {
            let menu = state.menu();
            let waiting = Waiting::new(state.processes(), &menu.next);
            format!("{process} {}", Style::PLAIN.blocked(&waiting, process))
        }
    }
}
