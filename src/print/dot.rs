//! Text inside a Graphviz file.

use crate::base::visible;

/// Cuts one line of a quoted label to length, and escapes it. Graphviz would otherwise expand such text as `\N` and
/// `&lt;`.
pub fn dot_text(line: &str) -> String {
    const COLUMNS: usize = 72;
    let mut line = visible(line);
    if let Some((end, _)) = line.char_indices().nth(COLUMNS) {
        line.replace_range(end.., "…");
    }
    line.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
