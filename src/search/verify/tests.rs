//! `verify` against `explore`, which visits every schedule.

use std::collections::BTreeSet;

use super::verify;
use crate::run::{Program, Semantics, Setup, State};
use crate::search::explore::explore;
use crate::search::verdict::Property;
use crate::search::{Coverage, Limits, Report, Verdict};
use crate::syntax::Source;
use crate::testing::generate::{Features, choreography, network};
use crate::testing::{after, seeds, start, tangled};

fn verified(first: &State) -> Report {
    verify(first, &[], 3_000, &mut |_| Ok(())).unwrap()
}

/// A projection with one action left out, doubled or changed.
fn with_a_slip(first: &State, seed: u64) -> Option<String> {
    let text = first.program.header_source() + &crate::print::network_source(first.network()?);
    let (from, to) = [
        ("!1", "!2"),
        ("+a", "+b"),
        ("?;", "?; q?;"),
        ("q+a; ", ""),
        ("r!1", "0"),
        ("X }", "0 }"),
        ("q?", "0"),
    ][seed as usize % 7];
    let places: Vec<_> = text.match_indices(from).map(|(at, _)| at).collect();
    let at = *places.get(seed as usize / 7 % places.len().max(1))?;
    Some(format!("{}{to}{}", &text[..at], &text[at + from.len()..]))
}

fn programs(seed: u64) -> Vec<Setup> {
    let source = |text: &str| Source::new("test", text);
    let mut all = vec![
        source(&network(seed)).into(),
        source(&choreography(seed, Features::SYNCHRONOUS)).into(),
    ];
    for seed in 8 * seed..8 * seed + 8 {
        if let Some((text, first)) = tangled::choreography(seed)
            && let Some(slipped) = with_a_slip(&first, seed)
        {
            all.push(source(&slipped).into());
            all.push(Setup {
                against: Some(source(&slipped)),
                ..source(&text).into()
            });
        }
    }
    all
}

#[test]
fn it_agrees_with_a_search_of_every_schedule() {
    let mut compared = 0;
    let mut failed = BTreeSet::new();
    for setup in seeds(120).flat_map(programs) {
        let Ok(program) = Program::load(setup.clone()) else {
            continue;
        };
        for first in [Semantics::Async, Semantics::Sync]
            .into_iter()
            .filter_map(|semantics| program.start(semantics).ok())
        {
            let case = format!(
                "{}\n{}\n{:?}",
                first.semantics, setup.program.text, setup.against
            );
            let one = verified(&first);
            for counterexample in &one.counterexamples {
                failed.insert(counterexample.property);
                let last = after(first.clone(), &counterexample.schedule());
                let shown = last
                    .failures(&last.menu())
                    .iter()
                    .any(|own| Property::violated_by(own) == counterexample.property);
                assert!(
                    shown || !Property::FAILURES.contains(&counterexample.property),
                    "{case}"
                );
            }
            let every = explore(
                &first,
                Limits {
                    queue_bound: 3,
                    max_states: 400,
                },
                &mut |_| Ok(()),
            )
            .report;
            let is_whole = every.halt.is_none()
                && matches!(every.coverage, Coverage::EverySchedule { bound: None, .. });
            for &property in one.properties() {
                match (one.verdict(property), every.verdict(property)) {
                    // Once the sides have parted, what else fails depends on the schedule.
                    _ if every.findings.parted && property != Property::Lockstep => {}
                    (ours, Verdict::Fails) if one.halt.is_none() && !one.findings.parted => {
                        assert_eq!(ours, Verdict::Fails, "{property:?}: {case}")
                    }
                    (ours, theirs) if is_whole => assert_eq!(ours, theirs, "{property:?}: {case}"),
                    _ => {}
                }
            }
            if is_whole && !every.findings.parted {
                let outcomes = |report: &Report| {
                    report
                        .findings
                        .outcomes
                        .keys()
                        .copied()
                        .collect::<BTreeSet<_>>()
                };
                assert_eq!(outcomes(&one), outcomes(&every), "{case}");
                compared += 1;
            }
        }
    }
    assert!(
        compared > 300 && failed.len() >= 5,
        "{compared}, {failed:?}"
    );
}

#[test]
fn a_counterexample_holds_only_what_the_failure_depends_on() {
    let first = start(
        "a |> b!1; b!2; b!3 | b |> a?; a?; a? | c |> d!0; d!5 | d |> c?x; y := 1 / x",
        Semantics::Async,
    );
    assert_eq!(verified(&first).counterexamples[0].schedule(), "c d");
}

#[test]
fn the_graph_grows_with_the_protocol_and_not_with_its_schedules() {
    let pipe = |stages: usize| {
        let cells: Vec<_> = (0..stages).map(|at| format!("p{at}.x = 0")).collect();
        let hops: String = (1..stages)
            .map(|at| format!("p{}.x -> p{at}.x; ", at - 1))
            .collect();
        format!(
            "init {}; def X = {hops} p0.x := (x + 1) % 3; X in X",
            cells.join(", ")
        )
    };
    let loops = |pairs: usize| {
        let parts: Vec<_> = (0..pairs)
            .map(|at| {
                format!(
                    "{{ def X = {} X in X }}",
                    format!("a{at}.1 -> b{at}; a{at}.2 -> b{at};").repeat(1 + at % 3)
                )
            })
            .collect();
        parts.join(" | ")
    };
    let states = |text: String| {
        let report = verified(&start(&text, Semantics::Async));
        assert_eq!(report.verdict(Property::StarvationFree), Verdict::Holds);
        report.states
    };
    assert_eq!(states(pipe(50)), 395);
    assert!(states(loops(12)) < 600);
}

#[test]
fn a_synchronous_counterexample_brings_the_sender_to_its_wrong_message() {
    let first = start("p |> q&{ L: 0 } | q |> y := 1; p!y", Semantics::Sync);
    assert_eq!(verified(&first).counterexamples[0].schedule(), "q");
}
