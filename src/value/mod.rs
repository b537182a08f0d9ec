//! All that the two calculi share: names, values, expressions, memory and actions.

mod action;
mod datum;
mod eval;
mod expr;
mod fault;
mod formula;
mod function;
mod list;
mod memory;
mod name;
mod nursery;
mod operator;
mod procedure;
mod process;
mod standard;
#[cfg(test)]
mod tests;

pub use action::{Action, Awaited, Expected, Kind, Message, Next, Step, Wait};
pub use datum::Value;
pub use expr::{Binary, Expr, Shape, Unary};
pub use fault::{Fault, FaultKind};
pub use formula::{Branch, Claim, Formula, Guard, Initial, Joint};
pub use function::{Function, Functions};
pub use memory::Memory;
pub use name::Name;
pub use nursery::{Numbering, Nursery};
pub use procedure::{ProcedureId, Signature};
pub use process::{Process, ProcessSet};
pub use standard::Standard;
