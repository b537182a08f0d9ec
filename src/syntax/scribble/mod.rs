//! Reads Scribble's global protocols into the same syntax tree as a choreography.

mod body;
mod file;
mod grammar;
mod layout;
mod module;
mod slip;
mod unchecked;

pub use file::parse;
pub use grammar::is_scribble;
pub use layout::{Choice, choices, protocols};
pub use unchecked::{other_protocols, refinements};
