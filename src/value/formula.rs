//! An expression in a program, read as a value, a guard or a claim.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexSet;

use super::datum::Value;
use super::eval::evaluate;
use super::expr::Expr;
use super::fault::{Fault, FaultKind};
use super::memory::Memory;
use super::name::Name;
use super::process::Process;
use crate::base::{Span, list};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Branch {
    Then,
    Else,
}

impl Branch {
    pub const BOTH: [Branch; 2] = [Branch::Then, Branch::Else];

    pub fn keyword(self) -> &'static str {
        match self {
            Branch::Then => "then",
            Branch::Else => "else",
        }
    }
}

/// A claim that passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Holds,
    /// Its value is symbolic.
    Undecided,
}

/// An expression where it was written. The place takes no part in equality.
#[derive(Clone, Debug)]
pub struct Formula {
    pub expr: Expr,
    pub place: Span,
}

impl PartialEq for Formula {
    fn eq(&self, other: &Formula) -> bool {
        self.expr == other.expr
    }
}

impl Eq for Formula {}

impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.expr.hash(state);
    }
}

/// What a conditional's expression says.
pub enum Guard {
    Known(Branch),
    Open(Expr),
}

impl Formula {
    #[inline]
    pub fn evaluate(&self, memory: &Memory) -> Result<Value, Fault> {
        evaluate(&self.expr, memory).map_err(|kind| self.fault(kind))
    }

    pub fn guard(&self, memory: &Memory) -> Result<Guard, Fault> {
        match self.evaluate(memory)? {
            Value::Bool(true) => Ok(Guard::Known(Branch::Then)),
            Value::Bool(false) => Ok(Guard::Known(Branch::Else)),
            Value::Symbolic(expr) => Ok(Guard::Open(expr)),
            other => Err(self.fault(FaultKind::Guard(other.sort()))),
        }
    }

    /// An assertion that passes: as written if it is true, else its symbolic value.
    pub fn claim(&self, memory: &Memory) -> Result<(Claim, Expr), Fault> {
        match self.guard(memory)? {
            Guard::Known(Branch::Then) => Ok((Claim::Holds, self.expr.clone())),
            Guard::Known(Branch::Else) => {
                Err(self.fault(FaultKind::Assertion(self.expr.clone(), self.values(memory))))
            }
            Guard::Open(value) => Ok((Claim::Undecided, value)),
        }
    }

    /// `, where x = 1 and y = 2`, or nothing.
    pub fn values(&self, memory: &Memory) -> String {
        const LONGEST: usize = 60;
        let mut variables = IndexSet::new();
        self.expr.each_variable(&mut |name| {
            variables.insert(name);
        });
        let mut values = Vec::new();
        for (name, value) in variables
            .into_iter()
            .filter_map(|name| Some((name, memory.get(name)?)))
        {
            let mut text = value.to_string();
            if let Some((end, _)) = text.char_indices().nth(LONGEST) {
                text.replace_range(end.., "...");
            }
            values.push(format!("{name} = {text}"));
        }
        if values.is_empty() {
            return String::new();
        }
        format!(", where {}", list(values.into_iter(), "and"))
    }

    #[cold]
    fn fault(&self, kind: FaultKind) -> Fault {
        Fault {
            kind: Rc::new(kind),
            place: self.place,
        }
    }
}

/// `p.x = e`
#[derive(Clone)]
pub struct Initial {
    pub process: Process,
    pub cell: Name,
    pub value: Formula,
    pub place: Span,
}

/// An expression over the memories of several processes. Its variables are named `p.x`.
#[derive(Clone, PartialEq)]
pub struct Joint {
    pub formula: Formula,
    /// Each variable, with its process and its cell.
    pub cells: Vec<(Name, Name, Name)>,
}

impl Joint {
    /// One memory with all its variables, and with the functions of `blank`.
    pub fn memory<'a>(&self, blank: Memory, of: impl Fn(Name) -> Option<&'a Memory>) -> Memory {
        let mut memory = blank;
        for &(variable, process, cell) in &self.cells {
            if let Some(value) = of(process).and_then(|memory| memory.get(cell)) {
                memory.update(variable, value.clone());
            }
        }
        memory
    }
}
