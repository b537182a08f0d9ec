//! What a process can do next. The interpreters of choreographies and of networks both answer in these types, so their
//! answers can be compared. A "side" is one of those two.

use std::fmt;

use super::nursery::Nursery;
use super::{
    Branch, Claim, Computed, Expr, Fault, FaultKind, Formula, Guard, Local, Memory, Name, Process,
    Value,
};
use crate::base::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Message {
    Value(Value),
    Label(Name),
    /// The name of a process, written `@w`.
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
        /// The name that the parent wrote after `start`.
        name: Name,
    },
}

/// What a process does in a step. Two sides take the same step when their actions are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub process: Process,
    pub kind: Kind,
}

impl Action {
    /// The other process that the action names, if any.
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
        match self.kind {
            Kind::Start { child, .. } => Some(child),
            _ => None,
        }
    }

    /// The value that it sends, receives or assigns.
    pub fn value(&self) -> Option<&Value> {
        match (&self.kind, self.message()) {
            (Kind::Assign(value), _) | (_, Some(Message::Value(value))) => Some(value),
            _ => None,
        }
    }

    /// The processes that move on in their programs: its own, and the sender of a synchronous communication.
    pub fn actors(&self) -> impl Iterator<Item = Process> + use<> {
        let sender = match self.kind {
            Kind::Communicate { from, .. } => Some(from),
            _ => None,
        };
        std::iter::once(self.process).chain(sender)
    }
}

/// An enabled action, with what one side knows about it.
#[derive(Clone, Debug)]
pub struct Step {
    pub action: Action,
    /// The cell that it writes.
    pub cell: Option<Name>,
    /// The guard that it decides, or the claim that it checks. This is the expression as written if its value is known,
    /// and otherwise the symbolic value.
    pub guard: Option<Expr>,
    /// A symbolic part of its expression that would fault for some values, as `10 / y` does when `y` is 0.
    pub risk: Option<Expr>,
    /// Whether only the network can take this step, and the choreography beside it cannot.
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

    /// Whether taking the step would change a cell of this memory.
    pub fn changes(&self, memory: &Memory) -> bool {
        self.cell
            .is_some_and(|cell| memory.get(cell) != self.action.value())
    }

    /// Applies the step to its process's memory. That is the paper's `upd` for a step that writes a cell. A start adds
    /// to the count of children.
    pub fn store(&self, memory: &mut Memory) {
        if let (Some(cell), Some(value)) = (self.cell, self.action.value()) {
            memory.update(cell, value.clone());
        } else if let Kind::Start { name, .. } = self.action.kind {
            memory.count_child(name);
        }
    }
}

/// The kind of message that a receive accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Value,
    Label,
    Name,
}

/// What a process is waiting for. "The other" is the process in `Wait::on`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Awaited {
    Message(Expected),
    /// The other has yet to start a process, whose conditional decides what this one does next.
    Start,
    /// This process wants to send synchronously, and the other has not come to its receive.
    Receiver,
    /// The other has yet to decide a conditional, on which this process's next action depends.
    Decision,
    /// The other's message has arrived, but this process does not accept it.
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
    /// The process is at a guard with a symbolic value, so it may take either branch. The step is that of `then`.
    Open(Step),
    /// The process is the sender of a synchronous communication. The step is listed under the receiver, given here.
    Partner(Process),
    Waits(Wait),
    /// The process never gets its turn, because a call of this procedure comes first and recurses for ever.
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

    pub fn local(process: Process, local: &Local, memory: &Memory, place: Span) -> Next {
        let step = |kind| Step::new(process, kind, local.cell(), place);
        let evaluated = match local {
            Local::Assign(_, formula) => formula
                .compute(memory)
                .map(|Computed { value, risk }| step(Kind::Assign(value)).at_risk(risk)),
            Local::Assert(formula) => formula.claim(memory).map(|checked| Step {
                guard: Some(checked.expr),
                risk: checked.risk,
                ..step(Kind::Assert(checked.claim))
            }),
        };
        evaluated.map_or_else(Next::Faulted, Next::Ready)
    }

    pub fn start(
        process: Process,
        name: Name,
        memory: &Memory,
        nursery: &Nursery,
        place: Span,
    ) -> Next {
        match nursery.child(process, name, memory.children(name)) {
            Some(child) => {
                Next::Ready(Step::new(process, Kind::Start { child, name }, None, place))
            }
            None => Next::Faulted(Fault::at(place, FaultKind::TooManyProcesses)),
        }
    }

    pub fn has_met_a_limit(&self) -> bool {
        matches!(self, Next::Faulted(fault) if fault.kind.is_a_limit())
    }

    /// The enabled step. For an open guard, it is that of `then`.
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

    /// Like `steps`, but each step of an open guard comes with its branch, which a schedule must name to pick it.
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
