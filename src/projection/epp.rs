//! `⟦C⟧r`, the behaviour of one process.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::merge::merge;
use super::renaming::Renaming;
use crate::base::deep;
use crate::choreography::{
    Choreography, Conditional, Instruction, Interaction, Payload, Sequence, turns,
};
use crate::network::{Behaviour, Definition, Definitions, Network, Prefix};
use crate::value::{Name, ProcedureId, Process};

pub struct Projection {
    pub network: Network,
    /// The processes that took the full merge. Their procedures are not simply those of the choreography.
    pub fully_merged: BTreeSet<Process>,
}

/// `⟦η⟧r`, for a process at one end of the interaction.
pub fn prefix(interaction: &Interaction, r: Process) -> Prefix {
    let Interaction { from, to, .. } = *interaction;
    match (&interaction.payload, interaction.label()) {
        (Payload::Expression(value), _) if from == r => Prefix::Send(to, value.clone()),
        (_, Some(label)) if from == r => Prefix::Select(to, label),
        (_, Some(label)) => Prefix::Offer(from, smallvec![label]),
        (_, None) => Prefix::Receive(from, interaction.cell.unwrap_or(Name::DEFAULT_CELL)),
    }
}

/// Projects the term and the procedures that it can call. `None` if that takes the full merge, or cannot be done.
pub fn behaviour(choreography: &Choreography, r: Process) -> Option<(Behaviour, Definitions)> {
    let mut projector = Projector {
        r,
        called: Vec::new(),
        merged_calls: Vec::new(),
    };
    let main = projector.sequence(&choreography.term, Behaviour::END)?;
    let mut definitions = BTreeMap::new();
    while let Some(id) = projector.called.pop() {
        if let Entry::Vacant(entry) = definitions.entry(id) {
            let procedure = &choreography.procedures[id];
            let body = projector.sequence(&procedure.body, Behaviour::END)?;
            entry.insert(Definition::new(procedure.signature.clone(), body));
        }
    }
    let definitions = Definitions(definitions);

    let mut renaming = Renaming::default();
    for [x, y] in projector.merged_calls {
        if !renaming.equal((&definitions, x), (&definitions, y)) {
            return None;
        }
    }
    let first_call = |id| match definitions[id].body.node()?.prefix {
        Prefix::Call(next) => Some(next),
        _ => None,
    };
    let is_guarded = unguarded(definitions.0.keys().copied(), first_call).is_none();
    is_guarded.then_some((main, definitions))
}

/// A procedure that comes back to itself before the process has acted.
pub fn unguarded(
    procedures: impl Iterator<Item = ProcedureId>,
    first_call: impl Fn(ProcedureId) -> Option<ProcedureId>,
) -> Option<ProcedureId> {
    let mut reached_from = FxHashMap::default();
    for start in procedures {
        let mut next = Some(start);
        while let Some(id) = next {
            match reached_from.insert(id, start) {
                Some(earlier) if earlier == start => return Some(id),
                Some(_) => break,
                None => next = first_call(id),
            }
        }
    }
    None
}

struct Projector {
    r: Process,
    called: Vec<ProcedureId>,
    /// Calls of two procedures that were merged before their projections were known.
    merged_calls: Vec<[ProcedureId; 2]>,
}

impl Projector {
    /// `⟦term⟧r; next`. What does not name the process projects to nothing, calls included.
    fn sequence(&mut self, term: &Sequence, mut next: Behaviour) -> Option<Behaviour> {
        let instructions: Vec<_> = term.naming(self.r).collect();
        for instruction in instructions.into_iter().rev() {
            next = self.instruction(instruction, next)?;
        }
        Some(next)
    }

    fn instruction(&mut self, instruction: &Instruction, mut next: Behaviour) -> Option<Behaviour> {
        Some(match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                for at in turns(all, self.r).rev() {
                    next = Behaviour::new(prefix(&all[at], self.r), all[at].place, next);
                }
                next
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => Behaviour::new(Prefix::Assign(*cell, value.clone()), *place, next),
            Instruction::Conditional(conditional) => deep(|| self.conditional(conditional, next))?,
            Instruction::Assertion { claim, place, .. } => {
                Behaviour::new(Prefix::Assert(claim.clone()), *place, next)
            }
            Instruction::Call(call) => {
                self.called.push(call.procedure);
                Behaviour::new(Prefix::Call(call.procedure), call.place, next)
            }
            Instruction::Parallel(parts) => {
                for part in parts.iter().rev() {
                    next = deep(|| self.sequence(part, next))?;
                }
                next
            }
        })
    }

    fn conditional(&mut self, conditional: &Conditional, next: Behaviour) -> Option<Behaviour> {
        let (test, [then, otherwise]) = (&conditional.test, conditional.branches());
        let branches = [
            self.sequence(then, next.clone())?,
            self.sequence(otherwise, next.clone())?,
        ];
        if self.r == test.decider {
            let own = Prefix::If(test.guard.clone());
            Some(Behaviour::branching(own, test.place, &branches, next))
        } else {
            merge(&branches, &next, &mut self.merged_calls)
        }
    }
}
