//! The properties that a search checks, and what it can say of each.

use crate::run::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    DeadlockFree,
    OrphanFree,
    FaultFree,
    StarvationFree,
    Ensured,
    Lockstep,
    Diamond,
    SyncEquivalent,
}

impl Property {
    pub const ALL: [Property; 8] = [
        Property::DeadlockFree,
        Property::OrphanFree,
        Property::FaultFree,
        Property::StarvationFree,
        Property::Ensured,
        Property::Lockstep,
        Property::Diamond,
        Property::SyncEquivalent,
    ];
    /// The properties whose violation shows in a single state. The others need the whole graph.
    pub const OF_ONE_STATE: [Property; 5] = [
        Property::DeadlockFree,
        Property::OrphanFree,
        Property::FaultFree,
        Property::Ensured,
        Property::Lockstep,
    ];

    /// If one of these fails, a process or a message is stuck for good, and so `StarvationFree` fails too.
    pub const FAILURES: [Property; 3] = [
        Property::DeadlockFree,
        Property::OrphanFree,
        Property::FaultFree,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Property::DeadlockFree => "deadlock_free",
            Property::OrphanFree => "orphan_free",
            Property::FaultFree => "fault_free",
            Property::StarvationFree => "starvation_free",
            Property::Ensured => "ensured",
            Property::Lockstep => "lockstep",
            Property::Diamond => "diamond",
            Property::SyncEquivalent => "sync_equivalent",
        }
    }

    /// The words for a violation of it.
    pub fn violation(self) -> &'static str {
        match self {
            Property::DeadlockFree => "deadlock",
            Property::OrphanFree => "orphan",
            Property::FaultFree => "fault",
            Property::StarvationFree => "starvation",
            Property::Ensured => "not ensured",
            Property::Lockstep => "out of lockstep",
            Property::Diamond => "open diamond",
            Property::SyncEquivalent => "no way back to sync",
        }
    }

    pub fn violated_by(failure: &Failure) -> Property {
        match failure {
            Failure::Deadlock(..) => Property::DeadlockFree,
            Failure::Orphan { .. } => Property::OrphanFree,
            Failure::Fault(..) => Property::FaultFree,
            Failure::Unensured(_) => Property::Ensured,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// The search did not end, but the property holds in a second search that ignored all values.
    HoldsForAnyValues,
    Fails,
    /// No violation was found, but that proves nothing, for the reason given.
    Open(&'static str),
    DoesNotApply(&'static str),
}

impl Verdict {
    pub const UNFINISHED: Verdict = Verdict::Open("the search did not end");
    pub const NO_RUN_FINISHES: Verdict = Verdict::Open("no run finishes");

    /// Combines the verdicts for two combinations of the inputs. A search that does not end stops the sweep, so only
    /// `later` can be from such a search.
    pub fn and(self, later: Verdict) -> Verdict {
        match (self, later) {
            (Verdict::Fails, _) | (_, Verdict::Fails) => Verdict::Fails,
            (_, Verdict::HoldsForAnyValues | Verdict::UNFINISHED) => later,
            // An `ensure` says nothing of an input with which no run finishes.
            (Verdict::NO_RUN_FINISHES, other) | (other, Verdict::NO_RUN_FINISHES) => other,
            (Verdict::Open(_), _) => self,
            _ => later,
        }
    }

    pub fn truth(self) -> Option<bool> {
        match self {
            Verdict::Holds | Verdict::HoldsForAnyValues => Some(true),
            Verdict::Fails => Some(false),
            Verdict::Open(_) | Verdict::DoesNotApply(_) => None,
        }
    }
}

/// The properties that one state violates, as a set of bits.
#[derive(Clone, Copy, Default)]
pub struct Violations(u8);

impl Violations {
    pub fn insert(&mut self, property: Property) {
        self.0 |= 1 << property as u8;
    }

    pub fn contains(self, property: Property) -> bool {
        self.0 >> property as u8 & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = Property> {
        Property::ALL
            .into_iter()
            .filter(move |&property| self.contains(property))
    }
}
