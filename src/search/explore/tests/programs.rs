//! Programs whose graphs, verdicts and hints are known.

use super::{against, explored};
use crate::run::Semantics::{Async, Overtake, Sync};
use crate::search::Trace;
use crate::search::explore::explore;
use crate::search::guess::{Budget, try_values};
use crate::search::verdict::Property;
use crate::search::{Halt, Limits, Progress, Report, Verdict};
use crate::testing::start;

fn whole(text: &str) -> Report {
    explored(&start(text, Async), 4, 100_000)
}

fn halt(exploration: &Report) -> Option<Halt> {
    exploration.halt.as_ref().map(|(halt, _)| *halt)
}

fn hint(exploration: Report) -> String {
    exploration.halt.unwrap().1.notes.concat()
}

fn is_open(exploration: &Report, property: Property) -> bool {
    matches!(exploration.verdict(property), Verdict::Open(_))
}

/// Those that apply to a choreography that claims nothing.
fn unclaimed() -> impl Iterator<Item = Property> {
    Property::ALL
        .into_iter()
        .filter(|&property| property != Property::Ensured)
}

fn size(exploration: &Report) -> (usize, usize) {
    (exploration.states, exploration.transitions())
}

/// Each property that fails, with its schedule.
fn failing(exploration: &Report) -> Vec<String> {
    let is_stranded = Property::FAILURES
        .iter()
        .any(|&property| exploration.fails(property));
    for property in Property::ALL {
        let follows = is_stranded && property == Property::StarvationFree;
        assert_eq!(
            exploration.verdict(property) == Verdict::Fails,
            exploration.fails(property) || follows
        );
    }
    exploration
        .counterexamples
        .iter()
        .map(|found| format!("{}: {}", found.property.name(), found.schedule()))
        .collect()
}

#[test]
fn the_papers_first_example_has_every_property() {
    let exploration = whole("p.e -> q; p.e' -> r");
    assert_eq!(size(&exploration), (7, 8));
    assert!(unclaimed().all(|property| exploration.verdict(property) == Verdict::Holds));
    assert_eq!(
        size(&explored(&start("p.e -> q; p.e' -> r", Sync), 4, 100)),
        (3, 2)
    );
}

#[test]
fn a_pipeline_has_the_states_that_spin_counts() {
    let text = "init p0.x = 0, p1.x = 0, p2.x = 0; def X = p0.x -> p1.x; p1.x -> p2.x; p0.x := (x + 1) % 3; X in X";
    let exploration = explored(&start(text, Async), 2, 1_000);
    assert_eq!(
        (size(&exploration), exploration.is_bounded()),
        ((143, 311), true)
    );
}

#[test]
fn a_deadlock_is_found_behind_a_choice_and_beside_a_loop() {
    let choice = whole("p |> if g then q+L; q? else q+R | q |> p&{ L: p?, R: 0 }");
    assert_eq!(failing(&choice), ["deadlock_free: p:then p q"]);
    assert_eq!(
        failing(&whole(
            "p |> q!1; q? | q |> p?; p? | s |> def X = x := 1; X in X"
        )),
        ["deadlock_free: p q"]
    );
}

#[test]
fn an_orphan_is_found_past_the_bound() {
    let first = start(
        "p |> q!1; q!2; q!3; r!0 | r |> p?; q!0 | q |> r?; p?; p?",
        Async,
    );
    let exploration = explored(&first, 1, 1_000);
    assert_eq!(failing(&exploration), ["orphan_free: p p p p r r q q q"]);
    assert!(!exploration.is_bounded());
}

#[test]
fn a_fault_is_found_in_a_later_round() {
    let exploration = whole("init p.n = 2; def X = p.x := 6 / n; p.n := n - 1; X in X");
    assert_eq!(failing(&exploration), ["fault_free: p p p p"]);
    assert_eq!(
        Trace::new(&exploration.counterexamples[0], &[]).short_schedule(),
        "p*4"
    );
}

#[test]
fn each_failure_gets_a_counterexample_and_the_shortest_comes_first() {
    let exploration = whole(
        "p |> if g then { q!1; q!2 } else { x := 1 / 0 } | q |> p? | r |> x := 1; x := 2; q?",
    );
    assert_eq!(
        failing(&exploration),
        [
            "fault_free: p:else",
            "orphan_free: p:then p p q",
            "deadlock_free: p:then p q r r"
        ]
    );
}

#[test]
fn lockstep_fails_against_a_wrong_network_and_leaves_the_rest_open() {
    let exploration = explored(
        &against("p.1 -> q; q.2 -> p", "p |> q!1; q? | q |> p?; p!3", Async),
        4,
        100,
    );
    assert_eq!(failing(&exploration), ["lockstep: p q"]);
    assert!(is_open(&exploration, Property::DeadlockFree));
}

#[test]
fn against_a_network_the_term_is_part_of_the_state() {
    // The network comes back to its first state a round before the term does.
    let network = "p |> def X = q!1; X in X | q |> def Y = p?x; Y in Y";
    let first = against(
        "init q.x = 1; def X = p.1 -> q.x; p.1 -> q.x; X in X",
        network,
        Sync,
    );
    assert_eq!(size(&explored(&first, 4, 100)), (2, 2));
}

#[test]
fn overtaking_breaks_lockstep_and_the_search_goes_on() {
    let exploration = explored(&start("p.1 -> q; p.2 -> r", Overtake), 4, 100);
    assert_eq!(
        (size(&exploration), failing(&exploration)),
        ((4, 4), vec!["lockstep: r".to_owned()])
    );
    assert_eq!(exploration.verdict(Property::DeadlockFree), Verdict::Holds);
}

#[test]
fn the_bound_holds_a_communication_that_overtakes_too_many_sends() {
    let exploration = explored(
        &start("def X = p.1 -> q; p.2 -> r; X in X", Overtake),
        2,
        1_000,
    );
    assert_eq!((halt(&exploration), exploration.is_bounded()), (None, true));
}

#[test]
fn equivalence_fails_for_a_send_behind_an_endless_loop() {
    let exploration = whole("def X { p.1 -> q; X } main { X; r.2 -> p }");
    assert_eq!(
        failing(&exploration),
        ["sync_equivalent: r", "starvation_free: p q r"]
    );
    assert!(
        exploration.counterexamples[0]
            .reason
            .ends_with("with 2 from r to p in flight")
    );
}

#[test]
fn a_verdict_applies_only_where_its_sides_and_semantics_are() {
    let left_out = |exploration: Report| {
        unclaimed()
            .filter(|&property| matches!(exploration.verdict(property), Verdict::DoesNotApply(_)))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        left_out(whole("p |> q!1 | q |> p?")),
        [Property::Lockstep, Property::SyncEquivalent]
    );
    assert_eq!(
        left_out(whole("{ p.1 -> q, q.2 -> p }")),
        [Property::SyncEquivalent]
    );
    assert_eq!(
        left_out(whole("if p.g then q.1 -> r else 0")),
        [Property::Lockstep]
    );
    assert_eq!(
        left_out(explored(&start("p.1 -> q", Sync), 4, 10)),
        [Property::SyncEquivalent]
    );
}

#[test]
fn a_counterexample_owns_up_to_deciding_a_value_both_ways() {
    let caveat = |second: &str| {
        let mut exploration = whole(&format!(
            "p |> if g then {{ if {second} then 0 else x := 1 / 0 }}"
        ));
        assert_eq!(failing(&exploration), ["fault_free: p:then p:else"]);
        try_values(
            &mut exploration,
            &[],
            Budget::new(Budget::WHOLE),
            &mut |_| Ok(()),
        );
        Trace::new(&exploration.counterexamples[0], &[]).caveat
    };
    assert!(caveat("g").unwrap().contains("`g` both ways"));
    assert!(caveat("!!g").is_some());
    assert_eq!((caveat("h"), caveat("!g")), (None, None));
}

#[test]
fn the_limit_on_states_is_exact() {
    let first = start("p.e -> q; p.e' -> r", Async);
    assert_eq!(halt(&explored(&first, 4, 7)), None);
    let cut = explored(&first, 4, 6);
    assert_eq!((halt(&cut), cut.states), (Some(Halt::States), 6));
    assert!(unclaimed().all(|property| is_open(&cut, property)));
}

#[test]
fn a_failure_that_was_found_outlives_a_limit() {
    let exploration = explored(&start("p |> def X = q!1; X in X | q |> 0", Async), 4, 100);
    assert_eq!(
        (halt(&exploration), failing(&exploration)),
        (Some(Halt::States), vec!["orphan_free: p".to_owned()])
    );
}

#[test]
fn every_phase_can_be_interrupted() {
    let first = start("p.1 -> q", Async);
    for phase in [
        None,
        Some(Property::Diamond),
        Some(Property::SyncEquivalent),
    ] {
        let exploration = explore(
            &first,
            Limits {
                queue_bound: 4,
                max_states: 10,
            },
            &mut |progress| {
                let now = if let Progress::Checking(property) = progress {
                    Some(property)
                } else {
                    None
                };
                if now == phase {
                    Err(Halt::Interrupted)
                } else {
                    Ok(())
                }
            },
        )
        .report;
        assert_eq!(halt(&exploration), Some(Halt::Interrupted));
        assert!(is_open(&exploration, Property::SyncEquivalent));
    }
}

#[test]
fn states_are_recognised_after_their_parts_were_dropped() {
    // p goes round 12,000 actors, each beside both of q's, long after the first have been dropped.
    let exploration = whole(
        "init p.n = 0, q.b = true; p |> def X = n := (n + 1) % 12000; X in X | q |> def Y = b := !b; Y in Y",
    );
    assert_eq!(
        (size(&exploration), exploration.verdict(Property::Diamond)),
        ((24_000, 48_000), Verdict::Holds)
    );
}

#[test]
fn a_queue_that_grows_for_ever_ends_the_search_early() {
    assert_eq!(
        halt(&whole("p |> def X = q!1; X in X | q |> 0")),
        Some(Halt::Queue)
    );
}

#[test]
fn so_does_a_term_that_nests_ever_deeper() {
    let choreography = "def X = if p.g then { r.x := 1; X } else { r.x := 1; X } in X";
    let network = "p |> def X = if g then X else X in X | r |> def X = x := 1; X in X";
    let exploration = explored(&against(choreography, network, Async), 4, 100_000);
    assert_eq!(halt(&exploration), Some(Halt::Nesting));
    assert!(hint(exploration).contains("runs ahead"));
}

#[test]
fn the_hint_names_what_grows() {
    let hint = |text: &str| hint(explored(&start(text, Async), 4, 200));
    for (text, said) in [
        (
            "init p.n = 0, p.b = true; def X = p.b := !b; p.n := n + 1; X in X",
            "never repeat: p.n = 99",
        ),
        (
            "p |> def X = q!1; X in X | q |> 0",
            "the queue from p to q keeps growing",
        ),
        (
            "p |> def X = x := 1; X; x := 2 in X",
            "what p has left to do keeps growing",
        ),
        (
            "a.1 -> b | c.1 -> d | e.1 -> f | g.1 -> h | i.1 -> j",
            "nothing seems to grow",
        ),
    ] {
        assert!(hint(text).contains(said), "{text}: {}", hint(text));
    }
}
