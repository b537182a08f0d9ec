//! Bound names in behaviours.
//!
//! A name is numbered by how many are in scope where it is bound, the parameters of its procedure first. Only
//! processes are ever put in their place, so nothing is captured.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Behaviour, Node, Prefix, Start};
use crate::base::deep;
use crate::value::Process;

/// A bit for each number. The last stands for all the rest, and may be set when none of them is free.
#[derive(Clone, Copy, Default)]
pub struct FreeNames(u64);

impl FreeNames {
    const REST: usize = 63;

    fn bit(number: usize) -> u64 {
        1 << number.min(Self::REST)
    }

    #[inline]
    pub(super) fn of(prefix: &Prefix, branches: &[Behaviour]) -> FreeNames {
        let mut free = branches.iter().fold(0, |all, branch| all | branch.free().0);
        if let Prefix::Start(start) = prefix {
            free |= start.child.free().0;
        }
        if let Some(number) = prefix.binds().filter(|&number| number < Self::REST) {
            free &= !Self::bit(number);
        }
        for number in prefix.mentions().filter_map(Process::binding) {
            free |= Self::bit(number);
        }
        FreeNames(free)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Prefix {
    #[inline]
    fn binds(&self) -> Option<usize> {
        match self {
            Prefix::ReceiveName(_, binder) | Prefix::Start(Start { binder, .. }) => {
                binder.binding()
            }
            _ => None,
        }
    }

    /// Its peer, and the names that it passes on.
    #[inline]
    pub fn mentions(&self) -> impl Iterator<Item = Process> {
        let passed = match self {
            Prefix::SendName(_, name) => std::slice::from_ref(name),
            Prefix::Call(_, names) => names,
            _ => &[],
        };
        self.peer().into_iter().chain(passed.iter().copied())
    }
}

impl Behaviour {
    /// With processes for the bound names from the number `first` on.
    pub fn substitute(&self, first: usize, processes: &[Process]) -> Behaviour {
        let numbers = first..first + processes.len();
        let mask = numbers
            .clone()
            .fold(0, |mask, number| mask | FreeNames::bit(number));
        Substitution {
            numbers,
            mask,
            processes,
            done: FxHashMap::default(),
        }
        .behaviour(self)
    }

    /// With a process for the name that a prefix binds.
    pub fn bind(&self, binder: Process, process: Process) -> Behaviour {
        self.substitute(binder.binding().unwrap_or_default(), &[process])
    }
}

struct Substitution<'a> {
    numbers: Range<usize>,
    mask: u64,
    processes: &'a [Process],
    done: FxHashMap<*const Node, Behaviour>,
}

impl Substitution<'_> {
    fn behaviour(&mut self, behaviour: &Behaviour) -> Behaviour {
        let Some(node) = behaviour
            .node()
            .filter(|_| behaviour.free().0 & self.mask != 0)
        else {
            return behaviour.clone();
        };
        if let Some(done) = self.done.get(&behaviour.address()) {
            return done.clone();
        }
        let result = deep(|| self.node(node));
        self.done.insert(behaviour.address(), result.clone());
        result
    }

    fn node(&mut self, node: &Node) -> Behaviour {
        let mut prefix = node.prefix.clone();
        let is_hidden = prefix
            .binds()
            .is_some_and(|number| self.numbers.contains(&number));
        match &mut prefix {
            Prefix::Send(peer, _)
            | Prefix::Select(peer, _)
            | Prefix::Receive(peer, _)
            | Prefix::Offer(peer, _)
            | Prefix::ReceiveName(peer, _) => self.replace(peer),
            Prefix::SendName(peer, name) => {
                self.replace(peer);
                self.replace(name);
            }
            Prefix::Call(_, names) => names.iter_mut().for_each(|name| self.replace(name)),
            Prefix::Start(start) if !is_hidden => start.child = self.behaviour(&start.child),
            Prefix::Start(_) | Prefix::Assign(..) | Prefix::Assert(_) | Prefix::If(_) => {}
        }
        if is_hidden {
            return Behaviour::new(prefix, node.place, node.after.clone());
        }
        let branches: SmallVec<[_; 2]> = node
            .branches()
            .iter()
            .map(|branch| self.behaviour(branch))
            .collect();
        Behaviour::branching(prefix, node.place, &branches, self.behaviour(&node.after))
    }

    fn replace(&self, name: &mut Process) {
        if let Some(number) = name
            .binding()
            .filter(|number| self.numbers.contains(number))
        {
            *name = self.processes[number - self.numbers.start];
        }
    }
}
