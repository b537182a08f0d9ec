//! Lockstep: the check that the two *sides* of a run, the choreography and the network, still agree.

use std::rc::Rc;

use super::{Menu, Semantics, Sides, State, Stray, Touched};
use crate::choreography::Choreography;
use crate::network::Network;
use crate::projection::{Difference, QueuesOfParts, Unproven};
use crate::value::{Message, Name, Next, Process, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Compare the enabled actions, the memories, and which processes have finished.
    Actions,
    /// Compare those, and also project the current term again and compare its queues and behaviours with the network's.
    Projection,
}

/// The first thing in which the sides differ. Where there is a pair, the choreography's comes first.
#[derive(Debug)]
pub enum Mismatch {
    Next(Process, [Next; 2]),
    Memory(Process, Name),
    /// The memories differ only because one step stored its value under different names.
    Variable(Rc<[Step; 2]>),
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

/// No difference was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Whole,
    /// Everything agrees, except that the comparison of this process's behaviour met its limit.
    GaveUp(Process),
}

pub type Lockstep = Result<Agreement, Box<Mismatch>>;

impl State {
    /// Compares the two sides. Returns `None` if the state has only one.
    pub fn lockstep(&self, menu: &Menu, depth: Depth) -> Option<Lockstep> {
        let choreography = self.choreography()?;
        let network = self.network()?;
        let mismatch = (self.strayed.clone().map(Mismatch::Strayed))
            .or_else(|| actions(self.processes(), menu))
            .or_else(|| self.memories(choreography, network));
        Some(match (mismatch, depth) {
            (Some(mismatch), _) => Err(Box::new(mismatch)),
            (None, Depth::Actions) => Ok(Agreement::Whole),
            (None, Depth::Projection) => self.projected_again(choreography, network),
        })
    }

    /// Whether the sides differ at `Depth::Actions`. They must have agreed before the last step, so that only the
    /// processes which it touched need to be compared.
    pub fn has_parted(&self, menu: &Menu, touched: &Touched) -> bool {
        let Sides::Both(choreography, network) = &self.sides else {
            return false;
        };
        let Touched::Some(touched) = touched else {
            return matches!(self.lockstep(menu, Depth::Actions), Some(Err(_)));
        };
        let differs = |at: usize| {
            !agree(&menu.next[at], &menu.follower[at])
                || choreography.memories[at] != network.actors[at].memory
        };
        self.strayed.is_some() || touched.iter().any(|r| differs(r.index()))
    }

    fn projected_again(&self, choreography: &Choreography, network: &Network) -> Lockstep {
        if let Some(mismatch) = messages(
            &mut self.program.in_flight.borrow_mut(),
            choreography,
            network,
        ) {
            return Err(Box::new(mismatch));
        }
        let mut agreement = Agreement::Whole;
        if let Some(pruning) = &self.program.pruning {
            for actor in &network.actors {
                match pruning.borrow_mut().compare(choreography, actor) {
                    Ok(()) => {}
                    Err(Unproven::GaveUp) => agreement = Agreement::GaveUp(actor.process),
                    Err(Unproven::Differs(difference)) => {
                        return Err(Box::new(Mismatch::Behaviour(actor.process, difference)));
                    }
                }
            }
        } else if self.semantics == Semantics::Overtake {
            // Under `overtake` the enabled actions are not compared. But a process that has finished on one side must
            // have finished on the other.
            for &r in self.processes() {
                let sides = [self.next(r), self.next_in_network(r)];
                if matches!(sides[0], Next::Finished) != matches!(sides[1], Next::Finished) {
                    return Err(Box::new(Mismatch::Next(r, sides)));
                }
            }
        }
        Ok(agreement)
    }

    fn memories(&self, choreography: &Choreography, network: &Network) -> Option<Mismatch> {
        let mut pairs = choreography.memories.iter().zip(&network.actors);
        let (ours, actor) = pairs.find(|(ours, actor)| **ours != actor.memory)?;
        let mut differing = Vec::new();
        for (cell, _) in ours.cells().into_iter().chain(actor.memory.cells()) {
            if ours.get(cell) != actor.memory.get(cell) {
                differing.push(cell);
            }
        }
        if let Some(steps) = &self.stored_apart
            && steps[0].action.process == actor.process
            && differing
                .iter()
                .all(|&cell| steps.iter().any(|step| step.cell == Some(cell)))
        {
            return Some(Mismatch::Variable(steps.clone()));
        }
        Some(Mismatch::Memory(actor.process, *differing.first()?))
    }
}

/// Whether a process has the same steps on both sides. If it is blocked on both, the reasons may differ.
pub fn agree(ours: &Next, theirs: &Next) -> bool {
    match (ours, theirs) {
        (Next::Ready(ours), Next::Ready(theirs)) => ours.action == theirs.action,
        (Next::Open(ours), Next::Open(theirs)) => {
            let guards = ours.guard.as_ref().zip(theirs.guard.as_ref());
            guards.is_some_and(|(ours, theirs)| ours.mirrors(theirs))
        }
        (Next::Finished, Next::Finished) => true,
        (Next::Ready(_) | Next::Open(_) | Next::Finished, _)
        | (_, Next::Ready(_) | Next::Open(_) | Next::Finished) => false,
        (Next::Waits(_) | Next::Partner(_) | Next::Faulted(_) | Next::Starved(..), _) => true,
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
    for (to, from, queue) in network.queues() {
        let ours = in_flight.remove(&(to, from)).unwrap_or_default();
        if let Some(mismatch) = differ(to, from, &ours, &queue.messages()) {
            return Some(mismatch);
        }
    }
    // The channels that are left have messages in the term and none in the network.
    in_flight
        .iter()
        .find_map(|(&(to, from), ours)| differ(to, from, ours, &[]))
}
