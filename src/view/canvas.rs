//! Putting lines and panes into the cells of a screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::sheet::{Sheet, Target, Viewport};
use super::theme::{BOLD, FAINT, Theme};
use super::wrap::width;
use crate::base::is_invisible;

/// Writing outside a buffer panics, so everything is clipped here.
pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    theme: Theme,
    /// Where the rows went that can be clicked.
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
            // The buffer would drop these without a word, and with them the evidence of a way round `Theme::doc`.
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

    /// A sheet under a rule with its title, and with a divider on its left unless it is at the edge.
    pub fn panel(
        &mut self,
        mut area: Rect,
        sheet: &Sheet,
        viewport: Viewport,
        focused: bool,
    ) -> Viewport {
        let theme = self.theme;
        if area.x > self.buffer.area.x {
            let sign = |row| {
                if row == 0 {
                    theme.pick("┬", "+")
                } else {
                    theme.pick("│", "|")
                }
            };
            self.lines(
                area,
                &(0..area.height)
                    .map(|row| Span::styled(sign(row), FAINT).into())
                    .collect::<Vec<_>>(),
            );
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
            (theme.pick("━", "="), ratatui::style::Style::new())
        } else {
            (theme.pick("─", "-"), FAINT)
        };
        let rule = |length| Span::styled(stroke.repeat(length), style);
        let room = usize::from(area.width).saturating_sub(2 + more.chars().count());
        let title = theme.clip(theme.styled(format!(" {} ", sheet.title), BOLD), room);
        let rest = vec![
            rule(room.saturating_sub(width(&title))),
            Span::raw(more),
            rule(1),
        ];
        self.lines(
            area,
            &[
                vec![[vec![rule(1)], title, rest].concat().into()],
                window.lines,
            ]
            .concat(),
        );
        window.viewport
    }

    /// Mends the places where a divider meets a rule.
    pub fn join_rules(&mut self, panes: &[Rect]) {
        let (theme, left_edge) = (self.theme, self.buffer.area.x);
        let areas = || panes.iter().copied();
        let mut put = |position: (u16, u16), over: &[&str], unicode| {
            if let Some(cell) = self
                .buffer
                .cell_mut(position)
                .filter(|cell| over.contains(&cell.symbol()))
            {
                cell.set_symbol(theme.pick(unicode, "+"));
            }
        };
        areas().for_each(|area| put((area.right(), area.y), &["│", "|"], "┤"));
        for area in areas().filter(|area| area.x > left_edge) {
            put((area.x, area.bottom()), &["─", "-"], "┴");
            put((area.x, area.bottom()), &["━", "="], "┷");
            put((area.x, area.bottom()), &["┬"], "├");
        }
    }
}
