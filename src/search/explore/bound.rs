//! The queue bound, which keeps the graph finite when a sender could run ahead for ever.
//!
//! A send that would make its queue longer than the bound is *held*: the search does not follow it from this state. It
//! is held only if the receiver, or a process that the receiver waits for, can move. Otherwise the send is followed
//! after all, so the bound never causes a deadlock that the program does not have.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::network::Queue;
use crate::projection;
use crate::run::{End, Menu, Semantics, Sides, State, Waiting};
use crate::search::limits::{Halt, MOST_EXCESS};
use crate::value::{Awaited, Kind, Next, Process, Step, Wait};

/// The processes whose step is held in a state.
pub type Held = SmallVec<[Process; 4]>;

/// The processes whose sends are held in this state. Fails if a queue has grown far past the bound.
pub fn held(state: &State, menu: &Menu, bound: usize) -> Result<Held, Halt> {
    let side = if menu.follower.is_empty() {
        &menu.next
    } else {
        &menu.follower
    };
    let mut held = Held::new();
    // What each process could do if a send to a full queue had to wait for its receiver.
    let mut next = Cow::from(side);
    for step in side.iter().filter_map(Next::step) {
        let Some((to, excess)) = overflow(state, step, bound) else {
            continue;
        };
        if excess > MOST_EXCESS {
            return Err(Halt::Queue);
        }
        let r = step.action.process;
        next.to_mut()[r.index()] = Next::Waits(Wait {
            on: to,
            awaited: Awaited::Receiver,
            place: step.place,
        });
        held.push(r);
    }
    if !held.is_empty() {
        // A send stays held only if its chain of waiting ends at a process that can move.
        let waiting = Waiting::new(state.processes(), &next);
        held.retain(|r| matches!(waiting.end(*r), End::Moves(_)));
    }
    Ok(held)
}

/// If a step would make a queue longer than the bound: the queue's receiver, and by how many messages.
pub fn overflow(state: &State, step: &Step, bound: usize) -> Option<(Process, usize)> {
    lengthens(state, step)
        .filter(|&(_, length)| length > bound)
        .map(|(to, length)| (to, length - bound))
}

/// The receiver of the longest queue that a step adds to, and its length afterwards.
#[inline]
fn lengthens(state: &State, step: &Step) -> Option<(Process, usize)> {
    let r = step.action.process;
    match step.action.kind {
        Kind::Send { to, .. } => Some((to, length(state, to, r) + 1)),
        Kind::Communicate { from, .. } if state.semantics == Semantics::Overtake => {
            overtaken(state, step, from)
        }
        _ => None,
    }
}

#[inline]
fn length(state: &State, to: Process, from: Process) -> usize {
    match &state.sides {
        Sides::Network(network) | Sides::Both(_, network) => network.inboxes[to.index()]
            .queue(from)
            .map_or(0, Queue::len),
        Sides::Choreography(choreography) => projection::queues(&choreography.term)
            .get(&(to, from))
            .map_or(0, Vec::len),
    }
}

/// `lengthens` under `overtake`. When a communication overtakes earlier ones of its sender, the network has to make
/// those sends first, and they wait in their queues.
fn overtaken(state: &State, step: &Step, sender: Process) -> Option<(Process, usize)> {
    if state.network().is_none() {
        // Without a network nothing is held. The overtaken sends are still counted, so that the search gives up if
        // they pile up without end.
        let r = step.action.process;
        return Some((r, state.choreography()?.overtaken(sender, r)));
    }
    let mut after = state.clone();
    after.fire(step);
    let lengths = state
        .processes()
        .iter()
        .map(|&to| (to, length(&after, to, sender)));
    lengths
        .filter(|&(to, grown)| grown > length(state, to, sender))
        .max_by_key(|&(_, grown)| grown)
}
