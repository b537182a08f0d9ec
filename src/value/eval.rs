//! Evaluating an expression in a memory: the paper's `e ↓ v`.
//!
//! A cell with no value evaluates to a symbolic value, and so does whatever is computed from one. With `y = 2` and no
//! `x`, the expression `x + y * 3` gives `x + 6`. A call of a function stays as it is, such as `f(x)`, if its body
//! would have to branch on a symbolic value.

use super::datum::Value;
use super::expr::{Binary, Expr, Shape};
use super::fault::FaultKind;
use super::function::Function;
use super::list::List;
use super::memory::Memory;
use super::name::Name;
use super::operator::{Evaluation, binary, element, symbolic, unary, within_limit};
use super::risk::is_risky;
use crate::base::{deep, limit};

/// A value, and whether computing it might have been a fault.
#[derive(Debug)]
pub struct Computed {
    pub value: Value,
    /// A symbolic part that would fault for some values of its unknowns, as `10 / y` does when `y` is 0.
    pub risk: Option<Expr>,
}

#[inline]
pub fn evaluate(expr: &Expr, memory: &Memory) -> Result<Computed, FaultKind> {
    let mut evaluator = Evaluator {
        memory,
        operations: 0,
        depth: 0,
        is_stuck: false,
        risk: None,
    };
    let value = evaluator.evaluate(expr, None);
    if let Some(functions) = memory.functions() {
        functions
            .operations
            .update(|sum| sum.wrapping_add(evaluator.operations));
    }
    Ok(Computed {
        value: value?,
        risk: evaluator.risk,
    })
}

/// A call that is being evaluated.
struct Call<'a> {
    name: Name,
    function: &'a Function,
    arguments: &'a [Value],
}

struct Evaluator<'a> {
    memory: &'a Memory,
    operations: usize,
    depth: usize,
    /// Set when a function's body has to branch on a symbolic value. An error then unwinds to `apply`, which sees this
    /// flag, drops the error and leaves the call unevaluated.
    is_stuck: bool,
    risk: Option<Expr>,
}

impl Evaluator<'_> {
    fn evaluate(&mut self, expr: &Expr, call: Option<&Call>) -> Evaluation {
        self.operations += 1;
        let value = self.reduce(expr, call)?;
        // The risk is noted as each part is computed, because the result may not show it: `len([10 / y,])` is just 1.
        if let Value::Symbolic(result) = &value
            && !matches!(expr.shape(), Shape::Variable(_))
            && is_risky(result.shape(), self.memory.functions())
        {
            self.note_risk(result);
        }
        Ok(value)
    }

    /// Several risks are gathered in a list expression. Once that is long, further ones are dropped.
    #[cold]
    fn note_risk(&mut self, risk: &Expr) {
        self.risk = Some(match self.risk.take() {
            None => risk.clone(),
            Some(earlier) if earlier == *risk || earlier.text_bytes() > 1_000 => earlier,
            Some(earlier) => Expr::new(Shape::List(Box::new([earlier, risk.clone()]))),
        });
    }

    #[inline]
    fn reduce(&mut self, expr: &Expr, call: Option<&Call>) -> Evaluation {
        match expr.shape() {
            Shape::Int(number) => Ok(Value::Int(*number)),
            Shape::Bool(truth) => Ok(Value::Bool(*truth)),
            Shape::Unit => Ok(Value::Unit),
            Shape::Text(_) | Shape::Variable(_)
                if expr.text_bytes() > limit::VALUE_BYTES
                    && self.variable(expr, call).is_none() =>
            {
                Err(FaultKind::TooLong)
            }
            Shape::Text(text) => Ok(Value::Text(text.clone())),
            &Shape::Variable(name) if call.is_none() => Ok(self.memory.read(name)),
            // A function cannot read cells. A name in its body that is not a parameter stays symbolic, and belongs to
            // no process.
            Shape::Variable(_) | Shape::Unknown(_) | Shape::Forgotten => Ok(self
                .variable(expr, call)
                .unwrap_or_else(|| Value::Symbolic(expr.clone()))),
            Shape::List(items) => within_limit(Value::List(List::of(&self.all(items, call)?))),
            Shape::Index(whole, index) => {
                element(&self.operand(whole, call)?, &self.operand(index, call)?)
            }
            Shape::Apply(name, operands) => {
                let arguments = self.all(operands, call)?;
                self.apply(*name, &arguments, call)
            }
            Shape::Unary(operator, inner) => unary(*operator, self.operand(inner, call)?),
            Shape::Binary(operator, left, right) => match (operator, self.operand(left, call)?) {
                (Binary::And, known @ Value::Bool(false))
                | (Binary::Or, known @ Value::Bool(true)) => Ok(known),
                (Binary::And | Binary::Or, Value::Symbolic(_)) if call.is_some() => self.stuck(),
                (_, left) => {
                    if let Value::Text(text) = &left {
                        self.operations += text.len() / 16;
                    }
                    binary(*operator, left, self.operand(right, call)?)
                }
            },
            Shape::If(parts) => match self.operand(&parts[0], call)? {
                Value::Bool(truth) => self.operand(&parts[if truth { 1 } else { 2 }], call),
                Value::Symbolic(_) if call.is_some() => self.stuck(),
                // Neither branch is evaluated, since the one that is not taken might fault. Their cells are filled in.
                Value::Symbolic(guard) => {
                    let known = |name| Some(self.memory.read(name).to_expr());
                    symbolic(Shape::If(Box::new([
                        guard,
                        parts[1].substitute(&known),
                        parts[2].substitute(&known),
                    ])))
                }
                other => Err(FaultKind::Guard(other.sort())),
            },
        }
    }

    /// Evaluates a part of an expression. A shallow part cannot overflow the stack, so it skips the check for that.
    #[inline]
    fn operand(&mut self, expr: &Expr, call: Option<&Call>) -> Evaluation {
        if expr.depth() < 16 {
            self.evaluate(expr, call)
        } else {
            deep(|| self.evaluate(expr, call))
        }
    }

    fn all(&mut self, exprs: &[Expr], call: Option<&Call>) -> Result<Vec<Value>, FaultKind> {
        exprs.iter().map(|expr| self.operand(expr, call)).collect()
    }

    /// The value of a variable, if it has one: a parameter inside a call, and otherwise a cell.
    #[inline]
    fn variable(&self, expr: &Expr, call: Option<&Call>) -> Option<Value> {
        let &Shape::Variable(name) = expr.shape() else {
            return None;
        };
        let Some(call) = call else {
            return self.memory.get(name).cloned();
        };
        let at = call
            .function
            .parameters
            .iter()
            .position(|parameter| *parameter == name)?;
        Some(call.arguments[at].clone())
    }

    /// Gives up on the innermost call. See `is_stuck`.
    fn stuck(&mut self) -> Evaluation {
        self.is_stuck = true;
        Err(FaultKind::Guard("symbolic"))
    }

    fn apply(&mut self, name: Name, arguments: &[Value], outer: Option<&Call>) -> Evaluation {
        let unevaluated = || {
            symbolic(Shape::Apply(
                name,
                arguments.iter().map(Value::to_expr).collect(),
            ))
        };
        if let Some(outer) = outer.filter(|_| self.operations > limit::OPERATIONS) {
            return Err(FaultKind::Endless(outer.name));
        }
        let Some(functions) = self.memory.functions() else {
            return unevaluated();
        };
        let Some(function) = functions.defined.get(&name) else {
            let Some(standard) = functions.standard.get(&name) else {
                return unevaluated();
            };
            self.operations += standard.cost(arguments);
            return standard.apply(arguments);
        };
        if function.parameters.len() != arguments.len() {
            return Err(FaultKind::Arity(name, arguments.len()));
        }
        if self.depth == limit::CALL_DEPTH {
            return Err(FaultKind::TooDeep(name));
        }
        self.depth += 1;
        let result = deep(|| {
            self.evaluate(
                &function.body,
                Some(&Call {
                    name,
                    function,
                    arguments,
                }),
            )
        });
        self.depth -= 1;
        if std::mem::take(&mut self.is_stuck) {
            unevaluated()
        } else {
            result
        }
    }
}
