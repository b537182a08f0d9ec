//! What pruning has found out about parts of a term.
//!
//! A recursive call is first assumed never to return. If that turns out wrong, the comparison makes another pass
//! with what the call was seen to leave, until nothing changes.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::stack::Stack;
use crate::base::{Fingerprint, Span};
use crate::network::{Behaviour, Prefix};
use crate::value::Process;

/// The first place where a running behaviour is not the projected one.
#[derive(Clone)]
pub struct Difference {
    /// `None` where the projection ends.
    pub projected: Option<(Prefix, Span)>,
    pub running: Behaviour,
    /// The process that would do these, if that is one that has yet to be started.
    pub child: Option<Process>,
}

#[derive(Clone)]
pub enum Unproven {
    Differs(Difference),
    /// The comparison met its limit, and found no difference.
    GaveUp,
}

impl Unproven {
    /// The same, found in what a child is to do. A child of that child keeps its own name.
    pub(super) fn in_child(mut self, child: Process) -> Unproven {
        if let Unproven::Differs(difference) = &mut self {
            difference.child.get_or_insert(child);
        }
        self
    }
}

/// What may be left of the running behaviour after a part of the term, one for each way through it.
pub type Rest = SmallVec<[Stack; 2]>;

pub type Outcome = Result<Rest, Unproven>;

pub fn unite(all: &mut Rest, more: Rest) {
    for behaviour in more {
        if !all.contains(&behaviour) {
            all.push(behaviour);
        }
    }
}

/// A part of the term, against a running behaviour.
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
    /// The calls that this pass is inside.
    inside: FxHashSet<Key>,
    /// What was taken for the result of each call that came round again.
    assumed: FxHashMap<Key, Outcome>,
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

    /// The result of a call, unless it has to be worked out and given to `end_call`.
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

    /// Whether the result of a pass is final.
    pub fn end_pass(&mut self, outcome: &Outcome) -> bool {
        let is_refuted = std::mem::take(&mut self.is_refuted);
        if self.certain.len() > Self::MOST_KEPT {
            self.certain.clear();
        }
        if self.assumed.is_empty() && outcome.is_ok() {
            return true;
        }
        let provisional = std::mem::take(&mut self.provisional);
        // An assumption only leaves ways out, so a difference on one of the others is real.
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
