//! Properties of the tree, of causal undo and of carrying a run over, on generated programs.

use super::*;
use crate::run::{Program, Random, Semantics};
use crate::syntax::Source;
use crate::testing::generate::{self, Features};
use crate::value::{Action, Kind};

/// Random runs of choreographies and of networks, under each semantics that accepts them.
fn runs() -> impl Iterator<Item = History> {
    crate::testing::seeds(80).flat_map(|seed| {
        let text = match seed % 4 {
            0 => generate::network(seed),
            1 => generate::choreography(seed, Features::ALL),
            _ => generate::choreography(seed, Features::SYNCHRONOUS),
        };
        let program = Program::load(Source::new("test", &text).into()).unwrap();
        Semantics::ALL.into_iter().filter_map(move |semantics| {
            let mut history = History::new(program.start(semantics).ok()?);
            let mut random = Random::new(seed);
            while let Some(step) = random
                .step(&history.state().menu())
                .filter(|_| history.state().steps < 40)
            {
                history.fire(&step);
            }
            Some(history)
        })
    })
}

fn actions(history: &History) -> Vec<Action> {
    history
        .steps()
        .into_iter()
        .map(|step| step.action.clone())
        .collect()
}

/// Happens-before, by its textbook definition: the order of each process, and each send before its receive.
fn happens_after(history: &History, target: usize) -> Vec<bool> {
    let start = history.tree.state(StateId::FIRST);
    let steps = history.steps();
    let chart = Chart::new(&start, &steps);
    let mut after = vec![false; steps.len()];
    after[target] = true;
    for (at, step) in steps.iter().enumerate().skip(target + 1) {
        let shares_process = |earlier: usize| {
            steps[earlier]
                .action
                .actors()
                .any(|one| step.action.actors().any(|other| one == other))
        };
        let sent = chart
            .flights
            .iter()
            .find(|flight| flight.received == Some(at + 1))
            .and_then(|flight| flight.sent.checked_sub(1));
        after[at] = (0..at)
            .any(|earlier| after[earlier] && (shares_process(earlier) || sent == Some(earlier)));
    }
    after
}

#[test]
fn causal_undo_removes_just_what_happens_after_and_equals_replaying_the_rest() {
    let mut kept_later_steps = 0;
    for mut history in runs() {
        let tip = history.current();
        let all = actions(&history);
        for target in (0..all.len()).step_by(3) {
            history.visit(tip);
            let after = happens_after(&history, target);
            history.take_back(history.tree.numbered(target + 1).unwrap());
            let remaining = actions(&history);
            let independent: Vec<_> = all
                .iter()
                .zip(&after)
                .filter(|(_, after)| !**after)
                .map(|(action, _)| action.clone())
                .collect();
            if history.state().semantics == Semantics::Overtake {
                // A sender's communications need not keep their order, so more can stay.
                let mut rest = remaining.iter();
                assert!(
                    independent
                        .iter()
                        .all(|action| rest.any(|kept| kept == action))
                        && remaining.len() < all.len()
                );
            } else {
                assert_eq!(remaining, independent);
            }

            let mut replayed = history.tree.state(StateId::FIRST);
            for action in &remaining {
                replayed.fire(&replayed.enabled(action).unwrap());
            }
            assert!(replayed.same_as(history.state()));
            kept_later_steps += remaining.len() - target;
        }
    }
    assert!(
        kept_later_steps > 500,
        "the programs have too little concurrency to show anything"
    );
}

#[test]
fn every_state_is_rebuilt_as_it_was() {
    let mut checked = 0;
    for history in runs() {
        let mut state = history.tree.state(StateId::FIRST);
        for (number, step) in (1..).zip(history.steps()) {
            state.fire(step);
            assert!(
                history
                    .tree
                    .state(history.tree.numbered(number).unwrap())
                    .same_as(&state)
            );
            checked += 1;
        }
    }
    assert!(checked > 1_000, "only {checked} states were checked");
}

#[test]
fn a_synchronous_run_carries_over_to_async_and_back_whole() {
    let mut with_communications = 0;
    for mut history in runs().filter(|history| history.state().semantics == Semantics::Sync) {
        let before = history.state().clone();
        let program = history.state().program.clone();
        let communications = actions(&history)
            .iter()
            .filter(|action| matches!(action.kind, Kind::Communicate { .. }))
            .count();
        assert!(
            history
                .switch(program.start(Semantics::Async).unwrap())
                .lost
                .is_none()
        );
        assert_eq!(history.state().steps, before.steps + communications);
        assert!(
            history
                .switch(program.start(Semantics::Sync).unwrap())
                .lost
                .is_none()
        );
        assert!(history.state().same_as(&before));
        with_communications += usize::from(communications > 0);
    }
    assert!(
        with_communications > 20,
        "only {with_communications} runs had a communication"
    );
}

#[test]
fn a_loop_that_comes_round_is_no_diamond() {
    let mut history = History::new(crate::testing::start(
        "def X = p.x := 1; X in X",
        Semantics::Async,
    ));
    for _ in 0..10 {
        history.fire(&history.state().menu().steps().next().unwrap());
        assert_eq!(history.tree.twin(history.current()), None);
    }
}
