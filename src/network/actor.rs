//! One process of a network, apart from its queues: what it does next, and what that leaves of it.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::{Behaviour, BehaviourNode, Definitions, Prefix};
use crate::value::{
    Action, Awaited, Computed, Expected, Fault, FaultKind, Kind, Memory, Message, Name, Next,
    Nursery, Process, ProcessName, Step, Wait,
};

/// The paper's `p ▷ B` with its memory.
#[derive(Clone, Debug)]
pub struct Actor {
    pub process: Process,
    pub memory: Memory,
    pub definitions: Rc<Definitions>,
    /// The behaviour as the last step left it. It may start with a call.
    folded: Behaviour,
    /// The same behaviour, unfolded until it starts with an action or is the end.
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

    /// Its behaviour, unfolded until it starts with an action or is the end.
    pub fn behaviour(&self) -> &Behaviour {
        &self.exposed
    }

    /// Its behaviour as the last step left it, which may start with a call.
    pub fn folded(&self) -> &Behaviour {
        &self.folded
    }

    /// The process that its next action sends to or receives from.
    #[inline]
    pub fn peer(&self) -> Option<Process> {
        self.exposed
            .node()?
            .prefix
            .peer()
            .map(ProcessName::resolved)
    }

    /// The sender that it is waiting to receive from, if its next action is a receive.
    #[inline]
    pub fn listens_to(&self) -> Option<Process> {
        let prefix = &self.exposed.node()?.prefix;
        self.peer().filter(|_| prefix.is_receive())
    }

    /// What it does next, given the first message from the process that it listens to.
    pub fn next(&self, incoming: Option<&Message>, nursery: &Nursery) -> Next {
        let Some(node) = self.exposed.node() else {
            return Next::Finished;
        };
        let step = |kind, cell| Step::new(self.process, kind, cell, node.place);
        let send = |to: ProcessName, message| {
            let to = to.resolved();
            step(Kind::Send { to, message }, None)
        };
        let receive = |from: ProcessName, message: &Message, cell: Option<Name>| {
            let from = from.resolved();
            let message = message.clone();
            Next::Ready(step(Kind::Receive { from, message }, cell))
        };
        let awaits = |from: ProcessName, expected| {
            Next::Waits(Wait {
                on: from.resolved(),
                awaited: match incoming {
                    Some(other) => Awaited::Wrong(other.clone(), expected),
                    None => Awaited::Message(expected),
                },
                place: node.place,
            })
        };
        if self.peer() == Some(self.process) {
            return Next::Faulted(Fault::at(node.place, FaultKind::ToItself));
        }
        match (&node.prefix, incoming) {
            // Com-S
            (&Prefix::Send(to, ref value), _) => match value.compute(&self.memory) {
                Ok(Computed { value, risk }) => {
                    Next::Ready(send(to, Message::Value(value)).at_risk(risk))
                }
                Err(fault) => Next::Faulted(fault),
            },
            (&Prefix::Select(to, label), _) => Next::Ready(send(to, Message::Label(label))),
            (&Prefix::SendName(to, name), _) => {
                Next::Ready(send(to, Message::Name(name.resolved())))
            }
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
                Next::start(self.process, start.name, &self.memory, nursery, node.place)
            }
            (Prefix::Local(local), _) => Next::local(self.process, local, &self.memory, node.place),
            // Then and Else
            (Prefix::If(guard), _) => Next::decide(self.process, guard, &self.memory, node.place),
            (Prefix::Call(..), _) => {
                unreachable!("an exposed behaviour does not start with a call")
            }
        }
    }

    /// An actor with nothing to do. It holds the place of a process that this run has not started.
    pub fn absent(process: Process) -> Actor {
        Actor::new(process, Behaviour::END, Rc::default(), Memory::default())
    }

    /// The child's actor, if this actor's next action is a start. The child shares its parent's procedures.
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

    /// The other processes that its behaviour mentions. This does not enter calls, and reads only the first part of a
    /// long behaviour.
    pub fn acquaintances(&self) -> BTreeSet<Process> {
        const LOOKED_AT: usize = 2_000;
        let mentions = self
            .exposed
            .nodes()
            .take(LOOKED_AT)
            .flat_map(|node| node.prefix.mentions());
        mentions
            .filter_map(ProcessName::known)
            .filter(|&other| other != self.process)
            .collect()
    }

    /// Every node of its procedures and of its current behaviour.
    pub fn nodes(&self) -> impl Iterator<Item = &BehaviourNode> {
        let definitions = self.definitions.0.values();
        let bodies = definitions.map(|definition| &definition.body);
        bodies.chain([&self.folded]).flat_map(Behaviour::nodes)
    }

    /// Moves past its own part of an enabled step. In a synchronous communication, both the sender and the receiver do.
    pub fn advance(&mut self, step: &Step) {
        let Some(node) = self.exposed.node() else {
            return;
        };
        self.folded = continuation(node, &step.action).unwrap_or_else(|| node.after.clone());
        self.exposed = self.definitions.expose(&self.folded);
        if step.action.process == self.process {
            step.store(&mut self.memory);
        }
    }
}

/// The behaviour after a prefix, if that depends on the action. `None` means that it is simply `node.after`.
fn continuation(node: &BehaviourNode, action: &Action) -> Option<Behaviour> {
    match (&node.prefix, &action.kind, action.message()) {
        (Prefix::If(_), Kind::Decide(branch), _) => node.branches().get(*branch as usize).cloned(),
        (Prefix::Offer(..), _, Some(Message::Label(label))) => node.offered(*label).cloned(),
        (Prefix::ReceiveName(_, binder), _, Some(Message::Name(name))) => {
            Some(node.after.bind(*binder, *name))
        }
        (Prefix::Start(start), Kind::Start { child, .. }, _) => {
            Some(node.after.bind(start.binder, *child))
        }
        // These prefixes are never enabled with any other action.
        (Prefix::If(_) | Prefix::Offer(..) | Prefix::ReceiveName(..) | Prefix::Start(_), ..) => {
            None
        }
        (
            Prefix::Send(..)
            | Prefix::Select(..)
            | Prefix::SendName(..)
            | Prefix::Receive(..)
            | Prefix::Local(_)
            | Prefix::Call(..),
            ..,
        ) => None,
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
