//! Names and numbers the processes that a run starts.
//!
//! A child is named after its parent: the first `start w` of `p` makes `p/w`, and the second `p/w#2`. So a choreography
//! and a network arrive at the same name on their own, under any schedule. The nursery gives each name a number when it
//! is first seen. All the states of a run share one nursery, so a process has the same number in each of them.

use std::cell::{Cell, RefCell};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Name, Process};
use crate::base::limit;

#[derive(Debug)]
pub struct Nursery {
    /// The position of a name is its number. The fixed processes come first.
    names: RefCell<IndexSet<Name, FxBuildHasher>>,
    has_refused: Cell<bool>,
}

impl Nursery {
    /// A nursery in which these processes have their numbers already.
    pub fn new(processes: &[Process]) -> Nursery {
        Nursery {
            names: RefCell::new(processes.iter().map(|r| r.name()).collect()),
            has_refused: Cell::new(false),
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

    /// The process of this name, which gets a number if it has none. It is `None` past the limit on processes.
    pub fn number(&self, name: Name) -> Option<Process> {
        let mut names = self.names.borrow_mut();
        if names.len() >= limit::PROCESSES && !names.contains(&name) {
            self.has_refused.set(true);
            return None;
        }
        Some(Process::new(names.insert_full(name).0, name))
    }

    /// The process of this name, if it has a number.
    pub fn find(&self, name: Name) -> Option<Process> {
        let index = self.names.borrow().get_index_of(&name)?;
        Some(Process::new(index, name))
    }

    pub fn process(&self, index: usize) -> Process {
        Process::new(index, self.names.borrow()[index])
    }

    /// Whether a start has met the limit on processes.
    pub fn has_refused(&self) -> bool {
        self.has_refused.get()
    }
}

/// Splits the name of a process into that of its fixed ancestor and the names that follow each `start` since. For
/// `p/w#2/v` that is `p`, then `w` and `v`. Returns `None` if `Nursery::child` could not have made the name.
pub fn lineage(name: Name) -> Option<(Name, Vec<Name>)> {
    let mut parts = name.as_str().split('/');
    let ancestor = Name::new(parts.next()?);
    let mut starts = Vec::new();
    for part in parts {
        let (stem, ordinal) = part.split_once('#').unwrap_or((part, "2"));
        if ordinal.starts_with(['0', '+']) || ordinal.parse::<u32>().ok()? < 2 {
            return None;
        }
        starts.push(Name::new(stem));
    }
    Some((ancestor, starts))
}
