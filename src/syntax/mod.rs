//! Turns text into terms: it decodes, parses and resolves names, and reports the errors of each stage.
//!
//! This folder never takes a step, and touches no file.

mod ast;
mod control;
mod decode;
mod diagnostic;
mod expansion;
mod foreign;
mod inputs;
mod lint;
mod load;
mod parallel;
mod parameters;
mod parse;
mod refusal;
mod rewrite;
pub mod scribble;
mod source;
mod specialise;
mod strangers;
mod to_choreography;
mod to_network;
mod unknowns;
mod usage;

pub use diagnostic::{Diagnostic, Severity};
pub use expansion::{ConditionalCopy, Expansion, member_name};
pub use load::{Loaded, load};
pub use parse::{bracketed, first_token, last_token, normalise, process_places, words};
use refusal::Refusal;
pub use rewrite::{compatible, rewrite};
pub use source::{Source, SourceFile, Sources};

use crate::base::Span;
use crate::choreography::IllFormed;
use crate::value::{Joint, Memory, Message, Name, ProcessName, Value};

/// Each `const` of a loaded program's first file, in order, with its value under the `--set`s.
pub fn constants(setup_sources: &Sources) -> Vec<(Name, Value)> {
    let mut constants = Vec::new();
    if let Some(expansion) = setup_sources
        .files()
        .first()
        .and_then(SourceFile::expansion)
    {
        for (name, constant) in &expansion.declared.constants {
            constants.push((*name, constant.value.clone()));
        }
    }
    constants
}

/// Reads a condition that the user typed outside any file. A variable without a process belongs to the first one named.
pub fn condition(text: &str) -> Result<Joint, Diagnostic> {
    Ok(parse::parse_condition(
        &Sources::new([Source::new("", text)]).files()[0],
    )?)
}

#[cfg(test)]
pub fn expression(text: &str) -> Result<crate::value::Formula, Diagnostic> {
    let sources = Sources::new([Source::new("", &format!("p.x={text}"))]);
    let setting = parse::parse_setting(&sources.files()[0], Default::default())?;
    Ok(setting[0].formulas()[0].clone())
}

/// Evaluates a message that the file gives as already sent. It uses an empty memory, so any variable in it is an
/// unknown of the sender.
fn constant(
    content: &ast::Content,
    sender: ProcessName,
    place: Span,
    blank: &Memory,
) -> Result<Message, Refusal> {
    // Outside a procedure, every name here is that of a fixed process.
    let fixed = |name: ProcessName| {
        name.known()
            .ok_or(Refusal::IllFormed(IllFormed::InProcedure(place)))
    };
    match content {
        ast::Content::Label(label) => Ok(Message::Label(*label)),
        ast::Content::Name(who) => Ok(Message::Name(fixed(who.given(&[]))?)),
        ast::Content::Value(value) => value
            .evaluate(&blank.of(fixed(sender)?))
            .map(Message::Value)
            .map_err(Refusal::Initial),
    }
}

/// Runs a parser on a stack of its own. pest recurses, and refuses a file that would overflow the stack that it is on.
/// Dropping a syntax tree recurses too, so that should also happen in here.
fn on_large_stack<T>(parse: impl FnOnce() -> T) -> T {
    stacker::grow(64 << 20, parse)
}
