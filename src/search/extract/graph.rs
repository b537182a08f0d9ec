//! The graph of a network with one edge from each state, or two for a guard.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::edge::{Deed, Edge, Standstill};
use crate::base::{Fingerprint, Successors, bisimilar};
use crate::network::{Behaviour, Definitions, Network, Prefix};
use crate::value::{Message, Name, Process};

pub const END: usize = 0;

#[derive(Default)]
pub struct Vertex {
    /// `None` at the end.
    pub deed: Option<Deed>,
    pub next: Successors,
    /// The procedures that processes called on their way here, and how often.
    pub called: IndexMap<Name, usize, FxBuildHasher>,
}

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
    TooLarge,
}

#[derive(Clone)]
struct Position {
    behaviours: Vec<Behaviour>,
    digest: Fingerprint,
    /// Those that have yet to move in this round.
    due: Vec<Process>,
    /// The procedures that the last edge led into.
    called: Vec<Name>,
}

pub struct Builder<'a> {
    definitions: Vec<&'a Definitions>,
    order: Order,
    pub vertices: Vec<Vertex>,
    known: FxHashMap<Fingerprint, usize>,
    network: &'a Network,
}

impl<'a> Builder<'a> {
    pub const MOST_STATES: usize = 300_000;

    pub fn new(network: &'a Network, order: Order) -> Builder<'a> {
        let definitions = network
            .actors
            .iter()
            .map(|actor| &*actor.definitions)
            .collect();
        Builder {
            definitions,
            order,
            vertices: vec![Vertex::default()],
            known: FxHashMap::default(),
            network,
        }
    }

    /// Adds the graph of some processes that talk to no others, and returns its first vertex.
    pub fn add(&mut self, part: &[Process]) -> Result<usize, Obstacle> {
        let mut position = Position {
            behaviours: vec![Behaviour::END; self.definitions.len()],
            digest: Fingerprint::default(),
            due: Vec::new(),
            called: Vec::new(),
        };
        let start: Vec<_> = part
            .iter()
            .map(|&r| (r, self.network.actors[r.index()].folded().clone()))
            .collect();
        self.apply(&mut position, &start);
        // The first vertex hangs from one that is never printed.
        let top = self.vertices.len();
        self.vertices.push(Vertex {
            next: smallvec![END],
            ..Vertex::default()
        });
        let last = self.deliver(part, &mut position, top)?;
        let mut pending = vec![(last, 0, position)];
        while let Some((parent, branch, position)) = pending.pop() {
            self.vertices[parent].next[branch] = self.visit(part, position, &mut pending)?;
        }
        Ok(self.vertices[top].next[0])
    }

    /// A choreography holds messages in flight only before its first conditional and its first call.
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
            let standstill = Standstill {
                behaviours: &position.behaviours,
                definitions: &self.definitions,
            };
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

    fn visit(
        &mut self,
        part: &[Process],
        mut position: Position,
        pending: &mut Vec<(usize, usize, Position)>,
    ) -> Result<usize, Obstacle> {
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
        for name in position.called.drain(..) {
            *self.vertices[vertex].called.entry(name).or_default() += 1;
        }
        if vertex != fresh {
            return Ok(vertex);
        }
        if fresh > Self::MOST_STATES {
            return Err(Obstacle::TooLarge);
        }
        let Some(edge) = self.choose(part, &mut position) else {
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
            pending.push((vertex, branch, other));
        }
        self.apply(&mut position, &edge.after[0]);
        pending.push((vertex, 0, position));
        self.vertices[vertex].next.resize(edge.after.len(), END);
        self.vertices[vertex].deed = Some(edge.deed);
        Ok(vertex)
    }

    fn choose(&self, part: &[Process], position: &mut Position) -> Option<Edge> {
        let standstill = Standstill {
            behaviours: &position.behaviours,
            definitions: &self.definitions,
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

    fn apply(&self, position: &mut Position, changes: &[(Process, Behaviour)]) {
        for (r, behaviour) in changes {
            let definitions = self.definitions[r.index()];
            if let Some(&Prefix::Call(id, _)) = behaviour.node().map(|node| &node.prefix) {
                position.called.push(definitions[id].signature.name);
            }
            let new = definitions.expose(behaviour);
            let old = std::mem::replace(&mut position.behaviours[r.index()], new.clone());
            for changed in [old, new].iter().filter(|changed| !changed.is_end()) {
                position.digest.toggle(Fingerprint::of((r, changed)));
            }
        }
    }

    /// Leads every edge to the first of the vertices that do the same as its target.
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

/// Anything but a guard, or else a guard, or else the smallest multicom.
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
