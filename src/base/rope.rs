//! A rope: a persistent sequence, kept as an AVL tree with short arrays for leaves.
//!
//! Both the instructions of a choreography and the list values of a program are ropes. Indexing, splitting, joining
//! and replacing one item take logarithmic time. The result shares every subtree that the operation did not touch, so
//! the history can keep old versions cheaply.
//!
//! Invariants: the heights of the two halves of a node differ by at most one, only the empty rope has an empty leaf,
//! and each node holds the length and the `Item::Summary` of all the items below it.
//!
//! For example, twenty items make four leaves of five. Replacing item 7 makes the three nodes that are marked `*`, and
//! shares the rest with the old rope:
//!
//! ```text
//!              0..20*
//!       0..10*         10..20
//!    0..5   5..10*  10..15  15..20
//! ```
//!
//! A node computes its digest when first asked, and keeps it. The digest is a `Polynomial`, so it depends on the items
//! and their order, but not on the shape of the tree.

use std::cell::OnceCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Fingerprint, Polynomial, deep};

/// The most items that a leaf holds.
const LEAF: usize = 8;

type Leaf<T> = SmallVec<[T; LEAF]>;

/// Something that a rope can hold.
pub trait Item: Clone + Hash {
    /// What each node records about its items, so that a question about them all needs no walk. The default value is
    /// the summary of no items.
    type Summary: Default;

    fn add_to(&self, summary: &mut Self::Summary);

    /// The summary of two ropes that are joined.
    fn combine(left: &Self::Summary, right: &Self::Summary) -> Self::Summary;
}

#[derive(Clone)]
pub struct Rope<T: Item>(Rc<RopeNode<T>>);

struct RopeNode<T: Item> {
    content: Content<T>,
    len: usize,
    /// A leaf has height 0.
    height: u8,
    summary: T::Summary,
    digest: OnceCell<Box<Polynomial>>,
}

enum Content<T: Item> {
    Leaf(Leaf<T>),
    Halves(Rope<T>, Rope<T>),
}

/// What takes the place of one item.
pub enum Replacement<T: Item> {
    Nothing,
    One(T),
    Many(Rope<T>),
}

impl<T: Item> RopeNode<T> {
    /// Recomputes all the other fields from the content.
    fn refresh(&mut self) {
        self.digest.take();
        match &self.content {
            Content::Leaf(items) => {
                self.len = items.len();
                self.summary = T::Summary::default();
                for item in items {
                    item.add_to(&mut self.summary);
                }
            }
            Content::Halves(left, right) => {
                self.len = left.len() + right.len();
                self.height = left.height().max(right.height()) + 1;
                self.summary = T::combine(left.summary(), right.summary());
            }
        }
    }
}

impl<T: Item> Drop for RopeNode<T> {
    /// An item may hold another rope, and so on thousands of levels deep, which would overflow the stack.
    fn drop(&mut self) {
        if let Content::Leaf(items) = &mut self.content {
            deep(|| items.clear());
        }
    }
}

impl<T: Item> Rope<T> {
    fn new(content: Content<T>) -> Rope<T> {
        let mut node = RopeNode {
            content,
            len: 0,
            height: 0,
            summary: T::Summary::default(),
            digest: OnceCell::new(),
        };
        node.refresh();
        Rope(Rc::new(node))
    }

    /// One leaf with the items of all these slices.
    fn leaf(slices: &[&[T]]) -> Rope<T> {
        let mut items = Leaf::new();
        for slice in slices {
            for item in *slice {
                items.push(item.clone());
            }
        }
        Rope::new(Content::Leaf(items))
    }

    fn pair(left: &Rope<T>, right: &Rope<T>) -> Rope<T> {
        Rope::new(Content::Halves(left.clone(), right.clone()))
    }

    pub fn len(&self) -> usize {
        self.0.len
    }

    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    fn height(&self) -> u8 {
        self.0.height
    }

    pub fn summary(&self) -> &T::Summary {
        &self.0.summary
    }

    /// The two subtrees, or `None` for a leaf. A caller can remember a result for each, since versions share them.
    pub fn halves(&self) -> Option<[&Rope<T>; 2]> {
        match &self.0.content {
            Content::Leaf(_) => None,
            Content::Halves(left, right) => Some([left, right]),
        }
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        match &self.0.content {
            Content::Leaf(items) => items.get(index),
            Content::Halves(left, _) if index < left.len() => left.get(index),
            Content::Halves(left, right) => right.get(index - left.len()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.leaves(|_| true).flat_map(|(items, _)| items)
    }

    /// The leaves in order, each with its summary. A subtree whose summary is not wanted is skipped whole.
    pub fn leaves(
        &self,
        is_wanted: impl Fn(&T::Summary) -> bool,
    ) -> impl Iterator<Item = (&[T], &T::Summary)> {
        let mut pending: SmallVec<[&Rope<T>; 16]> = SmallVec::new();
        pending.push(self);
        std::iter::from_fn(move || {
            loop {
                let rope = pending.pop()?;
                if !is_wanted(rope.summary()) {
                    continue;
                }
                match &rope.0.content {
                    Content::Leaf(items) => return Some((&items[..], rope.summary())),
                    Content::Halves(left, right) => {
                        pending.push(right);
                        pending.push(left);
                    }
                }
            }
        })
    }

    /// The first wanted item, with its index. `holds_one` must tell from a summary whether any of its items is wanted.
    #[inline]
    pub fn find(
        &self,
        holds_one: impl Fn(&T::Summary) -> bool,
        is_wanted: impl Fn(&T) -> bool,
    ) -> Option<(usize, &T)> {
        let mut rope = self;
        let mut skipped = 0;
        loop {
            match &rope.0.content {
                Content::Halves(left, _) if holds_one(left.summary()) => rope = left,
                Content::Halves(left, right) => {
                    skipped += left.len();
                    rope = right;
                }
                Content::Leaf(items) => {
                    let at = items.iter().position(is_wanted)?;
                    return Some((skipped + at, &items[at]));
                }
            }
        }
    }

    /// A rope of the same shape, with each item changed. A subtree that `is_kept` accepts is shared instead.
    pub fn map(
        &self,
        is_kept: &impl Fn(&Rope<T>) -> bool,
        change: &mut impl FnMut(&T) -> T,
    ) -> Rope<T> {
        match &self.0.content {
            _ if is_kept(self) => self.clone(),
            Content::Leaf(items) => Rope::new(Content::Leaf(items.iter().map(change).collect())),
            Content::Halves(left, right) => {
                Rope::pair(&left.map(is_kept, change), &right.map(is_kept, change))
            }
        }
    }

    /// The first `count` items, and the rest.
    pub fn split(&self, count: usize) -> (Rope<T>, Rope<T>) {
        if count == 0 {
            return (Rope::default(), self.clone());
        }
        if count >= self.len() {
            return (self.clone(), Rope::default());
        }
        match &self.0.content {
            Content::Leaf(items) => (items[..count].into(), items[count..].into()),
            Content::Halves(left, right) if count < left.len() => {
                let (first, middle) = left.split(count);
                (first, middle.join(right))
            }
            Content::Halves(left, right) => {
                let (middle, last) = right.split(count - left.len());
                (left.join(&middle), last)
            }
        }
    }

    /// Concatenation. It goes down the taller rope to a subtree as tall as the other, and rebalances on the way back.
    pub fn join(&self, next: &Rope<T>) -> Rope<T> {
        match (&self.0.content, &next.0.content) {
            _ if self.is_empty() => next.clone(),
            _ if next.is_empty() => self.clone(),
            (Content::Leaf(left), Content::Leaf(right)) if left.len() + right.len() <= LEAF => {
                Rope::leaf(&[left, right])
            }
            (Content::Halves(outer, inner), _) if self.height() > next.height() + 1 => {
                Rope::balance(outer, &inner.join(next))
            }
            (_, Content::Halves(inner, outer)) if next.height() > self.height() + 1 => {
                Rope::balance(&self.join(inner), outer)
            }
            _ => Rope::pair(self, next),
        }
    }

    /// Pairs two ropes whose heights differ by at most two, with a single or a double rotation if they differ by two.
    fn balance(left: &Rope<T>, right: &Rope<T>) -> Rope<T> {
        let pair = Rope::pair;
        match (left.halves(), right.halves()) {
            (Some([a, b]), _) if left.height() > right.height() + 1 => match b.halves() {
                Some([b1, b2]) if b.height() > a.height() => pair(&pair(a, b1), &pair(b2, right)),
                _ => pair(a, &pair(b, right)),
            },
            (_, Some([b, c])) if right.height() > left.height() + 1 => match b.halves() {
                Some([b1, b2]) if b.height() > c.height() => pair(&pair(left, b1), &pair(b2, c)),
                _ => pair(&pair(left, b), c),
            },
            _ => pair(left, right),
        }
    }

    /// A rope with the item at `index` replaced. There must be such an item.
    pub fn replace(&self, index: usize, replacement: Replacement<T>) -> Rope<T> {
        let items = match &self.0.content {
            Content::Halves(left, right) if index < left.len() => {
                return left.replace(index, replacement).join(right);
            }
            Content::Halves(left, right) => {
                return left.join(&right.replace(index - left.len(), replacement));
            }
            Content::Leaf(items) => items,
        };
        let before = &items[..index];
        let after = &items[index + 1..];
        match replacement {
            Replacement::Nothing => Rope::leaf(&[before, after]),
            Replacement::One(item) => Rope::leaf(&[before, &[item], after]),
            Replacement::Many(middle) => match &middle.0.content {
                Content::Leaf(few) if before.len() + few.len() + after.len() <= LEAF => {
                    Rope::leaf(&[before, few, after])
                }
                _ => Rope::from(before).join(&middle).join(&after.into()),
            },
        }
    }

    /// Like `replace`, but changes the nodes that no other rope shares instead of copying them. In a run that keeps no
    /// history, that is most of them.
    pub fn replace_in_place(&mut self, index: usize, replacement: Replacement<T>) {
        let Some(node) = Rc::get_mut(&mut self.0) else {
            *self = self.replace(index, replacement);
            return;
        };
        match &mut node.content {
            Content::Leaf(items) => match replacement {
                Replacement::Nothing => {
                    items.remove(index);
                    node.refresh();
                }
                Replacement::One(item) => {
                    items[index] = item;
                    node.refresh();
                }
                Replacement::Many(_) => *self = self.replace(index, replacement),
            },
            Content::Halves(left, right) => {
                if index < left.len() {
                    left.replace_in_place(index, replacement);
                } else {
                    right.replace_in_place(index - left.len(), replacement);
                }
                let is_balanced = left.height().abs_diff(right.height()) <= 1;
                let needs_both_halves =
                    !left.is_empty() && !right.is_empty() && left.len() + right.len() > LEAF;
                if is_balanced && needs_both_halves {
                    node.refresh();
                } else {
                    *self = left.join(right);
                }
            }
        }
    }

    /// Equal for equal items in equal order, whatever the shape of the tree.
    pub fn fingerprint(&self) -> Fingerprint {
        self.digest().fingerprint()
    }

    fn digest(&self) -> Polynomial {
        let compute = || match &self.0.content {
            Content::Leaf(items) => {
                let digests = items.iter().map(Polynomial::of);
                digests.fold(Polynomial::EMPTY, Polynomial::then)
            }
            Content::Halves(left, right) => left.digest().then(right.digest()),
        };
        **self.0.digest.get_or_init(|| Box::new(deep(compute)))
    }
}

impl<T: Item> Default for Rope<T> {
    fn default() -> Rope<T> {
        Rope::leaf(&[])
    }
}

impl<T: Item> From<&[T]> for Rope<T> {
    fn from(items: &[T]) -> Rope<T> {
        if items.len() <= LEAF {
            return Rope::leaf(&[items]);
        }
        let (left, right) = items.split_at(items.len() / 2);
        Rope::pair(&left.into(), &right.into())
    }
}

impl<T: Item> Hash for Rope<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint().hash(state);
    }
}

impl<T: Item + fmt::Debug> fmt::Debug for Rope<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(test)]
impl<T: Item> Rope<T> {
    /// Checks the invariants on the shape of the tree, and the bound on its height that follows from them.
    pub fn assert_balanced(&self) {
        if let Some([left, right]) = self.halves() {
            assert!(left.height().abs_diff(right.height()) <= 1);
            assert!(!left.is_empty() && !right.is_empty());
            assert!(u32::from(self.height()) <= 3 * self.len().ilog2() / 2);
            left.assert_balanced();
            right.assert_balanced();
        }
    }
}
