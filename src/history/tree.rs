//! The tree itself: an append-only vector of states, each with its parent and its latest child.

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

/// A state in a listing of the tree.
#[derive(Clone, Copy)]
pub struct Twig {
    pub state: StateId,
    pub depth: usize,
    /// Whether it is the first of a side branch.
    pub forks: bool,
}

struct Node {
    /// The parent, and the step from it.
    edge: Option<(StateId, Step)>,
    root: StateId,
    depth: u32,
    children: SmallVec<[StateId; 4]>,
    /// The first state of the unbranched stretch that this one is on.
    branch: StateId,
    /// Where undo and redo lead: along the tree, except across a switch of semantics.
    before: Option<StateId>,
    after: Option<StateId>,
    /// An earlier state on another branch that looks the same.
    twin: Option<StateId>,
    /// Most states are rebuilt from the nearest one above that is kept, so a step costs a few words.
    kept: Option<Box<State>>,
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    /// The first states of each run that look a certain way.
    alike: FxHashMap<(StateId, Fingerprint), SmallVec<[StateId; 4]>>,
}

impl Tree {
    const KEEP_EVERY: usize = 16;

    fn node(&self, id: StateId) -> &Node {
        &self.nodes[id.number()]
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn numbered(&self, number: usize) -> Option<StateId> {
        (number < self.nodes.len()).then_some(StateId(number as u32))
    }

    pub(super) fn plant(&mut self, start: &State) -> StateId {
        let id = StateId(self.nodes.len() as u32);
        self.add(None, id, id, start)
    }

    pub(super) fn grow(&mut self, parent: StateId, step: &Step, state: &State) -> StateId {
        let known = self.child(parent, &step.action);
        let child = known.unwrap_or_else(|| {
            let (id, above) = (StateId(self.nodes.len() as u32), self.node(parent));
            let (root, branch) = (
                above.root,
                if above.children.is_empty() {
                    above.branch
                } else {
                    id
                },
            );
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
        let kept = state
            .steps
            .is_multiple_of(Self::KEEP_EVERY.max(state.processes().len() / 2))
            .then(|| Box::new(state.clone()));
        let (depth, children) = (state.steps as u32, SmallVec::new());
        self.nodes.push(Node {
            edge,
            root,
            depth,
            children,
            branch,
            before: None,
            after: None,
            twin: None,
            kept,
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

    /// Whether one state is on the way to another, or is that one.
    pub fn is_above(&self, upper: StateId, lower: StateId) -> bool {
        let mut forks = std::iter::successors(Some(lower), |&id| self.parent(self.node(id).branch));
        forks
            .find(|&id| self.node(id).branch == self.node(upper).branch)
            .is_some_and(|id| upper <= id)
    }

    fn link(&mut self, parent: StateId, child: StateId) {
        self.redo_leads(parent, child);
        self.undo_leads(child, parent);
    }

    pub(super) fn redo_leads(&mut self, from: StateId, to: StateId) {
        // Always onwards in time, so that redo comes to an end.
        self.nodes[from.number()].after = Some(to).filter(|&to| to > from);
    }

    pub(super) fn undo_leads(&mut self, from: StateId, to: StateId) {
        self.nodes[from.number()].before = Some(to).filter(|&to| to < from);
    }

    /// Makes redo lead towards a state.
    pub(super) fn favour(&mut self, mut id: StateId) {
        while let Some(parent) = self.parent(id) {
            self.redo_leads(parent, id);
            id = parent;
        }
    }

    pub fn before(&self, id: StateId) -> Option<StateId> {
        self.node(id).before
    }

    pub fn after(&self, id: StateId) -> Option<StateId> {
        self.node(id).after
    }

    pub fn parent(&self, id: StateId) -> Option<StateId> {
        self.node(id).edge.as_ref().map(|edge| edge.0)
    }

    /// The step into a state.
    pub fn step(&self, id: StateId) -> Option<&Step> {
        self.node(id).edge.as_ref().map(|edge| &edge.1)
    }

    /// The state that an action has led to from another.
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

    /// Every state, run by run. At a fork the older branches come first, one level in, and the newest goes straight on.
    pub fn twigs(&self) -> Vec<Twig> {
        let roots = self.nodes.iter().rev().filter(|node| node.edge.is_none());
        let mut pending: Vec<_> = roots
            .map(|node| Twig {
                state: node.root,
                depth: 0,
                forks: false,
            })
            .collect();
        let mut twigs = Vec::with_capacity(self.nodes.len());
        while let Some(twig) = pending.pop() {
            twigs.push(twig);
            let children = self.children(twig.state).iter().rev().enumerate();
            pending.extend(children.map(|(age, &state)| Twig {
                state,
                depth: twig.depth + usize::from(age > 0),
                forks: age > 0,
            }));
        }
        twigs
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

    pub fn state(&self, id: StateId) -> State {
        let mut kept = self
            .ancestry(id)
            .filter_map(|above| Some((above, self.node(above).kept.as_deref()?)));
        let (above, state) = kept.next().expect("the first state of a run is kept");
        let mut state = state.clone();
        self.steps_between(above, id)
            .into_iter()
            .for_each(|step| state.fire(step));
        state
    }

    /// A state on another branch that is the same as this one: the foot of one of the paper's diamonds.
    pub fn twin(&self, id: StateId) -> Option<StateId> {
        self.node(id)
            .twin
            .filter(|&twin| self.state(twin).same_as(&self.state(id)))
    }
}
