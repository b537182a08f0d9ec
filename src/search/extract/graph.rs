//! Builds the extraction graph, by running a network without its values.
//!
//! A vertex is a state of the network in which all queues are empty. Of all that could be done there, one instruction
//! is chosen. So a vertex has one successor, or two for a guard, or one for each group where the processes split up.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::budget::Budget;
use super::edge::{Deed, Edge, Standstill};
use super::parts::{Parting, Splitter};
use crate::base::{Fingerprint, Successors, bisimilar};
use crate::choreography::Interaction;
use crate::network::{Behaviour, Network, Prefix};
use crate::value::{Message, Name, Process};

/// The vertex at which every process has finished.
pub const END: usize = 0;

#[derive(Default)]
pub struct Vertex {
    /// The instruction that is taken here. Only `END` has none in the finished graph.
    pub deed: Option<Deed>,
    pub next: Successors,
    /// The procedures that processes called on their way here, and how often. If this vertex becomes a procedure, it is
    /// named after one of them.
    pub called: IndexMap<Name, usize, FxBuildHasher>,
}

/// How to choose among the instructions that are possible in a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Guards are put off for as long as anything else can be done, which keeps the branches short.
    Eager,
    /// Each process that can move at the start of a round moves once in it, so no loop puts a step off for ever.
    Rounds,
}

pub enum Obstacle {
    /// Some processes are not finished, and no edge is possible.
    Stuck(Vec<(Process, Behaviour)>),
    /// A message that the network starts with is not received before a guard.
    Queued {
        to: Process,
        from: Process,
        message: Message,
    },
    TooManyStates,
    /// The budget is spent.
    TooLarge,
}

/// A state of the network that is still to be given its vertex.
#[derive(Clone)]
struct Position {
    behaviours: Vec<Behaviour>,
    /// The digest of the unfinished behaviours, as a set. It is zero once all have finished.
    digest: Fingerprint,
    /// Under `Order::Rounds`, the processes that have yet to move in this round.
    due: Vec<Process>,
    /// The procedures that the last edge led into.
    called: Vec<Name>,
    /// Whether the previous state already split into groups, and the fork was put off.
    is_parting: bool,
}

impl Position {
    /// The position in which every process has finished.
    fn empty(processes: usize) -> Position {
        Position {
            behaviours: vec![Behaviour::END; processes],
            digest: Fingerprint::default(),
            due: Vec::new(),
            called: Vec::new(),
            is_parting: false,
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.behaviours[..]) + size_of_val(&self.due[..])
    }
}

pub struct Builder<'a> {
    budget: Budget<'a>,
    splitter: Splitter,
    /// The edges still to be followed: a vertex, the index of one of its branches, and the position that this leads to.
    pending: Vec<(usize, usize, Position)>,
    order: Order,
    pub vertices: Vec<Vertex>,
    known: FxHashMap<Fingerprint, usize>,
    network: &'a Network,
}

impl<'a> Builder<'a> {
    pub const MOST_STATES: usize = 300_000;

    pub fn new(network: &'a Network, order: Order) -> Builder<'a> {
        Builder {
            budget: Budget::new(network),
            splitter: Splitter::default(),
            pending: Vec::new(),
            order,
            vertices: vec![Vertex::default()],
            known: FxHashMap::default(),
            network,
        }
    }

    /// Adds the graph of some processes that talk to no others, and returns its first vertex.
    pub fn add(&mut self, part: &[Process]) -> Result<usize, Obstacle> {
        let mut position = Position::empty(self.network.actors.len());
        let start: Vec<_> = part
            .iter()
            .map(|&r| (r, self.network.actors[r.index()].folded().clone()))
            .collect();
        self.apply(&mut position, &start);
        // A dummy vertex comes first, so that the real first vertex is the target of an edge like any other.
        let top = self.vertices.len();
        self.vertices.push(Vertex {
            next: smallvec![END],
            ..Vertex::default()
        });
        let last = self.deliver(part, &mut position, top)?;
        self.postpone(last, 0, position);
        while let Some((parent, branch, position)) = self.pending.pop() {
            self.budget.release(position.bytes());
            self.vertices[parent].next[branch] = self.visit(part, position)?;
        }
        Ok(self.vertices[top].next[0])
    }

    fn postpone(&mut self, vertex: usize, branch: usize, position: Position) {
        self.budget.hold(position.bytes());
        self.pending.push((vertex, branch, position));
    }

    fn standstill<'s>(&'s self, position: &'s Position) -> Standstill<'s> {
        Standstill {
            behaviours: &position.behaviours,
            budget: &self.budget,
        }
    }

    /// Adds a chain of vertices after `last` that receives the messages which the network starts with, and returns its
    /// end. This comes first, because a choreography can write a message in flight only before any conditional or call.
    fn deliver(
        &mut self,
        part: &[Process],
        position: &mut Position,
        mut last: usize,
    ) -> Result<usize, Obstacle> {
        let own = self.network.queues().filter(|(to, ..)| part.contains(to));
        let mut queues: Vec<_> = own
            .map(|(to, from, queue)| (to, from, queue.iter().collect::<VecDeque<_>>()))
            .collect();
        while let Some((to, from, waiting)) = queues.first() {
            if self.budget.is_spent() {
                return Err(Obstacle::TooLarge);
            }
            let standstill = self.standstill(position);
            let queued = Obstacle::Queued {
                to: *to,
                from: *from,
                message: waiting[0].clone(),
            };
            let delivery = queues.iter_mut().find_map(|(to, from, waiting)| {
                standstill
                    .delivery(*to, *from, waiting[0])
                    .inspect(|_| _ = waiting.pop_front())
            });
            let is_plain = |edge: &Edge| edge.after.len() == 1;
            let edge = delivery.or_else(|| {
                part.iter()
                    .filter_map(|&r| standstill.simple(r))
                    .find(is_plain)
            });
            let edge = edge
                .filter(|_| self.vertices.len() < Self::MOST_STATES)
                .ok_or(queued)?;
            queues.retain(|queue| !queue.2.is_empty());
            self.apply(position, &edge.after[0]);
            self.vertices[last].next[0] = self.vertices.len();
            last = self.vertices.len();
            self.vertices.push(Vertex {
                deed: Some(edge.deed),
                next: smallvec![END],
                ..Vertex::default()
            });
        }
        Ok(last)
    }

    /// Returns the vertex of a position. If it is new, this chooses its instruction and postpones its successors.
    fn visit(&mut self, part: &[Process], mut position: Position) -> Result<usize, Obstacle> {
        if position.digest == Fingerprint::default() {
            return Ok(END);
        }
        let fresh = self.vertices.len();
        let vertex = *self
            .known
            .entry(Fingerprint::of((position.digest, &position.due)))
            .or_insert(fresh);
        if vertex == fresh {
            self.vertices.push(Vertex::default());
        }
        let has_called = !position.called.is_empty();
        for name in position.called.drain(..) {
            *self.vertices[vertex].called.entry(name).or_default() += 1;
        }
        if vertex != fresh {
            return Ok(vertex);
        }
        if fresh > Self::MOST_STATES {
            return Err(Obstacle::TooManyStates);
        }
        let mut edge = self.choose(part, &mut position);
        if self.budget.is_spent() {
            return Err(Obstacle::TooLarge);
        }
        // Looking for independent groups is costly. The graph can only multiply at a call or a guard, so we look only
        // there.
        let is_guard = edge.as_ref().is_some_and(|edge| edge.after.len() > 1);
        if (std::mem::take(&mut position.is_parting) || has_called || is_guard)
            && let Some(parting) = self
                .splitter
                .split(self.network, part, &position.behaviours)
        {
            position.is_parting = true;
            edge = self.step_before_fork(part, &position, &parting);
            if edge.is_none() {
                self.fork(vertex, &position, &parting);
                return Ok(vertex);
            }
        }
        let Some(edge) = edge else {
            let behaviours = part
                .iter()
                .map(|&r| (r, position.behaviours[r.index()].clone()));
            return Err(Obstacle::Stuck(behaviours.collect()));
        };
        position
            .due
            .retain(|&r| edge.actors().all(|actor| actor != r));
        for (branch, after) in edge.after.iter().enumerate().skip(1) {
            let mut other = position.clone();
            self.apply(&mut other, after);
            self.postpone(vertex, branch, other);
        }
        self.apply(&mut position, &edge.after[0]);
        self.postpone(vertex, 0, position);
        if let Deed::Interactions(all) = &edge.deed {
            self.budget.hold(all.capacity() * size_of::<Interaction>());
        }
        self.vertices[vertex].next.resize(edge.after.len(), END);
        self.vertices[vertex].deed = Some(edge.deed);
        Ok(vertex)
    }

    /// A step, other than a guard, of a process that will call no more procedures. Such steps go before the fork, so
    /// that a common start is written as one sequence with a single fork after it.
    fn step_before_fork(
        &self,
        part: &[Process],
        position: &Position,
        parting: &Parting,
    ) -> Option<Edge> {
        let standstill = self.standstill(position);
        let mut edges = part.iter().filter_map(|&r| standstill.simple(r));
        edges.find(|edge| {
            edge.after.len() == 1 && edge.actors().any(|r| parting.finite.contains(&r))
        })
    }

    fn fork(&mut self, vertex: usize, position: &Position, parting: &Parting) {
        self.vertices[vertex].deed = Some(Deed::Fork);
        self.vertices[vertex].next.resize(parting.parts.len(), END);
        for (branch, part) in parting.parts.iter().enumerate() {
            let own: Vec<_> = part
                .iter()
                .map(|&r| (r, position.behaviours[r.index()].clone()))
                .collect();
            let mut alone = Position::empty(position.behaviours.len());
            self.apply(&mut alone, &own);
            self.postpone(vertex, branch, alone);
        }
    }

    /// Chooses the instruction for a position, and starts a new round if no process that is due can move.
    fn choose(&self, part: &[Process], position: &mut Position) -> Option<Edge> {
        let standstill = Standstill {
            behaviours: &position.behaviours,
            budget: &self.budget,
        };
        if self.order == Order::Eager {
            return best(standstill, part);
        }
        if let Some(edge) = best(standstill, &position.due) {
            return Some(edge);
        }
        let can_move = |&r: &Process| {
            standstill
                .simple(r)
                .or_else(|| standstill.multicom(r))
                .is_some()
        };
        position.due = part.iter().copied().filter(can_move).collect();
        best(standstill, &position.due)
    }

    /// Gives some processes new behaviours, and keeps the digest up to date.
    fn apply(&self, position: &mut Position, changes: &[(Process, Behaviour)]) {
        for (r, behaviour) in changes {
            let definitions = &self.network.actors[r.index()].definitions;
            if let Some(&Prefix::Call(id, _)) = behaviour.node().map(|node| &node.prefix) {
                position.called.push(definitions[id].signature.name);
            }
            let new = self.budget.expose(*r, behaviour);
            let old = std::mem::replace(&mut position.behaviours[r.index()], new.clone());
            for changed in [old, new].iter().filter(|changed| !changed.is_end()) {
                position.digest.toggle(Fingerprint::of((r, changed)));
            }
        }
    }

    /// Merges the vertices that have the same future, by redirecting every edge to the first of them.
    pub fn minimise(&mut self, starts: &mut [usize]) {
        let labels = self
            .vertices
            .iter()
            .map(|vertex| (Fingerprint::of(&vertex.deed), vertex.next.clone()));
        let classes = bisimilar(labels);
        let mut firsts = FxHashMap::default();
        for (vertex, class) in classes.iter().enumerate() {
            let first = *firsts.entry(class).or_insert(vertex);
            for (name, times) in std::mem::take(&mut self.vertices[vertex].called) {
                *self.vertices[first].called.entry(name).or_default() += times;
            }
        }
        for target in self
            .vertices
            .iter_mut()
            .flat_map(|vertex| &mut vertex.next)
            .chain(starts)
        {
            *target = firsts[&classes[*target]];
        }
    }
}

/// The preferred edge among those of some processes: a simple one that is not a guard, or else a guard, or else the
/// multicom with the fewest processes.
fn best(standstill: Standstill, candidates: &[Process]) -> Option<Edge> {
    let mut guard = None;
    for edge in candidates.iter().filter_map(|&r| standstill.simple(r)) {
        if edge.after.len() == 1 {
            return Some(edge);
        }
        guard.get_or_insert(edge);
    }
    guard.or_else(|| {
        candidates
            .iter()
            .filter_map(|&r| standstill.multicom(r))
            .min_by_key(|edge| edge.after[0].len())
    })
}
