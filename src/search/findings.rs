//! What a search notices on its way, besides failures.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::{Fingerprint, Span};
use crate::run::{Menu, State, Status};
use crate::value::{Claim, Kind, Memory, Process, Step};

/// How some runs end.
pub struct Outcome {
    pub status: Status,
    pub memories: Vec<(Process, Memory)>,
}

#[derive(Default)]
pub struct Findings {
    /// Whether a break of lockstep left steps that the two sides cannot take together.
    pub parted: bool,
    /// A process whose behaviour was too hard to compare in some state.
    pub uncompared: Option<Process>,
    pub outcomes: IndexMap<Fingerprint, Outcome, FxBuildHasher>,
    /// Over the finished states in which no `ensure` is false.
    pub ensured: Option<Claim>,
    /// An assertion whose value was symbolic.
    pub undecided: Option<Span>,
}

impl Findings {
    pub fn add_outcome(&mut self, state: &State, menu: &Menu) {
        let status = state.status(menu);
        let memories: Vec<_> = state
            .present()
            .filter(|&r| !(state.is_started(r) && state.memory(r).is_empty()))
            .map(|r| (r, state.memory(r).clone()))
            .collect();
        let cells: Vec<_> = memories
            .iter()
            .map(|(r, memory)| (r, memory.cells()))
            .collect();
        let key = Fingerprint::of((status.name(), cells));
        self.outcomes
            .entry(key)
            .or_insert(Outcome { status, memories });
        if let Some(Ok(claim)) = state.ensured(menu)
            && self.ensured != Some(Claim::Undecided)
        {
            self.ensured = Some(claim);
        }
    }

    #[inline]
    pub fn see(&mut self, enabled: &Step) {
        if matches!(enabled.action.kind, Kind::Assert(Claim::Undecided)) {
            self.undecided.get_or_insert(enabled.place);
        }
    }
}
