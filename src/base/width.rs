//! How many columns text takes. Everything that pads, wraps or clips measures it here.

use ratatui::buffer::CellWidth;
use unicode_segmentation::UnicodeSegmentation;

/// Each grapheme with its columns, as ratatui draws it.
pub fn graphemes(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.graphemes(true).map(|grapheme| {
        if grapheme.contains(char::is_control) {
            (grapheme, 0)
        } else {
            (grapheme, usize::from(grapheme.cell_width()))
        }
    })
}

/// The columns that a text takes. It is measured by grapheme, as ratatui draws it: measured as a whole, an Arabic lam
/// and alef would count as one column, although they get two cells.
pub fn width(text: &str) -> usize {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.len();
    }
    graphemes(text).map(|(_, columns)| columns).sum()
}

#[cfg(test)]
mod tests {
    use ratatui::buffer::Buffer;
    use ratatui::layout::Rect;
    use ratatui::style::Style;

    #[test]
    fn text_is_as_wide_as_ratatui_draws_it() {
        for text in ["p -> q", "لا لا لا سلام", "界e\u{301}", "ｶﾞ", "👩‍🔬", "a\tb", ""]
        {
            let mut buffer = Buffer::empty(Rect::new(0, 0, 40, 1));
            let (end, _) = buffer.set_stringn(0, 0, text, 40, Style::new());
            assert_eq!(super::width(text), usize::from(end), "{text}");
        }
    }
}
