//! The wait-for graph, and the failures that it reveals while other processes still run.
//!
//! A blocked process waits for exactly one other, so the graph is a set of chains. A process is deadlocked if its chain
//! ends in a cycle, at a finished process, or at one that has been sent a message it cannot take. For example, if p
//! waits for q and q for p, both are deadlocked, and so is an r that waits for p.

use super::{Menu, State, Status};
use crate::value::{
    Awaited, Claim, Fault, FaultKind, Formula, Joint, Memory, Message, Next, Process, Wait,
};

/// Where a chain of waiting ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At a process that can take a step now.
    Moves(Process),
    Finished(Process),
    Faulted(Process),
    /// At a process whose next message is not one that it takes.
    Refuses(Process),
    /// At a process that a recursion never lets act.
    Starved(Process),
    /// In a cycle through this process.
    Cycle(Process),
}

impl End {
    pub fn process(self) -> Process {
        let (End::Moves(r)
        | End::Finished(r)
        | End::Faulted(r)
        | End::Refuses(r)
        | End::Starved(r)
        | End::Cycle(r)) = self;
        r
    }
}

/// The chains of waiting of all processes on one side.
pub struct Waiting<'a> {
    pub next: &'a [Next],
    ends: Vec<Option<End>>,
}

impl<'a> Waiting<'a> {
    pub fn new(processes: &[Process], next: &'a [Next]) -> Waiting<'a> {
        let mut waiting = Waiting {
            next,
            ends: vec![None; processes.len()],
        };
        let mut chain = Vec::new();
        for &start in processes {
            let mut r = start;
            let end = loop {
                if let Some(end) = waiting.ends[r.index()] {
                    break end;
                }
                // If the chain comes back to `r`, it finds this entry and ends in a cycle. Otherwise the entry is
                // overwritten below.
                waiting.ends[r.index()] = Some(End::Cycle(r));
                chain.push(r);
                match &next[r.index()] {
                    Next::Waits(Wait {
                        awaited: Awaited::Wrong(..),
                        ..
                    }) => break End::Refuses(r),
                    Next::Waits(wait) => r = wait.on,
                    Next::Ready(_) | Next::Open(_) | Next::Partner(_) => break End::Moves(r),
                    Next::Finished => break End::Finished(r),
                    Next::Faulted(_) => break End::Faulted(r),
                    Next::Starved(..) => break End::Starved(r),
                }
            };
            for r in chain.drain(..) {
                waiting.ends[r.index()] = Some(end);
            }
        }
        waiting
    }

    pub fn end(&self, r: Process) -> End {
        self.ends[r.index()].unwrap_or(End::Cycle(r))
    }

    /// The processes from this one to the end of its chain. The processes of a cycle are listed once.
    pub fn chain(&self, r: Process) -> impl Iterator<Item = Process> {
        let mut seen = rustc_hash::FxHashSet::default();
        let links = std::iter::successors(Some(r), |r| match &self.next[r.index()] {
            Next::Waits(Wait { on, awaited, .. }) if !matches!(awaited, Awaited::Wrong(..)) => {
                Some(*on)
            }
            _ => None,
        });
        links.take_while(move |r| seen.insert(*r))
    }

    /// Whether a process can never move again, for a reason other than a fault.
    pub fn is_deadlocked(&self, r: Process) -> bool {
        matches!(self.next[r.index()], Next::Waits(_))
            && matches!(
                self.end(r),
                End::Cycle(_) | End::Finished(_) | End::Refuses(_)
            )
    }
}

/// A way in which a state has failed, whatever else can still run.
#[derive(Debug)]
pub enum Failure {
    Fault(Process, Fault),
    /// A finished process has a message that it will never receive.
    Orphan {
        to: Process,
        from: Process,
        message: Message,
    },
    /// This process can never move again. The list has what each process does next, on the side where that is so.
    Deadlock(Process, Vec<Next>),
    /// An `ensure` is false in a finished run, or has no value.
    Unensured(Fault),
}

impl Failure {
    pub fn fault(&self) -> Option<&Fault> {
        match self {
            Failure::Fault(_, fault) | Failure::Unensured(fault) => Some(fault),
            Failure::Orphan { .. } | Failure::Deadlock(..) => None,
        }
    }

    /// Whether the failure is only chordbg's limit on processes, which is not a defect of the program.
    pub fn is_the_limit_on_processes(&self) -> bool {
        matches!(self, Failure::Fault(_, fault) if *fault.kind == FaultKind::TooManyProcesses)
    }
}

impl State {
    /// The first fault, deadlock, orphan message and false `ensure` of the state, for each of those that it has.
    pub fn failures(&self, menu: &Menu) -> Vec<Failure> {
        let sides = || {
            [&menu.next, &menu.follower]
                .into_iter()
                .filter(|side| !side.is_empty())
        };
        let mut faults = Vec::new();
        for (&r, next) in sides().flat_map(|side| self.processes().iter().zip(side)) {
            if let Next::Faulted(fault) = next {
                faults.push((r, fault));
            }
        }
        // A limit that one process has met must not hide the fault of another.
        let fault = faults
            .into_iter()
            .min_by_key(|(_, fault)| fault.kind.is_a_limit())
            .map(|(r, fault)| Failure::Fault(r, fault.clone()));
        let deadlock = sides().find_map(|side| {
            let waiting = Waiting::new(self.processes(), side);
            self.processes()
                .iter()
                .find(|&&r| waiting.is_deadlocked(r))
                .map(|&r| Failure::Deadlock(r, side.clone()))
        });
        let orphan = self.network().into_iter().find_map(|network| {
            let (to, from, queue) = network
                .queues()
                .find(|(to, ..)| network.actors[to.index()].behaviour().is_end())?;
            Some(Failure::Orphan {
                to,
                from,
                message: queue.peek()?.clone(),
            })
        });
        let unensured = self
            .ensured(menu)
            .and_then(Result::err)
            .map(Failure::Unensured);
        [fault, deadlock, orphan, unensured]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Checks the `ensure`s of a finished run. Returns `None` if the program has none, or the run has not finished.
    pub fn ensured(&self, menu: &Menu) -> Option<Result<Claim, Fault>> {
        let applies = !self.program.ensures.is_empty() && self.status(menu) == Status::Finished;
        applies.then(|| self.check_ensures())
    }

    pub fn check_ensures(&self) -> Result<Claim, Fault> {
        let are_decided = self.undecided_ensures()?.is_empty();
        Ok(if are_decided {
            Claim::Holds
        } else {
            Claim::Undecided
        })
    }

    /// Each `ensure` that is not known to hold, with the symbolic value that it depends on.
    pub fn undecided_ensures(&self) -> Result<Vec<Formula>, Fault> {
        let mut undecided = Vec::new();
        for ensure in &self.program.ensures {
            let checked = ensure.formula.claim(&self.joint_memory(ensure))?;
            let value = (checked.claim == Claim::Undecided).then_some(checked.expr);
            let place = ensure.formula.place;
            undecided.extend(value.or(checked.risk).map(|expr| Formula { expr, place }));
        }
        Ok(undecided)
    }

    /// A memory with the cells of several processes, in which a formula such as `p.x == q.y` can be evaluated.
    pub fn joint_memory(&self, joint: &Joint) -> Memory {
        joint.memory(self.program.blank.clone(), |name| {
            Some(self.memory(self.process(name)?))
        })
    }
}
