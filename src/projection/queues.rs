//! `⦇C⦈`, the queues of a term.

use std::collections::BTreeMap;

use crate::choreography::{Instruction, Payload, Sequence};
use crate::value::{Branch, Message, Process, deep};

/// By receiver, then sender.
type Queues<'a> = BTreeMap<(Process, Process), Vec<&'a Message>>;

/// The messages in flight on each channel, in order.
pub fn queues(term: &Sequence) -> Queues<'_> {
    let mut queues = Queues::new();
    collect(term, &mut queues);
    queues
}

fn collect<'a>(term: &'a Sequence, queues: &mut Queues<'a>) {
    for instruction in term.in_flight() {
        for interaction in instruction.interactions() {
            if let Payload::InFlight(message) = &interaction.payload {
                queues.entry((interaction.to, interaction.from)).or_default().push(message);
            }
        }
        match &**instruction {
            // Both branches of a well-formed conditional hold the same.
            Instruction::Conditional(conditional) => deep(|| collect(conditional.branch(Branch::Then), queues)),
            _ => instruction.sequences().iter().for_each(|part| deep(|| collect(part, queues))),
        }
    }
}
