//! Verdicts for every schedule and for queues of any length, from one schedule for each way to decide the guards.

mod agenda;
mod forget;
mod search;
mod slice;
#[cfg(test)]
mod tests;
mod walker;

use search::{Found, Search};
use walker::Partner;

use super::counterexample::Counterexample;
use super::growth::explain_halt;
use super::label::{Label, replay};
use super::limits::{Halt, Progress, Watch};
use super::report::{Coverage, Report};
use super::verdict::Property;
use crate::network::{Network, Queue};
use crate::run::{Depth, Semantics, State};
use crate::syntax::Diagnostic;
use crate::value::{Numbering, Step};

pub const MOST_STATES: u32 = 1_000_000;

/// A verification that can be done a little at a time.
pub struct Verifier {
    first: State,
    /// Where the searched paths start: the first state, or its network alone.
    searched: State,
    most_states: usize,
    search: Search,
    uncompared: Option<&'static str>,
    /// Once the search has been given up, its report. The search then goes on with the values forgotten.
    given_up: Option<Report>,
    /// The search numbers started processes by itself, so its report names them rightly but may number them otherwise.
    numbering: Numbering,
}

impl Verifier {
    /// `earlier` are the steps that led to this state. Fails with the reason, if it cannot be verified.
    pub fn new(
        first: &State,
        earlier: &[&Step],
        most_states: u32,
    ) -> Result<Verifier, &'static str> {
        if first.semantics == Semantics::Overtake {
            return Err("under `overtake` one step can disable another, so only `explore` applies");
        }
        let written = first
            .network
            .clone()
            .ok_or("the choreography does not project")?;
        let (mut searched, mut uncompared) = (first.clone(), None);
        let (network, partner) = match (&first.choreography, first.program.own_projection()) {
            (None, _) => (written, Partner::None),
            (Some(choreography), None) => (written, Partner::Term(choreography.clone())),
            (Some(_), Some(Ok(projection))) => (
                catch_up(first, projection.network, earlier)?,
                Partner::Network(written),
            ),
            (Some(_), Some(Err(_))) => {
                uncompared =
                    Some("the choreography does not project, so only `chordbg explore` can tell");
                searched.choreography = None;
                (written, Partner::None)
            }
        };
        let most_states = most_states as usize;
        let search = Search::new(first, network, partner, most_states);
        let numbering = first
            .program
            .blank
            .nursery()
            .map(|nursery| nursery.numbering())
            .unwrap_or_default();
        Ok(Verifier {
            first: first.clone(),
            searched,
            most_states,
            search,
            uncompared,
            given_up: None,
            numbering,
        })
    }

    pub fn states(&self) -> usize {
        self.given_up.as_ref().map_or(0, |report| report.states) + self.search.states()
    }

    /// Goes on for a moment. Once it has returned the report, it is of no more use.
    pub fn advance(&mut self) -> Option<Report> {
        self.apart(Verifier::search_a_little)
    }

    fn apart(&mut self, work: impl FnOnce(&mut Verifier) -> Option<Report>) -> Option<Report> {
        let Some(nursery) = self.first.program.blank.nursery().cloned() else {
            return work(self);
        };
        nursery.exchange(&mut self.numbering);
        let report = work(self);
        nursery.exchange(&mut self.numbering);
        report
    }

    fn search_a_little(&mut self) -> Option<Report> {
        const AT_ONCE: usize = 128;
        if self.states() == 1 && self.is_out_of_lockstep(&self.searched) {
            return Some(self.parted_at_the_start());
        }
        for _ in 0..AT_ONCE {
            match self.search.advance() {
                Ok(true) => {}
                Ok(false) => return Some(self.finish()),
                Err(halt) => return self.give_up(halt),
            }
        }
        None
    }

    fn is_out_of_lockstep(&self, state: &State) -> bool {
        matches!(
            state.lockstep(&state.menu(), Depth::Projection),
            Some(Err(_))
        )
    }

    fn parted_at_the_start(&mut self) -> Report {
        let mut report = self.report(None);
        report.findings.parted = true;
        let failures = self.first.failures(&self.first.menu());
        for property in failures
            .iter()
            .map(Property::violated_by)
            .chain([Property::Lockstep])
        {
            report
                .counterexamples
                .push(Counterexample::of_state(&self.first, &[], property));
        }
        report.sorted()
    }

    fn finish(&mut self) -> Report {
        let Some(mut report) = self.given_up.take() else {
            return self.report(None);
        };
        for property in [Property::DeadlockFree, Property::OrphanFree] {
            if self
                .search
                .found
                .iter()
                .all(|found| found.property != property)
            {
                report.for_any_values.push(property);
            }
        }
        report
    }

    /// `None` if there is still something to try.
    fn give_up(&mut self, halt: Halt) -> Option<Report> {
        if let Some(report) = self.given_up.take() {
            return Some(report);
        }
        let (start, path) = self.search.last_stretch();
        let why = explain_halt(halt, self.search.states(), &start, &path, None);
        let report = self.report(Some((halt, why)));
        let is_settled = report.fails(Property::DeadlockFree) && report.fails(Property::OrphanFree);
        match &self.first.network {
            Some(network) if halt == Halt::States && !is_settled => {
                self.search = Search::new(
                    &self.first,
                    forget::forget_values(network),
                    Partner::None,
                    self.most_states,
                );
                self.given_up = Some(report);
                None
            }
            _ => Some(report),
        }
    }

    fn report(&mut self, halt: Option<(Halt, Diagnostic)>) -> Report {
        let dropped = self
            .search
            .has_dropped_the_term
            .then_some("the term kept growing, and was not followed to the end");
        let report = Report {
            first: self.first.clone(),
            states: self.search.states(),
            coverage: Coverage::OneSchedule {
                uncompared: self.uncompared.or(dropped),
            },
            counterexamples: self
                .search
                .found
                .iter()
                .map(|found| self.counterexample(found))
                .collect(),
            findings: std::mem::take(&mut self.search.findings),
            halt,
            for_any_values: Vec::new(),
        };
        report.sorted()
    }

    fn counterexample(&self, found: &Found) -> Counterexample {
        let first = &self.searched;
        let initial = |to: usize, from: usize| {
            let queue = first.network.as_ref().and_then(|network| {
                network
                    .inboxes
                    .get(to)?
                    .queue(network.actors.get(from)?.process)
            });
            queue.map_or(0, Queue::len)
        };
        let sliced = slice::slice(&found.path, &found.witnesses, initial);
        if let Some(starved) = found.starved {
            return Counterexample::of_starvation(first, &sliced, starved);
        }
        let whole: Vec<Label> = found.path.iter().map(|taken| taken.label).collect();
        let is_enough = found.property != Property::Lockstep
            || self.is_out_of_lockstep(&replay(first, &sliced));
        Counterexample::of_state(
            first,
            if is_enough { &sliced } else { &whole },
            found.property,
        )
    }
}

/// The projection after some steps of its choreography.
fn catch_up(state: &State, projection: Network, steps: &[&Step]) -> Result<Network, &'static str> {
    const LOST: &str = "the projection cannot take the steps so far";
    let mut alone = state.of_network(projection);
    for step in steps {
        alone.fire(&alone.enabled(&step.action).ok_or(LOST)?);
    }
    alone.network.ok_or(LOST)
}

/// Verifies from the first state of a run.
pub fn verify(first: &State, most_states: u32, watch: &mut Watch) -> Result<Report, &'static str> {
    let mut verifier = Verifier::new(first, &[], most_states)?;
    loop {
        let halt = watch(Progress::Searching {
            states: verifier.states(),
        })
        .err();
        let report = match halt {
            Some(halt) => verifier.apart(|verifier| verifier.give_up(halt)),
            None => verifier.advance(),
        };
        if let Some(report) = report {
            return Ok(report);
        }
    }
}
