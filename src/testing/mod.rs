//! Holds the property tests, their generators, and the helpers that all tests inside the crate share.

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

use std::num::NonZeroU64;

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
    let times: NonZeroU64 = match std::env::var("CHORDBG_SEEDS") {
        Ok(times) => times.parse().expect("CHORDBG_SEEDS is a positive number"),
        Err(_) => NonZeroU64::MIN,
    };
    0..usual * times.get()
}

/// Fails unless a property test checked at least `per_seed` cases for each of its `seeds(usual)`, on average.
/// Without this, a test whose runs end at once, or whose filter lets nothing through, would pass.
#[track_caller]
pub fn assert_checked(cases: usize, per_seed: u64, usual: u64) {
    let least = per_seed * seeds(usual).end;
    assert!(
        cases as u64 >= least,
        "only {cases} cases were checked, and {least} are expected"
    );
}

/// The first states of a random run, each with the steps that led to it, written as for `--steps`.
pub fn walk(first: State, seed: u64, most: usize) -> impl Iterator<Item = (State, String)> {
    let mut random = Random::new(seed);
    let states = std::iter::successors(Some((first, String::new())), move |(state, steps)| {
        let step = random.step(&state.menu())?;
        let mut next = state.clone();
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
