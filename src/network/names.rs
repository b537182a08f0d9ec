//! Bound names in behaviours, as de Bruijn levels.
//!
//! A binder's level is the number of names in scope at it, counting the parameters of its procedure first. So
//! `p?@w; start v { w!1 }; v!2` is `p?@0; start 1 { 0!1 }; 1!2`.
//!
//! A level may be bound again, which hides the earlier name. A run substitutes only real processes for bound names, so
//! substitution never captures a name.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Behaviour, BehaviourNode, Prefix, Start};
use crate::base::deep;
use crate::value::ProcessName;

/// A set of levels, with a bit for each. Levels from 63 on share the last bit, so for them the set may be too large.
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
        for number in prefix.mentions().filter_map(ProcessName::binding) {
            free |= Self::bit(number);
        }
        FreeNames(free)
    }

    pub fn may_hold(self, number: usize) -> bool {
        self.0 & Self::bit(number) != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl Prefix {
    /// The name that it binds for what follows.
    #[inline]
    pub fn binder(&self) -> Option<ProcessName> {
        match self {
            Prefix::ReceiveName(_, binder) | Prefix::Start(Start { binder, .. }) => Some(*binder),
            Prefix::Send(..)
            | Prefix::Select(..)
            | Prefix::Receive(..)
            | Prefix::Offer(..)
            | Prefix::Local(_)
            | Prefix::If(_)
            | Prefix::Call(..)
            | Prefix::SendName(..) => None,
        }
    }

    #[inline]
    fn binds(&self) -> Option<usize> {
        self.binder()?.binding()
    }

    /// Replaces its binder, if it has one.
    pub fn with_binder(mut self, other: ProcessName) -> Prefix {
        if let Prefix::ReceiveName(_, binder) | Prefix::Start(Start { binder, .. }) = &mut self {
            *binder = other;
        }
        self
    }

    /// Applies `new` to each name that it mentions. Its binder and its child stay as they are.
    #[inline]
    pub fn renamed(mut self, new: impl Fn(ProcessName) -> ProcessName) -> Prefix {
        match &mut self {
            Prefix::Send(peer, _)
            | Prefix::Select(peer, _)
            | Prefix::Receive(peer, _)
            | Prefix::Offer(peer, _)
            | Prefix::ReceiveName(peer, _) => *peer = new(*peer),
            Prefix::SendName(peer, name) => {
                *peer = new(*peer);
                *name = new(*name);
            }
            Prefix::Call(_, names) => names.iter_mut().for_each(|name| *name = new(*name)),
            Prefix::Start(_) | Prefix::Local(_) | Prefix::If(_) => {}
        }
        self
    }

    /// Its peer, and the names that it passes on.
    #[inline]
    pub fn mentions(&self) -> impl Iterator<Item = ProcessName> {
        let passed = match self {
            Prefix::SendName(_, name) => std::slice::from_ref(name),
            Prefix::Call(_, names) => names,
            Prefix::Send(..)
            | Prefix::Select(..)
            | Prefix::Receive(..)
            | Prefix::Offer(..)
            | Prefix::ReceiveName(..)
            | Prefix::Local(_)
            | Prefix::If(_)
            | Prefix::Start(_) => &[],
        };
        self.peer().into_iter().chain(passed.iter().copied())
    }
}

impl Behaviour {
    /// Substitutes `processes` for the bound names with the levels `first`, `first + 1` and so on.
    pub fn substitute(&self, first: usize, processes: &[ProcessName]) -> Behaviour {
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

    /// Substitutes a process for the name that `binder` binds.
    pub fn bind(&self, binder: ProcessName, name: impl Into<ProcessName>) -> Behaviour {
        self.substitute(binder.binding().unwrap_or_default(), &[name.into()])
    }
}

struct Substitution<'a> {
    numbers: Range<usize>,
    /// The levels as a `FreeNames`. A behaviour that has none of them free is shared and not copied.
    mask: u64,
    processes: &'a [ProcessName],
    /// The result for each node so far, so that shared nodes stay shared.
    done: FxHashMap<*const BehaviourNode, Behaviour>,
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

    fn node(&mut self, node: &BehaviourNode) -> Behaviour {
        let mut prefix = node.prefix.clone().renamed(|name| self.process(name));
        let is_hidden = prefix
            .binds()
            .is_some_and(|number| self.numbers.contains(&number));
        if is_hidden {
            return Behaviour::new(prefix, node.place, node.after.clone());
        }
        if let Prefix::Start(start) = &mut prefix {
            start.child = self.behaviour(&start.child);
        }
        let branches: SmallVec<[_; 2]> = node
            .branches()
            .iter()
            .map(|branch| self.behaviour(branch))
            .collect();
        Behaviour::branching(prefix, node.place, &branches, self.behaviour(&node.after))
    }

    fn process(&self, name: ProcessName) -> ProcessName {
        match name.binding() {
            Some(number) if self.numbers.contains(&number) => {
                self.processes[number - self.numbers.start]
            }
            _ => name,
        }
    }
}
