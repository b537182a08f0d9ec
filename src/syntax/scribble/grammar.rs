//! The parser that pest makes of the grammar, and ways to take its parts.

use pest::Parser;

use super::slip;
use crate::base::{Span, limit};
use crate::syntax::{Diagnostic, Refusal, SourceFile, normalise};
use crate::value::Name;

#[derive(pest_derive::Parser)]
#[grammar = "../scribble.pest"]
pub struct ScribbleGrammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

/// Told by how the text starts, so that it works on standard input too.
pub fn is_scribble(text: &str) -> bool {
    ScribbleGrammar::parse(Rule::opening, text).is_ok()
}

/// The lines of a file that has only what chordbg reads.
pub fn run(file: &SourceFile) -> Result<Pairs<'_>, Refusal> {
    if file.source.text.len() > limit::SCRIBBLE_BYTES {
        let title = format!(
            "{} is larger than the limit of {} MiB for Scribble",
            file.source.name,
            limit::SCRIBBLE_BYTES >> 20
        );
        return Err(Diagnostic::limit(title)
            .help("put repeated parts in `aux` protocols")
            .into());
    }
    let lines = ScribbleGrammar::parse(Rule::file, &file.source.text)
        .map_err(|error| slip::explain(file, &error))?;
    slip::check_whole(file, lines.clone())?;
    Ok(lines)
}

pub fn place(file: &SourceFile, pair: &Pair) -> Span {
    let span = pair.as_span();
    Span::new(file.base + span.start(), file.base + span.end())
}

/// The parts of one kind.
pub fn parts<'a>(pair: &Pair<'a>, rule: Rule) -> impl Iterator<Item = Pair<'a>> + use<'a> {
    pair.clone()
        .into_inner()
        .filter(move |part| part.as_rule() == rule)
}

/// The first part of a kind, which the grammar guarantees.
pub fn part<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    parts(pair, rule)
        .next()
        .expect("the grammar puts a part here")
}

/// The name of a role or a procedure, changed only if `project` could not print it so that it reads back.
pub fn name(word: &Pair) -> Name {
    let text = word.as_str().replace('.', "_");
    if matches!(
        &*text,
        "if" | "then" | "else" | "def" | "in" | "stop" | "main" | "init"
    ) {
        normalise(&format!("{text}'"))
    } else if text.starts_with(|c| c == '_' || pest::unicode::XID_START(c)) {
        normalise(&text)
    } else {
        normalise(&format!("_{text}"))
    }
}
