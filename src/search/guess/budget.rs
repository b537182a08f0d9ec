//! How much work guessing may take. It is counted and never timed, so the result is the same on every machine.

use crate::run::State;

/// The work that is left. The unit is the time that a search takes for one state.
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

    /// Takes out one of `parts` equal shares. What is left of the share can be returned with `take_back`.
    pub fn share(&mut self, parts: usize) -> Budget {
        let share = self.0 / parts;
        self.0 -= share;
        Budget(share)
    }

    pub fn take_back(&mut self, share: Budget) {
        self.0 += share.0;
    }

    /// Runs `work`, and charges for the expressions that it evaluates, since a program's functions may run for long.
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
