//! How much work guessing may take. It is counted and never timed, so the result is the same on every machine.

use crate::run::State;

/// In states of a search, or other work that takes about as long.
pub struct Budget(usize);

impl Budget {
    /// About half a second of work.
    pub const WHOLE: usize = 250_000;

    pub fn new(states: usize) -> Budget {
        Budget(states)
    }

    pub fn left(&self) -> usize {
        self.0
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    pub fn spend(&mut self, states: usize) {
        self.0 = self.0.saturating_sub(states);
    }

    /// Takes out one of some equal parts.
    pub fn share(&mut self, parts: usize) -> Budget {
        let share = self.0 / parts;
        self.0 -= share;
        Budget(share)
    }

    pub fn take_back(&mut self, share: Budget) {
        self.0 += share.0;
    }

    /// Does some work, and pays for the functions of the program that it calls.
    pub fn evaluating<T>(&mut self, state: &State, work: impl FnOnce() -> T) -> T {
        const OPERATIONS_PER_STATE: usize = 32;
        let operations = || {
            let blanks = state
                .program
                .init
                .iter()
                .filter_map(|init| init.blanks.first());
            let functions = blanks.filter_map(|blank| blank.functions());
            functions.fold(0, |sum: usize, own| sum.wrapping_add(own.operations.get()))
        };
        let before = operations();
        let result = work();
        self.spend(operations().wrapping_sub(before) / OPERATIONS_PER_STATE);
        result
    }
}
