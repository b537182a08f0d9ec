//! The selections that a choreography lacks.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::merge::Clash;
use crate::base::Span;
use crate::choreography::{Conditional, Sequence, Test};
use crate::network::{Behaviour, Prefix};
use crate::value::{Name, ProcedureId, Process};

/// One process whose behaviours in the two branches of a conditional do not merge.
pub struct Conflict {
    pub process: Process,
    pub clash: Clash,
    /// What follows the conditional, where both sides of the clash end.
    pub until: Behaviour,
    /// Whether the clash comes after some actions that the branches share.
    pub later: bool,
    /// The label that the decider sends it first in both branches, which so tells it nothing.
    pub same_label: Option<Name>,
    /// False if it shows only once other selections have been added.
    pub direct: bool,
}

/// A process as a definition names it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Process(Process),
    /// By its position among the arguments.
    Parameter(usize),
}

impl Party {
    pub fn of(process: Process, arguments: &[Process]) -> Party {
        arguments
            .iter()
            .rposition(|argument| *argument == process)
            .map_or(Party::Process(process), Party::Parameter)
    }

    pub fn given(self, arguments: &[Process]) -> Process {
        match self {
            Party::Process(process) => process,
            Party::Parameter(position) => arguments[position],
        }
    }
}

/// A conditional whose decider should send a label to some processes at the start of each branch. It is written
/// once, so every copy of its definition gets the same selections.
pub struct Amendment {
    /// The first copy in which a merge failed, to which `within` and `conflicts` belong.
    pub test: Rc<Test>,
    pub within: Option<ProcedureId>,
    pub told: Vec<Party>,
    pub labels: [Name; 2],
    pub conflicts: Vec<Conflict>,
}

/// The procedure that is being projected, and its arguments.
pub type Within<'a> = (Option<ProcedureId>, &'a [Process]);

#[derive(Default)]
pub struct Amendments {
    by_conditional: IndexMap<Span, Amendment, FxBuildHasher>,
    selections: usize,
    repeating: bool,
}

impl Amendments {
    pub fn selections(&self) -> usize {
        self.selections
    }

    pub fn next_round(&mut self) {
        self.repeating = true;
    }

    pub fn into_list(self) -> Vec<Amendment> {
        let mut list: Vec<_> = self.by_conditional.into_values().collect();
        list.sort_by_key(|amendment| amendment.test.place);
        list
    }

    pub fn add(
        &mut self,
        conditional: &Conditional,
        (within, arguments): Within,
        conflict: Conflict,
    ) {
        let test = &conditional.test;
        let amendment = self
            .by_conditional
            .entry(test.place)
            .or_insert_with(|| Amendment {
                test: test.clone(),
                within,
                told: Vec::new(),
                labels: labels(conditional),
                conflicts: Vec::new(),
            });
        let party = Party::of(conflict.process, arguments);
        if !amendment.told.contains(&party) {
            amendment.told.push(party);
            self.selections += 1;
            let direct = conflict.direct && !self.repeating;
            amendment
                .conflicts
                .extend((amendment.within == within).then_some(Conflict { direct, ..conflict }));
        }
    }

    /// The decider's branches, with the missing selections made first.
    pub fn with_selections(
        &self,
        test: &Test,
        arguments: &[Process],
        branches: [Behaviour; 2],
    ) -> [Behaviour; 2] {
        let Some(amendment) = self.by_conditional.get(&test.place) else {
            return branches;
        };
        [0, 1].map(|side| {
            amendment
                .told
                .iter()
                .rev()
                .fold(branches[side].clone(), |next, party| {
                    Behaviour::new(
                        Prefix::Select(party.given(arguments), amendment.labels[side]),
                        test.place,
                        next,
                    )
                })
        })
    }

    /// The offer by which a process is told of this choice, if it is to be.
    pub fn offer(&self, test: &Test, arguments: &[Process], r: Process) -> Option<Prefix> {
        let amendment = self.by_conditional.get(&test.place)?;
        let told = amendment
            .told
            .iter()
            .any(|party| party.given(arguments) == r);
        told.then(|| Prefix::Offer(test.decider, amendment.labels.into_iter().collect()))
    }
}

/// The labels that the decider already uses for this choice, if it tells anyone.
fn labels(conditional: &Conditional) -> [Name; 2] {
    let decider = conditional.test.decider;
    let first_label = |branch: &Sequence| {
        let mut interactions = branch
            .naming(decider)
            .flat_map(|instruction| instruction.interactions());
        interactions
            .find_map(|interaction| interaction.label().filter(|_| interaction.from == decider))
    };
    let (yes, no) = (Name::new("yes"), Name::new("no"));
    match conditional.branches().each_ref().map(first_label) {
        [Some(then), Some(otherwise)] if then != otherwise => [then, otherwise],
        [Some(then), None] if then != no => [then, no],
        _ => [yes, no],
    }
}
