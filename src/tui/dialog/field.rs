//! A text field of one line, for the dialogs in which the user types.

use ratatui::text::Span;
use tui_input::{Input, InputRequest};

use crate::base::is_invisible;
use crate::tui::input::{Key, KeyCode, Modifiers};
use crate::view::{BOLD, Lines, REVERSED, Sheet, Theme, wrap};

#[derive(Default)]
pub struct Field(Input);

impl Field {
    pub fn with(text: &str) -> Field {
        Field(text.into())
    }

    /// The text, without leading and trailing spaces.
    pub fn text(&self) -> &str {
        self.0.value().trim()
    }

    pub fn key(&mut self, event: Key) {
        if let Some(request) = edit_for(event) {
            self.0.handle(request);
        }
    }

    pub fn paste(&mut self, text: &str) {
        for c in text.chars() {
            let c = if c.is_whitespace() { ' ' } else { c };
            if !is_invisible(c) {
                self.0.handle(InputRequest::InsertChar(c));
            }
        }
    }

    pub fn lines(&self, theme: Theme, columns: usize) -> Lines {
        let mut after = self.0.value().chars();
        let before: String = after.by_ref().take(self.0.cursor()).collect();
        let mut text = theme.spans(before);
        text.extend(theme.styled(after.next().unwrap_or('_').to_string(), REVERSED));
        text.extend(theme.spans(after.as_str().to_owned()));
        wrap(vec![Span::styled(" > ", BOLD)], text, 3, columns)
    }

    pub fn sheet<'a>(&self, title: &str, theme: Theme, columns: usize) -> Sheet<'a> {
        let lines = self.lines(theme, columns);
        let cursor = lines
            .iter()
            .position(|line| line.spans.iter().any(|span| span.style == REVERSED));
        Sheet::of_lines(title, lines).anchored(cursor, None)
    }
}

/// What a key does to the line. The Ctrl keys are those of readline.
fn edit_for(key: Key) -> Option<InputRequest> {
    use InputRequest::*;
    use KeyCode::*;
    const NONE: Modifiers = Modifiers::NONE;
    const CTRL: Modifiers = Modifiers::CONTROL;
    /// Windows reports AltGr, which many layouts need for `@` or `{`, as Ctrl and Alt together.
    const ALT_GR: Modifiers = Modifiers::CONTROL.union(Modifiers::ALT);

    Some(match (key.code, key.modifiers) {
        (Char(c), NONE | Modifiers::SHIFT | ALT_GR) => InsertChar(c),
        (Left, NONE) | (Char('b'), CTRL) => GoToPrevChar,
        (Right, NONE) | (Char('f'), CTRL) => GoToNextChar,
        (Left, CTRL) => GoToPrevWord,
        (Right, CTRL) => GoToNextWord,
        (Home, NONE) | (Char('a'), CTRL) => GoToStart,
        (End, NONE) | (Char('e'), CTRL) => GoToEnd,
        (Backspace, NONE) | (Char('h'), CTRL) => DeletePrevChar,
        (Delete, NONE) => DeleteNextChar,
        (Backspace, Modifiers::ALT) | (Char('w'), CTRL) => DeletePrevWord,
        (Delete, CTRL) => DeleteNextWord,
        (Char('k'), CTRL) => DeleteTillEnd,
        (Char('u'), CTRL) => DeleteLine,
        (Char('y'), CTRL) => Yank,
        _ => return None,
    })
}
