//! Lays out the SVG chart: `Drawing::new` measures the labels and spaces the lifelines, and `draw` places the shapes.
//!
//! From the top, there is a row for each message that is in flight from the start, one for each step, one in which the
//! messages that were never received end, and one for each deadlocked process.

use std::collections::BTreeMap;

use ratatui::text::Span;

use super::fit::clear_offset;
use super::picture::{self, Anchor, Arrival, COLUMN, Picture, Point};
use crate::export::{caption, look};
use crate::history::{Chart, Flight};
use crate::print::{Notation, Role, Style, Text};
use crate::value::{Kind, Name, Process, Step};
use crate::view::{Stuck, Theme, wrap};

type Spans = Vec<Span<'static>>;

const ROW: f64 = 30.0;
const MARGIN: f64 = 20.0;
/// The space between a lifeline and a label beside it.
const GAP: f64 = 14.0;
const VALUES: Style = Style {
    notation: Notation::Unicode,
    longest: 24,
    names_owners: true,
};
/// The steepest slope at which an arrow still has its label written along it.
const STEEPEST_LABEL: f64 = 0.62;
/// With more processes than this, those that take no part get no lifeline.
const MOST_IDLE_SHOWN: usize = 40;

/// Words beside a lifeline. A row has one step, so the labels of different steps never meet.
struct Label {
    process: Process,
    row: usize,
    /// `Start` puts the label on the right of the lifeline, and `End` on its left.
    anchor: Anchor,
    /// The index of the arrow that the label is written along, or `None` for a horizontal label. The arrows of messages
    /// are numbered first, and then those of waiting processes.
    along: Option<usize>,
    spans: Spans,
}

pub struct Drawing<'a> {
    steps: &'a [&'a Step],
    /// The number of each step in its run. There are gaps if some processes are left out.
    numbers: &'a [usize],
    flights: &'a [Flight<'a>],
    /// The deadlocked processes. Each has a row, from `first_stuck` on.
    stuck: &'a [Stuck],
    first_stuck: usize,
    /// The processes that are drawn, sorted.
    lifelines: Vec<Process>,
    /// How many processes are left out because they take no part.
    idle: usize,
    /// The rows above the first step: one for each message that the program starts with.
    initial: usize,
    labels: Vec<Label>,
    first_x: f64,
    spacing: f64,
    width: f64,
}

fn spans(text: impl Into<Text>) -> Spans {
    Theme::default().spans(caption::clip(text.into(), 36))
}

fn colour(process: Process) -> String {
    look::classes(Theme::default().process(process))
}

fn heading(process: Process) -> Spans {
    spans(process)
        .into_iter()
        .map(|span| span.patch_style(ratatui::style::Modifier::BOLD))
        .collect()
}

/// The processes that take a step, are started, are at an end of a message or are in a deadlock, sorted.
fn taking_part(steps: &[&Step], flights: &[Flight], stuck: &[Stuck]) -> Vec<Process> {
    let mut processes = Vec::new();
    for step in steps {
        processes.push(step.action.process);
        processes.extend(step.action.child());
    }
    for flight in flights {
        processes.extend([flight.from, flight.to]);
    }
    for stuck in stuck {
        processes.extend([stuck.process, stuck.on]);
    }
    processes.sort();
    processes.dedup();
    processes
}

impl<'a> Drawing<'a> {
    pub fn new(
        processes: &[Process],
        drops_idle: bool,
        steps: &'a [&'a Step],
        numbers: &'a [usize],
        chart: &'a Chart,
        stuck: &'a [Stuck],
    ) -> Drawing<'a> {
        let flights = &chart.flights[..];
        let lifelines = if drops_idle || processes.len() > MOST_IDLE_SHOWN {
            taking_part(steps, flights, stuck)
        } else {
            processes.to_vec()
        };
        let idle = processes.len() - lifelines.len();
        let initial = flights.partition_point(|flight| flight.sent == 0);
        let least_spacing = if lifelines.len() > 5 { 100.0 } else { 200.0 };
        let sent = flights.iter().enumerate().map(|(at, flight)| {
            // A steep arrow has no room for text. Its label goes on the other side of the sender's lifeline.
            let [start, end] = rows(at, flight, initial, steps.len());
            let across = lifelines
                .binary_search(&flight.from)
                .unwrap_or(0)
                .abs_diff(lifelines.binary_search(&flight.to).unwrap_or(0));
            let gentle = (y(end) - y(start)) / (least_spacing * across as f64) <= STEEPEST_LABEL;
            Label {
                process: flight.from,
                row: start,
                anchor: Anchor::right_if((flight.from < flight.to) == gentle),
                along: gentle.then_some(at),
                spans: spans(VALUES.message(flight.message)),
            }
        });
        let in_flight = flights.iter().any(|flight| flight.received.is_none());
        let first_stuck = initial + steps.len() + usize::from(in_flight);
        let waits = stuck.iter().enumerate().map(|(at, stuck)| Label {
            process: stuck.process,
            row: first_stuck + at,
            anchor: Anchor::right_if(stuck.process < stuck.on),
            along: Some(flights.len() + at),
            spans: spans(stuck.words.clone()),
        });
        let mut labels: Vec<_> = sent.chain(waits).collect();
        for (row, step) in (initial..).zip(steps) {
            labels.extend(effect(row, step));
        }

        // How far the labels and names reach out on one side of the `wanted` lifelines.
        let reach = |anchor, wanted: &dyn Fn(&Process) -> bool| {
            let beside = labels
                .iter()
                .filter(|label| label.anchor == anchor && wanted(&label.process));
            let names = lifelines
                .iter()
                .filter(|&r| wanted(r))
                .map(|&r| picture::width(&heading(r)) / 2.0);
            beside
                .map(|label| GAP + picture::width(&label.spans))
                .chain(names)
                .fold(0.0, f64::max)
        };
        let first = |r: &Process| Some(r) == lifelines.first();
        let last = |r: &Process| Some(r) == lifelines.last();
        let names = lifelines
            .iter()
            .map(|&r| picture::width(&heading(r)))
            .fold(0.0, f64::max);
        let between = reach(Anchor::Start, &|r| !last(r))
            .max(reach(Anchor::End, &|r| !first(r)))
            .max(names);
        let spacing = (between + GAP).max(least_spacing).ceil();
        let first_x = (MARGIN + gutter(numbers) + GAP + reach(Anchor::End, &first).max(GAP)).ceil();
        let width = first_x
            + spacing * lifelines.len().saturating_sub(1) as f64
            + reach(Anchor::Start, &last)
            + MARGIN;
        Drawing {
            steps,
            numbers,
            flights,
            stuck,
            first_stuck,
            lifelines,
            idle,
            initial,
            labels,
            first_x,
            spacing,
            width,
        }
    }

    fn at(&self, process: Process, row: usize) -> Point {
        let column = self.lifelines.partition_point(|&other| other < process);
        Point {
            x: self.first_x + self.spacing * column as f64,
            y: y(row),
        }
    }

    /// Returns the SVG. `titles` has the tooltip of each step. The summary and the remarks go below the chart.
    pub fn draw(
        self,
        title: &str,
        titles: &[String],
        summary: Spans,
        mut remarks: Vec<Spans>,
    ) -> String {
        let mut picture = Picture::default();
        let in_flight = self.flights.iter().any(|flight| flight.received.is_none());
        let end = if in_flight && self.stuck.is_empty() {
            y(self.initial + self.steps.len()) + GAP
        } else {
            y(self.first_stuck + self.stuck.len()) - GAP / 2.0
        };
        self.draw_lifelines(&mut picture, end);
        let arrows = self.draw_arrows(&mut picture);
        for (number, (step, title)) in (1..).zip(self.steps.iter().zip(titles)) {
            self.draw_step(&mut picture, number, step, title);
        }
        self.draw_labels(&mut picture, &arrows);

        if self.idle > 0 {
            let words = format!(
                "left out: {} with no part in these steps",
                crate::base::count(self.idle, "process")
            );
            remarks.push(Theme::default().spans(Text::default().with(Role::Aside, words)));
        }
        let width = self.width.max(picture::width(&summary) + 2.0 * MARGIN);
        let columns = ((width - 2.0 * MARGIN) / COLUMN) as usize;
        let mut bottom = end + 4.0;
        let mut lines = vec![summary];
        for remark in remarks {
            lines.extend(
                wrap(Vec::new(), remark, 0, columns)
                    .into_iter()
                    .map(|line| line.spans),
            );
        }
        for line in lines {
            bottom += 22.0;
            picture.text(
                Point {
                    x: MARGIN,
                    y: bottom,
                },
                Anchor::Start,
                line,
            );
        }
        picture.finish(
            title,
            Point {
                x: width,
                y: bottom + MARGIN + 4.0,
            },
        )
    }

    /// Draws each lifeline down to `end`. That of a started process begins at an arrow from its parent.
    fn draw_lifelines(&self, picture: &mut Picture, end: f64) {
        let starts = (self.initial..).zip(self.steps);
        let starts: BTreeMap<_, _> = starts
            .filter_map(|(row, step)| Some((step.action.child()?, (row, step.action.process))))
            .collect();
        for &r in &self.lifelines {
            let x = self.at(r, 0).x;
            picture.text(Point { x, y: MARGIN + 6.0 }, Anchor::Middle, heading(r));
            let start = starts.get(&r);
            picture.lifeline(
                x,
                start.map_or(MARGIN + 20.0, |start| y(start.0)),
                end,
                &colour(r),
            );
            if let Some(&(row, parent)) = start {
                picture.arrow(
                    self.at(parent, row),
                    self.at(r, row),
                    Arrival::Received,
                    &colour(parent),
                );
            }
        }
    }

    /// Draws the messages and then the waits of a deadlock. Returns the ends of those arrows, in that order.
    fn draw_arrows(&self, picture: &mut Picture) -> Vec<[Point; 2]> {
        let mut arrows: Vec<_> = (0..self.flights.len()).map(|at| self.ends(at)).collect();
        for (flight, &[from, to]) in self.flights.iter().zip(&arrows) {
            let arrival = if flight.received.is_some() {
                Arrival::Received
            } else {
                Arrival::InFlight
            };
            picture.arrow(from, to, arrival, &colour(flight.from));
        }
        for (row, stuck) in (self.first_stuck..).zip(self.stuck) {
            let [from, to] = [stuck.process, stuck.on].map(|r| self.at(r, row));
            picture.arrow(from, to, Arrival::Awaited, &colour(stuck.process));
            picture.cross(from, &colour(stuck.process));
            arrows.push([from, to]);
        }
        arrows
    }

    fn draw_labels(&self, picture: &mut Picture, arrows: &[[Point; 2]]) {
        for label in &self.labels {
            let Point { x, y } = self.at(label.process, label.row);
            let x = if label.anchor == Anchor::Start {
                x + GAP
            } else {
                x - GAP
            };
            match label.along {
                Some(at) => picture.text_along(
                    arrows[at],
                    clear_offset(arrows, at, picture::width(&label.spans)),
                    label.spans.clone(),
                ),
                None => picture.text(Point { x, y }, label.anchor, label.spans.clone()),
            }
        }
    }

    /// The ends of a message's arrow. One that is never received stops short of the lifeline.
    fn ends(&self, at: usize) -> [Point; 2] {
        let flight = &self.flights[at];
        let [start, end] = rows(at, flight, self.initial, self.steps.len());
        let from = self.at(flight.from, start);
        let to = self.at(flight.to, end);
        let short = if flight.received.is_some() {
            0.0
        } else {
            GAP * (to.x - from.x).signum()
        };
        [
            from,
            Point {
                x: to.x - short,
                ..to
            },
        ]
    }

    fn draw_step(&self, picture: &mut Picture, number: usize, step: &Step, title: &str) {
        let row = self.initial + number - 1;
        let x = MARGIN + gutter(self.numbers);
        picture.text(
            Point { x, y: y(row) },
            Anchor::End,
            spans(Text::default().with(Role::Aside, self.numbers[number - 1].to_string())),
        );
        for actor in step.action.actors() {
            match step.action.kind {
                Kind::Decide(_) => picture.diamond(self.at(actor, row), &colour(actor), title),
                _ => picture.dot(self.at(actor, row), &colour(actor), title),
            }
        }
    }
}

/// The rows in which a message's arrow starts and ends. One that is never received ends below the last step.
fn rows(at: usize, flight: &Flight, initial: usize, steps: usize) -> [usize; 2] {
    let start = if flight.sent == 0 {
        at
    } else {
        initial + flight.sent - 1
    };
    [
        start,
        initial + flight.received.map_or(steps, |time| time - 1),
    ]
}

/// The width of the steps' numbers.
fn gutter(numbers: &[usize]) -> f64 {
    COLUMN * numbers.last().unwrap_or(&0).to_string().len() as f64
}

fn y(row: usize) -> f64 {
    MARGIN + 48.0 + ROW * row as f64
}

/// The label for what a step does at its own process. It goes on the side away from the step's arrow.
fn effect(row: usize, step: &Step) -> Option<Label> {
    let process = step.action.process;
    let named_cell = step.cell.filter(|&cell| cell != Name::DEFAULT_CELL);
    let (anchor, text) = match &step.action.kind {
        Kind::Send { .. } => return None,
        Kind::Receive { from, .. } | Kind::Communicate { from, .. } => (
            Anchor::right_if(*from < process),
            Text::default().cell(named_cell?),
        ),
        Kind::Start { child, .. } => (
            Anchor::right_if(*child < process),
            Text::default().keyword("start"),
        ),
        Kind::Assign(value) => (Anchor::Start, VALUES.binding(step.cell?, value)),
        Kind::Assert(_) => (
            Anchor::Start,
            Text::default()
                .keyword("assert ")
                .and(VALUES.expr(step.guard.as_ref()?)),
        ),
        Kind::Decide(branch) => {
            let mut text = Text::default().keyword(branch.keyword());
            if let Some(guard) = &step.guard {
                text = text.plain(": ").and(VALUES.expr(guard));
            }
            (Anchor::Start, text)
        }
    };
    Some(Label {
        process,
        row,
        anchor,
        along: None,
        spans: spans(text),
    })
}
