//! `⦇C⦈`, the queues of a term: the messages in flight that the network must hold too.
//!
//! In `<p, 1> -> q; <p, 2> -> q; p.3 -> q`, the queue from p to q holds 1 and then 2. The 3 has not been sent.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::{Fingerprint, deep};
use crate::choreography::{Instruction, Payload, Sequence};
use crate::value::{Branch, Message, Process};

/// A receiver and a sender.
type Channel = (Process, Process);

type Queues<'a> = BTreeMap<Channel, Vec<&'a Message>>;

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
                queues
                    .entry((interaction.to.resolved(), interaction.from.resolved()))
                    .or_default()
                    .push(message);
            }
        }
        match &**instruction {
            // Both branches of a well-formed conditional hold the same messages, so one branch is enough.
            Instruction::Conditional(conditional) => {
                deep(|| collect(conditional.branch(Branch::Then), queues))
            }
            Instruction::Start(_) | Instruction::Parallel(_) => {
                for part in instruction.sequences() {
                    deep(|| collect(part, queues));
                }
            }
            Instruction::Interaction(_)
            | Instruction::Multicom(_)
            | Instruction::Local { .. }
            | Instruction::Call(_) => {}
        }
    }
}

/// A cache for `queues`, keyed by the digests of parts of the term. A step leaves most parts of a long term as they
/// were. Without the cache, each key in the debugger would reread every message that a sender has run ahead with.
#[derive(Default)]
pub struct QueuesOfParts(FxHashMap<Fingerprint, Vec<(Channel, Vec<Message>)>>);

impl QueuesOfParts {
    const LONGEST_PART: usize = 512;
    const MOST_PARTS: usize = 4_096;

    pub fn queues<'a>(&'a mut self, term: &'a Sequence) -> Queues<'a> {
        if term.len() <= Self::LONGEST_PART {
            return queues(term);
        }
        if self.0.len() > Self::MOST_PARTS {
            self.0.clear();
        }
        let mut parts = Vec::new();
        let mut all = Queues::new();
        self.split(term, &mut parts);
        for (channel, messages) in parts.iter().flat_map(|part| &self.0[part]) {
            all.entry(*channel).or_default().extend(messages);
        }
        all
    }

    /// Lists the digests of the parts that hold messages, in order, and makes sure that each is in the cache.
    fn split(&mut self, term: &Sequence, parts: &mut Vec<Fingerprint>) {
        match term.halves() {
            _ if !term.holds_in_flight() => {}
            Some(halves) if term.len() > Self::LONGEST_PART => {
                halves.into_iter().for_each(|half| self.split(half, parts))
            }
            _ => {
                let owned = |(channel, messages): (_, Vec<&Message>)| {
                    (channel, messages.into_iter().cloned().collect())
                };
                self.0
                    .entry(term.fingerprint())
                    .or_insert_with(|| queues(term).into_iter().map(owned).collect());
                parts.push(term.fingerprint());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Semantics;
    use crate::testing::{after, start};

    #[test]
    fn keeping_the_parts_of_a_long_term_changes_nothing() {
        let text = "init p.n = 0; def X = p.n -> q; p.n := (n + 1) % 7; p.n -> r; X in X";
        let mut state = start(text, Semantics::Async);
        let mut kept = QueuesOfParts::default();
        for steps in ["p*3000", "q*5", "p*7", "r*900", "q", "p*1000 q*1000"] {
            state = after(state, steps);
            let term = &state.choreography().unwrap().term;
            assert!(term.len() > QueuesOfParts::LONGEST_PART && kept.queues(term) == queues(term));
        }
    }
}
