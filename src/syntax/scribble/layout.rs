//! Finds the choices and the protocols of a Scribble file that has loaded, for messages and edits to refer to.

use super::grammar::{Pairs, Rule, part, parts, place};
use super::module::run;
use crate::base::Span;
use crate::syntax::{SourceFile, on_large_stack};

pub struct Choice {
    /// The place of `choice at A`.
    pub head: Span,
    /// The place of each branch, including its braces.
    pub branches: Vec<Span>,
}

pub(super) fn lines(file: &SourceFile) -> Option<Pairs<'_>> {
    on_large_stack(|| run(file).ok())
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

/// The names of the protocols that are not `aux`.
pub fn protocols(file: &SourceFile) -> Vec<String> {
    let mut names = Vec::new();
    for line in lines(file).into_iter().flatten() {
        if line.as_rule() == Rule::protocol && parts(&line, Rule::aux).next().is_none() {
            names.push(part(&line, Rule::name).as_str().to_owned());
        }
    }
    names
}
