//! The names of started processes.
//!
//! A child is named after its parent, so each side works its name out alone and in any schedule. The nursery only
//! gives each name a number, the same in all the states of a program.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Name, Process};
use crate::base::limit;

#[derive(Debug)]
pub struct Nursery {
    /// First the processes that the program starts with.
    names: RefCell<IndexSet<Name, FxBuildHasher>>,
    fixed: usize,
    /// The names that its starts give.
    given: FxHashSet<Name>,
    has_refused: Cell<bool>,
}

impl Nursery {
    pub fn new(fixed: &[Process], given: impl Iterator<Item = Name>) -> Nursery {
        Nursery {
            names: RefCell::new(fixed.iter().map(|r| r.name()).collect()),
            fixed: fixed.len(),
            given: given.collect(),
            has_refused: Cell::new(false),
        }
    }

    /// `p/w`, then `p/w#2`. `None` past the limit on processes.
    pub fn child(&self, parent: Process, name: Name, earlier: u32) -> Option<Process> {
        self.number(Name::new(&match earlier {
            0 => format!("{parent}/{name}"),
            _ => format!("{parent}/{name}#{}", earlier + 1),
        }))
    }

    fn number(&self, name: Name) -> Option<Process> {
        let mut names = self.names.borrow_mut();
        if names.len() >= limit::PROCESSES && !names.contains(&name) {
            self.has_refused.set(true);
            return None;
        }
        Some(Process::new(names.insert_full(name).0, name))
    }

    /// The process of this name, if a run could start one.
    pub fn named(&self, name: Name) -> Option<Process> {
        if let Some(index) = self.names.borrow().get_index_of(&name) {
            return Some(Process::new(index, name));
        }
        let (ancestor, descent) = name.as_str().split_once('/')?;
        let is_given = |part: &str| {
            let (stem, ordinal) = part.split_once('#').unwrap_or((part, "2"));
            let is_ordinal =
                !ordinal.starts_with(['0', '+']) && ordinal.parse().is_ok_and(|n: u32| n > 1);
            is_ordinal && self.given.contains(&Name::new(stem))
        };
        let first = self.names.borrow().get_index_of(&Name::new(ancestor))?;
        (first < self.fixed && descent.split('/').all(is_given)).then(|| self.number(name))?
    }

    pub fn process(&self, index: usize) -> Process {
        Process::new(index, self.names.borrow()[index])
    }

    pub fn numbered(&self) -> usize {
        self.names.borrow().len()
    }

    /// Whether a start has met the limit on processes.
    pub fn has_refused(&self) -> bool {
        self.has_refused.get()
    }

    /// Frees the numbers from this one on. No state that is still in use may have come to them.
    pub fn forget_from(&self, index: usize) {
        self.names.borrow_mut().truncate(index);
        self.has_refused.set(false);
    }
}
