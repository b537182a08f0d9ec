//! Generated programs: the packed, memoised search against a plain one, and counterexamples against a replay.

use std::collections::{BTreeMap, HashSet, VecDeque};

use super::{against, explored, violated};
use crate::base::Fingerprint;
use crate::print::network_source;
use crate::run::{Semantics, State};
use crate::search::Trace;
use crate::search::verdict::Property;
use crate::search::{Report, Verdict};
use crate::testing::generate::{Features, choreography, network};
use crate::testing::{after, start};
use crate::value::{Awaited, Kind, Next, Process, Step};

const MOST_STATES: u32 = 400;

#[derive(Debug, Default, PartialEq)]
struct Summary {
    states: usize,
    transitions: usize,
    bounded: bool,
    /// How many steps it takes to violate each property of a single state.
    nearest: BTreeMap<Property, usize>,
}

impl From<&Report> for Summary {
    fn from(exploration: &Report) -> Summary {
        let nearest = exploration
            .counterexamples
            .iter()
            .map(|found| (found.property, found.moves.len()));
        Summary {
            states: exploration.states,
            transitions: exploration.transitions(),
            bounded: exploration.is_bounded(),
            nearest: nearest
                .filter(|(property, _)| Property::OF_ONE_STATE.contains(property))
                .collect(),
        }
    }
}

/// The bound as the manual words it, by walking the chain of waiting.
fn is_held(state: &State, step: &Step, bound: usize) -> bool {
    let full = |step: &Step| match step.action.kind {
        Kind::Send { to, .. } => {
            let queue = state
                .queues()
                .into_iter()
                .find(|(ends, _)| *ends == (to, step.action.process));
            (queue.map_or(0, |(_, messages)| messages.len()) >= bound).then_some(to)
        }
        _ => None,
    };
    let next = |r: Process| {
        if state.network().is_some() {
            state.next_in_network(r)
        } else {
            state.next(r)
        }
    };
    let chain = std::iter::successors(full(step), |&r| match next(r) {
        Next::Waits(wait) => (!matches!(wait.awaited, Awaited::Wrong(..))).then_some(wait.on),
        other => full(other.step()?),
    });
    chain
        .take(state.processes().len())
        .any(|r| next(r).step().is_some_and(|step| full(step).is_none()))
}

/// Breadth-first over whole states, with nothing packed or remembered.
fn plain_search(first: &State, bound: usize) -> Summary {
    let has_term = first.network().is_none() || first.program.setup.against.is_some();
    let identity = |state: &State| {
        let term = state
            .choreography()
            .filter(|_| has_term)
            .map(|own| (&own.term, &own.memories));
        Fingerprint::of((term, state.network()))
    };
    let mut seen = HashSet::from([identity(first)]);
    let mut frontier = VecDeque::from([first.clone()]);
    let mut summary = Summary::default();
    while let Some(state) = frontier.pop_front() {
        summary.states += 1;
        assert!(
            summary.states <= MOST_STATES as usize,
            "the explorer ended, and this does not"
        );
        let violated = violated(&state);
        for &property in &violated {
            summary.nearest.entry(property).or_insert(state.steps);
        }
        for step in state
            .menu()
            .steps()
            .filter(|_| !violated.contains(&Property::Lockstep))
        {
            if is_held(&state, &step, bound) {
                summary.bounded = true;
                continue;
            }
            let mut next = state.clone();
            next.fire(&step);
            summary.transitions += 1;
            frontier.extend(seen.insert(identity(&next)).then_some(next));
        }
    }
    summary
}

/// Compares the two searches on each program that has few enough states, and returns the reports of those. It fails
/// unless there are at least 50, so that no filter on the programs can leave a test with nothing to check.
fn compare(programs: impl Iterator<Item = State>) -> Vec<Report> {
    let mut ended = Vec::new();
    for (at, first) in programs.enumerate() {
        let bound = at % 3;
        let exploration = explored(&first, bound, MOST_STATES);
        if exploration.halt.is_some() {
            continue;
        }
        let case = format!("bound {bound}: {:?}", first.program.setup);
        assert_eq!(
            Summary::from(&exploration),
            plain_search(&first, bound),
            "{case}"
        );
        assert_ne!(
            exploration.verdict(Property::Diamond),
            Verdict::Fails,
            "{case}"
        );
        ended.push(exploration);
    }
    assert!(ended.len() >= 50, "only {} searches ended", ended.len());
    ended
}

fn any_fails(explorations: &[Report], property: Property) -> bool {
    explorations
        .iter()
        .any(|exploration| exploration.verdict(property) == Verdict::Fails)
}

fn networks(semantics: Semantics) -> impl Iterator<Item = State> {
    (0..400).filter_map(move |seed| {
        start(&network(seed), Semantics::Async)
            .program
            .start(semantics)
            .ok()
    })
}

/// A choreography against its projection, in every other case with one label sent for the other.
fn hand_projections() -> impl Iterator<Item = State> {
    (0..120).map(|seed| {
        let text = choreography(seed, Features::SYNCHRONOUS);
        let program = start(&text, Semantics::Async).program;
        let projected = program.header_source() + &network_source(program.network().unwrap());
        against(
            &text,
            &projected.replacen("+L", "+R", seed as usize % 2),
            Semantics::Async,
        )
    })
}

#[test]
fn networks_have_the_graph_that_a_plain_search_finds() {
    assert!(
        compare(networks(Semantics::Async))
            .iter()
            .any(Report::is_bounded)
    );
    assert!(any_fails(
        &compare(networks(Semantics::Sync)),
        Property::DeadlockFree
    ));
}

#[test]
fn so_do_choreographies_and_none_breaks_lockstep_or_deadlocks() {
    for (features, semantics) in [
        (Features::ALL, Semantics::Async),
        (Features::SYNCHRONOUS, Semantics::Sync),
    ] {
        let ended = compare((0..150).map(|seed| start(&choreography(seed, features), semantics)));
        for property in [
            Property::Lockstep,
            Property::DeadlockFree,
            Property::OrphanFree,
        ] {
            assert!(!any_fails(&ended, property), "{property:?}");
        }
    }
}

#[test]
fn so_do_terms_alone() {
    let all = (0..400).map(|seed| {
        start(
            &choreography(seed, Features::MISSING_SELECTIONS),
            Semantics::Async,
        )
    });
    let ended = compare(all.filter(|first| first.network().is_none()));
    // A term with no step would agree with any search.
    let branching = ended
        .iter()
        .filter(|own| own.transitions() >= own.states)
        .count();
    assert!(
        branching >= 25,
        "only {branching} terms had a choice of schedules"
    );
}

#[test]
fn so_do_choreographies_against_networks() {
    assert!(any_fails(&compare(hand_projections()), Property::Lockstep));
}

#[test]
fn a_choreography_that_finishes_is_equivalent_to_its_synchronous_self() {
    let ended = compare(
        (0..100).map(|seed| start(&choreography(seed, Features::FINITE), Semantics::Async)),
    );
    assert!(
        ended
            .iter()
            .all(|exploration| exploration.verdict(Property::SyncEquivalent) == Verdict::Holds)
    );
}

#[test]
fn every_counterexample_replays_to_the_failure_that_it_claims() {
    let overtaking = (0..100).map(|seed| {
        start(
            &choreography(seed, Features::SYNCHRONOUS),
            Semantics::Overtake,
        )
    });
    let programs = networks(Semantics::Async)
        .chain(networks(Semantics::Sync))
        .chain(hand_projections());
    let mut replayed = BTreeMap::new();
    for first in programs.chain(overtaking) {
        let counterexamples = explored(&first, 2, MOST_STATES).counterexamples;
        assert!(
            counterexamples
                .iter()
                .all(|found| found.property != Property::Diamond),
            "{:?}",
            first.program.setup
        );
        for found in counterexamples
            .iter()
            .filter(|found| Property::OF_ONE_STATE.contains(&found.property))
        {
            for schedule in [found.schedule(), Trace::new(found, &[]).short_schedule()] {
                let last = after(first.clone(), &schedule);
                assert!(
                    violated(&last).contains(&found.property),
                    "{schedule}: {:?}",
                    first.program.setup
                );
            }
            assert!(
                found.reason.starts_with(found.property.violation()) && found.reason.contains(": ")
            );
            *replayed.entry(found.property).or_insert(0) += 1;
        }
    }
    assert!(
        replayed.len() == 4 && replayed.values().all(|&times| times >= 10),
        "{replayed:?}"
    );
}
