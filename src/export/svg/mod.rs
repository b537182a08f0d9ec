//! The final run as a message chart. Time runs down, a row to a step, so a message slants for as long as it flies.

mod drawing;
mod fit;
mod picture;

use super::caption;
use super::excerpt::{Notes, Part};
use super::{Exported, look};
use crate::base::count;
use crate::history::{Chart, History, StateId};
use crate::print::{Role, Text};
use crate::value::Step;
use crate::view::Theme;
use drawing::Drawing;

const MOST_STEPS: usize = 500;
/// Of the messages that a program starts with. Each takes a row.
const MOST_INITIAL: usize = 100;

pub fn chart(history: &History, part: &Part) -> Exported {
    let (tree, theme) = (&history.tree, Theme::default());
    let (first, end) = stretch(history, part);
    let mut run: Vec<StateId> = tree.ancestry(end).take_while(|&id| id != first).collect();
    run.reverse();
    let (start, last) = (tree.state(first), tree.state(end));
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
    if steps.len() > MOST_STEPS {
        missing.push(format!(
            "only the first {MOST_STEPS} of {} steps are drawn",
            steps.len()
        ));
        steps.truncate(MOST_STEPS);
        numbers.truncate(MOST_STEPS);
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

    let (verdict, name) = (caption::verdict(&last), caption::program_name(&last));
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
    let asides = legend
        .into_iter()
        .chain(missing.clone())
        .map(|words| Text::default().with(Role::Aside, words));
    let remarks: Vec<_> = verdict
        .troubles
        .into_iter()
        .chain(asides)
        .map(|text| theme.spans(text))
        .collect();

    let mut notes = Notes::new();
    let titles = numbers.iter().zip(&steps).map(|(number, step)| {
        let id = run[number - start.steps - 1];
        let sentence = crate::base::visible(&caption::step(step).to_string());
        [vec![sentence], notes.lines(history, id)]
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

/// Where the chart starts and ends. A recording that was rewound to its start means the run that it was rewound from.
fn stretch(history: &History, part: &Part) -> (StateId, StateId) {
    let tree = &history.tree;
    let Some(slides) = part.slides.clone() else {
        let end = if history.state().steps == 0 {
            history.tip()
        } else {
            history.current()
        };
        return (tree.root(end), end);
    };
    let script = history.script();
    let (before, end) = (
        script[slides.start.saturating_sub(1)].state,
        script[slides.end - 1].state,
    );
    let shared = tree.ancestry(before).find(|&id| tree.is_above(id, end));
    (shared.unwrap_or(tree.root(end)), end)
}
