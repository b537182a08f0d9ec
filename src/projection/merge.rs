//! The paper's merge, `B1 ⊔ B2`: one behaviour for a process that is not told which of two branches was taken.
//!
//! The two behaviours are walked together. They must have the same prefix at every step, except that two offers from
//! the same process unite their labels. So the result behaves as either branch, according to the labels that it
//! receives. For example, `p?; p&{yes: A}` ⊔ `p?; p&{no: B}` is `p?; p&{yes: A, no: B}`, and `p!1` ⊔ `p!2` is
//! undefined.
//!
//! This merge does not unfold calls or look past the end of a branch. `full_merge.rs` does both.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::base::deep;
use crate::network::{Behaviour, BehaviourNode, Prefix, Start};
use crate::value::{ProcedureId, ProcessName};

/// Returns `(B1 ⊔ B2); next`, given `B1; next` and `B2; next`. Calls of two different procedures are merged on trust
/// and added to `calls`. The caller must check that their projections are equal.
pub fn merge(
    [then, otherwise]: &[Behaviour; 2],
    next: &Behaviour,
    calls: &mut Vec<[ProcedureId; 2]>,
) -> Option<Behaviour> {
    let known = FxHashMap::default();
    Merger { next, known, calls }.merge(then, otherwise)
}

struct Merger<'a> {
    next: &'a Behaviour,
    /// The pairs of nodes merged so far. Branches share their continuations, so a pair can be met many times.
    known: FxHashMap<[*const BehaviourNode; 2], Behaviour>,
    calls: &'a mut Vec<[ProcedureId; 2]>,
}

impl Merger<'_> {
    fn merge(&mut self, left: &Behaviour, right: &Behaviour) -> Option<Behaviour> {
        if left == right {
            return Some(left.clone());
        }
        let key = [left.address(), right.address()];
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        let merged = deep(|| self.unequal(left, right))?;
        self.known.insert(key, merged.clone());
        Some(merged)
    }

    fn unequal(&mut self, left: &Behaviour, right: &Behaviour) -> Option<Behaviour> {
        // One branch has ended and the other has not. What follows the conditional takes no part in the merge.
        if left == self.next || right == self.next {
            return None;
        }
        let a = left.node()?;
        let b = right.node()?;
        match (&a.prefix, &b.prefix) {
            (Prefix::Offer(p, _), Prefix::Offer(q, _)) if p == q => return self.offers(a, b),
            (Prefix::Call(x, ours), Prefix::Call(y, theirs)) if x != y && ours == theirs => {
                self.calls.push([*x, *y])
            }
            (Prefix::Start(ours), Prefix::Start(theirs))
                if (ours.name, ours.binder) == (theirs.name, theirs.binder) =>
            {
                let child = merge(
                    &[ours.child.clone(), theirs.child.clone()],
                    &Behaviour::END,
                    self.calls,
                )?;
                let after = self.merge(&a.after, &b.after)?;
                return Some(Behaviour::new(
                    Prefix::Start(Start { child, ..*ours }),
                    a.place,
                    after,
                ));
            }
            // Otherwise the two prefixes must be equal.
            (
                Prefix::Send(..)
                | Prefix::Select(..)
                | Prefix::SendName(..)
                | Prefix::Receive(..)
                | Prefix::Offer(..)
                | Prefix::ReceiveName(..)
                | Prefix::Local(_)
                | Prefix::If(_)
                | Prefix::Call(..)
                | Prefix::Start(_),
                _,
            ) => {
                if a.prefix != b.prefix {
                    return None;
                }
            }
        }
        let mut branches: SmallVec<[_; 2]> = SmallVec::new();
        for (left, right) in a.branches().iter().zip(b.branches()) {
            branches.push(self.merge(left, right)?);
        }
        Some(self.join(a.prefix.clone(), a, &branches))
    }

    /// Merges two offers by uniting their labels. Where both have a label, its two continuations are merged.
    fn offers(&mut self, a: &BehaviourNode, b: &BehaviourNode) -> Option<Behaviour> {
        let mut prefix = a.prefix.clone();
        let mut branches = a.branches().to_vec();
        if let (Prefix::Offer(_, labels), Prefix::Offer(_, others)) = (&mut prefix, &b.prefix) {
            for (label, branch) in others.iter().zip(b.branches()) {
                match labels.iter().position(|known| known == label) {
                    Some(at) => branches[at] = self.merge(&branches[at], branch)?,
                    None => {
                        labels.push(*label);
                        branches.push(branch.clone());
                    }
                }
            }
        }
        Some(self.join(prefix, a, &branches))
    }

    fn join(&self, prefix: Prefix, original: &BehaviourNode, branches: &[Behaviour]) -> Behaviour {
        // An ending that uses bound names stays inside the branches, since they may be what binds those names.
        let common = long_ending(branches, self.next).filter(|common| common.free().is_empty());
        let after = common.unwrap_or(self.next).clone();
        Behaviour::branching(prefix, original.place, branches, after)
    }
}

/// The ending that all the branches of a prefix share. It is printed once after them, and has no effect on a run.
pub fn meeting_point(prefix: &Prefix, branches: &[Behaviour]) -> Behaviour {
    let common = match (prefix, branches) {
        (_, [only]) => return only.clone(),
        (Prefix::If(_), [then, otherwise]) => Some(common_ending(then, otherwise)),
        // Only an offer is left, since every other prefix has one branch.
        _ => long_ending(branches, &Behaviour::END),
    };
    let common = common.filter(|common| !binds_for(branches, common));
    common.cloned().unwrap_or_default()
}

/// Whether the branches bind a name that their ending uses. If so, the ending cannot be printed after them, where the
/// name would be out of scope.
fn binds_for(branches: &[Behaviour], ending: &Behaviour) -> bool {
    let used = ending.free();
    if used.is_empty() {
        return false;
    }
    let mut seen = FxHashSet::default();
    let mut pending: Vec<_> = branches.iter().collect();
    while let Some(behaviour) = pending.pop() {
        if let Some(node) = behaviour.node()
            && behaviour != ending
            && seen.insert(behaviour.address())
        {
            let bound = node.prefix.binder().and_then(ProcessName::binding);
            if bound.is_some_and(|number| used.may_hold(number)) {
                return true;
            }
            pending.extend(node.branches());
        }
    }
    false
}

/// The common ending of branches that all run on into `next`, if it is worth showing once.
fn long_ending<'a>(branches: &'a [Behaviour], next: &Behaviour) -> Option<&'a Behaviour> {
    /// A common ending this short reads better repeated under each label, as the paper would write it.
    const REPEATED: u32 = 4;
    let common = branches.iter().reduce(common_ending)?;
    (common.length() > next.length() + REPEATED).then_some(common)
}

/// The longest ending that two behaviours share, found by stepping along the longer until they are equal.
fn common_ending<'a>(mut left: &'a Behaviour, mut right: &'a Behaviour) -> &'a Behaviour {
    while left != right {
        let longer = if left.length() > right.length() {
            &mut left
        } else {
            &mut right
        };
        *longer = longer.node().map_or(*longer, |node| &node.after);
    }
    left
}
