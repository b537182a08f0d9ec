//! `⟦C⟧r`, the behaviour of one process.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::amendment::{Amendments, Conflict, Within};
use super::merge::merge;
use super::renaming::Renaming;
use crate::base::deep;
use crate::choreography::{
    Choreography, Conditional, Instruction, Interaction, Payload, Sequence, turns,
};
use crate::network::{Behaviour, Definition, Definitions, Prefix};
use crate::value::{Name, ProcedureId, Process};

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

/// Projects the term and the procedures that it can call. Where a merge fails, it adds to the amendments and goes
/// on as if they had been made, so that one message can list them all.
pub fn behaviour(
    choreography: &Choreography,
    r: Process,
    amendments: &mut Amendments,
) -> (Behaviour, Definitions) {
    let mut projector = Projector {
        r,
        amendments,
        within: (None, &[]),
        called: Vec::new(),
        merged_calls: Vec::new(),
    };
    let main = projector.sequence(&choreography.term, Behaviour::END);
    let mut definitions = BTreeMap::new();
    while let Some(id) = projector.called.pop() {
        definitions.entry(id).or_insert_with(|| {
            let procedure = &choreography.procedures[id];
            projector.within = (Some(id), &procedure.arguments);
            Definition::new(
                procedure.signature.clone(),
                projector.sequence(&procedure.body, Behaviour::END),
            )
        });
    }
    let definitions = Definitions(definitions);

    let mut renaming = Renaming::default();
    for MergedCalls {
        calls: [x, y],
        conditional,
        within,
        conflict,
    } in projector.merged_calls
    {
        if !renaming.equal((&definitions, x), (&definitions, y)) {
            projector.amendments.add(conditional, within, conflict);
        }
    }
    (main, definitions)
}

/// A procedure that comes back to itself before the process has acted.
pub fn unguarded(definitions: &Definitions) -> Option<ProcedureId> {
    let first_call = |id: &ProcedureId| match definitions[*id].body.node()?.prefix {
        Prefix::Call(next) => Some(next),
        _ => None,
    };
    let mut reached_from = FxHashMap::default();
    definitions.0.keys().find_map(|&start| {
        let met = std::iter::successors(Some(start), first_call)
            .find_map(|id| Some((id, reached_from.insert(id, start)?)));
        met.filter(|&(_, earlier)| earlier == start)
            .map(|(id, _)| id)
    })
}

/// Calls of two procedures that were merged before their projections were known.
struct MergedCalls<'a> {
    calls: [ProcedureId; 2],
    conditional: &'a Conditional,
    within: Within<'a>,
    conflict: Conflict,
}

struct Projector<'a, 'b> {
    r: Process,
    amendments: &'b mut Amendments,
    within: Within<'a>,
    called: Vec<ProcedureId>,
    merged_calls: Vec<MergedCalls<'a>>,
}

impl<'a> Projector<'a, '_> {
    /// `⟦term⟧r; next`. What does not name the process projects to nothing, calls included.
    fn sequence(&mut self, term: &'a Sequence, next: Behaviour) -> Behaviour {
        let instructions: Vec<&Rc<Instruction>> = term.naming(self.r).collect();
        instructions
            .into_iter()
            .rev()
            .fold(next, |next, instruction| {
                self.instruction(instruction, next)
            })
    }

    fn instruction(&mut self, instruction: &'a Instruction, next: Behaviour) -> Behaviour {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                turns(all, self.r).rev().fold(next, |next, at| {
                    Behaviour::new(prefix(&all[at], self.r), all[at].place, next)
                })
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => Behaviour::new(Prefix::Assign(*cell, value.clone()), *place, next),
            Instruction::Conditional(conditional) => deep(|| self.conditional(conditional, next)),
            Instruction::Assertion { claim, place, .. } => {
                Behaviour::new(Prefix::Assert(claim.clone()), *place, next)
            }
            Instruction::Call(call) => {
                self.called.push(call.procedure);
                Behaviour::new(Prefix::Call(call.procedure), call.place, next)
            }
            Instruction::Parallel(parts) => parts
                .iter()
                .rev()
                .fold(next, |next, part| deep(|| self.sequence(part, next))),
        }
    }

    fn conditional(&mut self, conditional: &'a Conditional, next: Behaviour) -> Behaviour {
        let (r, test, within @ (_, arguments)) = (self.r, &conditional.test, self.within);
        let amended_before = self.amendments.selections();
        let branches = conditional
            .branches()
            .each_ref()
            .map(|branch| self.sequence(branch, next.clone()));
        if r == test.decider {
            let branches = self.amendments.with_selections(test, arguments, branches);
            return Behaviour::branching(
                Prefix::If(test.guard.clone()),
                test.place,
                &branches,
                next,
            );
        }
        let told = |offer| Behaviour::branching(offer, test.place, &branches, next.clone());
        if let Some(offer) = self.amendments.offer(test, arguments, r) {
            return told(offer);
        }

        let direct = self.amendments.selections() == amended_before;
        let first_label =
            |branch: &Behaviour| match &branch.node().filter(|_| *branch != next)?.prefix {
                Prefix::Offer(from, labels) if *from == test.decider && labels.len() == 1 => {
                    Some(labels[0])
                }
                _ => None,
            };
        let conflict = |clash: [Behaviour; 2]| Conflict {
            process: r,
            same_label: first_label(&branches[0])
                .filter(|&label| first_label(&branches[1]) == Some(label)),
            later: clash[0] != branches[0],
            clash,
            until: next.clone(),
            direct,
        };
        match merge(&branches, &next) {
            Ok(merged) => {
                let assumed = merged.calls.into_iter();
                self.merged_calls
                    .extend(assumed.map(|(calls, clash)| MergedCalls {
                        calls,
                        conditional,
                        within,
                        conflict: conflict(clash),
                    }));
                merged.behaviour
            }
            Err(clash) => {
                self.amendments.add(conditional, within, conflict(clash));
                self.amendments
                    .offer(test, arguments, r)
                    .map_or_else(|| next.clone(), told)
            }
        }
    }
}
