//! What a process does next in a term: the paper's `next`, which stands for every use of the swapping rules.
//!
//! The search goes to the first instruction that involves the process, since that can be swapped past all earlier ones.
//! It enters calls, and both branches of another process's conditional, which must then agree. In
//! `if p.g then { q.1 -> r; A } else { q.1 -> r; B }`, q can send at once. If one branch sent 2, q would have to wait
//! for p's decision.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::term::CallKey;
use super::{
    Call, Conditional, Instruction, Interaction, Procedures, Sequence, Start, Test, turns,
};
use crate::base::{Span, deep};
use crate::value::{Branch, Local, ProcedureId, Process, ProcessName};

/// The first thing that a process has to do.
#[derive(Clone, Copy, Debug)]
pub enum Head<'a> {
    Send(&'a Interaction),
    Receive(&'a Interaction),
    /// A receive whose sender has yet to send.
    Await(&'a Interaction),
    Local(&'a Local, Span),
    Decide(&'a Test),
    Start(&'a Start),
    /// The process has to wait for the given decider, because it does different things in the two branches.
    Undecided(ProcessName, Span),
    /// Like `Undecided`, but the decider has not been started yet. The process given is the one that has to start it.
    Unstarted(ProcessName, Span),
    /// The search came back to a call that it was already inside, so unfolding never brings the process to an action.
    Starved(&'a Call),
    Finished,
}

/// One move of the search. Read in order, the moves explain why the step that it found is enabled.
#[derive(Clone, Copy, Debug)]
pub enum Hop<'a> {
    /// Past this many instructions at the start of a sequence.
    Past(&'a Sequence, usize),
    Unfold(&'a Call),
    /// Into one branch of another process's conditional.
    Under(&'a Conditional, Branch),
    /// Out of that conditional, having found the same in both branches.
    Lift,
    /// Into one of several parallel parts.
    Beside(&'a [Sequence], usize),
    /// Into the scope of another process's start.
    Within(&'a Start),
    /// To the instruction that was looked for.
    Found(&'a Instruction),
}

pub struct HeadSearch<'a> {
    procedures: &'a Procedures,
    r: Process,
    /// The results for nested calls and conditionals, which branches share and so may be met again. A call that the
    /// search is still inside has `None`.
    calls: FxHashMap<CallKey, Option<Head<'a>>>,
    conditionals: FxHashMap<*const Conditional, Head<'a>>,
    /// The calls with started arguments that the search is inside, each with the position of `r` among those arguments.
    /// A recursion can pass new names every time, so `calls` alone would not notice it.
    parts: Vec<(ProcedureId, Option<usize>)>,
    /// How many calls and conditionals the search is inside.
    depth: usize,
    /// The moves so far, if they are being recorded.
    hops: Option<Vec<Hop<'a>>>,
}

impl<'a> HeadSearch<'a> {
    #[inline]
    pub fn new(procedures: &'a Procedures, r: Process) -> HeadSearch<'a> {
        HeadSearch {
            procedures,
            r,
            calls: FxHashMap::default(),
            conditionals: FxHashMap::default(),
            parts: Vec::new(),
            depth: 0,
            hops: None,
        }
    }

    /// The moves of the search in a term.
    pub fn route(mut self, term: &'a Sequence) -> Vec<Hop<'a>> {
        self.hops = Some(Vec::new());
        self.head(term);
        self.hops.unwrap_or_default()
    }

    #[inline]
    fn note(&mut self, hop: Hop<'a>) {
        if let Some(hops) = &mut self.hops {
            hops.push(hop);
        }
    }

    pub fn head(&mut self, term: &'a Sequence) -> Head<'a> {
        let Some(instruction) = self.eta_eta(term) else {
            return Head::Finished;
        };
        let head = match &**instruction {
            Instruction::Conditional(conditional) if conditional.test.decider != self.r => {
                return self.eta_cond(conditional);
            }
            Instruction::Start(start) if start.parent != self.r => return self.eta_start(start),
            Instruction::Start(start) => Head::Start(start),
            Instruction::Call(call) => return self.unfold(call),
            Instruction::Parallel(parts) => return self.parallel(parts),
            Instruction::Conditional(conditional) => Head::Decide(&conditional.test),
            Instruction::Local { local, place, .. } => Head::Local(local, *place),
            Instruction::Interaction(interaction) => self.part_in(interaction),
            Instruction::Multicom(all) => turns(all, self.r)
                .next()
                .map_or(Head::Finished, |at| self.part_in(&all[at])),
        };
        self.note(Hop::Found(instruction));
        head
    }

    fn part_in(&self, interaction: &'a Interaction) -> Head<'a> {
        match (interaction.to == self.r, interaction.is_in_flight()) {
            (false, _) => Head::Send(interaction),
            (true, true) => Head::Receive(interaction),
            (true, false) => Head::Await(interaction),
        }
    }

    /// Eta-Eta: an instruction swaps past all those that do not name its process.
    #[inline]
    fn eta_eta(&mut self, term: &'a Sequence) -> Option<&'a Rc<Instruction>> {
        let (skipped, instruction) = term.first_naming(self.r)?;
        if skipped > 0 {
            self.note(Hop::Past(term, skipped));
        }
        Some(instruction)
    }

    /// Eta-Cond and Cond-Cond: what a process does in both branches, it does before the conditional.
    fn eta_cond(&mut self, conditional: &'a Conditional) -> Head<'a> {
        if let Some(known) = self.conditionals.get(&std::ptr::from_ref(conditional)) {
            return *known;
        }
        self.depth += 1;
        let (then, otherwise) = deep(|| {
            self.note(Hop::Under(conditional, Branch::Then));
            let then = self.head(conditional.branch(Branch::Then));
            self.note(Hop::Under(conditional, Branch::Else));
            (then, self.head(conditional.branch(Branch::Else)))
        });
        self.depth -= 1;
        self.note(Hop::Lift);
        let head = if same(then, otherwise) {
            then
        } else {
            Head::Undecided(conditional.test.decider, conditional.test.place)
        };
        if self.depth > 0 {
            self.conditionals.insert(conditional, head);
        }
        head
    }

    /// Eta-Start: what does not involve a start's parent or its child goes before it.
    fn eta_start(&mut self, start: &'a Start) -> Head<'a> {
        self.note(Hop::Within(start));
        // Outside this start there is one binder fewer, so a de Bruijn index is one less.
        let outside = |on: ProcessName| {
            on.binding()
                .map_or(on, |number| ProcessName::bound(number - 1, on.name()))
        };
        match deep(|| self.head(&start.scope)) {
            Head::Undecided(on, _) | Head::Unstarted(on, _) if on.binding() == Some(0) => {
                Head::Unstarted(start.parent, start.place)
            }
            Head::Undecided(on, place) => Head::Undecided(outside(on), place),
            Head::Unstarted(on, place) => Head::Unstarted(outside(on), place),
            head => head,
        }
    }

    /// Unfold: a call stands for its body.
    fn unfold(&mut self, call: &'a Call) -> Head<'a> {
        if let Some(known) = self.calls.get(&call.key()) {
            return known.unwrap_or(Head::Starved(call));
        }
        let outer = self.parts.len();
        if call.started.is_some() {
            let part = (
                call.procedure,
                call.names().iter().position(|&name| name == self.r),
            );
            if self.parts.contains(&part) {
                return Head::Starved(call);
            }
            self.parts.push(part);
        }
        self.note(Hop::Unfold(call));
        let nested = self.depth > 0;
        if nested {
            self.calls.insert(call.key(), None);
        }
        self.depth += 1;
        let head = deep(|| self.head(call.body(self.procedures)));
        self.depth -= 1;
        self.parts.truncate(outer);
        if nested {
            self.calls.insert(call.key(), Some(head));
        }
        head
    }

    fn parallel(&mut self, parts: &'a [Sequence]) -> Head<'a> {
        let Some(at) = parts.iter().position(|part| part.pn().contains(self.r)) else {
            return Head::Finished;
        };
        self.note(Hop::Beside(parts, at));
        deep(|| self.head(&parts[at]))
    }
}

/// Whether the heads in two branches are one action, or one reason to wait.
fn same(then: Head, otherwise: Head) -> bool {
    match (then, otherwise) {
        (Head::Send(a), Head::Send(b)) => a.to == b.to && a.payload == b.payload,
        (Head::Receive(a), Head::Receive(b)) => {
            a.from == b.from && a.payload == b.payload && a.cell == b.cell
        }
        (Head::Await(a), Head::Await(b)) => a.from == b.from && a.cell == b.cell,
        (Head::Local(a, _), Head::Local(b, _)) => a == b,
        (Head::Decide(a), Head::Decide(b)) => a.guard == b.guard,
        (Head::Start(a), Head::Start(b)) => a.name == b.name,
        (Head::Starved(_), Head::Starved(_)) => true,
        (
            Head::Send(_)
            | Head::Receive(_)
            | Head::Await(_)
            | Head::Local(..)
            | Head::Decide(_)
            | Head::Start(_)
            | Head::Undecided(..)
            | Head::Unstarted(..)
            | Head::Starved(_)
            | Head::Finished,
            _,
        ) => false,
    }
}
