//! The choreography interpreter: aMC, MC, and MC with the older rule for asynchrony.
//!
//! It knows nothing of queues, behaviours or projection.

mod overtake;
mod rewrite;
mod search;
mod sequence;
mod term;
mod well_formed;

use std::rc::Rc;

pub use search::Hop;
use search::{Head, Search};
pub use sequence::Sequence;
pub use term::{
    Call, Conditional, Instruction, Interaction, Layout, Payload, Procedure, Procedures, Spelling,
    Test, turns,
};
pub use well_formed::{IllFormed, well_formed};

use crate::value::{Awaited, Fault, Kind, Memory, Message, Next, Process, Step, Wait};

/// The paper's `C, σ`.
#[derive(Clone)]
pub struct Choreography {
    pub term: Sequence,
    pub procedures: Rc<Procedures>,
    /// By process.
    pub memories: Vec<Memory>,
}

impl Choreography {
    #[inline]
    fn head(&self, r: Process) -> Head<'_> {
        match self.term.pn().contains(r) {
            true => Search::new(&self.procedures, r).head(&self.term),
            false => Head::Finished,
        }
    }

    /// The moves by which the search finds what a process does next.
    pub fn route(&self, r: Process) -> Vec<Hop<'_>> {
        Search::new(&self.procedures, r).route(&self.term)
    }

    /// What a process does next in aMC.
    pub fn next_async(&self, r: Process) -> Next {
        self.alone(r, self.head(r))
    }

    /// What a process does next in MC: a communication is ready when it comes first for both ends.
    pub fn next_sync(&self, r: Process) -> Next {
        self.synchronous(r, |from, to| match self.head(from) {
            Head::Send(interaction) if interaction.to == to => Some(interaction),
            _ => None,
        })
    }

    /// As in MC, but a communication need not come first for its sender if only other sends come before it.
    pub fn next_overtake(&self, r: Process) -> Next {
        self.synchronous(r, |from, to| {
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
        step.store(&mut self.memories[step.action.process.index()]);
    }

    /// The steps that involve one process only, which in aMC is all of them.
    fn alone(&self, r: Process, head: Head) -> Next {
        let memory = &self.memories[r.index()];
        match head {
            Head::Send(sent) => self.message(sent).map_or_else(Next::Faulted, |message| {
                Next::Ready(Step::new(
                    r,
                    Kind::Send {
                        to: sent.to,
                        message,
                    },
                    None,
                    sent.place,
                ))
            }),
            Head::Receive(sent) => self.message(sent).map_or_else(Next::Faulted, |message| {
                Next::Ready(Step::new(
                    r,
                    Kind::Receive {
                        from: sent.from,
                        message,
                    },
                    sent.cell,
                    sent.place,
                ))
            }),
            Head::Assign(cell, value, place) => Next::assign(r, cell, value, memory, place),
            Head::Assert(claim, place) => Next::assert(r, claim, memory, place),
            Head::Decide(test) => Next::decide(r, &test.guard, memory, test.place),
            Head::Await(unsent) => {
                let awaited = if unsent.label().is_some() {
                    Awaited::Label
                } else {
                    Awaited::Value
                };
                Next::Waits(Wait {
                    on: unsent.from,
                    awaited,
                    place: unsent.place,
                })
            }
            Head::Undecided(test) => Next::Waits(Wait {
                on: test.decider,
                awaited: Awaited::Decision,
                place: test.place,
            }),
            Head::Starved(call) => Next::Starved(call.signature.name, call.place),
            Head::Finished => Next::Finished,
        }
    }

    /// Com and Sel. `offered` finds the communication that one process is ready to make to another.
    fn synchronous<'a>(
        &'a self,
        r: Process,
        offered: impl Fn(Process, Process) -> Option<&'a Interaction>,
    ) -> Next {
        let head = self.head(r);
        match head {
            Head::Send(sent) => match (self.message(sent), self.head(sent.to)) {
                (Err(fault), _) => Next::Faulted(fault),
                (Ok(_), Head::Await(awaited)) if awaited.from == r => Next::Partner(sent.to),
                _ => Next::Waits(Wait {
                    on: sent.to,
                    awaited: Awaited::Receiver,
                    place: sent.place,
                }),
            },
            Head::Await(awaited @ &Interaction { from, .. }) => {
                match offered(from, r).map(|sent| self.message(sent)) {
                    Some(Ok(message)) => Next::Ready(Step::new(
                        r,
                        Kind::Communicate { from, message },
                        awaited.cell,
                        awaited.place,
                    )),
                    _ => self.alone(r, head),
                }
            }
            _ => self.alone(r, head),
        }
    }

    fn message(&self, interaction: &Interaction) -> Result<Message, Fault> {
        match &interaction.payload {
            Payload::Expression(value) => value
                .evaluate(&self.memories[interaction.from.index()])
                .map(Message::Value),
            Payload::Label(label) => Ok(Message::Label(*label)),
            Payload::InFlight(message) => Ok(message.clone()),
        }
    }
}
