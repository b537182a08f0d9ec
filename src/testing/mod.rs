//! What the tests inside the crate share.

pub mod generate;

use crate::lockstep::{Program, Schedule, Semantics, State};
use crate::syntax::Source;

/// The first state of a choreography or a network that must load.
pub fn start(text: &str, semantics: Semantics) -> State {
    let state = Program::load(Source::new("test", text).into()).and_then(|program| program.start(semantics));
    state.unwrap_or_else(|rejected| panic!("{rejected:?}\n{text}"))
}

/// The state after some steps, written as for `--steps`.
pub fn after(mut state: State, steps: &str) -> State {
    for wanted in steps.parse::<Schedule>().unwrap().moves(&state).unwrap() {
        state.fire(&state.pick(wanted).unwrap());
    }
    state
}
