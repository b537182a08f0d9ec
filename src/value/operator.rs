//! What each operator does to values.

use std::cmp::Ordering;

use super::datum::Value;
use super::expr::{Binary, Expr, Shape, Unary};
use super::fault::FaultKind;
use crate::base::limit;

pub type Evaluation = Result<Value, FaultKind>;

pub fn within_limit(value: Value) -> Evaluation {
    if value.text_bytes() > limit::VALUE_BYTES {
        Err(FaultKind::TooLong)
    } else {
        Ok(value)
    }
}

pub fn symbolic(shape: Shape) -> Evaluation {
    within_limit(Value::Symbolic(Expr::new(shape)))
}

pub fn unary(operator: Unary, operand: Value) -> Evaluation {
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

/// Applies an operator to two values. The evaluator has already dealt with `false && e` and `true || e`, so if the left
/// side of `&&` or `||` is a boolean here, the result is the right side.
pub fn binary(operator: Binary, left: Value, right: Value) -> Evaluation {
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
            within_limit(Value::Text([&**a, &**b].concat().into()))
        }
        (Add, Value::List(a), Value::List(b)) => within_limit(Value::List(a.join(b))),
        (Equal | NotEqual, Value::List(a), Value::List(b)) if a.has_symbol() || b.has_symbol() => {
            symbolic(written())
        }
        (Equal | NotEqual, Value::List(_), Value::List(_))
        | (Equal | NotEqual, Value::Unit, Value::Unit) => {
            Ok(Value::Bool((left == right) == (operator == Equal)))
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

/// Evaluates `whole[index]`.
pub fn element(whole: &Value, index: &Value) -> Evaluation {
    match (whole, index) {
        (Value::Symbolic(_), _) | (_, Value::Symbolic(_)) => {
            symbolic(Shape::Index(whole.to_expr(), index.to_expr()))
        }
        (Value::List(items), &Value::Int(index)) => {
            let item = items.get(position(index, items.len())?);
            item.cloned().ok_or(FaultKind::Index(index, items.len()))
        }
        (Value::Text(text), &Value::Int(index)) => {
            let at = position(index, text.chars().count())?;
            Ok(Value::Text(
                text.chars().skip(at).take(1).collect::<String>().into(),
            ))
        }
        _ => Err(FaultKind::Operands("[ ]", whole.sort(), index.sort())),
    }
}

/// Checks that an index is within a length.
pub fn position(index: i64, length: usize) -> Result<usize, FaultKind> {
    usize::try_from(index)
        .ok()
        .filter(|&at| at < length)
        .ok_or(FaultKind::Index(index, length))
}
