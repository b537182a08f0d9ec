//! Where things stand in a file that has loaded, for those who speak of it or edit it.

use super::grammar::{Pairs, Rule, part, parts, place};
use super::module::run;
use crate::base::Span;
use crate::syntax::SourceFile;

pub struct Choice {
    /// `choice at A`
    pub head: Span,
    /// With their braces.
    pub branches: Vec<Span>,
}

pub(super) fn lines(file: &SourceFile) -> Option<Pairs<'_>> {
    stacker::grow(64 << 20, || run(file).ok())
}

pub fn choices(file: &SourceFile) -> Vec<Choice> {
    let mut choices = Vec::new();
    for pair in lines(file).into_iter().flat_map(Pairs::flatten) {
        if pair.as_rule() == Rule::choice {
            choices.push(Choice {
                head: place(file, &part(&pair, Rule::chooser)),
                branches: parts(&pair, Rule::block)
                    .map(|block| place(file, &block))
                    .collect(),
            });
        }
    }
    choices
}

/// The names of those that are not `aux`.
pub fn protocols(file: &SourceFile) -> Vec<String> {
    let mut names = Vec::new();
    for line in lines(file).into_iter().flatten() {
        if line.as_rule() == Rule::protocol && parts(&line, Rule::aux).next().is_none() {
            names.push(part(&line, Rule::name).as_str().to_owned());
        }
    }
    names
}
