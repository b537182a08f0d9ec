//! Finds the symbolic values that are "risky": those that would fault for some values of their unknowns.
//!
//! `10 / y` is risky because `y` may be 0, and `xs[i]` because the element may be missing. Wrong types and overflow do
//! not count, or every operator would be risky.

use rustc_hash::FxHashSet;

use super::expr::{Binary, Expr, Shape};
use super::function::Functions;
use super::standard::Standard;

/// Whether the outermost operation of a symbolic value may fault. The evaluator has already checked its operands.
#[inline]
pub fn is_risky(shape: &Shape, functions: Option<&Functions>) -> bool {
    match shape {
        Shape::Binary(..) | Shape::Index(..) => faults_by_itself(shape, functions),
        // The branches of an `if` and the body of a function were never evaluated, so they are searched in full.
        Shape::If(parts) => can_reach_a_fault(vec![parts[1].shape(), parts[2].shape()], functions),
        Shape::Apply(name, _) => {
            match functions.and_then(|functions| functions.defined.get(name)) {
                Some(function) => can_reach_a_fault(vec![function.body.shape()], functions),
                None => faults_by_itself(shape, functions),
            }
        }
        Shape::Int(_)
        | Shape::Bool(_)
        | Shape::Text(_)
        | Shape::Unit
        | Shape::Variable(_)
        | Shape::Unknown(_)
        | Shape::Forgotten
        | Shape::List(_)
        | Shape::Unary(..) => false,
    }
}

impl Expr {
    /// Whether any part of a symbolic value may fault.
    pub fn is_risky(&self, functions: Option<&Functions>) -> bool {
        can_reach_a_fault(vec![self.shape()], functions)
    }
}

fn can_reach_a_fault<'a>(mut pending: Vec<&'a Shape>, functions: Option<&'a Functions>) -> bool {
    let mut called = FxHashSet::default();
    while let Some(shape) = pending.pop() {
        if faults_by_itself(shape, functions) {
            return true;
        }
        pending.extend(shape.operands().map(Expr::shape));
        if let Shape::Apply(name, _) = shape
            && let Some(function) = functions.and_then(|functions| functions.defined.get(name))
            && called.insert(*name)
        {
            pending.push(function.body.shape());
        }
    }
    false
}

fn faults_by_itself(shape: &Shape, functions: Option<&Functions>) -> bool {
    match shape {
        Shape::Binary(Binary::Divide | Binary::Remainder, _, divisor) => {
            !matches!(divisor.shape(), Shape::Int(number) if *number != 0)
        }
        Shape::Index(..) => true,
        Shape::Apply(name, arguments) => {
            let visible = functions.filter(|functions| !functions.defined.contains_key(name));
            let standard = visible.and_then(|functions| functions.standard.get(name));
            match (standard, &arguments[..]) {
                (Some(Standard::Put), _) => true,
                (Some(Standard::Head | Standard::Tail | Standard::Min | Standard::Max), [list]) => {
                    !matches!(list.shape(), Shape::List(items) if !items.is_empty())
                }
                _ => false,
            }
        }
        _ => false,
    }
}
