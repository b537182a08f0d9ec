//! Finding the receive that belongs to a send `p.e -> $x`. Com-S needs that for its substitution `C[v/x]`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::sequence::Replacement;
use super::{Half, Instruction, Interaction, Sequence};
use crate::base::deep;

type Change<'a> = dyn Fn(&Interaction) -> Interaction + 'a;

/// Applies `change` to the receive that belongs to `send`, searching from the position `start`. If the receive is
/// inside a conditional, each branch has one. Returns `None` if there is no such receive.
pub fn change_receive(
    term: &Sequence,
    start: usize,
    send: &Interaction,
    change: &Change,
) -> Option<Sequence> {
    let Some(Half::Send(x)) = send.half else {
        return None;
    };
    let is_its_receive = |own: &Interaction| {
        (own.half, own.from, own.to) == (Some(Half::Receive(x)), send.from, send.to)
    };
    let mut finder = ReceiveFinder {
        is_its_receive: &is_its_receive,
        change,
        without: FxHashSet::default(),
    };
    finder.sequence(term, start)
}

struct ReceiveFinder<'a> {
    is_its_receive: &'a dyn Fn(&Interaction) -> bool,
    change: &'a Change<'a>,
    /// The instructions that are known not to contain the receive. Branches share instructions, and this keeps each
    /// from being searched twice.
    without: FxHashSet<*const Instruction>,
}

impl ReceiveFinder<'_> {
    fn sequence(&mut self, term: &Sequence, start: usize) -> Option<Sequence> {
        for (at, instruction) in term.iter().enumerate().skip(start) {
            if let Some(changed) = self.instruction(instruction) {
                return Some(term.replace(at, Replacement::One(changed)));
            }
        }
        None
    }

    fn instruction(&mut self, instruction: &Rc<Instruction>) -> Option<Rc<Instruction>> {
        if let Some(at) = instruction
            .interactions()
            .iter()
            .position(self.is_its_receive)
        {
            let mut all = instruction.interactions().to_vec();
            all[at] = (self.change)(&all[at]);
            return Some(Rc::new(Instruction::of_interactions(all)));
        }
        if instruction.sequences().is_empty() || self.without.contains(&Rc::as_ptr(instruction)) {
            return None;
        }
        let mut inner = instruction.sequences().to_vec();
        let mut has_changed = false;
        for sequence in &mut inner {
            if let Some(changed) = deep(|| self.sequence(sequence, 0)) {
                *sequence = changed;
                has_changed = true;
            }
        }
        if !has_changed {
            self.without.insert(Rc::as_ptr(instruction));
        }
        has_changed.then(|| instruction.with_sequences(&inner))
    }
}
