//! The name of an edge of a state graph.

use crate::run::{Move, State};
use crate::value::{Branch, Process, Step};

/// A `Move` in half the space, since a graph stores millions. Labels are ordered by process, with `then` before `else`.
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

    /// The step that it stands for. The state must have an edge with this label.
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
