//! Recognises the slips in starting a process, and in listing the processes of a network.

use super::grammar::Rule;
use super::surroundings::Surroundings;
use crate::syntax::Diagnostic;

impl Surroundings<'_> {
    /// Recognises `p spawn w`, `p start w { … }` and `start w`, where a choreography has `p start w`.
    pub fn wrong_start(&self) -> Option<Diagnostic> {
        if self.is_network {
            return None;
        }
        let [found, next, ..] = self.ahead();
        match self.texts()[..] {
            [parent] if matches!(found, "spawn" | "starts") && is_name(next) => {
                let other_word = self.here(format!("the language has no `{found}`"), "");
                Some(other_word.help(format!("write `{parent} start {next}`")))
            }
            [parent, "start", child] if found == "{" => {
                let block = self.here("a start in a choreography has no block", "");
                Some(block.help(format!(
                    "write `{parent} start {child};`, and then the instructions that {child} takes part in"
                )))
            }
            ["start", child] if self.wants(Rule::want_open_brace) => {
                let orphan = Diagnostic::error("this start does not say which process makes it");
                Some(
                    orphan
                        .at(self.place(self.instruction[0]), "")
                        .help(format!("write `p start {child}` for p to start it")),
                )
            }
            _ => None,
        }
    }

    /// Recognises `p |> q?x; q |> p!1`, where the grammar takes the second `q` for a call.
    pub fn missing_bar(&self) -> Option<Diagnostic> {
        let ([process], "|>" | "▷") = (&self.instruction[..], self.found.text) else {
            return None;
        };
        let earlier = self.earlier();
        let [.., semicolon, _] = earlier[..] else {
            return None;
        };
        let is_between = self.is_network && self.open_brackets.is_empty() && semicolon.text == ";";
        is_between.then(|| {
            Diagnostic::error("a `|` is missing")
                .at(self.place(*process), "write `|` before this process")
                .help("processes are separated by `|`")
        })
    }

    /// Recognises a `|>` with nothing after it.
    pub fn missing_behaviour(&self) -> Option<Diagnostic> {
        let is_empty =
            matches!(self.previous?.text, "|>" | "▷") && matches!(self.found.text, "" | "|");
        is_empty.then(|| {
            Diagnostic::error("this process has no behaviour")
                .at(self.gap(), "")
                .help("write `0` for a process that does nothing")
        })
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
}
