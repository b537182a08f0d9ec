//! The vocabulary in which both interpreters say what a process can do next.

use std::fmt;

use super::{
    Branch, Checked, Claim, Computed, Expr, Fault, FaultKind, Formula, Guard, Memory, Name,
    Process, Value,
};
use crate::base::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Message {
    Value(Value),
    Label(Name),
    /// `@w`
    Name(Process),
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Message::Value(value) => value.fmt(f),
            Message::Label(label) => write!(f, "[{label}]"),
            Message::Name(process) => write!(f, "@{process}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Send {
        to: Process,
        message: Message,
    },
    Receive {
        from: Process,
        message: Message,
    },
    /// A send and its receive in one step. It belongs to the receiver.
    Communicate {
        from: Process,
        message: Message,
    },
    Assign(Value),
    Decide(Branch),
    Assert(Claim),
    Start {
        child: Process,
        /// As its parent gives it.
        name: Name,
    },
}

/// What the two sides must agree on for a step to be the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub process: Process,
    pub kind: Kind,
}

impl Action {
    pub fn peer(&self) -> Option<Process> {
        match self.kind {
            Kind::Send { to: peer, .. }
            | Kind::Receive { from: peer, .. }
            | Kind::Communicate { from: peer, .. }
            | Kind::Start { child: peer, .. } => Some(peer),
            Kind::Assign(_) | Kind::Decide(_) | Kind::Assert(_) => None,
        }
    }

    pub fn message(&self) -> Option<&Message> {
        match &self.kind {
            Kind::Send { message, .. }
            | Kind::Receive { message, .. }
            | Kind::Communicate { message, .. } => Some(message),
            Kind::Start { .. } | Kind::Assign(_) | Kind::Decide(_) | Kind::Assert(_) => None,
        }
    }

    /// The process that it starts.
    #[inline]
    pub fn child(&self) -> Option<Process> {
        self.peer()
            .filter(|_| matches!(self.kind, Kind::Start { .. }))
    }

    /// The value that it sends, receives or assigns.
    pub fn value(&self) -> Option<&Value> {
        match (&self.kind, self.message()) {
            (Kind::Assign(value), _) | (_, Some(Message::Value(value))) => Some(value),
            _ => None,
        }
    }

    /// The processes whose behaviour it advances.
    pub fn actors(&self) -> impl Iterator<Item = Process> + use<> {
        let sender = self
            .peer()
            .filter(|_| matches!(self.kind, Kind::Communicate { .. }));
        std::iter::once(self.process).chain(sender)
    }
}

/// An enabled action, with what one side knows about it.
#[derive(Clone, Debug)]
pub struct Step {
    pub action: Action,
    /// The cell that it writes.
    pub cell: Option<Name>,
    /// The guard that it decides, or the claim that it checks: as written if its value is known, else that symbolic value.
    pub guard: Option<Expr>,
    /// A symbolic part of its expression that is a fault for some values, as `10 / y` is.
    pub risk: Option<Expr>,
    /// Whether it is a step of a network that the choreography beside it lacks.
    pub is_network_only: bool,
    pub place: Span,
}

impl Step {
    pub fn new(process: Process, kind: Kind, cell: Option<Name>, place: Span) -> Step {
        Step {
            action: Action { process, kind },
            cell,
            guard: None,
            risk: None,
            is_network_only: false,
            place,
        }
    }

    #[inline]
    pub fn at_risk(self, risk: Option<Expr>) -> Step {
        Step { risk, ..self }
    }

    /// Whether it gives a cell of this memory another value.
    pub fn changes(&self, memory: &Memory) -> bool {
        self.cell
            .is_some_and(|cell| memory.get(cell) != self.action.value())
    }

    /// The paper's `upd`, for a step that writes a cell. A start is counted.
    pub fn store(&self, memory: &mut Memory) {
        if let (Some(cell), Some(value)) = (self.cell, self.action.value()) {
            memory.update(cell, value.clone());
        } else if let Kind::Start { name, .. } = self.action.kind {
            memory.count_child(name);
        }
    }
}

/// What a receive takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Value,
    Label,
    Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Awaited {
    Message(Expected),
    /// What it does next depends on a conditional of a process that the other has yet to start.
    Start,
    /// A synchronous send, whose receiver is not there yet.
    Receiver,
    /// What the process does next depends on a conditional of the other.
    Decision,
    /// The other's message is here, and is not one that the process takes.
    Wrong(Message, Expected),
}

#[derive(Clone, Debug)]
pub struct Wait {
    pub on: Process,
    pub awaited: Awaited,
    pub place: Span,
}

/// What one process can do.
#[derive(Clone, Debug)]
pub enum Next {
    Ready(Step),
    /// A symbolic guard: this `then` step, or its `else`.
    Open(Step),
    /// The sender of a communication that is ready, and is listed under this receiver.
    Partner(Process),
    Waits(Wait),
    /// A call of this procedure recurses for ever before the process has its turn.
    Starved(Name, Span),
    Faulted(Fault),
    Finished,
}

impl Next {
    pub fn decide(process: Process, guard: &Formula, memory: &Memory, place: Span) -> Next {
        let step = |branch, guard, risk| Step {
            guard: Some(guard),
            risk,
            ..Step::new(process, Kind::Decide(branch), None, place)
        };
        match guard.guard(memory) {
            Ok((Guard::Known(branch), risk)) => Next::Ready(step(branch, guard.expr.clone(), risk)),
            Ok((Guard::Open(value), risk)) => Next::Open(step(Branch::Then, value, risk)),
            Err(fault) => Next::Faulted(fault),
        }
    }

    pub fn assign(
        process: Process,
        cell: Name,
        formula: &Formula,
        memory: &Memory,
        place: Span,
    ) -> Next {
        match formula.compute(memory) {
            Ok(Computed { value, risk }) => Next::Ready(
                Step::new(process, Kind::Assign(value), Some(cell), place).at_risk(risk),
            ),
            Err(fault) => Next::Faulted(fault),
        }
    }

    pub fn start(process: Process, name: Name, memory: &Memory, place: Span) -> Next {
        match memory.next_child(process, name) {
            Some(child) => {
                Next::Ready(Step::new(process, Kind::Start { child, name }, None, place))
            }
            None => Next::Faulted(Fault::at(place, FaultKind::TooManyProcesses)),
        }
    }

    pub fn assert(process: Process, claim: &Formula, memory: &Memory, place: Span) -> Next {
        match claim.claim(memory) {
            Ok(Checked { claim, expr, risk }) => Next::Ready(Step {
                guard: Some(expr),
                risk,
                ..Step::new(process, Kind::Assert(claim), None, place)
            }),
            Err(fault) => Next::Faulted(fault),
        }
    }

    pub fn has_met_a_limit(&self) -> bool {
        matches!(self, Next::Faulted(fault) if fault.kind.is_a_limit())
    }

    /// Its step, which for an open guard is the `then`.
    pub fn step(&self) -> Option<&Step> {
        match self {
            Next::Ready(step) | Next::Open(step) => Some(step),
            _ => None,
        }
    }

    /// Its steps: none, one, or the two branches of an open guard.
    pub fn steps(&self) -> impl Iterator<Item = Step> + use<> {
        let otherwise = match self {
            Next::Open(step) => Some(Step {
                action: Action {
                    kind: Kind::Decide(Branch::Else),
                    ..step.action
                },
                ..step.clone()
            }),
            _ => None,
        };
        self.step().cloned().into_iter().chain(otherwise)
    }

    /// Its steps, each with the branch that has to be named to pick it.
    pub fn choices(&self) -> impl Iterator<Item = (Step, Option<Branch>)> + use<> {
        let is_open = matches!(self, Next::Open(_));
        self.steps()
            .zip(Branch::BOTH.map(|branch| is_open.then_some(branch)))
    }

    /// Where the process stands in the source.
    pub fn place(&self) -> Option<Span> {
        match self {
            Next::Ready(step) | Next::Open(step) => Some(step.place),
            Next::Waits(Wait { place, .. })
            | Next::Starved(_, place)
            | Next::Faulted(Fault { place, .. }) => Some(*place),
            Next::Partner(_) | Next::Finished => None,
        }
    }
}
