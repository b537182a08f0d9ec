//! The names of started processes.
//!
//! A child is named after its parent, so each side works its name out alone and in any schedule. The nursery only
//! gives each name a number, the same in all the states of a program.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Name, Process};
use crate::base::limit;

#[derive(Debug)]
pub struct Nursery {
    numbering: RefCell<Numbering>,
    fixed: usize,
    /// The names that its starts give.
    given: FxHashSet<Name>,
}

#[derive(Debug)]
struct Numbering {
    /// First the processes that the program starts with.
    names: IndexSet<Name, FxBuildHasher>,
    has_refused: bool,
}

impl Nursery {
    pub fn new(fixed: &[Process], given: impl Iterator<Item = Name>) -> Nursery {
        Nursery {
            numbering: RefCell::new(Numbering {
                names: fixed.iter().map(|r| r.name()).collect(),
                has_refused: false,
            }),
            fixed: fixed.len(),
            given: given.collect(),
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
        let Numbering { names, has_refused } = &mut *self.numbering.borrow_mut();
        if names.len() >= limit::PROCESSES && !names.contains(&name) {
            *has_refused = true;
            return None;
        }
        Some(Process::new(names.insert_full(name).0, name))
    }

    /// The process of this name, if a run could start one.
    pub fn named(&self, name: Name) -> Option<Process> {
        if let Some(index) = self.numbering.borrow().names.get_index_of(&name) {
            return Some(Process::new(index, name));
        }
        let (ancestor, descent) = name.as_str().split_once('/')?;
        let is_given = |part: &str| {
            let (stem, ordinal) = part.split_once('#').unwrap_or((part, "2"));
            let is_ordinal =
                !ordinal.starts_with(['0', '+']) && ordinal.parse().is_ok_and(|n: u32| n > 1);
            is_ordinal && self.given.contains(&Name::new(stem))
        };
        let first = self
            .numbering
            .borrow()
            .names
            .get_index_of(&Name::new(ancestor))?;
        (first < self.fixed && descent.split('/').all(is_given)).then(|| self.number(name))?
    }

    pub fn process(&self, index: usize) -> Process {
        Process::new(index, self.numbering.borrow().names[index])
    }

    /// Whether a start has met the limit on processes.
    pub fn has_refused(&self) -> bool {
        self.numbering.borrow().has_refused
    }

    /// Frees the numbers from this one on. Each search starts so, and then numbers alike whatever was searched before.
    pub fn keep_first(&self, processes: usize) {
        let mut numbering = self.numbering.borrow_mut();
        numbering.names.truncate(processes);
        numbering.has_refused = false;
    }
}
