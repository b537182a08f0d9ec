//! The memory of one process: the paper's `σ(p)` and `upd`.

use std::hash::{Hash, Hasher};

use rpds::RedBlackTreeMap;

use super::{Formula, Name, Process, Value};
use crate::base::{Fingerprint, Span};

#[derive(Clone, Debug, Default)]
pub struct Memory {
    cells: RedBlackTreeMap<Name, Value>,
    fingerprint: Fingerprint,
}

impl Memory {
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

/// `p.x = e`
#[derive(Clone)]
pub struct Initial {
    pub process: Process,
    pub cell: Name,
    pub value: Formula,
    pub place: Span,
}
