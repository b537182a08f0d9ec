//! Causal undo: taking back one step, and only what depends on it.

use super::{Cause, History, StateId, Tree};
use crate::value::{ProcessSet, Step};

/// The states from `target` down to `tip`, each with whether its step goes when the one into `target` does.
///
/// Dependence is found by running, not by a rule for each kind of step: a step stays if its process has lost none
/// before it, and it is still enabled.
pub fn dependents(tree: &Tree, target: StateId, tip: StateId) -> Vec<(StateId, bool)> {
    let Some(base) = tree.parent(target) else {
        return Vec::new();
    };
    let mut path: Vec<_> = tree.ancestry(tip).take_while(|&id| id != base).collect();
    path.reverse();
    let (mut state, mut behind) = (tree.state(base), ProcessSet::default());
    let verdicts = path.into_iter().filter_map(|id| {
        let old @ Step { action, .. } = tree.step(id)?;
        let stays = (id != target && !behind.contains(action.process))
            .then(|| state.again(old))
            .flatten();
        match &stays {
            Some(step) => state.fire(step),
            None => behind.insert(action.process),
        }
        Some((id, stays.is_none()))
    });
    verdicts.collect()
}

impl History {
    /// Takes back the step into a state above this one. Returns how many steps went, with it.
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
