//! Pruning, `≺`: whether a running behaviour is the projection of the present term, up to unfolding, the names of
//! procedures and extra offered labels.
//!
//! The term is projected prefix by prefix, and each is matched as it comes. A behaviour covers `B1 ⊔ B2` just when
//! it covers both, so no merge is built, and it does not matter that steps have unfolded calls in one branch only.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::epp::Projection;
use super::prefix::prefix;
use super::renaming::Renaming;
use super::stack::Stack;
use super::summary::{Difference, Key, Outcome, Rest, Summaries, Unproven, unite};
use crate::base::{Fingerprint, Span, deep, limit};
use crate::choreography::{
    Call, Choreography, Conditional, Instruction, Procedures, Sequence, turns,
};
use crate::network::{Actor, Definitions, Prefix};
use crate::value::Process;

/// How closely two prefixes must agree.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Likeness {
    /// Up to mirroring a comparison in a guard.
    #[default]
    Whole,
    /// In all but their expressions.
    Shape,
}

/// Compares the states of one run of one program.
#[derive(Default)]
pub struct Pruning {
    likeness: Likeness,
    /// The projected procedures, which no step changes, for the processes at which a call projects to that call.
    projected: FxHashMap<Process, (Rc<Definitions>, Renaming)>,
    summaries: Summaries,
}

impl Pruning {
    /// A shorter sequence is quicker to walk than to look up.
    const WORTH_KEEPING: usize = 128;

    pub fn new(projection: &Projection) -> Pruning {
        let mut pruning = Pruning::default();
        for actor in &projection.network.actors {
            if !projection.fully_merged.contains(&actor.process) {
                let own = (actor.definitions.clone(), Renaming::default());
                pruning.projected.insert(actor.process, own);
            }
        }
        pruning
    }

    /// For a network that was written by hand.
    pub fn by(likeness: Likeness) -> Pruning {
        Pruning {
            likeness,
            ..Pruning::default()
        }
    }

    pub fn compare(&mut self, choreography: &Choreography, actor: &Actor) -> Result<(), Unproven> {
        let mut walk = Walk {
            r: actor.process,
            likeness: self.likeness,
            procedures: &choreography.procedures,
            running: &actor.definitions,
            projected: self.projected.get_mut(&actor.process),
            summaries: &mut self.summaries,
            budget: limit::COMPARED_CALLS,
        };
        let rest = loop {
            let outcome = walk.sequence(&choreography.term, actor.folded().clone().into());
            if walk.summaries.end_pass(&outcome) {
                break outcome?;
            }
        };
        for running in rest {
            let running = running.expose(&actor.definitions);
            if running.node().is_some() {
                return Err(differs(None, &running));
            }
        }
        Ok(())
    }
}

struct Walk<'a> {
    r: Process,
    likeness: Likeness,
    procedures: &'a Procedures,
    running: &'a Definitions,
    projected: Option<&'a mut (Rc<Definitions>, Renaming)>,
    summaries: &'a mut Summaries,
    /// Recursions that grow out of phase would never come round.
    budget: usize,
}

fn differs(projected: Option<(Prefix, Span)>, running: &Stack) -> Unproven {
    let running = running.top().clone();
    Unproven::Differs(Difference { projected, running })
}

impl Walk<'_> {
    fn sequence(&mut self, term: &Sequence, running: Stack) -> Outcome {
        if !term.pn().contains(self.r) {
            return Ok(smallvec![running]);
        }
        match term.halves() {
            Some(halves) if term.len() >= Pruning::WORTH_KEEPING => {
                self.part(term.fingerprint(), running, |walk, running| {
                    walk.in_turn(halves, running, Self::sequence)
                })
            }
            _ => self.instructions(term.naming(self.r).map(Rc::as_ref), running),
        }
    }

    fn instructions<'t>(
        &mut self,
        mut all: impl Iterator<Item = &'t Instruction>,
        mut running: Stack,
    ) -> Outcome {
        // Most are single interactions, which leave one way through and need no list of ways.
        while let Some(instruction) = all.next() {
            let Instruction::Interaction(one) = instruction else {
                let rest = std::iter::once(instruction).chain(all);
                return self.in_turn(rest, running, Self::instruction);
            };
            running = self.after(prefix(one, self.r), one.place, running)?;
        }
        Ok(smallvec![running])
    }

    fn instruction(&mut self, instruction: &Instruction, mut running: Stack) -> Outcome {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                for at in turns(all, self.r) {
                    running = self.after(prefix(&all[at], self.r), all[at].place, running)?;
                }
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => {
                running = self.after(Prefix::Assign(*cell, value.clone()), *place, running)?;
            }
            Instruction::Assertion { claim, place, .. } => {
                running = self.after(Prefix::Assert(claim.clone()), *place, running)?;
            }
            Instruction::Conditional(conditional) => {
                return self.part(Fingerprint::of(instruction), running, |walk, running| {
                    deep(|| walk.conditional(conditional, running))
                });
            }
            Instruction::Call(call) => return self.call(call, running),
            // A program that moves names is compared by its actions, memories and queues alone.
            Instruction::Start(_) => return Err(Unproven::GaveUp),
            Instruction::Parallel(parts) => {
                return deep(|| self.in_turn(parts, running, Self::sequence));
            }
        }
        Ok(smallvec![running])
    }

    /// Takes one projected prefix off the running behaviour.
    fn after(&self, projected: Prefix, place: Span, running: Stack) -> Result<Stack, Unproven> {
        let running = running.expose(self.running);
        let rest = running
            .node()
            .and_then(|node| match (&projected, &node.prefix) {
                (Prefix::Offer(p, label), Prefix::Offer(q, _)) if p == q => node.offered(label[0]),
                (ours, theirs) => self.are_alike(ours, theirs).then_some(&node.after),
            });
        match rest {
            Some(rest) => Ok(running.at(rest)),
            None => Err(differs(Some((projected, place)), &running)),
        }
    }

    #[inline]
    fn are_alike(&self, ours: &Prefix, theirs: &Prefix) -> bool {
        if ours == theirs {
            return true;
        }
        let is_shape_enough = self.likeness == Likeness::Shape;
        match (ours, theirs) {
            (Prefix::If(a), Prefix::If(b)) => is_shape_enough || a.expr.mirrors(&b.expr),
            (Prefix::Send(p, _), Prefix::Send(q, _)) => is_shape_enough && p == q,
            (Prefix::Assign(x, _), Prefix::Assign(y, _)) => is_shape_enough && x == y,
            (Prefix::Assert(_), Prefix::Assert(_)) => is_shape_enough,
            _ => false,
        }
    }

    fn conditional(&mut self, conditional: &Conditional, running: Stack) -> Outcome {
        let test = &conditional.test;
        let mut starts = [running.clone(), running.clone()];
        if test.decider == self.r {
            let running = running.expose(self.running);
            let projected = Prefix::If(test.guard.clone());
            match running.node() {
                Some(node) if self.are_alike(&projected, &node.prefix) => {
                    starts = [0, 1].map(|side| running.at(&node.branches()[side]));
                }
                _ => return Err(differs(Some((projected, test.place)), &running)),
            }
        }
        let mut rest = Rest::new();
        for (branch, start) in conditional.branches().iter().zip(starts) {
            unite(&mut rest, self.sequence(branch, start)?);
        }
        Ok(rest)
    }

    fn call(&mut self, call: &Call, mut running: Stack) -> Outcome {
        while let Some(node) = running.node()
            && let Prefix::Call(theirs, _) = node.prefix
        {
            if let Some((projected, renaming)) = &mut self.projected
                && renaming.equal((projected, call.procedure), (self.running, theirs))
            {
                return Ok(smallvec![running.at(&node.after)]);
            }
            running = running.unfold(self.running).unwrap_or_default();
        }
        self.in_top_procedure(running, |walk, running| {
            let key = Key::new(walk.r, Fingerprint::of(call.procedure), &running);
            if let Some(outcome) = walk.summaries.begin_call(key) {
                return outcome;
            }
            walk.spend(1)?;
            let outcome = deep(|| walk.sequence(&walk.procedures[call.procedure].body, running));
            walk.summaries.end_call(key, outcome)
        })
    }

    fn in_turn<'t, T: 't>(
        &mut self,
        parts: impl IntoIterator<Item = &'t T>,
        running: Stack,
        follow: impl Fn(&mut Self, &T, Stack) -> Outcome,
    ) -> Outcome {
        let mut rest: Rest = smallvec![running];
        for part in parts {
            let ways = std::mem::take(&mut rest);
            // Uniting compares each way with each.
            self.spend(ways.len() * ways.len() / 256)?;
            for running in ways {
                unite(&mut rest, follow(self, part, running)?);
            }
        }
        Ok(rest)
    }

    /// A step leaves most parts of the term as they were, so their results are kept from state to state.
    fn part(
        &mut self,
        part: Fingerprint,
        running: Stack,
        follow: impl Fn(&mut Self, Stack) -> Outcome,
    ) -> Outcome {
        self.in_top_procedure(running, |walk, running| {
            let key = Key::new(walk.r, part, &running);
            if let Some(outcome) = walk.summaries.known(key) {
                return outcome;
            }
            let outcome = follow(walk, running);
            walk.summaries.note(key, &outcome);
            outcome
        })
    }

    /// What stays inside one procedure of the running behaviour is compared once for all its callers. Running k
    /// rounds ahead through calls that are not last makes 2^k of those.
    fn in_top_procedure(
        &mut self,
        running: Stack,
        follow: impl Fn(&mut Self, Stack) -> Outcome,
    ) -> Outcome {
        let Some(below) = running.below() else {
            return follow(self, running);
        };
        match follow(self, running.top().clone().into()) {
            Ok(rest) => Ok(rest.iter().map(|rest| rest.then(below)).collect()),
            Err(Unproven::Differs(difference)) if difference.running.is_end() => {
                follow(self, running)
            }
            Err(unproven) => Err(unproven),
        }
    }

    fn spend(&mut self, calls: usize) -> Result<(), Unproven> {
        self.budget = self.budget.checked_sub(calls).ok_or(Unproven::GaveUp)?;
        Ok(())
    }
}
