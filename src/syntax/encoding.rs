//! The encodings that editors save text in.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

impl Encoding {
    /// The encoding that a byte-order mark names, and the length of the mark.
    pub fn of_mark(bytes: &[u8]) -> Option<(Encoding, usize)> {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => Some((Encoding::Utf8, 3)),
            [0xff, 0xfe, ..] => Some((Encoding::Utf16Le, 2)),
            [0xfe, 0xff, ..] => Some((Encoding::Utf16Be, 2)),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf16Le => "UTF-16LE",
            Encoding::Utf16Be => "UTF-16BE",
            Encoding::Windows1252 => "windows-1252",
        }
    }

    /// The text, and whether U+FFFD stands in it for bytes that are no character.
    pub fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        match self {
            Encoding::Utf8 => {
                let text = String::from_utf8_lossy(bytes);
                let is_damaged = matches!(text, Cow::Owned(_));
                (text, is_damaged)
            }
            Encoding::Utf16Le => utf16(bytes, u16::from_le_bytes),
            Encoding::Utf16Be => utf16(bytes, u16::from_be_bytes),
            Encoding::Windows1252 => (bytes.iter().copied().map(windows_1252).collect(), false),
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (Cow<'_, str>, bool) {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let mut is_damaged = !odd.is_empty();
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        is_damaged |= decoded.is_err();
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    if !odd.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    (text.into(), is_damaged)
}

/// It is Latin-1, except for these 32 bytes.
fn windows_1252(byte: u8) -> char {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let place = byte.checked_sub(128).map(usize::from);
    let own = place.and_then(|place| FROM_128.chars().nth(place));
    own.unwrap_or(char::from(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_decodes_as_a_web_browser_does() {
        let mut random = fastrand::Rng::with_seed(1);
        for (own, theirs) in [
            (Encoding::Utf8, encoding_rs::UTF_8),
            (Encoding::Utf16Le, encoding_rs::UTF_16LE),
            (Encoding::Utf16Be, encoding_rs::UTF_16BE),
            (Encoding::Windows1252, encoding_rs::WINDOWS_1252),
        ] {
            for _ in 0..5_000 {
                let bytes: Vec<_> = (0..2 * random.usize(..4)).map(|_| random.u8(..)).collect();
                assert_eq!(own.decode(&bytes), theirs.decode_without_bom_handling(&bytes));
            }
            assert_eq!(own.name(), theirs.name());
        }
        assert_eq!(Encoding::Utf16Le.decode(b"a\0b"), ("a\u{fffd}".into(), true));
    }
}
