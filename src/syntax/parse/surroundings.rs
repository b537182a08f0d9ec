//! Gathers the tokens and brackets around a syntax error, for the recognisers of slips to look at.

use pest::Parser;

use super::grammar::{Grammar, Rule};
use super::token::{Token, tokens, without_comments};
use crate::base::Span;
use crate::syntax::{Diagnostic, SourceFile};

/// What lies around the place of the error.
pub struct Surroundings<'a> {
    pub file: &'a SourceFile,
    pub expected: &'a [Rule],
    /// The token at which the grammar gave up. Its text is empty at the end of the file.
    pub found: Token<'a>,
    pub previous: Option<Token<'a>>,
    /// The tokens of this instruction before the one found.
    pub instruction: Vec<Token<'a>>,
    pub open_brackets: Vec<Token<'a>>,
    /// The `def`s before this place that have had no `in`.
    pub open_definitions: Vec<Token<'a>>,
    pub is_network: bool,
    /// Whether this is in an `init` line, where `in` gives the values of an input.
    pub is_init: bool,
}

impl<'a> Surroundings<'a> {
    pub fn new(file: &'a SourceFile, at: usize, expected: &'a [Rule]) -> Surroundings<'a> {
        let text = &file.source.text;
        let mut instruction = Vec::new();
        let mut open_brackets = Vec::new();
        let mut open_definitions = Vec::new();
        let mut previous = None::<Token>;
        let mut found = None;
        let mut is_network = false;
        let mut is_init = false;
        for token in tokens(text) {
            if token.end() > at {
                found = Some(token);
                break;
            }
            let before = previous.map_or(";", |token| token.text);
            is_init = token.text != ";"
                && (is_init || before == "init" && instruction.len() == 1 && token.is_word());
            let is_loop = matches!(instruction[..], [.., Token { text: "for", .. }, variable] if variable.is_word());
            let ends_definition = token.text == "in" && !is_init && !is_loop && before != ".";
            match token.text {
                "{" | "(" | "[" => open_brackets.push(token),
                "}" | ")" | "]" => drop(open_brackets.pop()),
                "def" => open_definitions.push(token),
                "in" if ends_definition => drop(open_definitions.pop()),
                "|>" | "▷" | "?" => is_network = true,
                _ => {}
            }
            match token.text {
                "in" if ends_definition => instruction.clear(),
                ";" | "{" | "}" | "then" | "else" | "|" | "|>" | "=" | ":" => instruction.clear(),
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
            is_init,
        }
    }

    /// Whether the grammar could have gone on with this rule at the place of the error.
    pub fn wants(&self, rule: Rule) -> bool {
        // If several alternatives fail at the start of a rule, pest reports that rule instead of them. These rules all
        // expect a name there.
        let starts_with_process = [Rule::initial, Rule::input, Rule::mention];
        if rule == Rule::name
            && starts_with_process
                .iter()
                .any(|own| self.expected.contains(own))
        {
            return true;
        }
        // The grammar expects an operator after every value. That is no clue if the token found plainly ends the value.
        let ends_value = matches!(self.found.text, ";" | "->" | ")" | "," | "}" | "then");
        self.expected.contains(&rule) && !(rule == Rule::equality && ends_value)
    }

    pub fn place(&self, token: Token) -> Span {
        Span::new(self.file.base + token.start, self.file.base + token.end())
    }

    /// The empty place just after the last token that the grammar accepted.
    pub fn gap(&self) -> Span {
        self.place(self.previous.unwrap_or(self.found)).after()
    }

    pub fn here(&self, title: impl Into<String>, label: &str) -> Diagnostic {
        Diagnostic::error(title).at(self.place(self.found), label)
    }

    pub fn rest(&self) -> impl Iterator<Item = Token<'a>> {
        let offset = self.found.start;
        tokens(&self.file.source.text[offset..]).map(move |token| Token {
            start: offset + token.start,
            ..token
        })
    }

    /// All the tokens before the one found.
    pub fn earlier(&self) -> Vec<Token<'a>> {
        tokens(&self.file.source.text[..self.found.start]).collect()
    }

    /// The tokens of this instruction on both sides of the error, up to the end of the line.
    pub fn whole(&self) -> Vec<Token<'a>> {
        let mut whole = self.instruction.clone();
        let after = &self.file.source.text[self.found.start..];
        let line_end = self.found.start + after.find('\n').unwrap_or(after.len());
        let goes_on = |token: &Token| token.start < line_end && !ends_instruction(token.text);
        whole.extend(self.rest().take_while(goes_on));
        whole
    }

    /// The text from the first of some tokens to the last, or `…` if that is too long to quote.
    pub fn quote(&self, tokens: &[Token]) -> &'a str {
        let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
            return "…";
        };
        let text = &self.file.source.text[first.start..last.end()];
        if text.len() > 60 || text.contains('\n') {
            "…"
        } else {
            text
        }
    }

    /// Whether a whole instruction starts with the token found.
    pub fn finds_instruction(&self) -> bool {
        let code = without_comments(&self.file.source.text[self.found.start..]);
        let Ok(parts) = Grammar::parse(Rule::items, &code) else {
            return false;
        };
        let end = parts.last().map_or(0, |last| last.as_span().end());
        let after = &code[code[..end].trim_end().len()..];
        tokens(after).next().is_none_or(|next| {
            ends_instruction(next.text) || next.text == ")" || after[..next.start].contains('\n')
        })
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

/// Whether a token ends an instruction. The empty text stands for the end of the file.
pub fn ends_instruction(text: &str) -> bool {
    matches!(text, "" | ";" | "}" | "|" | "else" | "in")
}
