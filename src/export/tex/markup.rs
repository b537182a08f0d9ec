//! Turns the printer's styled text into LaTeX, with a font for each role and with the paper's signs.

use std::collections::BTreeSet;

use super::letters::{self, Font};
use crate::base::{count, list, visible};
use crate::print::{Form, Piece, Role, Sign, Text};

#[derive(Default)]
pub struct Typesetter {
    /// The characters that no font of a plain TeX installation has.
    missing: BTreeSet<char>,
}

impl Typesetter {
    /// Sets a sentence or a note.
    pub fn prose(&mut self, text: impl Into<Text>) -> String {
        text.into()
            .0
            .iter()
            .map(|piece| self.piece(piece))
            .collect()
    }

    /// Sets part of a term. TeX chooses the line breaks, so the printer's unbreakable spaces become `~`.
    pub fn term(&mut self, text: Text) -> String {
        let mut set = String::new();
        for piece in &text.0 {
            match (piece.form, piece.role) {
                (Form::Tie, _) => set += "~",
                // The paper keeps the plain arrow for reductions.
                (_, Role::Sign(Sign::Arrow)) => set += "~\\texttt{->}~",
                (_, Role::Sign(Sign::MapsTo)) => set += "~$\\mapsto$~",
                (_, Role::Sign(Sign::Gap)) => set += "\\,\\penalty99 ",
                (_, Role::Sign(Sign::End)) => set += "$\\mathbf{0}$",
                _ => set += &self.piece(piece),
            }
        }
        set
    }

    fn piece(&mut self, Piece { text, role, .. }: &Piece<Role>) -> String {
        let text = visible(text);
        match role {
            Role::Plain | Role::Sign(_) | Role::Aside => self.words(&text, Font::Text),
            Role::Keyword | Role::Process(_) => {
                format!("\\textsf{{{}}}", self.words(&text, Font::Name))
            }
            Role::Label | Role::Procedure => {
                format!("\\textit{{{}}}", self.words(&text, Font::Name))
            }
            Role::Expression | Role::Value | Role::Symbolic => self.expression(&text),
        }
    }

    /// Sets an expression, with variables in italics, strings in typewriter type, and the rest upright.
    fn expression(&mut self, mut rest: &str) -> String {
        const UNBROKEN: usize = 24;
        let mut set = String::new();
        let short = rest.len() <= UNBROKEN;
        while let Some(first) = rest.chars().next() {
            let (token, later) = rest.split_at(token_length(rest, first));
            set += &match token {
                "true" | "false" => format!("\\textsf{{{token}}}"),
                " " if short => "~".to_owned(),
                "-" => "$-$".to_owned(),
                "*" => "$\\ast$".to_owned(),
                _ if first == '"' => format!("\\texttt{{{}}}", self.words(token, Font::Typewriter)),
                _ if starts_name(first) => format!("\\textit{{{}}}", self.words(token, Font::Name)),
                _ => self.words(token, Font::Text),
            };
            rest = later;
        }
        set
    }

    fn words(&mut self, text: &str, font: Font) -> String {
        letters::set(text, font, &mut self.missing)
    }

    pub fn left_out(&self) -> Option<String> {
        let many = count(self.missing.len(), "character");
        let some = list(self.missing.iter().map(char::to_string), "and");
        (!self.missing.is_empty())
            .then(|| format!("pdflatex has no font for {many}, set as code points: {some}"))
    }
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn token_length(text: &str, first: char) -> usize {
    let mut later = text.char_indices().skip(1);
    let mut escaped = false;
    let end = match first {
        '"' => later
            .find(|&(_, c)| {
                let closes = c == '"' && !escaped;
                escaped = c == '\\' && !escaped;
                closes
            })
            .map(|(at, _)| at + 1),
        _ if starts_name(first) => later
            .find(|&(_, c)| c.is_ascii() && !c.is_alphanumeric() && !"_'".contains(c))
            .map(|(at, _)| at),
        _ => later
            .find(|&(_, c)| !(first.is_ascii_digit() && c.is_ascii_digit()))
            .map(|(at, _)| at),
    };
    end.unwrap_or(text.len())
}
