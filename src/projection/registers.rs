//! Names in the subset construction, which keeps them as a register automaton does.
//!
//! A process that starts a child or receives a name puts it in a register. Each place where the process may be says
//! which register holds which process of the choreography. After `p?@a` in
//! `if p.g then { p.@a -> q; a.1 -> q } else { p.@b -> q; b.1 -> q }`, the register `a` holds a at one place and b at
//! the other. So q's next action is `a?` at both.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::value::{Name, ProcessName};

/// A register is a placeholder, and nothing else in a flow graph is one.
pub fn is_register(name: ProcessName) -> bool {
    matches!(name, ProcessName::Placeholder(_))
}

/// The first of the registers `w`, `w'`, `w'2` and so on that is not taken. Reusing them keeps the places finite.
pub fn free_register(wanted: Name, is_taken: impl Fn(Name) -> bool) -> ProcessName {
    let mut word = wanted;
    let mut tries = 0;
    while is_taken(word) {
        tries += 1;
        word = match tries {
            1 => Name::new(&format!("{wanted}'")),
            _ => Name::new(&format!("{wanted}'{tries}")),
        };
    }
    ProcessName::Placeholder(word)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Entry {
    /// How many names were in scope before this one. The entry is dropped at a point that has no more than that.
    pub level: usize,
    /// The process, as the current procedure of the choreography names it.
    pub process: ProcessName,
    /// Its register, or the fixed process that it is known to be.
    pub held_in: ProcessName,
}

/// The register that holds each name at one place. The latest entry is last.
pub type Table = Rc<[Entry]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TableId(u32);

impl TableId {
    pub const EMPTY: TableId = TableId(0);
}

/// Interns tables. Equal tables have one number, so places are cheap to copy and to compare.
pub struct Tables(IndexSet<Table, FxBuildHasher>);

impl Tables {
    pub fn new() -> Tables {
        Tables(IndexSet::from_iter([Table::default()]))
    }

    pub fn number(&mut self, entries: &[Entry]) -> TableId {
        let known = self.0.get_index_of(entries);
        TableId(known.unwrap_or_else(|| self.0.insert_full(entries.into()).0) as u32)
    }

    pub fn get(&self, id: TableId) -> &Table {
        &self.0[id.0 as usize]
    }

    /// The register that holds a process. A process with no entry stands for itself.
    pub fn look_up(&self, id: TableId, process: ProcessName) -> ProcessName {
        let latest = self.get(id).iter().rfind(|entry| entry.process == process);
        latest.map_or(process, |entry| entry.held_in)
    }

    pub fn with(&mut self, id: TableId, entry: Entry) -> TableId {
        let mut entries = self.get(id).to_vec();
        entries.push(entry);
        self.number(&entries)
    }

    /// Drops the names whose scope has ended, at a point where this many are in scope.
    pub fn cut(&mut self, id: TableId, in_scope: usize) -> TableId {
        let table = self.get(id);
        let kept = table.partition_point(|entry| entry.level < in_scope);
        if kept == table.len() {
            return id;
        }
        let table = table.clone();
        self.number(&table[..kept])
    }
}
