//! A counterexample as plain data. It holds nothing of a loaded program, so it can leave the thread that found it.

use super::counterexample::Counterexample;
use super::guess;
use super::verdict::Property;
use crate::print::Style;
use crate::run::{Move, Program, Rejected, Semantics, Setup, Side, State};
use crate::value::{Setting, Step};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub property: Property,
    pub semantics: Semantics,
    /// The values of inputs and guessed unknowns, each written as `--set` takes it.
    pub set: Vec<String>,
    pub moves: Vec<Move>,
    /// Its last steps, in words.
    pub ending: Vec<String>,
    pub reason: String,
    /// A warning, if it may be that no input leads to this failure.
    pub caveat: Option<String>,
}

impl Trace {
    const IN_WORDS: usize = 20;

    /// `given` are the inputs with which the counterexample was found.
    pub fn new(counterexample: &Counterexample, given: &[Setting]) -> Trace {
        let Counterexample { first, steps, .. } = counterexample;
        let settings = given.iter().chain(&counterexample.guesses);
        let last_steps = &steps[steps.len().saturating_sub(Self::IN_WORDS)..];
        let in_words = |step: &Step| format!("{} {}", step.action.process, Style::PLAIN.step(step));
        // A hand-written network is searched alone if its choreography does not project.
        let is_alone = first.choreography().is_none() && first.program.choreography().is_some();
        let side = is_alone.then_some(Side::Network);
        Trace {
            property: counterexample.property,
            semantics: first.semantics,
            set: settings.map(Setting::to_string).collect(),
            moves: counterexample
                .moves
                .iter()
                .map(|&own| Move { side, ..own })
                .collect(),
            ending: last_steps.iter().map(in_words).collect(),
            reason: counterexample.reason.clone(),
            caveat: guess::caveat(counterexample),
        }
    }

    /// Its steps in the syntax of `--steps`, one word each.
    pub fn schedule(&self) -> String {
        let words: Vec<_> = self.moves.iter().map(Move::to_string).collect();
        words.join(" ")
    }

    /// Like `schedule`, but a move that is repeated four times or more is written as `p*5`.
    pub fn short_schedule(&self) -> String {
        let runs = self.moves.chunk_by(Move::eq).map(|run| match run.len() {
            times @ ..4 => vec![run[0].to_string(); times].join(" "),
            times => format!("{}*{times}", run[0]),
        });
        runs.collect::<Vec<_>>().join(" ")
    }

    /// Loads the searched program again with this counterexample's values, and returns its first state.
    pub fn start(&self, searched: &Setup) -> Result<State, Rejected> {
        let mut setup = searched.clone();
        // These go first, since the user's own settings may be computed from them.
        setup.settings.splice(0..0, self.set.iter().cloned());
        Program::load(setup)?.start(self.semantics)
    }

    /// Replays its moves from a state, and returns their steps. It stops at a move that is not enabled.
    pub fn steps(&self, first: &State) -> Vec<Step> {
        let mut state = first.clone();
        let mut steps = Vec::new();
        for &wanted in &self.moves {
            let Some(step) = state.pick_by_name(wanted) else {
                break;
            };
            state.fire(&step);
            steps.push(step);
        }
        steps
    }
}
