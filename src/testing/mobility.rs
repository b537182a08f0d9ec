//! Tests the theorems, printing, undo and the searches on programs that start processes.

use super::{after, assert_checked, mobile, seeds, start, walk};
use crate::history::History;
use crate::print::{Outline, Style, network_source};
use crate::run::{Agreement, Depth, Program, Semantics, Setup, State};
use crate::search::{Limits, Verdict, explore::explore, verify::verify};
use crate::syntax::Source;
use crate::value::{Kind, Name, Step};

fn against(choreography: &str, network: &str) -> State {
    let setup = Setup {
        against: Some(Source::new("test.sp", network)),
        ..Source::new("test.mc", choreography).into()
    };
    let first = Program::load(setup).and_then(|program| program.start(Semantics::Async));
    first.unwrap_or_else(|why| panic!("{why:?}\n{choreography}"))
}

fn is_in_lockstep(state: &State) -> bool {
    matches!(
        state.lockstep(&state.menu(), Depth::Projection),
        Some(Ok(Agreement::Whole))
    )
}

fn take(state: &State, steps: [&Step; 2]) -> State {
    let mut state = state.clone();
    for step in steps {
        state.fire(
            &state
                .enabled(&step.action)
                .expect("no step disables another"),
        );
    }
    state
}

#[test]
fn the_sides_stay_in_lockstep_and_steps_commute() {
    let mut starts = 0;
    let mut names = 0;
    for seed in seeds(150) {
        let text = mobile::choreography(seed);
        for semantics in [Semantics::Async, Semantics::Sync] {
            for (state, steps) in walk(start(&text, semantics), seed, 40) {
                let menu = state.menu();
                let case = format!("{semantics}, after \"{steps}\" in\n{text}");
                assert!(
                    is_in_lockstep(&state) && state.failures(&menu).is_empty(),
                    "{case}"
                );
                let enabled: Vec<_> = menu.steps().take(5).collect();
                for (at, a) in enabled.iter().enumerate() {
                    starts += usize::from(
                        a.action.child().is_some() && state.needs_a_start(a.action.process),
                    );
                    names += usize::from(
                        a.action
                            .message()
                            .is_some_and(|message| message.to_string().starts_with('@')),
                    );
                    for b in enabled[..at]
                        .iter()
                        .filter(|b| b.action.process != a.action.process)
                    {
                        assert!(
                            take(&state, [a, b]).same_as(&take(&state, [b, a])),
                            "{case}"
                        );
                    }
                    let mut next = state.clone();
                    let mut refreshed = menu.clone();
                    next.fire_and_refresh(a, &mut refreshed);
                    let [refreshed, whole] = [refreshed, next.menu()]
                        .map(|menu| format!("{:?}", (menu.movers(), menu.next, menu.follower)));
                    assert_eq!(refreshed, whole, "{case}");
                }
            }
        }
    }
    assert!(
        starts > 100 && names > 100,
        "{starts} starts by started processes, and {names} names"
    );
}

#[test]
fn a_printed_projection_reads_back_in_lockstep() {
    let mut states = 0;
    for seed in seeds(200) {
        let text = mobile::choreography(seed);
        let first = start(&text, Semantics::Async);
        super::started::assert_reads_back(&first, "", seed + 1);
        let printed = network_source(first.network().unwrap());
        for (state, steps) in walk(against(&text, &printed), seed, 60) {
            states += 1;
            assert!(
                is_in_lockstep(&state),
                "after \"{steps}\" in\n{text}\nprinted as\n{printed}"
            );
        }
    }
    assert_checked(states, 5, 200);
}

#[test]
fn a_printed_term_does_what_the_term_does() {
    let mut ran_ahead = 0;
    for seed in seeds(200) {
        let text = mobile::choreography(seed);
        // Fixed processes run ahead of the first start, into calls that take names from it.
        let mut state = start(
            &text.replace(
                "main { P start s; P.0 -> s;",
                "main { S start u'; S: u' <-> Q; X(u', Q); ",
            ),
            Semantics::Async,
        );
        for r in ["P", "Q", "P", "P"] {
            let next = state.process(Name::new(r)).map(|r| state.next(r));
            if let Some(step) = next
                .and_then(|next| next.step().cloned())
                .filter(|step| step.action.child().is_none() && step.cell.is_none())
            {
                state.fire(&step);
            }
        }
        let choreography = state.choreography().unwrap();
        let outline = Outline::whole(&choreography.term).with_definitions(&choreography.procedures);
        let lines: Vec<_> = outline
            .rows
            .iter()
            .map(|row| format!("{}\n", row.line(Style::SOURCE)))
            .collect();
        let (term, definitions) = lines.split_at(outline.term_rows);
        let printed = format!("{}main {{\n{}}}", definitions.concat(), term.concat());
        // The printer renames a binder only if it hides a name that is used. A file may hide no name at all, so some
        // printed terms do not load.
        if Program::load(Source::new("test", &printed).into())
            .is_err_and(|why| why.diagnostic.title.contains("already names"))
        {
            continue;
        }
        ran_ahead += usize::from(state.steps > 0);
        let mut read = start(&printed, Semantics::Async);
        for (later, steps) in walk(state, seed, 30).skip(1) {
            read = after(read, steps.rsplit(' ').next().unwrap());
            let offered = |state: &State| {
                let mut all: Vec<_> = state
                    .menu()
                    .steps()
                    .map(|step| Style::PLAIN.brief(&step).to_string())
                    .collect();
                all.sort();
                all
            };
            assert_eq!(
                offered(&read),
                offered(&later),
                "{text}\nprinted as\n{printed}"
            );
        }
    }
    assert!(ran_ahead > 20, "{ran_ahead}");
}

#[test]
fn unfolding_renames_a_binder_that_would_hide_an_argument() {
    let text = "def X(a, r) { r.x := 1; a start w; w.1 -> a } main { p start w; X(w, r) }";
    let state = after(start(text, Semantics::Async), "r");
    let outline = Outline::whole(&state.choreography().unwrap().term);
    let rows: Vec<_> = outline
        .rows
        .iter()
        .map(|row| row.line(Style::SOURCE).to_string())
        .collect();
    assert_eq!(rows, ["p start w;", "w start w as w';", "w'.1 -> w"]);
    assert!(is_in_lockstep(&after(state, "p p/w p/w/w p/w")));
}

#[test]
fn taking_back_a_start_takes_back_all_that_its_child_did() {
    let mut taken_back = 0;
    for seed in seeds(100) {
        let first = start(&mobile::choreography(seed), Semantics::Async);
        let mut history = History::new(first.clone());
        let mut random = crate::run::Random::new(seed);
        let mut last_start = None;
        while let Some(step) = random
            .step(&history.state().menu())
            .filter(|_| history.state().steps < 30)
        {
            history.fire(&step);
            if let Kind::Start { child, .. } = step.action.kind
                && history.state().steps < 15
            {
                last_start = Some((history.current(), child));
            }
        }
        let (target, child) = last_start.unwrap_or((history.current(), first.processes()[0]));
        taken_back += history.take_back(target);
        assert!(is_in_lockstep(history.state()));
        assert!(last_start.is_none() || !history.state().has(child));
        assert!(
            last_start.is_none()
                || history
                    .steps()
                    .iter()
                    .all(|step| step.action.process != child)
        );
    }
    assert!(taken_back > 300, "{taken_back}");
}

#[test]
fn verify_and_explore_agree() {
    let mut compared = 0;
    for seed in seeds(100) {
        let first = start(&mobile::choreography(seed), Semantics::Async);
        let explored = explore(
            &first,
            Limits {
                queue_bound: 4,
                max_states: 1_500,
            },
            &mut |_| Ok(()),
        )
        .report;
        if explored.halt.is_some() {
            continue;
        }
        let verified = verify(&first, &[], 100_000, &mut |_| Ok(())).unwrap();
        for report in [&explored, &verified] {
            for &property in report.properties() {
                assert!(
                    matches!(
                        report.verdict(property),
                        Verdict::Holds | Verdict::DoesNotApply(_)
                    ),
                    "{seed}: {property:?}"
                );
            }
        }
        let outcomes = |report: &crate::search::Report| {
            report
                .findings
                .outcomes
                .keys()
                .map(|key| key.0)
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(outcomes(&explored), outcomes(&verified), "{seed}");
        compared += 1;
    }
    assert!(compared > 20, "{compared}");
}

#[test]
fn lockstep_breaks_when_a_network_sends_the_wrong_name() {
    let text = "p start a, b; p.@a -> q; a.1 -> q";
    let network =
        |name| format!("p |> start a {{ q!1 }}; start b {{ 0 }}; q!@{name} | q |> p?@w; w?");
    assert!(is_in_lockstep(&after(
        against(text, &network("a")),
        "p p p p/a q q"
    )));
    assert!(is_in_lockstep(&after(against(text, &network("b")), "p")));
    assert!(!is_in_lockstep(&after(against(text, &network("b")), "p p")));
}

#[test]
fn a_search_that_meets_the_limit_leaves_room_for_the_debugger() {
    let first = start("def X = p start w; X in X | q start v", Semantics::Async);
    let report = verify(&first, &[], 100_000, &mut |_| Ok(())).unwrap();
    assert!(report.halt.unwrap().1.notes[0].contains("keep being started"));
    assert!(is_in_lockstep(&after(first, "q p p")));
}
