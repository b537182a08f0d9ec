//! A process's *share* of an instruction: what the instruction means for that one process. Projection, the flow graph
//! and pruning all read a term as a list of shares.
//!
//! In `p.e -> q; if q.g then C1 else C2`, the shares of q are the action `p?` and a conditional that it decides. Those
//! of p are the action `q!e` and, if p occurs in a branch, a conditional that it has to follow.

use smallvec::smallvec;

use crate::base::Span;
use crate::choreography::{
    Call, Conditional, Instruction, Interaction, Payload, Sequence, Start, turns,
};
use crate::network::Prefix;
use crate::value::{Name, Process};

#[derive(Debug)]
pub enum Share<'a> {
    /// A send, a receive or a local action. The prefix has the choreography's names: in `p?@w`, `w` is the process
    /// whose name arrives.
    Action(Prefix, Span),
    Decides(&'a Conditional),
    /// A conditional that another process decides.
    Follows(&'a Conditional),
    Call(&'a Call),
    Starts(&'a Start),
    /// Another process starts a child, and this one takes part in the rest of the sequence.
    InScope(&'a Start),
    /// One of several parallel parts.
    Beside(&'a Sequence),
}

/// The shares of a process in a term, in order. Instructions that do not involve the process are skipped, and so are
/// calls of procedures in which it does nothing.
pub fn shares(term: &Sequence, r: Process) -> Vec<Share<'_>> {
    let mut shares = Vec::new();
    for instruction in term.naming(r) {
        match &**instruction {
            Instruction::Interaction(one) => shares.push(Share::Action(prefix(one, r), one.place)),
            Instruction::Multicom(all) => {
                for at in turns(all, r) {
                    shares.push(Share::Action(prefix(&all[at], r), all[at].place));
                }
            }
            Instruction::Local { local, place, .. } => {
                shares.push(Share::Action(Prefix::Local(local.clone()), *place));
            }
            Instruction::Conditional(own) if own.test.decider == r => {
                shares.push(Share::Decides(own));
            }
            Instruction::Conditional(other) => shares.push(Share::Follows(other)),
            Instruction::Call(call) => shares.push(Share::Call(call)),
            Instruction::Start(own) if own.parent == r => shares.push(Share::Starts(own)),
            Instruction::Start(other) => shares.push(Share::InScope(other)),
            Instruction::Parallel(parts) => {
                let own = parts.iter().filter(|part| part.pn().contains(r));
                shares.extend(own.map(Share::Beside));
            }
        }
    }
    shares
}

/// `⟦η⟧r`, for a process at one end of an interaction.
#[inline]
fn prefix(interaction: &Interaction, r: Process) -> Prefix {
    let Interaction { from, to, .. } = *interaction;
    match interaction.payload {
        Payload::Expression(ref value) if from == r => Prefix::Send(to, value.clone()),
        Payload::Label(label) if from == r => Prefix::Select(to, label),
        Payload::Name(name) if from == r => Prefix::SendName(to, name),
        Payload::Expression(_) | Payload::Label(_) | Payload::Name(_) | Payload::InFlight(_) => {
            if let Some(label) = interaction.label() {
                Prefix::Offer(from, smallvec![label])
            } else if let Some(name) = interaction.name() {
                Prefix::ReceiveName(from, name)
            } else {
                Prefix::Receive(from, interaction.cell.unwrap_or(Name::DEFAULT_CELL))
            }
        }
    }
}
