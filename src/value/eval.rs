//! Values, and the paper's `e ↓ v`.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::expr::Quoted;
use super::{Binary, Branch, Expr, Memory, Shape, Unary};
use crate::base::{Span, deep, limit};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Text(Rc<str>),
    /// An expression that stands for itself.
    Symbolic(Expr),
}

impl Value {
    /// The expression that is this value's source text.
    pub fn to_expr(&self) -> Expr {
        match self {
            Value::Int(number) => Expr::new(Shape::Int(*number)),
            Value::Bool(truth) => Expr::new(Shape::Bool(*truth)),
            Value::Text(text) => Expr::new(Shape::Text(text.clone())),
            Value::Symbolic(expr) => expr.clone(),
        }
    }

    fn sort(&self) -> &'static str {
        match self {
            Value::Int(_) => "a number",
            Value::Bool(_) => "a boolean",
            Value::Text(_) => "a string",
            Value::Symbolic(_) => "a symbolic value",
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Int(number) => number.fmt(f),
            Value::Bool(truth) => truth.fmt(f),
            Value::Text(text) => Quoted(text).fmt(f),
            Value::Symbolic(expr) => expr.fmt(f),
        }
    }
}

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
    #[error("the assertion {0} is false")]
    Assertion(Expr),
}

/// Why an action cannot be evaluated, and the expression in question.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Rc<FaultKind>,
    pub place: Span,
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
    pub fn claim(&self, memory: &Memory) -> Result<Expr, Fault> {
        match self.guard(memory)? {
            Guard::Known(Branch::Then) => Ok(self.expr.clone()),
            Guard::Known(Branch::Else) => Err(self.fault(FaultKind::Assertion(self.expr.clone()))),
            Guard::Open(value) => Ok(value),
        }
    }

    #[cold]
    fn fault(&self, kind: FaultKind) -> Fault {
        Fault {
            kind: Rc::new(kind),
            place: self.place,
        }
    }
}

type Evaluation = Result<Value, FaultKind>;

fn evaluate(expr: &Expr, memory: &Memory) -> Evaluation {
    let operand = |inner| {
        if expr.depth() < 16 {
            evaluate(inner, memory)
        } else {
            deep(|| evaluate(inner, memory))
        }
    };
    match expr.shape() {
        Shape::Int(number) => Ok(Value::Int(*number)),
        Shape::Bool(truth) => Ok(Value::Bool(*truth)),
        Shape::Text(text) => within_limit(expr).map(|()| Value::Text(text.clone())),
        Shape::Variable(name) => match memory.get(*name) {
            Some(value) => Ok(value.clone()),
            None => within_limit(expr).map(|()| Value::Symbolic(expr.clone())),
        },
        Shape::Apply(function, operands) => {
            let values = operands.iter().map(|inner| Ok(operand(inner)?.to_expr()));
            symbolic(Shape::Apply(
                *function,
                values.collect::<Result<_, FaultKind>>()?,
            ))
        }
        Shape::Unary(operator, inner) => unary(*operator, operand(inner)?),
        Shape::Binary(operator, left, right) => match (operator, operand(left)?) {
            (Binary::And, known @ Value::Bool(false)) | (Binary::Or, known @ Value::Bool(true)) => {
                Ok(known)
            }
            (_, left) => binary(*operator, left, operand(right)?),
        },
    }
}

fn within_limit(expr: &Expr) -> Result<(), FaultKind> {
    if expr.text_bytes() > limit::VALUE_BYTES {
        Err(FaultKind::TooLong)
    } else {
        Ok(())
    }
}

fn symbolic(shape: Shape) -> Evaluation {
    let expr = Expr::new(shape);
    within_limit(&expr).map(|()| Value::Symbolic(expr))
}

fn unary(operator: Unary, operand: Value) -> Evaluation {
    match (operator, &operand) {
        (Unary::Not, Value::Bool(truth)) => Ok(Value::Bool(!truth)),
        (Unary::Negate, Value::Int(number)) => {
            number.checked_neg().map(Value::Int).ok_or_else(|| {
                FaultKind::Overflow(Expr::new(Shape::Unary(operator, operand.to_expr())))
            })
        }
        (_, Value::Symbolic(expr)) => symbolic(Shape::Unary(operator, expr.clone())),
        _ => Err(FaultKind::Operand(operator.symbol(), operand.sort())),
    }
}

/// A known left side of `&&` or `||` has already failed to settle the result.
fn binary(operator: Binary, left: Value, right: Value) -> Evaluation {
    use Binary::*;
    let written = || Shape::Binary(operator, left.to_expr(), right.to_expr());
    let mismatch = || FaultKind::Operands(operator.symbol(), left.sort(), right.sort());
    let number = |result: Option<i64>| {
        result
            .map(Value::Int)
            .ok_or_else(|| FaultKind::Overflow(Expr::new(written())))
    };
    match (operator, &left, &right) {
        (And | Or, Value::Bool(_), Value::Bool(_) | Value::Symbolic(_)) => Ok(right.clone()),
        (_, Value::Symbolic(_), _) | (_, _, Value::Symbolic(_)) => symbolic(written()),
        (Add, Value::Int(a), Value::Int(b)) => number(a.checked_add(*b)),
        (Subtract, Value::Int(a), Value::Int(b)) => number(a.checked_sub(*b)),
        (Multiply, Value::Int(a), Value::Int(b)) => number(a.checked_mul(*b)),
        (Divide | Remainder, Value::Int(_), Value::Int(0)) => {
            Err(FaultKind::DivisionByZero(Expr::new(written())))
        }
        (Divide, Value::Int(a), Value::Int(b)) => number(a.checked_div(*b)),
        (Remainder, Value::Int(a), Value::Int(b)) => Ok(Value::Int(a.wrapping_rem(*b))),
        (Add, Value::Text(a), Value::Text(b)) => {
            let joined = Value::Text([&**a, &**b].concat().into());
            within_limit(&joined.to_expr()).map(|()| joined)
        }
        (Equal | NotEqual, Value::Bool(a), Value::Bool(b)) => {
            compare(operator, a.cmp(b)).ok_or_else(mismatch)
        }
        (_, Value::Int(a), Value::Int(b)) => compare(operator, a.cmp(b)).ok_or_else(mismatch),
        (_, Value::Text(a), Value::Text(b)) => compare(operator, a.cmp(b)).ok_or_else(mismatch),
        _ => Err(mismatch()),
    }
}

fn compare(operator: Binary, order: Ordering) -> Option<Value> {
    Some(Value::Bool(match operator {
        Binary::Equal => order.is_eq(),
        Binary::NotEqual => order.is_ne(),
        Binary::Less => order.is_lt(),
        Binary::LessOrEqual => order.is_le(),
        Binary::Greater => order.is_gt(),
        Binary::GreaterOrEqual => order.is_ge(),
        _ => return None,
    }))
}
