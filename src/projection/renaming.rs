//! Equality of procedures up to the names of procedures.

use rustc_hash::FxHashSet;

use crate::network::{Definitions, Prefix};
use crate::value::ProcedureId;

/// Remembers the pairs found equal, so it serves one pair of sets of definitions.
#[derive(Default)]
pub struct Renaming {
    equal: FxHashSet<[ProcedureId; 2]>,
    unequal: FxHashSet<[ProcedureId; 2]>,
}

impl Renaming {
    /// Calls are not unfolded: a call is equal to a call, if their procedures are.
    pub fn equal(
        &mut self,
        (ours, x): (&Definitions, ProcedureId),
        (theirs, y): (&Definitions, ProcedureId),
    ) -> bool {
        if (std::ptr::eq(ours, theirs) && x == y) || self.equal.contains(&[x, y]) {
            return true;
        }
        if self.unequal.contains(&[x, y]) {
            return false;
        }
        let mut assumed = FxHashSet::from_iter([[x, y]]);
        let (mut seen, mut pending) =
            (FxHashSet::default(), vec![(&ours[x].body, &theirs[y].body)]);
        while let Some((left, right)) = pending.pop() {
            if (left.is_end() && right.is_end()) || !seen.insert([left.address(), right.address()])
            {
                continue;
            }
            let alike =
                left.node()
                    .zip(right.node())
                    .is_some_and(|(a, b)| match (&a.prefix, &b.prefix) {
                        (&Prefix::Call(x, ref passed), &Prefix::Call(y, ref others))
                            if passed == others =>
                        {
                            if !self.equal.contains(&[x, y]) && assumed.insert([x, y]) {
                                pending.push((&ours[x].body, &theirs[y].body));
                            }
                            pending.push((&a.after, &b.after));
                            true
                        }
                        (Prefix::Offer(p, labels), Prefix::Offer(q, others))
                            if p == q && labels.len() == others.len() =>
                        {
                            let mut pairs = labels
                                .iter()
                                .zip(a.branches())
                                .map(|(label, branch)| Some((branch, b.offered(*label)?)));
                            pairs.all(|pair| pair.inspect(|&pair| pending.push(pair)).is_some())
                        }
                        (Prefix::Start(one), Prefix::Start(other)) => {
                            pending.push((&one.child, &other.child));
                            pending.push((&a.after, &b.after));
                            one.name == other.name && one.binder == other.binder
                        }
                        (same, other) => {
                            pending.extend(a.branches().iter().zip(b.branches()));
                            same == other
                        }
                    });
            if !alike {
                self.unequal.insert([x, y]);
                return false;
            }
        }
        self.equal.extend(assumed);
        true
    }
}
