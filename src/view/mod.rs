//! Drawing: a function from the state of the debugger to the cells of a screen.

mod bars;
mod chart;
mod dialogs;
mod history;
mod layout;
mod processes;
mod queues;
mod sheet;
mod steps;
mod term;
mod theme;
mod why;
mod wrap;

pub use bars::hint_bar;
pub use dialogs::error_lines;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
pub use sheet::{Sheet, Viewport, Window};
pub use theme::{BOLD, FAINT, Mark, Theme};
pub use wrap::{blank, paragraph, width, wrap};

use self::layout::Layout;
use crate::tui::app::{App, Pane};

/// Where each pane was scrolled to in the last frame, and how wide that was.
#[derive(Clone, Default)]
pub struct Viewports {
    panes: [Viewport; 5],
    pub dialog: Viewport,
    columns: u16,
}

impl Viewports {
    pub fn pane(&mut self, pane: Pane) -> &mut Viewport {
        &mut self.panes[pane as usize]
    }

    /// Makes every pane keep its marks in view again.
    pub fn follow(&mut self) {
        self.panes = Default::default();
    }

    /// The panes on the screen, in the order of the Tab key.
    pub fn focusable(&self, app: &App) -> Vec<Pane> {
        layout::panes(app, self.columns)
    }
}

/// The room that a pane has for its content.
#[derive(Clone, Copy)]
struct Room {
    columns: usize,
    lines: usize,
    /// Nothing is to be elided.
    zoomed: bool,
}

impl Room {
    /// The longest value to show.
    fn longest(self) -> usize {
        if self.zoomed {
            usize::MAX
        } else {
            (self.columns * 2 / 3).max(12)
        }
    }
}

fn sheet(app: &App, pane: Pane, room: Room) -> Sheet<'_> {
    match pane {
        Pane::Term => term::sheet(app, room),
        Pane::Processes => processes::sheet(app, room),
        Pane::Queues => queues::sheet(app, room),
        Pane::Steps => steps::sheet(app, room),
        Pane::Chart => chart::sheet(app, room),
    }
}

/// The title and the lines of one pane of some size, for a page that arranges the panes itself.
pub fn pane(app: &App, pane: Pane, columns: usize, lines: usize) -> (String, Window) {
    let sheet = sheet(
        app,
        pane,
        Room {
            columns,
            lines,
            zoomed: false,
        },
    );
    let window = sheet.window(Viewport::default(), lines);
    (sheet.title, window)
}

impl App {
    /// Draws a frame, and remembers how far each pane was scrolled in it.
    pub fn render(&mut self, buffer: &mut Buffer) {
        self.viewports.columns = buffer.area.width;
        if !self.viewports.focusable(self).contains(&self.focus) {
            self.focus = Pane::Steps;
        }
        self.viewports = draw(self, buffer);
    }
}

fn draw(app: &App, buffer: &mut Buffer) -> Viewports {
    let (screen, mut viewports) = (buffer.area, app.viewports.clone());
    let (columns, most) = (usize::from(screen.width), usize::from(screen.height) / 3);
    let mut canvas = Canvas {
        buffer,
        theme: app.theme,
    };
    let top = [
        vec![bars::header(app, columns)],
        bars::note(app, columns, most),
    ]
    .concat();
    let bottom = bars::footer(app, columns, most);
    let body = Rect {
        y: screen.y + top.len() as u16,
        height: screen
            .height
            .saturating_sub((top.len() + bottom.len()) as u16),
        ..screen
    };
    canvas.lines(
        Rect {
            y: body.bottom(),
            height: bottom.len() as u16,
            ..screen
        },
        &bottom,
    );
    canvas.lines(screen, &top);

    let dialog = app
        .dialog
        .as_ref()
        .and_then(|dialog| dialogs::sheet(app, dialog, columns));
    let layout = Layout::new(app, body, dialog.as_ref());
    for &(pane, area) in &layout.panes {
        let divided = area.x > screen.x;
        let room = Room {
            columns: usize::from(area.width) - usize::from(divided),
            lines: usize::from(area.height) - 1,
            zoomed: app.zoomed,
        };
        let focused = pane == app.focus && dialog.is_none();
        *viewports.pane(pane) = canvas.panel(
            area,
            &sheet(app, pane, room),
            *viewports.pane(pane),
            focused,
        );
    }
    if let Some((sheet, area)) = dialog.zip(layout.dialog) {
        viewports.dialog = canvas.panel(area, &sheet, viewports.dialog, true);
    }
    canvas.join_rules(&layout);
    viewports
}

/// Writing outside a buffer panics, so everything is clipped here.
pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
}

impl Canvas<'_> {
    pub fn lines(&mut self, area: Rect, lines: &[Line]) {
        let area = area.intersection(self.buffer.area);
        for (row, line) in area.rows().zip(lines) {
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
            rule(room.saturating_sub(wrap::width(&title))),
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
    fn join_rules(&mut self, layout: &Layout) {
        let (theme, left_edge) = (self.theme, self.buffer.area.x);
        let areas = || layout.panes.iter().map(|pane| pane.1);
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

/// Whether the behaviours can be run together into a pane of some size with nothing elided.
pub fn processes_fit(app: &App, columns: usize, lines: usize) -> bool {
    processes::fits(
        app,
        Room {
            columns,
            lines,
            zoomed: false,
        },
    )
}
