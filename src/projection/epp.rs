//! `⟦C⟧r`, the behaviour of one process.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::binders::{Binders, Standpoint};
use super::guarded::unguarded;
use super::merge::merge;
use super::options::Need;
use super::prefix::prefix;
use super::renaming::Renaming;
use super::repair::{Amendment, Reason};
use crate::base::{deep, limit};
use crate::choreography::{Call, Conditional, Instruction, Opening, Part, Sequence, Start, turns};
use crate::network::{self, Behaviour, Definition, Definitions, Network, Prefix};
use crate::value::{Name, ProcedureId, Process, Signature};

pub struct Projection {
    pub network: Network,
    /// The processes that took the full merge. Their procedures are not simply those of the choreography.
    pub fully_merged: BTreeSet<Process>,
}

/// Why the plain merge gives no behaviour.
pub enum Obstacle {
    /// With an edit for each conditional, if the choreography moves names.
    Unmerged(Vec<Amendment>),
    Unguarded(Part),
}

/// Projects the term and the procedures that it can call, with the processes that this one starts. With `unfolds`,
/// branches that do not merge are tried again with their calls written out.
pub fn behaviour(
    term: &Sequence,
    opening: &Opening,
    binders: &mut Binders,
    r: Process,
    unfolds: bool,
) -> Result<(Behaviour, Definitions), Obstacle> {
    let mut projector = Projector {
        opening,
        binders,
        moves_names: opening.procedures.knowledge.is_some(),
        budget: if unfolds { limit::MERGED_PLACES / 8 } else { 0 },
        called: Vec::new(),
        merged_calls: Vec::new(),
        amendments: Vec::new(),
    };
    projector.binders.start_afresh();
    let unmerged = || Obstacle::Unmerged(Vec::new());
    let main = projector
        .sequence(term, &mut Standpoint::of(r, None), Behaviour::END)
        .ok_or_else(unmerged)?;
    let (mut definitions, mut parts) = (BTreeMap::new(), FxHashMap::default());
    while let Some(part) = projector.called.pop() {
        if let Entry::Vacant(entry) = definitions.entry(projector.number(part)) {
            parts.insert(*entry.key(), part);
            entry.insert(projector.definition(part).ok_or_else(unmerged)?);
        }
    }
    if !projector.amendments.is_empty() {
        return Err(Obstacle::Unmerged(projector.amendments));
    }
    let definitions = Definitions(definitions);

    let mut renaming = Renaming::default();
    for [x, y] in projector.merged_calls {
        if !renaming.equal((&definitions, x), (&definitions, y)) {
            return Err(unmerged());
        }
    }
    let first_call = |id| match definitions[id].body.node()?.prefix {
        Prefix::Call(next, _) => Some(next),
        _ => None,
    };
    match unguarded(definitions.0.keys().copied(), first_call) {
        Some(id) => Err(Obstacle::Unguarded(parts[&id])),
        None => Ok((main, definitions)),
    }
}

struct Projector<'a> {
    opening: &'a Opening<'a>,
    binders: &'a mut Binders,
    moves_names: bool,
    /// How many more instructions may be projected in second tries.
    budget: usize,
    called: Vec<Part>,
    /// Calls of two procedures that were merged before their projections were known.
    merged_calls: Vec<[ProcedureId; 2]>,
    amendments: Vec<Amendment>,
}

impl<'a> Projector<'a> {
    /// A fixed process's part has the number of its procedure, and any other the same modulo their count.
    fn number(&self, (id, r): Part) -> ProcedureId {
        let round = self.opening.level(r).map_or(0, |level| level + 1);
        ProcedureId((id.index() + round * self.opening.procedures.specialised.len()) as u32)
    }

    fn needs(&self, part: Part) -> impl Iterator<Item = usize> + use<'a> {
        let knowledge = self.opening.procedures.knowledge.iter();
        knowledge.flat_map(move |knowledge| knowledge.needs(part))
    }

    fn definition(&mut self, part @ (id, r): Part) -> Option<Definition> {
        let (written, parameters) = (
            &self.opening.procedures[id].signature,
            self.opening.parameters(id),
        );
        let mut at = Standpoint::of(r, Some((id, parameters.len())));
        let mut processes: Vec<_> = written
            .processes
            .iter()
            .copied()
            .filter(|own| !own.is_bound())
            .collect();
        self.binders.start_afresh();
        for position in self.needs(part) {
            processes.push(at.learn(parameters[position], None, self.binders));
        }
        let name = match self.opening.level(r) {
            Some(_) if written.processes.len() > 1 || parameters.len() > 1 => {
                Name::new(&format!("{}_{r}", written.name))
            }
            _ => written.name,
        };
        let body = self.sequence(&self.opening.body(id), &mut at, Behaviour::END)?;
        Some(Definition::new(
            Signature {
                name,
                processes: processes.into(),
            },
            body,
        ))
    }

    /// `⟦term⟧r; next`. What does not name the process projects to nothing, calls included.
    fn sequence(
        &mut self,
        term: &Sequence,
        at: &mut Standpoint,
        mut next: Behaviour,
    ) -> Option<Behaviour> {
        let instructions: Vec<_> = term.naming(at.r).collect();
        if at.is_second_try {
            self.budget = self.budget.checked_sub(instructions.len())?;
        }
        // It is built from the end, where the process knows every name that it is sent.
        for instruction in instructions.iter().filter(|_| self.moves_names) {
            let all = instruction.interactions();
            for one in turns(all, at.r).map(|turn| &all[turn]) {
                if let Some(name) = one.name().filter(|_| one.to == at.r) {
                    at.learn(name, None, self.binders);
                }
            }
        }
        for instruction in instructions.into_iter().rev() {
            next = self.instruction(instruction, at, next)?;
        }
        Some(next)
    }

    fn instruction(
        &mut self,
        instruction: &Instruction,
        at: &mut Standpoint,
        mut next: Behaviour,
    ) -> Option<Behaviour> {
        Some(match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                for one in turns(all, at.r).rev().map(|turn| &all[turn]) {
                    let own = if self.moves_names {
                        at.prefix(one)
                    } else {
                        prefix(one, at.r)
                    };
                    next = Behaviour::new(own, one.place, next);
                }
                next
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => Behaviour::new(Prefix::Assign(*cell, value.clone()), *place, next),
            Instruction::Conditional(conditional) => {
                deep(|| self.conditional(conditional, at, next))?
            }
            Instruction::Assertion { claim, place, .. } => {
                Behaviour::new(Prefix::Assert(claim.clone()), *place, next)
            }
            Instruction::Call(call) => self.call(call, at, next)?,
            Instruction::Start(start) => deep(|| self.start(start, at, next))?,
            Instruction::Parallel(parts) => {
                for part in parts.iter().rev() {
                    next = deep(|| self.sequence(part, at, next))?;
                }
                next
            }
        })
    }

    fn start(&mut self, start: &Start, at: &Standpoint, next: Behaviour) -> Option<Behaviour> {
        let (proxy, scope) = self.opening.scope(start, at.depth);
        let mut inside = at.clone();
        inside.depth += 1;
        if start.parent != at.r {
            return self.sequence(&scope, &mut inside, next);
        }
        let binder = inside.learn(proxy, Some(start.name), self.binders);
        let mut as_child = inside.clone();
        as_child.r = proxy;
        let child = self.sequence(&scope, &mut as_child, Behaviour::END)?;
        let own = Prefix::Start(network::Start {
            name: start.name,
            binder,
            child,
        });
        Some(Behaviour::new(
            own,
            start.place,
            self.sequence(&scope, &mut inside, next)?,
        ))
    }

    fn call(&mut self, call: &Call, at: &Standpoint, next: Behaviour) -> Option<Behaviour> {
        let part @ (id, r) = self.opening.part(call, at.r);
        let names = self
            .needs(part)
            .map(|position| (position, at.name_for(call.names()[position])));
        if at.unfolding == 0 {
            self.called.push(part);
            let own = Prefix::Call(self.number(part), names.map(|(_, name)| name).collect());
            return Some(Behaviour::new(own, call.place, next));
        }
        let parameters = self.opening.parameters(id);
        let known = names.map(|(position, name)| (parameters[position], name));
        let mut inside = at.inside_call(r, (id, parameters.len()), known.collect());
        deep(|| self.sequence(&self.opening.body(id), &mut inside, next))
    }

    fn branches(
        &mut self,
        conditional: &Conditional,
        at: &mut Standpoint,
        next: &Behaviour,
    ) -> Option<[Behaviour; 2]> {
        let [then, otherwise] = conditional.branches();
        Some([
            self.sequence(then, at, next.clone())?,
            self.sequence(otherwise, at, next.clone())?,
        ])
    }

    fn conditional(
        &mut self,
        conditional: &Conditional,
        at: &mut Standpoint,
        next: Behaviour,
    ) -> Option<Behaviour> {
        let (test, called, amended) = (&conditional.test, self.called.len(), self.amendments.len());
        let branches = self.branches(conditional, at, &next)?;
        if at.r == test.decider {
            let own = Prefix::If(test.guard.clone());
            return Some(Behaviour::branching(own, test.place, &branches, next));
        }
        if !self.moves_names {
            return merge(&branches, &next, &mut self.merged_calls);
        }
        let merged = merge_exactly(&branches, &next);
        if merged.is_some() || self.amendments.len() > amended {
            return merged.or(Some(branches[0].clone()));
        }
        let first_calls = self.called.split_off(called);
        if !first_calls.is_empty()
            && let Some(merged) = self.second_try(conditional, at, &next)
        {
            return Some(merged);
        }
        if at.is_second_try {
            return None;
        }
        let need = Need {
            r: at.r,
            conditional,
            within: at.within,
            procedures: self.opening.procedures,
        };
        let reason = Reason::Unmerged {
            branches: branches.clone(),
            next,
            has_calls: !first_calls.is_empty(),
        };
        self.amendments.push(Amendment::plain(need, reason));
        self.called.extend(first_calls);
        Some(branches[0].clone())
    }

    /// Merges the branches with their calls written out, one level deeper each time.
    fn second_try(
        &mut self,
        conditional: &Conditional,
        at: &Standpoint,
        next: &Behaviour,
    ) -> Option<Behaviour> {
        let called = self.called.len();
        for unfolding in at.unfolding + 1..=limit::MERGED_CALLS.saturating_sub(at.unfolded) {
            let mut deeper = at.clone();
            (deeper.unfolding, deeper.is_second_try) = (unfolding, true);
            let branches = self.branches(conditional, &mut deeper, next);
            if let Some(merged) = branches.and_then(|branches| merge_exactly(&branches, next)) {
                return Some(merged);
            }
            self.called.truncate(called);
        }
        None
    }
}

/// Without taking two procedures for one.
fn merge_exactly(branches: &[Behaviour; 2], next: &Behaviour) -> Option<Behaviour> {
    let mut calls = Vec::new();
    merge(branches, next, &mut calls).filter(|_| calls.is_empty())
}
