//! All that the two calculi share: names, values, expressions, memory and actions.

mod action;
mod eval;
mod expr;
mod fingerprint;
mod memory;
mod name;
mod process;
mod span;
#[cfg(test)]
mod tests;

pub use action::{Action, Awaited, Branch, Kind, Message, Next, Step, Wait};
pub use eval::{Fault, Formula, Guard, Value};
pub use expr::{Binary, Expr, Shape, Unary, is_invisible};
pub use fingerprint::Fingerprint;
pub use memory::Memory;
pub use name::{Name, ProcedureId, Signature};
pub use process::{Process, ProcessSet};
pub use span::Span;

/// The limits that the manual states.
pub mod limit {
    pub const FILE_BYTES: usize = 16 << 20;
    /// A word counts 1, an operator or separator 2 and an opening bracket 3. This much is read within 2 GB.
    pub const SYNTAX_WEIGHT: usize = 12_000_000;
    pub const NESTING: usize = 1_000;
    pub const PROCESSES: usize = 4_096;
    pub const SPECIALISED_PROCEDURES: usize = 10_000;
    pub const SPECIALISED_INSTRUCTIONS: usize = 2_000_000;
    /// A call counts once for each process that takes part in it, since each has it in its behaviour.
    pub const PROJECTED_CALLS: usize = 3_000_000;
    pub const VALUE_BYTES: usize = 64 << 10;
}

/// Runs one level of a recursion, growing the stack if need be: a running term can nest deeper than any file.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
