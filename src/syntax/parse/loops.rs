//! Writes out loops. The body is read again for each round, with the loop's variable as a constant.
//!
//! This is loop unrolling. For example, `for i in 1..2 { m -> w[i] }` becomes `{ { m -> w1 }; { m -> w2 } }`. The
//! copies are counted before they are made, so a file that would grow past the limit is refused before it fills the
//! memory.

use std::rc::Rc;

use super::grammar::{Pair, Pairs, Rule, name, next, take};
use super::reader::Reader;
use super::token::words;
use crate::base::{Span, limit};
use crate::syntax::ast::{Form, Statement};
use crate::syntax::expansion::{Constant, Round};
use crate::syntax::{Diagnostic, Refusal};
use crate::value::{Name, Value};

/// How many instructions, names, values and operators a part of the file has.
pub fn size(pair: &Pair) -> usize {
    pair.clone().into_inner().flatten().len()
}

impl Reader<'_> {
    /// Writes out a loop. Each round becomes a group of its own, so that a `start` is in scope for its round only.
    pub fn for_loop(&mut self, mut parts: Pairs, place: Span) -> Result<Form, Refusal> {
        let word = next(&mut parts);
        self.expect_new(&word)?;
        self.expansion.loops.insert(place, name(&word));
        let mut values = self.values(&word, &mut parts)?;
        if let Some(filter) = take(&mut parts, Rule::filter) {
            values = self.passing(values, &word, filter)?;
        }
        let Some(body) = parts.next() else {
            return Ok(Form::Group(Vec::new()));
        };
        // The first round does not count as growth, since the file already holds the body once.
        let copies = values.len().saturating_sub(1);
        self.grow(copies.saturating_mul(size(&body)), place)?;
        let mut rounds = Vec::with_capacity(values.len());
        for value in values {
            let round = self.round_of(&word, value);
            let block = self.in_round(&round, |reader| reader.optional_term(Some(body.clone())))?;
            rounds.push(Statement {
                form: Form::Group(block),
                place: self.tight_place(&body),
                round: Some(round),
            });
        }
        Ok(Form::Group(rounds))
    }

    /// The values that a loop goes through, from a range `a..b` or from a list.
    fn values(&mut self, variable: &Pair, parts: &mut Pairs) -> Result<Vec<Value>, Refusal> {
        let first = self.formula(parts)?;
        if take(parts, Rule::up_to).is_some() {
            let last = self.formula(parts)?;
            let from = self.known_integer(&first, "the start of a range")?;
            let to = self.known_integer(&last, "the end of a range")?;
            let range = first.place.to(last.place);
            self.count_rounds((from..=to).size_hint().0, range)?;
            let is_of_a_loop = |word| {
                let mut rounds = self.round.iter().flat_map(|round| round.outwards());
                rounds.any(|round| round.variable.as_str() == word)
            };
            if !words(self.file.text(range)).any(is_of_a_loop) {
                self.ranges.insert(self.place(variable), range);
            }
            return Ok((from..=to).map(Value::Int).collect());
        }
        match self.known(&first, "the list of a loop")? {
            Value::List(items) => {
                let values: Vec<_> = items.iter().cloned().collect();
                self.count_rounds(values.len(), first.place)?;
                Ok(values)
            }
            other => Err(Diagnostic::error("a loop goes through a list or a range")
                .at(first.place, format!("this is `{other}`"))
                .help("write `for i in 1..n { … }`, or `for x in [a, b] { … }`")
                .into()),
        }
    }

    /// The values that pass the test after `where`.
    fn passing(
        &self,
        values: Vec<Value>,
        word: &Pair,
        filter: Pair,
    ) -> Result<Vec<Value>, Refusal> {
        self.grow(size(&filter), self.place(&filter))?;
        let test = self.formula(&mut filter.into_inner())?;
        let variable = name(word);
        let mut memory = self.blank.clone();
        let mut passing = Vec::new();
        for value in values {
            memory.update(variable, value.clone());
            let error = match self.known_in(&memory, &test, "the test of a loop") {
                Ok(Value::Bool(passes)) => {
                    passing.extend(passes.then_some(value));
                    continue;
                }
                Ok(other) => Diagnostic::error("the test of a loop must be true or false")
                    .at(test.place, format!("this is `{other}`"))
                    .help("write a comparison, as in `where j != i`"),
                Err(error) => error,
            };
            return Err(self.round_of(word, value).blame(error.into()));
        }
        Ok(passing)
    }

    /// Reads something once for each member of a family, and for each combination if there are several variables.
    pub fn for_members(
        &mut self,
        variables: &[(Pair, Name)],
        read: &mut impl FnMut(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let Some(((word, family), others)) = variables.split_first() else {
            return read(self);
        };
        let place = self.place(word);
        let indices = self.expansion.declared.families[family].indices.clone();
        self.count_rounds(indices.size_hint().0, place)?;
        for index in indices {
            let round = self.round_of(word, Value::Int(index));
            self.nested(place, |reader| {
                reader.in_round(&round, |reader| reader.for_members(others, read))
            })?;
        }
        Ok(())
    }

    fn round_of(&self, variable: &Pair, value: Value) -> Rc<Round> {
        Rc::new(Round {
            variable: name(variable),
            constant: Constant::new(value, self.place(variable)),
            outer: self.round.clone(),
        })
    }

    fn in_round<T>(
        &mut self,
        round: &Rc<Round>,
        read: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let outer = self.round.replace(round.clone());
        let result = read(self);
        self.round = outer;
        result.map_err(|refusal| round.blame(refusal))
    }

    fn count_rounds(&mut self, more: usize, place: Span) -> Result<(), Diagnostic> {
        self.rounds = self.rounds.saturating_add(more);
        if self.rounds <= limit::LOOP_ROUNDS {
            return Ok(());
        }
        Err(Diagnostic::limit(format!(
            "more rounds than the limit of {}",
            limit::LOOP_ROUNDS
        ))
        .at(place, "the limit is reached here")
        .note("the rounds of all loops count, also those that `where` leaves out")
        .help("try a smaller instance, or repeat with a procedure that calls itself"))
    }

    /// Counts parts that are about to be written out, and fails once there are more than the limit.
    pub fn grow(&self, more: usize, place: Span) -> Result<(), Diagnostic> {
        self.growth.update(|growth| growth.saturating_add(more));
        if self.growth.get() <= limit::LOOP_GROWTH {
            return Ok(());
        }
        let title = format!(
            "writing this out adds more parts than the limit of {}",
            limit::LOOP_GROWTH
        );
        Err(Diagnostic::limit(title)
            .at(place, "the limit is reached here")
            .note("each instruction, name, value and operator is a part")
            .help("try a smaller instance, or repeat with a procedure that calls itself"))
    }
}
