//! Every schedule of a program: its state graph, and the paper's theorems checked on it.
//!
//! It holds no rule of either calculus, and touches no file. A state is kept as a few bytes; whatever is shown of
//! one is rebuilt by taking the steps that lead to it.

mod bound;
mod counterexample;
mod diamond;
mod dot;
mod equivalence;
mod graph;
mod growth;
mod keys;
mod memo;
mod parts;
mod report;
mod search;
#[cfg(test)]
mod tests;
mod verdict;

pub use counterexample::Counterexample;
pub use dot::write_dot;
pub use growth::explain_halt;
pub use report::write_report;
pub use search::{Halt, Limits, Progress, Watch};
pub use verdict::{Property, Verdict};

use crate::run::{Semantics, State};
use graph::Graph;
use search::{Findings, Search};

/// What a search found out.
pub struct Exploration {
    pub first: State,
    limits: Limits,
    graph: Graph,
    findings: Findings,
    /// A shortest one for each property that fails, the shortest of all first.
    pub counterexamples: Vec<Counterexample>,
    /// Why it ended early, if it did.
    pub halt: Option<Halt>,
}

pub fn explore(first: &State, limits: Limits, watch: &mut Watch) -> Exploration {
    let mut search = Search::new(first, limits);
    let mut counterexamples = Vec::new();
    let halt = search.run(watch).and_then(|()| {
        if search.findings.parted {
            return Ok(());
        }
        counterexamples.extend(diamond::check(first, &mut search.graph, watch)?);
        if let Some(synchronous) = synchronous_twin(first) {
            counterexamples.extend(equivalence::check(first, &synchronous, &mut search, watch)?);
        }
        Ok(())
    });
    let Search {
        graph, findings, ..
    } = search;
    counterexamples.extend(Property::OF_ONE_STATE.into_iter().filter_map(|property| {
        Some(Counterexample::of_state(
            first,
            &graph.path(graph.first_violating(property)?),
            property,
        ))
    }));
    counterexamples
        .sort_by_key(|counterexample| (counterexample.moves.len(), counterexample.property));
    Exploration {
        first: first.clone(),
        limits,
        graph,
        findings,
        counterexamples,
        halt: halt.err(),
    }
}

/// The same start under `sync`, for a choreography under `async` that `sync` accepts.
fn synchronous_twin(first: &State) -> Option<State> {
    let applies = first.semantics == Semantics::Async && first.choreography.is_some();
    applies
        .then(|| first.program.start(Semantics::Sync).ok())
        .flatten()
}

impl Exploration {
    pub fn states(&self) -> usize {
        self.graph.states()
    }

    pub fn transitions(&self) -> usize {
        self.graph.transitions()
    }

    /// Whether the queue bound left any send out.
    pub fn is_bounded(&self) -> bool {
        self.graph.holds_a_send()
    }

    pub fn verdict(&self, property: Property) -> Verdict {
        let applies = match property {
            Property::Lockstep => self.first.has_both_sides(),
            Property::SyncEquivalent => synchronous_twin(&self.first).is_some(),
            _ => true,
        };
        if !applies {
            Verdict::DoesNotApply
        } else if self
            .counterexamples
            .iter()
            .any(|counterexample| counterexample.property == property)
        {
            Verdict::Fails
        } else if self.halt.is_some() || self.findings.parted {
            Verdict::NotReached
        } else {
            Verdict::Holds
        }
    }
}
