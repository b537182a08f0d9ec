//! All that the two calculi share: names, values, expressions, memory and actions.

mod action;
mod eval;
mod expr;
mod memory;
mod name;
mod process;
#[cfg(test)]
mod tests;

pub use action::{Action, Awaited, Branch, Kind, Message, Next, Step, Wait};
pub use eval::{Fault, Formula, Guard, Value};
pub use expr::{Binary, Expr, Shape, Unary};
pub use memory::{Initial, Memory};
pub use name::{Name, ProcedureId, Signature};
pub use process::{Process, ProcessSet};
