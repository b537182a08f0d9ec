//! The check for unguarded recursion: a procedure that calls itself before the process has acted.
//!
//! In `def X = Y` and `def Y = X`, unfolding X never reaches an action. A body starts with at most one call, so it is
//! enough to follow these first calls from each procedure and see whether they form a cycle.

use rustc_hash::FxHashMap;

use crate::value::ProcedureId;

/// Returns a procedure on such a cycle. `first_call` gives the call that a procedure's body starts with, if any.
pub fn unguarded(
    procedures: impl Iterator<Item = ProcedureId>,
    first_call: impl Fn(ProcedureId) -> Option<ProcedureId>,
) -> Option<ProcedureId> {
    let mut reached_from = FxHashMap::default();
    for start in procedures {
        let mut next = Some(start);
        while let Some(id) = next {
            match reached_from.insert(id, start) {
                Some(earlier) if earlier == start => return Some(id),
                Some(_) => break,
                None => next = first_call(id),
            }
        }
    }
    None
}
