//! Equality of procedures up to the names of procedures, checked as a bisimulation.
//!
//! To compare X with Y, we assume that they are equal and walk their bodies together. Each new pair of calls is assumed
//! equal too, and its bodies are queued. If no prefixes differ, all the assumptions hold. So `def X = p!1; X` equals
//! `def Y = p!1; Y`.

use rustc_hash::FxHashSet;

use crate::network::{Definitions, Prefix};
use crate::value::ProcedureId;

/// Remembers its answers by the numbers of the procedures, so it must always be given the same two sets of definitions.
#[derive(Default)]
pub struct Renaming {
    equal: FxHashSet<[ProcedureId; 2]>,
    unequal: FxHashSet<[ProcedureId; 2]>,
}

impl Renaming {
    /// Whether our procedure `x` equals their procedure `y`. Calls are not unfolded, so a call is equal only to a call.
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
        let mut seen = FxHashSet::default();
        let mut pending = vec![(&ours[x].body, &theirs[y].body)];
        while let Some((left, right)) = pending.pop() {
            if (left.is_end() && right.is_end()) || !seen.insert([left.address(), right.address()])
            {
                continue;
            }
            let nodes = left.node().zip(right.node());
            let alike = nodes.is_some_and(|(a, b)| match (&a.prefix, &b.prefix) {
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
                    for (label, branch) in labels.iter().zip(a.branches()) {
                        let Some(other) = b.offered(*label) else {
                            return false;
                        };
                        pending.push((branch, other));
                    }
                    true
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
