//! Turns the place where the grammar gave up into the slip that was most likely made there.
//!
//! A slip is a common mistake that has a message of its own. Each recogniser looks at the tokens around the error, and
//! the first that matches gives the message. So the order of the list matters.

use super::grammar::Rule;
use super::surroundings::{Surroundings, ends_instruction};
use super::token::{QUOTES, Token, tokens};
use crate::base::Span;
use crate::syntax::refusal::colour_code;
use crate::syntax::{Diagnostic, SourceFile};

pub fn explain(file: &SourceFile, at: usize, expected: &[Rule]) -> Diagnostic {
    let around = Surroundings::new(file, at, expected);
    let slips = [
        Surroundings::unclosed_text,
        Surroundings::wrong_declaration,
        Surroundings::misplaced_member,
        Surroundings::wrong_input,
        Surroundings::value_without_sender,
        Surroundings::wrong_start,
        Surroundings::missing_behaviour,
        Surroundings::other_language,
        Surroundings::race,
        Surroundings::introduction,
        Surroundings::colon_before_block,
        Surroundings::declaration,
        Surroundings::changed_in_place,
        Surroundings::changed_element,
        Surroundings::method,
        Surroundings::foreign_value,
        Surroundings::offer_as_receive,
        Surroundings::dashes,
        Surroundings::value_as_argument,
        Surroundings::wrong_operator,
        Surroundings::wrong_arrow,
        Surroundings::wrong_receiver,
        Surroundings::wrong_equals,
        Surroundings::nothing_sent,
        Surroundings::unused_value,
        Surroundings::wrong_literal,
        Surroundings::missing_then,
        Surroundings::missing_triangle,
        Surroundings::unbalanced,
        Surroundings::mixed_definitions,
        Surroundings::missing_in,
        Surroundings::branch_cut_by_bar,
        Surroundings::misplaced_word,
        Surroundings::missing_bar,
        Surroundings::missing_semicolon,
    ];
    let diagnostic = slips
        .iter()
        .find_map(|slip| slip(&around))
        .unwrap_or_else(|| around.unexpected());
    match file.source.legacy {
        true => diagnostic.note("the file is not valid UTF-8, so it was read as Windows-1252"),
        false => diagnostic,
    }
}

impl Surroundings<'_> {
    fn unclosed_text(&self) -> Option<Diagnostic> {
        match self.found.text {
            "/*" => Some(
                self.here("this comment is never closed", "it starts here")
                    .help("end it with `*/`"),
            ),
            quote if quote.chars().count() == 1 && quote.starts_with(QUOTES) => Some(
                self.here("this string is never closed", "it starts here")
                    .help("end it with `\"` on the same line; write `\\n` for a line break"),
            ),
            _ => None,
        }
    }

    fn dashes(&self) -> Option<Diagnostic> {
        let [found, next, ..] = self.ahead();
        let after = &self.file.source.text[self.found.end()..];
        if found == "-" && after.starts_with('-') && next == "-" {
            return Some(
                self.here("`--` does not start a comment", "")
                    .help("a comment starts with `//` or `#`"),
            );
        }
        let is_in_name = found == "-"
            && self.is_joined()
            && self.previous?.is_word()
            && after.starts_with(char::is_alphabetic);
        is_in_name.then(|| {
            self.here("a name cannot hold `-`", "").help(format!(
                "write `{}_{next}`",
                self.previous.map_or("", |word| word.text)
            ))
        })
    }

    /// Recognises a value that is passed to a procedure, as in `Loop(3)`.
    fn value_as_argument(&self) -> Option<Diagnostic> {
        let texts = self.texts();
        let is_call = matches!(texts[..], [name, "(", ..] if !matches!(name, "if" | "assert" | "ensure"))
            && !texts.contains(&")");
        let starts_value = self
            .found
            .text
            .starts_with(|c: char| c.is_ascii_digit() || "-[".contains(c) || QUOTES.contains(&c));
        let goes_on_as_value = matches!(self.found.text, "+" | "*" | "/" | "." | "(");
        (is_call && (starts_value || goes_on_as_value)).then(|| {
            self.here(
                "the arguments of a call are processes",
                "this is part of a value",
            )
            .help("put the value in a variable before the call, as in `p.n := 3; X(p)`")
        })
    }

    fn wrong_operator(&self) -> Option<Diagnostic> {
        let previous = self.previous?;
        let (token, meant) = match (previous.text, self.found.text) {
            (sign @ ("==" | "!="), "=") | (sign @ "<", ">") if self.is_joined() => {
                let text = &self.file.source.text[previous.start..self.found.end()];
                (
                    Token { text, ..previous },
                    if sign == "<" { "!=" } else { sign },
                )
            }
            _ if !self.wants(Rule::equality) => return None,
            ("not", _) => (previous, "!"),
            (_, "and" | "&") => (self.found, "&&"),
            (_, "or") => (self.found, "||"),
            (_, "is") => (self.found, "=="),
            (_, "mod") => (self.found, "%"),
            _ => return None,
        };
        let diagnostic = Diagnostic::error(format!("`{}` is not an operator", token.text));
        Some(
            diagnostic
                .at(self.place(token), format!("write `{meant}` here"))
                .help("the operators are `|| && == != < <= > >= + - * / % !`"),
        )
    }

    /// Whether a name follows the comma, and starts no interaction.
    fn names_another_receiver(&self) -> bool {
        let [_, name, after, _] = self.ahead();
        let is_in_call = self
            .open_brackets
            .last()
            .is_some_and(|open| open.text == "(");
        let ends_after_variable = self
            .rest()
            .nth(4)
            .is_none_or(|next| ends_instruction(next.text) || next.text == ",");
        let starts_interaction =
            matches!(after, "->" | "→") || after == "." && !ends_after_variable;
        !is_in_call && name.starts_with(char::is_alphabetic) && !starts_interaction
    }

    fn wrong_receiver(&self) -> Option<Diagnostic> {
        let arrow = self
            .instruction
            .iter()
            .rposition(|token| matches!(token.text, "->" | "→"))?;
        let (title, help) = match self.found.text {
            _ if arrow + 1 == self.instruction.len() => (
                "the arrow is not followed by a receiver",
                "name a process, as in `p.e -> q` or `p.e -> q.x`",
            ),
            "," if self.names_another_receiver() => {
                let first = self.instruction[arrow + 1].text;
                let second = self.ahead()[1];
                let several = self.here("several receivers go in braces", "");
                let mut help = format!("write `{{{first}, {second}}}` after the arrow");
                if let [".", cell] = self.texts()[arrow + 2..] {
                    help += &format!(
                        ", and then `.{cell}`; all store the value in a variable of that one name"
                    );
                }
                return Some(several.help(help));
            }
            "->" | "→" => (
                "a communication has one arrow",
                "write one for each hop: `p.e -> q.x; q.x -> r`",
            ),
            _ => return None,
        };
        Some(self.here(title, "").help(help))
    }

    /// Recognises a file that mixes `def X = … in …` with `def X { … } main { … }`.
    fn mixed_definitions(&self) -> Option<Diagnostic> {
        if let Some(word) = self.previous.filter(|word| {
            word.text == "in" && self.wants(Rule::want_arrow) && self.instruction.is_empty()
        }) && self.file.source.text[..word.start]
            .trim_end()
            .ends_with('}')
        {
            let mixed = Diagnostic::error("`in` does not follow a definition in braces");
            return Some(mixed.at(self.place(word), "").help("remove `in`"));
        }
        let title = match self.found.text {
            "main" if self.wants(Rule::want_in) => "`main` does not follow a definition with `=`",
            "def" if self.wants(Rule::EOI) && !self.wants(Rule::want_semicolon) => {
                "`main` comes after all procedures"
            }
            _ => return None,
        };
        Some(
            self.here(title, "")
                .help("write either `def X = … in …` or `def X { … } main { … }`"),
        )
    }

    fn wrong_arrow(&self) -> Option<Diagnostic> {
        let mut nearby = self.instruction.iter().chain([&self.found]);
        if let Some(&arrow) = nearby.find(|token| matches!(token.text, "<-" | "←")) {
            let diagnostic = Diagnostic::error("an arrow points from the sender to the receiver")
                .at(self.place(arrow), "this one points back");
            return Some(diagnostic.help("put the sender first and use `->`, as in `p.e -> q.x`"));
        }
        if let Some(dash) = self
            .previous
            .filter(|dash| dash.text == "-" && self.found.text == ">")
        {
            let diagnostic = Diagnostic::error("there is a space in this arrow");
            return Some(
                diagnostic
                    .at(self.place(dash).to(self.place(self.found)), "")
                    .help("write `->`"),
            );
        }
        matches!(self.found.text, "=>" | "⇒" | "-->" | "~>" | "↦").then(|| {
            self.here(
                format!("`{}` is not the arrow of a communication", self.found.text),
                "write `->` here",
            )
            .help("a communication is `p.e -> q`, and a selection is `p -> q[L]`")
        })
    }

    fn wrong_equals(&self) -> Option<Diagnostic> {
        let texts: Vec<_> = self.instruction.iter().map(|token| token.text).collect();
        if self.wants(Rule::want_equals) && matches!(self.found.text, ":=" | "==") {
            let diagnostic = self.here(
                format!("`def` and `init` take `=`, not `{}`", self.found.text),
                "write `=` here",
            );
            return Some(diagnostic.help("`:=` is for an assignment, and `==` for a comparison"));
        }
        let is_procedure = match texts[..] {
            [name] => !self.is_network || name.starts_with(char::is_uppercase),
            [_, "(", .., ")"] => !matches!(texts[0], "if" | "def"),
            _ => false,
        };
        match (self.found.text, &texts[..]) {
            ("=", _)
                if is_procedure
                    && self.instruction[0].is_word()
                    && texts[0].starts_with(char::is_uppercase) =>
            {
                Some(
                    Diagnostic::error(
                        "a procedure without `def` goes before the main choreography",
                    )
                    .at(self.place(self.instruction[0]), "")
                    .help("move it up, or write `def` before it and `in` after its body"),
                )
            }
            ("{", _) if is_procedure && self.instruction[0].is_word() => Some(
                Diagnostic::error("a procedure starts with `def`")
                    .at(
                        self.place(self.instruction[0]),
                        "write `def` before this name",
                    )
                    .help(format!(
                        "define it as `def {} = … in …`",
                        texts.concat().replace(',', ", ")
                    )),
            ),
            ("=", [_, ".", _] | [_, "[", .., "]", ".", _] | [_]) if texts[0] != "def" => Some(
                self.here("an assignment is written with `:=`", "write `:=` here")
                    .help("`=` is for `def` and `init` only"),
            ),
            ("=", [_, _, ..]) if texts[0] != "def" && self.wants(Rule::equality) => Some(
                self.here("a comparison is written with `==`", "write `==` here")
                    .help("`=` is for `def` and `init` only"),
            ),
            _ => None,
        }
    }

    /// Recognises `p -> q.*` and `p -> q.5`, where the value stands after the receiver instead of the sender.
    fn nothing_sent(&self) -> Option<Diagnostic> {
        let whole: Vec<_> = self.whole().iter().map(|token| token.text).collect();
        let [p, "->" | "→", q, ".", word] = whole[..] else {
            return None;
        };
        let help = match word {
            "*" => format!("write `{p}.e -> {q}` to send the value `e`"),
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
                format!(
                    "write `{p}.{word} -> {q}` for a value, or `{p} -> {q}[{word}]` for a label"
                )
            }
            _ if word.starts_with(QUOTES) => format!("write `{p}.{word} -> {q}`"),
            _ => return None,
        };
        Some(
            self.here("the value of a message follows its sender", "")
                .help(help),
        )
    }

    /// Recognises a value that stands alone as an instruction, such as `q.g;` or `n * 2`.
    fn unused_value(&self) -> Option<Diagnostic> {
        let texts = self.texts();
        if texts.len() == 1
            && self.wants(Rule::want_semicolon)
            && matches!(self.found.text, "*" | "/" | "%")
        {
            let value = self.here("this is a value, where an instruction belongs", "");
            return Some(value.help("a procedure holds instructions; a function is `fun f(n) = n * 2;`, at the top of the file"));
        }
        let [process, ".", first, ..] = texts[..] else {
            return None;
        };
        let is_whole =
            self.wants(Rule::want_arrow) && !texts.iter().any(|text| matches!(*text, "->" | "→"));
        let is_last = ends_instruction(self.found.text)
            || self.is_on_a_new_line() && self.finds_instruction();
        if !is_whole || !is_last {
            return None;
        }
        let value = self.quote(&self.instruction[2..]);
        let help = match first {
            "send" | "receive" | "recv" if texts.get(3) == Some(&"(") => {
                "one instruction is both the send and the receive: `p.e -> q.x`".to_owned()
            }
            _ => format!(
                "store it, as in `{process}.x := {value}`, or send it with `->` and a receiver"
            ),
        };
        let unused = Diagnostic::error("this value is neither stored nor sent");
        Some(
            unused
                .at(self.place(self.instruction[0]).to(self.gap()), "")
                .help(help),
        )
    }

    fn wrong_literal(&self) -> Option<Diagnostic> {
        let after_digits = self
            .previous
            .is_some_and(|token| token.text.bytes().all(|byte| byte.is_ascii_digit()));
        match self.found.text {
            sign @ ("." | "?" | "!" | "&")
                if self.is_local()
                    && (sign == "."
                        && !self.ahead()[1].starts_with(|c: char| c.is_ascii_digit())
                        || sign != "." && self.texts().contains(&".")) =>
            {
                Some(
                    self.here("instructions are separated by `;`, not by `.`", "")
                        .help("write `b!1; b?x`"),
                )
            }
            "." if after_digits && self.ahead()[1].starts_with(|c: char| c.is_ascii_digit()) => {
                Some(
                    self.here("numbers are whole", "no fractions")
                        .help("count in smaller units, such as cents"),
                )
            }
            "[" if self.instruction.iter().any(|token| token.text == ".")
                && self.wants(Rule::want_semicolon) =>
            {
                Some(
                    self.here("one message cannot carry both a value and a label", "")
                        .help("send them one after the other: `p -> q[L]; p.e -> q`"),
                )
            }
            "\u{1b}" => Some(colour_code(self.place(self.found))),
            text if text.starts_with(['\'', '‘']) => Some(
                self.here("a string goes in double quotes", "")
                    .help("write `\"text\"`"),
            ),
            _ => None,
        }
    }

    fn missing_then(&self) -> Option<Diagnostic> {
        let next_word = self
            .rest()
            .find(|token| matches!(token.text, "then" | "if" | "else" | ";" | "{"));
        let comes_later = next_word.is_some_and(|token| token.text == "then");
        (self.wants(Rule::want_then) && !comes_later).then(|| {
            Diagnostic::error("this conditional has no `then`")
                .at(self.gap(), "write `then` here")
                .help("a conditional is `if p.e then { … } else { … }`")
        })
    }

    /// Recognises the missing `|>` in `q <p, 1> p?x`. The grammar fails late there, since it reads `1 > p` as a
    /// comparison.
    fn missing_triangle(&self) -> Option<Diagnostic> {
        let [process, open, queue @ ..] = &self.instruction[..] else {
            return None;
        };
        let close = queue
            .iter()
            .rfind(|token| matches!(token.text, ">" | "⟩"))?;
        let next_sign = self
            .rest()
            .find(|token| matches!(token.text, "|" | "|>" | "▷" | "<" | "⟨" | "->" | "→"));
        let has_none = next_sign.is_none_or(|sign| sign.text == "|");
        (process.is_word()
            && matches!(open.text, "<" | "⟨")
            && has_none
            && self.starts_process(*process))
        .then(|| {
            Diagnostic::error("this process has no `|>`")
                .at(self.place(*close).after(), "write `|>` here")
                .help("a process with messages waiting is `q <p, 1> <p, [L]> |> …`")
        })
    }

    /// Whether a word is the first of the file, or follows a `|`.
    fn starts_process(&self, word: Token) -> bool {
        let before = tokens(&self.file.source.text[..word.start]).last();
        before.is_none_or(|token| token.text == "|")
    }

    fn unbalanced(&self) -> Option<Diagnostic> {
        let closes = matches!(self.found.text, "}" | ")" | "]");
        let Some(&open) = self.open_brackets.last() else {
            let stray = || {
                self.here(format!("this `{}` closes nothing", self.found.text), "")
                    .help("remove it, or open a bracket before it")
            };
            return (closes && !self.wants(Rule::want_close)).then(stray);
        };
        let closing = match open.text {
            "{" => "}",
            "(" => ")",
            _ => "]",
        };
        let ends_something = matches!(self.found.text, "" | "else" | "in" | "def" | "then");
        let count = |text| self.rest().filter(|token| token.text == text).count();
        let opened = self
            .open_brackets
            .iter()
            .filter(|token| token.text == open.text)
            .count();
        let goes_on = self.found.text != "|"
            && (self.wants(Rule::want_semicolon) || self.wants(Rule::want_instruction));
        let is_short = count(closing) < opened + count(open.text);
        let stuck = closes || is_short && (ends_something || !goes_on);
        (stuck && self.wants(Rule::want_close)).then(|| {
            Diagnostic::error(format!("this `{}` is never closed", open.text))
                .at(self.place(open), "opened here")
                .at(self.gap(), format!("a `{closing}` is needed by here"))
                .help(format!("add the missing `{closing}`"))
        })
    }

    fn missing_in(&self) -> Option<Diagnostic> {
        let count = |word| self.rest().filter(|token| token.text == word).count();
        let definition = self.open_definitions.last()?;
        (self.wants(Rule::want_in)
            && count("in") < count("def") + count("for") + self.open_definitions.len())
        .then(|| {
            Diagnostic::error("this definition has no `in`")
                .at(
                    self.end_of_body(*definition),
                    "write `in` where its body ends",
                )
                .at(self.place(*definition), "it starts here")
                .help("a definition is followed by what uses it: `def X = … in X`")
        })
    }

    /// Where the body of a definition seems to end. No `;` is needed after a `}`, so the grammar may have read on into a
    /// line that is indented no further than the `def`.
    fn end_of_body(&self, definition: Token) -> Span {
        let text = &self.file.source.text;
        let column =
            |token: Token| token.start - text[..token.start].rfind('\n').map_or(0, |at| at + 1);
        let leaves_the_body = |close: Token, next: Token| {
            close.text == "}"
                && close.start > definition.start
                && text[close.end()..next.start].contains('\n')
                && next.is_word()
                && next.text != "else"
                && column(next) <= column(definition)
        };
        let earlier = self.earlier();
        let end = earlier
            .windows(2)
            .rfind(|pair| leaves_the_body(pair[0], pair[1]));
        end.map_or(self.gap(), |pair| self.place(pair[0]).after())
    }

    /// Recognises `if p.e then a | b else c`, where the `|` ends the conditional before its `else`.
    fn branch_cut_by_bar(&self) -> Option<Diagnostic> {
        if self.found.text != "else" {
            return None;
        }
        let mut depth = 0_usize;
        let mut bar = None;
        for token in self.earlier().into_iter().rev() {
            match token.text {
                "}" | ")" | "]" => depth += 1,
                "{" | "(" | "[" => depth = depth.checked_sub(1)?,
                "|" if depth == 0 => bar = Some(token),
                "else" | "|>" | "▷" if depth == 0 => return None,
                "then" if depth == 0 => {
                    let cut = self.here("this `else` follows no open `if`", "");
                    let cut = cut.at(self.place(bar?), "this `|` has ended the conditional");
                    return Some(cut.help("put the branch in brackets: `then { … | … } else …`"));
                }
                _ => {}
            }
        }
        None
    }

    fn misplaced_word(&self) -> Option<Diagnostic> {
        let after_init = self.instruction.len() == 1
            && self.found.is_word()
            && self
                .instruction
                .first()
                .is_some_and(|token| matches!(token.text, "init" | "use" | "fun" | "ensure"))
            && self.wants(Rule::want_semicolon);
        let (title, help) = match self.found.text {
            _ if after_init => (
                "`init`, `use`, `fun` and `ensure` stand at the top of the file",
                "move this before the first procedure or instruction",
            ),
            "" if self.wants(Rule::want_main) => (
                "these procedures have no `main`",
                "end the program with `main { … }`, with what is to run in the braces",
            ),
            ":" if self.is_network
                && self.instruction.len() == 1
                && self
                    .open_brackets
                    .last()
                    .is_some_and(|open| open.text == "{") =>
            {
                (
                    "the labels of an offer are separated by `,`",
                    "write `p&{ L: …, M: … }`; a `;` goes on within one label",
                )
            }
            "else" if self.wants(Rule::want_semicolon) || self.wants(Rule::EOI) => (
                "this `else` follows no open `if`",
                "a group or a `0` after `then` ends the branch; put the whole branch in one pair of braces",
            ),
            "in" if self.open_definitions.is_empty() => (
                "this `in` follows no `def`",
                "a definition is `def X = … in …`",
            ),
            "|>" | "▷" if self.instruction.iter().any(|token| token.text == "||") => (
                "processes are separated by `|`, not `||`",
                "write `p |> … | q |> …`",
            ),
            "," if self.wants(Rule::want_semicolon) => (
                "instructions are separated by `;`",
                "a comma belongs in a multicom only: `{ p.e -> q, q.f -> p }`",
            ),
            _ => return None,
        };
        Some(self.here(title, "").help(help))
    }

    fn missing_semicolon(&self) -> Option<Diagnostic> {
        let starts_instruction =
            self.found.is_word() || matches!(self.found.text, "{" | "(" | "<" | "⟨");
        let goes_on = matches!(
            self.ahead()[1],
            "." | "->" | "→" | "!" | "?" | "+" | "&" | ":=" | "⊕"
        );
        // Two words side by side could be anything, so what follows has to be an instruction or a process.
        let is_doubtful = !goes_on
            && (self.instruction.len() == 1 || self.instruction.len() < 3 && self.found.is_word());
        let is_plain = matches!(self.ahead()[1], "|>" | "▷")
            || self.is_on_a_new_line() && goes_on
            || (self.is_on_a_new_line() || !is_doubtful) && self.finds_instruction();
        (self.wants(Rule::want_semicolon) && starts_instruction && is_plain).then(|| {
            let next_process = self.is_network
                && self
                    .rest()
                    .nth(1)
                    .is_some_and(|token| matches!(token.text, "|>" | "▷"));
            let (sign, between) = if next_process {
                ("|", "processes")
            } else {
                (";", "instructions")
            };
            Diagnostic::error(format!("a `{sign}` is missing"))
                .at(self.gap(), format!("write `{sign}` here"))
                .help(match self.is_init {
                    true => "an `init` line ends with `;`".to_owned(),
                    false => format!("{between} are separated by `{sign}`"),
                })
        })
    }
}
