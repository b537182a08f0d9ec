//! Shortens a counterexample to the steps that its failure depends on: its causal past, or backward slice.
//!
//! A step depends on the previous step of its process, and a receive also depends on its send. If `p` sends to `q`,
//! then `r` counts to 100, and then `q` receives and faults, the slice has none of `r`'s steps.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::search::label::Label;
use crate::value::{Kind, Process, Step};

/// An edge of the path, with enough of its step to tell what that depends on.
#[derive(Clone, Copy)]
pub struct Taken {
    pub label: Label,
    link: Link,
}

/// How a step involves another process, which is given by its index.
#[derive(Clone, Copy)]
enum Link {
    Alone,
    SendsTo(u16),
    ReceivesFrom(u16),
    /// A synchronous communication or a start, which counts as a step of both processes.
    Together(u16),
}

impl Taken {
    pub fn new(label: Label, step: &Step) -> Taken {
        let link = match step.action.kind {
            Kind::Send { to, .. } => Link::SendsTo(to.index() as u16),
            Kind::Receive { from, .. } => Link::ReceivesFrom(from.index() as u16),
            Kind::Communicate { from: other, .. } | Kind::Start { child: other, .. } => {
                Link::Together(other.index() as u16)
            }
            Kind::Assign(_) | Kind::Assert(_) | Kind::Decide(_) => Link::Alone,
        };
        Taken { label, link }
    }
}

/// The processes and messages that make up a failure. The slice keeps whatever they depend on.
#[derive(Default)]
pub struct Witnesses {
    /// The slice keeps every step of these processes.
    pub processes: Vec<Process>,
    /// For each of these queues, by receiver and sender, the slice keeps the send of the first message that is still in
    /// it.
    pub queues: Vec<(Process, Process)>,
    /// Whether the slice keeps every decision of an open guard.
    pub choices: bool,
}

/// The labels of the steps that the witnesses depend on. `initial` tells how many messages a queue held at the start.
pub fn slice(
    path: &[Taken],
    witnesses: &Witnesses,
    initial: impl Fn(usize, usize) -> usize,
) -> Vec<Label> {
    let mut latest: FxHashMap<usize, usize> = FxHashMap::default();
    let mut unreceived: FxHashMap<(usize, usize), VecDeque<Option<usize>>> = FxHashMap::default();
    let mut causes = Vec::with_capacity(path.len());
    for (at, taken) in path.iter().enumerate() {
        let r = taken.label.process();
        let fresh = |&(to, from): &(usize, usize)| vec![None; initial(to, from)].into();
        let other = match taken.link {
            Link::Alone => None,
            Link::SendsTo(to) => {
                unreceived
                    .entry((to.into(), r))
                    .or_insert_with_key(fresh)
                    .push_back(Some(at));
                None
            }
            Link::ReceivesFrom(from) => unreceived
                .entry((r, from.into()))
                .or_insert_with_key(fresh)
                .pop_front()
                .flatten(),
            Link::Together(other) => latest.insert(other.into(), at),
        };
        causes.push([latest.insert(r, at), other]);
    }

    let mut needed: Vec<_> = path
        .iter()
        .map(|taken| witnesses.choices && taken.label.branch().is_some())
        .collect();
    let last_steps = witnesses
        .processes
        .iter()
        .filter_map(|r| latest.get(&r.index()).copied());
    let sends = witnesses
        .queues
        .iter()
        .filter_map(|(to, from)| *unreceived.get(&(to.index(), from.index()))?.front()?);
    for at in last_steps.chain(sends) {
        needed[at] = true;
    }
    for at in (0..path.len()).rev() {
        for cause in causes[at].into_iter().flatten() {
            needed[cause] |= needed[at];
        }
    }
    path.iter()
        .zip(needed)
        .filter(|(_, needed)| *needed)
        .map(|(taken, _)| taken.label)
        .collect()
}
