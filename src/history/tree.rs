//! The undo tree: every state that was visited, linked to its parent by the step that led to it.
//!
//! Undoing and then taking another step adds a branch, so nothing is ever lost. Nodes are only appended, which means
//! that a parent always has a smaller number than its children. A reload or a switch of semantics adds a new root, and
//! the states under one root are called a run.
//!
//! A node stores its step, and only every 16th node or so stores a whole state, as a checkpoint. Every root is a
//! checkpoint. To get the state at depth 37, we copy the checkpoint at depth 32 and replay five steps.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::Fingerprint;
use crate::run::State;
use crate::value::{Action, Step};

/// States are numbered from 0 in the order in which they were first reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(u32);

impl StateId {
    pub const FIRST: StateId = StateId(0);

    pub fn number(self) -> usize {
        self.0 as usize
    }
}

/// One row of the tree as the history dialog lists it. `depth` is how far the row is indented.
#[derive(Clone, Copy, Debug)]
pub struct TreeRow {
    pub state: StateId,
    pub depth: usize,
    /// Whether it is the first of a side branch.
    pub forks: bool,
}

/// A node of the tree: one visited state.
struct Visited {
    /// The parent and the step that led here from it. A root has neither.
    edge: Option<(StateId, Step)>,
    root: StateId,
    depth: u32,
    children: SmallVec<[StateId; 4]>,
    /// The first state of this node's branch. A first child continues its parent's branch, and any later child starts a
    /// new one. This lets `is_above` jump from fork to fork.
    branch: StateId,
    /// Undo and redo usually lead to the parent and to the latest child. They can also cross a switch of semantics, or
    /// pass over all the steps of one choice.
    undo_target: Option<StateId>,
    redo_target: Option<StateId>,
    /// A state on another branch with the same quick digest. `Tree::twin` checks whether the two are really equal.
    twin: Option<StateId>,
    /// The whole state, if this node is a checkpoint.
    checkpoint: Option<Box<State>>,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Visited>,
    /// For a root and a quick digest, the first few states of that run with that digest. Twins are found here.
    alike: FxHashMap<(StateId, Fingerprint), SmallVec<[StateId; 4]>>,
}

impl Tree {
    const CHECKPOINT_EVERY: usize = 16;

    fn node(&self, id: StateId) -> &Visited {
        &self.nodes[id.number()]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn numbered(&self, number: usize) -> Option<StateId> {
        (number < self.nodes.len()).then_some(StateId(number as u32))
    }

    /// Starts a new run.
    pub(super) fn add_root(&mut self, start: &State) -> StateId {
        let id = StateId(self.nodes.len() as u32);
        self.add(None, id, id, start)
    }

    /// Returns the child that `step` leads to, and adds it if this step was not taken from `parent` before.
    pub(super) fn add_child(&mut self, parent: StateId, step: &Step, state: &State) -> StateId {
        let known = self.child(parent, &step.action);
        let child = known.unwrap_or_else(|| {
            let id = StateId(self.nodes.len() as u32);
            let above = self.node(parent);
            let root = above.root;
            let branch = if above.children.is_empty() {
                above.branch
            } else {
                id
            };
            self.nodes[parent.number()].children.push(id);
            self.add(Some((parent, step.clone())), root, branch, state)
        });
        self.link(parent, child);
        child
    }

    fn add(
        &mut self,
        edge: Option<(StateId, Step)>,
        root: StateId,
        branch: StateId,
        state: &State,
    ) -> StateId {
        let id = StateId(self.nodes.len() as u32);
        // A state of many processes is costly to copy, so its checkpoints are further apart.
        let interval = Self::CHECKPOINT_EVERY.max(state.processes().len() / 2);
        let is_checkpoint = state.steps.is_multiple_of(interval);
        self.nodes.push(Visited {
            edge,
            root,
            depth: state.steps as u32,
            children: SmallVec::new(),
            branch,
            undo_target: None,
            redo_target: None,
            twin: None,
            checkpoint: is_checkpoint.then(|| Box::new(state.clone())),
        });

        let alike = self.alike.entry((root, state.sketch())).or_default();
        let earlier = alike.clone();
        if alike.len() < alike.inline_size() {
            alike.push(id);
        }
        if let Some(twin) = earlier
            .into_iter()
            .rev()
            .find(|&other| !self.is_above(other, id))
        {
            self.nodes[id.number()].twin = Some(twin);
            self.nodes[twin.number()].twin.get_or_insert(id);
        }
        id
    }

    /// Whether `upper` is `lower` or one of its ancestors.
    pub fn is_above(&self, upper: StateId, lower: StateId) -> bool {
        let mut forks = std::iter::successors(Some(lower), |&id| self.parent(self.node(id).branch));
        forks
            .find(|&id| self.node(id).branch == self.node(upper).branch)
            .is_some_and(|id| upper <= id)
    }

    fn link(&mut self, parent: StateId, child: StateId) {
        self.set_redo_target(parent, child);
        self.set_undo_target(child, parent);
    }

    pub(super) fn set_redo_target(&mut self, from: StateId, to: StateId) {
        // Redo only ever leads to a newer state, so that repeating it cannot go round in a circle.
        self.nodes[from.number()].redo_target = Some(to).filter(|&to| to > from);
    }

    pub(super) fn set_undo_target(&mut self, from: StateId, to: StateId) {
        self.nodes[from.number()].undo_target = Some(to).filter(|&to| to < from);
    }

    /// Makes redo lead towards a state.
    pub(super) fn favour(&mut self, mut id: StateId) {
        while let Some(parent) = self.parent(id) {
            self.set_redo_target(parent, id);
            id = parent;
        }
    }

    pub fn undo_target(&self, id: StateId) -> Option<StateId> {
        self.node(id).undo_target
    }

    pub fn redo_target(&self, id: StateId) -> Option<StateId> {
        self.node(id).redo_target
    }

    /// The last state that repeated redo reaches from `id` without leaving its run.
    pub fn last_redo(&self, mut id: StateId) -> StateId {
        while let Some(next) = self.redo_target(id)
            && self.is_above(id, next)
        {
            id = next;
        }
        id
    }

    pub fn parent(&self, id: StateId) -> Option<StateId> {
        self.node(id).edge.as_ref().map(|edge| edge.0)
    }

    /// The step into a state.
    pub fn step(&self, id: StateId) -> Option<&Step> {
        self.node(id).edge.as_ref().map(|edge| &edge.1)
    }

    /// The child that this action has led to, if it was ever taken from `parent`.
    pub fn child(&self, parent: StateId, action: &Action) -> Option<StateId> {
        let is_it = |&child: &StateId| self.step(child).is_some_and(|own| own.action == *action);
        self.children(parent).iter().copied().find(is_it)
    }

    pub fn children(&self, id: StateId) -> &[StateId] {
        &self.node(id).children
    }

    pub fn root(&self, id: StateId) -> StateId {
        self.node(id).root
    }

    /// Lists every state, depth first and run by run. At a fork the older branches come first and are indented, and the
    /// newest branch goes on at its parent's indentation.
    pub fn rows(&self) -> Vec<TreeRow> {
        let roots = self.nodes.iter().rev().filter(|node| node.edge.is_none());
        let mut pending: Vec<_> = roots
            .map(|node| TreeRow {
                state: node.root,
                depth: 0,
                forks: false,
            })
            .collect();
        let mut rows = Vec::with_capacity(self.nodes.len());
        while let Some(row) = pending.pop() {
            rows.push(row);
            let children = self.children(row.state).iter().rev().enumerate();
            pending.extend(children.map(|(age, &state)| TreeRow {
                state,
                depth: row.depth + usize::from(age > 0),
                forks: age > 0,
            }));
        }
        rows
    }

    /// How many steps lead to a state.
    pub fn depth(&self, id: StateId) -> usize {
        self.node(id).depth as usize
    }

    /// A state, its parent, and so on up to the start of its run.
    pub fn ancestry(&self, id: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(id), |&id| self.parent(id))
    }

    /// The steps from one state down to another below it.
    pub fn steps_between(&self, upper: StateId, lower: StateId) -> Vec<&Step> {
        let mut steps: Vec<_> = self
            .ancestry(lower)
            .take_while(|&id| id != upper)
            .filter_map(|id| self.step(id))
            .collect();
        steps.reverse();
        steps
    }

    /// Rebuilds a state from the nearest checkpoint above it.
    pub fn state(&self, id: StateId) -> State {
        let mut checkpoints = self
            .ancestry(id)
            .filter_map(|above| Some((above, self.node(above).checkpoint.as_deref()?)));
        let (above, state) = checkpoints
            .next()
            .expect("the first state of a run is kept");
        let mut state = state.clone();
        for step in self.steps_between(above, id) {
            state.fire(step);
        }
        state
    }

    /// An equal state on another branch. Two independent steps, taken in either order, end in such a pair of twins.
    /// That is the diamond property of the paper.
    pub fn twin(&self, id: StateId) -> Option<StateId> {
        self.node(id)
            .twin
            .filter(|&twin| self.state(twin).same_as(&self.state(id)))
    }
}
