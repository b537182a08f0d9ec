//! What choreographies and networks have in common: names, values, expressions, memory and actions.

mod action;
mod datum;
mod eval;
mod expr;
mod fault;
mod formula;
mod function;
mod init;
mod inputs;
mod list;
mod local;
mod memory;
mod name;
mod nursery;
mod operator;
mod procedure;
mod process;
mod process_name;
mod risk;
mod standard;
#[cfg(test)]
mod tests;

pub use action::{Action, Awaited, Expected, Kind, Message, Next, Step, Wait};
pub use datum::Value;
pub use eval::Computed;
pub use expr::{Binary, Expr, Shape, Unary, Unknown, Writing};
pub use fault::{Fault, FaultKind};
pub use formula::{Branch, Claim, Formula, Guard, Joint};
pub use function::{Function, Functions};
pub use init::{FirstValue, Init, Initial, Setting};
pub use inputs::{InputError, Inputs, Problem};
pub use local::Local;
pub use memory::Memory;
pub use name::Name;
pub use nursery::{Nursery, lineage};
pub use procedure::{ProcedureId, Signature};
pub use process::{Process, ProcessSet};
pub use process_name::ProcessName;
pub use standard::Standard;
