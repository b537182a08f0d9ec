//! How procedures are referred to.

use std::fmt;
use std::rc::Rc;

use super::name::Name;
use super::process_name::ProcessName;

/// One procedure of a file, specialised to one list of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcedureId(pub u32);

impl ProcedureId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A procedure as it is written: `X` or `X(p, q)`.
#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub processes: Rc<[ProcessName]>,
}

impl Signature {
    /// The same with more parameters at the end.
    pub fn taking(&self, names: &[ProcessName]) -> Signature {
        Signature {
            name: self.name,
            processes: [&self.processes, names].concat().into(),
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let processes: Vec<_> = self
            .processes
            .iter()
            .map(|process| process.name().as_str())
            .collect();
        match processes.is_empty() {
            true => write!(f, "{}", self.name),
            false => write!(f, "{}({})", self.name, processes.join(", ")),
        }
    }
}
