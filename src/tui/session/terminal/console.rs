//! Translates the events that crossterm reads from the Windows console into the debugger's own.

use crossterm::event as theirs;

use super::input::Input;
use crate::tui::input::{Event, Key, KeyCode, Modifiers, Mouse, MouseKind};

/// Returns `None` for an event that the debugger has no use for. The console also reports each key that comes up and
/// each movement of the mouse, and every event that we pass on costs a frame.
pub fn translate(event: theirs::Event) -> Option<Input> {
    let event = match event {
        theirs::Event::Key(pressed) if !pressed.is_release() => Event::Key(key(pressed)?),
        theirs::Event::Mouse(used) => Event::Mouse(mouse(used)?),
        theirs::Event::Paste(text) => Event::Paste(text),
        theirs::Event::Resize(..) => return Some(Input::Resized),
        _ => return None,
    };
    Some(Input::Event(event))
}

fn key(event: theirs::KeyEvent) -> Option<Key> {
    let code = match event.code {
        theirs::KeyCode::Char(c) => KeyCode::Char(c),
        theirs::KeyCode::F(number) => KeyCode::F(number),
        theirs::KeyCode::Enter => KeyCode::Enter,
        theirs::KeyCode::Esc => KeyCode::Esc,
        theirs::KeyCode::Tab => KeyCode::Tab,
        theirs::KeyCode::BackTab => KeyCode::BackTab,
        theirs::KeyCode::Backspace => KeyCode::Backspace,
        theirs::KeyCode::Delete => KeyCode::Delete,
        theirs::KeyCode::Insert => KeyCode::Insert,
        theirs::KeyCode::Up => KeyCode::Up,
        theirs::KeyCode::Down => KeyCode::Down,
        theirs::KeyCode::Left => KeyCode::Left,
        theirs::KeyCode::Right => KeyCode::Right,
        theirs::KeyCode::Home => KeyCode::Home,
        theirs::KeyCode::End => KeyCode::End,
        theirs::KeyCode::PageUp => KeyCode::PageUp,
        theirs::KeyCode::PageDown => KeyCode::PageDown,
        _ => return None,
    };
    let is_held = |modifier| event.modifiers.contains(modifier);
    let mut modifiers = Modifiers::NONE;
    modifiers.set(Modifiers::SHIFT, is_held(theirs::KeyModifiers::SHIFT));
    modifiers.set(Modifiers::ALT, is_held(theirs::KeyModifiers::ALT));
    modifiers.set(Modifiers::CONTROL, is_held(theirs::KeyModifiers::CONTROL));
    Some(Key::new(code, modifiers))
}

fn mouse(event: theirs::MouseEvent) -> Option<Mouse> {
    let kind = match event.kind {
        theirs::MouseEventKind::Down(theirs::MouseButton::Left) => MouseKind::Click,
        theirs::MouseEventKind::ScrollUp => MouseKind::ScrollUp,
        theirs::MouseEventKind::ScrollDown => MouseKind::ScrollDown,
        _ => return None,
    };
    Some(Mouse {
        kind,
        column: event.column,
        row: event.row,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_counts_when_it_goes_down_and_not_when_it_comes_up() {
        let mut event =
            theirs::KeyEvent::new(theirs::KeyCode::Char('s'), theirs::KeyModifiers::CONTROL);
        let save = Key::new(KeyCode::Char('s'), Modifiers::CONTROL);
        assert_eq!(
            translate(theirs::Event::Key(event)),
            Some(Input::Event(Event::Key(save)))
        );

        event.kind = theirs::KeyEventKind::Release;
        assert_eq!(translate(theirs::Event::Key(event)), None);
    }

    #[test]
    fn a_resize_wakes_the_event_loop() {
        assert_eq!(
            translate(theirs::Event::Resize(80, 24)),
            Some(Input::Resized)
        );
    }
}
