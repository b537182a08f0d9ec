//! Who knows whom: the check that no process needs a name that it was never given.
//!
//! Everyone knows the fixed processes. A process also knows those that it starts or is sent, and a child knows what its
//! parent knew when it started it. A procedure's body is walked once for all its processes. What they need to know of
//! its parameters is passed on to the callers, until nothing changes: a least fixed point.
//!
//! Where a name is missing, the walk goes on as if it had been given, so one walk finds all that is missing. Two
//! strangers are introduced by the parent of the younger, right after its start. That parent and the older one must
//! then know each other too, which may take earlier introductions. For `a start x; b start y; x.1 -> y` that gives
//!
//! ```text
//! a start x; a: x <-> b; b start y; b: y <-> x; x.1 -> y
//! ```

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::opening::Opening;
use super::{Call, Instruction, Interaction, Knowledge, Procedures, Sequence, Start};
use crate::base::{Span, deep};
use crate::value::{Name, ProcedureId, Process, ProcessName};

/// A process that needs a name which it does not have.
pub struct Stranger {
    pub who: Process,
    pub whom: Process,
    /// The process that starts `whom`, and where it does.
    pub parent: (Process, Span),
    pub place: Span,
    pub is_in_call: bool,
    /// The introductions that would give it the name, in order. They assume that those for earlier strangers are made.
    pub introductions: Vec<Introduction>,
}

/// `parent: child <-> other`, after the child's start. The names are those of the definition as it is written.
#[derive(Clone, Copy)]
pub struct Introduction {
    pub start: Span,
    pub parent: Name,
    pub child: Name,
    pub other: Name,
}

/// For each process of a body, the positions of the started parameters that it has to know.
type Needs = BTreeMap<Process, BTreeSet<usize>>;

/// The body of a procedure, or `None` for the main choreography.
type Body = Option<ProcedureId>;

impl Knowledge {
    /// Computes the fewest parameters that each process of each procedure has to know. Fails with every use of a name
    /// that its process cannot have.
    pub fn of(
        term: &Sequence,
        procedures: &Procedures,
        processes: &[Process],
    ) -> Result<Knowledge, Vec<Stranger>> {
        let opening = Opening::new(procedures, processes.len());
        let mut needs: FxHashMap<ProcedureId, Needs> = FxHashMap::default();
        let mut strangers: IndexMap<Body, Vec<Stranger>> = IndexMap::new();
        let mut callers: FxHashMap<ProcedureId, IndexSet<Body>> = FxHashMap::default();
        let mut pending: IndexSet<Body> = IndexSet::from([None]);
        while let Some(body) = pending.pop() {
            let mut walk = KnowledgeCheck {
                procedures,
                body,
                fixed: processes.len(),
                parameters: body.map_or(Vec::new(), |id| opening.parameters(id)),
                callees: &needs,
                children: Vec::new(),
                clock: 0,
                learnt: IndexMap::default(),
                needs: body
                    .and_then(|id| needs.get(&id))
                    .cloned()
                    .unwrap_or_default(),
                called: Vec::new(),
                strangers: Vec::new(),
            };
            walk.sequence(body.map_or(term, |id| &procedures[id].body));
            strangers.insert(body, walk.strangers);
            for callee in walk.called {
                if !callers.contains_key(&callee) {
                    pending.insert(Some(callee));
                }
                callers.entry(callee).or_default().insert(body);
            }
            let found = walk.needs;
            if let Some(id) = body
                && *needs.entry(id).or_default() != found
            {
                needs.insert(id, found);
                pending.extend(&callers[&id]);
            }
        }
        let strangers: Vec<_> = strangers.into_values().flatten().collect();
        if !strangers.is_empty() {
            return Err(strangers);
        }
        let mut knowledge = Knowledge::default();
        for (id, all) in needs {
            for (r, own) in all {
                knowledge.0.insert((id, r), own);
            }
        }
        Ok(knowledge)
    }
}

/// A process that the body starts, while its scope is walked.
struct Child {
    proxy: Process,
    parent: Process,
    place: Span,
    started: Time,
    /// The processes that its parent has to introduce it to.
    introduced: Vec<Process>,
}

/// A logical clock, which ticks whenever a process learns a name or starts a child.
type Time = usize;

/// One walk through one body. Each started process is represented by a proxy, numbered as `Opening` numbers it: first
/// the parameters, and then the children.
struct KnowledgeCheck<'a> {
    procedures: &'a Procedures,
    body: Body,
    fixed: usize,
    parameters: Vec<Process>,
    callees: &'a FxHashMap<ProcedureId, Needs>,
    /// The children whose scopes the walk is inside, outermost first.
    children: Vec<Child>,
    clock: Time,
    /// For a pair `(who, whom)`, when `who` started `whom` or was sent its name. The entries are in order of time, so
    /// that those of a sequence can be dropped when the walk leaves it.
    learnt: IndexMap<(Process, Process), Time, rustc_hash::FxBuildHasher>,
    needs: Needs,
    called: Vec<ProcedureId>,
    strangers: Vec<Stranger>,
}

impl KnowledgeCheck<'_> {
    fn sequence(&mut self, term: &Sequence) {
        let outer = self.learnt.len();
        for instruction in term.iter() {
            deep(|| self.instruction(instruction));
        }
        self.learnt.truncate(outer);
    }

    fn instruction(&mut self, instruction: &Instruction) {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                self.interactions(instruction.interactions());
            }
            Instruction::Start(start) => self.start(start),
            Instruction::Call(call) => self.call(call),
            Instruction::Conditional(_) | Instruction::Parallel(_) => {
                for inner in instruction.sequences() {
                    self.sequence(inner);
                }
            }
            Instruction::Local { .. } => {}
        }
    }

    /// In a multicom, each process makes its sends before its receives.
    fn interactions(&mut self, all: &[Interaction]) {
        for one in all.iter().filter(|one| one.is_unsent_by(one.from)) {
            for whom in [one.to].into_iter().chain(one.name()) {
                self.require(self.proxy(one.from), self.proxy(whom), one.place, false);
            }
        }
        for one in all.iter().filter(|one| one.is_received_by(one.to)) {
            let receiver = self.proxy(one.to);
            self.require(receiver, self.proxy(one.from), one.place, false);
            if let Some(name) = one.name() {
                self.learn(receiver, self.proxy(name));
            }
        }
    }

    fn start(&mut self, start: &Start) {
        let outer = self.learnt.len();
        let parent = self.proxy(start.parent);
        let number = self.fixed + self.parameters.len() + self.children.len();
        let proxy = Process::new(number, start.binder);
        self.learn(parent, proxy);
        self.children.push(Child {
            proxy,
            parent,
            place: start.place,
            started: self.clock,
            introduced: Vec::new(),
        });
        self.sequence(&start.scope);
        self.children.pop();
        self.learnt.truncate(outer);
    }

    fn call(&mut self, call: &Call) {
        self.called.push(call.procedure);
        let names = call.names();
        for (&role, needs) in self.callees.get(&call.procedure).into_iter().flatten() {
            let who = match role.index().checked_sub(self.fixed) {
                Some(position) => self.proxy(names[position]),
                None => role,
            };
            for &position in needs {
                self.require(who, self.proxy(names[position]), call.place, true);
            }
        }
    }

    /// The proxy for a bound name, which is a de Bruijn index. A fixed process stands for itself.
    fn proxy(&self, name: ProcessName) -> Process {
        let Some(distance) = name.binding() else {
            return name.resolved();
        };
        match distance.checked_sub(self.children.len()) {
            Some(position) => self.parameters[position],
            None => self.children[self.children.len() - 1 - distance].proxy,
        }
    }

    /// The position of a process in `children`, where older ones come first. It is `None` if it is not a child.
    fn birth(&self, process: Process) -> Option<usize> {
        process
            .index()
            .checked_sub(self.fixed + self.parameters.len())
    }

    fn learn(&mut self, who: Process, whom: Process) {
        self.clock += 1;
        self.learnt.entry((who, whom)).or_insert(self.clock);
    }

    fn require(&mut self, who: Process, whom: Process, place: Span, is_in_call: bool) {
        let mut introductions = Vec::new();
        self.provide(who, whom, self.clock, &mut introductions);
        if !introductions.is_empty()
            && let Some(at) = self.birth(whom)
        {
            let child = &self.children[at];
            self.strangers.push(Stranger {
                who,
                whom,
                parent: (child.parent, child.place),
                place,
                is_in_call,
                introductions,
            });
        }
    }

    /// Makes sure that `who` knows `whom` at the given time. If `whom` is a parameter, that becomes a need of the body.
    /// If it is a child, the missing introductions are pushed on `added`.
    fn provide(
        &mut self,
        mut who: Process,
        whom: Process,
        mut time: Time,
        added: &mut Vec<Introduction>,
    ) {
        let Some(level) = whom.index().checked_sub(self.fixed) else {
            return;
        };
        let birth = self.birth(whom);
        // A process that is younger than the other may have the name from its parent.
        loop {
            if who == whom && birth.is_some() || self.has_learnt(who, whom, time) {
                return;
            }
            let Some(at) = self.birth(who).filter(|&at| Some(at) > birth) else {
                break;
            };
            who = self.children[at].parent;
            time = self.children[at].started;
        }
        let Some(at) = birth else {
            self.needs.entry(who).or_default().insert(level);
            return;
        };
        let parent = self.children[at].parent;
        let started = self.children[at].started;
        deep(|| {
            self.provide(parent, who, started, added);
            self.provide(who, parent, started, added);
        });
        self.children[at].introduced.push(who);
        added.push(Introduction {
            start: self.children[at].place,
            parent: self.written(parent),
            child: whom.name(),
            other: self.written(who),
        });
    }

    fn has_learnt(&self, who: Process, whom: Process, time: Time) -> bool {
        let is_introduced = |younger, older| {
            let child = self.birth(younger).map(|at| &self.children[at]);
            child.is_some_and(|child| child.started <= time && child.introduced.contains(&older))
        };
        self.learnt
            .get(&(who, whom))
            .is_some_and(|&when| when <= time)
            || is_introduced(who, whom)
            || is_introduced(whom, who)
    }

    /// The name of a process in the source text of the definition, where an argument goes by the name of its parameter.
    fn written(&self, process: Process) -> Name {
        let Some(id) = self.body else {
            return process.name();
        };
        let procedure = &self.procedures[id];
        let position = procedure
            .arguments
            .iter()
            .rposition(|argument| match argument.binding() {
                Some(at) => self.parameters[at] == process,
                None => *argument == process,
            });
        let parameters = &self.procedures.written[procedure.definition].arguments;
        position.map_or(process.name(), |at| parameters[at].name())
    }
}
