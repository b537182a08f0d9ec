//! The lines around the panes: the header, the note, the trail, and the hints or a notice.

use ratatui::text::{Line, Span};

use super::sheet::Lines;
use super::theme::{BOLD, FAINT, REVERSED, Theme};
use super::wrap::{Spans, blank, paragraph, width, wrap};
use crate::base::{base_name, count};
use crate::explain::Tone;
use crate::print::Text;
use crate::tui::app::{App, Pane, Saving};
use crate::tui::dialog::Dialog;
use crate::tui::keys::Command;

pub fn header(app: &App, columns: usize) -> Line<'static> {
    let (theme, state) = (app.theme, app.state());
    let bad = |text: &str| {
        theme.styled(
            format!("{}{text}", Tone::Bad.sign(theme.notation)),
            theme.bad(),
        )
    };
    let verdict = app.verdict(theme.sentences());
    let badges = verdict
        .badges(theme.notation)
        .map(|(tone, words)| theme.styled(words, theme.tone(tone)));
    let facts = [
        theme.styled(state.semantics.name(), BOLD),
        theme.spans(format!("step {}", state.steps)),
    ];
    let gap = if columns < 80 { 2 } else { 3 };
    let spaced = |parts: Vec<Option<Spans>>| {
        parts
            .into_iter()
            .flatten()
            .flat_map(|part| [vec![blank(gap)], part].concat())
            .collect::<Spans>()
    };
    let facts = spaced(facts.into_iter().chain(badges).map(Some).collect());

    let position = app.replay.as_ref().map(|replay| {
        let state = if app.on_script().is_none() {
            "off script "
        } else if replay.playing {
            "playing "
        } else {
            ""
        };
        theme.styled(
            format!(" {state}{}/{} ", replay.position + 1, replay.script.len()),
            REVERSED.patch(BOLD),
        )
    });
    let saving = match app.saving {
        Saving::To(_) if app.replay.is_none() => {
            Some(theme.styled(theme.pick("● rec", "rec"), theme.bad()))
        }
        Saving::Failed(_) => Some(bad("not saved")),
        _ => None,
    };
    let breakpoints = Some(app.breakpoints.len())
        .filter(|&set| set > 0)
        .map(|set| theme.spans(count(set, "breakpoint")));
    let right = spaced(vec![
        app.stale.as_ref().map(|_| bad("file has an error")),
        breakpoints,
        saving,
        position,
    ]);

    let name = app
        .replay
        .as_ref()
        .map_or(&state.program.setup.program.name, |replay| &replay.name);
    let room = columns
        .saturating_sub(2 + width(&facts) + width(&right))
        .max(4);
    let left = [
        vec![blank(1)],
        theme.clip(theme.spans(base_name(name)), room),
        facts,
    ]
    .concat();
    [
        theme.fit(left, columns.saturating_sub(width(&right) + 1)),
        right,
    ]
    .concat()
    .into()
}

/// The caption of this state. In a replay that has any, its room is kept, so that the panes do not jump.
pub fn note(app: &App, columns: usize, most: usize) -> Lines {
    let theme = app.theme;
    let bar = || Span::styled(theme.pick(" ┃ ", " | "), BOLD);
    let text = app.history.note(app.history.current());
    let mut lines: Lines = text
        .iter()
        .flat_map(|note| note.lines())
        .flat_map(|line| {
            wrap(
                vec![],
                theme.styled(line.to_owned(), BOLD),
                0,
                columns.saturating_sub(4),
            )
        })
        .collect();
    lines = theme.at_most(lines, most, columns.saturating_sub(4));
    lines
        .iter_mut()
        .for_each(|line| line.spans.insert(0, bar()));
    if app.replay.is_some() && app.history.has_notes() {
        lines.resize(lines.len().max(2.min(most)), Line::default());
    }
    lines
}

/// The trail and the hints. A notice takes the place of the trail, or of both if it is long.
pub fn footer(app: &App, columns: usize, most: usize) -> Lines {
    let theme = app.theme;
    let progress = app.running.as_ref().map(|running| {
        let who = running.alone.map_or("Continuing".into(), |r| {
            Text::from("Running ").process(r).plain(" alone")
        });
        who.plain(format!(
            ": {} so far. Any key stops.",
            count(running.taken, "step")
        ))
    });
    let unsaved = match &app.saving {
        Saving::Failed(why) => Some(Text::from(format!(
            "Not saved: {why}. Press Ctrl-s to save elsewhere."
        ))),
        _ => None,
    };
    let mut lines = match progress.or_else(|| app.notice.clone()).or(unsaved) {
        Some(notice) => theme.at_most(
            paragraph(theme.styled(notice, BOLD), columns),
            most.max(1),
            columns,
        ),
        None => vec![trail(app, columns)],
    };
    if lines.len() == 1 || app.dialog.is_some() || app.notice.is_none() {
        lines.push(hint_bar(theme, &hints(app), columns));
    }
    lines
}

/// The latest steps, as many as fit, and whether another branch has been here too.
fn trail(app: &App, columns: usize) -> Line<'static> {
    let (theme, tree, here) = (app.theme, &app.history.tree, app.history.current());
    let twin = tree.twin(here).map(|twin| {
        theme.styled(
            format!(
                " {} same state as #{} ",
                theme.pick("◇", "<>"),
                twin.number()
            ),
            BOLD,
        )
    });
    let (twin, separator) = (twin.unwrap_or_default(), theme.pick(" › ", " > "));
    let lead = [
        theme.styled(theme.pick("─", "-"), FAINT),
        theme.styled(" Trail ", BOLD),
    ]
    .concat();
    let room = columns.saturating_sub(width(&lead) + width(&twin) + 1);
    let mut trail = Spans::new();
    for step in tree.ancestry(here).filter_map(|id| tree.step(id)) {
        let earlier = [
            theme.spans(theme.terms(12).brief(step)),
            theme.styled(if trail.is_empty() { "" } else { separator }, FAINT),
        ]
        .concat();
        if !trail.is_empty() && width(&earlier) + width(&trail) + 4 > room {
            trail.insert(
                0,
                Span::styled(format!("{} ", theme.notation.ellipsis()), FAINT),
            );
            break;
        }
        trail.splice(..0, earlier);
    }
    let mut line = [lead, theme.clip(trail, room)].concat();
    line.push(blank(usize::from(app.state().steps > 0)));
    line.push(Span::styled(
        theme
            .pick("─", "-")
            .repeat(columns.saturating_sub(width(&line) + width(&twin))),
        FAINT,
    ));
    [line, twin].concat().into()
}

pub type Hint = (String, &'static str);

/// The keys that apply now. The last two are shown however narrow the screen.
fn hints(app: &App) -> Vec<Hint> {
    use Command::*;
    let notation = app.theme.notation;
    let key = |command: Command, does| (command.label(notation), does);
    let pair = |[one, other]: [Command; 2], does| {
        (
            format!(
                "{}{}{}",
                one.label(notation),
                notation.pick("", "/"),
                other.label(notation)
            ),
            does,
        )
    };
    let typed = |keys: &str, does| (keys.to_owned(), does);
    let (arrows, sideways) = (
        |does| pair([Previous, Next], does),
        |does| typed(notation.pick("←→", "Left/Right"), does),
    );
    let own = match &app.dialog {
        Some(Dialog::Help | Dialog::Stale) => vec![arrows("scroll")],
        Some(Dialog::Why(r)) => {
            let fire = app.selects(*r).then(|| key(Fire, "fire"));
            [sideways("other process"), arrows("scroll")]
                .into_iter()
                .chain(fire)
                .collect()
        }
        Some(Dialog::History { .. }) => vec![arrows("pick a state"), key(Fire, "go there")],
        Some(Dialog::TakeBack { .. }) => vec![arrows("pick a step"), key(Fire, "take it back")],
        Some(Dialog::Branch(_)) => {
            vec![
                typed("Which branch?", ""),
                typed("t", "then"),
                typed("e", "else"),
                key(Fire, "the selected one"),
            ]
        }
        Some(Dialog::Breakpoints { .. }) => vec![
            key(Fire, "set"),
            arrows("pick one"),
            typed("Delete", "remove it"),
        ],
        Some(Dialog::Note(..)) => vec![key(Fire, "keep the note")],
        Some(Dialog::SaveAs { .. }) => vec![key(Fire, "save")],
        Some(Dialog::Quit) => vec![
            typed("s", "save and quit"),
            typed("y", "quit without saving"),
        ],
        None => Vec::new(),
    };
    if app.dialog.is_some() {
        return [own, vec![key(Close, "close")]].concat();
    }
    let zoom = key(Zoom, if app.zoomed { "unzoom" } else { "zoom" });
    let process = key(FireProcess(0), "process");
    let own = match app.focus {
        Pane::Chart if app.chart_cursor.is_some() => {
            vec![
                arrows("pick a step"),
                key(Fire, "go there"),
                key(Chart, "close"),
            ]
        }
        Pane::Chart => {
            vec![
                key(Fire, "fire"),
                process,
                arrows("pick a step"),
                key(Undo, "undo"),
                key(Chart, "close"),
                zoom,
            ]
        }
        focus if focus != Pane::Steps || app.zoomed => {
            vec![
                arrows("scroll"),
                zoom,
                key(FocusNext, "next pane"),
                key(Fire, "fire"),
                key(Close, "back"),
            ]
        }
        _ if app.on_script().is_some() => vec![
            sideways("slides"),
            key(Autoplay, "play"),
            key(FireProcess(0), "what if"),
            key(Why, "why"),
            key(Chart, "chart"),
            key(Note, "note"),
        ],
        _ => {
            let back = app
                .replay
                .as_ref()
                .map(|_| key(Script, "back to the script"));
            let common = [
                key(Fire, "fire"),
                arrows("select"),
                process,
                key(Undo, "undo"),
                key(Why, "why"),
                key(Chart, "chart"),
            ];
            let more = [
                key(History, "history"),
                key(Random, "random"),
                key(Continue, "continue"),
                key(Switch, "semantics"),
                key(Note, "note"),
                key(FocusNext, "focus"),
                zoom,
            ];
            back.into_iter().chain(common).chain(more).collect()
        }
    };
    [own, vec![key(Help, "help"), key(Quit, "quit")]].concat()
}

pub fn hint_bar(theme: Theme, hints: &[Hint], columns: usize) -> Line<'static> {
    let spans = |(keys, does): &Hint| {
        [
            theme.styled(format!(" {keys} "), BOLD),
            theme.spans(format!("{does} ")),
        ]
        .concat()
    };
    let (others, last) = hints.split_at(hints.len().saturating_sub(2));
    let last: Spans = last.iter().flat_map(spans).collect();
    let mut room = (columns + 1).saturating_sub(width(&last));
    let fitting = others.iter().map(spans).take_while(|hint| {
        room.checked_sub(width(hint))
            .map(|left| room = left)
            .is_some()
    });
    fitting.flatten().chain(last).collect()
}
