//! What a search found out, whichever search it was.

use super::counterexample::Counterexample;
use super::findings::{Doubt, Findings};
use super::growth::explain_limit;
use super::limits::Halt;
use super::verdict::{Property, Verdict};
use crate::print::Style;
use crate::run::{Semantics, State};
use crate::syntax::Diagnostic;

/// Which schedules a search followed.
#[derive(Clone, Copy)]
pub enum Coverage {
    /// What `explore` does. `bound` is the queue bound, if that held any send.
    EverySchedule {
        transitions: usize,
        bound: Option<usize>,
    },
    /// What `verify` does. If it could not compare the two sides at every state, `uncompared` says why.
    OneSchedule { uncompared: Option<&'static str> },
}

impl Coverage {
    /// The coverage of two searches of the same kind together.
    pub fn and(self, other: Coverage) -> Coverage {
        match (self, other) {
            (
                Coverage::EverySchedule { transitions, bound },
                Coverage::EverySchedule {
                    transitions: more,
                    bound: other,
                },
            ) => Coverage::EverySchedule {
                transitions: transitions + more,
                bound: bound.or(other),
            },
            _ => self,
        }
    }
}

pub struct Report {
    pub first: State,
    pub states: usize,
    pub coverage: Coverage,
    pub findings: Findings,
    /// At most one for each property. Starvation gets none if it merely follows from another failure.
    pub counterexamples: Vec<Counterexample>,
    /// Why it ended early, if it did.
    pub halt: Option<(Halt, Diagnostic)>,
    /// The properties that were shown to hold by a search that ignored all values.
    pub for_any_values: Vec<Property>,
}

impl Report {
    /// A report with no counterexamples yet.
    pub fn new(first: &State, states: usize, coverage: Coverage, findings: Findings) -> Report {
        Report {
            first: first.clone(),
            states,
            coverage,
            // A step that met a limit cut its run short, so the search is incomplete even if it went on elsewhere.
            halt: findings
                .limit
                .as_ref()
                .map(|fault| (Halt::Value, explain_limit(fault))),
            findings,
            counterexamples: Vec::new(),
            for_any_values: Vec::new(),
        }
    }

    /// Puts the shortest counterexample first. One for starvation goes last, or is dropped if another failure explains
    /// it.
    fn sort(&mut self) {
        if Property::FAILURES
            .iter()
            .any(|&property| self.fails(property))
        {
            self.counterexamples
                .retain(|own| own.property != Property::StarvationFree);
        }
        self.counterexamples.sort_by_key(|own| {
            (
                own.property == Property::StarvationFree,
                own.moves.len(),
                own.property,
            )
        });
    }

    /// Adds each counterexample whose property has none yet.
    pub fn add(&mut self, counterexamples: impl IntoIterator<Item = Counterexample>) {
        for counterexample in counterexamples {
            if !self.fails(counterexample.property) {
                self.counterexamples.push(counterexample);
            }
        }
        self.sort();
    }

    pub fn was_interrupted(&self) -> bool {
        matches!(self.halt, Some((Halt::Interrupted, _)))
    }

    /// The properties that this kind of search checks.
    pub fn properties(&self) -> &'static [Property] {
        match self.coverage {
            Coverage::EverySchedule { .. } => &Property::ALL,
            Coverage::OneSchedule { .. } => &Property::ALL[..=Property::Lockstep as usize],
        }
    }

    pub fn fails(&self, property: Property) -> bool {
        self.counterexamples
            .iter()
            .any(|own| own.property == property)
    }

    pub fn verdict(&self, property: Property) -> Verdict {
        if let Some(why) = self.inapplicable(property) {
            return Verdict::DoesNotApply(why);
        }
        let follows = property == Property::StarvationFree
            && Property::FAILURES.iter().any(|&other| self.fails(other));
        let findings = &self.findings;
        match (property, self.coverage) {
            _ if self.fails(property) || follows => Verdict::Fails,
            _ if self.for_any_values.contains(&property) => Verdict::HoldsForAnyValues,
            (
                Property::Lockstep,
                Coverage::OneSchedule {
                    uncompared: Some(why),
                },
            ) => Verdict::Open(why),
            _ if self.halt.is_some() => Verdict::UNFINISHED,
            _ if findings.parted => Verdict::Open("runs stop where lockstep breaks"),
            (Property::Lockstep, _) if findings.uncompared.is_some() => {
                Verdict::Open("a behaviour was too hard to compare")
            }
            (Property::FaultFree | Property::StarvationFree, _)
                if findings.has_doubt(Doubt::may_be_a_fault) =>
            {
                Verdict::Open("it depends on a symbolic value")
            }
            (Property::Ensured, _) if !findings.finishes => Verdict::NO_RUN_FINISHES,
            (Property::Ensured, _)
                if findings.has_doubt(|doubt| matches!(doubt, Doubt::Ensure(_))) =>
            {
                Verdict::Open("its value is symbolic in some finished state")
            }
            _ => Verdict::Holds,
        }
    }

    fn inapplicable(&self, property: Property) -> Option<&'static str> {
        let first = &self.first;
        match property {
            Property::Ensured if first.program.ensures.is_empty() => Some("there is no `ensure`"),
            Property::Lockstep | Property::SyncEquivalent if first.choreography().is_none() => {
                Some("there is no choreography")
            }
            Property::Lockstep if first.network().is_none() => Some("there is no network"),
            Property::SyncEquivalent if first.semantics != Semantics::Async => {
                Some("it is checked under async")
            }
            Property::SyncEquivalent if first.program.start(Semantics::Sync).is_err() => {
                Some("sync cannot run this program")
            }
            _ => None,
        }
    }

    /// Notes for the user on what the verdicts do not cover.
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        let locate = |place| self.first.program.sources.locate(place);
        let mut doubts = self.findings.doubts();
        let first = doubts.find(|(doubt, _)| doubt.may_be_a_fault());
        match first.filter(|_| !self.fails(Property::FaultFree)) {
            Some((Doubt::Assertion(place), _)) => caveats.push(format!(
                "the assertion at {} is undecided in some run, where its value is symbolic",
                locate(place)
            )),
            Some((Doubt::Risk(place), value)) => caveats.push(format!(
                "`{}`{} is symbolic, and may be a fault",
                Style::PLAIN.expr(value),
                place.map_or(String::new(), |place| format!(" at {}", locate(place)))
            )),
            Some((Doubt::Guard(_) | Doubt::Ensure(_), _)) | None => {}
        }
        if self.findings.has_forgotten {
            caveats.push(
                "a symbolic value kept growing, so it was forgotten and is written `?`".to_owned(),
            );
        }
        caveats.extend(
            self.findings
                .uncompared
                .map(|r| crate::explain::gave_up(r).to_string()),
        );
        caveats
    }
}
