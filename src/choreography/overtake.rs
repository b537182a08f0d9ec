//! The older rule Async, which the paper argues against: a communication overtakes earlier ones from its sender.
//!
//! In `p.1 -> q; p.2 -> r`, r may receive 2 before q has received 1, because only a send of p's stands in the way. In
//! `q.1 -> p; p.2 -> r` it may not, because p has to receive first.

use rustc_hash::FxHashMap;

use super::{Instruction, Interaction, Procedures, Sequence};
use crate::base::deep;
use crate::value::{ProcedureId, Process};

/// What a sender does in a part of the term, up to its first communication with a given receiver.
#[derive(Clone, Copy)]
enum Passing<'a> {
    /// That communication comes after this many sends to others, and nothing else.
    Reaches(&'a Interaction, usize),
    /// The part has this many sends to others, and nothing else that involves the sender.
    Clear(usize),
    /// The sender has to do something other than send first.
    Barred,
}

/// The first communication from `p` to `r` and how many of `p`'s sends it passes, if only sends are in its way.
pub fn overtaking<'a>(
    term: &'a Sequence,
    procedures: &'a Procedures,
    p: Process,
    r: Process,
) -> Option<(&'a Interaction, usize)> {
    let mut search = Overtaking {
        procedures,
        p,
        r,
        calls: FxHashMap::default(),
        conditionals: FxHashMap::default(),
    };
    match search.sequence(term) {
        Passing::Reaches(interaction, passed) => Some((interaction, passed)),
        Passing::Clear(_) | Passing::Barred => None,
    }
}

struct Overtaking<'a> {
    procedures: &'a Procedures,
    p: Process,
    r: Process,
    /// Branches share calls and conditionals, so the result for each is remembered.
    calls: FxHashMap<ProcedureId, Passing<'a>>,
    conditionals: FxHashMap<*const Instruction, Passing<'a>>,
}

impl<'a> Overtaking<'a> {
    fn sequence(&mut self, term: &'a Sequence) -> Passing<'a> {
        let mut passed = 0_usize;
        for instruction in term.naming(self.p) {
            match self.instruction(instruction) {
                Passing::Clear(more) => passed = passed.saturating_add(more),
                Passing::Reaches(interaction, more) => {
                    return Passing::Reaches(interaction, passed.saturating_add(more));
                }
                Passing::Barred => return Passing::Barred,
            }
        }
        Passing::Clear(passed)
    }

    fn instruction(&mut self, instruction: &'a Instruction) -> Passing<'a> {
        match instruction {
            Instruction::Interaction(sent) if sent.from == self.p && sent.to == self.r => {
                Passing::Reaches(sent, 0)
            }
            Instruction::Interaction(sent) if sent.from == self.p => Passing::Clear(1),
            Instruction::Conditional(conditional) if conditional.test.decider != self.p => {
                if let Some(known) = self.conditionals.get(&std::ptr::from_ref(instruction)) {
                    return *known;
                }
                let [then, otherwise] = conditional.branches();
                let both = deep(|| [self.sequence(then), self.sequence(otherwise)]);
                let passing = match both {
                    [Passing::Reaches(a, m), Passing::Reaches(b, n)] if a.payload == b.payload => {
                        Passing::Reaches(a, m.max(n))
                    }
                    [Passing::Clear(m), Passing::Clear(n)] => Passing::Clear(m.max(n)),
                    _ => Passing::Barred,
                };
                self.conditionals.insert(instruction, passing);
                passing
            }
            Instruction::Call(call) => {
                if let Some(known) = self.calls.get(&call.procedure) {
                    return *known;
                }
                // Coming back to this call would mean passing sends for ever.
                self.calls.insert(call.procedure, Passing::Barred);
                let passing = deep(|| self.sequence(&self.procedures[call.procedure].body));
                self.calls.insert(call.procedure, passing);
                passing
            }
            Instruction::Parallel(parts) => {
                match parts.iter().find(|part| part.pn().contains(self.p)) {
                    Some(part) => deep(|| self.sequence(part)),
                    None => Passing::Clear(0),
                }
            }
            // A term with a written multicom is not run under this rule, so this one is a multicast.
            Instruction::Multicom(all) if all[0].from == self.p => {
                match all.iter().position(|sent| sent.to == self.r) {
                    Some(at) => Passing::Reaches(&all[at], at),
                    None => Passing::Clear(all.len()),
                }
            }
            Instruction::Interaction(_)
            | Instruction::Start(_)
            | Instruction::Multicom(_)
            | Instruction::Conditional(_)
            | Instruction::Local { .. } => Passing::Barred,
        }
    }
}
