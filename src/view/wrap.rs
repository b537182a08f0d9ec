//! Fitting styled text to a width.

use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::Theme;

pub type Spans = Vec<Span<'static>>;

pub fn width(spans: &[Span]) -> usize {
    spans.iter().map(Span::width).sum()
}

pub fn blank(width: usize) -> Span<'static> {
    Span::raw(" ".repeat(width))
}

/// Breaks text into lines at spaces, or anywhere if it must. The first starts with `lead`, the others with `hang` spaces.
pub fn wrap(lead: Spans, text: Spans, hang: usize, columns: usize) -> Vec<Line<'static>> {
    let (columns, mut used) = (columns.max(4), width(&lead));
    if used + width(&text) <= columns {
        return vec![[lead, text].concat().into()];
    }
    let cells: Vec<_> = text
        .iter()
        .flat_map(|span| span.content.graphemes(true).map(|cell| (cell, span.style)))
        .collect();
    let (hang, mut lines, mut line) = (hang.min(columns / 2), Vec::new(), lead);
    // An opening brace stays with the word before it.
    for word in cells.chunk_by(|(cell, _), (next, _)| *cell != " " || *next == "{") {
        let length: usize = word
            .iter()
            .rev()
            .skip_while(|(cell, _)| *cell == " ")
            .map(|(cell, _)| cell.width())
            .sum();
        for (at, &(cell, style)) in word.iter().enumerate() {
            let starts_line =
                at == 0 && used > hang && length <= columns - hang && used + length > columns;
            if cell != " " && (starts_line || used + cell.width() > columns) {
                lines.push(std::mem::replace(&mut line, vec![blank(hang)]).into());
                used = hang;
            }
            match line.last_mut() {
                _ if used + cell.width() > columns => {}
                Some(last) if last.style == style => last.content.to_mut().push_str(cell),
                _ => line.push(Span::styled(cell.to_owned(), style)),
            }
            used += cell.width();
        }
    }
    lines.push(line.into());
    lines
}

/// Wraps a behaviour, a memory or a multicom between its items, choosing for each line the break that is least deep in braces.
pub fn wrap_code(lead: Spans, text: Spans, margin: usize, columns: usize) -> Vec<Line<'static>> {
    // Each phrase, with the depth at its start, and whether that is the start of a branch.
    let (mut phrases, mut depth) = (vec![(Spans::new(), 0_usize, false)], 0_usize);
    for span in text {
        let (ends, starts) = (
            matches!(&*span.content, "; " | ", "),
            matches!(&*span.content, " then" | " else"),
        );
        phrases.extend(starts.then(|| (Spans::new(), depth + 1, true)));
        match &*span.content {
            "&{" | " {" | "⟨" | "<" => depth += 1,
            "}" | "⟩" | ">" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let branch = span.content == ", ";
        phrases
            .last_mut()
            .into_iter()
            .for_each(|phrase| phrase.0.push(span.clone()));
        phrases.extend(ends.then(|| (Spans::new(), depth, branch)));
    }
    let (mut lead, mut lines, mut rest) = (lead, Vec::new(), &mut phrases[..]);
    while !rest.is_empty() {
        let mut used = width(&lead);
        let fitting = rest.iter().take_while(|phrase| {
            used += width(&phrase.0);
            used <= columns
        });
        let breaks = (1..=fitting.count()).rev();
        let taken = breaks
            .min_by_key(|&at| rest.get(at).map(|(_, depth, branch)| (*depth, !branch)))
            .unwrap_or(1);
        let (line, later) = rest.split_at_mut(taken);
        let hang = (width(&lead) + 2).min(margin + 8);
        lines.extend(wrap(
            lead,
            line.iter().flat_map(|phrase| phrase.0.clone()).collect(),
            hang,
            columns,
        ));
        lead = vec![blank(
            margin
                + later
                    .first()
                    .map_or(0, |phrase| (2 * phrase.1).min(columns / 4)),
        )];
        if let Some(first) = later.first_mut().and_then(|phrase| phrase.0.first_mut()) {
            first.content = first.content.trim_start().to_owned().into();
        }
        rest = later;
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
        let (mut room, mut clipped) = (columns.saturating_sub(ellipsis.width()), Spans::new());
        for span in text {
            let fitting = span.content.graphemes(true).take_while(|cell| {
                room.checked_sub(cell.width())
                    .map(|left| room = left)
                    .is_some()
            });
            let kept: String = fitting.collect();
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

    /// Keeps some lines, and ends the last with an ellipsis if there were more.
    pub fn at_most(
        self,
        mut lines: Vec<Line<'static>>,
        most: usize,
        columns: usize,
    ) -> Vec<Line<'static>> {
        if lines.len() > most {
            lines.truncate(most);
            if let Some(last) = lines.last_mut() {
                let ellipsis = self.notation.ellipsis();
                last.spans = self.clip(
                    [last.spans.clone(), vec![Span::raw(ellipsis)]].concat(),
                    columns,
                );
            }
        }
        lines
    }
}

/// A paragraph, with a margin of one column.
pub fn paragraph(text: Spans, columns: usize) -> Vec<Line<'static>> {
    wrap(vec![blank(1)], text, 1, columns)
}
