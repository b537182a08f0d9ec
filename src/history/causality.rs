//! Causal-consistent undo: taking back one step together with the steps that depend on it, and no others.
//!
//! A step depends on the earlier steps of its own process, and a receive depends on its send. This is the
//! happens-before order. We have no rule for each kind of step. We replay the run without the step, and keep each later
//! step if it is still enabled and its process has lost no step so far. What is left is therefore always a valid run.
//!
//! For example, take the run `p sends to q; r sends to s; q receives; s receives`. Taking back the first step also
//! removes the third, which is no longer enabled. The steps of `r` and `s` stay.

use super::{Cause, History, StateId, Tree};
use crate::run::State;
use crate::value::{ProcessSet, Step};

/// Lists the states from `target` down to `tip`. Each comes with true if its step has to go when the step into `target`
/// is taken back.
pub fn dependents(tree: &Tree, target: StateId, tip: StateId) -> Vec<(StateId, bool)> {
    let Some(base) = tree.parent(target) else {
        return Vec::new();
    };
    let mut path: Vec<_> = tree.ancestry(tip).take_while(|&id| id != base).collect();
    path.reverse();
    let mut state = tree.state(base);
    let mut lost_a_step = ProcessSet::default();
    let mut verdicts = Vec::new();
    for id in path {
        let Some(old) = tree.step(id) else { continue };
        let repeated = repeat(old, id == target, &mut state, &mut lost_a_step);
        verdicts.push((id, repeated.is_none()));
    }
    verdicts
}

/// Takes an old step again in `state`, and returns it. The step is lost instead if it is deleted, if its process has
/// lost an earlier step, or if it is no longer enabled. Its process is then added to `lost_a_step`.
pub(super) fn repeat(
    old: &Step,
    is_deleted: bool,
    state: &mut State,
    lost_a_step: &mut ProcessSet,
) -> Option<Step> {
    let process = old.action.process;
    if !is_deleted
        && !lost_a_step.contains(process)
        && let Some(step) = state.again(old)
    {
        state.fire(&step);
        return Some(step);
    }
    lost_a_step.insert(process);
    None
}

impl History {
    /// Takes back the step into `target`, which is on the current run. Returns how many steps went, including that one.
    pub fn take_back(&mut self, target: StateId) -> usize {
        let verdicts = dependents(&self.tree, target, self.current);
        let staying = verdicts.iter().filter(|(_, goes)| !goes);
        let steps: Vec<Step> = staying
            .filter_map(|(id, _)| self.tree.step(*id).cloned())
            .collect();
        if let Some(base) = self.tree.parent(target) {
            self.rebuild(Cause::TakeBack, base, &steps);
        }
        verdicts.len() - steps.len()
    }
}
