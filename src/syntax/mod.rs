//! Between text and terms: decoding, parsing, resolving names, printing, and the messages about all of these.
//!
//! It never takes a step, and touches no file.

mod ast;
mod control;
mod diagnostic;
mod lint;
mod load;
mod parse;
pub mod print;
mod refusal;
mod source;
mod specialise;
mod to_choreography;
mod to_network;
pub mod unprojectable;

pub use ast::Initial;
pub use diagnostic::{Diagnostic, Severity, closest};
pub use load::{Loaded, load};
pub use parse::normalise;
use refusal::Refusal;
pub use source::{Source, Sources, base_name, visible};

use crate::value::{Formula, Memory, Message};

/// Reads an expression that the user typed outside any file.
pub fn expression(text: &str) -> Result<Formula, Diagnostic> {
    Ok(parse::parse_expression(&Sources::new([Source::new("", text)]).files()[0])?)
}

/// A message that is written out, and so belongs to no process's memory.
fn constant(content: &ast::Content) -> Result<Message, Refusal> {
    match content {
        ast::Content::Label(label) => Ok(Message::Label(*label)),
        ast::Content::Value(value) => value.evaluate(&Memory::default()).map(Message::Value).map_err(Refusal::Initial),
    }
}

/// `1 step`, `2 steps`
pub fn count(number: usize, noun: &str) -> String {
    match number {
        1 => format!("1 {noun}"),
        _ if noun.ends_with('s') || noun.ends_with("ch") => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

/// `a, b and c`, cut short when there are many.
pub fn list(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    const LISTED: usize = 8;
    let mut items: Vec<_> = items.collect();
    if items.len() > LISTED + 1 {
        let more = items.split_off(LISTED).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => items.concat(),
    }
}
