//! A schedule that violates a property. Its steps and its reason come from replaying it, so they are what the debugger
//! will show.

use indexmap::IndexSet;

use super::label::Label;
use super::verdict::Property;
use crate::explain::Narrator;
use crate::print::Style;
use crate::run::{Depth, Move, State};
use crate::value::{Branch, Expr, Kind, Next, Process, Setting, Shape, Step, Unary};

#[derive(Clone)]
pub struct Counterexample {
    pub property: Property,
    /// The state in which it starts, which also tells the semantics.
    pub first: State,
    /// The values that were guessed for unknowns. They are already in the memories of `first`.
    pub guesses: Vec<Setting>,
    pub moves: Vec<Move>,
    pub steps: Vec<Step>,
    pub reason: String,
    /// The open guards that it decides, each with the truth value that it assumes.
    pub assumed: IndexSet<(Expr, bool)>,
}

impl Counterexample {
    fn begin(first: &State, property: Property) -> Counterexample {
        Counterexample {
            property,
            first: first.clone(),
            guesses: Vec::new(),
            moves: Vec::new(),
            steps: Vec::new(),
            reason: String::new(),
            assumed: IndexSet::new(),
        }
    }

    /// Takes and records moves until `next_move` has no more, and returns the last state. Fails if a move is not
    /// enabled.
    fn take(&mut self, mut next_move: impl FnMut(&State) -> Option<Move>) -> Option<State> {
        let mut state = self.first.clone();
        while let Some(wanted) = next_move(&state) {
            let step = state.pick_by_name(wanted)?;
            if let (Kind::Decide(branch), Some(guard)) = (&step.action.kind, &step.guard)
                && matches!(state.next(step.action.process), Next::Open(_))
            {
                self.assumed
                    .insert((guard.clone(), *branch == Branch::Then));
            }
            state.fire(&step);
            self.moves.push(wanted);
            self.steps.push(step);
        }
        Some(state)
    }

    /// Replays a path, and asks `reason` about its last state. Fails if that gives no reason, or if the program cannot
    /// take the path, which can happen when the path was found with values forgotten.
    pub fn new(
        first: &State,
        path: &[Label],
        property: Property,
        reason: impl FnOnce(&State) -> Option<String>,
    ) -> Option<Counterexample> {
        let mut own = Counterexample::begin(first, property);
        let mut labels = path.iter();
        let last = own.take(|state| Some(labels.next()?.to_move(state)))?;
        own.reason = reason(&last)?;
        Some(own)
    }

    /// The counterexample for a path whose last state violates the property. Fails if that state does not.
    pub fn of_state(first: &State, path: &[Label], property: Property) -> Option<Counterexample> {
        Counterexample::new(first, path, property, |state| violation(state, property))
    }

    /// The same moves from another first state, if they lead to the same kind of failure there.
    pub fn replayed_from(&self, first: &State) -> Option<Counterexample> {
        let mut own = Counterexample::begin(first, self.property);
        let mut moves = self.moves.iter().copied();
        let last = own.take(|_| moves.next())?;
        own.reason = match Property::OF_ONE_STATE.contains(&self.property) {
            true => violation(&last, self.property)?,
            false => self.reason.clone(),
        };
        own.guesses.clone_from(&self.guesses);
        Some(own)
    }

    /// Adds `then` or `else` to each move whose guard is open without the guesses, so that the moves also replay
    /// without them.
    pub fn name_branches(&mut self, without_guesses: &State) {
        let mut state = without_guesses.clone();
        for (own, step) in self.moves.iter_mut().zip(&self.steps) {
            let Some(step) = state.pick_by_name(Move::of(step)) else {
                return;
            };
            own.branch = state.name(&step).branch;
            state.fire(&step);
        }
    }

    /// Its steps in the syntax of `--steps`, one word each.
    #[cfg(test)]
    pub fn schedule(&self) -> String {
        let words: Vec<_> = self.moves.iter().map(Move::to_string).collect();
        words.join(" ")
    }

    /// The counterexample for a path that leads to where a process or a message starves.
    pub fn of_starvation(
        first: &State,
        path: &[Label],
        starved: Starved,
    ) -> Option<Counterexample> {
        let reason = |state: &State| match starved {
            Starved::Process(r) => {
                let why = Style::PLAIN.link(&state.next(r));
                Some(format!(
                    "starvation: {r} {why}, and in every run from here there comes a time after which it never moves"
                ))
            }
            Starved::Message { to, from } => Some(format!(
                "starvation: in every run from here, a message from {from} to {to} stays in its queue for ever"
            )),
        };
        Counterexample::new(first, path, Property::StarvationFree, reason)
    }

    /// A symbolic value that it assumes to be true at one guard and false at another. Assuming `!g` counts as denying
    /// `g`.
    pub fn contradiction(&self) -> Option<&Expr> {
        let mut seen = IndexSet::new();
        for (guard, truth) in &self.assumed {
            let mut value = guard;
            let mut truth = *truth;
            while let Shape::Unary(Unary::Not, negated) = value.shape() {
                value = negated;
                truth = !truth;
            }
            if seen.contains(&(value, !truth)) {
                return Some(value);
            }
            seen.insert((value, truth));
        }
        None
    }
}

/// Says in words how a state violates a property, if it does.
fn violation(state: &State, property: Property) -> Option<String> {
    let menu = state.menu();
    let narrator = Narrator::plain(state);
    if property == Property::Lockstep {
        let mismatch = state.lockstep(&menu, Depth::Projection)?.err()?;
        return Some(format!(
            "{}: {}",
            property.violation(),
            narrator.mismatch(&mismatch)
        ));
    }
    let mut failures = state.failures(&menu).into_iter();
    let failure = failures.find(|own| Property::violated_by(own) == property)?;
    if failure.fault().is_some_and(|fault| fault.kind.is_a_limit()) {
        return None;
    }
    Some(narrator.failure(&failure).to_string())
}

/// A process that never moves again, or a queue whose first message is never received.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Starved {
    Process(Process),
    Message { to: Process, from: Process },
}
