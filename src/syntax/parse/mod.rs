//! From text to the syntax tree.

mod expression;
mod file;
mod grammar;
mod interaction;
mod mobility;
mod reader;
mod scope;
mod slip;
mod statement;
mod surroundings;
mod token;
mod unexpected;

pub use file::{parse, parse_condition, parse_setting};
pub use scope::{Scopes, no_repeats};
pub use token::{bracketed, first_token, last_token, normalise};
