//! Text inside a Graphviz file.

use crate::base::visible;

/// One line for a quoted label, in which Graphviz would expand `\N` and `&lt;`.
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
