//! The behaviours of SP.
//!
//! A behaviour is a graph in which every branch runs on into what follows it. So `p&{L: 0}; B` and `p&{L: B}` are
//! one behaviour by construction, and `B` is shared by the branches, never copied.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::names::FreeNames;
use crate::base::{Fingerprint, Span};
use crate::value::{Formula, Name, ProcedureId, Process, Signature};

/// What a behaviour does first. Each has one continuation, except where noted.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Prefix {
    /// `q!e`
    Send(Process, Formula),
    /// `q+L`
    Select(Process, Name),
    /// `p?x`
    Receive(Process, Name),
    /// `p&{L: …, M: …}`, with a continuation for each label.
    Offer(Process, SmallVec<[Name; 4]>),
    /// `x := e`
    Assign(Name, Formula),
    /// `assert e`
    Assert(Formula),
    /// `if e`, with a continuation for `then` and one for `else`.
    If(Formula),
    /// With the names for the parameters that its procedure is not specialised to.
    Call(ProcedureId, Names),
    /// `q!@w`
    SendName(Process, Process),
    /// `p?@w`, which binds the second.
    ReceiveName(Process, Process),
    Start(Start),
}

pub type Names = SmallVec<[Process; 2]>;

/// `start w { B }`
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Start {
    /// What the child is named after.
    pub name: Name,
    pub binder: Process,
    pub child: Behaviour,
}

impl Prefix {
    pub fn peer(&self) -> Option<Process> {
        match self {
            Prefix::Send(peer, _)
            | Prefix::Select(peer, _)
            | Prefix::Receive(peer, _)
            | Prefix::Offer(peer, _)
            | Prefix::SendName(peer, _)
            | Prefix::ReceiveName(peer, _) => Some(*peer),
            Prefix::Start(_)
            | Prefix::Assign(..)
            | Prefix::Assert(_)
            | Prefix::If(_)
            | Prefix::Call(..) => None,
        }
    }
}

/// Equal behaviours compare equal wherever they were written.
#[derive(Clone, Default)]
pub struct Behaviour(Option<Rc<Node>>);

pub struct Node {
    pub prefix: Prefix,
    pub place: Span,
    branching: Option<Box<[Behaviour]>>,
    /// Where all the branches meet again, which for a single branch is that branch.
    pub after: Behaviour,
    /// The number of prefixes on its longest path.
    length: u32,
    free: FreeNames,
    fingerprint: Fingerprint,
}

impl Node {
    /// The continuations, each of which runs to the very end.
    #[inline]
    pub fn branches(&self) -> &[Behaviour] {
        self.branching
            .as_deref()
            .unwrap_or(std::slice::from_ref(&self.after))
    }

    /// The continuation for an offered label.
    pub fn offered(&self, label: Name) -> Option<&Behaviour> {
        let Prefix::Offer(_, labels) = &self.prefix else {
            return None;
        };
        labels
            .iter()
            .position(|offered| *offered == label)
            .map(|at| &self.branches()[at])
    }
}

impl Behaviour {
    /// `0`
    pub const END: Behaviour = Behaviour(None);

    /// `prefix; after`
    pub fn new(prefix: Prefix, place: Span, after: Behaviour) -> Behaviour {
        Behaviour::branching(prefix, place, std::slice::from_ref(&after), after.clone())
    }

    /// A conditional or an offer, whose branches all run on into `after`.
    pub fn branching(
        prefix: Prefix,
        place: Span,
        branches: &[Behaviour],
        after: Behaviour,
    ) -> Behaviour {
        let fingerprint = match &prefix {
            // The order of the labels means nothing.
            Prefix::Offer(from, labels) if labels.len() > 1 => Fingerprint::of((
                u8::MAX,
                from,
                labels.iter().zip(branches).collect::<BTreeMap<_, _>>(),
            )),
            _ => Fingerprint::of((&prefix, branches)),
        };
        let length = 1 + branches.iter().map(Behaviour::length).max().unwrap_or(0);
        let free = FreeNames::of(&prefix, branches);
        let (branching, after) = match branches {
            [only] => (None, only.clone()),
            _ => (Some(branches.into()), after),
        };
        Behaviour(Some(Rc::new(Node {
            prefix,
            place,
            branching,
            after,
            length,
            free,
            fingerprint,
        })))
    }

    #[inline]
    pub fn node(&self) -> Option<&Node> {
        self.0.as_deref()
    }

    pub fn is_end(&self) -> bool {
        self.0.is_none()
    }

    /// Whether it starts with a call.
    #[inline]
    pub fn is_call(&self) -> bool {
        self.node()
            .is_some_and(|node| matches!(node.prefix, Prefix::Call(..)))
    }

    /// Tells this very node from an equal one.
    pub fn address(&self) -> *const Node {
        self.0.as_ref().map_or(std::ptr::null(), Rc::as_ptr)
    }

    /// False if there is only one way to come to this node.
    pub fn is_shared(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|node| Rc::strong_count(node) > 1)
    }

    pub fn free(&self) -> FreeNames {
        self.node()
            .map_or_else(FreeNames::default, |node| node.free)
    }

    pub fn length(&self) -> u32 {
        self.node().map_or(0, |node| node.length)
    }

    #[inline]
    pub fn fingerprint(&self) -> Fingerprint {
        self.node()
            .map_or_else(Fingerprint::default, |node| node.fingerprint)
    }

    /// Each of its nodes once, with those of the processes that it starts, and without entering calls.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self]);
        std::iter::from_fn(move || {
            while let Some(behaviour) = pending.pop() {
                if let Some(node) = behaviour.node()
                    && seen.insert(behaviour.address())
                {
                    pending.extend(node.branches().iter().rev());
                    if let Prefix::Start(start) = &node.prefix {
                        pending.push(&start.child);
                    }
                    return Some(node);
                }
            }
            None
        })
    }

    /// `self; next`
    pub fn then(&self, next: &Behaviour) -> Behaviour {
        if next.is_end() {
            return self.clone();
        }
        self.rebuild(next, Prefix::clone)
    }

    /// The same with other prefixes, and with `next` after it.
    pub fn rebuild(&self, next: &Behaviour, change: impl Fn(&Prefix) -> Prefix) -> Behaviour {
        let mut rebuilt = FxHashMap::default();
        rebuilt.insert(Behaviour::END.address(), next.clone());
        let mut pending = vec![self];
        while let Some(&behaviour) = pending.last() {
            let Some(node) = behaviour
                .node()
                .filter(|_| !rebuilt.contains_key(&behaviour.address()))
            else {
                pending.pop();
                continue;
            };
            let waiting = pending.len();
            pending.extend(
                node.branches()
                    .iter()
                    .chain([&node.after])
                    .filter(|b| !rebuilt.contains_key(&b.address())),
            );
            if pending.len() == waiting {
                let branches: SmallVec<[_; 2]> = node
                    .branches()
                    .iter()
                    .map(|b| rebuilt[&b.address()].clone())
                    .collect();
                let after = rebuilt[&node.after.address()].clone();
                rebuilt.insert(
                    behaviour.address(),
                    Behaviour::branching(change(&node.prefix), node.place, &branches, after),
                );
            }
        }
        rebuilt[&self.address()].clone()
    }
}

impl Drop for Node {
    /// A loop, since a long behaviour would overflow the stack.
    fn drop(&mut self) {
        let mut orphans: SmallVec<[Behaviour; 4]> = SmallVec::new();
        let release = |node: &mut Node, orphans: &mut SmallVec<_>| {
            orphans.push(std::mem::take(&mut node.after));
            orphans.extend(node.branching.take().into_iter().flatten());
        };
        if self.after.is_end() && self.branching.is_none() {
            return;
        }
        release(self, &mut orphans);
        while let Some(Behaviour(orphan)) = orphans.pop() {
            if let Some(mut node) = orphan.and_then(Rc::into_inner) {
                release(&mut node, &mut orphans);
            }
        }
    }
}

impl PartialEq for Behaviour {
    #[inline]
    fn eq(&self, other: &Behaviour) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

impl Eq for Behaviour {}

impl Hash for Behaviour {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint().hash(state);
    }
}

/// `def X = B`. Its body acts before it can come back to itself.
pub struct Definition {
    pub signature: Signature,
    pub body: Behaviour,
    /// Whether it was written without `def`.
    pub is_bare: bool,
    /// The latest continuations, each with the body before it. A call in a loop would copy the body every round.
    recent: RefCell<VecDeque<[Behaviour; 2]>>,
}

impl Definition {
    const RECENT: usize = 8;

    pub fn new(signature: Signature, body: Behaviour) -> Definition {
        Definition {
            signature,
            body,
            is_bare: false,
            recent: RefCell::default(),
        }
    }

    /// `B; next`
    #[inline]
    fn then(&self, next: &Behaviour) -> Behaviour {
        if next.is_end() {
            return self.body.clone();
        }
        let mut recent = self.recent.borrow_mut();
        if let Some([_, whole]) = recent
            .iter()
            .find(|[known, _]| known.address() == next.address())
        {
            return whole.clone();
        }
        let whole = self.body.then(next);
        recent.truncate(Self::RECENT - 1);
        recent.push_front([next.clone(), whole.clone()]);
        whole
    }
}

/// The procedures of one process.
#[derive(Default)]
pub struct Definitions(pub BTreeMap<ProcedureId, Definition>);

impl Definitions {
    /// Unfold, once, if the behaviour starts with a call.
    #[inline]
    pub fn unfold(&self, behaviour: &Behaviour) -> Option<Behaviour> {
        let node = behaviour.node()?;
        let Prefix::Call(procedure, names) = &node.prefix else {
            return None;
        };
        let definition = &self[*procedure];
        if names.is_empty() {
            return Some(definition.then(&node.after));
        }
        Some(definition.body.substitute(0, names).then(&node.after))
    }

    /// Unfolds until an action or the end comes first.
    #[inline]
    pub fn expose(&self, behaviour: &Behaviour) -> Behaviour {
        let mut exposed = behaviour.clone();
        while exposed.is_call()
            && let Some(unfolded) = self.unfold(&exposed)
        {
            exposed = unfolded;
        }
        exposed
    }
}

impl std::ops::Index<ProcedureId> for Definitions {
    type Output = Definition;

    fn index(&self, id: ProcedureId) -> &Definition {
        &self.0[&id]
    }
}
