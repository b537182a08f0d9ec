//! List values. A list is a rope, so taking a part of one or joining two takes logarithmic time, and so does finding
//! the digest and the printed length of the result.

use super::datum::Value;
use crate::base::rope::{Item, Rope};

pub type List = Rope<Value>;

/// What a list records about its elements.
#[derive(Default)]
pub struct Elements {
    /// The length of their text, without commas and brackets.
    text_bytes: usize,
    has_symbol: bool,
}

impl Item for Value {
    type Summary = Elements;

    fn add_to(&self, elements: &mut Elements) {
        elements.text_bytes = elements.text_bytes.saturating_add(self.text_bytes());
        elements.has_symbol |= self.has_symbol();
    }

    fn combine(left: &Elements, right: &Elements) -> Elements {
        Elements {
            text_bytes: left.text_bytes.saturating_add(right.text_bytes),
            has_symbol: left.has_symbol || right.has_symbol,
        }
    }
}

impl List {
    pub fn of(elements: &[Value]) -> List {
        List::from(elements)
    }

    /// Whether there is a symbolic value in it, or in a list inside it.
    pub fn has_symbol(&self) -> bool {
        self.summary().has_symbol
    }

    /// The length of its text.
    pub fn text_bytes(&self) -> usize {
        let punctuation = match self.len() {
            0 => "[]".len(),
            1 => "[,]".len(),
            length => "[]".len() + (length - 1) * ", ".len(),
        };
        self.summary().text_bytes.saturating_add(punctuation)
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        self.len() == other.len() && self.fingerprint() == other.fingerprint()
    }
}

impl Eq for List {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_vector_and_stays_balanced() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut list = List::default();
        let mut model = Vec::new();
        for round in 0..1_500 {
            let at = [0, model.len(), random.usize(..=model.len())][round % 3];
            let gone = random.usize(..3);
            let new = vec![Value::Int(random.i64(-9..99)); random.usize(..4)];
            let (before, after) = list.split(at);
            list = before.join(&List::of(&new)).join(&after.split(gone).1);
            model.splice(at..model.len().min(at + gone), new);
            assert!(list.iter().eq(&model) && list == List::of(&model));
            assert_eq!(list.get(at), model.get(at));
            assert_eq!(
                list.text_bytes(),
                Value::List(list.clone()).to_string().len()
            );
            list.assert_balanced();
        }
        assert!(model.len() > 500 && list != list.split(1).1.join(&list.split(1).0));
    }

    #[test]
    fn a_deeply_nested_list_is_compared_and_dropped() {
        let nested = || (0..20_000).fold(Value::Unit, |inner, _| Value::List(List::of(&[inner])));
        assert!(nested() == nested());
    }
}
