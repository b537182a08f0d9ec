//! The terms of aMC, and `pn`, the set of process names that take part in a term.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Sequence, substitution};
use crate::base::{Span, deep};
use crate::value::{
    Branch, Expected, Formula, Local, Message, Name, ProcedureId, Process, ProcessName, ProcessSet,
    Signature,
};

/// The paper's `η`: a communication or a selection, before or after its send.
#[derive(Clone, Debug)]
pub struct Interaction {
    pub from: ProcessName,
    pub to: ProcessName,
    pub payload: Payload,
    /// Where the receiver stores a value; `None` for a label.
    pub cell: Option<Name>,
    /// `None` unless it is only the send or only the receive.
    pub half: Option<Half>,
    pub place: Span,
    pub spelling: Spelling,
}

/// One half of a communication that has been split, with the variable that joins the two halves. Each half still has
/// the sender, the receiver and the payload of the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Half {
    /// `p.e -> $x`
    Send(Name),
    /// `<p, $x> -> q`
    Receive(Name),
}

/// How an interaction was written, so that it can be printed the same way. This has no effect on a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Spelling {
    /// `p -> q: e`
    pub has_colon: bool,
    /// `p.e -> {q, r}`
    pub is_multicast: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Payload {
    /// `p.e -> q`
    Expression(Formula),
    /// `p -> q[L]`
    Label(Name),
    /// `p.@w -> q`
    Name(ProcessName),
    /// `<p, v> -> q` or `<p, [L]> -> q`
    InFlight(Message),
}

impl Interaction {
    pub fn is_in_flight(&self) -> bool {
        matches!(self.payload, Payload::InFlight(_))
    }

    pub fn label(&self) -> Option<Name> {
        match self.payload {
            Payload::Label(label) | Payload::InFlight(Message::Label(label)) => Some(label),
            Payload::Expression(_)
            | Payload::Name(_)
            | Payload::InFlight(Message::Value(_) | Message::Name(_)) => None,
        }
    }

    /// The process name that it carries, if it is `p.@w -> q`.
    pub fn name(&self) -> Option<ProcessName> {
        match self.payload {
            Payload::Name(name) => Some(name),
            Payload::InFlight(Message::Name(process)) => Some(process.into()),
            Payload::Expression(_)
            | Payload::Label(_)
            | Payload::InFlight(Message::Value(_) | Message::Label(_)) => None,
        }
    }

    pub fn expected(&self) -> Expected {
        match (self.label(), self.name()) {
            (Some(_), _) => Expected::Label,
            (_, Some(_)) => Expected::Name,
            (None, None) => Expected::Value,
        }
    }

    pub fn has_bound_name(&self) -> bool {
        self.from.is_bound() || self.to.is_bound() || self.name().is_some_and(ProcessName::is_bound)
    }

    /// Splits it into a send and a receive, joined by `x`. Returns `None` if it is already a half, or has been sent.
    pub fn halves(&self, x: Name) -> Option<[Interaction; 2]> {
        let half = |half, cell| Interaction {
            half: Some(half),
            cell,
            ..self.clone()
        };
        (self.sends() && self.receives())
            .then(|| [half(Half::Send(x), None), half(Half::Receive(x), self.cell)])
    }

    /// What is left of it once its message has been sent.
    pub fn in_flight(&self, message: &Message) -> Interaction {
        Interaction {
            payload: Payload::InFlight(message.clone()),
            half: None,
            ..*self
        }
    }

    /// Whether its send has yet to happen. A message in flight no longer has its sender in `pn`, so the sender can go
    /// on. That is all it takes to make the calculus asynchronous.
    #[inline]
    fn sends(&self) -> bool {
        !self.is_in_flight() && !matches!(self.half, Some(Half::Receive(_)))
    }

    #[inline]
    fn receives(&self) -> bool {
        !matches!(self.half, Some(Half::Send(_)))
    }

    /// Whether a process has still to send it.
    #[inline]
    pub fn is_unsent_by(&self, process: impl Into<ProcessName>) -> bool {
        self.from == process.into() && self.sends()
    }

    #[inline]
    pub fn is_received_by(&self, process: impl Into<ProcessName>) -> bool {
        self.to == process.into() && self.receives()
    }

    #[inline]
    fn names(&self, process: Process) -> bool {
        self.is_received_by(process) || self.is_unsent_by(process)
    }

    #[inline]
    fn add_pn(&self, pn: &mut ProcessSet) {
        if self.receives() {
            pn.insert(self.to);
        }
        if self.sends() {
            pn.insert(self.from);
        }
    }
}

/// Everything about a conditional except its branches. Steps inside the branches do not change it, so it is shared.
#[derive(Clone, Debug)]
pub struct Test {
    pub decider: ProcessName,
    pub guard: Formula,
    /// From `if` to the end of the guard.
    pub place: Span,
    pub then: Layout,
    /// `None` when the `else` was left out.
    pub otherwise: Option<Layout>,
}

/// Where a branch was written and whether it has brackets. A repair needs this to suggest an edit of the text.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub place: Span,
    pub bracketed: bool,
}

#[derive(Clone, Debug)]
pub struct Conditional {
    pub test: Rc<Test>,
    branches: [Sequence; 2],
    pn: ProcessSet,
}

impl Conditional {
    pub fn new(test: Rc<Test>, branches: [Sequence; 2]) -> Conditional {
        let mut pn = branches[0].pn().clone();
        pn.include(branches[1].pn());
        pn.insert(test.decider);
        Conditional { test, branches, pn }
    }

    pub fn branches(&self) -> &[Sequence; 2] {
        &self.branches
    }

    pub fn branch(&self, branch: Branch) -> &Sequence {
        &self.branches[branch as usize]
    }
}

impl Drop for Conditional {
    fn drop(&mut self) {
        thread_local!(static EMPTY: Sequence = Sequence::default());
        // Running ahead nests conditionals without bound, so the branches are dropped where the stack can grow.
        let _ = EMPTY.try_with(|empty| deep(|| self.branches = [empty.clone(), empty.clone()]));
    }
}

/// `p start w; C`
#[derive(Debug)]
pub struct Start {
    pub parent: ProcessName,
    /// The name from which the child's own name is made: a child `w` of `p` is called `p/w`.
    pub name: Name,
    /// How the child is spelt in the scope. This differs from `name` only where that would hide another bound name.
    pub binder: Name,
    /// The rest of the sequence after the start. There the child has the de Bruijn index 0, and outer names count on
    /// from 1.
    pub scope: Sequence,
    pub place: Span,
}

impl Start {
    /// Its scope, with a process substituted for the child's bound name.
    pub fn open(&self, child: Process) -> Sequence {
        substitution::substitute(&self.scope, &[child.into()])
    }
}

impl Drop for Start {
    fn drop(&mut self) {
        deep(|| self.scope = Sequence::default());
    }
}

#[derive(Debug)]
pub struct Call {
    pub procedure: ProcedureId,
    pub signature: Signature,
    /// The `pn` of the procedure's body.
    pub pn: ProcessSet,
    pub place: Span,
    /// `None` if it passes no started process.
    pub started: Option<Box<Passed>>,
}

/// The started processes that a call passes. A procedure has a copy for each list of fixed arguments, so only these are
/// left to substitute.
#[derive(Debug)]
pub struct Passed {
    pub names: Rc<[ProcessName]>,
    /// For each name, whether it is in the `pn` of the body.
    pub acting: Rc<[bool]>,
    /// The body with these names substituted, computed when it is first needed.
    pub body: OnceCell<Sequence>,
}

/// Identifies the body of a call: its procedure, and the started processes that it passes.
pub type CallKey = (ProcedureId, Option<Rc<[ProcessName]>>);

impl Call {
    pub fn names(&self) -> &[ProcessName] {
        self.started.as_ref().map_or(&[], |passed| &passed.names)
    }

    #[inline]
    pub fn key(&self) -> CallKey {
        (
            self.procedure,
            self.started.as_ref().map(|passed| passed.names.clone()),
        )
    }

    #[inline]
    pub fn body<'a>(&'a self, procedures: &'a Procedures) -> &'a Sequence {
        let body = &procedures[self.procedure].body;
        match &self.started {
            None => body,
            Some(passed) => passed
                .body
                .get_or_init(|| substitution::substitute(body, &passed.names)),
        }
    }
}

#[derive(Debug)]
pub enum Instruction {
    Interaction(Interaction),
    /// Two or more interactions.
    Multicom(Box<[Interaction]>),
    /// `p.x := e` or `assert p.e`
    Local {
        process: ProcessName,
        local: Local,
        place: Span,
    },
    Conditional(Conditional),
    Call(Call),
    Start(Start),
    /// Two or more choreographies with disjoint processes.
    Parallel(Box<[Sequence]>),
}

impl Instruction {
    /// A multicom, or its only interaction.
    pub fn of_interactions(all: Vec<Interaction>) -> Instruction {
        match <[Interaction; 1]>::try_from(all) {
            Ok([only]) => Instruction::Interaction(only),
            Err(several) => Instruction::Multicom(several.into()),
        }
    }

    /// Whether it is an `η` of the paper's, or one of our local actions: it has nothing inside, and calls nothing.
    pub fn is_action(&self) -> bool {
        match self {
            Instruction::Interaction(_) | Instruction::Multicom(_) | Instruction::Local { .. } => {
                true
            }
            Instruction::Start(start) => start.scope.is_empty(),
            Instruction::Conditional(_) | Instruction::Call(_) | Instruction::Parallel(_) => false,
        }
    }

    /// A copy with other sequences inside it. There must be as many as `sequences` returns.
    pub fn with_sequences(self: &Rc<Self>, inner: &[Sequence]) -> Rc<Instruction> {
        Rc::new(match &**self {
            Instruction::Conditional(own) => Instruction::Conditional(Conditional::new(
                own.test.clone(),
                [inner[0].clone(), inner[1].clone()],
            )),
            Instruction::Start(own) => Instruction::Start(Start {
                scope: inner[0].clone(),
                ..*own
            }),
            Instruction::Parallel(_) => Instruction::Parallel(inner.into()),
            Instruction::Interaction(_)
            | Instruction::Multicom(_)
            | Instruction::Local { .. }
            | Instruction::Call(_) => return self.clone(),
        })
    }

    /// Whether a process is in its `pn`.
    #[inline]
    pub fn names(&self, r: Process) -> bool {
        match self {
            Instruction::Interaction(interaction) => interaction.names(r),
            Instruction::Multicom(interactions) => {
                interactions.iter().any(|interaction| interaction.names(r))
            }
            Instruction::Local { process, .. } => *process == r,
            Instruction::Conditional(Conditional { pn, .. })
            | Instruction::Call(Call { pn, .. }) => pn.contains(r),
            Instruction::Start(start) => start.parent == r || start.scope.pn().contains(r),
            Instruction::Parallel(parts) => parts.iter().any(|part| part.pn().contains(r)),
        }
    }

    #[inline]
    pub fn add_pn(&self, set: &mut ProcessSet) {
        match self {
            Instruction::Interaction(interaction) => interaction.add_pn(set),
            Instruction::Multicom(interactions) => interactions
                .iter()
                .for_each(|interaction| interaction.add_pn(set)),
            Instruction::Local { process, .. } => set.insert(*process),
            Instruction::Conditional(Conditional { pn, .. })
            | Instruction::Call(Call { pn, .. }) => set.include(pn),
            Instruction::Start(start) => {
                set.insert(start.parent);
                set.include(start.scope.pn());
            }
            Instruction::Parallel(parts) => parts.iter().for_each(|part| set.include(part.pn())),
        }
    }

    /// One more than its highest free de Bruijn index, or 0 if it has none. Substitution uses this to skip closed
    /// parts.
    #[inline]
    pub(super) fn reach(&self) -> usize {
        let of = |name: ProcessName| name.binding().map_or(0, |number| number + 1);
        let of_one = |one: &Interaction| {
            let carried = one.name().map_or(0, of);
            of(one.from).max(of(one.to)).max(carried)
        };
        match self {
            Instruction::Interaction(one) => of_one(one),
            Instruction::Multicom(all) => all.iter().map(of_one).fold(0, usize::max),
            Instruction::Local { process, .. } => of(*process),
            Instruction::Conditional(own) => {
                let branches = own.branches.iter().map(Sequence::reach);
                branches.fold(of(own.test.decider), usize::max)
            }
            Instruction::Call(call) => call.names().iter().copied().map(of).fold(0, usize::max),
            Instruction::Start(start) => {
                of(start.parent).max(start.scope.reach().saturating_sub(1))
            }
            Instruction::Parallel(parts) => parts.iter().map(Sequence::reach).fold(0, usize::max),
        }
    }

    /// Its own interactions: one, those of a multicom, or none.
    #[inline]
    pub fn interactions(&self) -> &[Interaction] {
        match self {
            Instruction::Interaction(interaction) => std::slice::from_ref(interaction),
            Instruction::Multicom(interactions) => interactions,
            Instruction::Local { .. }
            | Instruction::Conditional(_)
            | Instruction::Call(_)
            | Instruction::Start(_)
            | Instruction::Parallel(_) => &[],
        }
    }

    /// The sequences directly inside it.
    #[inline]
    pub fn sequences(&self) -> &[Sequence] {
        match self {
            Instruction::Conditional(conditional) => &conditional.branches,
            Instruction::Parallel(parts) => parts,
            Instruction::Start(start) => std::slice::from_ref(&start.scope),
            Instruction::Interaction(_)
            | Instruction::Multicom(_)
            | Instruction::Local { .. }
            | Instruction::Call(_) => &[],
        }
    }

    #[inline]
    pub fn holds_in_flight(&self) -> bool {
        self.interactions().iter().any(Interaction::is_in_flight)
            || self.sequences().iter().any(Sequence::holds_in_flight)
    }
}

/// The positions in a multicom of the interactions that a process takes part in. It does all its sends first, and then
/// all its receives, and they are returned in that order.
pub fn turns(
    interactions: &[Interaction],
    r: impl Into<ProcessName>,
) -> impl DoubleEndedIterator<Item = usize> {
    let r = r.into();
    let sends = (0..interactions.len()).filter(move |&at| interactions[at].is_unsent_by(r));
    sends.chain((0..interactions.len()).filter(move |&at| interactions[at].is_received_by(r)))
}

/// `def X = C`
#[derive(Debug)]
pub struct Procedure {
    pub signature: Signature,
    /// The arguments of this copy: first those of the definitions around it, then its own.
    pub arguments: Rc<[ProcessName]>,
    pub body: Sequence,
    /// The position of its definition among those written.
    pub definition: usize,
    pub calls: Vec<ProcedureId>,
    /// Whether it was written without `def`.
    pub is_bare: bool,
    pub place: Span,
}

impl Procedure {
    /// Its body, with processes for its started parameters.
    pub fn body_for(&self, names: &[ProcessName]) -> Sequence {
        substitution::substitute(&self.body, names)
    }
}

/// A role in a procedure: the procedure, and a process that acts in it. That process is a fixed one, or the proxy of
/// one of the started parameters.
pub type Part = (ProcedureId, Process);

/// For each part, the started parameters of its procedure that it has to know, by their position.
#[derive(Debug, Default)]
pub struct Knowledge(pub(super) FxHashMap<Part, BTreeSet<usize>>);

/// The definitions of a choreography. They never change, and never block a step.
#[derive(Debug, Default)]
pub struct Procedures {
    /// A copy of each definition for each list of fixed processes that it is called with.
    pub specialised: Vec<Procedure>,
    /// The definitions as they were written, with placeholders for their parameters.
    pub written: Vec<Procedure>,
    pub knowledge: Knowledge,
    /// Each `$x` that the main choreography was written with.
    pub variables: Vec<Name>,
}

impl Procedures {
    /// Every instruction of these procedures and of `main`, nested ones included, in no particular order.
    pub fn instructions_with<'a>(&'a self, main: &'a Sequence) -> Vec<&'a Instruction> {
        let mut pending = vec![main];
        pending.extend(self.specialised.iter().map(|procedure| &procedure.body));
        let mut all = Vec::new();
        while let Some(sequence) = pending.pop() {
            for instruction in sequence.iter() {
                pending.extend(instruction.sequences());
                all.push(&**instruction);
            }
        }
        all
    }

    /// The positions of the started parameters whose names the process of a part has to be given.
    pub fn needs(&self, part: Part) -> impl Iterator<Item = usize> {
        self.knowledge.0.get(&part).into_iter().flatten().copied()
    }

    /// What the parameters stand for in a procedure. The main choreography has none.
    pub fn arguments(&self, within: Option<ProcedureId>) -> &[ProcessName] {
        within.map_or(&[], |id| &self[id].arguments)
    }
}

impl std::ops::Index<ProcedureId> for Procedures {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.specialised[id.index()]
    }
}

impl Hash for Interaction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.from, self.to, &self.payload, self.cell, self.half).hash(state);
    }
}

impl Hash for Instruction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                self.interactions().hash(state)
            }
            Instruction::Local { process, local, .. } => (process, local).hash(state),
            Instruction::Conditional(Conditional { test, branches, .. }) => {
                (test.decider, &test.guard, branches).hash(state)
            }

            Instruction::Call(call) => {
                call.procedure.hash(state);
                ProcessName::hash_slice(call.names(), state);
            }
            Instruction::Start(start) => (start.parent, start.name, &start.scope).hash(state),
            Instruction::Parallel(parts) => parts.hash(state),
        }
    }
}
