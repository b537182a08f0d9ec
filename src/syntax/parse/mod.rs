//! From text to the syntax tree: runs the grammar, and reads the outline of a file.

mod expression;
mod scope;
mod slip;
mod statement;
mod token;

use std::cell::RefCell;

use pest::Parser;
use pest::error::ErrorVariant;
use rustc_hash::FxHashMap;
pub use token::{first_token, last_token, normalise};

use self::scope::Scopes;
use super::ast::{Actor, Body, Document, Form, Roster, Statement, Unit};
use super::{Refusal, source};
use crate::base::Span;
use crate::value::{Expr, Initial, Name};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

pub fn parse(file: &source::SourceFile, roster: &mut Roster) -> Result<Document, Refusal> {
    if let Some(at) = token::too_dense(&file.source.text) {
        return Err(Refusal::TooDense(Span::new(file.base + at, file.base + at)));
    }
    let mut reader = Reader::new(file, roster);
    let mut pairs = reader.run(Rule::file)?;
    let init = take(&mut pairs, Rule::init);
    let outline = next(&mut pairs);
    let body = match outline.as_rule() {
        Rule::EOI if init.is_none() => return Err(Refusal::Empty(file.source.name.clone())),
        Rule::EOI => Body::Choreography(Unit::default()),
        Rule::network => Body::Network(reader.network(outline)?),
        _ => Body::Choreography(reader.unit(Some(outline))?),
    };
    // Read last, so that processes are numbered by the protocol.
    let init = init
        .into_iter()
        .flat_map(Pair::into_inner)
        .map(|pair| reader.initial(pair))
        .collect::<Result<_, _>>()?;
    Ok(Document { init, body })
}

/// Reads `p.x=e`.
pub fn parse_setting(file: &source::SourceFile, roster: &mut Roster) -> Result<Initial, Refusal> {
    let mut reader = Reader::new(file, roster);
    let mut pairs = reader.run(Rule::setting)?;
    reader.initial(next(&mut pairs))
}

/// Reads an expression that stands alone.
pub fn parse_expression(file: &source::SourceFile) -> Result<crate::value::Formula, Refusal> {
    let mut roster = Roster::default();
    let mut reader = Reader::new(file, &mut roster);
    let mut pairs = reader.run(Rule::condition)?;
    reader.formula(&mut pairs)
}

struct Reader<'a> {
    file: &'a source::SourceFile,
    roster: &'a mut Roster,
    scopes: Scopes,
    nesting: usize,
    /// The shortest numbers and variables, of which a file can hold millions.
    atoms: RefCell<FxHashMap<String, Expr>>,
}

/// The next part, which the grammar guarantees.
fn next<'a>(pairs: &mut Pairs<'a>) -> Pair<'a> {
    pairs.next().expect("the grammar puts a part here")
}

/// The next part, if it is of this kind.
fn take<'a>(pairs: &mut Pairs<'a>, rule: Rule) -> Option<Pair<'a>> {
    pairs
        .peek()
        .filter(|pair| pair.as_rule() == rule)
        .and_then(|_| pairs.next())
}

fn name(pair: &Pair) -> Name {
    normalise(pair.as_str())
}

impl<'a> Reader<'a> {
    fn new(file: &'a source::SourceFile, roster: &'a mut Roster) -> Reader<'a> {
        Reader {
            file,
            roster,
            scopes: Scopes::default(),
            nesting: 0,
            atoms: RefCell::default(),
        }
    }

    fn run(&self, rule: Rule) -> Result<Pairs<'a>, Refusal> {
        Grammar::parse(rule, &self.file.source.text).map_err(|error| {
            let (pest::error::InputLocation::Pos(at) | pest::error::InputLocation::Span((at, _))) =
                error.location;
            match error.variant {
                ErrorVariant::ParsingError { positives, .. } => {
                    Refusal::Syntax(Box::new(slip::explain(self.file, at, &positives)))
                }
                // The parser ran out of stack.
                ErrorVariant::CustomError { .. } => {
                    Refusal::TooDeep(Span::new(self.file.base + at, self.file.base + at))
                }
            }
        })
    }

    fn place(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        Span::new(self.file.base + span.start(), self.file.base + span.end())
    }

    fn initial(&mut self, pair: Pair) -> Result<Initial, Refusal> {
        let mut parts = pair.into_inner();
        let (process, cell) = (next(&mut parts), name(&next(&mut parts)));
        let place = self.place(&process);
        Ok(Initial {
            process: self.roster.mention(name(&process), place)?,
            cell,
            value: self.formula_at(Some(&process), &mut parts)?,
            place,
        })
    }

    fn network(&mut self, pair: Pair) -> Result<Vec<Actor>, Refusal> {
        // Processes are numbered in the order in which they are defined.
        let mut declared = Vec::new();
        for actor in pair.clone().into_inner() {
            let word = next(&mut actor.into_inner());
            declared.push((
                self.roster.mention(name(&word), self.place(&word))?,
                self.place(&word),
            ));
        }
        let actors = pair
            .into_inner()
            .zip(declared)
            .map(|(actor, (process, place))| {
                let mut parts = actor.into_inner();
                parts.next();
                let queue = std::iter::from_fn(|| take(&mut parts, Rule::queued))
                    .map(|queued| self.queued(queued));
                Ok(Actor {
                    process,
                    place,
                    queue: queue.collect::<Result<_, _>>()?,
                    unit: self.unit(parts.next())?,
                })
            });
        actors.collect()
    }

    fn unit(&mut self, pair: Option<Pair>) -> Result<Unit, Refusal> {
        let block = match pair {
            Some(pair) if pair.as_rule() == Rule::program => self.program(pair)?,
            Some(pair) if pair.as_rule() == Rule::programs => {
                let place = self.place(&pair);
                let mut parts = pair
                    .into_inner()
                    .map(|program| self.program(program))
                    .collect::<Result<Vec<_>, _>>()?;
                if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    vec![Statement {
                        form: Form::Parallel(parts),
                        place,
                    }]
                }
            }
            term => self.optional_term(term)?,
        };
        Ok(std::mem::take(&mut self.scopes).finish(block))
    }

    /// `def X { … } def Y { … } main { … }`
    fn program(&mut self, pair: Pair) -> Result<Vec<Statement>, Refusal> {
        let mut parts = pair.into_inner();
        let mut bodies = Vec::new();
        self.scopes.open();
        while let Some(procedure) = take(&mut parts, Rule::procedure) {
            let mut parts = procedure.into_inner();
            bodies.push((self.declare(next(&mut parts))?, parts.next()));
        }
        for (definition, body) in bodies {
            self.define(definition, body)?;
        }
        let main = self.optional_term(parts.next());
        self.scopes.close();
        main
    }

    fn declare(&mut self, signature: Pair) -> Result<usize, Refusal> {
        let words: Vec<_> = signature
            .into_inner()
            .map(|word| (name(&word), self.place(&word)))
            .collect();
        self.scopes.declare(words[0], &words[1..])
    }

    fn define(&mut self, definition: usize, body: Option<Pair>) -> Result<(), Refusal> {
        let outer = self.scopes.enter(definition);
        let block = self.optional_term(body)?;
        self.scopes.leave(definition, block, outer);
        Ok(())
    }
}
