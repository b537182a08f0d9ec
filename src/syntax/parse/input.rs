//! Recognises mistakes in the declaration of an input, such as `init p.x in 0..9` or `init p.x in [1, 2]`.

use super::grammar::Rule;
use super::surroundings::Surroundings;
use crate::syntax::Diagnostic;

impl Surroundings<'_> {
    pub fn wrong_input(&self) -> Option<Diagnostic> {
        const FORMS: &str = "write an input as `init p.x in 0..9;`, which has both ends, or as `init p.x in [1, 2, 3];`";
        let texts = self.texts();
        let is_range = matches!(self.ahead(), [".", ".", ..] | ["…", ..]);
        let title = if !self.is_init {
            let lists_values = matches!(self.ahead(), ["in", "[", ..] | ["in", _, ".", "."]);
            if !matches!(texts[..], [_, ".", _]) || !lists_values {
                return None;
            }
            "an input is declared with `init`, at the top of the file"
        } else if is_range && !self.open_brackets.is_empty() {
            "a range has no brackets"
        } else if is_range && !texts.contains(&"in") {
            "a range follows `in`, not `=`"
        } else if texts.contains(&"in") && !self.has_other_slip() {
            return Some(self.unexpected().help(FORMS));
        } else {
            return None;
        };
        Some(self.here(title, "").help(FORMS))
    }

    /// Whether the error is one that gets a better message elsewhere: in a list, in a fraction, in the next cell or
    /// after the line.
    fn has_other_slip(&self) -> bool {
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let is_fraction = self.found.text == "."
            && is_number(self.ahead()[1])
            && self.previous.is_some_and(|token| is_number(token.text));
        let lacks_semicolon = self.wants(Rule::want_semicolon)
            && (self.is_on_a_new_line() || self.finds_instruction());
        !self.open_brackets.is_empty()
            || is_fraction
            || self.wants(Rule::want_equals)
            || lacks_semicolon
    }
}
