//! The state graph, as flat arrays. States are numbered and expanded in the order in which they are found.

use std::num::NonZeroU32;

#[cfg(test)]
use crate::run::State;
use crate::search::label::Label;
use crate::search::verdict::{Property, Violations};

/// Counts from 1 inside, so that an `Option` of it takes four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(NonZeroU32);

impl NodeId {
    pub const FIRST: NodeId = NodeId(NonZeroU32::MIN);

    pub fn new(index: usize) -> NodeId {
        NodeId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub label: Label,
    /// `None` for a send that the queue bound holds.
    pub target: Option<NodeId>,
}

#[derive(Default)]
pub struct Graph {
    /// By state: the one that it was first reached from.
    parents: Vec<Option<NodeId>>,
    violations: Vec<Violations>,
    /// By visited state: where its edges start.
    starts: Vec<usize>,
    edges: Vec<Edge>,
    held: usize,
}

impl Graph {
    pub fn states(&self) -> usize {
        self.parents.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.states()).map(NodeId::new)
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

    /// Adds a state that the one being visited leads to, or the first.
    #[inline]
    pub fn add_state(&mut self) {
        self.parents
            .push(self.visited().checked_sub(1).map(NodeId::new));
        self.violations.push(Violations::default());
    }

    /// Moves on to the first state of the frontier.
    #[inline]
    pub fn visit(&mut self) -> Option<NodeId> {
        let next = (self.visited() < self.states()).then(|| NodeId::new(self.visited()))?;
        self.starts.push(self.edges.len());
        Some(next)
    }

    /// Adds an edge from the state being visited.
    #[inline]
    pub fn add_edge(&mut self, label: Label, target: Option<NodeId>) {
        self.held += usize::from(target.is_none());
        self.edges.push(Edge { label, target });
    }

    #[inline]
    pub fn edges(&self, id: NodeId) -> &[Edge] {
        let start = |index: usize| self.starts.get(index).copied().unwrap_or(self.edges.len());
        &self.edges[start(id.index())..start(id.index() + 1)]
    }

    #[inline]
    pub fn targets(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        self.edges(id).iter().filter_map(|edge| edge.target)
    }

    pub fn mark(&mut self, id: NodeId, violated: Property) {
        self.violations[id.index()].insert(violated);
    }

    pub fn mark_all(&mut self, id: NodeId, violations: Violations) {
        self.violations[id.index()] = violations;
    }

    pub fn violations(&self, id: NodeId) -> Violations {
        self.violations[id.index()]
    }

    /// None is nearer to the start, since the search is breadth-first.
    pub fn first_violating(&self, property: Property) -> Option<NodeId> {
        self.violations
            .iter()
            .position(|violations| violations.contains(property))
            .map(NodeId::new)
    }

    /// The labels of a shortest path from the first state.
    pub fn path(&self, mut id: NodeId) -> Vec<Label> {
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
    /// A graph from each state's edges, as a process and a target. No program need have it.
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
                    target.map(NodeId::new),
                );
            }
        }
        graph
    }
}
