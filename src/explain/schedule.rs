//! Finds the step that a word of `--steps` names, or explains why it cannot be taken.

use super::Narrator;
use crate::print::Style;
use crate::run::{Move, Side, State, Waiting};
use crate::syntax::Diagnostic;
use crate::value::{Next, Step};

/// Like `State::pick`, but gives an error for the user if the step is not enabled.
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

fn why_not(state: &State, wanted: Move) -> String {
    let Move {
        process,
        side,
        branch,
    } = wanted;
    let in_network = Move {
        side: Some(Side::Network),
        ..wanted
    };
    match (state.next_on(side, process), branch) {
        _ if let Some(side) = side.filter(|&side| !state.offers(side)) => {
            match state.has_both_sides() {
                true => "under `overtake` the network takes no step by itself".to_owned(),
                false => format!("there is no {}", side.name()),
            }
        }
        _ if !state.has(process) => format!("{process} has not been started"),
        (Next::Open(_), None) => {
            format!("{process}'s guard is symbolic, so say `{wanted}:then` or `{wanted}:else`")
        }
        _ if state.pick(in_network).is_some() => {
            format!("only the network has such a step, so say `{in_network}`")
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
            let is_follower = side == Some(Side::Network) && state.has_both_sides();
            let next = if is_follower {
                &menu.follower
            } else {
                &menu.next
            };
            let waiting = Waiting::new(state.processes(), next);
            format!("{process} {}", Style::PLAIN.blocked(&waiting, process))
        }
    }
}
