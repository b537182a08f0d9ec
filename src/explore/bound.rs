//! The queue bound: which sends a search leaves out, so that a sender cannot run ahead for ever.

use super::search::Halt;
use crate::lockstep::{End, Menu, Semantics, State, Waiting};
use crate::network::Queue;
use crate::projection;
use crate::value::{Awaited, Kind, Next, Process, Step, Wait};

/// How far past the bound a queue may grow. A step costs the length of its queue, so one that grows for ever would
/// take hours to reach the limit on states.
pub const MOST_EXCESS: usize = 4_096;

pub struct Bound {
    most: usize,
    /// The processes whose step is held in the last state, in order.
    held: Vec<Process>,
    /// That state's menu, in which each of those waits for its receiver.
    next: Vec<Next>,
}

impl Bound {
    pub fn new(most: usize) -> Bound {
        Bound { most, held: Vec::new(), next: Vec::new() }
    }

    /// Works out which steps of a state are held.
    pub fn apply(&mut self, state: &State, menu: &Menu) -> Result<(), Halt> {
        let side = if menu.follower.is_empty() { &menu.next } else { &menu.follower };
        self.held.clear();
        for step in side.iter().filter_map(Next::step) {
            let Some((to, length)) = lengthens(state, step).filter(|&(_, length)| length > self.most) else { continue };
            if length - self.most > MOST_EXCESS {
                return Err(Halt::Queue);
            }
            if self.held.is_empty() {
                self.next.clone_from(side);
            }
            let r = step.action.process;
            self.next[r.index()] = Next::Waits(Wait { on: to, awaited: Awaited::Receiver, place: step.place });
            self.held.push(r);
        }
        if !self.held.is_empty() {
            // A send is followed after all if nobody can move to make room for it: the bound never jams a program.
            let waiting = Waiting::new(state.processes(), &self.next);
            self.held.retain(|&r| matches!(waiting.end(r), End::Moves(_)));
        }
        Ok(())
    }

    #[inline]
    pub fn holds(&self, r: Process) -> bool {
        self.held.binary_search(&r).is_ok()
    }
}

/// The receiver of the longest queue that a step adds to, and its length afterwards.
#[inline]
fn lengthens(state: &State, step: &Step) -> Option<(Process, usize)> {
    let r = step.action.process;
    match step.action.kind {
        Kind::Send { to, .. } => Some((to, length(state, to, r) + 1)),
        Kind::Communicate { from, .. } if state.semantics == Semantics::Overtake => overtaken(state, step, from),
        _ => None,
    }
}

#[inline]
fn length(state: &State, to: Process, from: Process) -> usize {
    match (&state.network, &state.choreography) {
        (Some(network), _) => network.inboxes[to.index()].queue(from).map_or(0, Queue::len),
        (None, Some(choreography)) => projection::queues(&choreography.term).get(&(to, from)).map_or(0, Vec::len),
        (None, None) => 0,
    }
}

/// Under the older rule, the network makes the sends that a communication overtakes.
fn overtaken(state: &State, step: &Step, sender: Process) -> Option<(Process, usize)> {
    if state.network.is_none() {
        // There is no queue and nobody to wait for, so nothing is held, but the sends that pile up still count.
        let r = step.action.process;
        return Some((r, state.choreography.as_ref()?.overtaken(sender, r)));
    }
    let mut after = state.clone();
    after.fire(step);
    let lengths = state.processes().iter().map(|&to| (to, length(&after, to, sender)));
    lengths.filter(|&(to, grown)| grown > length(state, to, sender)).max_by_key(|&(_, grown)| grown)
}
