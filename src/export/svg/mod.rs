//! The final run as a message chart. Time runs down, a row to a step, so a message slants for as long as it flies.

mod drawing;
mod fit;
mod picture;

use super::caption;
use super::excerpt::Notes;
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

pub fn chart(history: &History) -> Exported {
    let (tree, theme, end) = (&history.tree, Theme::default(), end_of_final_run(history));
    let mut run: Vec<StateId> = tree.ancestry(end).collect();
    run.reverse();
    let (start, last) = (tree.state(tree.root(end)), tree.state(end));
    let steps: Vec<&Step> = run
        .iter()
        .filter_map(|&id| tree.step(id))
        .take(MOST_STEPS)
        .collect();
    let mut chart = Chart::new(&start, &steps);

    let mut missing = Vec::new();
    if steps.len() < last.steps {
        missing.push(format!(
            "only the first {} of {} steps are drawn",
            steps.len(),
            last.steps
        ));
    }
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
    let titles = run[1..].iter().zip(&steps).map(|(&id, step)| {
        let sentence = crate::base::visible(&caption::step(step).to_string());
        [vec![sentence], notes.lines(history, id)]
            .concat()
            .join("\n")
    });
    let titles: Vec<_> = titles.collect();
    let picture = Drawing::new(start.processes(), &steps, &chart);
    let text = picture.draw(
        &format!("Message chart of {name}"),
        &titles,
        summary,
        remarks,
    );

    let others = tree.len() - run.len();
    let others = (others > 0).then(|| {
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

/// Where the recording ends. One that was rewound to its start means the run that it was rewound from.
fn end_of_final_run(history: &History) -> StateId {
    if history.state().steps == 0 {
        history.tip()
    } else {
        history.current()
    }
}
