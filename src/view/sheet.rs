//! The content of a pane, and which part of it is in view.
//!
//! This is virtual scrolling. A `Sheet` has a number of rows and a function that lays out one row, which may wrap to
//! several lines. Only the rows near the view are ever laid out, so the total height is unknown, and a position is a
//! row and a line within it. For example, if rows 0 and 1 take three lines each, scrolling down four lines from the top
//! leads to `(1, 1)`.
//!
//! Until the user scrolls, the view follows the anchors, which are rows such as that of the selected step.

pub use super::wrap::Lines;
use crate::value::Process;

/// The room that a pane has for its content.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub columns: usize,
    pub lines: usize,
    /// A zoomed pane has the whole screen, and shortens nothing.
    pub zoomed: bool,
}

impl Room {
    /// The width beyond which a value is shortened.
    pub fn longest(self) -> usize {
        if self.zoomed {
            usize::MAX
        } else {
            (self.columns * 2 / 3).max(12)
        }
    }
}

/// What a click on a row is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// An enabled step, by its position among them.
    Step(usize),
    Process(Process),
    /// A row of the chart.
    Time(usize),
    /// A line of the source.
    Line(usize),
    /// A row of a dialog.
    Row(usize),
}

pub struct Sheet<'a> {
    pub title: String,
    /// Lines above the rows, which do not scroll.
    pinned: Lines,
    pub rows: usize,
    /// Lays out the row with this index, as one line or several.
    row: Box<dyn Fn(usize) -> Lines + 'a>,
    /// The row to keep in view, and one to keep too if there is room.
    pub anchors: [Option<usize>; 2],
    /// Whether the view stays where it is for as long as the anchors are visible. Otherwise it is placed afresh in each
    /// frame.
    pub is_steady: bool,
    target: Box<dyn Fn(usize) -> Option<Target> + 'a>,
}

/// A row, and a line within that row.
type Position = (usize, usize);

#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    pub top: Position,
    /// This is `None` while the view follows the anchors. Otherwise it is how many lines the user has scrolled since
    /// the last frame.
    pub scrolled: Option<isize>,
}

impl Viewport {
    pub fn scroll(&mut self, by: isize) {
        self.scrolled = Some(self.scrolled.unwrap_or(0).saturating_add(by));
    }
}

/// The part of a sheet that is in view.
pub struct Window {
    pub lines: Lines,
    /// What a click on each line means.
    pub targets: Vec<Option<Target>>,
    pub viewport: Viewport,
    pub more_above: bool,
    pub more_below: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(
        title: impl Into<String>,
        rows: usize,
        row: impl Fn(usize) -> Lines + 'a,
    ) -> Sheet<'a> {
        Sheet {
            title: title.into(),
            pinned: Lines::new(),
            rows,
            row: Box::new(row),
            anchors: [None; 2],
            is_steady: false,
            target: Box::new(|_| None),
        }
    }

    /// A short sheet whose lines are all at hand.
    pub fn of_lines(title: impl Into<String>, lines: Lines) -> Sheet<'a> {
        Sheet::new(title, lines.len(), move |row| vec![lines[row].clone()])
    }

    /// Puts the rows under some lines that do not scroll.
    pub fn under(self, pinned: Lines) -> Sheet<'a> {
        Sheet { pinned, ..self }
    }

    pub fn anchored(self, first: Option<usize>, second: Option<usize>) -> Sheet<'a> {
        Sheet {
            anchors: [first, second],
            ..self
        }
    }

    pub fn clickable(self, target: impl Fn(usize) -> Option<Target> + 'a) -> Sheet<'a> {
        Sheet {
            target: Box::new(target),
            ..self
        }
    }

    fn height_of(&self, row: usize) -> usize {
        (self.row)(row).len().max(1)
    }

    /// How many lines the sheet needs. Counting stops at `limit`, so that a long sheet is not laid out whole.
    pub fn height(&self, limit: usize) -> usize {
        let mut height = self.pinned.len();
        for row in 0..self.rows {
            if height >= limit {
                break;
            }
            height += self.height_of(row);
        }
        height.min(limit)
    }

    fn back(&self, (mut row, mut line): Position, mut by: usize) -> Position {
        while by > line && row > 0 {
            by -= line;
            row -= 1;
            line = self.height_of(row);
        }
        (row, line.saturating_sub(by))
    }

    fn forward(&self, (mut row, line): Position, by: usize) -> Position {
        let mut line = line.saturating_add(by);
        while row < self.rows {
            let height = self.height_of(row);
            if line < height {
                break;
            }
            line -= height;
            row += 1;
        }
        (row, line)
    }

    /// The position to scroll to so that the anchors are in view, with a few lines below them. If both anchors do not
    /// fit, the first wins.
    fn reveal(&self, height: usize) -> Position {
        let ending_at =
            |row: usize, context| self.back(self.forward((row + 1, 0), context), height);
        let [first, second] = self
            .anchors
            .map(|anchor| anchor.filter(|&row| row < self.rows));
        let Some(anchor) = first.or(second) else {
            return (0, 0);
        };
        let upper = second.unwrap_or(anchor).min(anchor);
        let lower = second.unwrap_or(anchor).max(anchor);
        let top = match ending_at(lower, 0) <= (upper, 0) {
            true => ending_at(lower, height / 4).min((upper, 0)),
            false => ending_at(anchor, height / 4).min((anchor, 0)),
        };
        if top.1 > 0 { (top.0 + 1, 0) } else { top }
    }

    /// Whether the view from `top` shows the first anchor, and also the second if the view from `revealing` does.
    fn shows_as_much(&self, top: Position, revealing: Position, height: usize) -> bool {
        let shows = |top: Position, row: usize| {
            top <= (row, 0) && (row + 1, 0) <= self.forward(top, height)
        };
        let mut anchors = self.anchors.into_iter().flatten();
        let has_first = anchors.next().is_none_or(|row| shows(top, row));
        has_first && anchors.all(|row| shows(top, row) || !shows(revealing, row))
    }

    pub fn window(&self, viewport: Viewport, height: usize) -> Window {
        let mut lines: Lines = self.pinned.iter().take(height).cloned().collect();
        let room = height - lines.len();
        let previous = viewport.top.min((self.rows, 0));
        let top = match viewport.scrolled {
            None => match self.reveal(room) {
                top if self.is_steady && self.shows_as_much(previous, top, room) => previous,
                top => top,
            },
            Some(isize::MAX) => (self.rows, 0),
            Some(by @ 0..) => self.forward(previous, by.unsigned_abs()),
            Some(by) => self.back(previous, by.unsigned_abs()),
        };
        let top = if top.0 + room < self.rows {
            top
        } else {
            top.min(self.back((self.rows, 0), room))
        };
        let mut targets = vec![None; lines.len()];
        let lines_of = |row| (self.row)(row).into_iter().map(move |line| (row, line));
        let mut below = (top.0..self.rows).flat_map(lines_of).skip(top.1);
        for (row, line) in below.by_ref().take(room) {
            lines.push(line);
            targets.push((self.target)(row));
        }
        let viewport = Viewport {
            top,
            scrolled: viewport.scrolled.map(|_| 0),
        };
        Window {
            lines,
            targets,
            viewport,
            more_above: top > (0, 0),
            more_below: below.next().is_some(),
        }
    }
}
