//! Tells a paste from typing, on a console that delivers both as keys.

use std::time::Duration;

use super::input::Input;
use crate::tui::input::{Event, KeyCode, Modifiers};

/// The keys of a paste follow each other within this time. A key that is held down repeats more slowly.
pub const GAP: Duration = Duration::from_millis(20);

/// Joins `first` and the characters right behind it into a paste. Returns that paste, or `first` if it came alone, and
/// the other inputs that were read meanwhile. `next` gives an input only if it comes within the gap.
pub fn gather(first: Input, mut next: impl FnMut() -> Option<Input>) -> (Input, Vec<Input>) {
    let Some(start) = character(&first) else {
        return (first, Vec::new());
    };
    let mut text = String::from(start);
    let mut others = Vec::new();
    while let Some(input) = next() {
        if let Some(c) = character(&input) {
            text.push(c);
            continue;
        }
        let is_key = matches!(input, Input::Event(Event::Key(_)));
        others.push(input);
        // A save or a resize in the middle of a paste does not end it.
        if is_key {
            break;
        }
    }
    if text.chars().count() == 1 {
        return (first, others);
    }
    (Input::Event(Event::Paste(text)), others)
}

fn character(input: &Input) -> Option<char> {
    let Input::Event(Event::Key(key)) = input else {
        return None;
    };

    // AltGr, which many layouts need for `@` or `{`, comes as Ctrl and Alt together.
    let is_chord =
        key.modifiers.contains(Modifiers::CONTROL) != key.modifiers.contains(Modifiers::ALT);
    match key.code {
        KeyCode::Char(c) if !is_chord => Some(c),
        KeyCode::Enter => Some('\n'),
        KeyCode::Tab => Some('\t'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::input::Key;

    fn press(code: KeyCode, modifiers: Modifiers) -> Input {
        Input::Event(Event::Key(Key::new(code, modifiers)))
    }

    fn keys(text: &str) -> Vec<Input> {
        let mut inputs = Vec::new();
        for c in text.chars() {
            let code = if c == '\r' {
                KeyCode::Enter
            } else {
                KeyCode::Char(c)
            };
            inputs.push(press(code, Modifiers::NONE));
        }
        inputs
    }

    fn gathered(inputs: Vec<Input>) -> Vec<Input> {
        let mut inputs = inputs.into_iter();
        let (first, mut all) = gather(inputs.next().unwrap(), || inputs.next());
        all.insert(0, first);
        all
    }

    fn paste(text: &str) -> Input {
        Input::Event(Event::Paste(text.to_owned()))
    }

    #[test]
    fn no_line_of_a_paste_is_taken_for_commands() {
        assert_eq!(
            gathered(keys("p sends\rq waits\r")),
            [paste("p sends\nq waits\n")]
        );
        assert_eq!(gathered(keys("\rq")), [paste("\nq")]);
    }

    #[test]
    fn a_key_by_itself_stays_a_key() {
        assert_eq!(
            gathered(keys("\r")),
            [press(KeyCode::Enter, Modifiers::NONE)]
        );
    }

    #[test]
    fn a_chord_ends_a_paste_and_alt_gr_or_a_save_does_not() {
        let save = || press(KeyCode::Char('s'), Modifiers::CONTROL);
        let at = press(KeyCode::Char('@'), Modifiers::CONTROL | Modifiers::ALT);
        let mut inputs = keys("a");
        inputs.extend([Input::Saved, at, save()]);
        inputs.extend(keys("b"));
        assert_eq!(gathered(inputs), [paste("a@"), Input::Saved, save()]);
    }
}
