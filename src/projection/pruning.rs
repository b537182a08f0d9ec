//! Pruning, `≺`: whether a running behaviour is the projection of the present term, up to unfolding, the names of
//! procedures and extra offered labels.
//!
//! The term is projected prefix by prefix, and each is matched as it comes. A behaviour covers `B1 ⊔ B2` just when
//! it covers both, so no merge is built, and it does not matter that steps have unfolded calls in one branch only.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::epp::prefix;
use super::renaming::Renaming;
use super::stack::Stack;
use crate::base::{Fingerprint, Span, deep};
use crate::choreography::{
    Call, Choreography, Conditional, Instruction, Procedures, Sequence, turns,
};
use crate::network::{Actor, Behaviour, Definitions, Network, Prefix};
use crate::value::{ProcedureId, Process};

/// The first place where a running behaviour is not the projected one.
#[derive(Clone)]
pub struct Difference {
    /// `None` where the projection ends.
    pub projected: Option<(Prefix, Span)>,
    pub running: Behaviour,
}

/// What may be left of the running behaviour after a part of the term, one for each way through it.
type Rest = SmallVec<[Stack; 2]>;

/// A step leaves most parts of the term as they were, so their results are kept from state to state.
type Known = FxHashMap<(Process, Fingerprint, Fingerprint), Outcome>;

/// Compares the states of one run of one program.
pub struct Pruning {
    /// By process: the projected procedures, which no step changes.
    projected: Vec<(Rc<Definitions>, Renaming)>,
    known: Known,
}

impl Pruning {
    const MOST_KNOWN: usize = 100_000;
    /// A shorter sequence is quicker to walk than to look up.
    const WORTH_KEEPING: usize = 128;

    pub fn new(projection: &Network) -> Pruning {
        let projected = projection
            .actors
            .iter()
            .map(|actor| (actor.definitions.clone(), Renaming::default()));
        Pruning {
            projected: projected.collect(),
            known: Known::default(),
        }
    }

    pub fn compare(
        &mut self,
        choreography: &Choreography,
        actor: &Actor,
    ) -> Result<(), Difference> {
        if self.known.len() > Self::MOST_KNOWN {
            self.known.clear();
        }
        let (projected, renaming) = &mut self.projected[actor.process.index()];
        let mut walk = Walk {
            r: actor.process,
            procedures: &choreography.procedures,
            running: &actor.definitions,
            projected,
            renaming,
            known: &mut self.known,
            inside: FxHashSet::default(),
            assumed: false,
        };
        let rest = walk.sequence(&choreography.term, actor.folded().clone().into())?;
        match rest
            .into_iter()
            .map(|rest| rest.expose(&actor.definitions))
            .find(|rest| rest.node().is_some())
        {
            Some(running) => Err(Difference {
                projected: None,
                running: running.top().clone(),
            }),
            None => Ok(()),
        }
    }
}

struct Walk<'a> {
    r: Process,
    procedures: &'a Procedures,
    running: &'a Definitions,
    projected: &'a Definitions,
    renaming: &'a mut Renaming,
    known: &'a mut Known,
    /// The calls of the term that are being unfolded, and against what.
    inside: FxHashSet<(ProcedureId, Fingerprint)>,
    /// Whether one of those came round again. Results that rest on that are not kept.
    assumed: bool,
}

type Outcome = Result<Rest, Difference>;

fn differs(projected: Prefix, place: Span, running: &Stack) -> Difference {
    Difference {
        projected: Some((projected, place)),
        running: running.top().clone(),
    }
}

impl Walk<'_> {
    fn sequence(&mut self, term: &Sequence, running: Stack) -> Outcome {
        match term.halves() {
            _ if !term.pn().contains(self.r) => Ok(smallvec![running]),
            Some(halves) if term.len() >= Pruning::WORTH_KEEPING => {
                self.remember(term.fingerprint(), running, |walk, running| {
                    walk.in_turn(halves, running, Self::sequence)
                })
            }
            _ => self.instructions(
                term.naming(self.r).map(|instruction| &**instruction),
                running,
            ),
        }
    }

    /// Most are single interactions and assignments, which leave one way through and need no list of ways.
    fn instructions<'t>(
        &mut self,
        mut all: impl Iterator<Item = &'t Instruction>,
        mut running: Stack,
    ) -> Outcome {
        loop {
            running = match all.next() {
                Some(Instruction::Interaction(one)) => {
                    self.after(prefix(one, self.r), one.place, running)?
                }
                Some(Instruction::Assignment {
                    cell, value, place, ..
                }) => self.after(Prefix::Assign(*cell, value.clone()), *place, running)?,
                other => {
                    return self.in_turn(other.into_iter().chain(all), running, Self::instruction);
                }
            };
        }
    }

    fn instruction(&mut self, instruction: &Instruction, running: Stack) -> Outcome {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                let rest = turns(all, self.r).try_fold(running, |running, at| {
                    self.after(prefix(&all[at], self.r), all[at].place, running)
                });
                Ok(smallvec![rest?])
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => Ok(smallvec![self.after(
                Prefix::Assign(*cell, value.clone()),
                *place,
                running
            )?]),
            Instruction::Conditional(conditional) => {
                self.remember(Fingerprint::of(instruction), running, |walk, running| {
                    deep(|| walk.conditional(conditional, running))
                })
            }
            Instruction::Assertion { claim, place, .. } => Ok(smallvec![self.after(
                Prefix::Assert(claim.clone()),
                *place,
                running
            )?]),
            Instruction::Call(call) => self.call(call, running),
            Instruction::Parallel(parts) => deep(|| self.in_turn(parts, running, Self::sequence)),
        }
    }

    /// Takes one projected prefix off the running behaviour.
    fn after(&self, projected: Prefix, place: Span, running: Stack) -> Result<Stack, Difference> {
        let running = running.expose(self.running);
        let rest = running
            .node()
            .and_then(|node| match (&projected, &node.prefix) {
                (Prefix::Offer(p, label), Prefix::Offer(q, _)) if p == q => node.offered(label[0]),
                (ours, theirs) => (ours == theirs).then_some(&node.after),
            });
        rest.map(|rest| running.at(rest))
            .ok_or_else(|| differs(projected, place, &running))
    }

    fn conditional(&mut self, conditional: &Conditional, running: Stack) -> Outcome {
        let test = &conditional.test;
        let mut starts = [running.clone(), running];
        if test.decider == self.r {
            let (running, projected) = (
                starts[0].clone().expose(self.running),
                Prefix::If(test.guard.clone()),
            );
            match running.node().filter(|node| node.prefix == projected) {
                Some(node) => starts = [0, 1].map(|side| running.at(&node.branches()[side])),
                None => return Err(differs(projected, test.place, &running)),
            }
        }
        let mut rest = Rest::new();
        for (branch, start) in conditional.branches().iter().zip(starts) {
            unite(&mut rest, self.sequence(branch, start)?);
        }
        Ok(rest)
    }

    fn call(&mut self, call: &Call, mut running: Stack) -> Outcome {
        while let Some((node, &Prefix::Call(theirs))) =
            running.node().map(|node| (node, &node.prefix))
        {
            if self
                .renaming
                .equal((self.projected, call.procedure), (self.running, theirs))
            {
                return Ok(smallvec![running.at(&node.after)]);
            }
            running = running.unfold(self.running).unwrap_or_default();
        }
        let key = (call.procedure, running.fingerprint());
        if self.inside.contains(&key) {
            self.assumed = true;
            return Ok(Rest::new());
        }
        // Recursions that grow out of phase would never come round.
        if self.inside.len() > self.procedures.specialised.len() + 1_000 {
            return Err(differs(Prefix::Call(call.procedure), call.place, &running));
        }
        self.inside.insert(key);
        let rest = deep(|| self.sequence(&self.procedures[call.procedure].body, running));
        self.inside.remove(&key);
        rest
    }

    fn in_turn<'t, T: 't>(
        &mut self,
        parts: impl IntoIterator<Item = &'t T>,
        running: Stack,
        follow: impl Fn(&mut Self, &T, Stack) -> Outcome,
    ) -> Outcome {
        let mut rest: Rest = smallvec![running];
        for part in parts {
            for running in std::mem::take(&mut rest) {
                unite(&mut rest, follow(self, part, running)?);
            }
        }
        Ok(rest)
    }

    /// A part that stays inside one procedure of the running behaviour is compared once for all its callers.
    /// Stack k rounds ahead through calls that are not last makes 2^k of those.
    fn remember(
        &mut self,
        part: Fingerprint,
        running: Stack,
        follow: impl Fn(&mut Self, Stack) -> Outcome,
    ) -> Outcome {
        let mut remembered = |running: Stack| {
            let key = (self.r, part, running.fingerprint());
            if let Some(outcome) = self.known.get(&key) {
                return outcome.clone();
            }
            let outcome = follow(self, running);
            if !self.assumed {
                self.known.insert(key, outcome.clone());
            }
            outcome
        };
        match (remembered(running.top().clone().into()), running.below()) {
            (Ok(rest), Some(below)) => Ok(rest.iter().map(|rest| rest.then(below)).collect()),
            (Err(difference), Some(_)) if difference.running.is_end() => remembered(running),
            (outcome, _) => outcome,
        }
    }
}

fn unite(all: &mut Rest, more: Rest) {
    for behaviour in more {
        if !all.contains(&behaviour) {
            all.push(behaviour);
        }
    }
}
