//! Holds the text of each file, and converts places in it to lines and columns.

use std::cell::OnceCell;
use std::ops::Range;

use super::Expansion;
use crate::base::{Span, visible};

/// The line ends other than `
/// `. Word processors have their own, and a comment must end at those too.
pub const LINE_ENDS: [&str; 6] = ["\r\n", "\r", "\u{b}", "\u{85}", "\u{2028}", "\u{2029}"];

/// A file's name as the user gave it, and its text with `\n` for every line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Whether it was read as Windows-1252. That is only ever a guess, so the user is told.
    pub legacy: bool,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Source {
        let present = LINE_ENDS.into_iter().filter(|end| text.contains(end));
        let text = present.fold(text.to_owned(), |text, end| text.replace(end, "\n"));
        Source {
            name: name.to_owned(),
            text,
            legacy: false,
        }
    }
}

/// The files of a program. Their bytes are numbered as if the files were joined with one byte between them, so a `Span`
/// also says which file it is in.
#[derive(Default)]
pub struct Sources(Vec<SourceFile>);

pub struct SourceFile {
    pub source: Source,
    /// The number of its first byte.
    pub base: usize,
    line_starts: OnceCell<Vec<usize>>,
    is_scribble: OnceCell<bool>,
    /// Set once the file has been read.
    pub(super) expansion: OnceCell<Expansion>,
}

impl Sources {
    pub fn new(sources: impl IntoIterator<Item = Source>) -> Sources {
        let mut next = 0;
        let files = sources.into_iter().map(|source| {
            let base = next;
            next = base + source.text.len() + 1;
            SourceFile::new(source, base)
        });
        Sources(files.collect())
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.0
    }

    pub fn file(&self, place: Span) -> Option<&SourceFile> {
        self.0
            .iter()
            .rfind(|file| file.base <= place.start as usize)
    }

    /// A place as `name:line:column`.
    pub fn locate(&self, place: Span) -> String {
        self.file(place).map_or_else(String::new, |file| {
            let (line, column) = file.position(place);
            format!("{}:{line}:{column}", visible(&file.source.name))
        })
    }
}

impl SourceFile {
    fn new(source: Source, base: usize) -> SourceFile {
        SourceFile {
            source,
            base,
            line_starts: OnceCell::new(),
            is_scribble: OnceCell::new(),
            expansion: OnceCell::new(),
        }
    }

    /// A part of it as a file of its own, in which places keep their numbers.
    pub(super) fn part(&self, place: Span) -> SourceFile {
        SourceFile::new(Source::new("", self.text(place)), place.start as usize)
    }

    /// The file's constants, families and loops. It is `None` for Scribble, and for a file that has not been read.
    pub fn expansion(&self) -> Option<&Expansion> {
        self.expansion.get()
    }

    pub fn is_scribble(&self) -> bool {
        *self
            .is_scribble
            .get_or_init(|| super::scribble::is_scribble(&self.source.text))
    }

    fn line_starts(&self) -> &[usize] {
        let ends = || self.source.text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts
            .get_or_init(|| std::iter::once(0).chain(ends()).collect())
    }

    /// The bytes of this file's text that a span covers.
    pub fn range(&self, place: Span) -> Range<usize> {
        place.start as usize - self.base..place.end as usize - self.base
    }

    pub fn text(&self, place: Span) -> &str {
        &self.source.text[self.range(place)]
    }

    /// The blanks before a place, if it is the first thing on its line.
    pub fn indentation(&self, place: Span) -> Option<&str> {
        let before = &self.source.text[..self.range(place).start];
        let code = before.trim_end_matches(|c: char| c.is_whitespace() && c != '\n');
        code.ends_with('\n').then(|| &before[code.len()..])
    }

    /// Whether a place is the last thing on its line, apart from a `;`.
    pub fn ends_its_line(&self, place: Span) -> bool {
        let rest = &self.source.text[self.range(place).end..];
        rest.starts_with(";\n") || rest.starts_with('\n')
    }

    pub fn lines(&self) -> usize {
        self.line_starts().len()
    }

    /// The line, counted from 1, on which a span starts.
    pub fn line_of(&self, place: Span) -> usize {
        self.line_starts()
            .partition_point(|&start| start <= self.range(place).start)
    }

    /// The line and the character, both counted from 1, at which a span starts.
    pub fn position(&self, place: Span) -> (usize, usize) {
        let line = self.line_of(place);
        let before = &self.source.text[self.line(line).start..self.range(place).start];
        (line, before.chars().count() + 1)
    }

    /// The bytes of a line, without its end.
    pub fn line(&self, number: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[number - 1]
            ..starts
                .get(number)
                .map_or(self.source.text.len(), |next| next - 1)
    }
}
