//! The behaviours of SP.
//!
//! A behaviour is a graph in which every branch runs on into what follows it. So `p&{L: 0}; B` and `p&{L: B}` are
//! one behaviour by construction, and `B` is shared by the branches, never copied.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::names::FreeNames;
use crate::base::{Fingerprint, Span};
use crate::value::{Formula, Local, Name, ProcedureId, ProcessName, Signature};

/// What a behaviour does first. Each has one continuation, except where noted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Prefix {
    /// `q!e`
    Send(ProcessName, Formula),
    /// `q+L`
    Select(ProcessName, Name),
    /// `p?x`
    Receive(ProcessName, Name),
    /// `p&{L: …, M: …}`, with a continuation for each label.
    Offer(ProcessName, SmallVec<[Name; 4]>),
    /// `x := e` or `assert e`
    Local(Local),
    /// `if e`, with a continuation for `then` and one for `else`.
    If(Formula),
    /// `X(a, b)`. It passes only started processes, since a procedure has a copy for each list of fixed ones.
    Call(ProcedureId, Names),
    /// `q!@w`
    SendName(ProcessName, ProcessName),
    /// `p?@w`, which receives a name from p and binds it to w.
    ReceiveName(ProcessName, ProcessName),
    Start(Start),
}

pub type Names = SmallVec<[ProcessName; 2]>;

/// `start w { B }`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Start {
    /// The name from which the child's own name is made: a child `w` of `p` is called `p/w`.
    pub name: Name,
    pub binder: ProcessName,
    pub child: Behaviour,
}

impl Prefix {
    /// The procedure that it calls, if it is a call.
    pub fn callee(&self) -> Option<ProcedureId> {
        let Prefix::Call(procedure, _) = self else {
            return None;
        };
        Some(*procedure)
    }

    /// Whether it needs a message: a value, a label or a name.
    #[inline]
    pub fn is_receive(&self) -> bool {
        match self {
            Prefix::Receive(..) | Prefix::Offer(..) | Prefix::ReceiveName(..) => true,
            Prefix::Send(..)
            | Prefix::Select(..)
            | Prefix::SendName(..)
            | Prefix::Local(_)
            | Prefix::If(_)
            | Prefix::Call(..)
            | Prefix::Start(_) => false,
        }
    }

    /// The process that it sends to or receives from.
    pub fn peer(&self) -> Option<ProcessName> {
        match self {
            Prefix::Send(peer, _)
            | Prefix::Select(peer, _)
            | Prefix::Receive(peer, _)
            | Prefix::Offer(peer, _)
            | Prefix::SendName(peer, _)
            | Prefix::ReceiveName(peer, _) => Some(*peer),
            Prefix::Start(_) | Prefix::Local(_) | Prefix::If(_) | Prefix::Call(..) => None,
        }
    }
}

/// A shared pointer to the first prefix, or `None` for `0`. Behaviours are compared by digest, which ignores where they
/// were written.
#[derive(Clone, Default)]
pub struct Behaviour(Option<Rc<BehaviourNode>>);

/// One prefix of a behaviour, with its continuations.
pub struct BehaviourNode {
    pub prefix: Prefix,
    pub place: Span,
    /// The continuations, unless there is exactly one.
    branching: Option<Box<[Behaviour]>>,
    /// What follows the whole prefix, where all its branches meet again. With a single branch, it is that branch.
    pub after: Behaviour,
    /// The number of prefixes on its longest path.
    length: u32,
    free: FreeNames,
    fingerprint: Fingerprint,
}

impl BehaviourNode {
    /// The continuations. Each is a whole behaviour, which includes what follows the branching.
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
            // Offers that differ only in the order of their labels are equal, so the labels are sorted.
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
        Behaviour(Some(Rc::new(BehaviourNode {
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
    pub fn node(&self) -> Option<&BehaviourNode> {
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

    /// The address of its first node, as a key for results about that node. Equal behaviours may have different
    /// addresses.
    pub fn address(&self) -> *const BehaviourNode {
        self.0.as_ref().map_or(std::ptr::null(), Rc::as_ptr)
    }

    /// Whether anything else points to its first node. If not, a traversal can meet that node only once.
    pub fn is_shared(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|node| Rc::strong_count(node) > 1)
    }

    /// The bound names that it uses and does not bind itself.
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

    /// Every node of the behaviour once, including those of the children that it starts. Calls are not entered.
    pub fn nodes(&self) -> impl Iterator<Item = &BehaviourNode> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![self];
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

    /// A copy in which `change` has been applied to every prefix, and which runs on into `next`. Shared nodes stay
    /// shared. It keeps its own stack, since a behaviour can be very long.
    pub fn rebuild(&self, next: &Behaviour, change: impl Fn(&Prefix) -> Prefix) -> Behaviour {
        let mut rebuilt = FxHashMap::default();
        rebuilt.insert(Behaviour::END.address(), next.clone());
        let mut pending = vec![self];
        while let Some(&behaviour) = pending.last() {
            let is_done = rebuilt.contains_key(&behaviour.address());
            let Some(node) = behaviour.node().filter(|_| !is_done) else {
                pending.pop();
                continue;
            };
            // A node is rebuilt only once all its continuations have been.
            let waiting = pending.len();
            for continuation in node.branches().iter().chain([&node.after]) {
                if !rebuilt.contains_key(&continuation.address()) {
                    pending.push(continuation);
                }
            }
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

impl Drop for BehaviourNode {
    /// Drops the following nodes in a loop, since a recursive drop of a long behaviour would overflow the stack.
    fn drop(&mut self) {
        let mut orphans: SmallVec<[Behaviour; 4]> = SmallVec::new();
        let release = |node: &mut BehaviourNode, orphans: &mut SmallVec<_>| {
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

impl fmt::Debug for Behaviour {
    /// Lists each prefix once. Printed as a tree, the shared continuations could take exponential space.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let prefixes = self.nodes().map(|node| &node.prefix);
        f.debug_list().entries(prefixes).finish()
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

/// `def X = B`. The body is guarded: it acts before it can call X again.
#[derive(Debug)]
pub struct Definition {
    pub signature: Signature,
    pub body: Behaviour,
    /// Whether it was written without `def`.
    pub is_bare: bool,
    /// A cache of `[next, body; next]` for the latest few continuations. Unfolding a call that is not a tail call
    /// copies the body, and without the cache a loop would do that in every round.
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
#[derive(Debug, Default)]
pub struct Definitions(pub BTreeMap<ProcedureId, Definition>);

impl Definitions {
    /// The rule Unfold: if the behaviour starts with a call, replaces that call by the procedure's body.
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
