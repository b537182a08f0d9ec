//! Why an expression has no value.

use std::rc::Rc;

use super::expr::Expr;
use super::name::Name;
use crate::base::{Span, limit};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FaultKind {
    #[error("{0} overflows 64 bits")]
    Overflow(Expr),
    #[error("{0} divides by zero")]
    DivisionByZero(Expr),
    #[error("`{0}` does not apply to {1}")]
    Operand(&'static str, &'static str),
    #[error("`{0}` does not apply to {1} and {2}")]
    Operands(&'static str, &'static str, &'static str),
    #[error("the guard is {0}, not true or false")]
    Guard(&'static str),
    #[error("the value is longer than the limit of {} KiB", limit::VALUE_BYTES >> 10)]
    TooLong,
    /// The string gives the values of its variables, as in `, where x = 1`.
    #[error("the assertion {0} is false{1}")]
    Assertion(Expr, String),
    #[error("there is no element {0} among {1}")]
    Index(i64, usize),
    #[error("`{0}` needs at least one element")]
    Empty(&'static str),
    #[error("`{0}` does not take {1} arguments")]
    Arity(Name, usize),
    #[error("`{0}` has not returned within the limit of {limit} operations", limit = limit::OPERATIONS)]
    Endless(Name),
    #[error("`{0}` is nested deeper than the limit of {limit} calls", limit = limit::CALL_DEPTH)]
    TooDeep(Name),
    #[error(
        "this would start more processes than the limit of {}",
        limit::PROCESSES
    )]
    TooManyProcesses,
    #[error("the name at the other end is its own")]
    ToItself,
}

impl FaultKind {
    /// Whether this is one of chordbg's own limits, and so not an error in the program.
    pub fn is_a_limit(&self) -> bool {
        matches!(
            self,
            FaultKind::TooLong
                | FaultKind::Endless(_)
                | FaultKind::TooDeep(_)
                | FaultKind::TooManyProcesses
        )
    }

    /// Whether a search could have caused this itself, by guessing a value of the wrong type or size for an unknown.
    pub fn may_be_a_wrong_guess(&self) -> bool {
        matches!(
            self,
            FaultKind::Overflow(_)
                | FaultKind::Operand(..)
                | FaultKind::Operands(..)
                | FaultKind::Guard(_)
        )
    }
}

/// Why an action cannot be taken, and where its expression is in the source.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Rc<FaultKind>,
    pub place: Span,
}

impl Fault {
    pub fn at(place: Span, kind: FaultKind) -> Fault {
        Fault {
            kind: Rc::new(kind),
            place,
        }
    }
}
