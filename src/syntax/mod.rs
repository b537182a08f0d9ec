//! From text to terms: decoding, parsing, resolving names, and the errors of each.
//!
//! It never takes a step, and touches no file.

mod ast;
mod control;
mod diagnostic;
mod lint;
mod load;
mod parse;
mod refusal;
mod rewrite;
mod source;
mod specialise;
mod to_choreography;
mod to_network;

pub use diagnostic::{Diagnostic, Severity};
pub use load::{Loaded, load};
pub use parse::{first_token, last_token, normalise};
use refusal::Refusal;
pub use rewrite::{compatible, rewrite};
pub use source::{Source, SourceFile, Sources};

use crate::value::{Formula, Memory, Message};

/// Reads an expression that the user typed outside any file.
pub fn expression(text: &str) -> Result<Formula, Diagnostic> {
    Ok(parse::parse_expression(
        &Sources::new([Source::new("", text)]).files()[0],
    )?)
}

/// A message that is written out, and so belongs to no process's memory.
fn constant(content: &ast::Content) -> Result<Message, Refusal> {
    match content {
        ast::Content::Label(label) => Ok(Message::Label(*label)),
        ast::Content::Value(value) => value
            .evaluate(&Memory::default())
            .map(Message::Value)
            .map_err(Refusal::Initial),
    }
}
