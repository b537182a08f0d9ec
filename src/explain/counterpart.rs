//! Walks a hand-written process side by side with its projection, to say more exactly how the two differ.
//!
//! Both walks are depth-first searches of the product of the two behaviours. Each pair that they hold is reached by the
//! same branches on both sides, and is expanded once. For the projection `q!1; q!2` and the written `q!1`, the second
//! pair is `q!2` and `0`. So `last_action` gives `q!1` as the action after which the written process ends too early.

use rustc_hash::FxHashSet;

use crate::base::{Fingerprint, Span};
use crate::network::{Actor, Behaviour, Prefix};
use crate::run::Program;
use crate::value::{Name, Process, Shape};

/// Recursion that is not a tail call can make a walk endless. After this many steps we give up, and claim nothing.
const MOST_STEPS: usize = 20_000;

/// The projection of a process, and then the behaviour that the user wrote for it.
fn both(program: &Program, r: Process) -> Option<[&Actor; 2]> {
    let projected = program.own_network()?.actors.get(r.index())?;
    let written = program.network()?.actors.get(r.index())?;
    Some([projected, written])
}

/// Pairs up what follows the first actions of two behaviours. Offers are paired by label, and other branches by
/// position. Returns `None` if either has ended, or if `theirs` lacks a label that `ours` offers.
fn onwards(ours: &Behaviour, theirs: &Behaviour) -> Option<Vec<[Behaviour; 2]>> {
    let ours = ours.node()?;
    let theirs = theirs.node()?;
    let mut pairs = Vec::new();
    if let Prefix::Offer(_, labels) = &ours.prefix {
        for &label in labels {
            pairs.push([ours.offered(label)?.clone(), theirs.offered(label)?.clone()]);
        }
    } else {
        for (one, other) in ours.branches().iter().zip(theirs.branches()) {
            pairs.push([one.clone(), other.clone()]);
        }
    }
    Some(pairs)
}

/// Finds the action after which the written process ends, while its projection goes on to the action at `missed`.
pub fn last_action(program: &Program, r: Process, missed: Span) -> Option<Span> {
    let actors = both(program, r)?;
    let mut pending = vec![(actors.map(|actor| actor.folded().clone()), None)];
    let mut seen = FxHashSet::default();
    for _ in 0..MOST_STEPS {
        let (pair, last) = pending.pop()?;
        let [ours, theirs] = [0, 1].map(|side| actors[side].definitions.expose(&pair[side]));
        let Some(node) = theirs.node() else {
            if ours.node().is_some_and(|node| node.place == missed) {
                return last;
            }
            continue;
        };
        if seen.insert((ours.fingerprint(), theirs.fingerprint())) {
            let next = onwards(&ours, &theirs).unwrap_or_default();
            pending.extend(next.into_iter().map(|pair| (pair, Some(node.place))));
        }
    }
    None
}

/// Whether the process written for a Scribble role differs from its projection only in the names or the order of its
/// guards. Scribble has no guards, so the user cannot know which ones chordbg makes up.
pub fn is_alike_but_for_guards(program: &Program, r: Process) -> bool {
    program.is_scribble() && both(program, r).and_then(guards_differ) == Some(true)
}

/// Whether the guards of two processes differ. Returns `None` if they differ in anything else.
fn guards_differ(actors: [&Actor; 2]) -> Option<bool> {
    let mut pending = vec![actors.map(|actor| actor.folded().clone())];
    let mut seen = FxHashSet::default();
    let mut steps = MOST_STEPS;
    let mut differ = false;
    while let Some([ours, theirs]) = pending.pop() {
        if !seen.insert((ours.fingerprint(), theirs.fingerprint())) {
            continue;
        }
        let ours = Choice::at(actors[0], ours, &mut steps)?;
        let mut theirs = Choice::at(actors[1], theirs, &mut steps)?;
        differ |= ours.guards != theirs.guards;
        for one in ours.branches {
            let at = theirs
                .branches
                .iter()
                .position(|other| head(other) == head(&one))?;
            differ |= at != 0;
            let other = theirs.branches.remove(at);
            if !one.is_end() {
                pending.extend(onwards(&one, &other)?);
            }
        }
        if !theirs.branches.is_empty() {
            return None;
        }
    }
    Some(differ)
}

/// Identifies the first action. The labels of an offer are left out, since a process may offer more than it has to.
fn head(behaviour: &Behaviour) -> Option<Fingerprint> {
    Some(match &behaviour.node()?.prefix {
        Prefix::Offer(from, _) => Fingerprint::of(from),
        prefix => Fingerprint::of(prefix),
    })
}

/// A chain of conditionals, seen as one choice with many branches. Any other action is a choice with one branch.
#[derive(Default)]
struct Choice {
    guards: Vec<Name>,
    branches: Vec<Behaviour>,
}

impl Choice {
    /// Reads the choice that `start` begins with. Returns `None` unless every guard is a variable that has no value.
    fn at(actor: &Actor, start: Behaviour, steps: &mut usize) -> Option<Choice> {
        let mut choice = Choice::default();
        let mut pending = vec![start];
        let mut seen = FxHashSet::default();
        while let Some(behaviour) = pending.pop() {
            *steps = steps.checked_sub(1)?;
            let behaviour = actor.definitions.expose(&behaviour);
            if !seen.insert(behaviour.fingerprint()) {
                continue;
            }
            let Some((Prefix::If(guard), both)) =
                behaviour.node().map(|node| (&node.prefix, node.branches()))
            else {
                choice.branches.push(behaviour);
                continue;
            };
            match guard.expr.shape() {
                Shape::Variable(name) if actor.memory.get(*name).is_none() => {
                    choice.guards.push(*name)
                }
                _ => return None,
            }
            pending.extend_from_slice(both);
        }
        Some(choice)
    }
}
