//! Chooses which process the search follows. Any choice would be correct. This order keeps queues short and puts open
//! guards off, which keeps the graph small.

use std::collections::BTreeSet;

use crate::network::{Network, Queue};
use crate::value::{Kind, Next, Process};

/// The kinds of step, the most preferred first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Receive,
    /// A send whose receiver is waiting for it.
    AwaitedSend,
    Local,
    /// An open guard of a process that has messages to read, or that another waits for.
    AwaitedChoice,
    /// Any other send, with the length of its queue, so that the shortest queue goes first.
    Send(usize),
    Choice,
}

/// What each process can do. After a step, only the processes that it touched are updated.
#[derive(Default)]
pub struct Agenda {
    pub next: Vec<Next>,
    ranks: Vec<Option<Rank>>,
    /// For each process, how many others wait for it.
    waiters: Vec<u32>,
    ready: BTreeSet<(Rank, Process)>,
}

impl Agenda {
    /// Records what a process can do. Returns whom it waited for before and whom it waits for now, since the caller has
    /// to rank those again.
    pub fn set(&mut self, r: Process, next: Next) -> [Option<Process>; 2] {
        let awaited = |next: &Next| match next {
            Next::Waits(wait) => Some(wait.on),
            _ => None,
        };
        let new = awaited(&next);
        let old = awaited(&std::mem::replace(&mut self.next[r.index()], next));
        if let Some(old) = old {
            self.waiters[old.index()] -= 1;
        }
        if let Some(new) = new {
            self.waiters[new.index()] += 1;
        }
        [old, new]
    }

    pub fn make_room(&mut self, processes: usize) {
        if processes > self.next.len() {
            self.next.resize(processes, Next::Finished);
            self.ranks.resize(processes, None);
            self.waiters.resize(processes, 0);
        }
    }

    pub fn rank(&mut self, r: Process, network: &Network, has_mail: bool) {
        let rank = match &self.next[r.index()] {
            Next::Ready(step) => Some(match step.action.kind {
                Kind::Receive { .. } | Kind::Communicate { .. } => Rank::Receive,
                Kind::Send { to, .. } => match &self.next[to.index()] {
                    Next::Waits(wait) if wait.on == r => Rank::AwaitedSend,
                    _ => Rank::Send(network.inboxes[to.index()].queue(r).map_or(0, Queue::len)),
                },
                Kind::Assign(_) | Kind::Assert(_) | Kind::Decide(_) | Kind::Start { .. } => {
                    Rank::Local
                }
            }),
            Next::Open(_) if has_mail || self.waiters[r.index()] > 0 => Some(Rank::AwaitedChoice),
            Next::Open(_) => Some(Rank::Choice),
            Next::Partner(_)
            | Next::Waits(_)
            | Next::Starved(..)
            | Next::Faulted(_)
            | Next::Finished => None,
        };
        let old = std::mem::replace(&mut self.ranks[r.index()], rank);
        if old != rank {
            if let Some(old) = old {
                self.ready.remove(&(old, r));
            }
            self.ready.extend(rank.map(|rank| (rank, r)));
        }
    }

    pub fn is_enabled(&self, r: Process) -> bool {
        self.ranks[r.index()].is_some()
    }

    /// The processes that have a step, the best first.
    pub fn enabled(&self) -> impl Iterator<Item = Process> {
        self.ready.iter().map(|(_, r)| *r)
    }
}
