//! How a program refers to a process.
//!
//! Terms and behaviours hold names, and steps, queues and memories belong to processes. In `p start w; w.1 -> q`, the
//! names `p` and `q` are known, and `w` is bound. Taking the start substitutes the child, which makes `w` known too.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Name, Process};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ProcessName {
    Known(Process),
    /// Stands for no process in particular, and never occurs in a run. It is a parameter of a definition that is only
    /// displayed, or a register of the full merge.
    Placeholder(Name),
    /// A variable, which a start, a receive or a call will fill in.
    Bound(Bound),
}

/// Two bound names are equal if their numbers are, however they are spelt.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// A de Bruijn index in a term, and a de Bruijn level in a behaviour.
    number: u16,
    spelling: Name,
}

impl ProcessName {
    /// A name that is equal to no process, register or bound name.
    pub const NOBODY: ProcessName = ProcessName::Placeholder(Name::DEFAULT_CELL);

    pub fn bound(number: usize, spelling: Name) -> ProcessName {
        let number = number as u16;
        ProcessName::Bound(Bound { number, spelling })
    }

    /// The number of a bound name.
    #[inline]
    pub fn binding(self) -> Option<usize> {
        match self {
            ProcessName::Bound(bound) => Some(bound.number.into()),
            ProcessName::Known(_) | ProcessName::Placeholder(_) => None,
        }
    }

    pub fn is_bound(self) -> bool {
        self.binding().is_some()
    }

    #[inline]
    pub fn known(self) -> Option<Process> {
        match self {
            ProcessName::Known(process) => Some(process),
            ProcessName::Placeholder(_) | ProcessName::Bound(_) => None,
        }
    }

    /// The process, for a name that is outside all binders, or whose binder has been opened.
    ///
    /// Every name in a process's next action is such a name. A program is refused if a process uses a name before it
    /// has been given it, and giving it a name substitutes the process.
    #[inline]
    #[track_caller]
    pub fn resolved(self) -> Process {
        self.known().expect("the name's binder has been opened")
    }

    /// How it is spelt.
    pub fn name(self) -> Name {
        match self {
            ProcessName::Known(process) => process.name(),
            ProcessName::Placeholder(spelling) => spelling,
            ProcessName::Bound(bound) => bound.spelling,
        }
    }
}

impl From<Process> for ProcessName {
    #[inline]
    fn from(process: Process) -> ProcessName {
        ProcessName::Known(process)
    }
}

impl PartialEq<Process> for ProcessName {
    #[inline]
    fn eq(&self, process: &Process) -> bool {
        self.known() == Some(*process)
    }
}

impl fmt::Display for ProcessName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name().fmt(f)
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Bound) -> bool {
        self.number == other.number
    }
}

impl Eq for Bound {}

impl Ord for Bound {
    fn cmp(&self, other: &Bound) -> Ordering {
        self.number.cmp(&other.number)
    }
}

impl PartialOrd for Bound {
    fn partial_cmp(&self, other: &Bound) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Bound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}
