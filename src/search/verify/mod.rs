//! `chordbg verify`: verdicts that hold for every schedule and for queues of any length. It follows just one schedule
//! for each way to decide the open guards. `search` explains why that is enough.
//!
//! One search settles everything if the program has finitely many states. If it meets a limit, up to three more follow,
//! and each answers less than the one before:
//!
//! 1. If symbolic values kept growing, the same search runs with those forgotten. Every guard on them is open anyway,
//!    so the program takes the same steps, and may now have finitely many states.
//! 2. A breadth-first search looks for failures near the start, which the depth-first one may not have come back to.
//! 3. A search runs with all values forgotten and every guard open. If it finds no deadlock or orphan, there is none.

mod agenda;
mod forget;
mod search;
mod slice;
#[cfg(test)]
mod tests;
mod walker;

use search::{Found, Verifier};
use walker::{Partner, Symbols, Walker};

use super::counterexample::Counterexample;
use super::explore::nearest_failures;
use super::findings::Findings;
use super::growth::explain_halt;
use super::label::Label;
use super::limits::{Halt, Watch};
use super::report::{Coverage, Report};
use super::verdict::Property;
use crate::network::{Network, Queue};
use crate::run::{Semantics, State};
use crate::value::Step;

pub const MOST_STATES: u32 = 1_000_000;

/// Verifies from a state. `earlier` are the steps that led to it. Fails with the reason, if it cannot be verified.
pub fn verify(
    first: &State,
    earlier: &[Step],
    most_states: u32,
    watch: &mut Watch,
) -> Result<Report, &'static str> {
    let afresh = || Comparison::new(first, earlier);
    let Pass {
        mut report,
        has_grown,
        ..
    } = afresh()?.search(Symbols::Kept, most_states, watch);
    if has_grown && !report.was_interrupted() {
        let mut second = afresh()?.search(Symbols::Forgotten, most_states, watch);
        if second.is_confirmed && second.report.halt.is_none() {
            std::mem::swap(&mut report, &mut second.report);
        }
        report.add(second.report.counterexamples);
    }
    if report.halt.is_some() && !report.was_interrupted() {
        let has_one = !report.counterexamples.is_empty();
        report.add(afresh()?.nearest_failures(most_states, has_one, watch));
        report.for_any_values = afresh()?.holding_for_any_values(&report, most_states, watch);
    }
    Ok(report)
}

/// Runs only the first of the searches, from the first state of a run. Guessing uses this for each of its trials.
pub fn verify_once(first: &State, most_states: u32, watch: &mut Watch) -> Option<Report> {
    let comparison = Comparison::new(first, &[]).ok()?;
    Some(comparison.search(Symbols::Kept, most_states, watch).report)
}

/// Why a state cannot be verified, if there is a reason.
pub fn obstacle(state: &State) -> Option<&'static str> {
    match (state.semantics, state.network()) {
        (Semantics::Overtake, _) => {
            Some("under `overtake` one step can disable another, so only `explore` applies")
        }
        (_, None) => Some("the choreography does not project"),
        (Semantics::Async | Semantics::Sync, Some(_)) => None,
    }
}

/// The network that is searched, and what it is compared with.
struct Comparison {
    /// The first state of a run of its own, so that each search numbers the started processes afresh.
    first: State,
    /// The state from which counterexamples are replayed. It is `first`, without its choreography if that cannot be
    /// compared.
    searched: State,
    network: Network,
    partner: Partner,
    /// Why lockstep cannot be checked, if that is known from the start.
    uncompared: Option<&'static str>,
}

/// The result of one search.
struct Pass {
    report: Report,
    /// Whether it stopped early in a state with a symbolic value that is deep enough to be forgotten.
    has_grown: bool,
    /// Whether every failure that it found also occurs when the program is replayed with its real values.
    is_confirmed: bool,
}

impl Comparison {
    fn new(first: &State, earlier: &[Step]) -> Result<Comparison, &'static str> {
        let first = &first.forked();
        let (None, Some(written)) = (obstacle(first), first.network()) else {
            return Err(obstacle(first).unwrap_or_default());
        };
        let mut comparison = Comparison {
            first: first.clone(),
            searched: first.clone(),
            network: written.clone(),
            partner: Partner::None,
            uncompared: None,
        };
        let Some(choreography) = first.choreography() else {
            return Ok(comparison);
        };
        if first.program.setup.against.is_none() {
            comparison.partner = Partner::Term(choreography.clone());
        } else if let Some(projection) = first.program.own_network() {
            comparison.network = catch_up(first, projection, earlier)?;
            comparison
                .network
                .set_memories(choreography.memories.clone());
            comparison.partner = Partner::Network(written.clone());
        } else {
            comparison.uncompared =
                Some("the choreography does not project, so only `chordbg explore` can tell");
            comparison.searched.sides.keep_the_network();
        }
        Ok(comparison)
    }

    fn search(&self, symbols: Symbols, most_states: u32, watch: &mut Watch) -> Pass {
        if let Some(report) = self.parted_at_the_start() {
            return Pass {
                report,
                has_grown: false,
                is_confirmed: true,
            };
        }
        let walker = Walker::new(
            &self.first,
            self.network.clone(),
            self.partner.clone(),
            symbols,
        );
        let mut search = Verifier::new(&self.first, walker, most_states);
        let halt = search.run(watch).err();
        let has_grown = halt.is_some() && search.has_grown();
        let why = halt.filter(|&halt| halt != Halt::Value).map(|halt| {
            let (start, path) = search.last_stretch();
            (
                halt,
                explain_halt(halt, search.states(), &start, &path, None),
            )
        });
        let findings = search.take_findings();
        let uncompared = match self.partner {
            Partner::Term(_) if search.has_dropped_the_term => {
                Some("the term kept growing, and was not followed to the end")
            }
            Partner::Network(_) if findings.has_forgotten => {
                Some("values that were forgotten cannot be compared")
            }
            _ => self.uncompared,
        };
        let coverage = Coverage::OneSchedule { uncompared };
        let mut report = Report::new(&self.first, search.states(), coverage, findings);
        report.halt = why.or(report.halt);
        let mut is_confirmed = true;
        for found in &search.found {
            let counterexample = self.counterexample(found, symbols);
            is_confirmed &= counterexample.is_some();
            report.add(counterexample);
        }
        Pass {
            report,
            has_grown,
            is_confirmed,
        }
    }

    /// The report for a first state in which the two sides already disagree.
    fn parted_at_the_start(&self) -> Option<Report> {
        let parted = Counterexample::of_state(&self.searched, &[], Property::Lockstep)?;
        let mut findings = Findings::default();
        findings.parted = true;
        let coverage = Coverage::OneSchedule { uncompared: None };
        let mut report = Report::new(&self.first, 1, coverage, findings);
        report.add([parted]);
        for property in Property::OF_ONE_STATE {
            report.add(Counterexample::of_state(&self.first, &[], property));
        }
        Some(report)
    }

    /// Turns a violation into a counterexample, with only the steps that it depends on if those suffice. Returns `None`
    /// if it was found with values forgotten, and does not occur with the real ones.
    fn counterexample(&self, found: &Found, symbols: Symbols) -> Option<Counterexample> {
        let first = &self.searched;
        let initial = |to: usize, from: usize| {
            let queue = first.network().and_then(|network| {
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
        let property = found.property;
        if let Some(short) = Counterexample::of_state(first, &sliced, property) {
            return Some(short);
        }
        let whole: Vec<Label> = found.path.iter().map(|taken| taken.label).collect();
        Counterexample::of_state(first, &whole, property).or_else(|| {
            let reason = (symbols == Symbols::Kept).then(|| property.violation().to_owned());
            Counterexample::new(first, &whole, property, |_| reason)
        })
    }

    fn nearest_failures(
        &self,
        most_states: u32,
        has_one: bool,
        watch: &mut Watch,
    ) -> Vec<Counterexample> {
        let Partner::Term(_) = self.partner else {
            return nearest_failures(&self.searched, most_states, has_one, watch);
        };
        // A projection has the same failures as its choreography, and searching it alone is several times as fast.
        let alone = self.first.of_network(self.network.clone());
        let found = nearest_failures(&alone, most_states, has_one, watch);
        found
            .iter()
            .filter_map(|own| own.replayed_from(&self.first))
            .collect()
    }

    /// Which of `deadlock_free` and `orphan_free` hold even if every guard may go either way.
    fn holding_for_any_values(
        &self,
        report: &Report,
        most_states: u32,
        watch: &mut Watch,
    ) -> Vec<Property> {
        let mut open = vec![Property::DeadlockFree, Property::OrphanFree];
        open.retain(|&property| !report.fails(property));
        let Some(written) = self.first.network().filter(|_| !open.is_empty()) else {
            return Vec::new();
        };

        let network = forget::forget_values(written);
        let walker = Walker::new(&self.first, network, Partner::None, Symbols::Kept);
        let mut search = Verifier::new(&self.first, walker, most_states);
        if search.run(watch).is_err() {
            return Vec::new();
        }
        open.retain(|&property| search.found.iter().all(|found| found.property != property));
        open
    }
}

/// Takes in a choreography's projection the steps that the choreography has taken so far.
fn catch_up(state: &State, projection: &Network, steps: &[Step]) -> Result<Network, &'static str> {
    const LOST: &str = "the projection cannot take the steps so far";
    let mut alone = state.of_network(projection.clone());
    for step in steps {
        alone.fire(&alone.enabled(&step.action).ok_or(LOST)?);
    }
    alone.network().cloned().ok_or(LOST)
}
