//! The functions that a file defines or asks for.

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::expr::Expr;
use super::name::Name;
use super::standard::Standard;
use crate::base::Span;

/// `fun f(a, b) = e;`
#[derive(Clone, Debug)]
pub struct Function {
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub place: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Functions {
    pub defined: IndexMap<Name, Function, FxBuildHasher>,
    /// Empty without `use std;`.
    pub standard: IndexMap<Name, Standard, FxBuildHasher>,
    /// How many operations all evaluations have taken so far. Guessing reads this to charge its budget.
    pub operations: Cell<usize>,
}

impl Functions {
    pub fn use_standard(&mut self) {
        self.standard
            .extend(Standard::ALL.map(|function| (Name::new(function.name()), function)));
    }

    /// How many arguments a function takes. `None` if its calls stay symbolic.
    pub fn arity(&self, name: Name) -> Option<std::ops::RangeInclusive<usize>> {
        match self.defined.get(&name) {
            Some(function) => Some(function.parameters.len()..=function.parameters.len()),
            None => Some(self.standard.get(&name)?.arity()),
        }
    }
}
