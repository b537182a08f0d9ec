//! The pane of the message sequence chart.
//!
//! Time runs downwards, with one row for each step. When a message is sent, it crosses to a lane beside its receiver,
//! and it runs down that lane until it is received. After a deadlock, extra rows say whom each process waits for.

use ratatui::text::Line;

use super::chart_row::Row;
use super::lifelines::Lifelines;
use super::scene::Scene;
use super::sheet::{Room, Sheet, Target};
use super::stuck::stuck;
use super::theme::{BOLD, FAINT, Mark, Theme};
use super::viewports::Pane;
use super::wrap::{Spans, blank, digits, width};
use crate::history::Chart;

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    let theme = scene.theme;
    let tree = &scene.history.tree;
    let now = scene.state().steps;
    // The steps that redo would take are drawn too, faintly, but a replay does not give away what comes next.
    let tip = if scene.replay.is_some() && scene.chart_cursor.is_none() {
        scene.history.current()
    } else {
        scene.history.tip()
    };
    let start = tree.state(tree.root(tip));
    let steps = tree.steps_between(tree.root(tip), tip);
    let focus = scene.chart_cursor.unwrap_or(now).min(steps.len());
    let margin = digits(steps.len()) + 2;
    let viewport = scene.viewports.of(Pane::Chart);
    let centre = match viewport.scrolled {
        Some(by) => (viewport.top.0 + room.lines / 2)
            .saturating_add_signed(by)
            .min(steps.len()),
        None => focus,
    };
    // If not all processes fit, we prefer those whose steps are nearest to the middle of the view.
    let near = (0..room.lines).flat_map(|away| [centre.checked_sub(away + 1), Some(centre + away)]);
    let actions = near.filter_map(|at| Some(&steps.get(at?)?.action));
    let wanted = actions.flat_map(|action| [action.process].into_iter().chain(action.peer()));
    let mut all: Vec<_> = start.present().collect();
    all.extend(steps.iter().filter_map(|step| step.action.child()));
    all.sort();
    let candidates: Vec<_> = all.iter().copied().filter(|&r| scene.includes(r)).collect();
    let mut lifelines = Lifelines::new(&candidates, wanted, room.columns.saturating_sub(margin));
    lifelines.begin_at_starts(&steps);
    let channels = lifelines.channels(&Chart::new(&start, &steps));

    let mut names = vec![blank(margin)];
    names.extend(heading(&lifelines, theme));
    let title = match lifelines.shown.len() {
        shown if shown < all.len() => format!("Messages, {shown} of {} processes", all.len()),
        _ => "Messages".to_owned(),
    };
    let rows = steps.len() + 1;
    let picked = scene.chart_cursor.map(|_| focus);
    let mut stuck = stuck(scene.state(), &scene.facts.failures, theme.sentences());
    stuck.retain(|stuck| now + 1 == rows && scene.includes(stuck.process));
    let last_stuck = stuck.len().checked_sub(1).map(|at| rows + at);
    let sheet = Sheet::new(title, rows + stuck.len(), move |time| {
        let mut row = Row::new(theme, &lifelines, room.columns.saturating_sub(margin));
        if let Some(at) = time.checked_sub(rows) {
            row.background(&channels, rows);
            row.stuck(&stuck[at]);
            return vec![[vec![blank(margin)], row.spans()].concat().into()];
        }
        row.background(&channels, time);
        if let Some(at) = time.checked_sub(1) {
            row.step(steps[at], &channels);
        }
        let mark = Mark::of(picked == Some(time), time == now);
        let number = format!("{time:>0$}", margin - 2);
        let number = theme.marked(number, Mark::selected_if(mark == Mark::Selected));
        let mut line = [vec![theme.sign(mark)], number, vec![blank(1)], row.spans()].concat();
        if time > now {
            for span in &mut line {
                span.style = span.style.patch(FAINT);
            }
        }
        vec![Line::from(line)]
    });
    sheet
        .under(vec![names.into()])
        .anchored(Some(focus), last_stuck.filter(|_| picked.is_none()))
        .clickable(move |time| (time < rows).then_some(Target::Time(time)))
}

/// The name of each process, centred above its lifeline. Its number is put in front if there is room.
fn heading(lifelines: &Lifelines, theme: Theme) -> Spans {
    let spacing = lifelines.spacing;
    let mut heading = Spans::new();
    for &r in &lifelines.shown {
        let mut name = vec![theme.number(r, 1), blank(1)];
        name.extend(theme.styled(r, BOLD));
        if width(&name) >= spacing {
            name = theme.clip(theme.styled(r, BOLD), spacing - 1);
        }
        let indent = (spacing / 2).saturating_sub(width(&name) / 2);
        name.insert(0, blank(indent));
        heading.extend(theme.fit(name, spacing));
    }
    heading
}
