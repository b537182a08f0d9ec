//! Finds the groups of processes that will never again exchange a message, so that each can be extracted alone.
//!
//! Without this, the graph would have a vertex for every combination of the groups' states, and n independent loops
//! would become 2ⁿ procedures.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fingerprint;
use crate::network::{Behaviour, Definitions, Network, Prefix};
use crate::value::{Process, ProcessName};

/// A summary of all that a behaviour may still do, through any branch or call.
#[derive(Default)]
struct Future {
    peers: FxHashSet<Process>,
    has_calls: bool,
    /// How many nodes were looked at.
    size: usize,
}

impl Future {
    fn of(behaviour: &Behaviour, definitions: &Definitions) -> Future {
        let mut future = Future::default();
        let mut pending = vec![behaviour];
        let mut seen = FxHashSet::default();
        while let Some(behaviour) = pending.pop() {
            let Some(node) = behaviour
                .node()
                .filter(|_| seen.insert(behaviour.address()))
            else {
                continue;
            };
            future
                .peers
                .extend(node.prefix.peer().and_then(ProcessName::known));
            pending.extend(node.branches());
            if let Prefix::Call(id, _) = node.prefix {
                future.has_calls = true;
                pending.push(&definitions[id].body);
            }
        }
        future.size = seen.len();
        future
    }
}

/// The groups that are independent from the start. A group that has nothing to do is left out.
pub fn independent_parts(network: &Network) -> Vec<Vec<Process>> {
    let mut futures = Vec::new();
    let mut busy = FxHashSet::default();
    for (actor, inbox) in network.actors.iter().zip(&network.inboxes) {
        let future = Future::of(actor.folded(), &actor.definitions);
        futures.push((actor.process, Rc::new(future)));
        if !actor.behaviour().is_end() || inbox.queues().next().is_some() {
            busy.insert(actor.process);
        }
    }
    let mut parts = connected(&futures);
    parts.retain(|part| part.iter().any(|r| busy.contains(r)));
    parts
}

/// The connected components of these processes, where two are linked if one may talk to the other. They are in the
/// order of their first members.
fn connected(futures: &[(Process, Rc<Future>)]) -> Vec<Vec<Process>> {
    let mut unplaced: FxHashMap<_, _> = futures.iter().map(|(r, _)| (*r, Vec::new())).collect();
    for (r, future) in futures {
        for peer in &future.peers {
            if let Some(neighbours) = unplaced.get_mut(peer) {
                neighbours.push(*r);
                unplaced.entry(*r).or_default().push(*peer);
            }
        }
    }
    let mut parts = Vec::new();
    for (first, _) in futures {
        let mut part = Vec::new();
        let mut pending = vec![*first];
        while let Some(r) = pending.pop() {
            if let Some(neighbours) = unplaced.remove(&r) {
                part.push(r);
                pending.extend(neighbours);
            }
        }
        part.sort();
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

/// How a state splits into two or more independent groups, of which at least one may loop.
pub struct Parting {
    pub parts: Vec<Vec<Process>>,
    /// The processes that call no more procedures.
    pub finite: FxHashSet<Process>,
}

/// Finds independent groups in the states of a run, and remembers the `Future` of each behaviour that it has seen.
#[derive(Default)]
pub struct Splitter {
    futures: FxHashMap<(Process, Fingerprint), Rc<Future>>,
    work: usize,
}

impl Splitter {
    /// After this much work it stops looking. That can make a choreography longer, but not wrong.
    const MOST_WORK: usize = 5_000_000;

    pub fn split(
        &mut self,
        network: &Network,
        part: &[Process],
        behaviours: &[Behaviour],
    ) -> Option<Parting> {
        let mut futures = Vec::new();
        let mut finite = FxHashSet::default();
        for &r in part {
            let behaviour = &behaviours[r.index()];
            if self.work > Self::MOST_WORK {
                return None;
            }
            if behaviour.is_end() {
                continue;
            }
            let future = self
                .futures
                .entry((r, behaviour.fingerprint()))
                .or_insert_with(|| {
                    let future = Future::of(behaviour, &network.actors[r.index()].definitions);
                    self.work += future.size;
                    Rc::new(future)
                });
            self.work += 1 + future.peers.len();
            finite.extend((!future.has_calls).then_some(r));
            futures.push((r, future.clone()));
        }
        if finite.len() == futures.len() {
            return None;
        }
        let parts = connected(&futures);
        (parts.len() > 1).then_some(Parting { parts, finite })
    }
}
