//! Every schedule of a program: its state graph, and the paper's theorems checked on it.
//!
//! A state is kept as a few bytes; whatever is shown of one is rebuilt by taking the steps that lead to it.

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

use graph::{Graph, NodeId};
use search::Search;

use super::counterexample::Counterexample;
use super::growth::explain_halt;
use super::limits::{Halt, Limits, Watch};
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
    let mut search = Search::new(first, limits);
    let mut counterexamples = Vec::new();
    let halt = search
        .run(watch)
        .and_then(|()| check_whole_graph(first, &mut search, &mut counterexamples, watch));
    let Search {
        graph, findings, ..
    } = search;
    for property in Property::OF_ONE_STATE {
        if let Some(id) = graph.first_violating(property) {
            counterexamples.push(Counterexample::of_state(first, &graph.path(id), property));
        }
    }
    let halt = halt.err().map(|halt| {
        let furthest = graph.path(NodeId::new(graph.states() - 1));
        (
            halt,
            explain_halt(
                halt,
                graph.states(),
                first,
                &furthest,
                Some(limits.queue_bound),
            ),
        )
    });
    let report = Report {
        first: first.clone(),
        states: graph.states(),
        coverage: Coverage::EverySchedule {
            transitions: graph.transitions(),
            bound: graph.holds_a_send().then_some(limits.queue_bound),
        },
        findings,
        counterexamples,
        halt,
        for_any_values: Vec::new(),
    };
    Exploration {
        report: report.sorted(),
        graph,
    }
}

fn check_whole_graph(
    first: &State,
    search: &mut Search,
    found: &mut Vec<Counterexample>,
    watch: &mut Watch,
) -> Result<(), Halt> {
    if search.findings.parted {
        return Ok(());
    }
    if Property::FAILURES
        .iter()
        .all(|&failure| search.graph.first_violating(failure).is_none())
    {
        found.extend(starvation::check(first, &mut search.graph, watch)?);
    }
    found.extend(diamond::check(first, &mut search.graph, watch)?);
    if first.semantics == Semantics::Async
        && first.choreography.is_some()
        && let Ok(synchronous) = first.program.start(Semantics::Sync)
    {
        found.extend(equivalence::check(first, &synchronous, search, watch)?);
    }
    Ok(())
}
