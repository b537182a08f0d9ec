//! The memory of one process: the paper's `σ(p)` and `upd`.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::datum::Value;
use super::function::Functions;
use super::name::Name;
use crate::base::Fingerprint;

#[derive(Clone, Debug, Default)]
pub struct Memory {
    cells: RedBlackTreeMap<Name, Value>,
    fingerprint: Fingerprint,
    /// The same for every memory of one side, so they take no part in equality.
    functions: Option<Rc<Functions>>,
}

impl Memory {
    /// An empty one, whose process can call these.
    pub fn with(functions: Functions) -> Memory {
        let functions = (!functions.is_empty()).then(|| Rc::new(functions));
        Memory {
            functions,
            ..Memory::default()
        }
    }

    pub fn functions(&self) -> Option<&Functions> {
        self.functions.as_deref()
    }

    #[inline]
    pub fn get(&self, cell: Name) -> Option<&Value> {
        self.cells.get(&cell)
    }

    pub fn update(&mut self, cell: Name, value: Value) {
        match self.cells.get(&cell) {
            Some(old) if *old == value => return,
            Some(old) => self.fingerprint.toggle(Fingerprint::of((cell, old))),
            None => {}
        }
        self.fingerprint.toggle(Fingerprint::of((cell, &value)));
        self.cells.insert_mut(cell, value);
    }

    /// The cells in alphabetical order.
    pub fn cells(&self) -> Vec<(Name, &Value)> {
        let mut cells: Vec<_> = self
            .cells
            .iter()
            .map(|(cell, value)| (*cell, value))
            .collect();
        cells.sort_by_cached_key(|(cell, _)| cell.as_str());
        cells
    }
}

impl PartialEq for Memory {
    fn eq(&self, other: &Memory) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Eq for Memory {}

impl Hash for Memory {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}
