//! The steps that involve one process and its memory, and nothing else. The paper has none.
//!
//! Both calculi hold this same type, so projection hands a local step to its process unchanged.

use super::{Formula, Name};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Local {
    /// `x := e`
    Assign(Name, Formula),
    /// `assert e`
    Assert(Formula),
}

impl Local {
    /// The expression that it evaluates.
    pub fn formula(&self) -> &Formula {
        match self {
            Local::Assign(_, formula) | Local::Assert(formula) => formula,
        }
    }

    /// The cell that it writes.
    pub fn cell(&self) -> Option<Name> {
        match self {
            Local::Assign(cell, _) => Some(*cell),
            Local::Assert(_) => None,
        }
    }
}
