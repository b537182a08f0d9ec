//! The network interpreter: aSP and SP.
//!
//! It knows nothing of choreographies.

mod actor;
mod behaviour;
mod names;
mod queue;

use std::hash::{Hash, Hasher};

pub use actor::Actor;
pub use behaviour::{Behaviour, BehaviourNode, Definition, Definitions, Names, Prefix, Start};
pub use queue::Queue;

use crate::value::{Action, Awaited, Kind, Memory, Message, Next, Nursery, Process, Step, Wait};

/// The paper's `ρ`: a FIFO queue for each sender.
#[derive(Clone, Debug, Default)]
pub struct Inbox(
    /// Sorted by sender. While there are only a few senders, an empty queue is kept, since it is likely to fill again.
    Vec<(Process, Queue)>,
);

impl Inbox {
    const FEW: usize = 16;

    fn position(&self, sender: Process) -> Result<usize, usize> {
        self.0
            .binary_search_by_key(&sender.index(), |(from, _)| from.index())
    }

    #[inline]
    pub fn queue(&self, sender: Process) -> Option<&Queue> {
        self.position(sender).ok().map(|at| &self.0[at].1)
    }

    /// The queues that are not empty, each with its sender.
    pub fn queues(&self) -> impl Iterator<Item = (Process, &Queue)> {
        self.0
            .iter()
            .filter(|(_, queue)| !queue.is_empty())
            .map(|(from, queue)| (*from, queue))
    }

    pub fn push(&mut self, sender: Process, message: Message) {
        let at = self.position(sender).unwrap_or_else(|at| {
            self.0.insert(at, (sender, Queue::default()));
            at
        });
        self.0[at].1.push(message);
    }

    fn pop(&mut self, sender: Process) {
        if let Ok(at) = self.position(sender) {
            self.0[at].1.pop();
            // If empty queues stayed, every copy of a server's inbox would hold one for each worker that it ever had.
            if self.0.len() > Self::FEW && self.0[at].1.is_empty() {
                self.0.remove(at);
            }
        }
    }
}

impl Hash for Inbox {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.queues().count().hash(state);
        self.queues().for_each(|queue| queue.hash(state));
    }
}

/// The paper's `N`. Both lists are indexed by `Process::index`.
#[derive(Clone, Debug, Default, Hash)]
pub struct Network {
    pub actors: Vec<Actor>,
    pub inboxes: Vec<Inbox>,
}

impl Network {
    /// What a process does next in aSP.
    #[inline]
    pub fn next_async(&self, r: Process, nursery: &Nursery) -> Next {
        let actor = &self.actors[r.index()];
        let inbox = &self.inboxes[r.index()];
        let incoming = actor
            .listens_to()
            .and_then(|from| inbox.queue(from)?.peek());
        actor.next(incoming, nursery)
    }

    /// What a process does next in SP, where Com and Sel join a send and its receive.
    pub fn next_sync(&self, r: Process, nursery: &Nursery) -> Next {
        let actor = &self.actors[r.index()];
        if let Some(from) = actor.listens_to() {
            let offered = self.actors[from.index()].next(None, nursery);
            let sent = offered
                .step()
                .filter(|step| step.action.peer() == Some(r))
                .and_then(|step| step.action.message());
            return match (actor.next(sent, nursery), sent) {
                (Next::Ready(step), Some(message)) => {
                    let message = message.clone();
                    let both = Kind::Communicate { from, message };
                    let risk = offered.step().and_then(|send| send.risk.clone());
                    Next::Ready(Step::new(r, both, step.cell, step.place).at_risk(risk))
                }
                (waiting, _) => waiting,
            };
        }
        match actor.next(None, nursery) {
            Next::Ready(Step {
                action:
                    Action {
                        kind: Kind::Send { to, message },
                        ..
                    },
                place,
                ..
            }) => {
                let receiver = &self.actors[to.index()];
                let is_ready = receiver.listens_to() == Some(r)
                    && receiver.next(Some(&message), nursery).step().is_some();
                if is_ready {
                    Next::Partner(to)
                } else {
                    Next::Waits(Wait {
                        on: to,
                        awaited: Awaited::Receiver,
                        place,
                    })
                }
            }
            local => local,
        }
    }

    /// Takes a step that one of the `next` functions returned for this state. For a start, `make_room` must have
    /// made an entry for the child.
    pub fn fire(&mut self, step: &Step) {
        let r = step.action.process;
        match &step.action.kind {
            Kind::Send { to, message } => self.inboxes[to.index()].push(r, message.clone()),
            Kind::Receive { from, .. } => self.inboxes[r.index()].pop(*from),
            Kind::Communicate { from, .. } => self.actors[from.index()].advance(step),
            &Kind::Start { child, .. } => {
                if let Some(actor) = self.actors[r.index()].offspring(child) {
                    self.actors[child.index()] = actor;
                }
            }
            Kind::Assign(_) | Kind::Decide(_) | Kind::Assert(_) => {}
        }
        self.actors[r.index()].advance(step);
    }

    pub fn set_memories(&mut self, memories: Vec<Memory>) {
        for (actor, memory) in self.actors.iter_mut().zip(memories) {
            actor.memory = memory;
        }
    }

    /// Extends both lists so that they have an entry for `r`. The new entries are actors with nothing to do.
    pub fn make_room(&mut self, r: Process, nursery: &Nursery) {
        for index in self.actors.len()..=r.index() {
            self.actors.push(Actor::absent(nursery.process(index)));
            self.inboxes.push(Inbox::default());
        }
    }

    /// Every queue that holds something: its receiver, its sender and its messages.
    pub fn queues(&self) -> impl Iterator<Item = (Process, Process, &Queue)> {
        let inboxes = self.actors.iter().zip(&self.inboxes);
        inboxes.flat_map(|(actor, inbox)| {
            inbox
                .queues()
                .map(|(from, queue)| (actor.process, from, queue))
        })
    }
}
