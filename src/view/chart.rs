//! The message chart. Time runs down, a row to a step. A message crosses to a lane beside its receiver when it is
//! sent, and runs down that lane until it is received.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::theme::{BOLD, FAINT, Mark, Theme};
use super::wrap::{Spans, blank, width};
use super::{Room, Sheet};
use crate::base::graphemes;
use crate::history::Chart;
use crate::print::Text;
use crate::tui::app::App;
use crate::value::{Kind, Process, Step};

pub fn sheet(app: &App, room: Room) -> Sheet<'_> {
    let (theme, tree, tip, now) = (
        app.theme,
        &app.history.tree,
        app.history.tip(),
        app.state().steps,
    );
    // The steps that redo would take are drawn too, faintly, but a replay does not give away what comes next.
    let tip = if app.replay.is_some() && app.chart_cursor.is_none() {
        app.history.current()
    } else {
        tip
    };
    let (start, steps) = (
        tree.state(tree.root(tip)),
        tree.steps_between(tree.root(tip), tip),
    );
    let focus = app.chart_cursor.unwrap_or(now).min(steps.len());
    let margin = steps.len().max(1).ilog10() as usize + 3;
    let centre = focus
        .checked_sub(1)
        .map_or(0, |at| steps[at].action.process.index());
    let lifelines = Lifelines::new(
        app.state().processes().len(),
        centre,
        room.columns.saturating_sub(margin),
    );
    let channels = channels(&Chart::new(&start, &steps), &lifelines);

    let mut names = vec![blank(margin)];
    for &r in &app.state().processes()[lifelines.shown.clone()] {
        let name = [vec![theme.number(r, 1), blank(1)], theme.styled(r, BOLD)].concat();
        let name = theme.clip(
            if width(&name) < lifelines.spacing {
                name
            } else {
                theme.styled(r, BOLD)
            },
            lifelines.spacing - 1,
        );
        let before = (lifelines.spacing / 2).saturating_sub(width(&name) / 2);
        names.extend(theme.fit([vec![blank(before)], name].concat(), lifelines.spacing));
    }
    let title = match (lifelines.shown.len(), app.state().processes().len()) {
        (shown, all) if shown < all => {
            format!(
                "Messages, processes {}-{} of {all}",
                lifelines.shown.start + 1,
                lifelines.shown.end
            )
        }
        _ => "Messages".to_owned(),
    };
    let (rows, picked) = (steps.len() + 1, app.chart_cursor.map(|_| focus));
    let sheet = Sheet::new(title, rows, move |time| {
        let mut row = Row {
            theme,
            lifelines: &lifelines,
            cells: vec![Cell::default(); room.columns.saturating_sub(margin)],
        };
        row.background(&channels, time);
        if let Some(at) = time.checked_sub(1) {
            row.step(steps[at], &channels);
        }
        let mark = Mark::of(picked == Some(time), time == now);
        let number = theme.marked(
            format!("{time:>0$}", margin - 2),
            if mark == Mark::Selected {
                mark
            } else {
                Mark::None
            },
        );
        let line: Line = [vec![theme.sign(mark)], number, vec![blank(1)], row.spans()]
            .concat()
            .into();
        vec![if time > now {
            line.spans
                .into_iter()
                .map(|span| span.patch_style(FAINT))
                .collect()
        } else {
            line
        }]
    });
    sheet.under(vec![names.into()]).anchored(Some(focus), None)
}

/// The processes that there is room for.
struct Lifelines {
    shown: Range<usize>,
    spacing: usize,
}

impl Lifelines {
    fn new(processes: usize, centre: usize, columns: usize) -> Lifelines {
        let spacing = (columns / processes.max(1)).clamp(9, 30);
        let fitting = (columns / spacing)
            .clamp(1, processes.max(1))
            .min(processes);
        let first = centre.saturating_sub(fitting / 2).min(processes - fitting);
        Lifelines {
            shown: first..first + fitting,
            spacing,
        }
    }

    /// Off either edge for a process that is not shown.
    fn x(&self, r: Process) -> isize {
        match r.index() {
            at if at < self.shown.start => -9,
            at => {
                ((at.min(self.shown.end + 1) - self.shown.start) * self.spacing + self.spacing / 2)
                    as isize
            }
        }
    }
}

/// One sender's messages to one receiver. They are first in, first out, so they can share a lane.
struct Channel {
    from: Process,
    to: Process,
    lane: isize,
    sent: Vec<usize>,
    received: Vec<usize>,
}

impl Channel {
    fn is_busy_after(&self, time: usize) -> bool {
        self.sent.partition_point(|&sent| sent <= time)
            > self.received.partition_point(|&received| received <= time)
    }
}

fn channels(chart: &Chart, lifelines: &Lifelines) -> Vec<Channel> {
    let mut channels = indexmap::IndexMap::<_, Channel, rustc_hash::FxBuildHasher>::default();
    let flights = chart.flights.iter().filter(|flight| {
        lifelines.shown.contains(&flight.to.index()) && flight.received != Some(flight.sent)
    });
    for flight in flights {
        let (from, to) = (flight.from, flight.to);
        let channel = channels
            .entry((to.index(), from.index()))
            .or_insert_with(|| Channel {
                from,
                to,
                lane: 0,
                sent: vec![],
                received: vec![],
            });
        channel.sent.push(flight.sent);
        channel.received.extend(flight.received);
    }
    let mut channels: Vec<_> = channels.into_values().collect();
    channels.sort_by_key(|channel| (channel.to, channel.from));
    for same_side in
        channels.chunk_by_mut(|a, b| a.to == b.to && (a.from < a.to) == (b.from < b.to))
    {
        for (rank, channel) in same_side.iter_mut().enumerate() {
            let offset = (2 + rank % (lifelines.spacing / 2 - 1)) as isize;
            channel.lane = lifelines.x(channel.to)
                + if channel.from < channel.to {
                    -offset
                } else {
                    offset
                };
        }
    }
    channels
}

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

struct Row<'a> {
    theme: Theme,
    lifelines: &'a Lifelines,
    cells: Vec<Cell>,
}

impl Row<'_> {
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

    fn background(&mut self, channels: &[Channel], time: usize) {
        for at in 0..self.lifelines.shown.len() {
            self.sign(
                (at * self.lifelines.spacing + self.lifelines.spacing / 2) as isize,
                "┊",
                ":",
                FAINT,
            );
        }
        for channel in channels {
            let above = channel.is_busy_after(time.saturating_sub(1));
            let strokes =
                if above { UP } else { 0 } | if channel.is_busy_after(time) { DOWN } else { 0 };
            self.stroke(channel.lane, strokes, self.theme.process(channel.from));
        }
    }

    fn across(&mut self, from: isize, to: isize, style: Style) {
        let (left, right) = (from.min(to), from.max(to));
        (left..=right).for_each(|x| {
            self.stroke(
                x,
                if x > left { LEFT } else { 0 } | if x < right { RIGHT } else { 0 },
                style,
            )
        });
    }

    /// Writes beside `x`, in cells that no lane runs through: on one side, or on the other if that has too few.
    fn label(&mut self, x: isize, towards: isize, text: Text, most: usize) {
        let mut free = |towards: isize| {
            let is_free = |step: &isize| {
                self.cell(x + step * towards)
                    .is_some_and(|cell| cell.strokes == 0)
            };
            (
                (1..)
                    .take(most + 2)
                    .take_while(is_free)
                    .count()
                    .saturating_sub(1),
                towards,
            )
        };
        let (preferred, other) = (free(towards), free(-towards));
        let (room, towards) = if preferred.0 < text.width() && other.0 > preferred.0 {
            other
        } else {
            preferred
        };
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

    fn step(&mut self, step: &Step, channels: &[Channel]) {
        let (theme, lifelines, r) = (self.theme, self.lifelines, step.action.process);
        let (style, x, most) = (theme.terms(24), lifelines.x(r), lifelines.spacing - 4);
        let lane = |from, to| {
            channels
                .iter()
                .find(|channel| (channel.from, channel.to) == (from, to))
                .map_or(lifelines.x(to), |channel| channel.lane)
        };
        match &step.action.kind {
            Kind::Send { to, message } => self.departure(r, lane(r, *to), style.message(message)),
            Kind::Communicate { from, message } => {
                self.departure(
                    *from,
                    x - (x - lifelines.x(*from)).signum(),
                    style.message(message),
                );
                self.arrival(*from, r);
            }
            Kind::Receive { from, message } => {
                self.across(lane(*from, r), x, theme.process(*from));
                self.arrival(*from, r);
                self.label(
                    x,
                    if *from < r { 1 } else { -1 },
                    style.message(message),
                    most,
                );
            }
            Kind::Assign(value) => self.label(
                x,
                1,
                step.cell
                    .into_iter()
                    .fold(Text::default(), Text::cell)
                    .plain(":=")
                    .and(style.value(value)),
                most,
            ),
            Kind::Assert => self.label(x, 1, Text::default().keyword("assert"), most),
            Kind::Decide(branch) => {
                self.label(x, 1, Text::default().keyword(branch.keyword()), most)
            }
        }
        let decides = matches!(step.action.kind, Kind::Decide(_));
        self.sign(
            x,
            if decides { "◆" } else { "●" },
            if decides { "?" } else { "o" },
            theme.process(r),
        );
    }

    fn departure(&mut self, sender: Process, end: isize, message: Text) {
        let (x, style) = (self.lifelines.x(sender), self.theme.process(sender));
        self.across(x, end, style);
        let length = x.abs_diff(end).saturating_sub(3);
        // A message too long for its line goes on the other side of its sender, if there is more room there.
        let behind = message.width() > length && length < self.lifelines.spacing - 3;
        let towards = (end - x).signum();
        let cut = self.theme.clip(self.theme.spans(message.clone()), length);
        match behind
            && (0..self.cells.len() as isize)
                .contains(&(x - towards * (message.width() as isize + 1)))
        {
            true => self.label(x, -towards, message, self.lifelines.spacing - 3),
            false if length > 0 => self.write(
                if towards > 0 {
                    x + 2
                } else {
                    x - 1 - width(&cut) as isize
                },
                cut,
            ),
            false => {}
        }
        self.sign(x, "●", "o", style);
    }

    fn arrival(&mut self, from: Process, to: Process) {
        let (x, style) = (self.lifelines.x(to), self.theme.process(from));
        if from < to {
            self.sign(x - 1, "▶", ">", style)
        } else {
            self.sign(x + 1, "◀", "<", style)
        }
    }

    fn spans(self) -> Spans {
        const UNICODE: [&str; 16] = [
            " ", "│", "│", "│", "─", "╯", "╮", "┤", "─", "╰", "╭", "├", "─", "┴", "┬", "┼",
        ];
        const ASCII: [&str; 16] = [
            " ", "|", "|", "|", "-", "'", ".", "+", "-", "'", ".", "+", "-", "+", "+", "+",
        ];
        let drawn = self.cells.into_iter().map(
            |Cell {
                 strokes,
                 text,
                 style,
             }| match text {
                Some(text) => Span::styled(text, style),
                None => Span::styled(
                    self.theme
                        .pick(UNICODE[usize::from(strokes)], ASCII[usize::from(strokes)]),
                    style,
                ),
            },
        );
        drawn.collect()
    }
}
