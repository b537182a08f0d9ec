//! Where each part of a chart goes.

use ratatui::text::Span;

use super::canvas::{self, Anchor, Arrival, COLUMN, Canvas, Point};
use crate::export::{caption, look};
use crate::history::{Chart, Flight};
use crate::syntax::print::{Notation, Role, Style, Text};
use crate::tui::Theme;
use crate::value::{Kind, Name, Process, Step};

type Spans = Vec<Span<'static>>;

const ROW: f64 = 28.0;
const MARGIN: f64 = 20.0;
/// Between a lifeline and a label beside it.
const GAP: f64 = 14.0;
const VALUES: Style = Style { notation: Notation::Unicode, longest: 24 };
/// With more processes than this, those that take no part get no lifeline.
const MOST_IDLE_SHOWN: usize = 40;

/// Words beside a lifeline. A row has one step, so the labels of different steps never meet.
struct Label {
    process: Process,
    row: usize,
    /// `Start` is to the right of the lifeline.
    anchor: Anchor,
    /// Above an arrow that leaves from here.
    raised: bool,
    spans: Spans,
}

pub struct Drawing<'a> {
    steps: &'a [&'a Step],
    flights: &'a [Flight<'a>],
    /// In order.
    lifelines: Vec<Process>,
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
    spans(process).into_iter().map(|span| span.patch_style(ratatui::style::Modifier::BOLD)).collect()
}

impl<'a> Drawing<'a> {
    pub fn new(processes: &[Process], steps: &'a [&'a Step], chart: &'a Chart) -> Drawing<'a> {
        let flights = &chart.flights[..];
        let mut lifelines = processes.to_vec();
        if processes.len() > MOST_IDLE_SHOWN {
            let ends = flights.iter().flat_map(|flight| [flight.from, flight.to]);
            lifelines = steps.iter().map(|step| step.action.process).chain(ends).collect();
            lifelines.sort();
            lifelines.dedup();
        }
        let (idle, initial) = (processes.len() - lifelines.len(), flights.partition_point(|flight| flight.sent == 0));
        let sent = flights.iter().enumerate().map(|(at, flight)| Label {
            process: flight.from,
            row: if flight.sent == 0 { at } else { initial + flight.sent - 1 },
            anchor: if flight.from < flight.to { Anchor::Start } else { Anchor::End },
            raised: true,
            spans: spans(VALUES.message(flight.message)),
        });
        let labels: Vec<_> = sent.chain((initial..).zip(steps).filter_map(|(row, step)| effect(row, step))).collect();

        // The room that is needed on one side of the lifelines that pass a test.
        let reach = |anchor, wanted: &dyn Fn(&Process) -> bool| {
            let beside = labels.iter().filter(|label| label.anchor == anchor && wanted(&label.process));
            let names = lifelines.iter().filter(|&r| wanted(r)).map(|&r| canvas::width(&heading(r)) / 2.0);
            beside.map(|label| GAP + canvas::width(&label.spans)).chain(names).fold(0.0, f64::max)
        };
        let (first, last) = (|r: &Process| Some(r) == lifelines.first(), |r: &Process| Some(r) == lifelines.last());
        let names = lifelines.iter().map(|&r| canvas::width(&heading(r))).fold(0.0, f64::max);
        let between = reach(Anchor::Start, &|r| !last(r)).max(reach(Anchor::End, &|r| !first(r))).max(names);
        let spacing = (between + GAP).max(if lifelines.len() > 5 { 90.0 } else { 190.0 }).ceil();
        let numbers = COLUMN * steps.len().to_string().len() as f64;
        let first_x = (MARGIN + numbers + GAP + reach(Anchor::End, &first).max(GAP)).ceil();
        let width = first_x + spacing * lifelines.len().saturating_sub(1) as f64 + reach(Anchor::Start, &last) + MARGIN;
        Drawing { steps, flights, lifelines, idle, initial, labels, first_x, spacing, width }
    }

    fn at(&self, process: Process, row: usize) -> Point {
        let column = self.lifelines.partition_point(|&other| other < process);
        Point { x: self.first_x + self.spacing * column as f64, y: y(row) }
    }

    /// `titles` has the words for each step. The summary and the remarks go below the chart.
    pub fn draw(self, title: &str, titles: &[String], summary: Spans, mut remarks: Vec<Spans>) -> String {
        let (mut canvas, rows) = (Canvas::default(), self.initial + self.steps.len());
        // Messages that never arrive need room to fly in.
        let last_row = rows + usize::from(self.flights.iter().any(|flight| flight.received.is_none()));
        for &r in &self.lifelines {
            let x = self.at(r, 0).x;
            canvas.text(Point { x, y: MARGIN + 6.0 }, Anchor::Middle, heading(r));
            canvas.lifeline(x, MARGIN + 20.0, y(last_row), &colour(r));
        }
        self.flights.iter().enumerate().for_each(|(at, flight)| self.flight(&mut canvas, at, flight, last_row));
        for (number, (step, title)) in (1..).zip(self.steps.iter().zip(titles)) {
            self.step(&mut canvas, number, step, title);
        }
        for label in &self.labels {
            let Point { x, y } = self.at(label.process, label.row);
            let x = if label.anchor == Anchor::Start { x + GAP } else { x - GAP };
            canvas.text(Point { x, y: if label.raised { y - 11.0 } else { y } }, label.anchor, label.spans.clone());
        }

        if self.idle > 0 {
            let words = format!("left out: {} with no part in these steps", crate::syntax::count(self.idle, "process"));
            remarks.push(Theme::default().spans(Text::default().with(Role::Aside, words)));
        }
        let width = self.width.max(canvas::width(&summary) + 2.0 * MARGIN);
        let columns = ((width - 2.0 * MARGIN) / COLUMN) as usize;
        let mut bottom = y(last_row) + 4.0;
        for line in std::iter::once(summary).chain(remarks.iter().flat_map(|remark| wrap(remark, columns))) {
            bottom += 22.0;
            canvas.text(Point { x: MARGIN, y: bottom }, Anchor::Start, line);
        }
        canvas.finish(title, Point { x: width, y: bottom + MARGIN + 4.0 })
    }

    fn flight(&self, canvas: &mut Canvas, at: usize, flight: &Flight, last_row: usize) {
        let from = self.at(flight.from, if flight.sent == 0 { at } else { self.initial + flight.sent - 1 });
        let (to, arrival) = match flight.received {
            Some(time) => (self.at(flight.to, self.initial + time - 1), Arrival::Received),
            None => {
                let Point { x, y } = self.at(flight.to, last_row);
                (Point { x: x - GAP * (x - from.x).signum(), y }, Arrival::InFlight)
            }
        };
        canvas.arrow(from, to, arrival, &colour(flight.from));
    }

    fn step(&self, canvas: &mut Canvas, number: usize, step: &Step, title: &str) {
        let row = self.initial + number - 1;
        let x = MARGIN + COLUMN * self.steps.len().to_string().len() as f64;
        canvas.text(Point { x, y: y(row) }, Anchor::End, spans(Text::default().with(Role::Aside, number.to_string())));
        for actor in step.action.actors() {
            match step.action.kind {
                Kind::Decide(_) => canvas.diamond(self.at(actor, row), &colour(actor), title),
                _ => canvas.dot(self.at(actor, row), &colour(actor), title),
            }
        }
    }
}

fn y(row: usize) -> f64 {
    MARGIN + 48.0 + ROW * row as f64
}

/// What a step does at its own process, on the side away from any arrow that ends there.
fn effect(row: usize, step: &Step) -> Option<Label> {
    let (process, named_cell) = (step.action.process, step.cell.filter(|&cell| cell != Name::DEFAULT_CELL));
    let (anchor, text) = match &step.action.kind {
        Kind::Send { .. } => return None,
        Kind::Receive { from, .. } | Kind::Communicate { from, .. } => {
            (if *from < process { Anchor::Start } else { Anchor::End }, Text::default().cell(named_cell?))
        }
        Kind::Assign(value) => (Anchor::Start, VALUES.binding(step.cell?, value)),
        Kind::Decide(branch) => {
            let text = Text::default().keyword(branch.keyword());
            (Anchor::Start, step.guard.iter().fold(text, |text, guard| text.plain(": ").and(VALUES.expr(guard))))
        }
    };
    Some(Label { process, row, anchor, raised: false, spans: spans(text) })
}

/// Breaks a remark at spaces, since SVG does not.
fn wrap(remark: &Spans, columns: usize) -> Vec<Spans> {
    let (mut lines, mut line, mut used) = (Vec::new(), Spans::new(), 0);
    for span in remark {
        for word in span.content.split_inclusive(' ') {
            let word = Theme::default().clip(vec![Span::styled(word.to_owned(), span.style)], columns);
            let width: usize = word.iter().map(Span::width).sum();
            if used + width > columns {
                lines.push(std::mem::take(&mut line));
                used = 0;
            }
            used += width;
            line.extend(word);
        }
    }
    lines.push(line);
    lines
}
