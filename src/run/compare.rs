//! Lockstep: the comparison of the two sides.

use std::rc::Rc;

use super::{Menu, Semantics, State, Stray, Touched};
use crate::choreography::Choreography;
use crate::network::Network;
use crate::projection::{Difference, QueuesOfParts, Unproven};
use crate::value::{Message, Name, Next, Process, Step};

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
    /// All agrees but this process's behaviour, whose comparison met its limit.
    GaveUp(Process),
}

pub type Lockstep = Result<Agreement, Box<Mismatch>>;

impl State {
    /// `None` when only one side runs.
    pub fn lockstep(&self, menu: &Menu, depth: Depth) -> Option<Lockstep> {
        let (choreography, network) = (self.choreography.as_ref()?, self.network.as_ref()?);
        let mismatch = (self.strayed.clone().map(Mismatch::Strayed))
            .or_else(|| actions(self.processes(), menu))
            .or_else(|| self.memories(choreography, network));
        Some(match (mismatch, depth) {
            (Some(mismatch), _) => Err(Box::new(mismatch)),
            (None, Depth::Actions) => Ok(Agreement::Whole),
            (None, Depth::Projection) => self.projected_again(choreography, network),
        })
    }

    /// Whether the sides differ at `Depth::Actions`, given that they did not before a step that touched these.
    pub fn has_parted(&self, menu: &Menu, touched: &Touched) -> bool {
        let (Some(choreography), Some(network)) = (&self.choreography, &self.network) else {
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
            // Under the older rule no actions are compared, but a process that has finished has on both sides.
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

/// Whether one process offers the same on both sides.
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
