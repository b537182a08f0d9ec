//! Parses the text of a choreography or a network into the syntax tree.
//!
//! A `Reader` walks what pest has parsed, and its methods are spread over these files by construct. If pest fails,
//! `slip.rs` looks for the mistake that the user most likely made.

mod constants;
mod expression;
mod families;
mod family_slips;
mod file;
mod grammar;
mod habits;
mod halves;
mod input;
mod interaction;
mod lacking;
mod loops;
mod mobility;
mod process_slips;
mod reader;
mod scope;
mod slip;
mod statement;
mod surroundings;
mod token;
mod unexpected;

pub use constants::ConstantSetting;
pub use file::{parse, parse_condition, parse_constant_setting, parse_setting, process_places};
pub use scope::{Scopes, no_repeats};
pub use token::{bracketed, first_token, last_token, normalise, words};
