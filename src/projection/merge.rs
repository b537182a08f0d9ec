//! Merge, `⊔`, as far as it goes without unfolding a call or looking past the end of a branch.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::base::deep;
use crate::network::{Behaviour, Node, Prefix, Start};
use crate::value::{ProcedureId, Process};

/// `(B1 ⊔ B2); next`, given `B1; next` and `B2; next`. Calls of different procedures are merged, and added to
/// `calls`: that is right only if their projections turn out equal.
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
    known: FxHashMap<[*const Node; 2], Behaviour>,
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
        // What follows the conditional takes no part: it is not inside a branch.
        if left == self.next || right == self.next {
            return None;
        }
        let (a, b) = (left.node()?, right.node()?);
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
            (same, other) if same == other => {}
            _ => return None,
        }
        let mut branches: SmallVec<[_; 2]> = SmallVec::new();
        for (left, right) in a.branches().iter().zip(b.branches()) {
            branches.push(self.merge(left, right)?);
        }
        Some(self.join(a.prefix.clone(), a, &branches))
    }

    /// Offers join their labels, and merge again under a label that both have.
    fn offers(&mut self, a: &Node, b: &Node) -> Option<Behaviour> {
        let (mut prefix, mut branches) = (a.prefix.clone(), a.branches().to_vec());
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

    fn join(&self, prefix: Prefix, original: &Node, branches: &[Behaviour]) -> Behaviour {
        // A name that the branches bind is out of scope after them.
        let common = long_ending(branches, self.next).filter(|common| common.free().is_empty());
        let after = common.unwrap_or(self.next).clone();
        Behaviour::branching(prefix, original.place, branches, after)
    }
}

/// Where the branches of a prefix meet again. That decides only how they are displayed.
pub fn meeting_point(prefix: &Prefix, branches: &[Behaviour]) -> Behaviour {
    let common = match (prefix, branches) {
        (_, [only]) => return only.clone(),
        (Prefix::If(_), [then, otherwise]) => Some(common_ending(then, otherwise)),
        _ => long_ending(branches, &Behaviour::END),
    };
    let common = common.filter(|common| !binds_for(branches, common));
    common.cloned().unwrap_or_default()
}

/// Whether the branches bind a name that their ending uses. After them it would be out of scope.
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
            let bound = node.prefix.binder().and_then(Process::binding);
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
