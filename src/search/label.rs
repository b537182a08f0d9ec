//! The name of an edge of a state graph.

use crate::run::{Move, State};
use crate::value::{Branch, Process, Step};

/// A `Move` in half the room. Labels are ordered as a menu lists its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    process: u16,
    branch: Option<Branch>,
}

impl Label {
    pub fn new(process: Process, branch: Option<Branch>) -> Label {
        Label {
            process: process.index() as u16,
            branch,
        }
    }

    pub fn branch(self) -> Option<Branch> {
        self.branch
    }

    pub fn process(self) -> usize {
        self.process.into()
    }

    pub fn to_move(self, state: &State) -> Move {
        Move {
            process: state.processes()[self.process()],
            side: None,
            branch: self.branch,
        }
    }

    /// Its step, in a state that has an edge with this label.
    pub fn step(self, state: &State) -> Step {
        state
            .pick(self.to_move(state))
            .expect("equal states enable the same steps")
    }
}

/// The state at the end of a path.
pub fn replay(first: &State, path: &[Label]) -> State {
    let mut state = first.clone();
    for label in path {
        state.fire(&label.step(&state));
    }
    state
}
