//! Values.

use std::fmt;
use std::rc::Rc;

use super::expr::{Expr, Quoted, Shape};
use super::list::{Item, List};
use crate::base::deep;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(i64),
    Bool(bool),
    Text(Rc<str>),
    /// `()`, which a message with no content carries.
    Unit,
    List(List<Value>),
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
            Value::Unit => Expr::new(Shape::Unit),
            Value::List(items) => Expr::new(Shape::List(deep(|| {
                items.iter().map(Value::to_expr).collect()
            }))),
            Value::Symbolic(expr) => expr.clone(),
        }
    }

    /// Whether it is symbolic, or is a list with a symbolic element.
    pub fn has_symbol(&self) -> bool {
        self.is_symbolic()
    }

    /// The same with `Forgotten` for each symbolic value that is nested too deep, if it has one. A list keeps its
    /// length and its other elements.
    pub fn forgetting(&self, deepest: usize) -> Option<Value> {
        match self {
            Value::Symbolic(expr) => {
                let is_forgotten = matches!(expr.shape(), Shape::Forgotten);
                let has_grown = expr.depth() > deepest || expr.has_forgotten_part();
                (has_grown && !is_forgotten).then(|| Value::Symbolic(Expr::new(Shape::Forgotten)))
            }
            Value::List(items) if items.is_symbolic() => {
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

impl Item for Value {
    fn text_bytes(&self) -> usize {
        match self {
            Value::List(items) => items.text_bytes(),
            Value::Int(number) => {
                number.unsigned_abs().max(1).ilog10() as usize + 1 + usize::from(*number < 0)
            }
            Value::Bool(_) | Value::Text(_) | Value::Unit | Value::Symbolic(_) => {
                self.to_expr().text_bytes()
            }
        }
    }

    fn is_symbolic(&self) -> bool {
        match self {
            Value::Symbolic(_) => true,
            Value::List(items) => items.is_symbolic(),
            Value::Int(_) | Value::Bool(_) | Value::Text(_) | Value::Unit => false,
        }
    }
}
