//! Draws a title slide, whose text stands alone in the middle of the screen.

use ratatui::text::Line;

use super::theme::{BOLD, FAINT, Theme};
use super::wrap::{Lines, blank, width, wrap};

pub fn lines(text: &str, theme: Theme, columns: usize, height: usize) -> Lines {
    let room = columns * 3 / 4;
    let mut words = Lines::new();
    for line in text.lines() {
        words.extend(wrap(
            Vec::new(),
            theme.styled(line.to_owned(), BOLD),
            0,
            room,
        ));
    }
    let mut words = theme.at_most(words, height, room);
    // A terminal has no large type, so a line above and below makes the title stand out.
    if words.len() + 4 <= height {
        let widest = words.iter().map(|line| width(&line.spans)).max();
        let rule = theme.pick("━", "=").repeat(widest.unwrap_or(0) + 4);
        let rule = Line::from(theme.styled(rule, FAINT));
        words.splice(..0, [rule.clone(), Line::default()]);
        words.extend([Line::default(), rule]);
    }
    let mut lines = vec![Line::default(); (height - words.len()) / 2];
    for mut line in words {
        let margin = columns.saturating_sub(width(&line.spans)) / 2;
        line.spans.insert(0, blank(margin));
        lines.push(line);
    }
    lines
}
