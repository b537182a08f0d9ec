//! Interned names of processes, variables, labels and procedures.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

static NAMES: LazyLock<RwLock<IndexSet<&'static str, FxBuildHasher>>> =
    LazyLock::new(|| RwLock::new(["*"].into_iter().collect()));

/// An index into one table of strings for the whole process. `Ord` is the order in which names were first seen, so
/// anything that is shown should be sorted by `as_str` instead.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

impl Name {
    /// `*`, the one cell that the paper gives each process.
    pub const DEFAULT_CELL: Name = Name(0);

    pub fn new(text: &str) -> Name {
        let mut names = NAMES.write().unwrap_or_else(PoisonError::into_inner);
        let index = match names.get_index_of(text) {
            Some(index) => index,
            None => names.insert_full(String::leak(text.to_owned())).0,
        };
        Name(index as u32)
    }

    pub fn as_str(self) -> &'static str {
        NAMES.read().unwrap_or_else(PoisonError::into_inner)[self.0 as usize]
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
