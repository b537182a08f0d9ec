//! One process of a network, apart from its queues: what it does next, and what that leaves of it.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::{Behaviour, Definitions, Prefix};
use crate::value::{
    Awaited, Computed, Expected, Fault, FaultKind, Kind, Memory, Message, Name, Next, Process,
    Step, Wait,
};

/// The paper's `p ▷ B` with its memory.
#[derive(Clone)]
pub struct Actor {
    pub process: Process,
    pub memory: Memory,
    pub definitions: Rc<Definitions>,
    folded: Behaviour,
    exposed: Behaviour,
}

impl Actor {
    pub fn new(
        process: Process,
        behaviour: Behaviour,
        definitions: Rc<Definitions>,
        memory: Memory,
    ) -> Actor {
        Actor {
            process,
            memory,
            exposed: definitions.expose(&behaviour),
            definitions,
            folded: behaviour,
        }
    }

    /// Its behaviour, with any call at the head unfolded.
    pub fn behaviour(&self) -> &Behaviour {
        &self.exposed
    }

    /// Its behaviour as the last step left it.
    pub fn folded(&self) -> &Behaviour {
        &self.folded
    }

    /// The process whose message it needs now.
    #[inline]
    pub fn listens_to(&self) -> Option<Process> {
        match self.exposed.node()?.prefix {
            Prefix::Receive(from, _) | Prefix::Offer(from, _) | Prefix::ReceiveName(from, _) => {
                Some(from)
            }
            _ => None,
        }
    }

    /// What it does next, given the first message from the process that it listens to.
    pub fn next(&self, incoming: Option<&Message>) -> Next {
        let Some(node) = self.exposed.node() else {
            return Next::Finished;
        };
        let ready = |kind, cell| Next::Ready(Step::new(self.process, kind, cell, node.place));
        let receive = |from, message: &Message, cell: Option<Name>| {
            ready(
                Kind::Receive {
                    from,
                    message: message.clone(),
                },
                cell,
            )
        };
        let waits = |on, awaited| {
            Next::Waits(Wait {
                on,
                awaited,
                place: node.place,
            })
        };
        let awaits = |from, expected| match incoming {
            Some(other) => waits(from, Awaited::Wrong(other.clone(), expected)),
            None => waits(from, Awaited::Message(expected)),
        };
        if node.prefix.peer() == Some(self.process) {
            return Next::Faulted(Fault::at(node.place, FaultKind::ToItself));
        }
        match (&node.prefix, incoming) {
            // Com-S
            (&Prefix::Send(to, ref value), _) => match value.compute(&self.memory) {
                Ok(Computed { value, risk }) => {
                    let message = Message::Value(value);
                    let send = Kind::Send { to, message };
                    Next::Ready(Step::new(self.process, send, None, node.place).at_risk(risk))
                }
                Err(fault) => Next::Faulted(fault),
            },
            (&Prefix::Select(to, label), _) => ready(
                Kind::Send {
                    to,
                    message: Message::Label(label),
                },
                None,
            ),
            (&Prefix::SendName(to, name), _) => ready(
                Kind::Send {
                    to,
                    message: Message::Name(name),
                },
                None,
            ),
            // Com-R
            (&Prefix::Receive(from, cell), Some(value @ Message::Value(_))) => {
                receive(from, value, Some(cell))
            }
            (Prefix::Offer(from, labels), Some(message @ Message::Label(label)))
                if labels.contains(label) =>
            {
                receive(*from, message, None)
            }
            (&Prefix::ReceiveName(from, _), Some(name @ Message::Name(_))) => {
                receive(from, name, None)
            }
            (&Prefix::Receive(from, _), _) => awaits(from, Expected::Value),
            (&Prefix::Offer(from, _), _) => awaits(from, Expected::Label),
            (&Prefix::ReceiveName(from, _), _) => awaits(from, Expected::Name),
            // Start
            (Prefix::Start(start), _) => {
                Next::start(self.process, start.name, &self.memory, node.place)
            }
            (Prefix::Assign(cell, value), _) => {
                Next::assign(self.process, *cell, value, &self.memory, node.place)
            }
            (Prefix::Assert(claim), _) => {
                Next::assert(self.process, claim, &self.memory, node.place)
            }
            // Then and Else
            (Prefix::If(guard), _) => Next::decide(self.process, guard, &self.memory, node.place),
            (Prefix::Call(..), _) => {
                unreachable!("an exposed behaviour does not start with a call")
            }
        }
    }

    /// One that has finished, or is not started.
    pub fn absent(process: Process) -> Actor {
        Actor::new(process, Behaviour::END, Rc::default(), Memory::default())
    }

    /// The process that it starts next. That has its procedures.
    pub(super) fn offspring(&self, child: Process) -> Option<Actor> {
        let Prefix::Start(start) = &self.exposed.node()?.prefix else {
            return None;
        };
        Some(Actor::new(
            child,
            start.child.bind(start.binder, child),
            self.definitions.clone(),
            self.memory.for_child(child),
        ))
    }

    /// The other processes that it has yet to talk to, or to pass on, as far as its behaviour is unfolded.
    pub fn acquaintances(&self) -> BTreeSet<Process> {
        const LOOKED_AT: usize = 2_000;
        let mentions = self
            .exposed
            .nodes()
            .take(LOOKED_AT)
            .flat_map(|node| node.prefix.mentions());
        mentions
            .filter(|&other| !other.is_bound() && other != self.process)
            .collect()
    }

    /// Takes its own part in an enabled step.
    pub fn advance(&mut self, step: &Step) {
        let Some(node) = self.exposed.node() else {
            return;
        };
        let chosen = match (&step.action.kind, step.action.message()) {
            (Kind::Decide(branch), _) => node.branches().get(*branch as usize),
            (_, Some(Message::Label(label))) => node.offered(*label),
            _ => None,
        };
        self.folded = match (&node.prefix, step.action.message(), step.action.child()) {
            (&Prefix::ReceiveName(_, binder), Some(&Message::Name(name)), _) => {
                node.after.bind(binder, name)
            }
            (Prefix::Start(start), _, Some(child)) => node.after.bind(start.binder, child),
            _ => chosen.unwrap_or(&node.after).clone(),
        };
        self.exposed = self.definitions.expose(&self.folded);
        if step.action.process == self.process {
            step.store(&mut self.memory);
        }
    }
}

impl PartialEq for Actor {
    fn eq(&self, other: &Actor) -> bool {
        self.process == other.process
            && self.exposed == other.exposed
            && self.memory == other.memory
    }
}

impl Eq for Actor {}

impl Hash for Actor {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.process, &self.exposed, &self.memory).hash(state);
    }
}
