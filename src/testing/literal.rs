//! Tests the debugger's search for steps against the paper's rules, applied literally in every possible way.

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::generate::{Features, choreography};
use super::{mobile, seeds, start, walk};
use crate::choreography::rules::{self, Rewritten};
use crate::choreography::{Chain, Choreography, Instruction, NoChain, Sequence};
use crate::run::{Program, Semantics, State};
use crate::syntax::Source;
use crate::value::{Name, Nursery, Process, Step};

/// A choreography of a few instructions, whose branches often start alike. It need not project.
struct Small {
    random: Rng,
    /// The actions that it is made of.
    actions: Vec<String>,
    conditionals: usize,
    calls: usize,
}

impl Small {
    fn program(seed: u64, is_synchronous: bool) -> String {
        let mut small = Small {
            random: Rng::with_seed(seed),
            actions: Vec::new(),
            conditionals: 0,
            calls: 0,
        };
        for _ in 0..3 {
            let mut all = ["p", "q", "r", "s"];
            small.random.shuffle(&mut all);
            let [a, b, c, _] = all;
            small.actions.push(
                match small.random.u32(..if is_synchronous { 5 } else { 7 }) {
                    0 => format!("{a}.x := 1"),
                    1 => format!("{a} -> {b}[go]"),
                    2..5 => format!("{a}.1 -> {b}"),
                    5 => format!("{{ {a}.1 -> {b}, {c}.2 -> {a} }}"),
                    _ => format!("{a}.3 -> $v; $v -> {c}"),
                },
            );
        }
        let body = format!(
            "{}{}",
            small.action().replace(" -> $v; $v", ""),
            if seed.is_multiple_of(3) { "; X" } else { "" }
        );
        small.conditionals = 1 + usize::from(seed.is_multiple_of(4));
        small.calls = 2;
        format!("def X {{ {body} }} main {{ {} }}", small.sequence(3))
    }

    fn action(&mut self) -> String {
        self.actions[self.random.u32(..3) as usize].clone()
    }

    fn sequence(&mut self, longest: u32) -> String {
        let mut parts = Vec::new();
        for _ in 0..self.random.u32(1..longest) {
            let kind = self.random.u32(..5);
            parts.push(if kind < 2 && self.conditionals > 0 {
                self.conditionals -= 1;
                let decider = ["p", "q"][self.random.u32(..2) as usize];
                let then = self.sequence(2);
                let otherwise = if self.random.bool() {
                    then.clone()
                } else {
                    self.sequence(2)
                };
                format!("if {decider}.g then {{ {then} }} else {{ {otherwise} }}")
            } else if kind == 2 && self.calls > 0 {
                self.calls -= 1;
                "X".to_owned()
            } else {
                self.action()
            });
        }
        parts.join("; ")
    }
}

struct Oracle<'a> {
    state: &'a Choreography,
    processes: &'a [Process],
    nursery: &'a Nursery,
    is_synchronous: bool,
    /// Whether to drop the side condition of Eta-Eta, which shows that the comparison can fail.
    is_broken: bool,
}

impl Oracle<'_> {
    const MOST_TERMS: usize = 600;
    /// This many unfoldings are enough for a call in each branch of two conditionals.
    const MOST_UNFOLDINGS: usize = 4;

    /// The steps of every term that rewriting leads to, and whether it has seen all those terms.
    fn steps(&self) -> (BTreeSet<String>, bool) {
        let mut steps = BTreeSet::new();
        let mut seen = FxHashSet::from_iter([self.state.term.fingerprint()]);
        let mut pending = VecDeque::from([(self.state.term.clone(), 0)]);
        while let Some((term, unfoldings)) = pending.pop_front() {
            let rewritten = Choreography {
                term: term.clone(),
                ..self.state.clone()
            };
            let reductions = rules::reductions(&rewritten, self.nursery, self.is_synchronous);
            steps.extend(reductions.iter().map(|(step, _)| describe(step)));
            if seen.len() > Self::MOST_TERMS {
                continue;
            }
            let mut all = Vec::new();
            self.rewrites(&term, &term, &mut Vec::new(), &mut all);
            for Rewritten { rule, term, .. } in all {
                let unfoldings = unfoldings + usize::from(rule.name == "Unfold");
                if unfoldings <= Self::MOST_UNFOLDINGS && seen.insert(term.fingerprint()) {
                    pending.push_back((term, unfoldings));
                }
            }
        }
        (steps, seen.len() <= Self::MOST_TERMS)
    }

    /// Every use of every rule in the sequence at a path, and inside it.
    fn rewrites(
        &self,
        whole: &Sequence,
        here: &Sequence,
        path: &mut Vec<(usize, usize)>,
        all: &mut Vec<Rewritten>,
    ) {
        let x = (!self.is_synchronous).then(|| Name::new("v"));
        for (at, instruction) in here.iter().enumerate() {
            let mut own = vec![
                self.eta_eta(here, at),
                rules::eta_cond_inwards(here, at),
                rules::eta_outwards(here, at, 0),
                rules::cond_outwards(here, at, 0),
                rules::unfold(here, at, &self.state.procedures),
                x.and_then(|x| rules::com_unfold(here, at, x)),
            ];
            own.extend(
                self.processes
                    .iter()
                    .map(|&r| rules::multicom_unfold(here, at, r, x)),
            );
            for rewritten in own.into_iter().flatten() {
                all.extend(rules::inside(whole, path, |_| Some(rewritten)));
            }
            for (part, inner) in instruction.sequences().iter().enumerate() {
                path.push((at, part));
                self.rewrites(whole, inner, path, all);
                path.pop();
            }
        }
    }

    fn eta_eta(&self, term: &Sequence, at: usize) -> Option<Rewritten> {
        if !self.is_broken {
            return rules::eta_eta(term, at, 1);
        }
        let mut swapped: Vec<_> = term.iter().cloned().collect();
        swapped.swap(at, at.checked_sub(1)?);
        Some(Rewritten {
            rule: rules::passing(&swapped[at]),
            term: swapped[..].into(),
            moved: Vec::new(),
            apart: None,
        })
    }
}

fn describe(step: &Step) -> String {
    format!("{:?}", step.action)
}

/// Compares the rules with the search. Returns three counts: the states where they agree, and those of them that have a
/// conditional or a call. Also returns the first state where they differ.
fn compare(programs: u64, is_broken: bool) -> ([usize; 3], Option<String>) {
    let mut counts = [0; 3];
    for seed in seeds(programs) {
        let is_synchronous = seed % 5 == 4;
        let semantics = if is_synchronous {
            Semantics::Sync
        } else {
            Semantics::Async
        };
        let text = Small::program(seed, is_synchronous);
        for (state, steps) in walk(start(&text, semantics), seed, 3) {
            let choreography = state.choreography().unwrap();
            let oracle = Oracle {
                state: choreography,
                processes: state.processes(),
                nursery: &state.nursery,
                is_synchronous,
                is_broken,
            };
            let (literal, is_whole) = oracle.steps();
            let fast: BTreeSet<_> = state.menu().steps().map(|step| describe(&step)).collect();
            if !literal.is_subset(&fast) || (is_whole && literal != fast) {
                return (
                    counts,
                    Some(format!(
                        "{text} after `{steps}`: {literal:?}, but the search has {fast:?}"
                    )),
                );
            }
            if literal == fast {
                let has =
                    |kind: fn(&Instruction) -> bool| choreography.term.iter().any(|own| kind(own));
                counts[0] += 1;
                counts[1] += usize::from(has(|own| matches!(own, Instruction::Conditional(_))));
                counts[2] += usize::from(has(|own| matches!(own, Instruction::Call(_))));
            }
        }
    }
    (counts, None)
}

#[test]
fn trying_every_rewrite_finds_the_steps_that_the_search_finds() {
    let (counts @ [all, conditionals, calls], difference) = compare(150, false);
    assert_eq!(difference, None);
    assert!(all > 300 && conditionals > 80 && calls > 40, "{counts:?}");
}

#[test]
fn that_comparison_notices_a_broken_side_condition() {
    assert!(compare(150, true).1.is_some());
}

#[test]
fn every_enabled_step_has_a_chain_that_ends_in_the_term_after_it() {
    let mut used = BTreeSet::new();
    let mut chains = 0;
    for seed in seeds(60) {
        let texts = [
            (choreography(seed, Features::ALL), Semantics::Async),
            (choreography(seed, Features::SYNCHRONOUS), Semantics::Sync),
            (mobile::choreography(seed), Semantics::Async),
            (mobile::choreography(seed), Semantics::Sync),
            (Small::program(seed, false), Semantics::Async),
        ];
        for (text, semantics) in texts {
            let Ok(first) = Program::load(Source::new("test", &text).into())
                .unwrap()
                .start(semantics)
            else {
                continue;
            };
            for (state, steps) in walk(first, seed, 12) {
                for step in state.menu().steps() {
                    match Chain::new(state.choreography().unwrap(), &state.nursery, &step) {
                        Ok(chain) => {
                            used.extend(chain.rewrites.iter().map(|(line, _)| line.rule.name))
                        }
                        Err(NoChain::TooLong) => continue,
                        Err(NoChain::NotDerived) => {
                            panic!("{:?} after `{steps}` in\n{text}", step.action)
                        }
                    }
                    chains += 1;
                }
            }
        }
    }
    assert!(chains > 3_000 && used.len() >= 11, "{chains}, {used:?}");
}

fn rules_for(state: &State, process: &str) -> Vec<(&'static str, usize)> {
    let step = state
        .next(state.process(Name::new(process)).unwrap())
        .steps()
        .next()
        .unwrap();
    let chain = Chain::new(state.choreography().unwrap(), &state.nursery, &step).unwrap();
    chain
        .rewrites
        .iter()
        .map(|(line, times)| (line.rule.name, *times))
        .collect()
}

#[test]
fn more_than_five_like_swaps_are_one_line() {
    let behind = |count| {
        start(
            &format!("{} r.x := 1", "p.1 -> q;".repeat(count)),
            Semantics::Async,
        )
    };
    assert_eq!(rules_for(&behind(5), "r"), [("Eta-Eta", 1); 5]);
    assert_eq!(rules_for(&behind(6), "r"), [("Eta-Eta", 6)]);
}

#[test]
fn a_send_gets_one_variable_in_both_branches_before_it_leaves_them() {
    let text = "if p.g then { q.1 -> $a; $a -> r } else { q.1 -> $b; $b -> r }";
    assert_eq!(
        rules_for(&start(text, Semantics::Async), "q"),
        [("Rename", 1), ("Eta-Cond", 1)]
    );
}
