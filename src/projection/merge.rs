//! Merge, `⊔`: one behaviour for a process that does not know which branch it is in.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::deep;
use crate::network::{Behaviour, Node, Prefix};
use crate::value::ProcedureId;

/// The first parts of two behaviours that do not merge.
pub type Clash = [Behaviour; 2];

pub struct Merged {
    pub behaviour: Behaviour,
    /// Calls of different procedures that were merged. That is right only if their projections turn out equal.
    pub calls: Vec<([ProcedureId; 2], Clash)>,
}

/// `(B1 ⊔ B2); next`, given `B1; next` and `B2; next`.
pub fn merge([then, otherwise]: &[Behaviour; 2], next: &Behaviour) -> Result<Merged, Clash> {
    let mut merger = Merger {
        next,
        known: FxHashMap::default(),
        calls: Vec::new(),
    };
    Ok(Merged {
        behaviour: merger.merge(then, otherwise)?,
        calls: merger.calls,
    })
}

struct Merger<'a> {
    next: &'a Behaviour,
    known: FxHashMap<[*const Node; 2], Behaviour>,
    calls: Vec<([ProcedureId; 2], Clash)>,
}

impl Merger<'_> {
    fn merge(&mut self, left: &Behaviour, right: &Behaviour) -> Result<Behaviour, Clash> {
        if left == right {
            return Ok(left.clone());
        }
        let key = [left.address(), right.address()];
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let merged = deep(|| self.unequal(left, right))?;
        self.known.insert(key, merged.clone());
        Ok(merged)
    }

    fn unequal(&mut self, left: &Behaviour, right: &Behaviour) -> Result<Behaviour, Clash> {
        let clash = || [left.clone(), right.clone()];
        // What follows the conditional takes no part: it is not inside a branch.
        let (Some(a), Some(b)) = (
            left.node().filter(|_| left != self.next),
            right.node().filter(|_| right != self.next),
        ) else {
            return Err(clash());
        };
        match (&a.prefix, &b.prefix) {
            (Prefix::Offer(p, _), Prefix::Offer(q, _)) if p == q => return self.offers(a, b),
            (Prefix::Call(x), Prefix::Call(y)) if x != y => self.calls.push(([*x, *y], clash())),
            (same, other) if same == other => {}
            _ => return Err(clash()),
        }
        let branches = a
            .branches()
            .iter()
            .zip(b.branches())
            .map(|(left, right)| self.merge(left, right));
        let branches: SmallVec<[_; 2]> = branches.collect::<Result<_, _>>()?;
        Ok(self.join(a.prefix.clone(), a, &branches))
    }

    /// Offers join their labels, and merge again under a label that both have.
    fn offers(&mut self, a: &Node, b: &Node) -> Result<Behaviour, Clash> {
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
        Ok(self.join(prefix, a, &branches))
    }

    /// Finds where merged branches meet again. That decides only how they are displayed.
    fn join(&self, prefix: Prefix, original: &Node, branches: &[Behaviour]) -> Behaviour {
        /// A common ending this short reads better repeated under each label, as the paper would write it.
        const REPEATED: u32 = 4;
        let common = branches
            .iter()
            .reduce(common_ending)
            .filter(|common| common.length() > self.next.length() + REPEATED);
        Behaviour::branching(
            prefix,
            original.place,
            branches,
            common.unwrap_or(self.next).clone(),
        )
    }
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
