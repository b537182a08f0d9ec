//! The text of a file: decoding it, and finding lines in it.

use std::cell::OnceCell;
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Diagnostic;
use crate::base::{Span, limit, visible};

/// Besides `\n`. A word processor has line ends of its own, and a comment must end at those too.
pub const LINE_ENDS: [&str; 6] = ["\r\n", "\r", "\u{b}", "\u{85}", "\u{2028}", "\u{2029}"];

/// A file's name as the user gave it, and its text with `\n` for every line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// Whether it was read as Windows-1252, which nothing in a file confirms.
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

    /// A problem comes with the text, as far as it could be read, so that it can be shown in place.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Box<(Diagnostic, Sources)>> {
        let refuse = |diagnostic: Diagnostic| Err(Box::new((diagnostic, Sources::default())));
        if bytes.len() > limit::FILE_BYTES {
            let title = format!(
                "{name} is larger than the limit of {} MiB",
                limit::FILE_BYTES >> 20
            );
            return refuse(Diagnostic::limit(title).help("put repeated parts in procedures"));
        }
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return refuse(
                Diagnostic::error(format!("{name} is in UTF-32")).help("save it as UTF-8"),
            );
        }
        let (encoding, mark) = encoding_of(bytes);
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        // DOS editors end a file with Ctrl-Z.
        let source = Source {
            legacy: encoding == WINDOWS_1252,
            ..Source::new(name, text.trim_end_matches('\u{1a}'))
        };
        if is_binary(&source.text) {
            let title = format!("{name} is a binary file, not text");
            return refuse(
                Diagnostic::error(title).help("save the program as plain text, in UTF-8"),
            );
        }
        match source.text.find('\u{fffd}').filter(|_| damaged) {
            None => Ok(source),
            Some(at) => {
                let diagnostic = Diagnostic::error(format!(
                    "a stray byte in a file that is otherwise {}",
                    encoding.name()
                ))
                .at(
                    Span::new(at, at + '\u{fffd}'.len_utf8()),
                    "this is no character",
                )
                .note("UTF-8, UTF-16 and Windows-1252 are read, and no other encoding")
                .help("type the character again, and save the file as UTF-8");
                Err(Box::new((diagnostic, Sources::new([source]))))
            }
        }
    }
}

/// The encoding of a file, and the length of its byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0))
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity| {
        bytes
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (even, odd) = (zeros(0), zeros(1));
    let (sequences, strays) = bytes
        .utf8_chunks()
        .fold((0, 0), |(sequences, strays), chunk| {
            (
                sequences + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
                strays + usize::from(!chunk.invalid().is_empty()),
            )
        });
    match () {
        () if odd > bytes.len() / 4 && even <= odd / 8 => UTF_16LE,
        () if even > bytes.len() / 4 && odd <= even / 8 => UTF_16BE,
        // Windows-1252 text almost never holds a valid UTF-8 sequence by chance.
        () if strays > 0 && sequences * 4 < strays => WINDOWS_1252,
        () => UTF_8,
    }
}

fn is_binary(text: &str) -> bool {
    let controls = text
        .chars()
        .filter(|&c| c.is_control() && !c.is_whitespace() && c != '\u{1b}')
        .count();
    controls > 2 && controls > text.len() / 50
}

/// The files of a program, numbered as if joined, with one byte between each and the next.
#[derive(Default)]
pub struct Sources(Vec<SourceFile>);

pub struct SourceFile {
    pub source: Source,
    /// The number of its first byte.
    pub base: usize,
    line_starts: OnceCell<Vec<usize>>,
    is_scribble: OnceCell<bool>,
}

impl Sources {
    pub fn new(sources: impl IntoIterator<Item = Source>) -> Sources {
        let mut next = 0;
        let files = sources.into_iter().map(|source| {
            let base = next;
            next = base + source.text.len() + 1;
            SourceFile {
                source,
                base,
                line_starts: OnceCell::new(),
                is_scribble: OnceCell::new(),
            }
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

    /// `name:line:column`
    pub fn locate(&self, place: Span) -> String {
        self.file(place).map_or_else(String::new, |file| {
            let (line, column) = file.position(place);
            format!("{}:{line}:{column}", visible(&file.source.name))
        })
    }
}

impl SourceFile {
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
