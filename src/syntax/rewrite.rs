//! Makes edits in the bytes of a file, and keeps its encoding and its line ends.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::decode::encoding_of;
use super::source::LINE_ENDS;
use super::{Diagnostic, SourceFile};
use crate::base::Span;

/// Picks the diagnostics whose edits do not overlap those of an earlier one. Returns them, and all their edits in the
/// order of the text.
pub fn compatible(diagnostics: &[Diagnostic]) -> (Vec<&Diagnostic>, Vec<&(Span, String)>) {
    let mut taken = Vec::new();
    let mut replaced = std::collections::BTreeSet::<Span>::new();
    for diagnostic in diagnostics
        .iter()
        .filter(|diagnostic| !diagnostic.edits.is_empty())
    {
        let overlaps = |place: &Span| {
            let mut earlier = replaced.range(..place.after());
            earlier
                .next_back()
                .is_some_and(|other| other.end > place.start)
        };
        if !diagnostic.edits.iter().any(|(place, _)| overlaps(place)) {
            replaced.extend(diagnostic.edits.iter().map(|(place, _)| *place));
            taken.push(diagnostic);
        }
    }
    // Where two conditionals end together, the inner one is closed first.
    let mut inner_first = taken.clone();
    inner_first.sort_by_key(|diagnostic| {
        std::cmp::Reverse(diagnostic.labels.first().map(|label| label.0))
    });
    let mut edits: Vec<_> = inner_first
        .into_iter()
        .flat_map(|diagnostic| &diagnostic.edits)
        .collect();
    edits.sort_by_key(|(place, _)| *place);
    (taken, edits)
}

/// Makes the edits in `bytes`, from which `file` was decoded. Returns `None` if the encoding cannot hold a replacement.
pub fn rewrite(bytes: &[u8], file: &SourceFile, edits: &[&(Span, String)]) -> Option<Vec<u8>> {
    let (encoding, mark) = encoding_of(bytes);
    let original = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let mut rest = &*original;
    let line_end = match original.find(['\r', '\n']) {
        Some(at) if original[at..].starts_with("\r\n") => "\r\n",
        Some(at) => &original[at..=at],
        None => "\n",
    };
    let mut text = String::new();
    let mut done = 0;
    for (place, replacement) in edits {
        let range = file.range(*place);
        text += take(&mut rest, file.source.text.get(done..range.start)?);
        take(&mut rest, file.text(*place));
        text += &replacement.replace('\n', line_end);
        done = range.end;
    }
    text += rest;
    Some([&bytes[..mark], &encode(&text, encoding)?].concat())
}

/// Splits off the start of `original` that was read as `read`. The two differ only in their line ends.
fn take<'a>(original: &mut &'a str, read: &str) -> &'a str {
    let mut length = 0;
    for line in read.split_inclusive('\n') {
        length += line.trim_end_matches('\n').len();
        if line.ends_with('\n') {
            let end = LINE_ENDS
                .into_iter()
                .find(|end| original[length..].starts_with(end));
            length += end.map_or(1, str::len);
        }
    }
    let (taken, rest) = original.split_at(length);
    *original = rest;
    taken
}

fn encode(text: &str, encoding: &'static Encoding) -> Option<Vec<u8>> {
    // `encoding_rs` reads UTF-16, but does not write it.
    if encoding == UTF_16LE {
        Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
    } else if encoding == UTF_16BE {
        Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
    } else {
        let (bytes, _, is_lossy) = encoding.encode(text);
        (!is_lossy).then(|| bytes.into_owned())
    }
}
