//! The edges of the extraction graph: what a network can do next that a choreography can write as one instruction.
//!
//! Usually that is a local action, or a send together with its receive. But in `p |> q!1; q? | q |> p!2; p?` both send
//! first, so neither send meets a receive. A *multicom* covers that: a group of messages in which each process makes
//! all its sends before its receives, here `{ p.1 -> q, q.2 -> p }`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::budget::Budget;
use crate::choreography::{Interaction, Payload, Spelling};
use crate::network::{Behaviour, BehaviourNode, Prefix};
use crate::value::{Formula, Local, Message, Process};

/// The instruction that an edge stands for.
#[derive(Clone, Hash)]
pub enum Deed {
    /// A single interaction, or a multicom if there are several.
    Interactions(Vec<Interaction>),
    Local(Process, Local),
    Decide(Process, Formula),
    /// The processes split into groups that never talk to each other again, and go on in parallel.
    Fork,
}

pub struct Edge {
    pub deed: Deed,
    /// The new behaviours of the processes that take part. A guard has two such lists, and any other edge has one.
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
    /// The behaviour of each process. None starts with a call, since those have been unfolded.
    pub behaviours: &'a [Behaviour],
    pub budget: &'a Budget<'a>,
}

impl Standstill<'_> {
    fn node(&self, r: Process) -> Option<&BehaviourNode> {
        self.behaviours[r.index()].node()
    }

    /// The edge for a process's next action, if that is an assignment, an assertion, a guard, or a send whose receiver
    /// is ready.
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
            Prefix::Local(local) => alone(Deed::Local(r, local.clone())),
            Prefix::If(guard) => alone(Deed::Decide(r, guard.clone())),
            Prefix::Send(..) | Prefix::Select(..) => {
                let (to, payload) = sent(&node.prefix)?;
                let (interaction, left) = meet(r, payload, to, self.node(to)?)?;
                let after = vec![vec![(r, node.after.clone()), (to, left)]];
                Some(Edge {
                    deed: Deed::Interactions(vec![interaction]),
                    after,
                })
            }
            Prefix::Receive(..) | Prefix::Offer(..) | Prefix::Call(..) => None,
            // `extract` has already refused any network that has these.
            Prefix::SendName(..) | Prefix::ReceiveName(..) | Prefix::Start(_) => None,
        }
    }

    /// The edge that receives a message which was in a queue from the start, if the receiver is ready for it.
    pub fn delivery(&self, to: Process, from: Process, message: &Message) -> Option<Edge> {
        let (interaction, left) =
            meet(from, Payload::InFlight(message.clone()), to, self.node(to)?)?;
        Some(Edge {
            deed: Deed::Interactions(vec![interaction]),
            after: vec![vec![(to, left)]],
        })
    }

    /// The smallest multicom that holds a process's next send. Each message brings in whatever its receiver has to do
    /// before it can receive that message.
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
        Prefix::Send(to, value) => Some((to.known()?, Payload::Expression(value.clone()))),
        Prefix::Select(to, label) => Some((to.known()?, Payload::Label(*label))),
        Prefix::Receive(..)
        | Prefix::Offer(..)
        | Prefix::Local(_)
        | Prefix::If(_)
        | Prefix::SendName(..)
        | Prefix::ReceiveName(..)
        | Prefix::Start(_)
        | Prefix::Call(..) => None,
    }
}

/// If the receiver's next action accepts this message, returns the interaction and the receiver's new behaviour.
fn meet(
    from: Process,
    payload: Payload,
    to: Process,
    receiver: &BehaviourNode,
) -> Option<(Interaction, Behaviour)> {
    let mut interaction = Interaction {
        half: None,
        from: from.into(),
        to: to.into(),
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
    /// For each receiver and sender, the positions in `messages` of those not yet received. The oldest is last.
    queues: FxHashMap<(Process, Process), Vec<usize>>,
}

struct Party {
    /// What the process still has to do.
    left: Behaviour,
    /// Positions in `Exchange::messages`.
    latest_send: Option<usize>,
    latest_receive: Option<usize>,
}

struct Sent {
    to: Process,
    payload: Payload,
    received: Option<Interaction>,
    /// The messages that must be written before this one: its sender's previous send, and its receiver's previous
    /// receive.
    follows: [Option<usize>; 2],
}

impl Exchange<'_> {
    /// A process might send for ever before it receives, so the search for a multicom gives up at this size.
    const MOST_MESSAGES: usize = 10_000;

    fn party(&mut self, r: Process) -> &mut Party {
        let left = self.standstill.behaviours[r.index()].clone();
        self.parties.entry(r).or_insert(Party {
            left,
            latest_send: None,
            latest_receive: None,
        })
    }

    fn head(&mut self, r: Process) -> Behaviour {
        self.standstill.budget.expose(r, &self.party(r).left)
    }

    /// Adds a process's next action to the multicom. Fails unless that is a send, and the process has not yet received.
    fn send(&mut self, from: Process) -> Option<()> {
        self.standstill.budget.count_message();
        if self.standstill.budget.is_spent() {
            return None;
        }
        let head = self.head(from);
        let position = self.messages.len();
        let node = head.node().filter(|_| position < Self::MOST_MESSAGES)?;
        let (to, payload) = sent(&node.prefix)?;
        let party = self.party(from);
        if party.latest_receive.is_some() {
            return None;
        }
        party.left = node.after.clone();
        let follows = [party.latest_send.replace(position), None];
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

    /// Takes a process past its next receive. That adds the sends that it makes first, and the send that it waits for.
    fn receive(&mut self, to: Process) -> Option<()> {
        let (head, from) = loop {
            let head = self.head(to);
            match head.node()?.prefix {
                Prefix::Receive(from, _) | Prefix::Offer(from, _) => break (head, from.known()?),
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
        self.messages[position].follows[1] = party.latest_receive.replace(position);
        self.messages[position].received = Some(interaction);
        Some(())
    }

    /// Sorts the messages topologically, so that each process's sends and its receives keep their order. Fails if no
    /// order does that.
    fn into_edge(self) -> Option<Edge> {
        let mut interactions = Vec::new();
        let mut is_placed = vec![false; self.messages.len()];
        while interactions.len() < self.messages.len() {
            let before = interactions.len();
            for (at, message) in self.messages.iter().enumerate() {
                let mut earlier = message.follows.iter().flatten();
                if !is_placed[at] && earlier.all(|&other| is_placed[other]) {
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
