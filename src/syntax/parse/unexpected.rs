//! Words a syntax error in which no slip is recognised. It says only what was expected and what was found.

use super::grammar::Rule;
use super::surroundings::Surroundings;
use crate::syntax::Diagnostic;

impl Surroundings<'_> {
    /// What the grammar expects inside the bracket that is open, and the help to go with that.
    fn unfinished(&self) -> (&'static str, &'static str) {
        let in_angles = self
            .instruction
            .iter()
            .any(|token| matches!(token.text, "<" | "⟨"));
        match self.open_brackets.last().map(|open| open.text) {
            Some("(") if self.wants(Rule::equality) => (
                "an operator or `)`",
                "join two values with an operator, and arguments with `,`",
            ),
            Some("(") => ("`,` or `)`", "separate the parts with `,`"),
            Some("[") if self.wants(Rule::equality) => (
                "an operator, `,` or `]`",
                "a list is `[1, 2]`, and an element is `xs[0]`",
            ),
            Some("[") => ("`]`", "a label is one word or number"),
            _ if in_angles => (
                "`>`",
                "angle brackets hold a message, as in `<p, v> -> q` or `q!<e>`",
            ),
            _ if self.is_network => ("`:`, `,` or `}`", "an offer is `p&{ L: …, M: … }`"),
            _ => ("`,` or `}`", "a multicom is `{ p.e -> q, q.f -> p }`"),
        }
    }

    pub fn unexpected(&self) -> Diagnostic {
        let (closing, unfinished) = self.unfinished();
        let (equals, separator, separated) = match self.is_init {
            true => (
                "`=` or `in`",
                "`,` or `;`",
                "an `init` line is such as `init p.x = 1, p.y in 0..9;`",
            ),
            false => (
                "`=`",
                "`;` or the end of the sequence",
                "instructions are separated by `;`",
            ),
        };
        let phrases = [
            (
                Rule::want_instruction,
                "an instruction",
                "an instruction is such as `p.e -> q`, `p -> q[L]` or `p.x := e`",
            ),
            (
                Rule::want_operand,
                "a value",
                "a value is a number, a string, a variable, or an expression in brackets",
            ),
            (
                Rule::argument,
                "a value",
                "a function is applied as `f(a, b)`",
            ),
            (
                Rule::want_else,
                "`else`",
                "a conditional value is `if e then e else e`",
            ),
            (
                Rule::want_equals,
                equals,
                if self.is_init {
                    separated
                } else {
                    "write `def X = … in …`, or `init p.x = e;`"
                },
            ),
            (
                Rule::want_then,
                "an operator or `then`",
                "a conditional is `if p.e then { … } else { … }`",
            ),
            (Rule::want_semicolon, separator, separated),
            (
                Rule::want_both_ways,
                "`<->`",
                "an introduction is `p: q <-> r`",
            ),
            (
                Rule::want_triangle,
                "`|>`",
                "a process with messages waiting is `q <p, 1> <p, [L]> |> …`",
            ),
            (Rule::want_close, closing, unfinished),
            (
                Rule::want_arrow,
                "`->` and a receiver",
                "a communication is `p.e -> q`, and an assignment is `p.x := e`",
            ),
            (
                Rule::want_dot,
                "`.` and a variable",
                "a cell is written with its process, as in `p.x`",
            ),
            (
                Rule::want_comma,
                "`,`",
                "a message is written `<p, v>` or `<p, [L]>`",
            ),
            (
                Rule::want_open_brace,
                "`{`",
                "write `def X { … }`, or `p&{ L: …, M: … }`",
            ),
            (
                Rule::want_main,
                "`main`",
                "end the program with `main { … }`",
            ),
            (Rule::label, "a label", "a label is any word or number"),
            (Rule::choice, "a label", "an offer is `p&{ L: …, M: … }`"),
            (Rule::cell, "a variable", "a variable is a name, or `*`"),
            (Rule::actor, "a process", "a process is `p |> …`"),
            (
                Rule::name,
                "a name",
                "a name starts with a letter, and is not `if`, `then`, `else` or `def`",
            ),
            (
                Rule::signature,
                "the procedure's name",
                "a definition is `def X = … in …`",
            ),
            (
                Rule::EOI,
                "the end of the program",
                "remove what follows, or join it with `;` or `|`",
            ),
        ];
        let is_between_processes =
            self.is_network && self.previous.is_some_and(|token| token.text == "|");
        let mut possible = phrases.iter().filter(|phrase| match is_between_processes {
            true => phrase.0 == Rule::actor,
            false => self.wants(phrase.0),
        });
        // Skip a phrase that would give a message such as "expected `,`, found `,`".
        let is_other =
            |phrase: &&(Rule, &str, &str)| !phrase.1.contains(&format!("`{}`", self.found.text));
        let (_, wanted, help) = possible.find(is_other).unwrap_or(&phrases[0]);
        let help = match self.is_network && *wanted == phrases[0].1 {
            true => "an instruction is such as `q!e`, `p?x`, `q+L` or `p&{ L: … }`",
            false => help,
        };
        let found = match self.found.text {
            "" => "the end of the file".to_owned(),
            // It may be invisible, or look just like the sign that was meant.
            sign if !sign.is_ascii() && !self.found.is_word() && sign.chars().count() == 1 => {
                format!(
                    "`{sign}` (U+{:04X})",
                    sign.chars().next().map_or(0, u32::from)
                )
            }
            text => format!("`{}`", text.chars().take(30).collect::<String>()),
        };
        self.here(format!("expected {wanted}, found {found}"), "")
            .help(help)
    }
}
