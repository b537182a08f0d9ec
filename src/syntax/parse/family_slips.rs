//! Recognises mistakes in `for`, `const` and `family`, and members that are written where none is allowed.

use super::grammar::Rule;
use super::surroundings::Surroundings;
use crate::syntax::{Diagnostic, foreign};

impl Surroundings<'_> {
    /// Recognises mistakes such as `for i in 1..n:`, `const n := 3;` and `family w[n];`.
    pub fn wrong_declaration(&self) -> Option<Diagnostic> {
        let earlier = self.earlier();
        let start = earlier.iter().rposition(|token| {
            matches!(token.text, ";" | "{" | "}" | "then" | "else" | "|" | "|>")
        });
        let line = &earlier[start.map_or(0, |at| at + 1)..];
        let [keyword, name, ..] = line else {
            return None;
        };
        if !name.is_word() || name.text == "start" {
            return None;
        }
        let help = match keyword.text {
            "for" => foreign::FOR,
            "const" => foreign::CONST,
            "family" => foreign::FAMILY,
            _ => return None,
        };
        let lacks_semicolon = self.wants(Rule::want_semicolon) && self.is_on_a_new_line();
        let wanted = match (keyword.text, line.len()) {
            ("for", 2) => "`in`",
            ("for", _) if self.wants(Rule::want_open_brace) => "`{`",
            ("const", 2) => "`=`",
            ("family", 2) => "`[` and a range",
            ("family", _) if self.wants(Rule::up_to) => "`..` and the last index",
            ("const" | "family", _) if lacks_semicolon => {
                let missing =
                    Diagnostic::error("a `;` is missing").at(self.gap(), "write `;` here");
                return Some(missing.help(help));
            }
            _ => return Some(self.unexpected().help(help)),
        };
        let error = Diagnostic::error(format!("expected {wanted} after this"));
        Some(error.at(self.place(self.previous?), "").help(help))
    }

    /// Recognises `p start w[i]`, `def X(w[1])` and `w[1]!e`.
    pub fn misplaced_member(&self) -> Option<Diagnostic> {
        let (title, help) = match (&self.texts()[..], self.found.text) {
            ([_, .., "start", _], "[") => (
                "a started process has no index",
                "write `for i in 1..n { p start w; … }`; each round starts another process",
            ),
            (["def", _, "(", .., _], "[") => (
                "a parameter has no index",
                "give it a name, as in `def X(p)`, and pass the member: `X(w[1])`",
            ),
            ([_, "[", .., "]"], "!" | "?" | "+" | "&") if self.is_network => (
                "a network has no families",
                "name each process as the projection does: `w1` for `w[1]`",
            ),
            _ => return None,
        };
        Some(self.here(title, "").help(help))
    }
}
