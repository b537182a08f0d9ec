//! Names and numbers the processes that a program starts.
//!
//! A child is named after its parent: the first `start w` of `p` makes `p/w`, and the second `p/w#2`. So a choreography
//! and a network arrive at the same name on their own, under any schedule. The nursery gives each name a number when it
//! is first seen, and all the states of a program share those numbers.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Name, Process};
use crate::base::limit;

#[derive(Debug)]
pub struct Nursery {
    numbering: RefCell<Numbering>,
    /// How many processes the program has from the beginning.
    fixed: usize,
    /// The names that follow `start` in the program's text.
    given: FxHashSet<Name>,
}

#[derive(Debug)]
struct Numbering {
    /// The position of a name is its number. The fixed processes come first.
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

    /// The child that `parent` starts as `name`, after `earlier` others of that name. It is `None` past the limit on
    /// processes.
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

    /// Forgets all but the first `processes` numbers. Each search calls this first, so that its numbering does not
    /// depend on earlier searches.
    pub fn keep_first(&self, processes: usize) {
        let mut numbering = self.numbering.borrow_mut();
        numbering.names.truncate(processes);
        numbering.has_refused = false;
    }
}
