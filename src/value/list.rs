//! A persistent list, as a balanced tree. Taking a part or joining two costs the logarithm of the length, and so
//! does knowing the digest and the size of the result.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::base::{Fingerprint, Polynomial, deep};

/// What a list has to know of its items.
pub trait Item: Clone + Hash {
    fn text_bytes(&self) -> usize;
    fn is_symbolic(&self) -> bool;
}

#[derive(Debug)]
pub struct List<T>(Option<Rc<Node<T>>>);

#[derive(Debug)]
struct Node<T> {
    content: Option<Content<T>>,
    length: u32,
    text_bytes: u32,
    height: u8,
    is_symbolic: bool,
    digest: Polynomial,
}

#[derive(Debug)]
enum Content<T> {
    One(T),
    Halves(List<T>, List<T>),
}

impl<T> Drop for Node<T> {
    /// Lists nest as deep as the limit on size allows.
    fn drop(&mut self) {
        if let Some(Content::One(_)) = self.content {
            deep(|| self.content = None);
        }
    }
}

impl<T: Item> List<T> {
    pub const EMPTY: List<T> = List(None);

    pub fn of(items: &[T]) -> List<T> {
        match items {
            [] => List::EMPTY,
            [item] => List(Some(Rc::new(Node {
                length: 1,
                text_bytes: item.text_bytes() as u32,
                height: 1,
                is_symbolic: item.is_symbolic(),
                digest: Polynomial::of(item),
                content: Some(Content::One(item.clone())),
            }))),
            _ => {
                let (left, right) = items.split_at(items.len() / 2);
                List::pair(&List::of(left), &List::of(right))
            }
        }
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.length as usize)
    }

    /// Whether any item is, however deep.
    pub fn is_symbolic(&self) -> bool {
        self.0.as_ref().is_some_and(|node| node.is_symbolic)
    }

    /// Of `[]`, `[1,]` or `[1, 2]`.
    pub fn text_bytes(&self) -> usize {
        match &self.0 {
            None => 2,
            Some(node) => node.text_bytes as usize + (2 * self.len()).max(3),
        }
    }

    pub fn get(&self, mut index: usize) -> Option<&T> {
        let mut list = self;
        loop {
            match list.content()? {
                Content::One(item) => return (index == 0).then_some(item),
                Content::Halves(left, _) if index < left.len() => list = left,
                Content::Halves(left, right) => (list, index) = (right, index - left.len()),
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()?.content()? {
                    Content::One(item) => return Some(item),
                    Content::Halves(left, right) => pending.extend([right, left]),
                }
            }
        })
    }

    /// The first so many items, and the others.
    pub fn split(&self, count: usize) -> (List<T>, List<T>) {
        match self.halves() {
            _ if count == 0 => (List::EMPTY, self.clone()),
            Some((left, right)) if count < left.len() => {
                let (first, middle) = left.split(count);
                (first, middle.join(right))
            }
            Some((left, right)) if count < self.len() => {
                let (middle, last) = right.split(count - left.len());
                (left.join(&middle), last)
            }
            _ => (self.clone(), List::EMPTY),
        }
    }

    pub fn join(&self, next: &List<T>) -> List<T> {
        match (self.halves(), next.halves()) {
            (Some((left, right)), _) if self.height() > next.height() + 1 => {
                List::balanced(left, &right.join(next))
            }
            (_, Some((left, right))) if next.height() > self.height() + 1 => {
                List::balanced(&self.join(left), right)
            }
            _ => List::pair(self, next),
        }
    }

    /// For two lists whose heights differ by at most two.
    fn balanced(left: &List<T>, right: &List<T>) -> List<T> {
        let pair = List::pair;
        match (left.halves(), right.halves()) {
            (Some((a, b)), _) if left.height() > right.height() + 1 => match b.halves() {
                Some((c, d)) if b.height() > a.height() => pair(&pair(a, c), &pair(d, right)),
                _ => pair(a, &pair(b, right)),
            },
            (_, Some((a, b))) if right.height() > left.height() + 1 => match a.halves() {
                Some((c, d)) if a.height() > b.height() => pair(&pair(left, c), &pair(d, b)),
                _ => pair(&pair(left, a), b),
            },
            _ => pair(left, right),
        }
    }

    fn pair(left: &List<T>, right: &List<T>) -> List<T> {
        let (Some(a), Some(b)) = (&left.0, &right.0) else {
            return List(left.0.clone().or(right.0.clone()));
        };
        List(Some(Rc::new(Node {
            length: a.length + b.length,
            text_bytes: a.text_bytes.saturating_add(b.text_bytes),
            height: a.height.max(b.height) + 1,
            is_symbolic: a.is_symbolic || b.is_symbolic,
            digest: a.digest.then(b.digest),
            content: Some(Content::Halves(left.clone(), right.clone())),
        })))
    }

    fn content(&self) -> Option<&Content<T>> {
        self.0.as_ref()?.content.as_ref()
    }

    fn halves(&self) -> Option<(&List<T>, &List<T>)> {
        match self.content()? {
            Content::Halves(left, right) => Some((left, right)),
            Content::One(_) => None,
        }
    }

    fn height(&self) -> u8 {
        self.0.as_ref().map_or(0, |node| node.height)
    }
}

impl<T> List<T> {
    fn identity(&self) -> Option<(u32, Fingerprint)> {
        self.0
            .as_ref()
            .map(|node| (node.length, node.digest.fingerprint()))
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> List<T> {
        List(self.0.clone())
    }
}

impl<T> PartialEq for List<T> {
    fn eq(&self, other: &List<T>) -> bool {
        self.identity() == other.identity()
    }
}

impl<T> Eq for List<T> {}

impl<T> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Value;

    #[test]
    fn it_agrees_with_a_vector_and_stays_balanced() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut list, mut model) = (List::EMPTY, Vec::new());
        for round in 0..1_500 {
            let at = [0, model.len(), random.usize(..=model.len())][round % 3];
            let (gone, new) = (
                random.usize(..3),
                vec![Value::Int(random.i64(-9..99)); random.usize(..4)],
            );
            let (before, after) = list.split(at);
            list = before.join(&List::of(&new)).join(&after.split(gone).1);
            model.splice(at..model.len().min(at + gone), new);
            assert!(list.iter().eq(&model) && list == List::of(&model));
            assert_eq!(list.get(at), model.get(at));
            assert_eq!(
                list.text_bytes(),
                Value::List(list.clone()).to_string().len()
            );
            assert!(f64::from(list.height()) <= 1.5 * (model.len() as f64 + 2.0).log2() + 1.0);
        }
        assert!(model.len() > 500 && list != list.split(1).1.join(&list.split(1).0));
    }
}
