//! What is kept while one file is read.

use std::cell::RefCell;

use indexmap::IndexMap;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use rustc_hash::FxHashMap;

use super::grammar::{Grammar, Pair, Pairs, Rule};
use super::halves::Unreceived;
use super::scope::Scopes;
use super::slip;
use crate::base::Span;
use crate::syntax::ast::{Mobility, Roster};
use crate::syntax::{Diagnostic, Refusal, SourceFile};
use crate::value::{Expr, Name};

pub struct Reader<'a> {
    pub file: &'a SourceFile,
    pub roster: &'a mut Roster,
    pub scopes: Scopes,
    pub nesting: usize,
    /// The process whose behaviour is being read.
    pub actor: Option<Name>,
    pub is_network: bool,
    pub mobility: Mobility,
    /// By their variables.
    pub unreceived: IndexMap<Name, Unreceived>,
    pub remarks: Vec<Diagnostic>,
    /// The shortest numbers and variables, of which a file can hold millions.
    pub atoms: RefCell<FxHashMap<String, Expr>>,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a SourceFile, roster: &'a mut Roster) -> Reader<'a> {
        Reader {
            file,
            roster,
            scopes: Scopes::default(),
            nesting: 0,
            actor: None,
            is_network: false,
            mobility: Mobility::default(),
            unreceived: IndexMap::new(),
            remarks: Vec::new(),
            atoms: RefCell::default(),
        }
    }

    /// The code is the file's text, `without_comments`.
    pub fn run<'c>(&self, rule: Rule, code: &'c str) -> Result<Pairs<'c>, Refusal> {
        Grammar::parse(rule, code).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            match error.variant {
                ErrorVariant::ParsingError { positives, .. } => {
                    slip::explain(self.file, at, &positives).into()
                }
                // The parser ran out of stack.
                ErrorVariant::CustomError { .. } => {
                    Refusal::TooDeep(Span::new(self.file.base + at, self.file.base + at))
                }
            }
        })
    }

    pub fn place(&self, pair: &Pair) -> Span {
        let span = pair.as_span();
        Span::new(self.file.base + span.start(), self.file.base + span.end())
    }
}
