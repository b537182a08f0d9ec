//! The explorer on chosen programs, and on generated ones against a plain search.

mod generated;
mod programs;

use super::explore;
use crate::run::{Depth, Program, Semantics, Setup, State};
use crate::search::verdict::Property;
use crate::search::{Coverage, Limits, Report};
use crate::syntax::Source;

fn explored(first: &State, queue_bound: usize, max_states: u32) -> Report {
    explore(
        first,
        Limits {
            queue_bound,
            max_states,
        },
        &mut |_| Ok(()),
    )
    .report
}

fn against(choreography: &str, network: &str, semantics: Semantics) -> State {
    let against = Some(Source::new("test.sp", network));
    let setup = Setup {
        against,
        ..Source::new("test.mc", choreography).into()
    };
    Program::load(setup)
        .and_then(|program| program.start(semantics))
        .unwrap()
}

/// What a state violates by itself.
fn violated(state: &State) -> Vec<Property> {
    let menu = state.menu();
    let broken = matches!(state.lockstep(&menu, Depth::Projection), Some(Err(_)))
        .then_some(Property::Lockstep);
    state
        .failures(&menu)
        .iter()
        .map(Property::violated_by)
        .chain(broken)
        .collect()
}

impl Report {
    fn transitions(&self) -> usize {
        let Coverage::EverySchedule { transitions, .. } = self.coverage else {
            panic!("not explored")
        };
        transitions
    }

    fn is_bounded(&self) -> bool {
        matches!(
            self.coverage,
            Coverage::EverySchedule { bound: Some(_), .. }
        )
    }
}
