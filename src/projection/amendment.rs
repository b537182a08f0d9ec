//! The selections that a choreography lacks.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::merge::Clash;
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
    /// False if it shows only once other selections have been added.
    pub direct: bool,
}

/// A conditional whose decider should send a label to some processes at the start of each branch.
pub struct Amendment {
    pub test: Rc<Test>,
    pub within: Option<ProcedureId>,
    pub labels: [Name; 2],
    pub conflicts: Vec<Conflict>,
}

#[derive(Default)]
pub struct Amendments {
    by_conditional: IndexMap<*const Test, Amendment, FxBuildHasher>,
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

    pub fn add(&mut self, conditional: &Conditional, within: Option<ProcedureId>, conflict: Conflict) {
        let test = &conditional.test;
        let amendment = self.by_conditional.entry(Rc::as_ptr(test)).or_insert_with(|| Amendment {
            test: test.clone(),
            within,
            labels: labels(conditional),
            conflicts: Vec::new(),
        });
        if amendment.conflicts.iter().all(|known| known.process != conflict.process) {
            amendment.conflicts.push(Conflict { direct: conflict.direct && !self.repeating, ..conflict });
            self.selections += 1;
        }
    }

    /// The decider's branches, with the missing selections made first.
    pub fn with_selections(&self, test: &Rc<Test>, branches: [Behaviour; 2]) -> [Behaviour; 2] {
        let Some(amendment) = self.by_conditional.get(&Rc::as_ptr(test)) else { return branches };
        [0, 1].map(|side| {
            amendment.conflicts.iter().rev().fold(branches[side].clone(), |next, conflict| {
                Behaviour::new(Prefix::Select(conflict.process, amendment.labels[side]), test.place, next)
            })
        })
    }

    /// The behaviour of a process once it is told of this choice, if it is to be.
    pub fn offer(&self, test: &Rc<Test>, r: Process, branches: &[Behaviour; 2], next: &Behaviour) -> Option<Behaviour> {
        let amendment = self.by_conditional.get(&Rc::as_ptr(test))?;
        let told = amendment.conflicts.iter().any(|conflict| conflict.process == r);
        let offer = Prefix::Offer(test.decider, amendment.labels.into_iter().collect());
        told.then(|| Behaviour::branching(offer, test.place, branches, next.clone()))
    }
}

/// The labels that the decider already uses for this choice, if it tells anyone.
fn labels(conditional: &Conditional) -> [Name; 2] {
    let decider = conditional.test.decider;
    let first_label = |branch: &Sequence| {
        let mut interactions = branch.naming(decider).flat_map(|instruction| instruction.interactions());
        interactions.find_map(|interaction| interaction.label().filter(|_| interaction.from == decider))
    };
    let (yes, no) = (Name::new("yes"), Name::new("no"));
    match conditional.branches().each_ref().map(first_label) {
        [Some(then), Some(otherwise)] if then != otherwise => [then, otherwise],
        [Some(then), None] if then != no => [then, no],
        _ => [yes, no],
    }
}
