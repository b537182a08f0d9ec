//! Wraps and clips styled text to a width. `print` chooses the line breaks, and this file indents the lines.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::theme::Theme;
use crate::base::{self, graphemes};
use crate::print::{Doc, Room};

pub type Spans = Vec<Span<'static>>;
pub type Lines = Vec<Line<'static>>;

pub fn width(spans: &[Span]) -> usize {
    spans.iter().map(|span| base::width(&span.content)).sum()
}

/// How many columns a number takes.
pub fn digits(number: usize) -> usize {
    number.max(1).ilog10() as usize + 1
}

pub fn blank(width: usize) -> Span<'static> {
    Span::raw(" ".repeat(width))
}

/// Breaks prose into lines. The first starts with `lead`, the others with `hang` spaces.
pub fn wrap(lead: Spans, text: Spans, hang: usize, columns: usize) -> Lines {
    let mut doc = Doc::default();
    for span in text {
        doc.push(span.style, span.content);
    }
    fold(lead, doc, hang, columns)
}

/// A paragraph, with a margin of one column.
pub fn paragraph(text: Spans, columns: usize) -> Lines {
    wrap(vec![blank(1)], text, 1, columns)
}

/// Breaks a term at its spaces, like prose. Spaces that the printer has marked as unbreakable are kept.
pub fn fold(lead: Spans, text: Doc<Style>, hang: usize, columns: usize) -> Lines {
    let columns = columns.max(4);
    let hang = hang.min(columns / 2);
    let room = Room {
        lead: width(&lead),
        margin: hang,
        ..Room::of_width(columns)
    };
    let mut lead = Some(lead);
    let mut lines = Lines::new();
    for part in text.fold(room) {
        let mut line = lead.take().unwrap_or_else(|| vec![blank(hang)]);
        for piece in part.0 {
            line.push(Span::styled(piece.text, piece.role));
        }
        lines.push(line.into());
    }
    lines
}

/// Breaks a behaviour, a memory or a multicom where the printer allows. Later lines start at the margin, or deeper.
pub fn wrap_code(lead: Spans, text: Doc<Style>, margin: usize, columns: usize) -> Lines {
    let room = Room {
        width: columns,
        lead: width(&lead),
        margin,
        deepest: columns / 2,
    };
    let mut lead = Some(lead);
    let mut lines = Lines::new();
    for line in text.lay_out(room) {
        let start = room.start(line.depth);
        let lead = lead.take().unwrap_or_else(|| vec![blank(start)]);
        let hang = (width(&lead) + 2).min(start + 8);
        lines.extend(fold(lead, line.text, hang, columns));
    }
    lines
}

impl Theme {
    /// Cuts text to a width, with an ellipsis if anything is lost.
    pub fn clip(self, text: Spans, columns: usize) -> Spans {
        if width(&text) <= columns {
            return text;
        }
        let ellipsis = self.notation.ellipsis();
        let mut room = columns.saturating_sub(base::width(ellipsis));
        let mut clipped = Spans::new();
        for span in text {
            let mut kept = String::new();
            for (grapheme, columns) in graphemes(&span.content) {
                if columns > room {
                    break;
                }
                room -= columns;
                kept += grapheme;
            }
            let whole = kept.len() == span.content.len();
            clipped.push(Span::styled(kept, span.style));
            if !whole {
                break;
            }
        }
        clipped.push(Span::raw(ellipsis));
        clipped
    }

    /// Cuts or pads text to exactly a width.
    pub fn fit(self, text: Spans, columns: usize) -> Spans {
        let mut fitted = self.clip(text, columns);
        fitted.push(blank(columns.saturating_sub(width(&fitted))));
        fitted
    }

    /// Keeps at most `most` lines, and ends the last with an ellipsis if there were more.
    pub fn at_most(self, mut lines: Lines, most: usize, columns: usize) -> Lines {
        if lines.len() <= most {
            return lines;
        }
        lines.truncate(most);
        if let Some(last) = lines.last_mut() {
            let mut spans = std::mem::take(&mut last.spans);
            spans.push(Span::raw(self.notation.ellipsis()));
            last.spans = self.clip(spans, columns);
        }
        lines
    }
}
