//! Remembers a file's constants, families and loops after they have been written out.
//!
//! The loaded program has none of them. They are kept for `--set`, and so that a repair can say `w[i]`, as the user
//! does, instead of `w1`.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Diagnostic, Refusal, Severity, SourceFile, normalise, words};
use crate::base::{Span, list};
use crate::value::{Expr, Name, Value};

#[derive(Default)]
pub struct Expansion {
    pub declared: Declarations,
    /// The variable of each loop, by the loop's place.
    pub loops: FxHashMap<Span, Name>,
    /// The members that a repair may have to name, in the order in which they were read, each with its place.
    pub mentions: Vec<(Name, Span)>,
    /// Each copy of a conditional, by the place of its guard. One outside all loops has one copy.
    pub conditionals: FxHashMap<Span, Vec<ConditionalCopy>>,
}

/// The `const` and `family` lines.
#[derive(Clone, Default)]
pub struct Declarations {
    pub constants: IndexMap<Name, Constant>,
    pub families: IndexMap<Name, Family>,
    /// The family and the index of each member.
    pub members: FxHashMap<Name, (Name, i64)>,
}

/// A constant, or a loop's variable in one round.
#[derive(Clone)]
pub struct Constant {
    pub value: Value,
    /// The value, as it is put into expressions.
    pub expr: Expr,
    pub place: Span,
}

#[derive(Clone)]
pub struct Family {
    pub indices: RangeInclusive<i64>,
    /// The place of the range, such as `1..n`.
    pub range: Span,
    pub place: Span,
}

pub struct ConditionalCopy {
    pub decider: (Name, Span),
    /// The range of `Expansion::mentions` that lies in its branches.
    pub mentions: Range<usize>,
}

/// One round of a loop, inside the rounds of the loops around it.
pub struct Round {
    pub variable: Name,
    pub constant: Constant,
    pub outer: Option<Rc<Round>>,
}

/// The name of a member as a process, such as `w3` for `w[3]`.
pub fn member_name(family: Name, index: i64) -> Name {
    Name::new(&format!("{family}{index}"))
}

impl Constant {
    pub fn new(value: Value, place: Span) -> Constant {
        let expr = value.to_expr();
        Constant { value, expr, place }
    }
}

impl Declarations {
    /// A process as the file names it: `w[3]` for w3.
    pub fn written(&self, process: Name) -> String {
        match self.members.get(&process) {
            Some((family, index)) => format!("{family}[{index}]"),
            None => process.to_string(),
        }
    }
}

impl Expansion {
    /// Whether the text at `text` would mean the same at `other`. It would not if it uses the variable of a loop that
    /// `other` is outside of.
    pub fn reads_alike(&self, file: &SourceFile, text: Span, other: Span) -> bool {
        let is_used = |variable| words(file.text(text)).any(|word| normalise(word) == variable);
        let mut loops = self.loops_around(text);
        loops.all(|(own, variable)| own.contains(other) || !is_used(variable))
    }

    /// The loops that a place is inside, each with its variable.
    pub fn loops_around(&self, place: Span) -> impl Iterator<Item = (Span, Name)> {
        let around = self
            .loops
            .iter()
            .filter(move |(own, _)| own.contains(place));
        around.map(|(own, variable)| (*own, *variable))
    }
}

impl Round {
    /// This round, and then the rounds of the loops around it.
    pub fn outwards(&self) -> impl Iterator<Item = &Round> {
        std::iter::successors(Some(self), |round| round.outer.as_deref())
    }

    /// Adds the values of the loops' variables to an error, unless a round inside this one has added them.
    pub fn blame(&self, refusal: Refusal) -> Refusal {
        if matches!(refusal, Refusal::InRound(_)) {
            return refusal;
        }
        let mut diagnostic = Diagnostic::from(refusal);
        // A limit is met by all the rounds together.
        if diagnostic.severity != Severity::Limit {
            let mut values = Vec::new();
            for round in self.outwards() {
                values.push(format!("{} = {}", round.variable, round.constant.value));
            }
            diagnostic.title += &format!(", where {}", list(values.into_iter().rev(), "and"));
        }
        Refusal::InRound(Box::new(diagnostic))
    }
}
