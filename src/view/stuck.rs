//! Lists who waits for whom in a deadlock, so that the charts can draw it.

use crate::print::{Style, Text};
use crate::run::{Failure, State, Waiting};
use crate::value::{Next, Process};

/// A process that waits for another for ever.
pub struct Stuck {
    pub process: Process,
    pub on: Process,
    /// What it waits for, such as `waits for a value from q`.
    pub words: Text,
}

pub fn stuck(state: &State, failures: &[Failure], style: Style) -> Vec<Stuck> {
    let mut stuck = Vec::new();
    for failure in failures {
        let Failure::Deadlock(_, side) = failure else {
            continue;
        };
        let waiting = Waiting::new(state.processes(), side);
        for process in state.present().filter(|&r| waiting.is_deadlocked(r)) {
            let next = &side[process.index()];
            if let Next::Waits(wait) = next
                && wait.on != process
                && state.has(wait.on)
            {
                stuck.push(Stuck {
                    process,
                    on: wait.on,
                    words: style.link(next),
                });
            }
        }
    }
    stuck
}
