//! The steps of a path that a failure depends on.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::search::label::Label;
use crate::value::{Kind, Process, Step};

/// An edge that was taken, with as much of its step as tells what it depends on.
#[derive(Clone, Copy)]
pub struct Taken {
    pub label: Label,
    link: Link,
}

/// With the index of the other process.
#[derive(Clone, Copy)]
enum Link {
    Alone,
    SendsTo(u16),
    ReceivesFrom(u16),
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

/// What a failure is made of.
#[derive(Default)]
pub struct Witnesses {
    /// These must have taken all their steps.
    pub processes: Vec<Process>,
    /// The first message of each of these queues, by receiver and sender, must have been sent.
    pub queues: Vec<(Process, Process)>,
    /// Whether every open guard must have been decided.
    pub choices: bool,
}

/// `initial` tells how many messages a queue held before the path.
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
