//! What a search found out, whichever search it was.

use super::counterexample::Counterexample;
use super::findings::Findings;
use super::limits::Halt;
use super::verdict::{Property, Verdict};
use crate::run::{Semantics, State};
use crate::syntax::Diagnostic;
use crate::value::Claim;

#[derive(Clone, Copy)]
pub enum Coverage {
    /// With the bound, if it held any send.
    EverySchedule {
        transitions: usize,
        bound: Option<usize>,
    },
    /// One process at each state. With why the sides were not compared throughout, if they were not.
    OneSchedule { uncompared: Option<&'static str> },
}

pub struct Report {
    pub first: State,
    pub states: usize,
    pub coverage: Coverage,
    pub findings: Findings,
    /// One for each property that fails by itself.
    pub counterexamples: Vec<Counterexample>,
    /// Why it ended early, if it did.
    pub halt: Option<(Halt, Diagnostic)>,
    /// What holds with the values forgotten, if that was asked.
    pub for_any_values: Vec<Property>,
}

impl Report {
    /// The shortest first. One for starvation comes last, since its run does not end in a failure.
    pub fn sorted(mut self) -> Report {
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
        self
    }

    /// Those that this kind of search checks.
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
        match (property, self.coverage, self.findings.ensured) {
            _ if self.fails(property) || follows => Verdict::Fails,
            _ if self.for_any_values.contains(&property) => Verdict::HoldsForAnyValues,
            (
                Property::Lockstep,
                Coverage::OneSchedule {
                    uncompared: Some(why),
                },
                _,
            ) => Verdict::Open(why),
            _ if self.halt.is_some() => Verdict::Open("the search did not end"),
            _ if self.findings.parted => Verdict::Open("runs stop where lockstep breaks"),
            (Property::Ensured, _, None) => Verdict::Open("no run finishes"),
            (Property::Ensured, _, Some(Claim::Undecided)) => {
                Verdict::Open("its value is symbolic in some finished state")
            }
            _ => Verdict::Holds,
        }
    }

    fn inapplicable(&self, property: Property) -> Option<&'static str> {
        let first = &self.first;
        match property {
            Property::Ensured if first.program.ensures.is_empty() => Some("there is no `ensure`"),
            Property::Lockstep | Property::SyncEquivalent if first.choreography.is_none() => {
                Some("there is no choreography")
            }
            Property::Lockstep if first.network.is_none() => Some("there is no network"),
            Property::SyncEquivalent if first.semantics != Semantics::Async => {
                Some("it is checked under async")
            }
            Property::SyncEquivalent if first.program.start(Semantics::Sync).is_err() => {
                Some("sync cannot run this program")
            }
            _ => None,
        }
    }

    /// A line for each property that is worth one: its name, and its verdict in words.
    pub fn verdicts(&self) -> Vec<(Property, String)> {
        let mut lines = Vec::new();
        for &property in self.properties() {
            let words = match (self.verdict(property), self.coverage) {
                (Verdict::DoesNotApply(_), _) if property == Property::Ensured => continue,
                (
                    Verdict::Holds,
                    Coverage::EverySchedule {
                        bound: Some(bound), ..
                    },
                ) => format!("holds up to the queue bound of {bound}"),
                (Verdict::Holds, _) => "holds".to_owned(),
                (Verdict::HoldsForAnyValues, _) => "holds, whatever the values are".to_owned(),
                (Verdict::Fails, _) if !self.fails(property) => "fails as a result".to_owned(),
                (Verdict::Fails, _) => "FAILS".to_owned(),
                (Verdict::Open(why), _) => format!("no verdict: {why}"),
                (Verdict::DoesNotApply(why), _) => format!("does not apply: {why}"),
            };
            lines.push((property, words));
        }
        lines
    }

    /// What the verdicts do not cover.
    pub fn caveats(&self) -> Vec<String> {
        let undecided = self.findings.undecided.map(|place| {
            let place = self.first.program.sources.locate(place);
            format!(
                "the assertion at {place} is undecided in some run, where its value is symbolic"
            )
        });
        let uncompared = self
            .findings
            .uncompared
            .map(|r| crate::explain::gave_up(r).to_string());
        undecided.into_iter().chain(uncompared).collect()
    }
}
