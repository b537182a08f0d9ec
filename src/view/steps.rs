//! The pane of the steps: what each process can do or waits for, under how the run has ended or failed.

use ratatui::text::Span;

use super::sheet::Lines;
use super::theme::{FAINT, Mark};
use super::wrap::{blank, width, wrap};
use super::{Room, Sheet};
use crate::base::count;
use crate::explain::{Side, Tone, rule_name};
use crate::print::Text;
use crate::run::Waiting;
use crate::tui::app::App;
use crate::value::{Next, Process, Step};

#[derive(Clone, Copy)]
enum Row {
    /// By its position among the enabled steps.
    Enabled(usize),
    Idle(Process),
}

/// The lines that it needs, given the most that its rows should take.
pub fn height(app: &App, room: Room) -> usize {
    let rows = app.state().processes().len()
        + app
            .facts
            .menu
            .next
            .iter()
            .filter(|next| matches!(next, Next::Open(_)))
            .count();
    verdicts(app, room).len() + rows.min(room.lines)
}

/// The end of the run, each failure, and a break of lockstep, in words.
fn verdicts(app: &App, room: Room) -> Lines {
    const MOST_LINES: usize = 4;
    let theme = app.theme;
    let verdict = app.verdict(theme.terms(if room.zoomed { usize::MAX } else { 32 }));
    let say = |tone: Tone, text: Text| {
        let lead = vec![
            blank(1),
            Span::styled(tone.sign(theme.notation), theme.tone(tone)),
        ];
        let lines = wrap(lead, theme.spans(text), 3, room.columns);
        theme.at_most(
            lines,
            if room.zoomed { usize::MAX } else { MOST_LINES },
            room.columns,
        )
    };
    match verdict.end {
        Some((Tone::Good, finished)) if verdict.troubles.is_empty() => {
            let when = format!(
                " after {}: every process is done",
                count(app.state().steps, "step")
            );
            say(Tone::Good, Text::default().keyword(finished).plain(when))
        }
        _ => verdict
            .troubles
            .into_iter()
            .flat_map(|text| say(Tone::Bad, text))
            .collect(),
    }
}

pub fn sheet(app: &App, room: Room) -> Sheet<'_> {
    let (theme, state, facts) = (app.theme, app.state(), &app.facts);
    let pinned = verdicts(app, room);
    let mut positions = 0..;
    let rows =
        state
            .processes()
            .iter()
            .flat_map(|&r| match facts.menu.next[r.index()].steps().count() {
                0 => vec![Row::Idle(r)],
                steps => positions.by_ref().take(steps).map(Row::Enabled).collect(),
            });
    let mut rows: Vec<_> = rows.collect();
    // With more processes than lines, those that can move come first.
    if pinned.len() + rows.len() > room.lines && !room.zoomed {
        rows.sort_by_key(|row| match row {
            Row::Enabled(_) => 0,
            Row::Idle(r) => 1 + u8::from(matches!(facts.menu.next[r.index()], Next::Finished)),
        });
    }
    let anchor = rows
        .iter()
        .position(|row| matches!(row, Row::Enabled(at) if *at == app.selected));
    let whose = if matches!(facts.lockstep, Some(Err(_))) {
        "Steps of the choreography"
    } else {
        "Steps"
    };
    let title = if rows.len() > room.lines {
        format!("{whose}, {} enabled", facts.enabled.len())
    } else {
        whose.to_owned()
    };

    let waiting = Waiting::new(state.processes(), &facts.menu.next);
    let digits = state.processes().len().max(1).ilog10() as usize + 1;
    let names = state
        .processes()
        .iter()
        .map(|&r| Text::from(r).width())
        .max()
        .unwrap_or(0)
        .min(room.columns / 5);
    let style = theme.terms(if room.zoomed {
        usize::MAX
    } else {
        (room.columns / 3).max(8)
    });
    let sheet = Sheet::new(title, rows.len(), move |at| {
        let (r, mark, sentence, rules) = match rows[at] {
            Row::Enabled(at) => {
                let (step, mark) = (&facts.enabled[at], Mark::of(at == app.selected, false));
                (
                    step.action.process,
                    mark,
                    theme.marked(style.step(step), mark),
                    theme.spans(rules(app, step)),
                )
            }
            Row::Idle(r) => {
                let (next, room_left) = (
                    &facts.menu.next[r.index()],
                    room.columns.saturating_sub(digits + names + 4),
                );
                let chain = Some(next)
                    .filter(|next| matches!(next, Next::Waits(_)))
                    .map(|_| style.blocked(&waiting, r));
                let text = chain
                    .filter(|chain| room.zoomed || chain.width() <= room_left)
                    .unwrap_or_else(|| style.link(next));
                (
                    r,
                    Mark::None,
                    theme.styled(
                        text,
                        if matches!(next, Next::Faulted(_)) {
                            theme.bad()
                        } else {
                            FAINT
                        },
                    ),
                    Vec::new(),
                )
            }
        };
        let lead = [
            vec![theme.sign(mark), theme.number(r, digits), blank(1)],
            theme.fit(theme.spans(r), names),
            vec![blank(2)],
        ]
        .concat();
        let (indent, rules) = (
            width(&lead),
            if room.columns < 50 { Vec::new() } else { rules },
        );
        match room.columns.min(110).saturating_sub(indent + width(&rules)) {
            left if room.zoomed && width(&sentence) > left => {
                wrap(lead, [sentence, rules].concat(), indent, room.columns)
            }
            _ if rules.is_empty() => {
                vec![
                    [
                        lead,
                        theme.clip(sentence, room.columns.saturating_sub(indent)),
                    ]
                    .concat()
                    .into(),
                ]
            }
            left => vec![[lead, theme.fit(sentence, left), rules].concat().into()],
        }
    });
    sheet.under(pinned).anchored(anchor, None)
}

/// The rule that takes the step on each side, or that the network has no such step.
fn rules(app: &App, step: &Step) -> String {
    let state = app.state();
    let follower = app.facts.menu.follower.get(step.action.process.index());
    let follows = follower.is_none_or(|next| next.steps().any(|own| own.action == step.action));
    let ours = state
        .choreography
        .as_ref()
        .map(|_| format!(" C|{:6}", rule_name(state, step, Side::Choreography)));
    let theirs = state.network.as_ref().map(|_| {
        if follows {
            rule_name(state, step, Side::Network)
        } else {
            "cannot"
        }
    });
    ours.into_iter()
        .chain(theirs.map(|rule| format!(" P|{rule:6}")))
        .collect()
}
