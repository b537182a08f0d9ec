//! Turns a behaviour into a finite automaton, by a breadth-first search of its positions. Bisimilar states are then
//! joined.
//!
//! A position is a behaviour and a stack of what follows the calls that it is in. Calls are entered without an edge, so
//! `def X = p?; q!1; X` becomes a cycle of two states. A recursive call that is not a tail call would make the stack
//! grow for ever. It becomes a single edge instead, and its procedure is drawn as another machine.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::{Successors, bisimilar, limit};
use crate::network::{Behaviour, BehaviourNode, Definition, Definitions, Prefix};
use crate::print::{BehaviourPrinter, Notation};
use crate::value::{Name, ProcedureId, ProcessName};

/// The kind of a transition, which decides how its edge is drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stroke {
    Label,
    Value,
    Local,
    /// A call that stands for a whole run of another machine.
    Call(ProcedureId),
    /// A start of the child at this index of `Builder::children`.
    Start(usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub text: String,
    pub stroke: Stroke,
}

/// The edges that leave each state. The first state is the start, and one with no edges is the end.
pub struct Machine(pub Vec<Vec<(Transition, usize)>>);

pub struct TooManyStates;

/// What is left to do: a behaviour, and then the position at this index of `Builder::returns`, if any.
type Position = (Behaviour, Option<usize>);

pub struct Builder<'a> {
    definitions: &'a Definitions,
    /// Whether guards get no edge. That suits Scribble, where a role chooses by sending.
    hides_guards: bool,
    /// The recursive calls that are not tail calls. These are drawn as edges and not entered.
    nesting: FxHashSet<*const BehaviourNode>,
    returns: IndexSet<Position, FxBuildHasher>,
    /// The name and the behaviour of each child that has been met so far.
    pub children: IndexSet<(Name, Behaviour)>,
    budget: &'a mut usize,
}

impl<'a> Builder<'a> {
    pub const BUDGET: usize = 4 * limit::MACHINE_STATES;

    pub fn new(
        definitions: &'a Definitions,
        hides_guards: bool,
        budget: &'a mut usize,
    ) -> Result<Builder<'a>, TooManyStates> {
        let mut builder = Builder {
            definitions,
            hides_guards,
            nesting: FxHashSet::default(),
            returns: IndexSet::default(),
            children: IndexSet::new(),
            budget,
        };
        let mut calls = FxHashMap::<ProcedureId, Vec<(ProcedureId, &BehaviourNode)>>::default();
        for (&id, definition) in &definitions.0 {
            let own = calls.entry(id).or_default();
            for node in definition.body.nodes() {
                if let Prefix::Call(callee, _) = node.prefix {
                    own.push((callee, node));
                }
            }
        }
        for (&caller, own) in &calls {
            for &(callee, node) in own.iter().filter(|(_, node)| !node.after.is_end()) {
                let mut seen = FxHashSet::from_iter([callee]);
                let mut pending = vec![callee];
                while let Some(reached) = pending.pop().filter(|_| !seen.contains(&caller)) {
                    builder.spend()?;
                    for &(next, _) in &calls[&reached] {
                        if seen.insert(next) {
                            pending.push(next);
                        }
                    }
                }
                if seen.contains(&caller) {
                    builder.nesting.insert(node);
                }
            }
        }
        Ok(builder)
    }

    fn spend(&mut self) -> Result<(), TooManyStates> {
        *self.budget = self.budget.checked_sub(1).ok_or(TooManyStates)?;
        Ok(())
    }

    pub fn machine(&mut self, start: &Behaviour) -> Result<Machine, TooManyStates> {
        let mut states = IndexSet::<Position, FxBuildHasher>::default();
        states.insert(self.settle((start.clone(), None))?);
        let mut edges = Vec::new();
        while let Some(position) = states.get_index(edges.len()).cloned() {
            let mut own = Vec::new();
            for (transition, next) in self.transitions(position)? {
                own.push((transition, states.insert_full(self.settle(next)?).0));
            }
            if states.len() > limit::MACHINE_STATES {
                return Err(TooManyStates);
            }
            edges.push(own);
        }
        Ok(Machine(edges).minimal())
    }

    /// Enters calls and leaves them, until there is something to draw.
    fn settle(&mut self, (mut behaviour, mut rest): Position) -> Result<Position, TooManyStates> {
        loop {
            self.spend()?;
            match (behaviour.node(), rest) {
                (None, Some(at)) => (behaviour, rest) = self.returns[at].clone(),
                (
                    Some(
                        node @ &BehaviourNode {
                            prefix: Prefix::Call(callee, ref names),
                            ..
                        },
                    ),
                    _,
                ) if !self.nesting.contains(&behaviour.address())
                    && keeps_names(&self.definitions[callee], names) =>
                {
                    if !node.after.is_end() {
                        rest = Some(self.returns.insert_full((node.after.clone(), rest)).0);
                    }
                    behaviour = self.definitions[callee].body.clone();
                }
                _ => return Ok((behaviour, rest)),
            }
        }
    }

    fn transitions(
        &mut self,
        first: Position,
    ) -> Result<Vec<(Transition, Position)>, TooManyStates> {
        let definitions = self.definitions;
        let printer =
            BehaviourPrinter::new(Notation::Unicode, |id| definitions[id].signature.clone());
        let mut seen = FxHashSet::default();
        let mut pending = vec![first];
        let mut transitions = Vec::new();
        while let Some(position) = pending.pop() {
            let (behaviour, rest) = self.settle(position)?;
            let is_first = seen.is_empty();
            if !seen.insert((behaviour.clone(), rest)) {
                continue;
            }
            let mut edge = |text: String, stroke, next: &Behaviour| {
                transitions.push((Transition { text, stroke }, (next.clone(), rest)));
            };
            let Some(node) = behaviour.node() else {
                if !is_first {
                    edge("end".to_owned(), Stroke::Local, &behaviour);
                }
                continue;
            };
            let written = || printer.prefix(&node.prefix).to_string();
            match &node.prefix {
                Prefix::Select(to, label) => {
                    edge(format!("{to}!{label}"), Stroke::Label, &node.after)
                }
                Prefix::Offer(from, labels) => {
                    for (label, branch) in labels.iter().zip(node.branches()) {
                        edge(format!("{from}?{label}"), Stroke::Label, branch);
                    }
                }
                Prefix::Start(start) => {
                    let (child, _) = self
                        .children
                        .insert_full((start.binder.name(), start.child.clone()));
                    edge(written(), Stroke::Start(child), &node.after);
                }
                Prefix::Send(..)
                | Prefix::Receive(..)
                | Prefix::SendName(..)
                | Prefix::ReceiveName(..) => edge(written(), Stroke::Value, &node.after),
                Prefix::Local(_) => edge(written(), Stroke::Local, &node.after),
                Prefix::If(_) if self.hides_guards => pending.extend(
                    node.branches()
                        .iter()
                        .rev()
                        .map(|branch| (branch.clone(), rest)),
                ),
                Prefix::If(_) => {
                    edge(written(), Stroke::Local, &node.branches()[0]);
                    edge("else".to_owned(), Stroke::Local, &node.branches()[1]);
                }
                Prefix::Call(callee, _) => edge(written(), Stroke::Call(*callee), &node.after),
            }
        }
        Ok(transitions)
    }
}

/// Whether a call's arguments are spelt like the procedure's parameters. Only then can the body be drawn in its place.
fn keeps_names(definition: &Definition, names: &[ProcessName]) -> bool {
    let parameters = definition
        .signature
        .processes
        .iter()
        .filter(|own| own.is_bound());
    parameters
        .map(|own| own.name())
        .eq(names.iter().map(|own| own.name()))
}

impl Machine {
    /// Joins bisimilar states.
    fn minimal(self) -> Machine {
        let classes = bisimilar(self.0.iter().map(|edges| {
            let mut sorted: Vec<_> = edges.iter().collect();
            sorted.sort();
            let targets: Successors = sorted.iter().map(|edge| edge.1).collect();
            (
                sorted.into_iter().map(|edge| &edge.0).collect::<Vec<_>>(),
                targets,
            )
        }));
        let numbers: IndexSet<_> = classes.iter().copied().collect();
        let number = |state: usize| numbers.get_index_of(&classes[state]).unwrap_or_default();
        let mut states = Vec::new();
        for (state, edges) in self.0.into_iter().enumerate() {
            if number(state) == states.len() {
                let distinct: IndexSet<_> = edges
                    .into_iter()
                    .map(|(transition, to)| (transition, number(to)))
                    .collect();
                states.push(distinct.into_iter().collect());
            }
        }
        Machine(states)
    }
}
