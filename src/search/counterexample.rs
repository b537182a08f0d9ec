//! A schedule that violates a property. What is said of it is read off a replay, as the debugger would show it.

use rustc_hash::FxHashMap;

use super::label::Label;
use super::verdict::Property;
use crate::explain::Narrator;
use crate::print::Style;
use crate::run::{Depth, Move, State};
use crate::value::{Branch, Expr, Next, Process, Shape, Step, Unary};

pub struct Counterexample {
    pub property: Property,
    /// Where it starts, and so under which semantics.
    pub first: State,
    pub moves: Vec<Move>,
    pub steps: Vec<Step>,
    pub reason: String,
    /// A symbolic value that it takes for true at one guard and for false at another.
    contradiction: Option<Expr>,
    /// Whether it ends in a fault that is only one of the limits.
    meets_a_limit: bool,
}

impl Counterexample {
    /// Replays a path, and asks for the reason at its end.
    pub fn new(
        first: &State,
        path: &[Label],
        property: Property,
        reason: impl FnOnce(&State) -> String,
    ) -> Self {
        let mut state = first.clone();
        let mut moves = Vec::with_capacity(path.len());
        let mut steps = Vec::with_capacity(path.len());
        for label in path {
            moves.push(label.to_move(&state));
            let step = label.step(&state);
            state.fire(&step);
            steps.push(step);
        }
        let contradiction = contradiction(&moves, &steps);
        Counterexample {
            property,
            first: first.clone(),
            moves,
            steps,
            reason: reason(&state),
            contradiction,
            meets_a_limit: property == Property::FaultFree
                && state
                    .menu()
                    .next
                    .iter()
                    .any(|next| matches!(next, Next::Faulted(fault) if fault.kind.is_a_limit())),
        }
    }

    /// For a path to a state that has failed, or is out of lockstep.
    pub fn of_state(first: &State, path: &[Label], property: Property) -> Counterexample {
        Counterexample::new(first, path, property, |state| {
            let (menu, narrator) = (state.menu(), Narrator::plain(state));
            let sentence = if property == Property::Lockstep {
                let mismatch = state
                    .lockstep(&menu, Depth::Projection)
                    .and_then(Result::err);
                mismatch.map(|mismatch| {
                    format!("{}: {}", property.violation(), narrator.mismatch(&mismatch))
                })
            } else {
                let failure = state
                    .failures(&menu)
                    .into_iter()
                    .find(|own| Property::violated_by(own) == property);
                failure.map(|failure| narrator.failure(&failure).to_string())
            };
            sentence.unwrap_or_else(|| property.violation().to_owned())
        })
    }

    /// Its steps in the syntax of `--steps`, one word each.
    pub fn schedule(&self) -> String {
        self.moves
            .iter()
            .map(Move::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// The same, with long runs written as `p*5`.
    pub fn short_schedule(&self) -> String {
        let runs = self.moves.chunk_by(Move::eq).map(|run| match run.len() {
            times @ ..4 => vec![run[0].to_string(); times].join(" "),
            times => format!("{}*{times}", run[0]),
        });
        runs.collect::<Vec<_>>().join(" ")
    }

    /// For a path to a state from which this can never happen.
    pub fn of_starvation(first: &State, path: &[Label], starved: Starved) -> Counterexample {
        Counterexample::new(
            first,
            path,
            Property::StarvationFree,
            |state| match starved {
                Starved::Process(r) => {
                    let why = Style::PLAIN.link(&state.next(r));
                    format!(
                        "starvation: {r} {why}, and in every run from here there comes a time after which it never moves"
                    )
                }
                Starved::Message { to, from } => {
                    format!(
                        "starvation: in every run from here, a message from {from} to {to} stays in its queue for ever"
                    )
                }
            },
        )
    }

    /// Why no real run may take these steps, if there is a reason.
    pub fn caveat(&self) -> Option<String> {
        if self.meets_a_limit {
            let loops = self.busiest_open_guard().map(|step| {
                let place = self.first.program.sources.locate(step.place);
                format!(
                    "; the symbolic guard of {} at {place} kept the loop going",
                    step.action.process
                )
            });
            return Some(format!(
                "this is a limit of chordbg's, and may be no fault of the program{}",
                loops.unwrap_or_default()
            ));
        }
        // A choice in Scribble is made afresh each time.
        if self.first.program.is_scribble() {
            return None;
        }
        let value = Style::PLAIN.expr(self.contradiction.as_ref()?);
        Some(format!(
            "these steps decide the symbolic value `{value}` both ways, so no real value may lead here"
        ))
    }

    /// The one that is decided most often, if that is more than once.
    fn busiest_open_guard(&self) -> Option<&Step> {
        let mut counts = FxHashMap::default();
        for (_, step) in self
            .moves
            .iter()
            .zip(&self.steps)
            .filter(|(chosen, _)| chosen.branch.is_some())
        {
            counts.entry(step.place).or_insert((0, step)).0 += 1;
        }
        let busiest = counts
            .into_values()
            .max_by_key(|(count, step)| (*count, step.place))?;
        (busiest.0 > 1).then_some(busiest.1)
    }
}

/// What is left behind for ever.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Starved {
    Process(Process),
    Message { to: Process, from: Process },
}

fn contradiction(moves: &[Move], steps: &[Step]) -> Option<Expr> {
    let mut assumed = FxHashMap::default();
    moves.iter().zip(steps).find_map(|(chosen, step)| {
        // Only the move of an open guard names a branch.
        let (mut truth, mut value) = (chosen.branch? == Branch::Then, step.guard.as_ref()?);
        while let Shape::Unary(Unary::Not, negated) = value.shape() {
            (truth, value) = (!truth, negated);
        }
        (*assumed.entry(value).or_insert(truth) != truth).then(|| value.clone())
    })
}
