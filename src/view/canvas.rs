//! Copies lines and panes into the cells of the screen, and draws the borders between the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::merge::MergeStrategy;
use ratatui::text::{Line, Span};

use super::sheet::{Sheet, Target, Viewport};
use super::theme::{BOLD, FAINT, Theme};
use super::wrap::width;
use crate::base::is_invisible;
use crate::print::Notation;

/// Writing outside a buffer panics, so everything is clipped here.
pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    theme: Theme,
    /// The area of each clickable row that has been drawn, and what a click on it means.
    pub targets: Vec<(Rect, Target)>,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, theme: Theme) -> Canvas<'a> {
        Canvas {
            buffer,
            theme,
            targets: Vec::new(),
        }
    }

    pub fn lines(&mut self, area: Rect, lines: &[Line]) {
        let area = area.intersection(self.buffer.area);
        for (row, line) in area.rows().zip(lines) {
            // `Theme::doc` spells out control characters. If one gets here, some text has bypassed it, and the buffer
            // would hide that by dropping the character.
            debug_assert!(
                !line
                    .spans
                    .iter()
                    .any(|span| span.content.contains(is_invisible)),
                "{line:?}"
            );
            self.buffer.set_line(row.x, row.y, line, row.width);
        }
    }

    /// Draws a pane: a horizontal rule with the title, the part of the sheet that is in view, and a vertical divider on
    /// the left unless the pane is at the edge of the screen. Returns where the view has scrolled to.
    pub fn panel(
        &mut self,
        mut area: Rect,
        sheet: &Sheet,
        viewport: Viewport,
        focused: bool,
    ) -> Viewport {
        let theme = self.theme;
        if area.x > self.buffer.area.x {
            let corner = Line::from(Span::styled(theme.pick("┌", "+"), FAINT));
            let side = Line::from(Span::styled(theme.pick("│", "|"), FAINT));
            let mut divider = vec![corner];
            divider.resize(area.height.into(), side);
            self.lines(area, &divider);
            area = Rect {
                x: area.x + 1,
                width: area.width - 1,
                ..area
            };
        }
        let window = sheet.window(viewport, usize::from(area.height.saturating_sub(1)));
        for (row, target) in area.rows().skip(1).zip(&window.targets) {
            self.targets.extend(target.map(|target| (row, target)));
        }
        let more = match (window.more_above, window.more_below) {
            (false, false) => "",
            (true, false) => theme.pick(" ↑ more ", " ^ more "),
            (false, true) => theme.pick(" ↓ more ", " v more "),
            (true, true) => theme.pick(" ↕ more ", " ^v more "),
        };
        let (stroke, style) = if focused {
            (theme.pick("━", "="), Style::new())
        } else {
            (theme.pick("─", "-"), FAINT)
        };
        let rule = |length| Span::styled(stroke.repeat(length), style);
        let room = usize::from(area.width).saturating_sub(2 + more.chars().count());
        let title = theme.clip(theme.styled(format!(" {} ", sheet.title), BOLD), room);
        let filling = rule(room.saturating_sub(width(&title)));
        let mut heading = vec![rule(1)];
        heading.extend(title);
        heading.extend([filling, Span::raw(more), rule(1)]);
        let mut lines = vec![Line::from(heading)];
        lines.extend(window.lines);
        self.lines(area, &lines);
        window.viewport
    }

    /// Joins the borders of neighbouring panes. Call it after all the panes are drawn.
    pub fn join_rules(&mut self, panes: &[Rect]) {
        for area in panes {
            // The rule of this pane runs into the divider of the pane on its right.
            self.join((area.right(), area.y), "╴");
            // The divider of this pane runs into the rule of the pane below.
            if area.x > self.buffer.area.x {
                self.join((area.x, area.bottom()), "╵");
            }
        }
    }

    /// Adds half a line to the border in a cell, so that `│` and `╴` make `┤`. A cell with text stays as it is.
    fn join(&mut self, position: (u16, u16), half_line: &str) {
        let Some(cell) = self.buffer.cell_mut(position) else {
            return;
        };
        match self.theme.notation {
            Notation::Unicode => _ = cell.merge_symbol(half_line, MergeStrategy::Exact),
            Notation::Ascii if matches!(cell.symbol(), "|" | "-" | "=") => _ = cell.set_symbol("+"),
            Notation::Ascii => {}
        }
    }
}
