//! The syntax tree: a file as it was written, with every name resolved. Choreographies and networks share it.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::expansion::Round;
use super::{Diagnostic, Refusal};
use crate::base::{Span, limit};
use crate::choreography::{Half, Layout, Spelling};
use crate::value::{Formula, Functions, Initial, Joint, Local, Name, Process, ProcessName};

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
    /// The process that this stands for when its definition has these arguments. A position past the arguments belongs
    /// to a name that the body binds, so it gives a bound name.
    pub fn given(self, arguments: &[ProcessName]) -> ProcessName {
        match self {
            Who::Process(process) => process.into(),
            Who::Parameter(position) => match arguments.get(position as usize) {
                Some(argument) => *argument,
                None => ProcessName::bound(position as usize, Name::DEFAULT_CELL),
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
    /// The warnings and notes that came up while the file was read.
    pub remarks: Vec<Diagnostic>,
}

/// The starts of a file, and the names in its messages.
#[derive(Default)]
pub struct Mobility {
    pub first: Option<Span>,
    pub count: usize,
    pub children: Vec<Child>,
    /// The place of each whole `p start l, r`, keyed by its first byte.
    pub starts: FxHashMap<u32, Span>,
    /// A `|` ends the scope of a started process. This maps the place of such a child to the parts after the `|`, so
    /// that the error for naming it there can say why.
    pub cut_off: FxHashMap<Span, Span>,
}

#[derive(Clone, Copy)]
pub struct Child {
    /// The word from which its name in a run is made: `w` in `p start w as v`, where `v` is the binder.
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

/// A message that is in a queue from the beginning, written `<p, v>` or `<p, [L]>`.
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
    /// The name is unique in its unit. A later definition with the same name gets a prime.
    pub name: Name,
    /// The parameters of the enclosing definitions, followed by its own.
    pub parameters: Vec<Name>,
    /// How many of the parameters come from the enclosing definitions.
    pub inherited: usize,
    /// Whether it was written without `def`.
    pub is_bare: bool,
    pub place: Span,
    pub code: Code,
}

/// A block, with the facts that `specialise.rs` needs about it.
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
    /// The round of a loop that this group was written out for, if any.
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
    /// Whether it is a selection written as `p -> q.ok`, which is easily mistaken for a communication.
    pub is_dotted: bool,
    pub spelling: Spelling,
    pub cell: Option<Name>,
    pub place: Span,
}

pub struct Conditional {
    /// The process that decides. It is `None` in a behaviour.
    pub decider: Option<Who>,
    pub guard: Formula,
    pub branches: [Block; 2],
    pub then: Layout,
    pub otherwise: Option<Layout>,
}

pub enum Form {
    Conditional(Box<Conditional>),
    /// The process is `None` in a behaviour.
    Local(Option<Who>, Local),
    Call(Call),
    Group(Block),
    Zero,
    Stop,

    Interaction(Interaction),
    Multicom(Vec<Interaction>),
    /// One process sends these messages in order. Unlike a multicom, this runs under the synchronous semantics too.
    Multicast(Vec<Interaction>),
    Parallel(Vec<Block>),
    /// `p start w`, which binds `w` for the rest of its block.
    Start(Who, Child),

    Send(Who, Formula),
    Receive(Who, Name),
    Select(Who, Name),
    Offer(Who, Vec<Name>, Vec<Block>),
    SendName(Who, Who),
    /// `p?@w`. Like `Spawn`, it binds a name for the rest of its block.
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
            // The child's block is another process's behaviour, so it is not a part of this one.
            Form::Spawn(..) => &[],
            Form::Local(..)
            | Form::Call(_)
            | Form::Zero
            | Form::Stop
            | Form::Interaction(_)
            | Form::Multicom(_)
            | Form::Multicast(_)
            | Form::Start(..)
            | Form::Send(..)
            | Form::Receive(..)
            | Form::Select(..)
            | Form::SendName(..)
            | Form::ReceiveName(..) => &[],
        }
    }

    /// Whether just one of its blocks runs.
    pub fn is_branching(&self) -> bool {
        matches!(self.form, Form::Conditional(_) | Form::Offer(..))
    }

    /// Whether it does nothing, as `0`, `stop` and `{ 0 }` do.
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
