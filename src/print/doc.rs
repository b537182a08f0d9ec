//! A document: pieces of text, in groups, with the places where a line may break.

use std::borrow::Cow;
use std::fmt;

use crate::base::width;

/// When a possible line break is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Break {
    /// A consistent break: it is taken unless its whole group fits on the line. Outside any group, it is always taken.
    Together,
    /// An inconsistent break: it is taken if the text up to the group's next break does not fit, or if the text since
    /// the group's previous break took several lines.
    IfNeeded,
}

/// What a piece means for layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Ordinary text. Only `fold` breaks it, at its spaces.
    Words,
    /// A non-breaking space.
    Tie,
    /// A possible line break. If it is taken, its text is dropped, and the new line is indented by this many levels
    /// more than the line on which its group opened.
    Break(Break, u8),
    /// Starts a group, which `Close` ends.
    Open,
    Close,
    /// Marks the end of a behaviour's first action, for `split_head`. Layout ignores it.
    EndOfHead,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece<R> {
    pub text: Cow<'static, str>,
    pub role: R,
    pub form: Form,
}

/// Each piece has a role `R`, such as "keyword" or a colour, which layout only passes on. `Display` writes the whole
/// document on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doc<R>(pub Vec<Piece<R>>);

impl<R> Default for Doc<R> {
    fn default() -> Doc<R> {
        Doc(Vec::new())
    }
}

impl<R> Doc<R> {
    pub fn add(&mut self, form: Form, role: R, text: impl Into<Cow<'static, str>>) {
        let text = text.into();
        self.0.push(Piece { text, role, form });
    }

    pub fn push(&mut self, role: R, text: impl Into<Cow<'static, str>>) {
        self.add(Form::Words, role, text);
    }

    pub fn with(mut self, role: R, text: impl Into<Cow<'static, str>>) -> Doc<R> {
        self.push(role, text);
        self
    }

    pub fn and(mut self, more: Doc<R>) -> Doc<R> {
        self.0.extend(more.0);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The columns that it would take on one line.
    pub fn width(&self) -> usize {
        self.0.iter().map(|piece| width(&piece.text)).sum()
    }

    /// Splits a printed behaviour into its first action and the rest.
    pub fn split_head(mut self) -> (Doc<R>, Doc<R>) {
        let end = self
            .0
            .iter()
            .position(|piece| piece.form == Form::EndOfHead);
        let rest = self.0.split_off(end.unwrap_or(0));
        (self, Doc(rest))
    }
}

impl<R> fmt::Display for Doc<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}

/// A line, indented by a number of levels.
#[derive(Clone, Debug)]
pub struct Line<R> {
    pub depth: usize,
    pub text: Doc<R>,
}

impl<R> Line<R> {
    /// The columns of one level of indentation.
    pub const LEVEL: usize = 2;

    pub fn new(depth: usize, text: impl Into<Doc<R>>) -> Line<R> {
        let text = text.into();
        Line { depth, text }
    }

    pub fn append_to(&self, out: &mut String) {
        out.extend(std::iter::repeat_n(' ', Self::LEVEL * self.depth));
        for piece in &self.text.0 {
            out.push_str(&piece.text);
        }
    }
}

impl<R> fmt::Display for Line<R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.append_to(&mut text);
        f.write_str(&text)
    }
}
