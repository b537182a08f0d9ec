//! Draws one row of the message chart, cell by cell.
//!
//! Each cell collects the directions in which lines leave it, as four bits, and `spans` then looks up the symbol. For
//! example, a lane (`UP | DOWN`) that a message crosses (`LEFT | RIGHT`) becomes `┼`.

use ratatui::style::Style;
use ratatui::text::Span;

use super::lifelines::{Channel, Lifelines};
use super::stuck::Stuck;
use super::theme::{FAINT, Theme};
use super::wrap::{Spans, width};
use crate::base::graphemes;
use crate::print::Text;
use crate::value::{Kind, Name, Process, Step};

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;

#[derive(Clone, Default)]
struct Cell {
    /// The directions in which message lines leave it.
    strokes: u8,
    /// Text that covers the strokes. Empty for the second half of a wide character.
    text: Option<String>,
    style: Style,
}

pub struct Row<'a> {
    theme: Theme,
    lifelines: &'a Lifelines,
    cells: Vec<Cell>,
}

impl<'a> Row<'a> {
    pub fn new(theme: Theme, lifelines: &'a Lifelines, columns: usize) -> Row<'a> {
        Row {
            theme,
            lifelines,
            cells: vec![Cell::default(); columns],
        }
    }

    fn cell(&mut self, x: isize) -> Option<&mut Cell> {
        self.cells.get_mut(usize::try_from(x).ok()?)
    }

    fn stroke(&mut self, x: isize, strokes: u8, style: Style) {
        if let Some(cell) = self.cell(x).filter(|_| strokes != 0) {
            *cell = Cell {
                strokes: cell.strokes | strokes,
                text: None,
                style,
            };
        }
    }

    fn write(&mut self, mut x: isize, text: Spans) {
        for span in text {
            for (grapheme, columns) in graphemes(&span.content) {
                for part in 0..columns {
                    if let Some(cell) = self.cell(x) {
                        let text = if part == 0 { grapheme } else { "" };
                        cell.text = Some(text.to_owned());
                        cell.style = span.style;
                    }
                    x += 1;
                }
            }
        }
    }

    fn sign(&mut self, x: isize, unicode: &'static str, ascii: &'static str, style: Style) {
        self.write(
            x,
            vec![Span::styled(self.theme.pick(unicode, ascii), style)],
        );
    }

    /// Draws the lifelines, and the lanes that have a message in flight.
    pub fn background(&mut self, channels: &[Channel], time: usize) {
        let lifelines = self.lifelines;
        for at in (0..lifelines.shown.len()).filter(|&at| lifelines.beginnings[at] <= time) {
            self.sign(
                (at * self.lifelines.spacing + self.lifelines.spacing / 2) as isize,
                "┊",
                ":",
                FAINT,
            );
        }
        for channel in channels {
            let mut strokes = 0;
            if channel.is_busy_after(time.saturating_sub(1)) {
                strokes |= UP;
            }
            if channel.is_busy_after(time) {
                strokes |= DOWN;
            }
            self.stroke(channel.lane, strokes, self.theme.process(channel.from));
        }
    }

    fn across(&mut self, from: isize, to: isize, style: Style) {
        let left = from.min(to);
        let right = from.max(to);
        for x in left..=right {
            let mut strokes = 0;
            if x > left {
                strokes |= LEFT;
            }
            if x < right {
                strokes |= RIGHT;
            }
            self.stroke(x, strokes, style);
        }
    }

    /// Writes a label beside `x`, in cells that no lane runs through. `towards` is 1 for the right and -1 for the left.
    /// The other side is used if the label does not fit and there is more room there.
    fn label(&mut self, x: isize, mut towards: isize, text: Text, most: usize) {
        let mut room = self.room_beside(x, towards, most);
        let room_opposite = self.room_beside(x, -towards, most);
        if room < text.width() && room_opposite > room {
            room = room_opposite;
            towards = -towards;
        }
        if room >= text.width().min(4) {
            let text = self.theme.clip(self.theme.spans(text), room);
            self.write(
                if towards > 0 {
                    x + 2
                } else {
                    x - 1 - width(&text) as isize
                },
                text,
            );
        }
    }

    /// How many columns a label can take on one side of `x`, after a gap of one column.
    fn room_beside(&mut self, x: isize, towards: isize, most: usize) -> usize {
        let is_free = |distance: &isize| {
            self.cell(x + distance * towards)
                .is_some_and(|cell| cell.strokes == 0)
        };
        let free = (1..).take(most + 2).take_while(is_free).count();
        free.saturating_sub(1)
    }

    pub fn step(&mut self, step: &Step, channels: &[Channel]) {
        let theme = self.theme;
        let lifelines = self.lifelines;
        let r = step.action.process;
        let style = theme.terms(24);
        let most = lifelines.spacing - 4;
        let lane = |from, to| {
            let channel = channels
                .iter()
                .find(|channel| (channel.from, channel.to) == (from, to));
            channel.map(|channel| channel.lane)
        };
        let Some(x) = lifelines.x(r) else {
            match &step.action.kind {
                Kind::Send { to, message } if let Some(end) = lane(r, *to) => {
                    self.enter_from_off_chart(
                        r,
                        *to,
                        end,
                        Text::from(r).plain(" ").and(style.message(message)),
                    );
                }
                Kind::Communicate { from, message } if let Some(start) = lifelines.x(*from) => {
                    self.send_off_chart(*from, start, r, style.message(message));
                }
                _ => self.write(
                    0,
                    theme.styled(Text::from(r).plain(" ").and(style.step(step)), FAINT),
                ),
            }
            return;
        };
        match &step.action.kind {
            Kind::Send { to, message } => match lane(r, *to) {
                Some(end) => self.departure(r, x, end, style.message(message)),
                None => self.send_off_chart(r, x, *to, style.message(message)),
            },
            Kind::Communicate { from, message } => {
                match lifelines.x(*from) {
                    Some(start) => self.departure(
                        *from,
                        start,
                        x - (x - start).signum(),
                        style.message(message),
                    ),
                    None => self.enter_from_off_chart(
                        *from,
                        r,
                        x,
                        Text::from(*from).plain(" ").and(style.message(message)),
                    ),
                }
                self.arrival(*from, r, x);
            }
            Kind::Receive { from, message } => {
                self.across(lane(*from, r).unwrap_or(x), x, theme.process(*from));
                self.arrival(*from, r, x);
                let side = if *from < r { 1 } else { -1 };
                match lifelines.x(*from) {
                    Some(_) => self.label(x, side, style.message(message), most),
                    None => self.label(
                        x,
                        side,
                        style.message(message).plain(" from ").process(*from),
                        30,
                    ),
                }
            }
            Kind::Assign(value) => {
                let cell = Text::default().cell(step.cell.unwrap_or(Name::DEFAULT_CELL));
                self.label(x, 1, cell.plain(":=").and(style.value(value)), most);
            }
            Kind::Start { child, .. } => match lifelines.x(*child) {
                Some(end) => {
                    self.departure(r, x, end, Text::default().keyword("start"));
                    self.sign(end, "○", "O", theme.process(*child));
                }
                None => self.label(x, 1, Text::default().keyword("start ").process(*child), 30),
            },
            Kind::Assert(_) => self.label(x, 1, Text::default().keyword("assert"), most),
            Kind::Decide(branch) => {
                self.label(x, 1, Text::default().keyword(branch.keyword()), most)
            }
        }
        match step.action.kind {
            Kind::Decide(_) => self.sign(x, "◆", "?", theme.process(r)),
            _ => self.sign(x, "●", "o", theme.process(r)),
        }
    }

    /// Draws a dotted arrow to the process that is waited for. If either has no lifeline, it writes a sentence instead.
    pub fn stuck(&mut self, stuck: &Stuck) {
        let theme = self.theme;
        let style = theme.process(stuck.process);
        let Some((x, end)) = self
            .lifelines
            .x(stuck.process)
            .zip(self.lifelines.x(stuck.on))
        else {
            let words = Text::from(stuck.process)
                .plain(" ")
                .and(stuck.words.clone());
            return self.write(0, theme.clip(theme.spans(words), self.cells.len()));
        };
        for between in x.min(end) + 1..x.max(end) {
            self.sign(between, "·", ".", style);
        }
        let length = x.abs_diff(end).saturating_sub(4);
        let fits = stuck.words.width() <= length;
        let words = theme.spans(if fits {
            stuck.words.clone()
        } else {
            "waits".into()
        });
        if x < end {
            self.write(x + 2, words);
            self.sign(end - 1, "▷", ">", style);
        } else {
            self.write(x - 1 - width(&words) as isize, words);
            self.sign(end + 1, "◁", "<", style);
        }
        self.sign(x, "✗", "x", style);
    }

    /// Draws a message to a process that has no lifeline, as a short arrow with the receiver's name.
    fn send_off_chart(&mut self, sender: Process, x: isize, receiver: Process, message: Text) {
        let theme = self.theme;
        let style = self.theme.process(sender);
        let words = theme.spans(Text::from(receiver).plain(" ").and(message));
        let before = x as usize;
        let after = self.cells.len().saturating_sub(x as usize + 1);
        if before > after {
            let words = theme.clip(words, before.saturating_sub(3));
            let start = x - 3 - width(&words) as isize;
            self.across(x - 2, x, style);
            self.sign(x - 2, "◀", "<", style);
            self.write(start, words);
        } else {
            self.across(x, x + 2, style);
            self.sign(x + 2, "▶", ">", style);
            self.write(x + 4, theme.clip(words, after.saturating_sub(3)));
        }
        self.sign(x, "●", "o", style);
    }

    /// Draws a message from a process that has no lifeline, as a short line that ends at `x`.
    fn enter_from_off_chart(&mut self, sender: Process, receiver: Process, x: isize, words: Text) {
        let theme = self.theme;
        let style = self.theme.process(sender);
        let words = theme.spans(words);
        let before = x.max(0) as usize;
        let after = self.cells.len().saturating_sub(x.max(0) as usize + 1);
        let needed = width(&words) + 3;
        if (sender < receiver && before >= needed) || (after < needed && before > after) {
            let words = theme.clip(words, before.saturating_sub(3));
            self.across(x - 2, x, style);
            self.write(x - 3 - width(&words) as isize, words);
        } else {
            self.across(x, x + 2, style);
            self.write(x + 4, theme.clip(words, after.saturating_sub(3)));
        }
    }

    fn departure(&mut self, sender: Process, x: isize, end: isize, message: Text) {
        let style = self.theme.process(sender);
        self.across(x, end, style);
        let length = x.abs_diff(end).saturating_sub(3);
        let towards = (end - x).signum();
        // A message too long for its line goes on the other side of its sender, if there is more room there.
        let is_too_long = message.width() > length && length < self.lifelines.spacing - 3;
        let far_end = x - towards * (message.width() as isize + 1);
        if is_too_long && (0..self.cells.len() as isize).contains(&far_end) {
            self.label(x, -towards, message, self.lifelines.spacing - 3);
        } else if length > 0 {
            let cut = self.theme.clip(self.theme.spans(message), length);
            let start = if towards > 0 {
                x + 2
            } else {
                x - 1 - width(&cut) as isize
            };
            self.write(start, cut);
        }
        self.sign(x, "●", "o", style);
    }

    fn arrival(&mut self, from: Process, to: Process, x: isize) {
        let style = self.theme.process(from);
        if from < to {
            self.sign(x - 1, "▶", ">", style)
        } else {
            self.sign(x + 1, "◀", "<", style)
        }
    }

    pub fn spans(self) -> Spans {
        const UNICODE: [&str; 16] = [
            " ", "│", "│", "│", "─", "╯", "╮", "┤", "─", "╰", "╭", "├", "─", "┴", "┬", "┼",
        ];
        const ASCII: [&str; 16] = [
            " ", "|", "|", "|", "-", "'", ".", "+", "-", "'", ".", "+", "-", "+", "+", "+",
        ];
        let mut spans = Spans::new();
        for cell in self.cells {
            let strokes = usize::from(cell.strokes);
            spans.push(match cell.text {
                Some(text) => Span::styled(text, cell.style),
                None => Span::styled(
                    self.theme.pick(UNICODE[strokes], ASCII[strokes]),
                    cell.style,
                ),
            });
        }
        spans
    }
}
