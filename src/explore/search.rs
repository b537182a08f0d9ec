//! The breadth-first search. It asks the interpreters what each state can do, and whether it has failed.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::bound::Bound;
use super::graph::{Graph, Label, StateId};
use super::growth;
use super::keys::{Key, Keys};
use super::parts::{PartId, Parts};
use super::verdict::Property;
use crate::choreography::Choreography;
use crate::lockstep::{Depth, Menu, Semantics, State};
use crate::value::{Branch, Fingerprint, Next, Step, limit};

#[derive(Clone, Copy)]
pub struct Limits {
    pub queue_bound: usize,
    pub max_states: u32,
}

/// Why a search ended before it had seen everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    States,
    /// A queue has grown far past the bound.
    Queue,
    /// A process has run ahead through too many of another's conditionals.
    Nesting,
    /// More than this many bytes are in use.
    Memory(u64),
    Interrupted,
}

#[derive(Clone, Copy)]
pub enum Progress {
    Searching { states: usize, transitions: usize },
    Checking(Property),
}

/// Is told of every state that is worked on, and may end the search.
pub type Watch<'a> = dyn FnMut(Progress) -> Result<(), Halt> + 'a;

/// What the graph does not tell.
#[derive(Default)]
pub struct Findings {
    /// Whether a break of lockstep left steps that the two sides cannot take together.
    pub parted: bool,
    /// The different statuses and memories that runs end with.
    pub outcomes: FxHashSet<Fingerprint>,
    /// A state for each of the first few.
    pub examples: Vec<StateId>,
}

impl Findings {
    const EXAMPLES: usize = 8;
}

/// What a state of the frontier needs besides its key.
struct Rider {
    choreography: Choreography,
    strayed: Option<Rc<Step>>,
}

pub struct Search {
    pub limits: Limits,
    pub graph: Graph,
    pub keys: Keys,
    pub parts: Parts,
    pub findings: Findings,
    /// One for each state of the frontier, if there is a choreography.
    riders: VecDeque<Rider>,
    /// The state being visited, and its row. Neighbours in the frontier differ little, so it is patched, not built.
    state: State,
    row: Vec<PartId>,
    bound: Bound,
    /// Room for a successor.
    next_row: Vec<PartId>,
    key: Key,
}

impl Search {
    pub fn new(first: &State, limits: Limits) -> Search {
        Search::with_parts(first, limits, Parts::new(first))
    }

    /// A search whose keys can be compared with those of the one that had these parts.
    pub fn with_parts(first: &State, limits: Limits, mut parts: Parts) -> Search {
        let (mut graph, mut keys, mut key) = (Graph::default(), Keys::default(), Key::default());
        let row = parts.row(first);
        key.pack(&row);
        keys.insert(&key);
        graph.add_state();
        let riders = first.choreography.iter().map(|own| Rider { choreography: own.clone(), strayed: None }).collect();
        let (findings, state, bound) = (Findings::default(), first.clone(), Bound::new(limits.queue_bound));
        Search { limits, graph, keys, parts, findings, riders, state, row, bound, next_row: Vec::new(), key }
    }

    pub fn run(&mut self, watch: &mut Watch) -> Result<(), Halt> {
        let mut menu = Menu::default();
        let (deepest, mut measure_at) = (growth::nesting(&self.state) + limit::NESTING, 64);
        while let Some(id) = self.graph.visit() {
            self.load(id);
            self.state.fill(&mut menu);
            if self.judge(id, &menu) {
                self.expand(&menu)?;
            }
            // Measuring walks the whole term, so it is done ever more rarely.
            if id.index() == measure_at {
                measure_at += measure_at / 8;
                if growth::nesting(&self.state) > deepest {
                    return Err(Halt::Nesting);
                }
            }
            watch(Progress::Searching { states: self.graph.states(), transitions: self.graph.transitions() })?;
        }
        Ok(())
    }

    fn load(&mut self, id: StateId) {
        let frontier = id.index()..self.graph.states();
        if self.parts.are_crowded(frontier.len()) {
            self.parts.keep_only(frontier.map(|index| self.keys.parts(StateId::new(index))));
        }
        if let Some(network) = &mut self.state.network {
            for (slot, (loaded, part)) in self.row.iter_mut().zip(self.keys.parts(id)).enumerate() {
                if std::mem::replace(loaded, part) != part {
                    self.parts.load(network, slot, part);
                }
            }
        }
        if let Some(Rider { choreography, strayed }) = self.riders.pop_front() {
            (self.state.choreography, self.state.strayed) = (Some(choreography), strayed);
        }
    }

    /// Notes what the state violates and whether a run ends there. Says whether a run can go on from it.
    fn judge(&mut self, id: StateId, menu: &Menu) -> bool {
        let state = &self.state;
        state.failures(menu).iter().for_each(|failure| self.graph.mark(id, Property::violated_by(failure)));
        if let Some(Err(_)) = state.lockstep(menu, Depth::Projection) {
            self.graph.mark(id, Property::Lockstep);
            // Under the older rule the sides meet again, unless the network has missed a step.
            if state.semantics != Semantics::Overtake || state.strayed.is_some() {
                self.findings.parted = true;
                return false;
            }
        }
        if menu.is_stuck() {
            let memories: Vec<_> = state.processes().iter().map(|&r| state.memory(r)).collect();
            let is_new = self.findings.outcomes.insert(Fingerprint::of((state.status(menu).name(), memories)));
            if is_new && self.findings.examples.len() < Findings::EXAMPLES {
                self.findings.examples.push(id);
            }
        }
        true
    }

    fn expand(&mut self, menu: &Menu) -> Result<(), Halt> {
        self.bound.apply(&self.state, menu)?;
        for (at, next) in menu.next.iter().enumerate() {
            let in_network = menu.follower.get(at).unwrap_or(next);
            match (next, in_network.step()) {
                (Next::Ready(step), _) if self.bound.holds(step.action.process) => {
                    self.graph.add_edge(Label::new(step.action.process, None), None);
                }
                (Next::Ready(step), Some(own)) => self.follow(None, step, own)?,
                (Next::Open(_), _) => {
                    for (branch, (step, own)) in Branch::BOTH.into_iter().zip(next.steps().zip(in_network.steps())) {
                        self.follow(Some(branch), &step, &own)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the edge for a step, which the network knows as `in_network`, and its target if that is new.
    #[inline]
    fn follow(&mut self, branch: Option<Branch>, step: &Step, in_network: &Step) -> Result<(), Halt> {
        let mut whole = None;
        match &mut self.state.network {
            Some(network) if !self.parts.include_the_term() => {
                self.next_row.clone_from(&self.row);
                for (slot, part) in self.parts.effect(network, &self.row, in_network) {
                    self.next_row[slot] = part;
                }
            }
            _ => {
                let after = whole.insert(self.state.clone());
                after.fire(step);
                self.next_row = self.parts.row(after);
            }
        }
        self.key.pack(&self.next_row);
        let target = match self.keys.find(&self.key) {
            Some(known) => known,
            None if self.graph.states() >= self.limits.max_states as usize => return Err(Halt::States),
            None => {
                self.riders.extend(match whole {
                    Some(State { choreography, strayed, .. }) => {
                        choreography.map(|choreography| Rider { choreography, strayed })
                    }
                    None => self.state.choreography.clone().map(|mut choreography| {
                        choreography.fire(step);
                        Rider { choreography, strayed: None }
                    }),
                });
                self.graph.add_state();
                self.keys.insert(&self.key)
            }
        };
        self.graph.add_edge(Label::new(step.action.process, branch), Some(target));
        Ok(())
    }
}
