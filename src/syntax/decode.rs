//! Decodes the bytes of a file as UTF-8, UTF-16 or Windows-1252, and refuses what is not text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Source, Sources};
use crate::base::{Span, limit};

impl Source {
    /// An error comes with as much of the text as could be read, so that it can be shown at its place.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Source, Box<(Diagnostic, Sources)>> {
        let refuse = |diagnostic: Diagnostic| Err(Box::new((diagnostic, Sources::default())));
        if bytes.len() > limit::FILE_BYTES {
            let title = format!(
                "{name} is larger than the limit of {} MiB",
                limit::FILE_BYTES >> 20
            );
            return refuse(Diagnostic::limit(title).help("put repeated parts in procedures"));
        }
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return refuse(
                Diagnostic::error(format!("{name} is in UTF-32")).help("save it as UTF-8"),
            );
        }
        let (encoding, mark) = encoding_of(bytes);
        let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        // DOS editors end a file with Ctrl-Z.
        let source = Source {
            legacy: encoding == WINDOWS_1252,
            ..Source::new(name, text.trim_end_matches('\u{1a}'))
        };
        if is_binary(&source.text) {
            let title = format!("{name} is a binary file, not text");
            return refuse(
                Diagnostic::error(title).help("save the program as plain text, in UTF-8"),
            );
        }
        match source.text.find('\u{fffd}').filter(|_| damaged) {
            None => Ok(source),
            Some(at) => {
                let diagnostic = Diagnostic::error(format!(
                    "a stray byte in a file that is otherwise {}",
                    encoding.name()
                ))
                .at(
                    Span::new(at, at + '\u{fffd}'.len_utf8()),
                    "this is no character",
                )
                .note("UTF-8, UTF-16 and Windows-1252 are read, and no other encoding")
                .help("type the character again, and save the file as UTF-8");
                Err(Box::new((diagnostic, Sources::new([source]))))
            }
        }
    }
}

/// The encoding of a file, and the length of its byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0))
}

/// Guesses the encoding of a file that has no byte-order mark. In UTF-16, every other byte of ASCII text is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    if !bytes.contains(&0) && str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let zeros = |parity| {
        bytes
            .iter()
            .skip(parity)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let even = zeros(0);
    let odd = zeros(1);
    let mut sequences = 0;
    let mut strays = 0;
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += usize::from(!chunk.invalid().is_empty());
    }
    match () {
        () if odd > bytes.len() / 4 && even <= odd / 8 => UTF_16LE,
        () if even > bytes.len() / 4 && odd <= even / 8 => UTF_16BE,
        // Windows-1252 text almost never holds a valid UTF-8 sequence by chance.
        () if strays > 0 && sequences * 4 < strays => WINDOWS_1252,
        () => UTF_8,
    }
}

fn is_binary(text: &str) -> bool {
    // Counting bytes is much faster than decoding characters, and settles most files. The control characters U+0080 to
    // U+009F start with the byte 0xc2.
    let may_be_control = |byte: &u8| matches!(byte, ..b'\t' | 0x0e..b' ' | 0x7f | 0xc2);
    if text.bytes().filter(may_be_control).count() <= 2 {
        return false;
    }
    let controls = text
        .chars()
        .filter(|&c| c.is_control() && !c.is_whitespace() && c != '\u{1b}')
        .count();
    controls > 2 && controls > text.len() / 50
}
