//! Holds the state of the parser while it reads one file.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexMap;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{Grammar, Pair, Pairs, Rule};
use super::halves::Unreceived;
use super::scope::Scopes;
use super::slip;
use crate::base::Span;
use crate::syntax::ast::{Mobility, Roster};
use crate::syntax::expansion::{Expansion, Round};
use crate::syntax::{Diagnostic, Refusal, SourceFile};
use crate::value::{Expr, Memory, Name};

pub struct Reader<'a> {
    pub file: &'a SourceFile,
    pub roster: &'a mut Roster,
    pub scopes: Scopes,
    pub nesting: usize,
    /// The process whose behaviour is being read.
    pub actor: Option<Name>,
    pub is_network: bool,
    pub mobility: Mobility,
    /// The sends `p.e -> $x` of this block that have no receive yet, keyed by `x`.
    pub unreceived: IndexMap<Name, Unreceived>,
    pub remarks: Vec<Diagnostic>,
    /// The operands of one or two bytes that have been read. A file can hold millions, so equal ones share their
    /// memory.
    pub atoms: RefCell<FxHashMap<String, Expr>>,
    pub expansion: Expansion,
    /// An empty memory with the functions of the file, for what is computed at load.
    pub blank: Memory,
    /// The round that is being read.
    pub round: Option<Rc<Round>>,
    /// How many rounds the loops have had.
    pub rounds: usize,
    /// How many parts writing out has added.
    pub growth: Cell<usize>,
    /// The `a..b` of each loop that a `family` line could copy, by the place of the loop's variable.
    pub ranges: FxHashMap<Span, Span>,
    /// How many conditionals are around what is being read.
    pub conditionals: usize,
    /// The labels that have had a warning for being spelt like a constant.
    pub doubted_labels: FxHashSet<Span>,
    /// Whether the text is a `--set` or a breakpoint. There a member may be written as the screen shows it, such as
    /// `w1`.
    pub is_outside_file: bool,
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
            expansion: Expansion::default(),
            blank: Memory::default(),
            round: None,
            rounds: 0,
            growth: Cell::new(0),
            ranges: FxHashMap::default(),
            conditionals: 0,
            doubted_labels: FxHashSet::default(),
            is_outside_file: false,
        }
    }

    /// Runs a rule of the grammar. `code` must be the file's text after `without_comments`.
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
