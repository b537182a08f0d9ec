//! `chordbg explore`: builds the graph of every schedule of a program, and checks the paper's theorems on it.
//!
//! `search` builds the graph, and checks each state as it goes. `starvation`, `diamond` and `equivalence` then check
//! the properties that need the whole graph. A state is stored in a few bytes (`parts` and `keys`), so a state that has
//! to be shown is rebuilt by replaying the steps that lead to it.

mod bound;
mod diamond;
mod dot;
mod equivalence;
mod graph;
mod keys;
mod memo;
mod parts;
mod search;
mod starvation;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use graph::{Graph, StateNumber};
use search::Explorer;

use super::counterexample::Counterexample;
use super::growth::explain_halt;
use super::limits::{Halt, Limits, USUAL_QUEUE_BOUND, Watch};
use super::report::{Coverage, Report};
use super::verdict::Property;
use crate::run::{Semantics, State};

pub struct Exploration {
    pub report: Report,
    graph: Graph,
}

impl Exploration {
    pub fn write_dot(&self, out: &mut impl Write) -> io::Result<()> {
        dot::write_dot(out, &self.report, &self.graph)
    }
}

pub fn explore(first: &State, limits: Limits, watch: &mut Watch) -> Exploration {
    let first = &first.forked();
    let mut search = Explorer::new(first, limits);
    let mut counterexamples = Vec::new();
    let ended = search
        .run(watch)
        .and_then(|()| check_whole_graph(first, &mut search, &mut counterexamples, watch));
    let Explorer {
        graph, findings, ..
    } = search;
    counterexamples.extend(failed_states(first, &graph));
    let coverage = Coverage::EverySchedule {
        transitions: graph.transitions(),
        bound: graph.holds_a_send().then_some(limits.queue_bound),
    };
    let mut report = Report::new(first, graph.states(), coverage, findings);
    report.add(counterexamples);
    if let Err(halt) = ended {
        let furthest = graph.path(StateNumber::new(graph.states() - 1));
        let why = explain_halt(
            halt,
            graph.states(),
            first,
            &furthest,
            Some(limits.queue_bound),
        );
        report.halt = Some((halt, why));
    }
    Exploration { report, graph }
}

/// Searches breadth-first for the failures that are nearest to the start, on behalf of `verify`. Once a failure is
/// known, here or to the caller (`has_one`), the search stops at `NEAR` states.
pub fn nearest_failures(
    first: &State,
    max_states: u32,
    has_one: bool,
    watch: &mut Watch,
) -> Vec<Counterexample> {
    const NEAR: u32 = 20_000;
    let first = &first.forked();
    let limits = Limits {
        queue_bound: USUAL_QUEUE_BOUND,
        max_states: if has_one {
            max_states.min(NEAR)
        } else {
            max_states
        },
    };
    let mut search = Explorer::new(first, limits);
    search.enough_with_a_failure = NEAR as usize;
    let is_whole = search.run(watch).is_ok() && search.findings.limit.is_none();
    let mut found = failed_states(first, &search.graph);
    if is_whole && found.is_empty() {
        found.extend(starvation::check(first, &mut search.graph, watch).unwrap_or(None));
    }
    found
}

/// A shortest counterexample for each property that can be seen to fail in a single state.
fn failed_states(first: &State, graph: &Graph) -> Vec<Counterexample> {
    let mut found = Vec::new();
    for property in Property::OF_ONE_STATE {
        if let Some(id) = graph.first_violating(property) {
            let counterexample = Counterexample::of_state(first, &graph.path(id), property);
            found.push(counterexample.expect("a path of the graph replays"));
        }
    }
    found
}

/// Checks the properties that need the whole graph. They are skipped if some runs were cut short.
fn check_whole_graph(
    first: &State,
    search: &mut Explorer,
    found: &mut Vec<Counterexample>,
    watch: &mut Watch,
) -> Result<(), Halt> {
    if search.findings.parted || search.findings.limit.is_some() {
        return Ok(());
    }
    let is_violated = |&property| search.graph.first_violating(property).is_some();
    if !Property::FAILURES.iter().any(is_violated) {
        found.extend(starvation::check(first, &mut search.graph, watch)?);
    }
    found.extend(diamond::check(first, &mut search.graph, watch)?);
    if first.semantics == Semantics::Async
        && first.choreography().is_some()
        && first.program.start(Semantics::Sync).is_ok()
    {
        let synchronous = State {
            semantics: Semantics::Sync,
            ..first.clone()
        };
        found.extend(equivalence::check(first, &synchronous, search, watch)?);
    }
    Ok(())
}
