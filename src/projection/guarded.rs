//! Whether a projected recursion acts before it recurses.

use rustc_hash::FxHashMap;

use crate::value::ProcedureId;

/// A procedure that comes back to itself before the process has acted.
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
