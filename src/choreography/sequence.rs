//! The sequence of instructions that a term is made of. No rule of the calculus lives here.
//!
//! A sequence is a rope (see `base::rope`), so a step shares all but a logarithmic part of the term with the state
//! before it. Each node of the rope records the paper's `pn`: the names of the processes that occur below it.
//!
//! That makes it quick to find what a process does next. If 10,000 instructions between `p` and `q` come before the
//! first of `r`, the search for `r` skips each subtree whose `pn` lacks `r`, and looks at about a dozen nodes.

use std::rc::Rc;

use super::Instruction;
use crate::base::rope::{self, Item, Rope};
use crate::value::{Process, ProcessSet};

pub type Sequence = Rope<Rc<Instruction>>;

/// What takes the place of one instruction.
pub type Replacement = rope::Replacement<Rc<Instruction>>;

/// What a sequence records about its instructions, including those that are nested inside them.
#[derive(Default)]
pub struct Contents {
    pn: ProcessSet,
    /// Whether a message has been sent and not yet received.
    holds_in_flight: bool,
    /// Whether there is a call, or an instruction with a sequence inside.
    holds_compound: bool,
    /// See `Sequence::reach`.
    reach: u16,
}

impl Item for Rc<Instruction> {
    type Summary = Contents;

    fn add_to(&self, contents: &mut Contents) {
        self.add_pn(&mut contents.pn);
        contents.holds_in_flight |= self.holds_in_flight();
        contents.holds_compound |=
            !self.sequences().is_empty() || matches!(**self, Instruction::Call(_));
        contents.reach = contents.reach.max(self.reach() as u16);
    }

    fn combine(left: &Contents, right: &Contents) -> Contents {
        let mut pn = left.pn.clone();
        pn.include(&right.pn);
        Contents {
            pn,
            holds_in_flight: left.holds_in_flight || right.holds_in_flight,
            holds_compound: left.holds_compound || right.holds_compound,
            reach: left.reach.max(right.reach),
        }
    }
}

impl Sequence {
    /// The processes that occur in it.
    pub fn pn(&self) -> &ProcessSet {
        &self.summary().pn
    }

    /// Whether it holds a message that has been sent and not yet received.
    pub fn holds_in_flight(&self) -> bool {
        self.summary().holds_in_flight
    }

    /// How many of the enclosing starts and parameters its bound names refer out to: one more than the highest number
    /// of a free bound name, or 0 if it has none.
    pub fn reach(&self) -> usize {
        self.summary().reach.into()
    }

    /// Its instructions in short slices. The flag says that a slice has no call and no nested sequence. The printer
    /// can then list those rows without reading them, which would be most of the work of drawing a large term.
    pub fn stretches(&self) -> impl Iterator<Item = (&[Rc<Instruction>], bool)> {
        self.leaves(|_| true)
            .map(|(instructions, contents)| (instructions, !contents.holds_compound))
    }

    /// The instructions in which a process occurs.
    pub fn naming(&self, process: Process) -> impl Iterator<Item = &Rc<Instruction>> {
        self.leaves(move |contents| contents.pn.contains(process))
            .flat_map(|(instructions, _)| instructions)
            .filter(move |instruction| instruction.names(process))
    }

    /// The first instruction in which a process occurs, with its index.
    #[inline]
    pub fn first_naming(&self, process: Process) -> Option<(usize, &Rc<Instruction>)> {
        self.find(
            |contents| contents.pn.contains(process),
            |instruction| instruction.names(process),
        )
    }

    /// The instructions that hold a message in flight.
    pub fn in_flight(&self) -> impl Iterator<Item = &Rc<Instruction>> {
        self.leaves(|contents| contents.holds_in_flight)
            .flat_map(|(instructions, _)| instructions)
            .filter(|instruction| instruction.holds_in_flight())
    }

    /// This sequence with one more instruction, before the one at `index`, or at the end if there is none.
    pub fn with_inserted(&self, index: usize, instruction: &Rc<Instruction>) -> Sequence {
        match self.get(index) {
            Some(next) => {
                let both = [instruction.clone(), next.clone()];
                self.replace(index, Replacement::Many(both[..].into()))
            }
            None => self.join(&std::slice::from_ref(instruction).into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;
    use crate::value::{Expr, Formula, Local, Name, Shape};

    fn assignment(number: usize) -> Rc<Instruction> {
        let value = Formula {
            expr: Expr::new(Shape::Int(number as i64)),
            place: Span::default(),
        };
        let process = Process::new(number % 100, Name::new("p"));
        Rc::new(Instruction::Local {
            process: process.into(),
            local: Local::Assign(Name::DEFAULT_CELL, value),
            place: Span::default(),
        })
    }

    #[test]
    fn edits_agree_with_a_vector_and_keep_the_tree_shallow() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut model: Vec<_> = (0..50).map(assignment).collect();
        let mut sequence = Sequence::from(model.as_slice());
        for round in 0..2000 {
            let index = if round % 2 == 0 {
                model.len() - 1
            } else {
                random.usize(..model.len())
            };
            let size = [0, 0, 1, 2, 3, 20][random.usize(..6)];
            let middle: Vec<_> = (0..size)
                .map(|_| assignment(random.usize(..1000)))
                .collect();
            let kept = (round % 3 == 0).then(|| (sequence.clone(), model.clone()));
            let replacement = match &middle[..] {
                [] if random.bool() => Replacement::Nothing,
                [only] if random.bool() => Replacement::One(only.clone()),
                many => Replacement::Many(many.into()),
            };
            sequence.replace_in_place(index, replacement);
            assert!(kept.is_none_or(|(old, model)| {
                old.iter().map(Rc::as_ptr).eq(model.iter().map(Rc::as_ptr))
            }));
            model.splice(index..=index, middle);
            if round % 100 == 0 {
                assert_eq!(
                    sequence.fingerprint(),
                    Sequence::from(model.as_slice()).fingerprint()
                );
            }

            let process = Process::new(random.usize(..100), Name::new("p"));
            let first = sequence.first_naming(process).map(|(at, _)| at);
            assert_eq!(first, model.iter().position(|item| item.names(process)));
        }
        assert!(
            sequence
                .iter()
                .map(Rc::as_ptr)
                .eq(model.iter().map(Rc::as_ptr))
        );
        sequence.assert_balanced();
        assert_eq!(
            sequence.fingerprint(),
            Sequence::from(model.as_slice()).fingerprint()
        );
        model.swap(0, 1);
        assert_ne!(
            sequence.fingerprint(),
            Sequence::from(model.as_slice()).fingerprint()
        );
    }
}
