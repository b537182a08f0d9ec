//! The parser that pest generates from `scribble.pest`, and helpers that take its results apart.

use pest::Parser;

use crate::base::Span;
use crate::syntax::{SourceFile, normalise};
use crate::value::Name;

#[derive(pest_derive::Parser)]
#[grammar = "../scribble.pest"]
pub struct ScribbleGrammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

/// Whether a text is Scribble. We look at how it starts, since standard input has no extension.
pub fn is_scribble(text: &str) -> bool {
    ScribbleGrammar::parse(Rule::opening, text).is_ok_and(|opening| !opening.is_empty())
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

/// Reads the name of a role or a procedure. A name that our own language cannot spell, such as `if` or `a.b`, is
/// changed, so that the output of `project` can be read back.
pub fn name(word: &Pair) -> Name {
    let text = word.as_str().replace('.', "_");
    // `if'` gets a prime too, or it would become the same name as `if`.
    if matches!(
        text.trim_end_matches('\''),
        "if" | "then" | "else" | "def" | "in" | "stop" | "main" | "init"
    ) {
        normalise(&format!("{text}'"))
    } else if text.starts_with(|c| c == '_' || pest::unicode::XID_START(c)) {
        normalise(&text)
    } else {
        normalise(&format!("_{text}"))
    }
}
