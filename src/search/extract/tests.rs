//! Extracting the projection of a choreography gives one that is in lockstep with that network.

use super::extract;
use crate::print::network_source;
use crate::run::{Depth, Program, Semantics};
use crate::testing::generate::{Features, choreography};
use crate::testing::{seeds, start, tangled, walk};

fn extracted(network: &str) -> Result<String, String> {
    let result = extract(&start(network, Semantics::Async).program);
    result
        .map(|setup| setup.program.text)
        .map_err(|why| format!("{}: {}", why.title, why.notes.join("; ")))
}

#[test]
fn a_projection_is_extracted_in_lockstep() {
    let generated = seeds(120).map(|seed| choreography(seed, Features::FINITE));
    let tangled = seeds(800).filter_map(|seed| Some(tangled::choreography(seed)?.0));
    let mut found = 0;
    let mut missed = 0;
    for (seed, text) in generated.chain(tangled).enumerate() {
        let first = start(&text, Semantics::Async);
        // A recursive call that is not last has no finite graph, and takes long to show that.
        let Some(network) = first
            .network()
            .filter(|network| network.actors.iter().all(only_last_calls_recur))
        else {
            continue;
        };
        let printed = first.program.header_source() + &network_source(network);
        let Ok(setup) = extract(&start(&printed, Semantics::Async).program) else {
            missed += 1;
            continue;
        };
        let case = format!("{text}\nbecame\n{}", setup.program.text);
        assert!(
            start(&setup.program.text, Semantics::Async).has_both_sides(),
            "{case}"
        );
        for (state, steps) in walk(
            Program::load(setup)
                .unwrap()
                .start(Semantics::Async)
                .unwrap(),
            seed as u64,
            50,
        ) {
            assert!(
                matches!(
                    state.lockstep(&state.menu(), Depth::Projection),
                    Some(Ok(crate::run::Agreement::Whole))
                ),
                "after \"{steps}\" in {case}"
            );
        }
        found += 1;
    }
    assert!(
        found > 200 && missed * 20 < found,
        "{found} found, {missed} missed"
    );
}

fn only_last_calls_recur(actor: &crate::network::Actor) -> bool {
    let mut pending: Vec<_> = actor
        .definitions
        .0
        .values()
        .map(|definition| &definition.body)
        .collect();
    while let Some(behaviour) = pending.pop() {
        let Some(node) = behaviour.node() else {
            continue;
        };
        if matches!(node.prefix, crate::network::Prefix::Call(..)) && !node.after.is_end() {
            return false;
        }
        pending.extend(node.branches());
    }
    true
}

#[test]
fn it_reads_as_if_written_by_hand() {
    let networks = [
        "p |> q!1; r? | q |> r!2; p? | r |> p!3; q?",
        "init c.n = 2; c |> def Ask = if n > 0 then { s+more; n := n - 1; Ask } else { s+done } in Ask | s |> def Serve = c&{ more: Serve, done: 0 } in Serve",
        "p |> if g then { q+a } else { q+b; q!0 }; q!1; q!2; q!3 | q |> p&{ a: 0, b: p? }; p?x; p?y; p?z | a |> b! | b |> a?",
        "p |> 0 | q <p, 7> |> p?x; r!x | r |> q?",
        "a |> def X = if g then { X } else { b? } in X | b |> a!1",
        "p |> if true then q!1 | q |> p?",
    ];
    let results = networks.map(|network| {
        format!(
            "{network}\n\n{}\n",
            extracted(network).unwrap_or_else(|why| why + "\n")
        )
    });
    insta::assert_snapshot!(results.concat());
}

#[test]
fn loops_that_part_come_out_side_by_side() {
    let count = 12;
    let starts: String = (0..count).map(|at| format!("a{at}!1; ")).collect();
    let mut network = format!("m |> {starts}");
    for at in 0..count {
        network += &format!(
            "| a{at} |> m?; def X = if more then {{ b{at}+go; X }} else {{ b{at}+end }} in X
             | b{at} |> def X = a{at}&{{ go: X, end: 0 }} in X"
        );
    }
    let text = extracted(&network).unwrap();
    assert_eq!(text.matches("def ").count(), count, "{text}");
    assert_eq!(text.matches('|').count(), count - 1, "{text}");
}

#[test]
fn states_that_grow_meet_a_limit() {
    // Each round copies the long branch, and leaves that copy waiting to be looked at.
    let long = "x := 1; ".repeat(2_000);
    let network = format!("p |> def X = if g then {{ X; y := 1 }} else {{ {long} }} in X");
    let why = extracted(&network).unwrap_err();
    assert!(why.contains("limit on memory"), "{why}");
}
