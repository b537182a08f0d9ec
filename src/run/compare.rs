//! Lockstep: the comparison of the two sides.

use std::rc::Rc;

use super::{Menu, Semantics, State, Stray};
use crate::choreography::Choreography;
use crate::network::Network;
use crate::projection::{Difference, QueuesOfParts};
use crate::value::{Message, Name, Next, Process};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Enabled actions, memories and finished processes.
    Actions,
    /// Those, and the term projected again: its queues and its behaviours.
    Projection,
}

/// The first thing in which the sides differ. Where there is a pair, the choreography's comes first.
pub enum Mismatch {
    Next(Process, [Next; 2]),
    Memory(Process, Name),
    Queue {
        to: Process,
        from: Process,
        position: usize,
        messages: [Option<Message>; 2],
    },
    Behaviour(Process, Difference),
    /// The network could not take this earlier step.
    Strayed(Rc<Stray>),
}

impl State {
    /// `None` when only one side runs.
    pub fn lockstep(&self, menu: &Menu, depth: Depth) -> Option<Result<(), Box<Mismatch>>> {
        let (choreography, network) = (self.choreography.as_ref()?, self.network.as_ref()?);
        let mismatch = (self.strayed.clone().map(Mismatch::Strayed))
            .or_else(|| actions(self.processes(), menu))
            .or_else(|| memories(choreography, network))
            .or_else(|| {
                (depth == Depth::Projection)
                    .then(|| self.projected_again(choreography, network))
                    .flatten()
            });
        Some(mismatch.map_or(Ok(()), |mismatch| Err(Box::new(mismatch))))
    }

    fn projected_again(&self, choreography: &Choreography, network: &Network) -> Option<Mismatch> {
        messages(
            &mut self.program.in_flight.borrow_mut(),
            choreography,
            network,
        )
        .or_else(|| {
            match &self.program.pruning {
                Some(pruning) => network.actors.iter().find_map(|actor| {
                    let difference = pruning.borrow_mut().compare(choreography, actor).err()?;
                    Some(Mismatch::Behaviour(actor.process, difference))
                }),
                // Under the older rule no actions are compared, but a process that has finished has on both sides.
                None if self.semantics == Semantics::Overtake => {
                    self.processes().iter().find_map(|&r| {
                        let sides = [self.next(r), self.next_in_network(r)];
                        (matches!(sides[0], Next::Finished) != matches!(sides[1], Next::Finished))
                            .then(|| Mismatch::Next(r, sides))
                    })
                }
                None => None,
            }
        })
    }
}

fn agree(ours: &Next, theirs: &Next) -> bool {
    match (ours, theirs) {
        (Next::Ready(ours), Next::Ready(theirs)) => ours.action == theirs.action,
        (Next::Open(_), Next::Open(_)) | (Next::Finished, Next::Finished) => true,
        (Next::Ready(_) | Next::Open(_) | Next::Finished, _)
        | (_, Next::Ready(_) | Next::Open(_) | Next::Finished) => false,
        _ => true,
    }
}

fn actions(processes: &[Process], menu: &Menu) -> Option<Mismatch> {
    let at = menu
        .next
        .iter()
        .zip(&menu.follower)
        .position(|(ours, theirs)| !agree(ours, theirs))?;
    Some(Mismatch::Next(
        processes[at],
        [menu.next[at].clone(), menu.follower[at].clone()],
    ))
}

fn memories(choreography: &Choreography, network: &Network) -> Option<Mismatch> {
    let (ours, actor) = choreography
        .memories
        .iter()
        .zip(&network.actors)
        .find(|(ours, actor)| **ours != actor.memory)?;
    let mut cells = ours
        .cells()
        .into_iter()
        .chain(actor.memory.cells())
        .map(|(cell, _)| cell);
    Some(Mismatch::Memory(
        actor.process,
        cells.find(|&cell| ours.get(cell) != actor.memory.get(cell))?,
    ))
}

fn messages(
    kept: &mut QueuesOfParts,
    choreography: &Choreography,
    network: &Network,
) -> Option<Mismatch> {
    let mut in_flight = kept.queues(&choreography.term);
    let differ = |to, from, ours: &[&Message], theirs: &[&Message]| {
        let position = ours
            .iter()
            .zip(theirs)
            .take_while(|(ours, theirs)| ours == theirs)
            .count();
        let messages = [ours, theirs].map(|side| side.get(position).copied().cloned());
        (messages != [None, None]).then_some(Mismatch::Queue {
            to,
            from,
            position,
            messages,
        })
    };
    let in_network = network.queues().find_map(|(to, from, queue)| {
        differ(
            to,
            from,
            &in_flight.remove(&(to, from)).unwrap_or_default(),
            &queue.messages(),
        )
    });
    in_network.or_else(|| {
        in_flight
            .iter()
            .find_map(|(&(to, from), ours)| differ(to, from, ours, &[]))
    })
}
