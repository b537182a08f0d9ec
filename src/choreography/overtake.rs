//! The older rule Async, which the paper argues against: a communication passes earlier ones from its sender.

use rustc_hash::FxHashMap;

use super::{Instruction, Interaction, Procedures, Sequence};
use crate::base::deep;
use crate::value::{ProcedureId, Process};

/// How a sender's instructions look on the way to its first communication with one receiver.
#[derive(Clone, Copy)]
enum Way<'a> {
    /// That communication comes after this many sends to others, and nothing else.
    Reaches(&'a Interaction, usize),
    /// There are only this many sends to others.
    Clear(usize),
    Barred,
}

/// The first communication from `p` to `r` and how many of `p`'s sends it passes, if only sends are in its way.
pub fn overtaking<'a>(
    term: &'a Sequence,
    procedures: &'a Procedures,
    p: Process,
    r: Process,
) -> Option<(&'a Interaction, usize)> {
    match (Overtaking {
        procedures,
        p,
        r,
        calls: FxHashMap::default(),
        conditionals: FxHashMap::default(),
    })
    .sequence(term)
    {
        Way::Reaches(interaction, passed) => Some((interaction, passed)),
        Way::Clear(_) | Way::Barred => None,
    }
}

struct Overtaking<'a> {
    procedures: &'a Procedures,
    p: Process,
    r: Process,
    calls: FxHashMap<ProcedureId, Way<'a>>,
    conditionals: FxHashMap<*const Instruction, Way<'a>>,
}

impl<'a> Overtaking<'a> {
    fn sequence(&mut self, term: &'a Sequence) -> Way<'a> {
        let mut passed = 0_usize;
        for instruction in term.naming(self.p) {
            match self.instruction(instruction) {
                Way::Clear(more) => passed = passed.saturating_add(more),
                Way::Reaches(interaction, more) => {
                    return Way::Reaches(interaction, passed.saturating_add(more));
                }
                Way::Barred => return Way::Barred,
            }
        }
        Way::Clear(passed)
    }

    fn instruction(&mut self, instruction: &'a Instruction) -> Way<'a> {
        match instruction {
            Instruction::Interaction(sent) if sent.from == self.p && sent.to == self.r => {
                Way::Reaches(sent, 0)
            }
            Instruction::Interaction(sent) if sent.from == self.p => Way::Clear(1),
            Instruction::Conditional(conditional) if conditional.test.decider != self.p => {
                if let Some(known) = self.conditionals.get(&std::ptr::from_ref(instruction)) {
                    return *known;
                }
                let way = match deep(|| {
                    conditional
                        .branches()
                        .each_ref()
                        .map(|branch| self.sequence(branch))
                }) {
                    [Way::Reaches(a, m), Way::Reaches(b, n)] if a.payload == b.payload => {
                        Way::Reaches(a, m.max(n))
                    }
                    [Way::Clear(m), Way::Clear(n)] => Way::Clear(m.max(n)),
                    _ => Way::Barred,
                };
                self.conditionals.insert(instruction, way);
                way
            }
            Instruction::Call(call) => {
                if let Some(known) = self.calls.get(&call.procedure) {
                    return *known;
                }
                // Coming back to this call would mean passing sends for ever.
                self.calls.insert(call.procedure, Way::Barred);
                let way = deep(|| self.sequence(&self.procedures[call.procedure].body));
                self.calls.insert(call.procedure, way);
                way
            }
            Instruction::Parallel(parts) => {
                match parts.iter().find(|part| part.pn().contains(self.p)) {
                    Some(part) => deep(|| self.sequence(part)),
                    None => Way::Clear(0),
                }
            }
            // Only a multicast can be one here.
            Instruction::Multicom(all) if all[0].from == self.p => {
                match all.iter().position(|sent| sent.to == self.r) {
                    Some(at) => Way::Reaches(&all[at], at),
                    None => Way::Clear(all.len()),
                }
            }
            Instruction::Interaction(_)
            | Instruction::Start(_)
            | Instruction::Multicom(_)
            | Instruction::Conditional(_)
            | Instruction::Assignment { .. }
            | Instruction::Assertion { .. } => Way::Barred,
        }
    }
}
