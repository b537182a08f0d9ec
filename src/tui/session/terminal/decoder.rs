//! Cuts the bytes that a terminal sends into keys, clicks and pastes.
//!
//! The same bytes may be a key or the start of something longer: `ESC [` is Alt-[, and also begins an arrow key. Only
//! a silence tells them apart. crossterm's decoder waits for ever, so a paste that lost its end would swallow every key.

use std::mem;
use std::time::Duration;

use super::escape::{self, ESC, Meaning};
use crate::tui::input::{Event, Modifiers};

const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
const CTRL_C: u8 = 3;

/// Nobody types two keys within this time.
const BETWEEN_KEYS: Duration = Duration::from_millis(50);
/// A slow connection may pause for this long in the middle of a paste or an escape sequence.
const STALL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Decoder {
    /// The bytes of a key, a click or a paste that is not complete yet.
    pending: Vec<u8>,
    events: Vec<Event>,
}

impl Decoder {
    pub fn push(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.pending.push(byte);
            if let Some(pasted) = self.pending.strip_prefix(PASTE_START) {
                if let Some(text) = pasted.strip_suffix(PASTE_END) {
                    self.events.push(paste(text));
                    self.pending.clear();
                }
                continue;
            }
            match escape::meaning(&self.pending) {
                Meaning::Event(event) => {
                    self.events.push(event);
                    self.pending.clear();
                }
                Meaning::Nothing => self.pending.clear(),
                Meaning::Unfinished => {}
                Meaning::Broken => self.split_first_key(),
            }
        }
    }

    /// How long a silence must last before the caller calls `give_up`. `None` if no bytes are pending.
    pub fn patience(&self) -> Option<Duration> {
        match *self.pending {
            [] => None,
            [ESC] => Some(Duration::ZERO),
            [ESC, _] | [.., CTRL_C] => Some(BETWEEN_KEYS),
            _ => Some(STALL),
        }
    }

    /// Stops waiting for more bytes, and makes events of those that have come.
    pub fn give_up(&mut self) {
        if let Some(pasted) = self.pending.strip_prefix(PASTE_START) {
            self.events.push(paste(pasted));
            // A Ctrl-C that nothing follows was pressed by the user, to get out.
            if pasted.ends_with(&[CTRL_C]) {
                let ctrl_c = escape::typed(CTRL_C.into(), Modifiers::NONE);
                self.events.push(ctrl_c);
            }
            self.pending.clear();
        }
        while !self.pending.is_empty() {
            self.split_first_key();
        }
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        mem::take(&mut self.events)
    }

    /// The pending bytes were typed, and are no escape sequence. Reads one key from them, and decodes the rest again.
    fn split_first_key(&mut self) {
        let pending = mem::take(&mut self.pending);
        let rest = match pending.as_slice() {
            [ESC, opening @ (b'[' | b'O'), rest @ ..] => {
                let key = escape::typed(char::from(*opening), Modifiers::ALT);
                self.events.push(key);
                rest
            }
            [ESC, rest @ ..] => {
                let key = escape::typed(ESC.into(), Modifiers::NONE);
                self.events.push(key);
                rest
            }
            // This byte is not UTF-8.
            [_, rest @ ..] => rest,
            [] => return,
        };
        self.push(rest);
    }
}

fn paste(text: &[u8]) -> Event {
    Event::Paste(String::from_utf8_lossy(text).into_owned())
}

#[cfg(test)]
mod tests {
    use crate::tui::input::KeyCode::{self, *};
    use crate::tui::input::{Key, Mouse, MouseKind};

    use super::*;

    const NONE: Modifiers = Modifiers::NONE;
    const SHIFT: Modifiers = Modifiers::SHIFT;
    const ALT: Modifiers = Modifiers::ALT;
    const CTRL: Modifiers = Modifiers::CONTROL;

    /// A silence follows each burst of bytes.
    fn decoded(bursts: &[&[u8]]) -> Vec<Event> {
        let mut decoder = Decoder::default();
        for burst in bursts {
            decoder.push(burst);
            decoder.give_up();
        }
        decoder.take_events()
    }

    fn key(code: KeyCode, modifiers: Modifiers) -> Event {
        Event::Key(Key::new(code, modifiers))
    }

    #[test]
    fn keys_are_read_in_each_terminals_spelling() {
        let spellings = [
            ("q", Char('q'), NONE),
            ("Q", Char('Q'), SHIFT),
            ("→", Char('→'), NONE),
            ("\r", Enter, NONE),
            ("\t", Tab, NONE),
            ("\x7f", Backspace, NONE),
            ("\x01", Char('a'), CTRL),
            ("\x1a", Char('z'), CTRL),
            ("\x1bb", Char('b'), ALT),
            ("\x1bé", Char('é'), ALT),
            ("\x1b\x7f", Backspace, ALT),
            ("\x1b[A", Up, NONE),
            ("\x1bOB", Down, NONE),
            ("\x1b[C", Right, NONE),
            ("\x1b[1;5D", Left, CTRL),
            ("\x1b[1;4H", Home, SHIFT | ALT),
            ("\x1b[1~", Home, NONE),
            ("\x1bOF", End, NONE),
            ("\x1b[8~", End, NONE),
            ("\x1b[3;5~", Delete, CTRL),
            ("\x1b[5~", PageUp, NONE),
            ("\x1b[6~", PageDown, NONE),
            ("\x1b[Z", BackTab, SHIFT),
            ("\x1bOP", F(1), NONE),
            ("\x1b[11~", F(1), NONE),
            ("\x1b[[A", F(1), NONE),
            ("\x1b[17~", F(6), NONE),
            ("\x1b[24~", F(12), NONE),
            ("\x1b[99;5u", Char('c'), CTRL),
        ];
        for (bytes, code, modifiers) in spellings {
            let mut decoder = Decoder::default();
            decoder.push(bytes.as_bytes());
            assert_eq!(decoder.take_events(), [key(code, modifiers)], "{bytes:?}");
            assert_eq!(decoder.patience(), None);
        }
    }

    #[test]
    fn clicks_and_the_wheel_are_read_in_both_forms() {
        let click = MouseKind::Click;
        for (bytes, kind) in [
            ("\x1b[<0;7;3M", click),
            ("\x1b[<16;7;3M", click),
            ("\x1b[M '#", click),
            ("\x1b[<64;7;3M", MouseKind::ScrollUp),
            ("\x1b[Ma'#", MouseKind::ScrollDown),
        ] {
            let expected = Event::Mouse(Mouse {
                kind,
                column: 6,
                row: 2,
            });
            assert_eq!(decoded(&[bytes.as_bytes()]), [expected], "{bytes:?}");
        }
    }

    #[test]
    fn what_the_debugger_does_not_use_costs_no_key() {
        let unused: [&[u8]; 9] = [
            b"\x1b[<0;7;3m",
            b"\x1b[<35;7;3M",
            b"\x1b[<0;0;0M",
            b"\x1b[?1;2c",
            b"\x1b[99999999~",
            b"\x1b[I",
            PASTE_END,
            b"\xff",
            b"\xe2\x86",
        ];
        for bytes in unused {
            let events = decoded(&[&[bytes, b"q"].concat()]);
            assert_eq!(events, [key(Char('q'), NONE)], "{bytes:?}");
        }
    }

    #[test]
    fn a_key_that_begins_like_an_escape_sequence_leaves_the_next_alone() {
        let q = || key(Char('q'), NONE);
        assert_eq!(decoded(&[b"\x1b", b"q"]), [key(Esc, NONE), q()]);
        assert_eq!(decoded(&[b"\x1b[", b"q"]), [key(Char('['), ALT), q()]);
        assert_eq!(
            decoded(&[b"\x1bO", b"q"]),
            [key(Char('O'), ALT | SHIFT), q()]
        );
        assert_eq!(decoded(&[b"\x1b\x1b[A"]), [key(Esc, NONE), key(Up, NONE)]);
        assert_eq!(
            decoded(&[b"\x1b[\x03"]),
            [key(Char('['), ALT), key(Char('c'), CTRL)]
        );
    }

    #[test]
    fn nothing_inside_a_paste_is_a_key() {
        let events = decoded(&[b"\x1b[200~q\x03\r\x1b[A\x1b[201~u"]);
        assert_eq!(events, [paste(b"q\x03\r\x1b[A"), key(Char('u'), NONE)]);
    }

    #[test]
    fn a_paste_without_an_end_keeps_its_text() {
        let events = decoded(&[b"\x1b[200~half", b"q"]);
        assert_eq!(events, [paste(b"half"), key(Char('q'), NONE)]);
    }

    #[test]
    fn ctrl_c_gets_through_after_any_bytes() {
        let pieces: Vec<&[u8]> = b"\x1b \x1b[ \x1b[200~ \x1b[201~ [ O M < ; 1 ~ ? \xe2 \x03"
            .split(|&byte| byte == b' ')
            .collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut inside_a_paste = 0;
        for _ in 0..5_000 {
            let mut bytes = Vec::new();
            for _ in 0..random.usize(..8) {
                bytes.extend(pieces[random.usize(..pieces.len())]);
            }
            bytes.push(CTRL_C);
            let is_ctrl_c = matches!(
                decoded(&[&bytes]).pop(),
                Some(Event::Key(key)) if key.code == Char('c') && key.modifiers.contains(CTRL)
            );
            assert!(is_ctrl_c, "{bytes:?}");
            inside_a_paste += usize::from(bytes.starts_with(PASTE_START));
        }
        assert!(
            inside_a_paste > 100,
            "only {inside_a_paste} cases began a paste"
        );
    }
}
