//! The pane of the steps. It lists what each process can do or waits for, and says above that whether the run has
//! finished or failed.

use ratatui::text::Span;

use super::facts::Pick;
use super::scene::Scene;
use super::sheet::{Lines, Room, Sheet, Target};
use super::theme::{FAINT, Mark};
use super::wrap::{Spans, blank, digits, width, wrap};
use crate::base::count;
use crate::explain::{Tone, rule_name};
use crate::print::{Style, Text};
use crate::run::{Side, Waiting};
use crate::value::{Claim, Next, Process, Step};

#[derive(Clone, Copy)]
enum Row {
    /// An enabled step, by its position among them.
    Enabled(usize),
    /// A process that has no step.
    Idle(Process),
    /// One row that stands for this many started processes which have finished.
    Folded(usize),
}

/// How many lines the pane needs. Its rows get at most `room.lines` of them, and the verdicts come on top of that.
pub fn height(scene: &Scene, room: Room) -> usize {
    verdicts(scene, room).len() + rows(scene, room).len().min(room.lines)
}

fn rows(scene: &Scene, room: Room) -> Vec<Row> {
    let (listed, folded) = scene.listed(room.zoomed);
    let mut rows = Vec::new();
    for r in listed {
        match scene.facts.own(r) {
            own if own.is_empty() => rows.push(Row::Idle(r)),
            own => rows.extend(own.map(Row::Enabled)),
        }
    }
    rows.extend((folded > 0).then_some(Row::Folded(folded)));
    rows
}

/// Sentences that report the end of the run, each failure, and a break of lockstep.
pub fn verdicts(scene: &Scene, room: Room) -> Lines {
    const MOST_LINES: usize = 4;
    let theme = scene.theme;
    let verdict = scene.standing(theme.terms(if room.zoomed { usize::MAX } else { 32 }));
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
            let ensured = match scene.state().ensured(&scene.facts.menu) {
                Some(Ok(Claim::Holds)) => ", and every `ensure` holds",
                Some(Ok(Claim::Undecided)) => ", and an `ensure` is undecided",
                Some(Err(_)) | None => "",
            };
            let when = format!(
                " after {}: every process is done{ensured}",
                count(scene.state().steps, "step")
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

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    let theme = scene.theme;
    let state = scene.state();
    let facts = &scene.facts;
    let pinned = verdicts(scene, room);
    let mut rows = rows(scene, room);
    // With more processes than lines, those that can move come first.
    if pinned.len() + rows.len() > room.lines && !room.zoomed {
        rows.sort_by_key(|row| match row {
            Row::Enabled(_) => 0,
            Row::Folded(_) => 3,
            Row::Idle(r) => 1 + u8::from(matches!(facts.menu.next[r.index()], Next::Finished)),
        });
    }
    let anchor = rows
        .iter()
        .position(|row| matches!(row, Row::Enabled(at) if *at == scene.selected));
    let asked = rows
        .iter()
        .position(|row| matches!(row, Row::Idle(r) if scene.asked == Some(*r)));
    let title = match rows.len() > room.lines {
        true => format!("Steps, {} enabled", facts.enabled.len()),
        false => "Steps".to_owned(),
    };

    let waiting = Waiting::new(state.processes(), &facts.menu.next);
    let digits = digits(state.processes().len());
    let names = state
        .present()
        .map(|r| Text::from(r).width())
        .max()
        .unwrap_or(0)
        .min(room.columns / 5);
    let style = theme.terms(if room.zoomed {
        usize::MAX
    } else {
        (room.columns / 3).max(8)
    });
    let listing = Listing {
        scene,
        room,
        waiting,
        style,
        digits,
        names,
    };
    let targets = rows.clone();
    let sheet = Sheet::new(title, rows.len(), move |at| listing.row(rows[at]));
    sheet
        .under(pinned)
        .anchored(asked.or(anchor), None)
        .clickable(move |at| {
            Some(match targets[at] {
                Row::Enabled(at) => Target::Step(at),
                Row::Idle(r) => Target::Process(r),
                Row::Folded(_) => return None,
            })
        })
}

struct Listing<'a> {
    scene: &'a Scene,
    room: Room,
    waiting: Waiting<'a>,
    style: Style,
    /// The widths of the columns for numbers and names.
    digits: usize,
    names: usize,
}

impl Listing<'_> {
    fn row(&self, row: Row) -> Lines {
        let scene = self.scene;
        let theme = self.scene.theme;
        match row {
            Row::Folded(count) => vec![
                theme
                    .clip(theme.styled(scene.folded(count), FAINT), self.room.columns)
                    .into(),
            ],
            Row::Idle(r) => self.lines(r, Mark::None, self.idle(r), Spans::new()),
            Row::Enabled(at) => {
                let step = &scene.facts.enabled[at];
                let mark = Mark::selected_if(at == scene.selected);
                let (sentence, rules) = match &scene.facts.picks[at] {
                    Some(pick) => (self.branch(at, pick), Spans::new()),
                    None if self.room.columns < 50 => (self.style.step(step), Spans::new()),
                    None => (self.style.step(step), theme.spans(rules(scene, step))),
                };
                self.lines(
                    step.action.process,
                    mark,
                    theme.marked(sentence, mark),
                    rules,
                )
            }
        }
    }

    /// Describes one branch of a chain of open guards, such as `picks 2 of 3, and sends [quit] to seller`.
    fn branch(&self, at: usize, pick: &Pick) -> Text {
        let own = self.scene.facts.preferred(pick.steps[0].action.process);
        let lead = Text::from(format!(
            "picks {} of {}, and ",
            at - own.start + 1,
            own.len()
        ));
        lead.and(match &pick.first {
            Next::Ready(step) => self.style.step(step),
            other => self.style.link(other),
        })
    }

    fn idle(&self, r: Process) -> Spans {
        let theme = self.scene.theme;
        let next = &self.scene.facts.menu.next[r.index()];
        let mut text = self.style.link(next);
        if let Next::Waits(_) = next {
            let chain = self.style.blocked(&self.waiting, r);
            if self.room.zoomed || chain.width() + self.digits + self.names + 4 <= self.room.columns
            {
                text = chain;
            }
        }
        // Once lockstep is broken, the process may be waiting for something else in the network, so we say both.
        if matches!(self.scene.facts.lockstep, Some(Err(_)))
            && let Some(theirs) = self.scene.facts.menu.follower.get(r.index())
            && self.style.link(theirs).to_string() != self.style.link(next).to_string()
        {
            text = self
                .style
                .link(next)
                .plain("; in the network it ")
                .and(self.style.link(theirs));
        }
        theme.styled(
            text,
            if matches!(next, Next::Faulted(_)) {
                theme.bad()
            } else {
                FAINT
            },
        )
    }

    fn lines(&self, r: Process, mark: Mark, sentence: Spans, rules: Spans) -> Lines {
        let theme = self.scene.theme;
        let columns = self.room.columns;
        let mut line = vec![theme.sign(mark), theme.number(r, self.digits), blank(1)];
        line.extend(theme.fit(theme.spans(r), self.names));
        line.push(blank(2));
        let indent = width(&line);
        let left = columns.min(110).saturating_sub(indent + width(&rules));
        if self.room.zoomed && width(&sentence) > left {
            return wrap(line, [sentence, rules].concat(), indent, columns);
        }
        if rules.is_empty() {
            line.extend(theme.clip(sentence, columns.saturating_sub(indent)));
        } else {
            line.extend(theme.fit(sentence, left));
            line.extend(rules);
        }
        vec![line.into()]
    }
}

/// Names the rule that takes the step on each side. A side shows `cannot` if it lacks the step, and `done` if it has
/// already taken it.
fn rules(scene: &Scene, step: &Step) -> String {
    let state = scene.state_of_steps();
    let mut rules = String::new();
    for (side, letter, can) in [
        (Side::Choreography, 'C', !step.is_network_only),
        (Side::Network, 'P', scene.facts.menu.is_followed(step)),
    ] {
        let rule = match scene.history.owing() {
            _ if !state.sides.has(side) => continue,
            Some(owing) if owing != side => "done",
            _ if !can => "cannot",
            _ => rule_name(state, step, side),
        };
        rules += &format!(" {letter}|{rule:6}");
    }
    rules
}
