//! The functions of `use std;`.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::datum::Value;
use super::expr::{Binary, Expr, Shape};
use super::fault::FaultKind;
use super::list::List;
use super::name::Name;
use super::operator::{Evaluation, binary, position, symbolic, within_limit};
use crate::base::limit;
use crate::base::rope::Replacement;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Len,
    Head,
    Tail,
    Reverse,
    Sort,
    Sum,
    Take,
    Drop,
    Put,
    Contains,
    Min,
    Max,
    Abs,
    Range,
    Text,
}

use Standard::*;

impl Standard {
    pub const ALL: [Standard; 15] = [
        Len, Head, Tail, Reverse, Sort, Sum, Take, Drop, Put, Contains, Min, Max, Abs, Range, Text,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Len => "len",
            Head => "head",
            Tail => "tail",
            Reverse => "reverse",
            Sort => "sort",
            Sum => "sum",
            Take => "take",
            Drop => "drop",
            Put => "put",
            Contains => "contains",
            Min => "min",
            Max => "max",
            Abs => "abs",
            Range => "range",
            Text => "text",
        }
    }

    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Len | Head | Tail | Reverse | Sort | Sum | Abs | Text => 1..=1,
            Min | Max => 1..=2,
            Take | Drop | Contains | Range => 2..=2,
            Put => 3..=3,
        }
    }

    /// How much a call counts towards the limit on operations. It is roughly in proportion to the time that it takes.
    pub(super) fn cost(self, arguments: &[Value]) -> usize {
        match (self, arguments) {
            (Len | Head | Tail | Take | Drop | Put, [Value::List(_), ..]) => 4,
            (Range, &[Value::Int(from), Value::Int(to)]) => {
                to.saturating_sub(from).clamp(1, limit::VALUE_BYTES as i64) as usize
            }
            (_, [Value::List(items), ..]) => items.len(),
            (_, [Value::Text(text), ..]) => text.len() / 16,
            _ => 1,
        }
    }

    pub(super) fn apply(self, arguments: &[Value]) -> Evaluation {
        if !self.arity().contains(&arguments.len()) {
            return Err(FaultKind::Arity(Name::new(self.name()), arguments.len()));
        }
        let is_open = |value: &Value| matches!(value, Value::Symbolic(_));
        // Some functions need only the shape of a list, so `len([x, y])` is 2. Others need its elements too.
        let stays_symbolic = match (self, arguments) {
            (Len | Head | Tail | Reverse | Take | Drop, _) => arguments.iter().any(is_open),
            (Put, _) => arguments[..2].iter().any(is_open),
            (Contains, [Value::List(items), wanted])
                if !wanted.has_symbol() && items.iter().any(|item| item == wanted) =>
            {
                false
            }
            (Sort | Sum | Contains | Min | Max | Abs | Range | Text, _) => {
                arguments.iter().any(Value::has_symbol)
            }
        };
        if stays_symbolic {
            return symbolic(self.call(arguments));
        }
        let value = match (self, arguments) {
            (Text, [text @ Value::Text(_)]) => text.clone(),
            (Text, [other]) => Value::Text(other.to_string().into()),
            (Min | Max, [a, b]) => self.extreme([a, b].into_iter())?,
            (_, [Value::List(items), others @ ..]) => self.on_list(items, others)?,
            (_, [Value::Text(text), others @ ..]) => self.on_text(text, others)?,
            (Abs, &[Value::Int(number)]) => Value::Int(
                number
                    .checked_abs()
                    .ok_or_else(|| FaultKind::Overflow(Expr::new(self.call(arguments))))?,
            ),
            (Range, &[Value::Int(from), Value::Int(to)]) => {
                let numbers: Vec<_> = (from..to)
                    .take(limit::VALUE_BYTES)
                    .map(Value::Int)
                    .collect();
                Value::List(List::of(&numbers))
            }
            _ => return Err(self.mismatch(arguments[0].sort(), &arguments[1..])),
        };
        within_limit(value)
    }

    fn on_list(self, items: &List, others: &[Value]) -> Evaluation {
        let all = || items.iter().cloned().collect::<Vec<_>>();
        Ok(match (self, others) {
            (Len, _) => Value::Int(items.len() as i64),
            (Head, _) => items.get(0).ok_or(FaultKind::Empty("head"))?.clone(),
            (Tail, _) if items.is_empty() => return Err(FaultKind::Empty("tail")),
            (Tail, _) => Value::List(items.split(1).1),
            (Take, &[Value::Int(count)]) => Value::List(items.split(count.max(0) as usize).0),
            (Drop, &[Value::Int(count)]) => Value::List(items.split(count.max(0) as usize).1),
            (Put, [Value::Int(index), item]) => {
                let at = position(*index, items.len())?;
                Value::List(items.replace(at, Replacement::One(item.clone())))
            }
            (Contains, [wanted]) => Value::Bool(items.iter().any(|item| item == wanted)),
            (Min | Max, _) => self.extreme(items.iter())?,
            (Sum, _) => all()
                .into_iter()
                .try_fold(Value::Int(0), |sum, item| binary(Binary::Add, sum, item))?,
            (Reverse, _) => {
                let mut all = all();
                all.reverse();
                Value::List(List::of(&all))
            }
            (Sort, _) => {
                let mut all = all();
                for pair in all.windows(2) {
                    self.order(&pair[0], &pair[1])?;
                }
                all.sort_by(|a, b| self.order(a, b).unwrap_or(Ordering::Equal));
                Value::List(List::of(&all))
            }
            (Take | Drop | Put | Contains | Abs | Range | Text, _) => {
                return Err(self.mismatch("a list", others));
            }
        })
    }

    /// Applies the function to a string, which is treated as a list of characters.
    fn on_text(self, text: &str, others: &[Value]) -> Evaluation {
        let cut = |count: i64| {
            let end = text.char_indices().nth(count.max(0) as usize);
            text.split_at(end.map_or(text.len(), |(at, _)| at))
        };
        let result: String = match (self, others) {
            (Len, _) => return Ok(Value::Int(text.chars().count() as i64)),
            (Contains, [Value::Text(part)]) => return Ok(Value::Bool(text.contains(&**part))),
            (Head | Tail | Min | Max, _) if text.is_empty() => {
                return Err(FaultKind::Empty(self.name()));
            }
            (Head, _) => cut(1).0.into(),
            (Tail, _) => cut(1).1.into(),
            (Take, &[Value::Int(count)]) => cut(count).0.into(),
            (Drop, &[Value::Int(count)]) => cut(count).1.into(),
            (Put, [Value::Int(index), Value::Text(new)]) => {
                position(*index, text.chars().count())?;
                [cut(*index).0, new, cut(index + 1).1].concat()
            }
            (Min, _) => text.chars().min().into_iter().collect(),
            (Max, _) => text.chars().max().into_iter().collect(),
            (Reverse, _) => text.chars().rev().collect(),
            (Sort, _) => {
                let mut all: Vec<_> = text.chars().collect();
                all.sort_unstable();
                all.into_iter().collect()
            }
            (Sum | Take | Drop | Put | Contains | Abs | Range | Text, _) => {
                return Err(self.mismatch("a string", others));
            }
        };
        Ok(Value::Text(result.into()))
    }

    /// The least of the values for `min`, and the greatest for `max`.
    fn extreme<'a>(self, mut values: impl Iterator<Item = &'a Value>) -> Evaluation {
        let better = if self == Min {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        let mut best = values.next().ok_or(FaultKind::Empty(self.name()))?;
        for value in values {
            if self.order(value, best)? == better {
                best = value;
            }
        }
        Ok(best.clone())
    }

    fn order(self, a: &Value, b: &Value) -> Result<Ordering, FaultKind> {
        match (a, b) {
            (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Ok(a.cmp(b)),
            _ => Err(FaultKind::Operands(self.name(), a.sort(), b.sort())),
        }
    }

    fn call(self, arguments: &[Value]) -> Shape {
        Shape::Apply(
            Name::new(self.name()),
            arguments.iter().map(Value::to_expr).collect(),
        )
    }

    /// The fault for arguments of the wrong type. Of the later arguments, it blames one that is not a number if it can.
    fn mismatch(self, first: &'static str, others: &[Value]) -> FaultKind {
        match others
            .iter()
            .find(|other| !matches!(other, Value::Int(_)))
            .or(others.first())
        {
            Some(other) => FaultKind::Operands(self.name(), first, other.sort()),
            None => FaultKind::Operand(self.name(), first),
        }
    }
}
