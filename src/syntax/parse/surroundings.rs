//! The words and brackets around the place where the grammar gave up.

use super::grammar::Rule;
use super::token::{Token, tokens};
use crate::base::Span;
use crate::syntax::{Diagnostic, SourceFile};

/// What lies around the place of the error.
pub struct Surroundings<'a> {
    pub file: &'a SourceFile,
    pub expected: &'a [Rule],
    /// Empty at the end of the file.
    pub found: Token<'a>,
    pub previous: Option<Token<'a>>,
    /// The tokens of this instruction before the one found.
    pub instruction: Vec<Token<'a>>,
    pub open_brackets: Vec<Token<'a>>,
    /// The `def`s before this place that have had no `in`.
    pub open_definitions: Vec<Token<'a>>,
    pub is_network: bool,
}

impl<'a> Surroundings<'a> {
    pub fn new(file: &'a SourceFile, at: usize, expected: &'a [Rule]) -> Surroundings<'a> {
        let text = &file.source.text;
        let (mut instruction, mut open_brackets, mut open_definitions) =
            (Vec::new(), Vec::new(), Vec::new());
        let (mut previous, mut found, mut is_network) = (None::<Token>, None, false);
        for token in tokens(text) {
            if token.end() > at {
                found = Some(token);
                break;
            }
            match token.text {
                "{" | "(" | "[" => open_brackets.push(token),
                "}" | ")" | "]" => drop(open_brackets.pop()),
                "def" => open_definitions.push(token),
                "in" => drop(open_definitions.pop()),
                "|>" | "▷" | "?" => is_network = true,
                _ => {}
            }
            match token.text {
                ";" | "{" | "}" | "then" | "else" | "in" | "|" | "|>" | "=" | ":" => {
                    instruction.clear()
                }
                _ => instruction.push(token),
            }
            previous = Some(token);
        }
        let found = found.unwrap_or(Token {
            text: "",
            start: previous.map_or(0, Token::end),
        });
        Surroundings {
            file,
            expected,
            found,
            previous,
            instruction,
            open_brackets,
            open_definitions,
            is_network,
        }
    }

    pub fn wants(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    pub fn place(&self, token: Token) -> Span {
        Span::new(self.file.base + token.start, self.file.base + token.end())
    }

    /// Just after the last token that made sense.
    pub fn gap(&self) -> Span {
        self.place(self.previous.unwrap_or(self.found)).after()
    }

    pub fn here(&self, title: impl Into<String>, label: &str) -> Diagnostic {
        Diagnostic::error(title).at(self.place(self.found), label)
    }

    pub fn rest(&self) -> impl Iterator<Item = Token<'a>> {
        tokens(&self.file.source.text[self.found.start..])
    }

    /// Whether the token found touches the one before it.
    pub fn is_joined(&self) -> bool {
        self.previous
            .is_some_and(|previous| previous.end() == self.found.start)
    }

    /// The texts of the tokens of this instruction, before the one found.
    pub fn texts(&self) -> Vec<&'a str> {
        self.instruction.iter().map(|token| token.text).collect()
    }

    /// The texts of the token found and the next few.
    pub fn ahead(&self) -> [&'a str; 4] {
        let mut rest = self.rest();
        [(); 4].map(|()| rest.next().map_or("", |token| token.text))
    }

    /// Whether this instruction starts as a send or a receive.
    pub fn is_local(&self) -> bool {
        matches!(self.texts()[..], [_, "!" | "?", ..])
    }

    pub fn is_on_a_new_line(&self) -> bool {
        let gap = self.previous.map_or(0, Token::end)..self.found.start;
        self.file.source.text[gap].contains('\n')
    }
}
