//! Pruning, `≺`: whether a running behaviour is the projection of the current term, up to unfolding, the names of
//! procedures and extra offered labels. It is a simulation check, with a summary for each call.
//!
//! After a decision, the term loses a branch, but the other processes still offer its labels. So a running behaviour is
//! not equal to the projection. We say that it *covers* the term.
//!
//! The term is projected one prefix at a time, and each prefix is taken off the front of the behaviour. The invariant
//! is that what is left of the behaviour has to cover what is left of the term. A behaviour covers `B1 ⊔ B2` exactly
//! when it covers both, so no merge is built, and it does not matter that steps have unfolded calls in one branch only.
//!
//! Take `if p.g then { p -> q[yes]; p.1 -> q } else { p -> q[no] }` and q's `p&{yes: p?, no: 0, maybe: 0}`. The first
//! branch takes off `yes` and `p?`, and the second takes off `no`. Both leave `0`, so the behaviour covers the term.
//!
//! A process that has yet to be started gets a proxy, and the behaviour's binder is given the same proxy. A proxy is
//! reused once nothing refers to it, so a loop that starts a process each round comes back to a known call.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::epp::Projection;
use super::renaming::Renaming;
use super::share::{Share, shares};
use super::stack::Stack;
use super::summary::{Difference, Key, Outcome, Rest, Summaries, Unproven, unite};
use crate::base::{Fingerprint, Span, deep, limit};
use crate::choreography::{Call, Choreography, Conditional, Procedures, Sequence, Start};
use crate::network::{self, Actor, Behaviour, Definitions, Names, Prefix};
use crate::value::{Process, ProcessName};

/// How closely two prefixes must agree.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Likeness {
    /// The prefixes must be equal, except that a guard may be mirrored, as `a < b` is by `b > a`.
    #[default]
    Whole,
    /// The prefixes may differ in their expressions.
    Shape,
}

/// Compares the states of one run of one program.
#[derive(Default)]
pub struct Pruning {
    likeness: Likeness,
    /// The projected procedures of each process that did not need the full merge. For such a process, a call in the
    /// term can be matched with a call in the behaviour without unfolding either.
    projected: FxHashMap<Process, (Rc<Definitions>, Renaming)>,
    summaries: Summaries,
}

impl Pruning {
    /// Results are remembered for sequences of at least this length. A shorter one is quicker to walk than to look up.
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

    /// A comparison for a network that was written by hand, and so has no projected procedures.
    pub fn by(likeness: Likeness) -> Pruning {
        Pruning {
            likeness,
            ..Pruning::default()
        }
    }

    /// Checks that an actor's behaviour covers the term.
    pub fn compare(&mut self, choreography: &Choreography, actor: &Actor) -> Result<(), Unproven> {
        // This short cut matters in a long run that starts many processes, since most of them have finished.
        if actor.behaviour().is_end() && !choreography.term.pn().contains(actor.process) {
            return Ok(());
        }
        let mut this = Comparison {
            r: actor.process,
            likeness: self.likeness,
            procedures: &choreography.procedures,
            running: &actor.definitions,
            projected: &mut self.projected,
            first_proxy: choreography.memories.len(),
            proxies: Proxies::default(),
            summaries: &mut self.summaries,
            budget: limit::COMPARED_CALLS,
        };
        let rest = loop {
            let outcome = this.sequence(&choreography.term, actor.folded().clone().into());
            if this.summaries.end_pass(&outcome) {
                break outcome?;
            }
        };
        this.has_ended(rest)
    }
}

/// The comparison of one process in one state.
struct Comparison<'a> {
    r: Process,
    likeness: Likeness,
    procedures: &'a Procedures,
    running: &'a Definitions,
    projected: &'a mut FxHashMap<Process, (Rc<Definitions>, Renaming)>,
    /// Proxies are numbered after the processes of the run.
    first_proxy: usize,
    proxies: Proxies,
    summaries: &'a mut Summaries,
    /// How many more calls may be entered. Two recursions that grow out of phase would otherwise be compared for ever.
    budget: usize,
}

/// The proxies in use inside one call. A proxy's position is its number less `Comparison::first_proxy`.
#[derive(Default)]
struct Proxies {
    /// The positions of the proxies that were passed to the call, or that the behaviour still referred to at the call.
    inherited: Vec<usize>,
    /// All positions below this one are in use.
    next: usize,
    /// The proxy that each bound name of the term stands for. The innermost is last.
    bound: Vec<ProcessName>,
}

impl Proxies {
    #[inline]
    fn meaning(&self, name: ProcessName) -> ProcessName {
        match name.binding() {
            Some(distance) => self.bound[self.bound.len() - 1 - distance],
            None => name,
        }
    }
}

fn differs(projected: Option<(Prefix, Span)>, running: &Stack) -> Unproven {
    let running = running.top().clone();
    Unproven::Differs(Difference {
        projected,
        running,
        child: None,
    })
}

impl Comparison<'_> {
    fn sequence(&mut self, term: &Sequence, running: Stack) -> Outcome {
        if !term.pn().contains(self.r) {
            return Ok(smallvec![running]);
        }
        match term.halves() {
            Some(halves) if term.len() >= Pruning::WORTH_KEEPING => {
                self.part(term.fingerprint(), running, |this, running| {
                    this.in_turn(&halves, running, |this, half, running| {
                        this.sequence(half, running)
                    })
                })
            }
            _ => self.shares(term, running),
        }
    }

    fn shares(&mut self, term: &Sequence, mut running: Stack) -> Outcome {
        let all = shares(term, self.r);
        // Most shares are actions, which leave exactly one behaviour. We need a list of behaviours only from the first
        // other share on.
        for (at, share) in all.iter().enumerate() {
            let Share::Action(action, place) = share else {
                return deep(|| self.in_turn(&all[at..], running, Self::share));
            };
            running = self.after(action, *place, running)?;
        }
        Ok(smallvec![running])
    }

    fn share(&mut self, share: &Share, running: Stack) -> Outcome {
        match *share {
            Share::Action(ref action, place) => Ok(smallvec![self.after(action, place, running)?]),
            Share::Decides(conditional) | Share::Follows(conditional) => {
                let test = &conditional.test;
                let whole = Fingerprint::of((test.decider, &test.guard, conditional.branches()));
                self.part(whole, running, |this, running| {
                    this.conditional(conditional, running)
                })
            }
            Share::Call(call) => self.call(call, running),
            Share::Starts(start) => {
                self.with_proxy(start, |this, child| this.start(start, child, running))
            }
            Share::InScope(start) => self.with_proxy(start, |this, child| {
                this.proxies.bound.push(child.into());
                let outcome = this.sequence(&start.scope, running);
                this.proxies.bound.pop();
                outcome
            }),
            Share::Beside(part) => self.sequence(part, running),
        }
    }

    /// Takes one projected prefix off the running behaviour.
    fn after(&self, action: &Prefix, place: Span, running: Stack) -> Result<Stack, Unproven> {
        let running = running.expose(self.running);
        let peer = action.peer().map(|name| self.proxies.meaning(name));
        if let Some(node) = running.node()
            && peer == node.prefix.peer().map(|name| running.meaning(name))
        {
            match (action, &node.prefix) {
                (Prefix::Offer(_, label), _) => {
                    if let Some(branch) = node.offered(label[0]) {
                        return Ok(running.at(branch));
                    }
                }
                (&Prefix::ReceiveName(_, name), &Prefix::ReceiveName(_, binder)) => {
                    let name = self.proxies.meaning(name);
                    return Ok(running.clone().bind(binder, name).at(&node.after));
                }
                (&Prefix::SendName(_, ours), &Prefix::SendName(_, theirs))
                    if self.proxies.meaning(ours) == running.meaning(theirs) =>
                {
                    return Ok(running.at(&node.after));
                }
                (ours, theirs) if self.are_alike(ours, theirs) => {
                    return Ok(running.at(&node.after));
                }
                _ => {}
            }
        }
        Err(differs(Some((action.clone(), place)), &running))
    }

    /// Checks that nothing is left of the behaviour where the term ends.
    fn has_ended(&self, rest: Rest) -> Result<(), Unproven> {
        for running in rest {
            let running = running.expose(self.running);
            if running.node().is_some() {
                return Err(differs(None, &running));
            }
        }
        Ok(())
    }

    /// Gives the child of a start an unused proxy, and calls `follow` with it.
    fn with_proxy(
        &mut self,
        start: &Start,
        follow: impl FnOnce(&mut Self, Process) -> Outcome,
    ) -> Outcome {
        let outer = self.proxies.next;
        let mut position = outer;
        while self.proxies.inherited.contains(&position) {
            position += 1;
        }
        if position >= limit::COMPARED_NAMES {
            return Err(Unproven::GaveUp);
        }
        let child = Process::new(self.first_proxy + position, start.binder);
        self.proxies.next = position + 1;
        let outcome = follow(self, child);
        self.proxies.next = outer;
        // The proxy will be reused. If the rest of the behaviour still refers to this child, it must not appear to
        // refer to the next one, so it is given a name that matches no process.
        let rest = outcome?.into_iter();
        Ok(rest
            .map(|rest| rest.replacing(child.into(), ProcessName::NOBODY))
            .collect())
    }

    /// Compares a start by the process itself. The child's behaviour has to cover all that the child does in the scope.
    fn start(&mut self, start: &Start, child: Process, running: Stack) -> Outcome {
        let running = running.expose(self.running);
        let (own, after) = match running.node().map(|node| (&node.prefix, &node.after)) {
            Some((Prefix::Start(own), after)) if own.name == start.name => (own, after),
            _ => {
                let projected = Prefix::Start(network::Start {
                    name: start.name,
                    binder: child.into(),
                    child: Behaviour::END,
                });
                return Err(differs(Some((projected, start.place)), &running));
            }
        };
        let scope = start.open(child);
        let bound = running.clone().bind(own.binder, child.into());
        let parent = std::mem::replace(&mut self.r, child);
        let outcome = self.sequence(&scope, bound.alone().at(&own.child));
        self.r = parent;
        let outcome = outcome.and_then(|rest| self.has_ended(rest));
        outcome.map_err(|unproven| unproven.in_child(child))?;
        self.sequence(&scope, bound.at(after))
    }

    /// Whether two prefixes agree, given that they have the same peer.
    #[inline]
    fn are_alike(&self, ours: &Prefix, theirs: &Prefix) -> bool {
        let is_shape_enough = self.likeness == Likeness::Shape;
        match (ours, theirs) {
            (Prefix::If(a), Prefix::If(b)) => is_shape_enough || a == b || a.expr.mirrors(&b.expr),
            (Prefix::Send(_, a), Prefix::Send(_, b)) => is_shape_enough || a == b,
            (Prefix::Local(a), Prefix::Local(b)) => {
                a == b || (is_shape_enough && a.cell() == b.cell())
            }
            (Prefix::Select(_, a), Prefix::Select(_, b))
            | (Prefix::Receive(_, a), Prefix::Receive(_, b)) => a == b,
            (
                Prefix::If(_)
                | Prefix::Send(..)
                | Prefix::Local(_)
                | Prefix::Select(..)
                | Prefix::Receive(..),
                _,
            ) => false,
            // These hold names or affect what follows them, so `after`, `start` and `call` compare them.
            (
                Prefix::Offer(..)
                | Prefix::SendName(..)
                | Prefix::ReceiveName(..)
                | Prefix::Start(_)
                | Prefix::Call(..),
                _,
            ) => false,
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
        let mut names = Names::new();
        names.extend(call.names().iter().map(|&name| self.proxies.meaning(name)));
        while let Some(node) = running.node()
            && let Prefix::Call(theirs, passed) = &node.prefix
        {
            if let Some((projected, renaming)) = self.projected.get_mut(&self.r)
                && renaming.equal((projected, call.procedure), (self.running, *theirs))
            {
                let needs = self.procedures.needs((call.procedure, self.r));
                let passed = passed.iter().map(|&name| running.meaning(name));
                if passed.eq(needs.map(|at| names[at])) {
                    return Ok(smallvec![running.at(&node.after)]);
                }
            }
            running = running.unfold(self.running).unwrap_or_default();
        }
        self.in_top_procedure(running, |this, running| {
            let key = Key::new(this.r, Fingerprint::of((call.procedure, &names)), &running);
            if let Some(outcome) = this.summaries.begin_call(key) {
                return outcome;
            }
            this.spend(1)?;
            let outcome = deep(|| this.body(call, &names, running));
            this.summaries.end_call(key, outcome)
        })
    }

    /// Compares the body of a call. Proxies that neither the arguments nor the behaviour refer to are free again inside
    /// it.
    fn body(&mut self, call: &Call, names: &[ProcessName], running: Stack) -> Outcome {
        let in_use = running.held().chain(names.iter().copied());
        let positions =
            in_use.filter_map(|name| name.known()?.index().checked_sub(self.first_proxy));
        let inside = Proxies {
            inherited: positions.collect(),
            ..Proxies::default()
        };
        self.spend(inside.inherited.len() / 16)?;
        let outside = std::mem::replace(&mut self.proxies, inside);
        let outcome = self.sequence(&self.procedures[call.procedure].body_for(names), running);
        self.proxies = outside;
        outcome
    }

    /// Follows several parts in order, continuing from every behaviour that the previous part may leave.
    fn in_turn<T>(
        &mut self,
        parts: &[T],
        running: Stack,
        follow: impl Fn(&mut Self, &T, Stack) -> Outcome,
    ) -> Outcome {
        let mut rest: Rest = smallvec![running];
        for part in parts {
            let ways = std::mem::take(&mut rest);
            // `unite` takes time quadratic in the number of behaviours, so that is charged to the budget.
            self.spend(ways.len() * ways.len() / 256)?;
            for running in ways {
                unite(&mut rest, follow(self, part, running)?);
            }
        }
        Ok(rest)
    }

    /// Runs `follow` on the part of the term that has this digest, unless its result is known. A step leaves most parts
    /// of the term as they were, so results are kept from state to state.
    fn part(
        &mut self,
        part: Fingerprint,
        running: Stack,
        follow: impl Fn(&mut Self, Stack) -> Outcome,
    ) -> Outcome {
        let part = match &self.proxies.bound[..] {
            [] => part,
            bound => Fingerprint::of((part, bound)),
        };
        self.in_top_procedure(running, |this, running| {
            let key = Key::new(this.r, part, &running);
            if let Some(outcome) = this.summaries.known(key) {
                return outcome;
            }
            let outcome = follow(this, running);
            this.summaries.note(key, &outcome);
            outcome
        })
    }

    /// Runs `follow` on the innermost procedure of the running behaviour alone, so that one remembered result serves
    /// all callers. Only if the comparison runs off the end of that procedure is it repeated with the whole stack.
    /// Without this, running k rounds ahead through calls that are not tail calls gives 2^k different stacks.
    fn in_top_procedure(
        &mut self,
        running: Stack,
        follow: impl Fn(&mut Self, Stack) -> Outcome,
    ) -> Outcome {
        let Some(below) = running.below() else {
            return follow(self, running);
        };
        match follow(self, running.alone()) {
            Ok(rest) => Ok(rest.iter().map(|rest| rest.then(below)).collect()),
            Err(Unproven::Differs(own)) if own.running.is_end() && own.child.is_none() => {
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
