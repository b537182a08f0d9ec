//! Recognises a construct that the language lacks, or has under another spelling.

use super::grammar::Rule;
use super::surroundings::Surroundings;
use super::token::{Token, tokens};
use crate::syntax::{Diagnostic, foreign};

impl Surroundings<'_> {
    /// Recognises a keyword of another language, at the start of this instruction, at the error or just before it.
    pub fn other_language(&self) -> Option<Diagnostic> {
        let texts = self.texts();
        let could_end = self.wants(Rule::want_semicolon) || self.wants(Rule::EOI);
        let mut words = Vec::new();
        if let Some(&first) = self.instruction.first() {
            words.push((first, texts.get(1).copied().unwrap_or(self.found.text)));
        }
        if could_end {
            words.push((self.found, self.ahead()[1]));
        }
        // After a conditional, such a word is first read as a call.
        if let [.., before, word] = self.instruction[..]
            && could_end
            && (before.is_word() || matches!(before.text, ")" | "]"))
        {
            words.push((word, self.found.text));
        }
        for (word, next) in words {
            let is_name = matches!(
                next,
                "." | "[" | "->" | "→" | ":=" | "=" | "?" | "!" | "+" | "&" | "|>" | "▷" | "start"
            );
            if !is_name
                && let Some(lacking) = foreign::word(word.text, self.place(word))
                && !self.is_defined(word.text)
            {
                return Some(lacking);
            }
        }
        self.invariant()
    }

    /// `invariant !(…);` reads as a send, so the grammar gives up only at the network after it.
    fn invariant(&self) -> Option<Diagnostic> {
        let earlier = self.earlier();
        let is_claim = |pair: &&[Token]| {
            matches!(pair[0].text, "invariant" | "always")
                && pair[1].text == "!"
                && pair[0].end() < pair[1].start
        };
        let word = earlier
            .windows(2)
            .find(is_claim)
            .filter(|_| !self.is_network)?[0];
        foreign::word(word.text, self.place(word))
    }

    fn is_defined(&self, name: &str) -> bool {
        let text = &self.file.source.text;
        let mut pairs = tokens(text).zip(tokens(text).skip(1));
        pairs.any(|(keyword, word)| matches!(keyword.text, "def" | "fun") && word.text == name)
    }

    /// Recognises a race between senders, written as `a?x + b?x`, `a?x or b?x` or `{a, b}?x`.
    pub fn race(&self) -> Option<Diagnostic> {
        let texts = self.texts();
        let sign = self.found.text;
        let follows_message = self.previous?.text == "}"
            || texts.iter().any(|text| matches!(*text, "?" | "->" | "→"));
        let starts_message = |token: &Token| {
            token.start > self.found.start && matches!(token.text, "{" | "?" | "&" | "->" | "→")
        };
        if matches!(sign, "+" | "or" | "⊕")
            && self.whole().iter().any(starts_message)
            && follows_message
            && self.wants(Rule::want_semicolon)
            && !self.wants(Rule::equality)
        {
            let choice = self.here(format!("the language has no choice with `{sign}`"), "");
            return Some(choice.note(foreign::RACE).help(
                "to choose, let one process decide with `if`, and tell the others with selections",
            ));
        }
        let mut after_names = self
            .rest()
            .skip_while(|token| token.is_word() || token.text == ",");
        let acts =
            after_names.next()?.text == "}" && matches!(after_names.next()?.text, "?" | "&" | ".");
        (sign == "," && texts.len() == 1 && acts).then(|| {
            self.here("a message has one sender", "")
                .help(foreign::RACE)
        })
    }

    /// Recognises `a.b<->c` and `b<->c`, which is how the newer extraction tool writes an introduction.
    pub fn introduction(&self) -> Option<Diagnostic> {
        let whole = self.whole();
        let texts: Vec<_> = whole.iter().map(|token| token.text).collect();
        let help = match texts[..] {
            [p, ".", q, "<-", ">", r] | [p, ".", q, "↔", r] => {
                format!("write `{p}: {q} <-> {r}`")
            }
            [q, "<-", ">", r] | [q, "↔", r] => format!(
                "a choreography has `p: {q} <-> {r}`; in a network, p does `{q}!@{r}; {r}!@{q}`, and {q} does `p?@{r}`"
            ),
            _ => return None,
        };
        let is_ours = self
            .earlier()
            .into_iter()
            .rfind(|token| token.start < whole[0].start)
            .is_some_and(|token| token.text == ":");
        (!is_ours || self.is_network).then(|| {
            self.here("an introduction is written differently", "")
                .help(help)
        })
    }

    /// Recognises an offer that is written as a receive, such as `b?{ yes: …, no: … }`.
    pub fn offer_as_receive(&self) -> Option<Diagnostic> {
        let ([sender, "?"], ["{", _, ":" | "," | "}", _]) = (&self.texts()[..], self.ahead())
        else {
            return None;
        };
        let offer = Diagnostic::error("labels are offered with `&`")
            .at(self.place(self.previous?), "`?` receives a value");
        Some(offer.help(format!("write `{sender}&{{ … }}`")))
    }
}
