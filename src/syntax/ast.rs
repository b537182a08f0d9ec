//! A file as it was written, with every name resolved. One tree serves both languages.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::expansion::Round;
use super::{Diagnostic, Refusal};
use crate::base::{Span, limit};
use crate::choreography::{Half, Layout, Spelling};
use crate::value::{Formula, Functions, Initial, Joint, Name, Process};

/// The processes of a program, numbered by first mention across its files.
#[derive(Default)]
pub struct Roster(IndexMap<Name, Mentions, rustc_hash::FxBuildHasher>);

pub struct Mentions {
    pub first: Span,
    pub count: usize,
}

impl Roster {
    pub fn mention(&mut self, name: Name, place: Span) -> Result<Process, Refusal> {
        let entry = self.0.entry(name);
        let index = entry.index();
        if index >= limit::PROCESSES {
            return Err(Refusal::TooManyProcesses(place));
        }
        entry
            .or_insert(Mentions {
                first: place,
                count: 0,
            })
            .count += 1;
        Ok(Process::new(index, name))
    }

    pub fn find(&self, name: Name) -> Option<Process> {
        self.0
            .get_index_of(&name)
            .map(|index| Process::new(index, name))
    }

    /// How often a process is named.
    pub fn mentions(&self, process: Process) -> usize {
        self.0[process.index()].count
    }

    pub fn first_mention(&self, name: Name) -> Option<Span> {
        self.0.get(&name).map(|mentions| mentions.first)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Process, &Mentions)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, (name, mentions))| (Process::new(index, *name), mentions))
    }
}

/// A process as it is named in a definition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Who {
    Process(Process),
    /// By its position among the parameters and the bound names in scope, outermost first.
    Parameter(u32),
}

impl Who {
    /// A name that is bound after these arguments stays a bound name, and none of theirs.
    pub fn given(self, arguments: &[Process]) -> Process {
        match self {
            Who::Process(process) => process,
            Who::Parameter(position) => match arguments.get(position as usize) {
                Some(argument) => *argument,
                None => Process::bound(position as usize, Name::DEFAULT_CELL),
            },
        }
    }
}

pub struct Document {
    pub init: Vec<Initial>,
    pub functions: Functions,
    pub ensures: Vec<Joint>,
    pub body: Body,
    pub mobility: Mobility,
    /// What the reader has to say of it.
    pub remarks: Vec<Diagnostic>,
}

/// The starts of a file, and the names in its messages.
#[derive(Default)]
pub struct Mobility {
    pub first: Option<Span>,
    pub count: usize,
    pub children: Vec<Child>,
    /// Each whole `p start l, r`, by the number of its first byte.
    pub starts: FxHashMap<u32, Span>,
    /// For a child whose scope a `|` has ended, by its place: the parts after that `|`.
    pub cut_off: FxHashMap<Span, Span>,
}

#[derive(Clone, Copy)]
pub struct Child {
    /// What it is named after.
    pub name: Name,
    pub binder: Name,
    pub place: Span,
}

pub enum Body {
    Choreography(Unit),
    Network(Vec<Actor>),
}

pub struct Actor {
    pub process: Process,
    pub place: Span,
    pub queue: Vec<Queued>,
    pub unit: Unit,
}

/// `<p, v>` or `<p, [L]>`
pub struct Queued {
    pub from: Who,
    pub content: Content,
    pub place: Span,
}

#[derive(Clone)]
pub enum Content {
    Value(Formula),
    Label(Name),
    Name(Who),
}

/// A choreography or one process's behaviour, with all its definitions lifted out of it.
#[derive(Default)]
pub struct Unit {
    pub definitions: Vec<Definition>,
    pub main: Code,
}

pub struct Definition {
    /// Unique in its unit: one that shadows another gets a prime.
    pub name: Name,
    /// Those of the definitions around it, then its own.
    pub parameters: Vec<Name>,
    pub inherited: usize,
    /// Whether it was written without `def`.
    pub is_bare: bool,
    pub place: Span,
    pub code: Code,
}

/// A block, with what specialising it needs to know.
#[derive(Default)]
pub struct Code {
    pub block: Block,
    pub calls: Vec<Call>,
    /// The processes that its own instructions name.
    pub names: BTreeSet<Who>,
    pub instructions: usize,
}

pub type Block = Vec<Statement>;

pub struct Statement {
    pub form: Form,
    pub place: Span,
    /// For a group that is one round of a loop.
    pub round: Option<Rc<Round>>,
}

#[derive(Clone)]
pub struct Call {
    pub definition: usize,
    pub arguments: Box<[Who]>,
    pub place: Span,
}

pub struct Interaction {
    pub from: Who,
    pub to: Who,
    pub content: Content,
    pub in_flight: bool,
    pub half: Option<Half>,
    /// `p -> q.ok`, a selection that looks like a message without its value.
    pub is_dotted: bool,
    pub spelling: Spelling,
    pub cell: Option<Name>,
    pub place: Span,
}

pub struct Conditional {
    /// `None` in a behaviour.
    pub decider: Option<Who>,
    pub guard: Formula,
    pub branches: [Block; 2],
    pub then: Layout,
    pub otherwise: Option<Layout>,
}

pub enum Form {
    Conditional(Box<Conditional>),
    /// The process is `None` in a behaviour.
    Assignment(Option<Who>, Name, Formula),
    /// The process is `None` in a behaviour.
    Assertion(Option<Who>, Formula),
    Call(Call),
    Group(Block),
    Zero,
    Stop,

    Interaction(Interaction),
    Multicom(Vec<Interaction>),
    /// One process sends these in order, which needs no asynchrony.
    Multicast(Vec<Interaction>),
    Parallel(Vec<Block>),
    /// It binds a name for the rest of its block.
    Start(Who, Child),

    Send(Who, Formula),
    Receive(Who, Name),
    Select(Who, Name),
    Offer(Who, Vec<Name>, Vec<Block>),
    SendName(Who, Who),
    /// These two bind a name for the rest of their block.
    ReceiveName(Who, Name),
    Spawn(Child, Block),
}

impl Statement {
    pub fn new(form: Form, place: Span) -> Statement {
        Statement {
            form,
            place,
            round: None,
        }
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> &[Block] {
        match &self.form {
            Form::Conditional(conditional) => &conditional.branches,
            Form::Group(block) => std::slice::from_ref(block),
            Form::Parallel(blocks) | Form::Offer(_, _, blocks) => blocks,
            _ => &[],
        }
    }

    /// Whether just one of its blocks runs.
    pub fn branches(&self) -> bool {
        matches!(self.form, Form::Conditional(_) | Form::Offer(..))
    }

    /// Whether it is only a way to write the end.
    pub fn is_end(&self) -> bool {
        match &self.form {
            Form::Group(block) => block.iter().all(Statement::is_end),
            form => matches!(form, Form::Zero | Form::Stop),
        }
    }
}

impl Unit {
    /// The main block and every body.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.definitions
            .iter()
            .map(|definition| &definition.code.block)
            .chain([&self.main.block])
    }
}

impl Body {
    pub fn units(&self) -> Vec<&Unit> {
        match self {
            Body::Choreography(unit) => vec![unit],
            Body::Network(actors) => actors.iter().map(|actor| &actor.unit).collect(),
        }
    }
}
