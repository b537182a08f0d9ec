//! The values that cells hold and messages carry.

use std::fmt;
use std::rc::Rc;

use super::expr::{Expr, Quoted, Shape};
use super::list::List;
use crate::base::deep;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Text(Rc<str>),
    /// `()`, which a message with no content carries.
    Unit,
    List(List),
    /// An expression that could not be evaluated further, such as `x + 1` where `x` has no value.
    Symbolic(Expr),
}

impl Value {
    /// The expression that is this value's source text.
    pub fn to_expr(&self) -> Expr {
        match self {
            Value::Int(number) => Expr::new(Shape::Int(*number)),
            Value::Bool(truth) => Expr::new(Shape::Bool(*truth)),
            Value::Text(text) => Expr::new(Shape::Text(text.clone())),
            Value::Unit => Expr::new(Shape::Unit),
            Value::List(items) => Expr::new(Shape::List(deep(|| {
                items.iter().map(Value::to_expr).collect()
            }))),
            Value::Symbolic(expr) => expr.clone(),
        }
    }

    /// Whether it is symbolic, or is a list with a symbolic element.
    pub fn has_symbol(&self) -> bool {
        match self {
            Value::Symbolic(_) => true,
            Value::List(items) => items.has_symbol(),
            Value::Int(_) | Value::Bool(_) | Value::Text(_) | Value::Unit => false,
        }
    }

    /// The length of its text, which is what the limit on the size of values counts.
    pub(super) fn text_bytes(&self) -> usize {
        match self {
            Value::Int(number) => {
                let digits = number.unsigned_abs().max(1).ilog10() as usize + 1;
                digits + usize::from(*number < 0)
            }
            Value::Bool(true) => "true".len(),
            Value::Bool(false) => "false".len(),
            Value::Unit => "()".len(),
            Value::Text(text) => Quoted(text).to_string().len(),
            Value::List(items) => items.text_bytes(),
            Value::Symbolic(expr) => expr.text_bytes(),
        }
    }

    /// Replaces each symbolic value that nests deeper than `deepest`, or was computed from a forgotten one, by
    /// `Shape::Forgotten`. A list keeps its length and its other elements. Returns `None` if nothing changes.
    pub fn forgetting(&self, deepest: usize) -> Option<Value> {
        match self {
            Value::Symbolic(expr) => {
                let is_forgotten = matches!(expr.shape(), Shape::Forgotten);
                let has_grown = expr.depth() > deepest || expr.has_forgotten_part();
                (has_grown && !is_forgotten).then(|| Value::Symbolic(Expr::new(Shape::Forgotten)))
            }
            Value::List(items) if items.has_symbol() => {
                let mut kept = Vec::new();
                let mut has_changed = false;
                for item in items.iter() {
                    let forgotten = deep(|| item.forgetting(deepest));
                    has_changed |= forgotten.is_some();
                    kept.push(forgotten.unwrap_or_else(|| item.clone()));
                }
                has_changed.then(|| Value::List(List::of(&kept)))
            }
            Value::Int(_) | Value::Bool(_) | Value::Text(_) | Value::Unit | Value::List(_) => None,
        }
    }

    /// Its type, in the words of an error message.
    pub(super) fn sort(&self) -> &'static str {
        match self {
            Value::Int(_) => "a number",
            Value::Bool(_) => "a boolean",
            Value::Text(_) => "a string",
            Value::Unit => "`()`",
            Value::List(_) => "a list",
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
            Value::Unit | Value::List(_) | Value::Symbolic(_) => self.to_expr().fmt(f),
        }
    }
}
