//! An expression in a program, read as a value, a guard or a claim.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use indexmap::IndexSet;

use super::datum::Value;
use super::eval::{Computed, evaluate};
use super::expr::{Binary, Expr, Shape, Unary};
use super::fault::{Fault, FaultKind};
use super::memory::Memory;
use super::name::Name;
use crate::base::{Span, deep, list};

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

/// The result of an `assert` that did not fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    Holds,
    /// The claim's value is symbolic, so it may be true or false.
    Undecided,
}

/// An expression with its place in the source. Equality ignores the place.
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

/// The value of a conditional's guard. A guard is "open" if its value is symbolic, and then either branch may be taken.
#[derive(Debug)]
pub enum Guard {
    Known(Branch),
    Open(Expr),
}

/// The result of evaluating a claim that is not false.
#[derive(Debug)]
pub struct Checked {
    pub claim: Claim,
    /// The claim as written if it holds, and otherwise its symbolic value.
    pub expr: Expr,
    /// See `Computed::risk`.
    pub risk: Option<Expr>,
}

impl Formula {
    #[inline]
    pub fn compute(&self, memory: &Memory) -> Result<Computed, Fault> {
        evaluate(&self.expr, memory).map_err(|kind| self.fault(kind))
    }

    #[inline]
    pub fn evaluate(&self, memory: &Memory) -> Result<Value, Fault> {
        Ok(self.compute(memory)?.value)
    }

    /// Evaluates it as a guard. The second result is `Computed::risk`.
    pub fn guard(&self, memory: &Memory) -> Result<(Guard, Option<Expr>), Fault> {
        let Computed { value, risk } = self.compute(memory)?;
        let guard = match value {
            Value::Bool(true) => Guard::Known(Branch::Then),
            Value::Bool(false) => Guard::Known(Branch::Else),
            Value::Symbolic(expr) => Guard::Open(expr),
            other => return Err(self.fault(FaultKind::Guard(other.sort()))),
        };
        Ok((guard, risk))
    }

    /// Evaluates it as a claim. A claim that is false is a fault.
    pub fn claim(&self, memory: &Memory) -> Result<Checked, Fault> {
        let (guard, risk) = self.guard(memory)?;
        let (claim, expr) = match guard {
            Guard::Known(Branch::Else) => {
                return Err(
                    self.fault(FaultKind::Assertion(self.expr.clone(), self.values(memory)))
                );
            }
            Guard::Open(value) if !is_always(&value, true) => (Claim::Undecided, value),
            Guard::Open(_) | Guard::Known(Branch::Then) => (Claim::Holds, self.expr.clone()),
        };
        Ok(Checked { claim, expr, risk })
    }

    /// The values of its variables, to end a message with: `, where x = 1 and y = 2`. It is empty if none has a value.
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
            if let Value::Symbolic(expr) = value
                && let Shape::Unknown(unknown) = expr.shape()
                && unknown.to_string() == name.as_str()
            {
                // In the memory of a `Joint`, `p.x` may hold just the unknown `p.x`. Saying `p.x = p.x` would not help.
                continue;
            }
            let mut text = value.to_expr().with_owners().to_string();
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

/// Whether a symbolic value certainly has this truth. The only fact that it uses is that a value equals itself, so it
/// sees that `x == x || y` is true, but not that `x < x + 1` is.
fn is_always(expr: &Expr, truth: bool) -> bool {
    let always = |operand| deep(|| is_always(operand, truth));
    match (expr.shape(), truth) {
        (Shape::Bool(own), _) => *own == truth,
        (Shape::Unary(Unary::Not, operand), _) => deep(|| is_always(operand, !truth)),
        (Shape::Binary(Binary::Equal, left, right), true)
        | (Shape::Binary(Binary::NotEqual, left, right), false) => {
            left == right && !left.has_forgotten_part()
        }
        (Shape::Binary(Binary::And, left, right), true)
        | (Shape::Binary(Binary::Or, left, right), false) => always(left) && always(right),
        (Shape::Binary(Binary::And | Binary::Or, left, right), _) => always(left) || always(right),
        _ => false,
    }
}

/// An expression over the memories of several processes. Its variables are named `p.x`.
#[derive(Clone, Debug, PartialEq)]
pub struct Joint {
    pub formula: Formula,
    /// Each variable, with its process and its cell.
    pub cells: Vec<(Name, Name, Name)>,
}

impl Joint {
    /// Builds a memory in which to evaluate it, by copying each `p.x` from `p`'s memory. `blank` supplies the
    /// functions.
    pub fn memory<'a>(&self, blank: Memory, of: impl Fn(Name) -> Option<&'a Memory>) -> Memory {
        let mut memory = blank;
        for &(variable, process, cell) in &self.cells {
            if let Some(own) = of(process) {
                memory.update(variable, own.read(cell));
            }
        }
        memory
    }
}
