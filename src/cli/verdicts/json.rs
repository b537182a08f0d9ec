//! The JSON of `verify` and `explore`. Scripts read these fields, so none is ever renamed or removed.

use indexmap::IndexMap;
use serde::Serialize;

use crate::run::State;
use crate::search::{Coverage, Summary, Trace};

#[derive(Serialize)]
pub struct SummaryLine<'a> {
    states: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    transitions: Option<usize>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounded: Option<bool>,
    projects: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inputs: Option<Inputs>,
    verdicts: IndexMap<&'static str, Option<bool>>,
    counterexample: Option<Counterexample<'a>>,
    outcomes: Vec<Outcome<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    more_outcomes: bool,
}

#[derive(Serialize)]
struct Inputs {
    combinations: u64,
    checked: u64,
    failing: u64,
}

#[derive(Serialize)]
struct Counterexample<'a> {
    steps: String,
    reason: String,
    set: &'a [String],
}

#[derive(Serialize)]
struct Outcome<'a> {
    status: &'static str,
    memory: IndexMap<&'static str, IndexMap<&'static str, &'a str>>,
}

impl<'a> SummaryLine<'a> {
    pub fn new(first: &State, summary: &'a Summary) -> SummaryLine<'a> {
        let (transitions, bounded) = match summary.coverage {
            Coverage::EverySchedule { transitions, bound } => {
                (Some(transitions), Some(bound.is_some()))
            }
            Coverage::OneSchedule { .. } => (None, None),
        };
        let mut outcomes = Vec::new();
        for outcome in &summary.outcomes {
            let mut memory = IndexMap::new();
            for (process, cells) in &outcome.memories {
                let cells = cells
                    .iter()
                    .map(|(cell, value)| (cell.as_str(), value.as_str()));
                memory.insert(process.as_str(), cells.collect());
            }
            outcomes.push(Outcome {
                status: outcome.status,
                memory,
            });
        }
        let rulings = summary.rulings.iter();
        SummaryLine {
            states: summary.states,
            transitions,
            complete: summary.halt.is_none(),
            bounded,
            projects: first.program.projects(),
            inputs: summary.inputs.map(|tally| Inputs {
                combinations: tally.combinations,
                checked: tally.checked,
                failing: tally.failing,
            }),
            verdicts: rulings
                .map(|own| (own.property.name(), own.verdict.truth()))
                .collect(),
            counterexample: summary.traces.first().map(Counterexample::new),
            outcomes,
            more_outcomes: summary.has_more_outcomes(),
        }
    }
}

impl Counterexample<'_> {
    fn new(trace: &Trace) -> Counterexample<'_> {
        Counterexample {
            steps: trace.schedule(),
            reason: match &trace.caveat {
                Some(caveat) => format!("{}; {caveat}", trace.reason),
                None => trace.reason.clone(),
            },
            set: &trace.set,
        }
    }
}
