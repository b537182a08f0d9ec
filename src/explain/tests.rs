//! Tests on fixed programs: the comparison can fail, derivations name the right rules, and a seed keeps its steps.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Inference, Narrator};
use crate::projection::Pruning;
use crate::run::{Agreement, Depth, Program, Semantics, Setup, State};
use crate::syntax::Source;
use crate::testing::{after, start, walk};
use crate::value::Name;

/// A choreography beside a network that claims to be its projection, so that behaviours are compared too.
fn beside(choreography: &str, network: &str) -> State {
    let setup = Setup {
        against: Some(Source::new("net", network)),
        ..Source::new("test", choreography).into()
    };
    let mut program = Program::load(setup).unwrap();
    let projected = program.own_projection().unwrap().ok().unwrap();
    Rc::get_mut(&mut program).unwrap().pruning = Some(RefCell::new(Pruning::new(&projected)));
    program.start(Semantics::Async).unwrap()
}

fn verdict(state: &State, depth: Depth) -> String {
    match state.lockstep(&state.menu(), depth).unwrap() {
        Ok(Agreement::Whole) => "lockstep".into(),
        Ok(Agreement::GaveUp(r)) => super::gave_up(r).to_string(),
        Err(mismatch) => Narrator::plain(state).mismatch(&mismatch).to_string(),
    }
}

#[test]
fn a_swapped_send_is_reported() {
    let state = beside("p.1 -> q; p.2 -> r", "p |> r!2; q!1 | q |> p? | r |> p?");
    assert_eq!(
        verdict(&state, Depth::Actions),
        "p sends 1 to q (test:1:1) in the choreography, but sends 2 to r (net:1:6) in the network"
    );
}

#[test]
fn a_wrong_value_is_reported() {
    let state = after(
        beside(
            "p.1 -> q; q.(* + 1) -> p",
            "p |> q!1; q? | q |> p?; p!(* + 2)",
        ),
        "p q",
    );
    assert_eq!(
        verdict(&state, Depth::Actions),
        "q sends 2 to p (test:1:11) in the choreography, but sends 3 to p (net:1:25) in the network"
    );
}

#[test]
fn a_wrong_variable_is_reported() {
    let state = after(beside("p.1 -> q.x", "p |> q!1 | q |> p?y"), "p q");
    assert_eq!(
        verdict(&state, Depth::Actions),
        "q stores the value in x (test:1:1) in the choreography, but in y (net:1:17) in the network; only the name of the variable differs"
    );
}

#[test]
fn a_wrong_queue_is_reported() {
    for (queue, said) in [("<p, 1> <p, 3>", "is 3"), ("<p, 1>", "is missing")] {
        let state = beside(
            "<p, 1> -> q; <p, 2> -> q",
            &format!("p |> 0 | q {queue} |> p?; p?"),
        );
        assert_eq!(verdict(&state, Depth::Actions), "lockstep");
        assert_eq!(
            verdict(&state, Depth::Projection),
            format!("message 2 from p to q is 2 in the choreography, but {said} in the network")
        );
    }
}

#[test]
fn a_step_that_the_network_could_not_take_stays_reported() {
    let state = after(beside("p.x := 1", "p |> 0"), "p");
    let said = verdict(&state, Depth::Actions);
    assert!(
        said.starts_with("the network could not take an earlier step, where p sets x to 1"),
        "{said}"
    );
    assert!(said.ends_with("but has finished in the network"), "{said}");
}

#[test]
fn a_wrong_behaviour_further_on_is_reported() {
    let choreography =
        "def X = if p.e then { p -> q[L]; p.1 -> q; X; p.5 -> q } else { p -> q[R] } in X";
    let p = "if e then { q+L; q!1; X; q!5 } else { q+R }";
    let q = "p&{ L: p?; X; p?, R: 0 }";
    let with = |p: &str, q: &str| {
        beside(
            choreography,
            &format!("p |> def X = {p} in X\n| q |> def X = {q} in X"),
        )
    };
    assert_eq!(verdict(&with(p, q), Depth::Projection), "lockstep");
    for (state, difference) in [
        (
            with(&p.replace("q!1", "q!2"), q),
            "p does q!1 (test:1:34) in the choreography, but does q!2 (net:1:31)",
        ),
        (
            with(&p.replace("q!5", "q!6"), q),
            "p does q!5 (test:1:47) in the choreography, but does q!6",
        ),
        (
            with(p, &q.replace("R: 0", "M: 0")),
            "q does p&{R} (test:1:65) in the choreography, but does p&{L, M}",
        ),
        (
            with(p, &q.replace("R: 0", "R: p?")),
            "q ends in the choreography, but does p?",
        ),
    ] {
        assert_eq!(verdict(&state, Depth::Actions), "lockstep");
        let said = verdict(&state, Depth::Projection);
        assert!(
            said.starts_with("further on, ") && said.contains(difference),
            "{said}"
        );
    }
}

#[test]
fn a_wrong_guard_is_reported_when_it_is_open_and_before() {
    let state = beside(
        "p.x := 1; if p.e then p.x := 2",
        "p |> x := 1; if f then x := 2",
    );
    assert_eq!(verdict(&state, Depth::Actions), "lockstep");
    assert!(
        verdict(&state, Depth::Projection)
            .contains("p does if e (test:1:11) in the choreography, but does if f")
    );
    assert_eq!(
        verdict(&after(state, "p"), Depth::Actions),
        "p decides e (test:1:11) in the choreography, but decides f (net:1:14) in the network; symbolic guards are compared as written"
    );
}

#[test]
fn recursions_that_pile_up_differently_are_in_lockstep() {
    let state = beside(
        "def X = p.1 -> q; X in X",
        "p |> def Y = q!1; Y; q!1 in Y | q |> def Y = p?; Y in Y",
    );
    assert_eq!(verdict(&state, Depth::Projection), "lockstep");
    let state = beside(
        "def X = p.1 -> q; if p.g then { X; p.1 -> q } else { X } in X",
        "p |> def Y = q!1; if g then { Y; q!1 } else { Y } in Y | q |> def Y = p?; Y in Y",
    );
    assert_eq!(verdict(&state, Depth::Projection), "lockstep");
}

#[test]
fn unfolding_names_and_extra_labels_do_not_break_lockstep() {
    let choreography = "def X = p -> q[L]; p.1 -> q; X in X";
    let network = "p |> def Y = q+L; q!1; q+L; q!1; Y in q+L; q!1; Y | q |> def Z = p&{ L: p?; Z, M: 0 } in Z";
    for (state, steps) in walk(beside(choreography, network), 0, 20) {
        assert_eq!(verdict(&state, Depth::Projection), "lockstep", "{steps}");
    }
}

/// As a tree, each of these terms has 2^60 branches.
#[test]
fn running_far_ahead_of_a_loop_stays_comparable() {
    for [then, otherwise] in [["", ""], ["; p.1 -> q", "; p.2 -> q"]] {
        let text = format!(
            "def X = if p.g then {{ p -> q[L]; r.1 -> s; X{then} }} else {{ p -> q[R]; r.1 -> s; X{otherwise} }} in X"
        );
        let state = after(start(&text, Semantics::Async), "r*60 p:else p q s");
        assert_eq!(verdict(&state, Depth::Projection), "lockstep");
        assert_eq!(state.queues()[0].1.len(), 59);
    }
}

/// The rules that derive the step of a process, in the choreography and in the network.
fn rules(text: &str, semantics: Semantics, before: &str, process: &str) -> [String; 2] {
    let state = after(start(text, semantics), before);
    let step = state
        .next(state.process(Name::new(process)).unwrap())
        .step()
        .unwrap()
        .clone();
    let derivation = Narrator::plain(&state).derivation(&step);
    [derivation.choreography, derivation.network].map(|inferences: Vec<Inference>| {
        let named = inferences
            .into_iter()
            .map(|inference| inference.rule)
            .filter(|rule| !rule.is_empty());
        named.collect::<Vec<_>>().join(" ")
    })
}

#[test]
fn derivations_name_the_rules_of_the_paper() {
    use Semantics::*;
    let under = "if p.e then { r.1 -> s } else { r.1 -> s }";
    let nested = "if p.e then { if q.f then q.x := 1 } else { if q.f then q.x := 1 }";
    for (text, semantics, before, process, wanted) in [
        (
            "p.e -> q; p.e' -> r",
            Async,
            "",
            "p",
            ["C|Com-Unfold C|Com-S", "P|Com-S"],
        ),
        (
            "p.e -> q; p.e' -> r",
            Async,
            "p",
            "p",
            ["C|Com-Unfold C|Eta-Eta C|Com-S", "P|Com-S"],
        ),
        (
            "p.e -> q; p.e' -> r",
            Async,
            "p p",
            "r",
            ["C|Eta-Eta C|Com-R", "P|Com-R"],
        ),
        (
            "p -> q[L]",
            Async,
            "",
            "p",
            ["C|Sel-Unfold C|Sel-S", "P|Com-S"],
        ),
        ("p -> q[L]", Async, "p", "q", ["C|Sel-R", "P|Com-R"]),
        (
            under,
            Async,
            "",
            "r",
            ["C|Com-Unfold C|Com-Unfold C|Eta-Cond C|Com-S", "P|Com-S"],
        ),
        (nested, Async, "", "q", ["C|Cond-Cond C|Then", "P|Then"]),
        (
            "r.x := 1; if p.false then p.x := 1",
            Async,
            "",
            "p",
            ["C|Eta-Cond C|Else", "P|Else"],
        ),
        (
            "def X = p.x := 1; X in X",
            Async,
            "",
            "p",
            ["C|Unfold C|Assign", "S|Unfold P|Assign"],
        ),
        (
            "def X = p.x := 1 in X; q.x := 1",
            Async,
            "",
            "q",
            ["C|Eta-Rec C|Assign", "P|Assign"],
        ),
        (
            "p.x := 1 | q.x := 1",
            Async,
            "",
            "q",
            ["C|Par C|Assign", "P|Assign"],
        ),
        (
            "p.1 -> q; r -> s[L]",
            Sync,
            "",
            "s",
            ["C|Eta-Eta C|Sel", "P|Sel"],
        ),
        (
            "p.1 -> q; p.2 -> r",
            Overtake,
            "",
            "r",
            ["C|Async C|Com", "P|Com-S P|Com-S P|Com-R"],
        ),
    ] {
        assert_eq!(
            rules(text, semantics, before, process),
            wanted,
            "{process} after \"{before}\" in {text}"
        );
    }
}

/// Users keep seeds in their notes, so these steps may never change.
#[test]
fn a_seed_always_takes_the_same_steps() {
    let text = "def X = p.1 -> q; r.2 -> q; if s.e then s.x := 1; 0; X in X";
    let steps = |seed| {
        walk(start(text, Semantics::Async), seed, 17)
            .last()
            .unwrap()
            .1
    };
    assert_eq!(
        [steps(0), steps(7)],
        [
            "r p r p q s:then r q p r p r p q s p",
            "r p q r s:then p r p r s p s:then r p q p"
        ]
    );
}
