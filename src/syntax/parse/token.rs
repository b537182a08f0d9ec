//! Words and signs, for looking around a place that the grammar has already rejected or accepted.

use pest::unicode::{NUMBER, XID_CONTINUE};
use unicode_normalization::UnicodeNormalization;

use crate::base::limit;
use crate::value::Name;

/// One name for all the ways to spell it.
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

fn is_word_part(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    }
    XID_CONTINUE(c) || NUMBER(c) || matches!(c, '\'' | '′' | '″' | '’')
}

pub const QUOTES: [char; 4] = ['"', '“', '”', '„'];

const SIGNS: [&str; 14] = [
    "-->", "->", "<-", "=>", ":=", "==", "!=", "<=", ">=", "||", "&&", "|>", "/*", "~>",
];

/// A string is one token, comments are skipped, and one that is not closed yields just its opening.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
            });
            if rest.starts_with("//") || rest.starts_with('#') {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some((_, after)) = rest
                .strip_prefix("/*")
                .and_then(|comment| comment.split_once("*/"))
            {
                rest = after;
            } else {
                break;
            }
        }
        let first = rest.chars().next()?;
        let length = match first {
            _ if is_word_part(first) => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
            _ if QUOTES.contains(&first) => string_length(rest, first).unwrap_or(first.len_utf8()),
            ';' | '.' | ',' | '(' | ')' | '{' | '}' => 1,
            _ => SIGNS
                .iter()
                .find(|sign| rest.starts_with(**sign))
                .map_or(first.len_utf8(), |sign| sign.len()),
        };
        let token = Token {
            text: &rest[..length],
            start: text.len() - rest.len(),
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

/// Where the first word or sign starts.
pub fn first_token(text: &str) -> Option<usize> {
    tokens(text).next().map(|token| token.start)
}

/// Where the last word or sign is.
pub fn last_token(text: &str) -> Option<std::ops::Range<usize>> {
    tokens(text).last().map(|token| token.start..token.end())
}

/// Where the words and signs are between the first `[` and the next `]`.
pub fn bracketed(text: &str) -> Option<std::ops::Range<usize>> {
    let after = tokens(text).skip_while(|token| token.text != "[").skip(1);
    let inside: Vec<_> = after.take_while(|token| token.text != "]").collect();
    Some(inside.first()?.start..inside.last()?.end())
}

/// Where a text passes the limit on its density. The parser cannot be stopped once it runs out of memory.
pub fn too_dense(text: &str) -> Option<usize> {
    const HEAVIEST: usize = 3;
    let weight = |token: &Token| match token.text {
        "(" | "{" => HEAVIEST,
        "." | "->" | "→" | ":=" | "[" | "]" | ")" | "}" => 0,
        _ if token.is_word() || token.text.starts_with(QUOTES) => 1,
        _ => 2,
    };
    let mut total = 0;
    let mut counted = tokens(if text.len() * HEAVIEST > limit::SYNTAX_WEIGHT {
        text
    } else {
        ""
    });
    counted
        .find(|token| {
            total += weight(token);
            total > limit::SYNTAX_WEIGHT
        })
        .map(|token| token.start)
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
