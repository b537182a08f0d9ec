//! The results that pruning remembers for calls and other parts of a term, computed as a least fixed point.
//!
//! The summary of a part is the set of behaviours that may be left after it. A recursive call is first assumed to leave
//! none, as if it never returned. If it turns out to leave some, the comparison makes another pass with those as the
//! assumption, until nothing changes. The invariant is that assumptions only grow, and that no result which rests on
//! one is kept until a pass has confirmed it.
//!
//! For `def X = if p.g then { X } else { 0 }` against a behaviour B, the first pass assumes that the inner X leaves
//! nothing, and finds that X leaves B. The second pass assumes B and finds B, so that is the summary.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::stack::Stack;
use crate::base::{Fingerprint, Span};
use crate::network::{Behaviour, Prefix};
use crate::value::Process;

/// The first place where a running behaviour is not the projected one.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The prefix that the projection has there, or `None` if the projection has ended.
    pub projected: Option<(Prefix, Span)>,
    pub running: Behaviour,
    /// The child whose behaviour differs, if the difference is inside a start that has not been taken.
    pub child: Option<Process>,
}

#[derive(Clone, Debug)]
pub enum Unproven {
    Differs(Difference),
    /// The comparison met its limit, and found no difference.
    GaveUp,
}

impl Unproven {
    /// Records that the difference is in a child's behaviour, unless it is already known to be in a later descendant's.
    pub(super) fn in_child(mut self, child: Process) -> Unproven {
        if let Unproven::Differs(difference) = &mut self {
            difference.child.get_or_insert(child);
        }
        self
    }
}

/// The behaviours that may be left after a part of the term, one for each path through that part.
pub type Rest = SmallVec<[Stack; 2]>;

pub type Outcome = Result<Rest, Unproven>;

pub fn unite(all: &mut Rest, more: Rest) {
    for behaviour in more {
        if !all.contains(&behaviour) {
            all.push(behaviour);
        }
    }
}

/// Identifies a comparison: the process, the digest of a part of the term, and the digest of the running behaviour.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(Process, Fingerprint, Fingerprint);

impl Key {
    pub fn new(r: Process, part: Fingerprint, running: &Stack) -> Key {
        Key(r, part, running.fingerprint())
    }
}

#[derive(Default)]
pub struct Summaries {
    certain: FxHashMap<Key, Outcome>,
    /// The results of this pass that may rest on an assumption.
    provisional: FxHashMap<Key, Outcome>,
    /// The calls that are being compared.
    inside: FxHashSet<Key>,
    /// The assumed result of each call that was met again while it was being compared.
    assumed: FxHashMap<Key, Outcome>,
    /// Whether an assumption of this pass has turned out wrong.
    is_refuted: bool,
}

impl Summaries {
    const MOST_KEPT: usize = 100_000;

    pub fn known(&self, key: Key) -> Option<Outcome> {
        self.certain
            .get(&key)
            .or(self.provisional.get(&key))
            .cloned()
    }

    pub fn note(&mut self, key: Key, outcome: &Outcome) {
        if self.assumed.is_empty() {
            self.certain.insert(key, outcome.clone());
        } else {
            self.provisional.insert(key, outcome.clone());
        }
    }

    /// Returns the known or assumed result of a call. On `None`, the caller must compare the body and call `end_call`.
    pub fn begin_call(&mut self, key: Key) -> Option<Outcome> {
        if let Some(known) = self.known(key) {
            return Some(known);
        }
        if self.inside.insert(key) {
            return None;
        }
        Some(self.assumed.entry(key).or_insert(Ok(Rest::new())).clone())
    }

    pub fn end_call(&mut self, key: Key, mut outcome: Outcome) -> Outcome {
        self.inside.remove(&key);
        if let Some(assumed) = self.assumed.get_mut(&key) {
            if let Ok(earlier) = assumed {
                match &mut outcome {
                    Ok(rest) => {
                        unite(rest, earlier.clone());
                        self.is_refuted |= rest.len() > earlier.len();
                    }
                    Err(_) => self.is_refuted = true,
                }
                *assumed = outcome;
            }
            outcome = assumed.clone();
        }
        self.note(key, &outcome);
        outcome
    }

    /// Ends a pass, and returns whether its result is final.
    pub fn end_pass(&mut self, outcome: &Outcome) -> bool {
        let is_refuted = std::mem::take(&mut self.is_refuted);
        if self.certain.len() > Self::MOST_KEPT {
            self.certain.clear();
        }
        if self.assumed.is_empty() && outcome.is_ok() {
            return true;
        }
        let provisional = std::mem::take(&mut self.provisional);
        // A wrong assumption can only omit paths. So a success needs another pass, but a difference that was found is
        // real.
        if is_refuted && outcome.is_ok() {
            return false;
        }
        if !is_refuted {
            self.certain.extend(provisional);
        }
        self.assumed = FxHashMap::default();
        self.inside = FxHashSet::default();
        true
    }
}
