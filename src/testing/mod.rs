//! What the tests inside the crate share.

mod families;
pub mod generate;
mod introductions;
mod literal;
pub mod mobile;
mod mobility;
mod repairs;
mod round_trips;
mod spelling;
mod started;
pub mod tangled;
mod theorems;

use crate::run::{Program, Random, Schedule, Semantics, State};
use crate::syntax::Source;

/// The first state of a choreography or a network that must load.
pub fn start(text: &str, semantics: Semantics) -> State {
    let state = Program::load(Source::new("test", text).into())
        .and_then(|program| program.start(semantics));
    state.unwrap_or_else(|rejected| panic!("{rejected:?}\n{text}"))
}

/// The state after some steps, written as for `--steps`.
pub fn after(mut state: State, steps: &str) -> State {
    for wanted in steps.parse::<Schedule>().unwrap().moves(&state).unwrap() {
        state.fire(&state.pick(wanted).unwrap());
    }
    state
}

/// The seeds of a property test. `CHORDBG_SEEDS=100` runs a hundred times the usual number.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual
        * std::env::var("CHORDBG_SEEDS")
            .map_or(1, |times| times.parse().expect("CHORDBG_SEEDS is a number"))
}

/// The first states of a random run, each with the steps that led to it, written as for `--steps`.
pub fn walk(first: State, seed: u64, most: usize) -> impl Iterator<Item = (State, String)> {
    let mut random = Random::new(seed);
    let states = std::iter::successors(Some((first, String::new())), move |(state, steps)| {
        let (step, mut next) = (random.step(&state.menu())?, state.clone());
        next.fire(&step);
        Some((
            next,
            format!("{steps} {}", state.name(&step))
                .trim_start()
                .to_owned(),
        ))
    });
    states.take(most)
}
