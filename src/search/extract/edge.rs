//! What a network can do next as one instruction of a choreography, with its values forgotten.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Budget;
use crate::choreography::{Interaction, Payload, Spelling};
use crate::network::{Behaviour, Node, Prefix};
use crate::value::{Formula, Message, Name, Process};

#[derive(Clone, Hash)]
pub enum Deed {
    /// One, or a multicom.
    Interactions(Vec<Interaction>),
    Assign(Process, Name, Formula),
    Assert(Process, Formula),
    Decide(Process, Formula),
    /// Parts that have no process in common go on side by side.
    Fork,
}

pub struct Edge {
    pub deed: Deed,
    /// For each branch, what is left of the processes that take part.
    pub after: Vec<Vec<(Process, Behaviour)>>,
}

impl Edge {
    pub fn actors(&self) -> impl Iterator<Item = Process> {
        self.after[0].iter().map(|(r, _)| *r)
    }
}

/// The behaviours of a network whose queues are empty.
#[derive(Clone, Copy)]
pub struct Standstill<'a> {
    /// With any call at the head unfolded.
    pub behaviours: &'a [Behaviour],
    pub budget: &'a Budget<'a>,
}

impl Standstill<'_> {
    fn node(&self, r: Process) -> Option<&Node> {
        self.behaviours[r.index()].node()
    }

    /// An assignment, an assertion, a guard, or a send with its receive.
    pub fn simple(&self, r: Process) -> Option<Edge> {
        let node = self.node(r)?;
        let alone = |deed| {
            let after = node
                .branches()
                .iter()
                .map(|branch| vec![(r, branch.clone())])
                .collect();
            Some(Edge { deed, after })
        };
        match &node.prefix {
            Prefix::Assign(cell, value) => alone(Deed::Assign(r, *cell, value.clone())),
            Prefix::Assert(claim) => alone(Deed::Assert(r, claim.clone())),
            Prefix::If(guard) => alone(Deed::Decide(r, guard.clone())),
            Prefix::Send(to, _) | Prefix::Select(to, _) => {
                let (interaction, left) = meet(r, sent(&node.prefix)?.1, *to, self.node(*to)?)?;
                let after = vec![vec![(r, node.after.clone()), (*to, left)]];
                Some(Edge {
                    deed: Deed::Interactions(vec![interaction]),
                    after,
                })
            }
            Prefix::Receive(..) | Prefix::Offer(..) | Prefix::Call(..) => None,
            // A network with these is refused.
            Prefix::SendName(..) | Prefix::ReceiveName(..) | Prefix::Start(_) => None,
        }
    }

    /// The receive of a message that the network starts with.
    pub fn delivery(&self, to: Process, from: Process, message: &Message) -> Option<Edge> {
        let (interaction, left) =
            meet(from, Payload::InFlight(message.clone()), to, self.node(to)?)?;
        Some(Edge {
            deed: Deed::Interactions(vec![interaction]),
            after: vec![vec![(to, left)]],
        })
    }

    /// The smallest multicom in which a process makes its first send.
    pub fn multicom(&self, r: Process) -> Option<Edge> {
        let mut exchange = Exchange {
            standstill: *self,
            parties: IndexMap::default(),
            messages: Vec::new(),
            queues: FxHashMap::default(),
        };
        exchange.send(r)?;
        let mut delivered = 0;
        while delivered < exchange.messages.len() {
            while exchange.messages[delivered].received.is_none() {
                exchange.receive(exchange.messages[delivered].to)?;
            }
            delivered += 1;
        }
        exchange.into_edge()
    }
}

fn sent(prefix: &Prefix) -> Option<(Process, Payload)> {
    match prefix {
        Prefix::Send(to, value) => Some((*to, Payload::Expression(value.clone()))),
        Prefix::Select(to, label) => Some((*to, Payload::Label(*label))),
        Prefix::Receive(..)
        | Prefix::Offer(..)
        | Prefix::Assign(..)
        | Prefix::Assert(_)
        | Prefix::If(_)
        | Prefix::SendName(..)
        | Prefix::ReceiveName(..)
        | Prefix::Start(_)
        | Prefix::Call(..) => None,
    }
}

/// If a receiver takes this message now: the interaction, and what is left of the receiver.
fn meet(
    from: Process,
    payload: Payload,
    to: Process,
    receiver: &Node,
) -> Option<(Interaction, Behaviour)> {
    let mut interaction = Interaction {
        half: None,
        from,
        to,
        payload,
        cell: None,
        place: receiver.place,
        spelling: Spelling::default(),
    };
    let left = match (&receiver.prefix, interaction.label()) {
        (Prefix::Offer(sender, _), Some(label)) if *sender == from => receiver.offered(label)?,
        (&Prefix::Receive(sender, cell), None) if sender == from => {
            interaction.cell = Some(cell);
            &receiver.after
        }
        _ => return None,
    };
    Some((interaction, left.clone()))
}

/// A multicom that is being put together. In one, each process makes some sends and then some receives.
struct Exchange<'a> {
    standstill: Standstill<'a>,
    parties: IndexMap<Process, Party, FxBuildHasher>,
    messages: Vec<Sent>,
    /// By receiver and sender: the positions of the messages that are not received yet, last first.
    queues: FxHashMap<(Process, Process), Vec<usize>>,
}

struct Party {
    left: Behaviour,
    /// The positions of its latest send and of its latest receive.
    latest: [Option<usize>; 2],
}

struct Sent {
    to: Process,
    payload: Payload,
    received: Option<Interaction>,
    /// What its sender sent before it, and what its receiver received before it.
    follows: [Option<usize>; 2],
}

impl Exchange<'_> {
    /// A process that sends for ever before it receives is in no multicom.
    const MOST_MESSAGES: usize = 10_000;

    fn party(&mut self, r: Process) -> &mut Party {
        let left = self.standstill.behaviours[r.index()].clone();
        self.parties.entry(r).or_insert(Party {
            left,
            latest: [None; 2],
        })
    }

    fn head(&mut self, r: Process) -> Behaviour {
        self.standstill.budget.expose(r, &self.party(r).left)
    }

    fn send(&mut self, from: Process) -> Option<()> {
        self.standstill.budget.count_message();
        if self.standstill.budget.is_spent() {
            return None;
        }
        let (head, position) = (self.head(from), self.messages.len());
        let node = head.node().filter(|_| position < Self::MOST_MESSAGES)?;
        let (to, payload) = sent(&node.prefix)?;
        let party = self.party(from);
        if party.latest[1].is_some() {
            return None;
        }
        party.left = node.after.clone();
        let follows = [party.latest[0].replace(position), None];
        self.messages.push(Sent {
            to,
            payload,
            received: None,
            follows,
        });
        self.queues
            .entry((to, from))
            .or_default()
            .insert(0, position);
        Some(())
    }

    /// Takes a process past its next receive.
    fn receive(&mut self, to: Process) -> Option<()> {
        let (head, from) = loop {
            let head = self.head(to);
            match head.node()?.prefix {
                Prefix::Receive(from, _) | Prefix::Offer(from, _) => break (head, from),
                _ => self.send(to)?,
            }
        };
        let position = loop {
            match self.queues.entry((to, from)).or_default().pop() {
                Some(position) => break position,
                None => self.send(from)?,
            }
        };
        let (interaction, left) = meet(
            from,
            self.messages[position].payload.clone(),
            to,
            head.node()?,
        )?;
        let party = self.party(to);
        party.left = left;
        self.messages[position].follows[1] = party.latest[1].replace(position);
        self.messages[position].received = Some(interaction);
        Some(())
    }

    /// `None` if no order of the messages is that of all the sends and of all the receives.
    fn into_edge(self) -> Option<Edge> {
        let mut interactions = Vec::new();
        let mut is_placed = vec![false; self.messages.len()];
        while interactions.len() < self.messages.len() {
            let before = interactions.len();
            for (at, message) in self.messages.iter().enumerate() {
                if !is_placed[at]
                    && message
                        .follows
                        .iter()
                        .flatten()
                        .all(|&earlier| is_placed[earlier])
                {
                    is_placed[at] = true;
                    interactions.push(message.received.clone()?);
                }
            }
            if interactions.len() == before {
                return None;
            }
        }
        let after = self
            .parties
            .into_iter()
            .map(|(r, party)| (r, party.left))
            .collect();
        Some(Edge {
            deed: Deed::Interactions(interactions),
            after: vec![after],
        })
    }
}
