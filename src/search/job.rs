//! One request to `verify` or `explore`. It runs the search, then guesses values for the unknowns, and sums up both.

use super::explore::explore;
use super::guess::{Budget, try_values};
use super::limits::{Limits, Watch};
use super::report::Report;
use super::summary::{Detail, Summary};
use super::verify::verify;
use crate::run::State;
use crate::syntax::Diagnostic;
use crate::value::{Setting, Step};

#[derive(Clone, Copy)]
pub enum Method {
    Verify { most_states: u32 },
    Explore(Limits),
}

#[derive(Clone, Copy)]
pub struct Job {
    pub method: Method,
    pub detail: Detail,
}

impl Job {
    /// Searches from one state, and tries no other values of the inputs. `earlier` are the steps that led to that
    /// state.
    pub fn of_state(
        self,
        state: &State,
        earlier: &[Step],
        watch: &mut Watch,
    ) -> Result<Summary, Diagnostic> {
        let mut report = self.search(state, earlier, watch)?;
        Ok(self.conclude(&mut report, watch))
    }

    /// Guesses values for a finished search of one state, and returns its summary.
    pub fn conclude(self, report: &mut Report, watch: &mut Watch) -> Summary {
        try_values(report, &[], Budget::new(Budget::WHOLE), watch);
        Summary::new(report, &[], self.detail, self.detail.most())
    }

    /// Searches one combination of the inputs, and keeps at most `outcomes` outcomes. The budget for guessing is
    /// divided among all the `combinations`.
    pub(super) fn of_combination(
        self,
        first: &State,
        given: &[Setting],
        combinations: u64,
        outcomes: usize,
        watch: &mut Watch,
    ) -> Result<Summary, Diagnostic> {
        /// Enough to give values to a few guards.
        const LEAST: usize = 100;
        let mut report = self.search(&first.given(given)?, &[], watch)?;
        let share = Budget::WHOLE / combinations as usize;
        try_values(&mut report, given, Budget::new(share.max(LEAST)), watch);
        Ok(Summary::new(&report, given, self.detail, outcomes))
    }

    fn search(
        self,
        state: &State,
        earlier: &[Step],
        watch: &mut Watch,
    ) -> Result<Report, Diagnostic> {
        match self.method {
            Method::Verify { most_states } => {
                verify(state, earlier, most_states, watch).map_err(Diagnostic::usage)
            }
            Method::Explore(limits) => Ok(explore(state, limits, watch).report),
        }
    }
}
