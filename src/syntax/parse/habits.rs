//! Recognises the way in which Python or Java writes a block, an assignment or a value.

use super::grammar::Rule;
use super::surroundings::{Surroundings, ends_instruction};
use super::token::{QUOTES, Token};
use crate::syntax::{Diagnostic, foreign};

impl Surroundings<'_> {
    /// Recognises `if p.x > 0:` and `def X(p):`.
    pub fn colon_before_block(&self) -> Option<Diagnostic> {
        let help = match self.found.text {
            ":" if self.wants(Rule::want_then) || self.previous?.text == "else" => {
                "write `if p.e then { … } else { … }`"
            }
            ":" if self.texts().first() == Some(&"def") && self.open_brackets.is_empty() => {
                "write `def X(p, q) { … }`"
            }
            _ => return None,
        };
        Some(
            self.here("a block goes in braces, not after `:`", "")
                .help(help),
        )
    }

    /// Recognises a declaration with a type, such as `int x = 5`.
    pub fn declaration(&self) -> Option<Diagnostic> {
        let [kind @ ("int" | "long" | "float" | "double" | "bool" | "boolean" | "String")] =
            self.texts()[..]
        else {
            return None;
        };
        let typed = Diagnostic::error("a variable is not declared, and has no type")
            .at(self.place(self.previous?), format!("remove `{kind}`"));
        (self.found.is_word() && !self.is_on_a_new_line())
            .then(|| typed.help("write `p.x := 5`, or `init p.x = 5;` at the top of the file"))
    }

    /// Recognises `p.n += 1`, `p.n++` and `p.a, p.b := 1, 2`.
    pub fn changed_in_place(&self) -> Option<Diagnostic> {
        let whole = self.whole();
        let (target, rest) = split_target(&whole)?;
        let variable = target.last()?.text;
        let (sign, second, value) = match rest {
            [comma, ..]
                if comma.text == ","
                    && rest.iter().any(|token| matches!(token.text, ":=" | "="))
                    && self.found.text == ","
                    && !self.is_init
                    && self.open_brackets.iter().all(|open| open.text == "{") =>
            {
                let several = self.here("an assignment has one variable", "");
                return Some(several.help("write one for each, with `;` between them"));
            }
            [sign, second, value @ ..] if sign.end() == second.start => (sign, second, value),
            _ => return None,
        };
        let operand = match (sign.text, second.text, value) {
            ("+", "+", []) | ("-", "-", []) => "1".to_owned(),
            ("+" | "-" | "*" | "/" | "%", "=", [] | [_]) => self.quote(value).to_owned(),
            ("+" | "-" | "*" | "/" | "%", "=", _) => format!("({})", self.quote(value)),
            _ => return None,
        };
        let lacking = Diagnostic::error(format!(
            "the language has no `{}{}`",
            sign.text, second.text
        ))
        .at(self.place(*sign).to(self.place(*second)), "");
        Some(lacking.help(format!(
            "write the assignment out: `{} := {variable} {} {operand}`",
            self.quote(target),
            sign.text
        )))
    }

    /// Recognises an assignment to an element, such as `p.xs[0] := 5`.
    pub fn changed_element(&self) -> Option<Diagnostic> {
        let whole = self.whole();
        let (target, rest) = split_target(&whole)?;
        let sign = rest
            .iter()
            .position(|token| matches!(token.text, ":=" | "="))?;
        let [open, index @ .., close] = &rest[..sign] else {
            return None;
        };
        if open.text != "[" || close.text != "]" {
            return None;
        }
        let is_nested = index.iter().any(|token| token.text == "]");
        let help = format!(
            "assign a changed copy: `{} := put({}, {}, {})`, with `use std;` at the top of the file",
            self.quote(target),
            target.last()?.text,
            if is_nested { "…" } else { self.quote(index) },
            if is_nested {
                "…"
            } else {
                self.quote(&rest[sign + 1..])
            }
        );
        let element = Diagnostic::error("only a whole variable can be assigned");
        Some(
            element
                .at(
                    self.place(*open).to(self.place(*close)),
                    "this is an element",
                )
                .help(help),
        )
    }

    /// Recognises the call of a method, such as `xs.size()`.
    pub fn method(&self) -> Option<Diagnostic> {
        let texts = self.texts();
        let [.., value, ".", name] = texts[..] else {
            return None;
        };
        if self.found.text != "(" || !self.wants(Rule::equality) {
            return None;
        }
        let help = match name {
            "print" | "println" | "printf" => foreign::OUTPUT.to_owned(),
            _ => foreign::method(value, name).unwrap_or_else(|| {
                format!(
                    "an expression runs at one process, and applies a function as `{name}(a, b)`"
                )
            }),
        };
        Some(
            Diagnostic::error("the language has no methods")
                .at(self.place(self.previous?), "")
                .help(help),
        )
    }

    /// Recognises a slice, a dictionary, or an operator that expressions do not have.
    pub fn foreign_value(&self) -> Option<Diagnostic> {
        const CHOOSING: &str = "a conditional value stands in brackets: `(if c then a else b)`";
        let previous = self.previous?.text;
        let follows_value = self.wants(Rule::equality) && !self.is_on_a_new_line();
        let is_inside_value = self.wants(Rule::want_then)
            || self.wants(Rule::want_close) && !self.wants(Rule::want_semicolon);
        let is_in_index = self
            .open_brackets
            .last()
            .is_some_and(|open| open.text == "[");
        let is_power = matches!(self.instruction[..], [.., one, two] if one.text == "*" && two.text == "*" && one.end() == two.start);
        let (what, help) = match self.found.text {
            ":" if is_in_index && (follows_value || self.wants(Rule::want_operand)) => (
                "slices",
                "with `use std;`, `take(xs, n)` is the first n elements, and `drop(xs, n)` the others",
            ),
            "{" if self.wants(Rule::want_operand) && matches!(previous, ":=" | "=" | "(" | ",") => {
                (
                    "values in braces",
                    "a list is `[1, 2]`; for a dictionary, use a list of pairs or a variable for each key",
                )
            }
            "?" if follows_value
                && !self.is_local()
                && self.whole().iter().any(|token| token.text == ":") =>
            {
                ("`? :`", CHOOSING)
            }
            "if" if follows_value && self.has_else_before_then() => ("`a if c else b`", CHOOSING),
            "in" if follows_value && is_inside_value && self.is_balanced() => (
                "operator `in`",
                "write `contains(xs, x)`, with `use std;` at the top of the file",
            ),
            sign if follows_value && (sign == "^" || is_power && !ends_instruction(sign)) => (
                "operator for powers",
                "multiply, or define `fun pow(x, n) = if n == 0 then 1 else x * pow(x, n - 1);`",
            ),
            text if previous == "f" && self.is_joined() && text.starts_with(QUOTES) => (
                "f-strings",
                "join strings with `+`; with `use std;`, `text(v)` makes one of any value",
            ),
            _ => return None,
        };
        Some(
            self.here(format!("the language has no {what}"), "")
                .help(help),
        )
    }

    fn has_else_before_then(&self) -> bool {
        let next = self
            .rest()
            .find(|token| matches!(token.text, "then" | "else" | "{" | ";"));
        next.is_some_and(|token| token.text == "else")
    }

    /// Whether every bracket that is open here is closed later.
    fn is_balanced(&self) -> bool {
        let count = |signs: [&str; 3]| {
            self.rest()
                .filter(|token| signs.contains(&token.text))
                .count()
        };
        count([")", "]", "}"]) >= self.open_brackets.len() + count(["(", "[", "{"])
    }
}

/// The `p.x` or `x` that starts an instruction, and what follows it.
fn split_target<'t, 'a>(whole: &'t [Token<'a>]) -> Option<(&'t [Token<'a>], &'t [Token<'a>])> {
    // The target may be a member's variable, such as `w[i].x`.
    if matches!(whole, [family, open, ..] if family.is_word() && open.text == "[")
        && let Some(close) = whole.iter().position(|token| token.text == "]")
        && matches!(&whole[close + 1..], [dot, _, ..] if dot.text == ".")
    {
        return Some(whole.split_at(close + 3));
    }
    match whole {
        [process, dot, _, ..] if process.is_word() && dot.text == "." => Some(whole.split_at(3)),
        [variable, ..] if variable.is_word() => Some(whole.split_at(1)),
        _ => None,
    }
}

impl Surroundings<'_> {
    /// Recognises `1 -> q`, which is how the paper first writes a message in flight.
    pub fn value_without_sender(&self) -> Option<Diagnostic> {
        let value = self.found.text;
        let is_value = value.starts_with(|c: char| c.is_ascii_digit() || c == '"') && value != "0";
        let rest = &self.file.source.text[self.found.end()..];
        let mut following = super::token::tokens(rest);
        let arrow = following
            .next()
            .filter(|arrow| matches!(arrow.text, "->" | "→"));
        let receiver = arrow
            .and(following.next())
            .filter(|_| is_value && self.instruction.is_empty())?
            .text;
        let nobody = self.here("this value has no sender", "");
        Some(nobody.help(format!(
            "write `p.{value} -> {receiver}` for p to send it, or `<p, {value}> -> {receiver}` if p has sent it"
        )))
    }
}
