//! The properties that a search checks, and what it can say of each.

use crate::run::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    DeadlockFree,
    OrphanFree,
    FaultFree,
    Lockstep,
    Diamond,
    SyncEquivalent,
}

impl Property {
    pub const ALL: [Property; 6] = [
        Property::DeadlockFree,
        Property::OrphanFree,
        Property::FaultFree,
        Property::Lockstep,
        Property::Diamond,
        Property::SyncEquivalent,
    ];
    /// Those that a state violates by itself. The others take the whole graph.
    pub const OF_ONE_STATE: [Property; 4] = [
        Property::DeadlockFree,
        Property::OrphanFree,
        Property::FaultFree,
        Property::Lockstep,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Property::DeadlockFree => "deadlock_free",
            Property::OrphanFree => "orphan_free",
            Property::FaultFree => "fault_free",
            Property::Lockstep => "lockstep",
            Property::Diamond => "diamond",
            Property::SyncEquivalent => "sync_equivalent",
        }
    }

    /// What a state that violates it is marked with.
    pub fn violation(self) -> &'static str {
        match self {
            Property::DeadlockFree => "deadlock",
            Property::OrphanFree => "orphan",
            Property::FaultFree => "fault",
            Property::Lockstep => "out of lockstep",
            Property::Diamond => "open diamond",
            Property::SyncEquivalent => "no way back to sync",
        }
    }

    pub fn violated_by(failure: &Failure) -> Property {
        match failure {
            Failure::Deadlock(..) => Property::DeadlockFree,
            Failure::Orphan { .. } => Property::OrphanFree,
            Failure::Fault(..) | Failure::Unensured(_) => Property::FaultFree,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails,
    /// No state that was visited violates it, and others were not visited.
    NotReached,
    DoesNotApply,
}

impl Verdict {
    pub fn truth(self) -> Option<bool> {
        match self {
            Verdict::Holds => Some(true),
            Verdict::Fails => Some(false),
            Verdict::NotReached | Verdict::DoesNotApply => None,
        }
    }
}

/// The properties that one state violates.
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
