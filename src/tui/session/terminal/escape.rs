//! What the bytes of one key or one click mean, as xterm, rxvt and the Linux console send them.
//!
//! For example, `ESC [ 1 ; 5 D` is Ctrl-Left, and `ESC [ < 0 ; 7 ; 3 M` is a click in column 7 of row 3.

use crate::tui::input::{Event, Key, KeyCode, Modifiers, Mouse, MouseKind};

pub const ESC: u8 = 0x1b;
/// No key or click takes more bytes than this.
const LONGEST: usize = 32;

pub enum Meaning {
    Event(Event),
    /// The bytes are complete, and stand for nothing that the debugger uses.
    Nothing,
    /// More bytes must follow.
    Unfinished,
    /// The bytes began like an escape sequence, and the last one cannot belong to it.
    Broken,
}

/// Decodes the bytes so far. The caller adds one byte at a time, and starts afresh after any answer but `Unfinished`.
pub fn meaning(bytes: &[u8]) -> Meaning {
    let event = match *bytes {
        [] | [ESC] | [ESC, b'[' | b'O'] | [ESC, b'[', b'['] => return Meaning::Unfinished,
        // A terminal without the newer form of a click sends three raw bytes, each 32 more than its number.
        [ESC, b'[', b'M', .., 1..0x20] => return Meaning::Broken,
        [ESC, b'[', b'M', button, column, row] => {
            let number = |byte: u8| u16::from(byte.saturating_sub(32));
            mouse(number(button), number(column), number(row))
        }
        [ESC, b'[', b'M', ..] => return Meaning::Unfinished,
        [ESC, .., ESC] | [ESC, b'[' | b'O', .., 0..0x20 | 0x7f..=0xff] => return Meaning::Broken,
        [ESC, b'[', b'[', last @ b'A'..=b'E'] => {
            Some(Event::Key(KeyCode::F(last - b'A' + 1).into()))
        }
        [ESC, b'[' | b'O', ref parameters @ .., last @ 0x40..0x7f] => sequence(parameters, last),
        [ESC, b'[' | b'O', ..] if bytes.len() < LONGEST => return Meaning::Unfinished,
        [ESC, b'[' | b'O', ..] => return Meaning::Broken,
        [ESC, ref rest @ ..] => return character(rest, Modifiers::ALT),
        _ => return character(bytes, Modifiers::NONE),
    };
    event.map_or(Meaning::Nothing, Meaning::Event)
}

fn character(bytes: &[u8], modifiers: Modifiers) -> Meaning {
    match str::from_utf8(bytes).map(str::parse) {
        Ok(Ok(c)) => Meaning::Event(typed(c, modifiers)),
        Err(error) if error.error_len().is_none() => Meaning::Unfinished,
        _ => Meaning::Broken,
    }
}

/// The key that sends this character.
pub fn typed(c: char, mut modifiers: Modifiers) -> Event {
    let code = match c {
        '\r' => KeyCode::Enter,
        '\t' if modifiers.contains(Modifiers::SHIFT) => KeyCode::BackTab,
        '\t' => KeyCode::Tab,
        '\x1b' => KeyCode::Esc,
        '\x7f' => KeyCode::Backspace,
        '\0'..='\x1f' => {
            const WITH_CTRL: &[u8; 32] = b" abcdefghijklmnopqrstuvwxyz[4567";
            modifiers |= Modifiers::CONTROL;
            KeyCode::Char(char::from(WITH_CTRL[c as usize]))
        }
        _ => KeyCode::Char(c),
    };
    if c.is_uppercase() {
        modifiers |= Modifiers::SHIFT;
    }
    Event::Key(Key::new(code, modifiers))
}

/// A whole escape sequence: the numbers after its opening, and the byte that ends it.
fn sequence(parameters: &[u8], last: u8) -> Option<Event> {
    if let Some(parameters) = parameters.strip_prefix(b"<") {
        return match (numbers(parameters)?.as_slice(), last) {
            (&[button, column, row, ..], b'M') => mouse(button, column, row),
            _ => None,
        };
    }
    let numbers = numbers(parameters)?;
    let first = *numbers.first()?;
    let mut modifiers = modifiers(numbers.get(1).copied().unwrap_or(1));
    let code = match last {
        b'A' => KeyCode::Up,
        b'B' => KeyCode::Down,
        b'C' => KeyCode::Right,
        b'D' => KeyCode::Left,
        b'F' => KeyCode::End,
        b'H' => KeyCode::Home,
        b'P'..=b'S' => KeyCode::F(last - b'P' + 1),
        b'Z' => {
            modifiers |= Modifiers::SHIFT;
            KeyCode::BackTab
        }
        b'u' => return Some(typed(char::from_u32(first.into())?, modifiers)),
        b'~' => numbered_key(first.try_into().ok()?)?,
        _ => return None,
    };
    Some(Event::Key(Key::new(code, modifiers)))
}

/// Semicolons separate the numbers, and one that is left out is 1.
fn numbers(parameters: &[u8]) -> Option<Vec<u16>> {
    let mut numbers = Vec::new();
    for digits in str::from_utf8(parameters).ok()?.split(';') {
        match digits {
            "" => numbers.push(1),
            _ => numbers.push(digits.parse().ok()?),
        }
    }
    Some(numbers)
}

/// Decodes the modifier keys. The terminal sends 1 plus a sum of 1 for Shift, 2 for Alt, 4 for Ctrl and 8 for Super.
fn modifiers(number: u16) -> Modifiers {
    let held = number.saturating_sub(1);
    let mut modifiers = Modifiers::NONE;
    modifiers.set(Modifiers::SHIFT, held & 1 != 0);
    modifiers.set(Modifiers::ALT, held & 2 != 0);
    modifiers.set(Modifiers::CONTROL, held & 4 != 0);
    modifiers.set(Modifiers::SUPER, held & 8 != 0);
    modifiers
}

fn numbered_key(number: u8) -> Option<KeyCode> {
    Some(match number {
        1 | 7 => KeyCode::Home,
        2 => KeyCode::Insert,
        3 => KeyCode::Delete,
        4 | 8 => KeyCode::End,
        5 => KeyCode::PageUp,
        6 => KeyCode::PageDown,
        11..=15 => KeyCode::F(number - 10),
        17..=21 => KeyCode::F(number - 11),
        23..=24 => KeyCode::F(number - 12),
        _ => return None,
    })
}

/// A terminal counts columns and rows from 1.
fn mouse(button: u16, column: u16, row: u16) -> Option<Event> {
    const SHIFT_ALT_CTRL: u16 = 4 | 8 | 16;
    let kind = match button & !SHIFT_ALT_CTRL {
        0 => MouseKind::Click,
        64 => MouseKind::ScrollUp,
        65 => MouseKind::ScrollDown,
        _ => return None,
    };
    Some(Event::Mouse(Mouse {
        kind,
        column: column.checked_sub(1)?,
        row: row.checked_sub(1)?,
    }))
}
