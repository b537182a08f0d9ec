//! Tests the paper's theorems on random runs of generated programs.

use super::generate::{self, Features};
use super::{assert_checked, seeds, start, walk};
use crate::explain::Narrator;
use crate::run::{Agreement, Depth, End, Failure, Random, Semantics, State, Status, Waiting};
use crate::value::{Action, Kind, Next, Process};

/// Visits the states of a run of each program, under each of these semantics.
fn each_state(usual: u64, all: &[Semantics], mut check: impl FnMut(&State, &str)) {
    let mut states = 0;
    for seed in seeds(usual) {
        for &semantics in all {
            let features = if semantics == Semantics::Async {
                Features::ALL
            } else {
                Features::SYNCHRONOUS
            };
            let text = generate::choreography(seed, features);
            for (state, steps) in walk(start(&text, semantics), seed, 60) {
                states += 1;
                check(
                    &state,
                    &format!("seed {seed}, {semantics}, after \"{steps}\" in\n{text}"),
                );
            }
        }
    }
    assert_checked(states, 10, usual);
}

fn out_of_lockstep(state: &State) -> Option<String> {
    let verdict = state
        .lockstep(&state.menu(), Depth::Projection)
        .expect("two sides");
    match verdict {
        Ok(Agreement::Whole) => None,
        Ok(Agreement::GaveUp(r)) => panic!("the behaviour of {r} was not compared"),
        Err(mismatch) => Some(Narrator::plain(state).mismatch(&mismatch).to_string()),
    }
}

fn take(state: &State, action: &Action) -> Option<State> {
    let step = state.enabled(action)?;
    let mut next = state.clone();
    next.fire(&step);
    Some(next)
}

#[test]
fn a_choreography_and_its_projection_never_deadlock() {
    let mut finished = 0;
    let mut faulted = 0;
    each_state(200, &[Semantics::Async, Semantics::Sync], |state, case| {
        let menu = state.menu();
        assert!(
            state
                .failures(&menu)
                .iter()
                .all(|failure| matches!(failure, Failure::Fault(..))),
            "{case}"
        );
        match state.status(&menu) {
            Status::Running => {}
            Status::Finished => finished += 1,
            Status::Fault => faulted += 1,
            other => panic!("{other:?}: {case}"),
        }
    });
    assert!(
        finished > 50 && faulted > 5,
        "{finished} runs finished and {faulted} faulted"
    );
}

#[test]
fn a_choreography_and_its_projection_stay_in_lockstep() {
    each_state(300, &[Semantics::Async, Semantics::Sync], |state, case| {
        assert_eq!(out_of_lockstep(state), None, "{case}");
    });
}

#[test]
fn steps_of_different_processes_commute() {
    let mut pairs = 0;
    each_state(100, &Semantics::ALL, |state, case| {
        let actions: Vec<_> = state.menu().steps().map(|step| step.action).collect();
        for (at, a) in actions.iter().enumerate() {
            for b in actions[..at].iter().filter(|b| b.process != a.process) {
                let [one, other] = [[a, b], [b, a]].map(|[first, second]| {
                    take(state, first)
                        .and_then(|state| take(&state, second))
                        .unwrap_or_else(|| panic!("{case}"))
                });
                // Which of two steps the network could not follow depends on their order.
                assert!(
                    one.same_as(&other) || one.strayed.is_some(),
                    "{a:?} and {b:?}: {case}"
                );
                pairs += 1;
            }
        }
    });
    assert!(pairs > 1000, "{pairs}");
}

#[test]
fn lockstep_breaks_just_while_a_communication_is_overtaken() {
    let mut healed = 0;
    for seed in seeds(300) {
        let text = generate::choreography(
            seed,
            Features {
                faults: false,
                ..Features::SYNCHRONOUS
            },
        );
        let mut broken = false;
        for (state, steps) in walk(start(&text, Semantics::Overtake), seed, 60) {
            let case = format!("seed {seed}, after \"{steps}\" in\n{text}");
            let overtaken = !state.queues().is_empty();
            assert!(state.strayed.is_none(), "{case}");
            assert_eq!(out_of_lockstep(&state).is_some(), overtaken, "{case}");
            assert!(!overtaken || !state.menu().is_stuck(), "{case}");
            healed += usize::from(broken && !overtaken);
            broken = overtaken;
        }
    }
    assert!(healed > 30, "{healed}");
}

#[test]
fn a_synchronous_communication_is_a_send_and_its_receive() {
    let mut communications = 0;
    for seed in seeds(200) {
        for text in [
            generate::choreography(seed, Features::SYNCHRONOUS),
            generate::network(seed),
        ] {
            let Ok(mut first) = start(&text, Semantics::Async).restarted(Semantics::Sync) else {
                continue;
            };
            first.sides.keep_the_network();
            for (state, steps) in walk(first, seed, 40) {
                for step in state.menu().steps() {
                    let Kind::Communicate { from, message } = step.action.kind.clone() else {
                        continue;
                    };
                    let to = step.action.process;
                    let halves = [
                        Action {
                            process: from,
                            kind: Kind::Send {
                                to,
                                message: message.clone(),
                            },
                        },
                        Action {
                            process: to,
                            kind: Kind::Receive { from, message },
                        },
                    ];
                    let asynchronous = State {
                        semantics: Semantics::Async,
                        ..state.clone()
                    };
                    let reached = halves
                        .iter()
                        .try_fold(asynchronous, |state, half| take(&state, half));
                    let wanted = take(&state, &step.action).unwrap();
                    assert!(
                        reached.is_some_and(|state| state.same_as(&wanted)),
                        "after \"{steps}\" in\n{text}"
                    );
                    communications += 1;
                }
            }
        }
    }
    assert!(communications > 1000, "{communications}");
}

#[test]
fn a_finite_program_ends_with_the_same_memory_under_every_semantics() {
    let mut steps = 0;
    for seed in seeds(300) {
        let text = generate::choreography(seed, Features::FINITE);
        let memories = Semantics::ALL.map(|semantics| {
            let mut state = start(&text, semantics);
            let mut random = Random::new(seed);
            while let Some(step) = random.step(&state.menu()) {
                state.fire(&step);
                steps += 1;
            }
            assert_eq!(
                state.status(&state.menu()),
                Status::Finished,
                "{semantics}\n{text}"
            );
            assert_eq!(out_of_lockstep(&state), None, "{semantics}\n{text}");
            let cells = |&r: &Process| format!("{:?}", state.memory(r).cells());
            state.processes().iter().map(cells).collect::<Vec<_>>()
        });
        assert!(
            memories[0] == memories[1] && memories[1] == memories[2],
            "{memories:?}\n{text}"
        );
    }
    assert_checked(steps, 10, 300);
}

#[test]
fn a_chain_of_waiting_ends_where_it_says() {
    let mut ends = std::collections::HashSet::new();
    let mut check = |state: &State, case: &str| {
        let menu = state.menu();
        let waiting = Waiting::new(state.processes(), &menu.next);
        for &r in state
            .processes()
            .iter()
            .filter(|r| matches!(menu.next[r.index()], Next::Waits(_)))
        {
            let chain: Vec<_> = waiting.chain(r).collect();
            let last = chain[chain.len() - 1];
            let end = waiting.end(r);
            let right = match (&menu.next[last.index()], end) {
                (Next::Waits(wait), End::Cycle(through)) => {
                    chain.contains(&wait.on) && chain.contains(&through)
                }
                (Next::Ready(_) | Next::Open(_) | Next::Partner(_), End::Moves(at))
                | (Next::Finished, End::Finished(at))
                | (Next::Faulted(_), End::Faulted(at))
                | (Next::Waits(_), End::Refuses(at)) => at == last,
                _ => false,
            };
            assert!(right, "{r} ends at {end:?}: {case}");
            assert!(
                state.choreography().is_none() || matches!(end, End::Moves(_) | End::Faulted(_)),
                "{case}"
            );
            ends.insert(std::mem::discriminant(&end));
        }
    };
    each_state(100, &Semantics::ALL, &mut check);
    for seed in seeds(300) {
        let text = generate::network(seed);
        walk(start(&text, Semantics::Async), seed, 40).for_each(|(state, _)| check(&state, &text));
    }
    assert_eq!(ends.len(), 5, "a way to end was never met");
}

#[test]
fn a_process_that_is_called_deadlocked_never_moves_again() {
    let mut deadlocks = 0;
    for seed in seeds(300) {
        let text = generate::network(seed);
        let mut stuck = Vec::new();
        for (state, steps) in walk(start(&text, Semantics::Async), seed, 60) {
            let menu = state.menu();
            let waiting = Waiting::new(state.processes(), &menu.next);
            assert!(
                stuck.iter().all(|&r| waiting.is_deadlocked(r)),
                "after \"{steps}\" in\n{text}"
            );
            stuck = state
                .processes()
                .iter()
                .copied()
                .filter(|&r| waiting.is_deadlocked(r))
                .collect();
            assert!(
                state.status(&menu) != Status::Deadlock || !stuck.is_empty(),
                "{text}"
            );
        }
        deadlocks += usize::from(!stuck.is_empty());
    }
    assert!(deadlocks > 30, "{deadlocks}");
}

#[test]
fn every_enabled_step_has_a_derivation_that_ends_in_its_rule() {
    let mut derived = 0;
    use crate::explain::rule_name;
    use crate::run::Side;
    each_state(100, &Semantics::ALL, |state, case| {
        for step in state.menu().steps() {
            derived += 1;
            let derivation = Narrator::plain(state).derivation(&step);
            let rule = rule_name(state, &step, Side::Choreography);
            let last = &derivation.choreography.last().expect(case).rule;
            assert!(
                *last == format!("C|{rule}") || rule == "Async",
                "{last} for {rule}: {case}"
            );
            // Under `overtake`, a send that faults can be overtaken in the choreography alone.
            if state.semantics != Semantics::Overtake {
                let last = &derivation.network.last().expect(case).rule;
                assert_eq!(
                    *last,
                    format!("P|{}", rule_name(state, &step, Side::Network)),
                    "{case}"
                );
            }
        }
    });
    assert_checked(derived, 30, 100);
}

#[test]
fn a_step_changes_the_menu_only_where_it_is_refreshed() {
    let mut refreshes = 0;
    let mut check = |state: &State, case: &str| {
        for step in state.menu().steps() {
            refreshes += 1;
            let mut menu = state.menu();
            let mut next = state.clone();
            next.fire_and_refresh(&step, &mut menu);
            let [refreshed, whole] =
                [menu, next.menu()].map(|menu| format!("{:?}", (menu.next, menu.follower)));
            assert_eq!(refreshed, whole, "{step:?}: {case}");
        }
    };
    each_state(100, &[Semantics::Async], &mut check);
    for seed in seeds(100) {
        for text in [
            generate::network(seed),
            generate::choreography(seed, Features::MISSING_SELECTIONS),
        ] {
            walk(start(&text, Semantics::Async), seed, 40)
                .for_each(|(state, _)| check(&state, &text));
        }
    }
    assert_checked(refreshes, 30, 100);
}
