//! Pruning, `≺`: whether a running behaviour is the projection of the present term, up to unfolding, the names of
//! procedures and extra offered labels. It is a simulation check, with a summary for each call.
//!
//! The term is projected prefix by prefix, and each is taken off the behaviour as it comes. The invariant is that what
//! is left of the behaviour has to cover what is left of the term. A behaviour covers `B1 ⊔ B2` just when it covers
//! both, so no merge is built, and it does not matter that steps have unfolded calls in one branch only.
//!
//! Take `if p.g then { p -> q[yes]; p.1 -> q } else { p -> q[no] }` and q's `p&{yes: p?, no: 0, maybe: 0}`. The first
//! branch takes off `yes` and `p?`, and the second takes off `no`. Both leave `0`, so the behaviour covers the term.
//!
//! A process that has yet to be started gets a proxy, and the behaviour's binder is given the same proxy. A proxy is
//! used again once nothing refers to it, so a loop that starts a process each round comes back to a known call.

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
use crate::value::{Name, Process};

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
        // Most processes of a long run that starts many have finished.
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
    /// Recursions that grow out of phase would never come round.
    budget: usize,
}

/// The proxies in use inside one call.
#[derive(Default)]
struct Proxies {
    /// The positions of those that the call was passed, or that the behaviour held then.
    inherited: Vec<usize>,
    /// All positions below this one are in use.
    next: usize,
    /// What the bound names of the term stand for. The innermost is last.
    bound: Vec<Process>,
}

impl Proxies {
    #[inline]
    fn meaning(&self, name: Process) -> Process {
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
                    this.in_turn(halves, running, |this, half, running| {
                        this.sequence(half, running)
                    })
                })
            }
            _ => self.shares(term, running),
        }
    }

    fn shares(&mut self, term: &Sequence, mut running: Stack) -> Outcome {
        let mut all = shares(term, self.r);
        // Most are actions, which leave one way through and need no list of ways.
        while let Some(share) = all.next() {
            let Share::Action(action, place) = &share else {
                let rest = std::iter::once(share).chain(all);
                return deep(|| self.in_turn(rest, running, Self::share));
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
                this.proxies.bound.push(child);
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
        let ours = action.mentions().map(|name| self.proxies.meaning(name));
        if let Some(node) = running.node()
            && ours.eq(node.prefix.mentions().map(|name| running.meaning(name)))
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
                (ours, theirs) if self.are_alike(ours, theirs) => {
                    return Ok(running.at(&node.after));
                }
                _ => {}
            }
        }
        Err(differs(Some((action.clone(), place)), &running))
    }

    fn has_ended(&self, rest: Rest) -> Result<(), Unproven> {
        for running in rest {
            let running = running.expose(self.running);
            if running.node().is_some() {
                return Err(differs(None, &running));
            }
        }
        Ok(())
    }

    /// Follows the scope of a start with a proxy for the child.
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
        // A behaviour that still holds the child must not be taken to mean the next process with this proxy.
        let nobody = Process::parameter(Name::DEFAULT_CELL);
        let rest = outcome?.into_iter();
        Ok(rest.map(|rest| rest.replacing(child, nobody)).collect())
    }

    /// The process's own start. The child's behaviour has to cover all that the child does in the scope.
    fn start(&mut self, start: &Start, child: Process, running: Stack) -> Outcome {
        let running = running.expose(self.running);
        let (own, after) = match running.node().map(|node| (&node.prefix, &node.after)) {
            Some((Prefix::Start(own), after)) if own.name == start.name => (own, after),
            _ => {
                let projected = Prefix::Start(network::Start {
                    name: start.name,
                    binder: child,
                    child: Behaviour::END,
                });
                return Err(differs(Some((projected, start.place)), &running));
            }
        };
        let scope = start.open(child);
        let bound = running.clone().bind(own.binder, child);
        let parent = std::mem::replace(&mut self.r, child);
        let outcome = self.sequence(&scope, bound.alone().at(&own.child));
        self.r = parent;
        let outcome = outcome.and_then(|rest| self.has_ended(rest));
        outcome.map_err(|unproven| unproven.in_child(child))?;
        self.sequence(&scope, bound.at(after))
    }

    /// Whether two prefixes agree, given that they mention the same processes.
    #[inline]
    fn are_alike(&self, ours: &Prefix, theirs: &Prefix) -> bool {
        let is_shape_enough = self.likeness == Likeness::Shape;
        match (ours, theirs) {
            (Prefix::If(a), Prefix::If(b)) => is_shape_enough || a == b || a.expr.mirrors(&b.expr),
            (Prefix::Send(_, a), Prefix::Send(_, b)) | (Prefix::Assert(a), Prefix::Assert(b)) => {
                is_shape_enough || a == b
            }
            (Prefix::Assign(x, a), Prefix::Assign(y, b)) => x == y && (is_shape_enough || a == b),
            (Prefix::Select(_, a), Prefix::Select(_, b))
            | (Prefix::Receive(_, a), Prefix::Receive(_, b)) => a == b,
            (Prefix::SendName(..), Prefix::SendName(..)) => true,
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

    /// Inside a call, only the proxies that it or the behaviour can refer to are in use.
    fn body(&mut self, call: &Call, names: &[Process], running: Stack) -> Outcome {
        let in_use = running.held().chain(names.iter().copied());
        let positions = in_use.filter_map(|name| name.index().checked_sub(self.first_proxy));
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

    fn in_turn<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        running: Stack,
        follow: impl Fn(&mut Self, &T, Stack) -> Outcome,
    ) -> Outcome {
        let mut rest: Rest = smallvec![running];
        for part in parts {
            let ways = std::mem::take(&mut rest);
            // Uniting compares each way with each.
            self.spend(ways.len() * ways.len() / 256)?;
            for running in ways {
                unite(&mut rest, follow(self, &part, running)?);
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
