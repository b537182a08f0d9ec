//! Exports the final run as a message sequence chart in SVG.
//!
//! Time runs downwards with one row for each step, so the longer a message is in flight, the steeper its arrow.

mod drawing;
mod fit;
mod picture;

use super::caption;
use super::excerpt::NoteClipper;
use super::lecture::{Lecture, Part};
use super::{Exported, look};
use crate::base::count;
use crate::history::{Chart, Event, StateId};
use crate::print::{Role, Text};
use crate::value::Step;
use crate::view::{self, Theme};
use drawing::Drawing;

const MOST_STEPS: usize = 500;
/// The most messages to draw that are in flight from the start. Each takes a row.
const MOST_INITIAL: usize = 100;
/// The most deadlocked processes to draw. Each takes a row too.
const MOST_STUCK: usize = 40;

pub fn chart(lecture: &Lecture, part: &Part) -> Exported {
    let history = &lecture.scene.history;
    let tree = &history.tree;
    let theme = Theme::default();
    let (first, end) = stretch(lecture, part);
    let mut run: Vec<StateId> = tree.ancestry(end).take_while(|&id| id != first).collect();
    run.reverse();
    let start = tree.state(first);
    let last = tree.state(end);
    let is_included = |step: &Step| {
        part.includes(step.action.process) || step.action.peer().is_some_and(|r| part.includes(r))
    };
    let mut numbers = Vec::new();
    let mut steps = Vec::new();
    for &id in &run {
        if let Some(step) = tree.step(id).filter(|step| is_included(step)) {
            numbers.push(tree.depth(id));
            steps.push(step);
        }
    }
    let mut missing = Vec::new();
    let mut stuck = view::stuck(&last, &last.failures(&last.menu()), caption::SENTENCES);
    stuck.retain(|stuck| part.includes(stuck.process) || part.includes(stuck.on));
    if steps.len() > MOST_STEPS {
        // The chart stops before the end of the run, so a deadlock drawn there would be in the wrong place.
        stuck.clear();
        missing.push(format!(
            "only the first {MOST_STEPS} of {} steps are drawn",
            steps.len()
        ));
        steps.truncate(MOST_STEPS);
        numbers.truncate(MOST_STEPS);
    }
    if stuck.len() > MOST_STUCK {
        missing.push(format!(
            "only {MOST_STUCK} of the {} processes that wait for ever are drawn waiting",
            stuck.len()
        ));
        stuck.truncate(MOST_STUCK);
    }
    let mut chart = Chart::new(&start, &steps);
    chart
        .flights
        .retain(|flight| part.includes(flight.from) || part.includes(flight.to));

    let initial = chart.flights.partition_point(|flight| flight.sent == 0);
    if initial > MOST_INITIAL {
        chart.flights.drain(MOST_INITIAL..initial);
        missing.push(format!(
            "only {MOST_INITIAL} of the {initial} messages that it starts with are drawn"
        ));
    }

    let verdict = caption::verdict(&last);
    let name = caption::program_name(&last);
    let facts = format!("{name}  {}  {}", last.semantics, count(last.steps, "step"));
    let mut summary = theme.spans(caption::clip(Text::default().with(Role::Aside, facts), 100));
    summary.extend(
        verdict
            .badges(caption::SENTENCES.notation)
            .flat_map(|badge| ["  ".into(), look::badge(badge)]),
    );
    let in_flight = chart.flights.iter().any(|flight| flight.received.is_none());
    let legend =
        in_flight.then(|| "dashed: sent, and not received by the last step drawn".to_owned());
    let waits = (!stuck.is_empty()).then(|| "dotted: waits for ever".to_owned());
    let asides = legend
        .into_iter()
        .chain(waits)
        .chain(missing.clone())
        .map(|words| Text::default().with(Role::Aside, words));
    let remarks: Vec<_> = verdict
        .troubles
        .into_iter()
        .chain(asides)
        .map(|text| theme.spans(text))
        .collect();

    let mut notes = NoteClipper::new();
    let titles = numbers.iter().zip(&steps).map(|(number, step)| {
        let id = run[number - start.steps - 1];
        let sentence = crate::base::visible(&caption::step(step).to_string());
        [vec![sentence], notes.lines(history.note(id))]
            .concat()
            .join("\n")
    });
    let titles: Vec<_> = titles.collect();
    let picture = Drawing::new(
        &last.present().collect::<Vec<_>>(),
        !part.processes.is_empty(),
        &steps,
        &numbers,
        &chart,
        &stuck,
    );
    let text = picture.draw(
        &format!("Message chart of {name}"),
        &titles,
        summary,
        remarks,
    );

    let others = tree.len() - run.len() - 1;
    let others = (others > 0 && part.slides.is_none()).then(|| {
        format!(
            "the chart is of the final run, without {}",
            count(others, "other state")
        )
    });
    Exported {
        text,
        left_out: missing
            .into_iter()
            .chain(others)
            .chain(notes.left_out())
            .collect(),
    }
}

/// The first and the last state of the chart.
///
/// A lecturer often rewinds to the start before saving. The chart would then be empty, so we draw the run that was
/// rewound.
fn stretch(lecture: &Lecture, part: &Part) -> (StateId, StateId) {
    let tree = &lecture.scene.history.tree;
    let slides = lecture.range(part);
    let state = |index| lecture.slide(index).1.state;
    // A title has the state of the slide before it, which may be hidden.
    let last = slides
        .clone()
        .rfind(|&at| lecture.slide(at).1.title().is_none());
    let mut end = state(last.unwrap_or(slides.end - 1));
    if part.slides.is_some() && slides.start > 0 {
        let before = state(slides.start - 1);
        let shared = tree.ancestry(before).find(|&id| tree.is_above(id, end));
        return (shared.unwrap_or(tree.root(end)), end);
    }
    let is_rewound =
        last.is_some_and(|at| matches!(lecture.slide(at).1.event, Some(Event::Move(..))));
    if part.slides.is_none() && tree.depth(end) == 0 && is_rewound {
        end = tree.last_redo(end);
    }
    (tree.root(end), end)
}
