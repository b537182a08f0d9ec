//! Tests on generated programs that the full merge is exact, and that the repairs which `check` suggests work.

use super::generate::{self, Features};
use super::spelling::Speller;
use super::{seeds, start, tangled, walk};
use crate::explain::{Narrator, fix, projection_errors};
use crate::print::network_source;
use crate::projection::{Unprojectable, project};
use crate::run::{Agreement, Depth, Program, Semantics, Setup, State};
use crate::syntax::{Source, compatible, rewrite};

pub(super) fn assert_lockstep(first: State, seed: u64, text: &str) {
    let semantics = first.semantics;
    for (state, steps) in walk(first, seed, 40) {
        let why = match state.lockstep(&state.menu(), Depth::Projection) {
            Some(Ok(Agreement::Whole)) => continue,
            Some(Err(mismatch)) => Narrator::plain(&state).mismatch(&mismatch).to_string(),
            _ => "nothing was compared".to_owned(),
        };
        panic!("{why}: seed {seed}, {semantics}, after \"{steps}\" in\n{text}");
    }
}

#[test]
fn whatever_projects_stays_in_lockstep() {
    let mut fully_merged = 0;
    for seed in seeds(4000) {
        let Some((text, first)) = tangled::choreography(seed) else {
            continue;
        };
        let Ok(projection) = project(first.choreography().unwrap(), first.processes()) else {
            continue;
        };
        if projection.fully_merged.is_empty() {
            continue;
        }
        fully_merged += 1;
        let printed = network_source(&projection.network);
        let against = Some(Source::new("printed", &printed));
        let beside = Program::load(Setup {
            against,
            ..first.program.setup.clone()
        })
        .unwrap();
        for semantics in [Semantics::Async, Semantics::Sync] {
            assert_lockstep(first.program.start(semantics).unwrap(), seed, &text);
            assert_lockstep(beside.start(semantics).unwrap(), seed + 1, &text);
        }
    }
    assert!(fully_merged > 100, "{fully_merged}");
}

/// Programs that lack selections.
fn unaware() -> impl Iterator<Item = (u64, String, State)> {
    let tangled = seeds(1200).filter_map(|seed| Some((seed, tangled::choreography(seed)?.0)));
    let forgetful = seeds(200).map(|seed| {
        let features = Features::MISSING_SELECTIONS;
        let text = if seed % 2 == 0 {
            // On one line, no `;` may be left out.
            generate::spelt_choreography(seed, features, Speller::PLAIN).replace('\n', " ")
        } else {
            generate::choreography(seed, features)
        };
        (seed, text)
    });
    tangled.chain(forgetful).filter_map(|(seed, text)| {
        let first = start(&text, Semantics::Async);
        let lacks = matches!(first.program.unprojectable, Some(Unprojectable::Unaware(_)));
        lacks.then_some((seed, text, first))
    })
}

#[test]
fn a_fixed_program_projects_and_stays_in_lockstep() {
    let mut fixed = 0;
    let mut hopeless = 0;
    for (seed, text, first) in unaware() {
        match fix(first.program.clone(), text.as_bytes()) {
            Ok(result) => {
                let text = format!("{text}\nbecame\n{}", result.program.setup.program.text);
                assert_eq!(
                    result.done.len(),
                    projection_errors(&first.program).len(),
                    "{text}"
                );
                assert_lockstep(result.program.start(Semantics::Async).unwrap(), seed, &text);
                fixed += 1;
            }
            // No selection gives a process something to do in a loop that has no conditional.
            Err(why) => {
                assert!(
                    why.title.ends_with("for ever without acting"),
                    "{}\n{text}",
                    why.title
                );
                hopeless += 1;
            }
        }
    }
    assert!(
        fixed > 300 && hopeless < fixed / 10,
        "{fixed} and {hopeless}"
    );
}

#[test]
fn every_selection_that_is_added_is_needed() {
    let mut removed = 0;
    for (_, text, first) in unaware() {
        let errors = projection_errors(&first.program);
        let file = &first.program.sources.files()[0];
        // Marks what is inserted, so that its selections can be found again.
        let marked: Vec<_> = (compatible(&errors).1.into_iter())
            .map(|(place, new)| (*place, new.replace(" -> ", " → ")))
            .collect();
        let fixed = rewrite(text.as_bytes(), file, &marked.iter().collect::<Vec<_>>()).unwrap();
        let fixed = String::from_utf8(fixed).unwrap();
        let moves = errors
            .iter()
            .any(|error| error.help.as_ref().unwrap().contains("move"));
        if moves || !start(&fixed, Semantics::Async).has_both_sides() {
            continue;
        }
        for (arrow, _) in fixed.match_indices(" → ") {
            let from = fixed[..arrow].rfind(' ').unwrap() + 1;
            let to = arrow + fixed[arrow..].find(']').unwrap() + 1;
            let without = format!("{}{{}}{}", &fixed[..from], &fixed[to..]);
            let state = start(&without, Semantics::Async);
            assert!(
                !state.has_both_sides(),
                "`{}` is not needed in\n{fixed}",
                &fixed[from..to]
            );
            removed += 1;
        }
    }
    assert!(removed > 500, "{removed}");
}
