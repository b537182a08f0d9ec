//! A small tokeniser. It blanks out comments for the grammar, and lets errors and edits look at the text around a
//! place.

use std::borrow::Cow;

use pest::unicode::{NUMBER, XID_CONTINUE};
use unicode_normalization::UnicodeNormalization;

use crate::base::limit;
use crate::value::Name;

/// Gives one name for all the Unicode spellings of a word, so that `x′` and `x'` are the same.
pub fn normalise(word: &str) -> Name {
    match word {
        _ if word.is_ascii() => Name::new(word),
        "∗" => Name::DEFAULT_CELL,
        _ => Name::new(
            &word
                .nfc()
                .collect::<String>()
                .replace(['′', '’'], "'")
                .replace('″', "''"),
        ),
    }
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_word(self) -> bool {
        self.text.starts_with(|c| is_word_part(c) && c != '\'')
    }
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || NO_WIDTH.contains(&c)
}

fn is_word_part(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    }
    XID_CONTINUE(c) || NUMBER(c) || matches!(c, '\'' | '′' | '″' | '’')
}

pub const QUOTES: [char; 4] = ['"', '“', '”', '„'];

const NO_WIDTH: [char; 2] = ['\u{200b}', '\u{feff}'];

const SIGNS: [&str; 14] = [
    "-->", "->", "<-", "=>", ":=", "==", "!=", "<=", ">=", "||", "&&", "|>", "/*", "~>",
];

/// Splits a text into tokens, and skips its comments. A string is one token. A string or a comment that is never closed
/// gives only its opening sign.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    // After a string that is not closed, this is the end of its line. We do not look for closing quotes again before
    // it, since that would take quadratic time.
    let mut unclosed_until = 0;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(is_space);
            match comment_length(rest) {
                Some(length) => rest = &rest[length..],
                None => break,
            }
        }
        let first = rest.chars().next()?;
        let start = text.len() - rest.len();
        let length = match first {
            _ if is_word_part(first) => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
            _ if QUOTES.contains(&first) && start >= unclosed_until => string_length(rest, first)
                .unwrap_or_else(|| {
                    unclosed_until = start + rest.find('\n').unwrap_or(rest.len());
                    first.len_utf8()
                }),
            ';' | '.' | ',' | '(' | ')' | '{' | '}' => 1,
            _ => SIGNS
                .iter()
                .find(|sign| rest.starts_with(**sign))
                .map_or(first.len_utf8(), |sign| sign.len()),
        };
        let token = Token {
            text: &rest[..length],
            start,
        };
        // Nothing after an unclosed comment is a token.
        rest = if token.text == "/*" {
            ""
        } else {
            &rest[length..]
        };
        Some(token)
    })
}

/// Blanks out the comments of a text, and keeps every other byte in its place. If the grammar had to look for a comment
/// between any two tokens, that would take a quarter of its time.
pub fn without_comments(text: &str) -> Cow<'_, str> {
    let may_matter = |byte: u8| matches!(byte, b'/' | b'#' | b'"' | 0x80..);
    let mut code = Cow::Borrowed(text);
    let mut at = 0;
    while let Some(plain) = text[at..].bytes().position(may_matter) {
        at += plain;
        let rest = &text[at..];
        let first = rest.chars().next().unwrap_or_default();
        let mut length = first.len_utf8();
        if let Some(comment) = comment_length(rest) {
            length = comment;
            // We fill it with form feeds, so that the grammar takes it neither for a blank nor for the end of a line.
            code.to_mut()
                .replace_range(at..at + length, &"\u{c}".repeat(length));
        } else if rest.starts_with("/*") {
            break;
        } else if NO_WIDTH.contains(&first) {
            code.to_mut()
                .replace_range(at..at + length, &" ".repeat(length));
        } else if QUOTES.contains(&first) {
            match string_length(rest, first) {
                Some(string) => length = string,
                // The string is not closed, so the grammar will not read past it.
                None => break,
            }
        }
        at += length;
    }
    code
}

/// The names and numbers of a text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text)
        .filter(|token| token.is_word())
        .map(|token| token.text)
}

/// Where the first word or sign starts.
pub fn first_token(text: &str) -> Option<usize> {
    tokens(text).next().map(|token| token.start)
}

/// Where the last word or sign is.
pub fn last_token(text: &str) -> Option<std::ops::Range<usize>> {
    tokens(text).last().map(|token| token.start..token.end())
}

/// Where the words and signs are in the `[…]` that a text ends with.
pub fn bracketed(text: &str) -> Option<std::ops::Range<usize>> {
    let all: Vec<_> = tokens(text).collect();
    let (_, before) = all.split_last().filter(|(last, _)| last.text == "]")?;
    let inside = before.rsplit(|token| token.text == "[").next()?;
    Some(inside.first()?.start..inside.last()?.end())
}

/// The byte at which a text has more tokens than the limit allows, if it does. We check before parsing, since the
/// parser cannot be stopped once it runs out of memory.
pub fn too_dense(text: &str) -> Option<usize> {
    const HEAVIEST: usize = 3;
    let weight = |token: &Token| match token.text {
        "(" | "{" => HEAVIEST,
        "." | "->" | "→" | ":=" | "[" | "]" | ")" | "}" => 0,
        _ if token.is_word() || token.text.starts_with(QUOTES) => 1,
        _ => 2,
    };
    if text.len() * HEAVIEST <= limit::SYNTAX_WEIGHT {
        return None;
    }
    let mut total = 0;
    for token in tokens(text) {
        total += weight(&token);
        if total > limit::SYNTAX_WEIGHT {
            return Some(token.start);
        }
    }
    None
}

/// The length of the comment that a text starts with. It is `None` if there is none, or if it is never closed.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") || text.starts_with('#') {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    let inside = text.strip_prefix("/*")?.find("*/")?;
    Some(inside + "/**/".len())
}

fn string_length(text: &str, opening: char) -> Option<usize> {
    let mut escaped = false;
    let mut inside = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    let closing = inside.find(|&(_, c)| {
        let closes = !escaped && (c == '"' || (opening != '"' && QUOTES.contains(&c)));
        escaped = !escaped && c == '\\';
        closes
    });
    closing.map(|(at, c)| at + c.len_utf8())
}
