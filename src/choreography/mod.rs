//! The choreography interpreter: aMC, MC, and MC with the older rule for asynchrony.
//!
//! It knows nothing of queues, behaviours or projection.

mod chain;
mod knowledge;
mod opening;
mod overtake;
mod receive;
mod rewrite;
pub mod rules;
mod search;
mod sequence;
mod substitution;
mod term;
mod well_formed;

use std::rc::Rc;

pub use chain::{Chain, NoChain};
pub use knowledge::Stranger;
pub use opening::Opening;
pub use search::Hop;
use search::{Head, HeadSearch};
pub use sequence::Sequence;
pub use term::{
    Call, Conditional, Half, Instruction, Interaction, Knowledge, Layout, Part, Passed, Payload,
    Procedure, Procedures, Spelling, Start, Test, turns,
};
pub use well_formed::{IllFormed, unfoldable_send, well_formed};

use crate::value::{
    Awaited, Expr, Fault, Kind, Memory, Message, Name, Next, Nursery, Process, ProcessName,
    ProcessSet, Step, Wait,
};

/// The paper's `C, σ`.
#[derive(Clone, Debug)]
pub struct Choreography {
    pub term: Sequence,
    pub procedures: Rc<Procedures>,
    /// The memory of each process, indexed by `Process::index`.
    pub memories: Vec<Memory>,
}

impl Choreography {
    #[inline]
    fn head(&self, r: Process) -> Head<'_> {
        match self.term.pn().contains(r) {
            true => HeadSearch::new(&self.procedures, r).head(&self.term),
            false => Head::Finished,
        }
    }

    /// The moves of the search for a process's next step, which the debugger shows as an explanation.
    pub fn route(&self, r: Process) -> Vec<Hop<'_>> {
        HeadSearch::new(&self.procedures, r).route(&self.term)
    }

    /// What a process does next in aMC.
    pub fn next_async(&self, r: Process, nursery: &Nursery) -> Next {
        self.alone(r, self.head(r), nursery)
    }

    /// What a process does next in MC: a communication is ready when it comes first for both ends.
    pub fn next_sync(&self, r: Process, nursery: &Nursery) -> Next {
        self.synchronous(r, nursery, |from, to| match self.head(from) {
            Head::Send(interaction) if interaction.to == to => Some(interaction),
            _ => None,
        })
    }

    /// As in MC, but a communication need not come first for its sender if only other sends come before it.
    pub fn next_overtake(&self, r: Process, nursery: &Nursery) -> Next {
        self.synchronous(r, nursery, |from, to| {
            overtake::overtaking(&self.term, &self.procedures, from, to).map(|(sent, _)| sent)
        })
    }

    /// How many earlier sends the next communication between two processes overtakes.
    pub fn overtaken(&self, from: Process, to: Process) -> usize {
        overtake::overtaking(&self.term, &self.procedures, from, to).map_or(0, |(_, passed)| passed)
    }

    /// Takes a step that one of the `next` functions returned for this state.
    pub fn fire(&mut self, step: &Step) {
        rewrite::rewrite(&mut self.term, &self.procedures, &step.action);
        let r = step.action.process.index();
        step.store(&mut self.memories[r]);
        if let Some(child) = step.action.child() {
            self.make_room(child);
            self.memories[child.index()] = self.memories[r].for_child(child);
        }
    }

    /// Extends the list of memories so that it has an entry for `r`.
    pub fn make_room(&mut self, r: Process) {
        if self.memories.len() <= r.index() {
            self.memories.resize(r.index() + 1, Memory::default());
        }
    }

    /// The processes in the conditional that this one is about to decide. The decision may change what they do next.
    pub fn revealed_by(&self, decider: Process) -> ProcessSet {
        let mut revealed = ProcessSet::default();
        for hop in self.route(decider) {
            if let Hop::Found(conditional @ Instruction::Conditional(_)) = hop {
                conditional.add_pn(&mut revealed);
            }
        }
        revealed
    }

    /// What a process can do without a partner. In aMC that covers every step.
    fn alone(&self, r: Process, head: Head, nursery: &Nursery) -> Next {
        let memory = &self.memories[r.index()];
        let waits = |on: ProcessName, awaited, place| {
            let on = on.resolved();
            Next::Waits(Wait { on, awaited, place })
        };
        match head {
            Head::Send(sent) => self.step(r, sent, None, |message| Kind::Send {
                to: sent.to.resolved(),
                message,
            }),
            Head::Receive(sent) => self.step(r, sent, sent.cell, |message| Kind::Receive {
                from: sent.from.resolved(),
                message,
            }),
            Head::Local(local, place) => Next::local(r, local, memory, place),
            Head::Decide(test) => Next::decide(r, &test.guard, memory, test.place),
            Head::Start(start) => Next::start(r, start.name, memory, nursery, start.place),
            Head::Await(unsent) => waits(
                unsent.from,
                Awaited::Message(unsent.expected()),
                unsent.place,
            ),
            Head::Undecided(decider, place) => waits(decider, Awaited::Decision, place),
            Head::Unstarted(parent, place) => waits(parent, Awaited::Start, place),
            Head::Starved(call) => Next::Starved(call.signature.name, call.place),
            Head::Finished => Next::Finished,
        }
    }

    /// What a process does next under the rules Com and Sel. `offered` finds the communication that one process is
    /// ready to make to another.
    fn synchronous<'a>(
        &'a self,
        r: Process,
        nursery: &Nursery,
        offered: impl Fn(Process, Process) -> Option<&'a Interaction>,
    ) -> Next {
        let head = self.head(r);
        match head {
            Head::Send(sent) => {
                let to = sent.to.resolved();
                match (self.message(sent), self.head(to)) {
                    (Err(fault), _) => Next::Faulted(fault),
                    (Ok(_), Head::Await(awaited)) if awaited.from == r => Next::Partner(to),
                    _ => Next::Waits(Wait {
                        on: to,
                        awaited: Awaited::Receiver,
                        place: sent.place,
                    }),
                }
            }
            Head::Await(awaited) => {
                let from = awaited.from.resolved();
                match offered(from, r).map(|sent| self.message(sent)) {
                    Some(Ok((message, risk))) => {
                        let both = Kind::Communicate { from, message };
                        Next::Ready(Step::new(r, both, awaited.cell, awaited.place).at_risk(risk))
                    }
                    _ => self.alone(r, head, nursery),
                }
            }
            _ => self.alone(r, head, nursery),
        }
    }

    /// A step of `r` that carries the message of an interaction.
    #[inline]
    fn step(
        &self,
        r: Process,
        sent: &Interaction,
        cell: Option<Name>,
        kind: impl FnOnce(Message) -> Kind,
    ) -> Next {
        match self.message(sent) {
            Ok((message, risk)) => {
                Next::Ready(Step::new(r, kind(message), cell, sent.place).at_risk(risk))
            }
            Err(fault) => Next::Faulted(fault),
        }
    }

    /// Evaluates the message of an interaction. Also returns its risk: a symbolic expression whose evaluation may
    /// fault.
    fn message(&self, interaction: &Interaction) -> Result<(Message, Option<Expr>), Fault> {
        Ok(match &interaction.payload {
            Payload::Expression(formula) => {
                let sender = interaction.from.resolved();
                let computed = formula.compute(&self.memories[sender.index()])?;
                (Message::Value(computed.value), computed.risk)
            }
            Payload::Label(label) => (Message::Label(*label), None),
            Payload::Name(name) => (Message::Name(name.resolved()), None),
            Payload::InFlight(message) => (message.clone(), None),
        })
    }
}
