//! Finds the cells that a process may read before it has given them a value.
//!
//! This is definite assignment analysis. It follows every path through the text, whatever the guards say, and `written`
//! holds the cells that every path to the present point has written. In `if p.g then { p.x := 1 }; p.x -> q` it finds
//! `p.g`, and `p.x` too, since the `else` leaves that unset. Started processes are left out.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::ast::{Block, Body, Call, Content, Document, Form, Interaction, Statement, Unit, Who};
use crate::base::{deep, limit};
use crate::choreography::Half;
use crate::value::{Formula, Initial, Local, Name, Process};

pub type Cell = (Process, Name);
pub type Cells = IndexSet<Cell, FxBuildHasher>;

/// A procedure, with the process for each parameter. A started one is `None`.
type Instance = (usize, Vec<Option<Process>>);

/// Adds the unknowns of one file, whose first memory is made by `init`.
pub fn find(tree: &Document, init: &[Initial], unknowns: &mut Cells) {
    let mut walk = Assignments {
        unknowns,
        written: Cells::default(),
        actor: None,
        is_running: FxHashMap::default(),
        statements: 0,
    };
    // An input has its value before any other cell is computed.
    for input in init.iter().filter(|own| own.is_input()) {
        walk.write(Some(input.process), input.cell);
    }
    for initial in init {
        for formula in initial.formulas() {
            walk.read(Some(initial.process), formula);
        }
        walk.write(Some(initial.process), initial.cell);
    }
    match &tree.body {
        Body::Choreography(unit) => drop(walk.block(unit, &unit.main.block, &[])),
        Body::Network(actors) => {
            for actor in actors {
                for queued in &actor.queue {
                    walk.in_flight(resolve(queued.from, &[]), &queued.content);
                }
                walk.actor = Some(actor.process);
                walk.is_running.clear();
                walk.block(&actor.unit, &actor.unit.main.block, &[]);
            }
        }
    }
}

/// The names that are unknown in more than one process.
pub fn namesakes(unknowns: &Cells) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    let names = unknowns.iter().map(|&(_, name)| name);
    names.filter(|&name| !seen.insert(name)).collect()
}

fn resolve(who: Who, arguments: &[Option<Process>]) -> Option<Process> {
    match who {
        Who::Process(process) => Some(process),
        Who::Parameter(position) => arguments.get(position as usize).copied().flatten(),
    }
}

struct Assignments<'a> {
    unknowns: &'a mut Cells,
    /// The cells that every path to this point has written, in the order in which they were written.
    written: Cells,
    /// The process whose behaviour this is, in a network.
    actor: Option<Process>,
    /// For each procedure that was entered, whether the walk is still inside it.
    is_running: FxHashMap<Instance, bool>,
    statements: usize,
}

impl Assignments<'_> {
    /// Paths through calls can be exponentially many. After this many statements, a procedure is entered only once.
    const THOROUGH: usize = 100_000;

    fn read(&mut self, process: Option<Process>, formula: &Formula) {
        let Some(process) = process else { return };
        formula.expr.each_variable(&mut |name| {
            if !self.written.contains(&(process, name)) {
                self.unknowns.insert((process, name));
            }
        });
    }

    fn write(&mut self, process: Option<Process>, cell: Name) {
        self.written.extend(process.map(|process| (process, cell)));
    }

    /// A message in flight is evaluated in an empty memory, so all its variables are unknowns of the sender.
    fn in_flight(&mut self, sender: Option<Process>, content: &Content) {
        if let (Some(sender), Content::Value(formula)) = (sender, content) {
            formula.expr.each_variable(&mut |name| {
                self.unknowns.insert((sender, name));
            });
        }
    }

    /// Walks a block, and returns whether every path through it makes a recursive call. Such a path ends only by way of
    /// another path, so it writes at least what the others do, and `either` can ignore it.
    fn block(&mut self, unit: &Unit, block: &Block, arguments: &[Option<Process>]) -> bool {
        let mut recurses = false;
        for statement in block {
            self.statements += 1;
            recurses |= self.statement(unit, statement, arguments);
        }
        recurses
    }

    fn statement(
        &mut self,
        unit: &Unit,
        statement: &Statement,
        arguments: &[Option<Process>],
    ) -> bool {
        let actor = self.actor;
        let doer = |who: Option<Who>| who.map_or(actor, |who| resolve(who, arguments));
        match &statement.form {
            Form::Conditional(conditional) => {
                self.read(doer(conditional.decider), &conditional.guard);
                return deep(|| self.either(unit, &conditional.branches, arguments));
            }
            Form::Offer(_, _, branches) => return deep(|| self.either(unit, branches, arguments)),
            Form::Call(call) => return deep(|| self.call(unit, call, arguments)),
            Form::Group(_) | Form::Parallel(_) => {
                let mut recurses = false;
                for block in statement.blocks() {
                    recurses |= deep(|| self.block(unit, block, arguments));
                }
                return recurses;
            }
            Form::Local(who, Local::Assign(cell, value)) => {
                self.read(doer(*who), value);
                self.write(doer(*who), *cell);
            }
            Form::Local(who, Local::Assert(claim)) => self.read(doer(*who), claim),
            Form::Interaction(one) => self.interactions(std::slice::from_ref(one), arguments),
            Form::Multicom(all) | Form::Multicast(all) => self.interactions(all, arguments),
            Form::Send(_, value) => self.read(actor, value),
            Form::Receive(_, cell) => self.write(actor, *cell),
            Form::Zero
            | Form::Stop
            | Form::Start(..)
            | Form::Select(..)
            | Form::SendName(..)
            | Form::ReceiveName(..)
            | Form::Spawn(..) => {}
        }
        false
    }

    /// Walks the interactions of one instruction. All of them read their values before any is received.
    fn interactions(&mut self, all: &[Interaction], arguments: &[Option<Process>]) {
        for sent in all {
            let from = resolve(sent.from, arguments);
            match &sent.content {
                _ if matches!(sent.half, Some(Half::Receive(_))) => {}
                content if sent.in_flight => self.in_flight(from, content),
                Content::Value(value) => self.read(from, value),
                Content::Label(_) | Content::Name(_) => {}
            }
        }
        for sent in all {
            if let Some(cell) = sent.cell {
                self.write(resolve(sent.to, arguments), cell);
            }
        }
    }

    /// After branches, a cell is written if all of them write it.
    fn either(&mut self, unit: &Unit, branches: &[Block], arguments: &[Option<Process>]) -> bool {
        let before = self.written.len();
        let mut common: Option<Cells> = None;
        for branch in branches {
            let recurses = self.block(unit, branch, arguments);
            let own = self.written.split_off(before);
            match &mut common {
                _ if recurses => {}
                Some(common) => common.retain(|cell| own.contains(cell)),
                None => common = Some(own),
            }
        }
        let all_recurse = common.is_none();
        self.written.extend(common.into_iter().flatten());
        all_recurse
    }

    fn call(&mut self, unit: &Unit, call: &Call, arguments: &[Option<Process>]) -> bool {
        let passed = call.arguments.iter().map(|&who| resolve(who, arguments));
        let instance = (call.definition, passed.collect::<Vec<_>>());
        match self.is_running.get(&instance) {
            Some(true) => return true,
            Some(false) if self.statements > Self::THOROUGH => return false,
            // A program with this many copies or instructions is refused later, so we need not finish.
            None if self.is_running.len()
                > unit.definitions.len() + limit::SPECIALISED_PROCEDURES
                || self.statements > limit::SPECIALISED_INSTRUCTIONS =>
            {
                return false;
            }
            Some(false) | None => {}
        }
        self.is_running.insert(instance.clone(), true);
        let body = &unit.definitions[call.definition].code.block;
        let recurses = self.block(unit, body, &instance.1);
        self.is_running.insert(instance, false);
        recurses
    }
}
