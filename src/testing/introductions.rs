//! Tests on generated programs that the advice on missing introductions repairs them.

use fastrand::Rng;

use super::{seeds, walk};
use crate::explain::{fix_refused, projection_errors};
use crate::run::{Program, Semantics, Setup};
use crate::syntax::{Diagnostic, Source, Sources, compatible, rewrite};

/// Starts, messages and calls among any of the names in scope, with no thought for who knows whom.
fn block(random: &mut Rng, mut names: Vec<String>, depth: usize, may_decide: bool) -> String {
    let mut instructions = Vec::new();
    for _ in 0..random.usize(2..7) {
        random.shuffle(&mut names);
        let [p, q, r] = [0, 1, 2].map(|at| names[at].clone());
        let fresh = format!("k{}", names.len());
        instructions.push(match random.u8(..10) {
            0..3 => {
                names.push(fresh.clone());
                format!("{p} start {fresh}")
            }
            3 => {
                let second = format!("k{}", names.len() + 1);
                names.extend([fresh.clone(), second.clone()]);
                format!("{p} start {fresh}, {second}")
            }
            4 => format!("{p}.@{q} -> {r}"),
            5 if depth > 0 => format!("X({p}, {q}, {r})"),
            6 if (1..3).contains(&depth) && may_decide => {
                format!("if {p}.g then {{ {q}.1 -> {r} }} else {{ {r}.2 -> {p} }}")
            }
            7 if (1..3).contains(&depth) => {
                format!(
                    "{{ {} }}",
                    block(random, names.clone(), depth + 1, may_decide)
                )
            }
            _ => format!("{p}.1 -> {q}.x"),
        });
    }
    instructions.join(if random.bool() { "; " } else { ";\n" })
}

fn program(seed: u64, may_decide: bool) -> String {
    let mut random = Rng::with_seed(seed);
    let names = |all: [&str; 3]| all.map(str::to_owned).to_vec();
    let body = block(&mut random, names(["u", "v", "w"]), 0, false);
    let main = block(&mut random, names(["a", "b", "c"]), 1, may_decide);
    format!("def X(u, v, w) {{\n{body}\n}}\nmain {{\n{main}\n}}")
}

fn setup(text: &str) -> Setup {
    Source::new("test", text).into()
}

fn followed(text: &str, errors: &[Diagnostic]) -> String {
    let sources = Sources::new([Source::new("test", text)]);
    let bytes = rewrite(text.as_bytes(), &sources.files()[0], &compatible(errors).1);
    String::from_utf8(bytes.unwrap()).unwrap()
}

#[test]
fn one_error_has_all_the_introductions() {
    let mut repaired = 0;
    for seed in seeds(300) {
        let text = program(seed, false);
        let Err(rejected) = Program::load(setup(&text)) else {
            continue;
        };
        let after = followed(&text, &[*rejected.diagnostic]);
        let first = Program::load(setup(&after)).and_then(|own| own.start(Semantics::Async));
        let first = first.unwrap_or_else(|again| panic!("{again:?}\n{text}\nbecame\n{after}"));
        let (last, steps) = walk(first, seed, usize::MAX).last().unwrap();
        assert!(last.has_both_sides(), "{after}");
        assert!(
            last.choreography().unwrap().term.is_empty(),
            "{steps} in\n{after}"
        );
        repaired += 1;
    }
    assert!(repaired > 100, "{repaired}");
}

#[test]
fn selections_come_with_the_introductions_that_they_need() {
    let mut with_both = 0;
    for seed in seeds(300) {
        let text = program(seed, true);
        let text = match Program::load(setup(&text)) {
            Ok(_) => text,
            Err(rejected) => {
                let fixed = fix_refused(&setup(&text), text.as_bytes())
                    .unwrap()
                    .unwrap();
                assert_eq!(fixed.program.projects(), Some(true), "{text}");
                followed(&text, &[*rejected.diagnostic])
            }
        };
        let errors = projection_errors(&Program::load(setup(&text)).unwrap());
        let after = followed(&text, &errors);
        let result = Program::load(setup(&after));
        let result = result.unwrap_or_else(|again| panic!("{again:?}\n{text}\nbecame\n{after}"));
        assert_eq!(result.projects(), Some(true), "{text}\nbecame\n{after}");
        with_both += usize::from(after.matches("<->").count() > text.matches("<->").count());
    }
    assert!(with_both > 10, "{with_both}");
}
