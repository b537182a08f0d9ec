//! The lines `init p.x = e` and `init p.x in …`, and the first memories that they make.

use std::fmt;

use super::datum::Value;
use super::fault::Fault;
use super::formula::Formula;
use super::memory::Memory;
use super::name::Name;
use super::process::Process;
use crate::base::Span;

/// One cell of an `init` line, or one `--set`.
#[derive(Clone, Debug)]
pub struct Initial {
    pub process: Process,
    pub cell: Name,
    pub value: FirstValue,
    pub place: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FirstValue {
    /// `= e`
    Is(Formula),
    /// `in e`: an input, with any element of a list.
    In(Formula),
    /// `in a..b`: an input, with any of these integers.
    Between(Formula, Formula),
}

impl Initial {
    pub fn is_input(&self) -> bool {
        !matches!(self.value, FirstValue::Is(_))
    }

    pub fn is_for(&self, process: Process, cell: Name) -> bool {
        self.process == process && self.cell == cell
    }

    pub fn formulas(&self) -> Vec<&Formula> {
        match &self.value {
            FirstValue::Is(only) | FirstValue::In(only) => vec![only],
            FirstValue::Between(first, last) => vec![first, last],
        }
    }
}

impl fmt::Display for Initial {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{} {}", self.process, self.cell, self.value)
    }
}

impl fmt::Display for FirstValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            FirstValue::Is(value) => write!(f, "= {}", value.expr),
            FirstValue::In(list) => write!(f, "in {}", list.expr),
            FirstValue::Between(first, last) => write!(f, "in {}..{}", first.expr, last.expr),
        }
    }
}

/// A value that is given to a cell from outside the program: by `--set`, as an input, or as a guess.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub process: Process,
    pub cell: Name,
    pub value: Value,
}

/// Writes `p.x=1`, which is what `--set` takes.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}={}", self.process, self.cell, self.value)
    }
}

/// All that is needed to compute the first memories of a choreography, or of a network.
#[derive(Debug)]
pub struct Init {
    /// The cells that have a first value, in the order in which those are computed.
    pub cells: Vec<Initial>,
    /// An empty memory for each process.
    pub blanks: Vec<Memory>,
}

impl Init {
    /// The first memory of each process. A setting overrides any `init` of its cell, and every input needs a setting.
    pub(super) fn memories(&self, settings: &[Setting]) -> Result<Vec<Memory>, Fault> {
        let mut given = self.blanks.clone();
        for setting in settings {
            given[setting.process.index()].update(setting.cell, setting.value.clone());
        }
        let mut memories = given.clone();
        for initial in &self.cells {
            let at = initial.process.index();
            initial.store(&mut memories[at], &given[at])?;
        }
        Ok(memories)
    }

    /// The memory in which an input's list is evaluated: the settings of its process, and its earlier `init` cells.
    pub(super) fn memory_before(
        &self,
        input: &Initial,
        settings: &[Setting],
    ) -> Result<Memory, Fault> {
        let mut given = self.blanks[input.process.index()].clone();
        for setting in settings {
            if setting.process == input.process {
                given.update(setting.cell, setting.value.clone());
            }
        }
        let mut memory = given.clone();
        for initial in &self.cells {
            if initial.is_for(input.process, input.cell) {
                break;
            }
            if initial.process == input.process {
                initial.store(&mut memory, &given)?;
            }
        }
        Ok(memory)
    }
}

impl Initial {
    /// Computes this cell's first value, unless it is an input or `given` already has the cell.
    fn store(&self, memory: &mut Memory, given: &Memory) -> Result<(), Fault> {
        if let FirstValue::Is(formula) = &self.value
            && given.get(self.cell).is_none()
        {
            memory.update(self.cell, formula.evaluate(memory)?);
        }
        Ok(())
    }
}
