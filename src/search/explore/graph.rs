//! The state graph, in flat arrays (compressed sparse rows).
//!
//! States are numbered as they are found, and visited in the same order. So the edges of each state are next to each
//! other, and the frontier of the search is just the numbers from `visited()` to `states()`.

use std::num::NonZeroU32;

#[cfg(test)]
use crate::run::State;
use crate::search::label::Label;
use crate::search::verdict::{Property, Violations};

/// The number of a state. It is stored plus one, so that an `Option` of it still takes four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StateNumber(NonZeroU32);

impl StateNumber {
    pub const FIRST: StateNumber = StateNumber(NonZeroU32::MIN);

    pub fn new(index: usize) -> StateNumber {
        StateNumber(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub label: Label,
    /// `None` for a send that the queue bound holds.
    pub target: Option<StateNumber>,
}

#[derive(Default)]
pub struct Graph {
    /// For each state, the one from which it was first reached.
    parents: Vec<Option<StateNumber>>,
    violations: Vec<Violations>,
    /// For each visited state, the position of its first edge in `edges`.
    starts: Vec<usize>,
    edges: Vec<Edge>,
    /// How many of the edges are held sends.
    held: usize,
}

impl Graph {
    pub fn states(&self) -> usize {
        self.parents.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = StateNumber> + use<> {
        (0..self.states()).map(StateNumber::new)
    }

    /// How many states have been checked. The rest are the frontier.
    pub fn visited(&self) -> usize {
        self.starts.len()
    }

    pub fn transitions(&self) -> usize {
        self.edges.len() - self.held
    }

    pub fn holds_a_send(&self) -> bool {
        self.held > 0
    }

    /// Adds a new state, whose parent is the state being visited. The first state has no parent.
    #[inline]
    pub fn add_state(&mut self) {
        self.parents
            .push(self.visited().checked_sub(1).map(StateNumber::new));
        self.violations.push(Violations::default());
    }

    /// Moves on to the first state of the frontier.
    #[inline]
    pub fn visit(&mut self) -> Option<StateNumber> {
        if self.visited() == self.states() {
            return None;
        }
        let next = StateNumber::new(self.visited());
        self.starts.push(self.edges.len());
        Some(next)
    }

    /// Adds an edge from the state being visited.
    #[inline]
    pub fn add_edge(&mut self, label: Label, target: Option<StateNumber>) {
        self.held += usize::from(target.is_none());
        self.edges.push(Edge { label, target });
    }

    #[inline]
    pub fn edges(&self, id: StateNumber) -> &[Edge] {
        let start = |index: usize| self.starts.get(index).copied().unwrap_or(self.edges.len());
        &self.edges[start(id.index())..start(id.index() + 1)]
    }

    #[inline]
    pub fn targets(&self, id: StateNumber) -> impl Iterator<Item = StateNumber> {
        self.edges(id).iter().filter_map(|edge| edge.target)
    }

    pub fn mark(&mut self, id: StateNumber, violated: Property) {
        self.violations[id.index()].insert(violated);
    }

    pub fn mark_all(&mut self, id: StateNumber, violations: Violations) {
        self.violations[id.index()] = violations;
    }

    pub fn violations(&self, id: StateNumber) -> Violations {
        self.violations[id.index()]
    }

    /// The first state that violates a property. The search is breadth-first, so no other is nearer to the start.
    pub fn first_violating(&self, property: Property) -> Option<StateNumber> {
        self.violations
            .iter()
            .position(|violations| violations.contains(property))
            .map(StateNumber::new)
    }

    /// The labels of a shortest path from the first state.
    pub fn path(&self, mut id: StateNumber) -> Vec<Label> {
        let mut labels = Vec::new();
        while let Some(parent) = self.parents[id.index()] {
            labels.extend(
                self.edges(parent)
                    .iter()
                    .find(|edge| edge.target == Some(id))
                    .map(|edge| edge.label),
            );
            id = parent;
        }
        labels.reverse();
        labels
    }
}

#[cfg(test)]
impl Graph {
    /// Builds a graph that need not belong to any program. Each state lists its edges as a process and a target.
    pub fn doctored(state: &State, edges: &[&[(usize, Option<usize>)]]) -> Graph {
        let mut graph = Graph::default();
        graph.add_state();
        while let Some(id) = graph.visit() {
            for &(process, target) in edges[id.index()] {
                if target == Some(graph.states()) {
                    graph.add_state();
                }
                graph.add_edge(
                    Label::new(state.processes()[process], None),
                    target.map(StateNumber::new),
                );
            }
        }
        graph
    }
}
