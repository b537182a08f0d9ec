//! A persistent sequence of instructions whose nodes know their `pn`.
//!
//! It is an AVL tree with short arrays for leaves: finding a process's first instruction, replacing one and
//! joining two sequences all take logarithmic time, and share the rest. No rule of the calculus lives here.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use smallvec::SmallVec;

use super::Instruction;
use crate::base::{Fingerprint, Polynomial};
use crate::value::{Process, ProcessSet};

const LEAF: usize = 8;

type Leaf = SmallVec<[Rc<Instruction>; LEAF]>;

#[derive(Clone)]
pub struct Sequence(Rc<Subtree>);

struct Subtree {
    pn: ProcessSet,
    len: usize,
    height: u8,
    in_flight: bool,
    /// How many of the starts and parameters around it its bound names reach out to.
    reach: u16,
    /// Of a leaf: it holds no call, and nothing with a sequence inside.
    flat: bool,
    content: Content,
    digest: OnceCell<Box<Polynomial>>,
}

enum Content {
    Leaf(Leaf),
    Join(Sequence, Sequence),
}

impl Subtree {
    #[inline]
    fn items(&self) -> &[Rc<Instruction>] {
        match &self.content {
            Content::Leaf(items) => items,
            Content::Join(..) => &[],
        }
    }

    fn new(content: Content) -> Subtree {
        let mut node = Subtree {
            pn: ProcessSet::default(),
            len: 0,
            height: 0,
            in_flight: false,
            reach: 0,
            flat: false,
            content,
            digest: OnceCell::new(),
        };
        node.sum_up();
        node
    }

    /// Works out what it knows from its content.
    fn sum_up(&mut self) {
        self.digest.take();
        match &self.content {
            Content::Leaf(items) => {
                self.pn = ProcessSet::default();
                self.len = items.len();
                self.in_flight = false;
                self.flat = true;
                self.reach = 0;
                for item in items {
                    item.add_pn(&mut self.pn);
                    self.in_flight |= item.holds_in_flight();
                    self.reach = self.reach.max(item.reach() as u16);
                    self.flat &=
                        item.sequences().is_empty() && !matches!(**item, Instruction::Call(_));
                }
            }
            Content::Join(Sequence(left), Sequence(right)) => {
                self.pn.clone_from(&left.pn);
                self.pn.include(&right.pn);
                self.len = left.len + right.len;
                self.height = left.height.max(right.height) + 1;
                self.in_flight = left.in_flight || right.in_flight;
                self.reach = left.reach.max(right.reach);
            }
        }
    }
}

impl Default for Sequence {
    fn default() -> Sequence {
        Sequence::leaf(Leaf::new())
    }
}

impl From<&[Rc<Instruction>]> for Sequence {
    fn from(instructions: &[Rc<Instruction>]) -> Sequence {
        if instructions.len() <= LEAF {
            return Sequence::leaf(instructions.iter().cloned().collect());
        }
        let (left, right) = instructions.split_at(instructions.len() / 2);
        Sequence::pair(left.into(), right.into())
    }
}

/// What takes the place of one instruction.
pub enum Replacement {
    Nothing,
    One(Rc<Instruction>),
    Many(Sequence),
}

impl Sequence {
    fn leaf(items: Leaf) -> Sequence {
        Sequence(Rc::new(Subtree::new(Content::Leaf(items))))
    }

    fn pair(left: Sequence, right: Sequence) -> Sequence {
        Sequence(Rc::new(Subtree::new(Content::Join(left, right))))
    }

    pub fn pn(&self) -> &ProcessSet {
        &self.0.pn
    }

    pub fn len(&self) -> usize {
        self.0.len
    }

    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    pub fn holds_in_flight(&self) -> bool {
        self.0.in_flight
    }

    /// One more than its highest free bound name, or 0 if it has none.
    pub fn reach(&self) -> usize {
        self.0.reach.into()
    }

    /// The same shape with other instructions. The parts that `is_kept` picks are shared, not copied.
    pub(super) fn map(
        &self,
        is_kept: &impl Fn(&Sequence) -> bool,
        change: &mut impl FnMut(&Rc<Instruction>) -> Rc<Instruction>,
    ) -> Sequence {
        match &self.0.content {
            _ if is_kept(self) => self.clone(),
            Content::Leaf(items) => Sequence::leaf(items.iter().map(change).collect()),
            Content::Join(left, right) => {
                Sequence::pair(left.map(is_kept, change), right.map(is_kept, change))
            }
        }
    }

    /// The two shared parts of a long sequence, for a caller that remembers results by part.
    pub fn halves(&self) -> Option<[&Sequence; 2]> {
        match &self.0.content {
            Content::Leaf(_) => None,
            Content::Join(left, right) => Some([left, right]),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Rc<Instruction>> {
        self.those(|_| true, |_| true)
    }

    /// Its instructions a few at a time, each few with whether none is a call or has a sequence inside. Knowing that
    /// saves reading them, which in a long term is most of the cost of a frame.
    pub fn stretches(&self) -> impl Iterator<Item = (&[Rc<Instruction>], bool)> {
        // A level at a time, so that the processor can fetch many nodes at once.
        let leaves = (0..self.0.height).fold(vec![self], |level, _| {
            let mut below = Vec::with_capacity(2 * level.len());
            for part in level {
                match part.halves() {
                    Some(halves) => below.extend(halves),
                    None => below.push(part),
                }
            }
            below
        });
        let stretches: Vec<_> = leaves
            .into_iter()
            .map(|leaf| (leaf.0.items(), leaf.0.flat))
            .collect();
        stretches.into_iter()
    }

    /// The instructions that name a process, without visiting the parts that do not.
    pub fn naming(&self, process: Process) -> impl Iterator<Item = &Rc<Instruction>> {
        self.those(
            move |node| node.pn.contains(process),
            move |item| item.names(process),
        )
    }

    /// The instructions that hold a message in flight.
    pub fn in_flight(&self) -> impl Iterator<Item = &Rc<Instruction>> {
        self.those(|node| node.in_flight, Instruction::holds_in_flight)
    }

    fn those(
        &self,
        may_hold: impl Fn(&Subtree) -> bool,
        is_wanted: impl Fn(&Instruction) -> bool,
    ) -> impl Iterator<Item = &Rc<Instruction>> {
        let mut pending: SmallVec<[&Subtree; 16]> = SmallVec::new();
        let mut entering = Some(&*self.0);
        let mut leaf = [].iter();
        std::iter::from_fn(move || {
            loop {
                if let Some(item) = leaf.find(|item: &&Rc<Instruction>| is_wanted(item)) {
                    return Some(item);
                }
                let node = entering.take().or_else(|| pending.pop())?;
                match &node.content {
                    _ if !may_hold(node) => {}
                    Content::Leaf(items) => leaf = items.iter(),
                    Content::Join(Sequence(left), Sequence(right)) => {
                        entering = Some(left);
                        if may_hold(right) {
                            pending.push(right);
                        }
                    }
                }
            }
        })
    }

    pub fn get(&self, index: usize) -> Option<&Rc<Instruction>> {
        match &self.0.content {
            Content::Leaf(items) => items.get(index),
            Content::Join(left, _) if index < left.len() => left.get(index),
            Content::Join(left, right) => right.get(index - left.len()),
        }
    }

    /// This sequence with one more instruction, before the one at an index or else at the end.
    pub fn with_inserted(&self, index: usize, instruction: &Rc<Instruction>) -> Sequence {
        match self.get(index) {
            Some(next) => self.replace(
                index,
                Replacement::Many([instruction.clone(), next.clone()][..].into()),
            ),
            None => self.clone().then(std::slice::from_ref(instruction).into()),
        }
    }

    /// The first instruction that names a process, and how many come before it.
    #[inline]
    pub fn first_naming(&self, process: Process) -> Option<(usize, &Rc<Instruction>)> {
        let (mut sequence, mut skipped) = (self, 0);
        loop {
            match &sequence.0.content {
                Content::Join(left, _) if left.pn().contains(process) => sequence = left,
                Content::Join(left, right) => (sequence, skipped) = (right, skipped + left.len()),
                Content::Leaf(items) => {
                    return items
                        .iter()
                        .position(|item| item.names(process))
                        .map(|at| (skipped + at, &items[at]));
                }
            }
        }
    }

    /// This sequence with the instruction at an index replaced.
    pub fn replace(&self, index: usize, replacement: Replacement) -> Sequence {
        match &self.0.content {
            Content::Join(left, right) if index < left.len() => {
                left.replace(index, replacement).then(right.clone())
            }
            Content::Join(left, right) => left
                .clone()
                .then(right.replace(index - left.len(), replacement)),
            Content::Leaf(items) => {
                let (before, after) = (&items[..index], &items[index + 1..]);
                let around = |middle: &[Rc<Instruction>]| {
                    let mut items = Leaf::new();
                    for part in [before, middle, after] {
                        for item in part {
                            items.push(item.clone());
                        }
                    }
                    Sequence::leaf(items)
                };
                match replacement {
                    Replacement::Nothing => around(&[]),
                    Replacement::One(item) => around(&[item]),
                    Replacement::Many(middle) => match &middle.0.content {
                        Content::Leaf(few) if items.len() + few.len() <= LEAF + 1 => around(few),
                        _ => Sequence::from(before).then(middle).then(after.into()),
                    },
                }
            }
        }
    }

    /// `replace`, reusing the nodes that no other sequence shares. In a run without history that is most of them.
    pub fn replace_in_place(&mut self, index: usize, replacement: Replacement) {
        let Some(node) = Rc::get_mut(&mut self.0) else {
            return *self = self.replace(index, replacement);
        };
        let (left, right) = match &mut node.content {
            Content::Join(left, right) => (left, right),
            Content::Leaf(items) => {
                match replacement {
                    Replacement::Nothing => drop(items.remove(index)),
                    Replacement::One(item) => items[index] = item,
                    Replacement::Many(_) => return *self = self.replace(index, replacement),
                }
                return node.sum_up();
            }
        };
        match index.checked_sub(left.len()) {
            None => left.replace_in_place(index, replacement),
            Some(index) => right.replace_in_place(index, replacement),
        }
        let balanced = left.0.height.abs_diff(right.0.height) <= 1;
        if balanced && !left.is_empty() && !right.is_empty() && left.len() + right.len() > LEAF {
            node.sum_up();
        } else {
            *self = left.clone().then(right.clone());
        }
    }

    /// Concatenation.
    fn then(self, other: Sequence) -> Sequence {
        match (&self.0.content, &other.0.content) {
            _ if self.is_empty() => other,
            _ if other.is_empty() => self,
            (Content::Leaf(left), Content::Leaf(right)) if left.len() + right.len() <= LEAF => {
                Sequence::leaf(left.iter().chain(right).cloned().collect())
            }
            (Content::Join(outer, inner), _) if self.0.height > other.0.height + 1 => {
                Sequence::balance(outer.clone(), inner.clone().then(other))
            }
            (_, Content::Join(inner, outer)) if other.0.height > self.0.height + 1 => {
                Sequence::balance(self.then(inner.clone()), outer.clone())
            }
            _ => Sequence::pair(self, other),
        }
    }

    /// Pairs two trees whose heights differ by at most two.
    fn balance(left: Sequence, right: Sequence) -> Sequence {
        let pair = |left: &Sequence, right: &Sequence| Sequence::pair(left.clone(), right.clone());
        match (left.halves(), right.halves()) {
            (Some([a, b]), _) if left.0.height > right.0.height + 1 => match b.halves() {
                Some([b1, b2]) if b.0.height > a.0.height => {
                    Sequence::pair(pair(a, b1), pair(b2, &right))
                }
                _ => Sequence::pair(a.clone(), pair(b, &right)),
            },
            (_, Some([b, c])) if right.0.height > left.0.height + 1 => match b.halves() {
                Some([b1, b2]) if b.0.height > c.0.height => {
                    Sequence::pair(pair(&left, b1), pair(b2, c))
                }
                _ => Sequence::pair(pair(&left, b), c.clone()),
            },
            _ => Sequence::pair(left, right),
        }
    }

    /// Equal for equal instructions in equal order, whatever the shape of the tree.
    pub fn fingerprint(&self) -> Fingerprint {
        self.digest().fingerprint()
    }

    fn digest(&self) -> Polynomial {
        **self.0.digest.get_or_init(|| {
            Box::new(match &self.0.content {
                Content::Leaf(items) => items
                    .iter()
                    .map(Polynomial::of)
                    .fold(Polynomial::EMPTY, Polynomial::then),
                Content::Join(left, right) => left.digest().then(right.digest()),
            })
        })
    }
}

impl Hash for Sequence {
    fn hash<H: Hasher>(&self, state: &mut H) {
        crate::base::deep(|| self.fingerprint()).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;
    use crate::value::{Expr, Formula, Name, Shape};

    fn assignment(number: usize) -> Rc<Instruction> {
        let value = Formula {
            expr: Expr::new(Shape::Int(number as i64)),
            place: Span::default(),
        };
        let process = Process::new(number % 100, Name::new("p"));
        Rc::new(Instruction::Assignment {
            process,
            cell: Name::DEFAULT_CELL,
            value,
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
        assert!(u32::from(sequence.0.height) <= 3 * model.len().ilog2() / 2);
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
