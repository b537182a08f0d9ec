//! Tests that a generated program behaves the same whichever of its processes are started instead of fixed.

use fastrand::Rng;

use super::repairs::assert_lockstep;
use super::{after, seeds, start, tangled, walk};
use crate::explain::fix;
use crate::print::{Style, network_source};
use crate::projection::{Unprojectable, project};
use crate::run::{Program, Semantics, Setup, State};
use crate::syntax::Source;

const PROCESSES: [&str; 4] = ["p", "q", "r", "s"];

/// A tangled choreography in which `boss` first starts some of the processes, and tells everyone their names.
struct Variant {
    text: String,
    started: Vec<&'static str>,
    /// The steps after which it stands where the original begins.
    prelude: String,
}

impl Variant {
    fn of(original: &str, seed: u64) -> Variant {
        let mut random = Rng::with_seed(seed);
        let mut started = PROCESSES.to_vec();
        random.shuffle(&mut started);
        started.truncate(random.usize(..=PROCESSES.len()));
        let mut variant = Variant {
            text: original.to_owned(),
            started,
            prelude: String::new(),
        };
        // Each procedure takes them in an order of its own.
        for procedure in ["X", "Y", "Z"] {
            random.shuffle(&mut variant.started);
            if !variant.started.is_empty() {
                let call = format!("{procedure}({})", variant.started.join(", "));
                variant.text = variant.text.replace(procedure, &call);
            }
        }

        let mut first = String::new();
        for child in &variant.started {
            first += &format!("boss start {child}; ");
            variant.prelude += "boss ";
        }
        for to in PROCESSES {
            for name in PROCESSES {
                // Everyone already knows the fixed processes, but `<->` sends their names all the same, so we sometimes
                // do too.
                if name != to && (variant.started.contains(&name) || random.bool()) {
                    first += &format!("boss.@{name} -> {to}; ");
                    variant.prelude += &format!("boss {} ", variant.name(to));
                }
            }
        }
        let parent = PROCESSES[random.usize(..PROCESSES.len())];
        first += &format!("{parent} start idle;");
        variant.prelude += &variant.name(parent);
        variant.text = variant.text.replace("main {", &format!("main {{ {first}"));
        variant
    }

    /// The name in a run, or a step as `--steps` writes it.
    fn name(&self, original: &str) -> String {
        if self.started.contains(&&original[..1]) {
            format!("boss/{original}")
        } else {
            original.to_owned()
        }
    }
}

fn offered(state: &State) -> Vec<String> {
    let mut all = Vec::new();
    for step in state.menu().steps() {
        let brief = Style::PLAIN.brief(&step);
        all.push(format!("{} {brief}", step.action.process).replace("boss/", ""));
    }
    all.sort();
    all
}

#[test]
fn it_projects_just_if_the_original_does_and_takes_the_same_steps() {
    let mut by_the_figure = 0;
    let mut fully_merged = 0;
    let mut refused = 0;
    for seed in seeds(1500) {
        let Some((text, original)) = tangled::choreography(seed) else {
            continue;
        };
        let variant = Variant::of(&text, seed);
        let case = format!("seed {seed}:\n{}", variant.text);
        let first = start(&variant.text, Semantics::Async);
        assert_eq!(
            first.program.projects(),
            original.program.projects(),
            "{case}"
        );
        let choreography = original.choreography().unwrap();
        let Ok(projection) = project(choreography, original.processes()) else {
            refused += 1;
            continue;
        };
        if projection.fully_merged.is_empty() {
            by_the_figure += 1;
            // The figure is tested on started processes elsewhere, so a few of these are enough to run.
            if by_the_figure > 50 {
                continue;
            }
        } else {
            fully_merged += 1;
        }

        let mut state = after(first.clone(), &variant.prelude);
        assert_lockstep(state.clone(), seed, &case);
        for (expected, steps) in walk(original, seed, 25) {
            if let Some(last) = steps.split_whitespace().last() {
                state = after(state, &variant.name(last));
            }
            assert_eq!(
                offered(&state),
                offered(&expected),
                "after \"{steps}\", {case}"
            );
        }
        assert_reads_back(&first, &variant.prelude, seed);
    }
    assert!(
        by_the_figure > 300 && fully_merged > 50 && refused > 200,
        "{by_the_figure}, {fully_merged} and {refused}"
    );
}

/// The printed projection is a network with the shape of the projection, and runs in lockstep.
pub(super) fn assert_reads_back(first: &State, prelude: &str, seed: u64) {
    let printed = network_source(first.network().unwrap());
    let case = format!(
        "{}\nprinted as\n{printed}",
        first.program.setup.program.text
    );
    let setup = Setup {
        against: Some(Source::new("printed", &printed)),
        ..first.program.setup.clone()
    };
    let beside = Program::load(setup).unwrap_or_else(|why| panic!("{why:?}\n{case}"));
    let beside = beside.start(Semantics::Async).unwrap();
    let differences = crate::explain::differences(&beside);
    let titles: Vec<_> = differences.iter().map(|own| &own.title).collect();
    assert!(titles.is_empty(), "{titles:?} in\n{case}");
    assert_lockstep(after(beside, prelude), seed, &case);
}

#[test]
fn it_is_repaired_if_the_original_is() {
    let mut repaired = 0;
    for seed in seeds(250) {
        let Some((text, original)) = tangled::choreography(seed) else {
            continue;
        };
        let is_unaware = matches!(
            original.program.unprojectable,
            Some(Unprojectable::Unaware(_))
        );
        if !is_unaware || fix(original.program, text.as_bytes()).is_err() {
            continue;
        }
        let variant = Variant::of(&text, seed);
        let program = start(&variant.text, Semantics::Async).program;
        let fixed = fix(program, variant.text.as_bytes())
            .unwrap_or_else(|why| panic!("{}\n{}", why.title, variant.text));
        let first = fixed.program.start(Semantics::Async).unwrap();
        let case = &fixed.program.setup.program.text;
        assert_lockstep(after(first, &variant.prelude), seed, case);
        repaired += 1;
    }
    assert!(repaired > 40, "{repaired}");
}

#[test]
fn names_that_move_inside_loops_and_branches_are_merged_soundly() {
    let mut fully_merged = 0;
    for seed in seeds(2500) {
        let Some((text, first)) = tangled::with_names(seed) else {
            continue;
        };
        let choreography = first.choreography().unwrap();
        let Ok(projection) = project(choreography, first.processes()) else {
            continue;
        };
        if !projection.fully_merged.is_empty() && first.program.mobile.is_some() {
            fully_merged += 1;
            assert_lockstep(first.program.start(Semantics::Sync).unwrap(), seed, &text);
            assert_lockstep(first.clone(), seed, &text);
            assert_reads_back(&first, "", seed);
        }
    }
    assert!(fully_merged > 50, "{fully_merged}");
}
