//! Draws the lines around the panes. The header and the note are above them. Below them are the trail of the latest
//! steps, or a notice, and the hints for keys.

use ratatui::text::{Line, Span};

use super::scene::{Saving, Scene};
use super::sheet::Lines;
use super::theme::{BOLD, FAINT, REVERSED, Theme};
use super::wrap::{Spans, blank, paragraph, width, wrap};
use crate::base::{base_name, count};
use crate::explain::Tone;
use crate::history::Note;
use crate::print::Text;
use crate::run::Side;

pub fn header(scene: &Scene, columns: usize) -> Line<'static> {
    let theme = scene.theme;
    let state = scene.state();
    let bad = |text: &str| {
        theme.styled(
            format!("{}{text}", Tone::Bad.sign(theme.notation)),
            theme.bad(),
        )
    };
    let verdict = scene.standing(theme.sentences());
    let badges = verdict
        .badges(theme.notation)
        .map(|(tone, words)| theme.styled(words, theme.tone(tone)));
    let mut semantics = state.semantics.name().to_owned();
    if let Some(side) = scene
        .leader
        .filter(|_| state.offers(Side::Network) && state.has_both_sides())
    {
        semantics += &format!(", {} first", state.semantics.calculi()[side as usize]);
    }
    let facts = [
        theme.styled(semantics, BOLD),
        theme.spans(format!("step {}", state.steps)),
    ];
    let gap = if columns < 80 { 2 } else { 3 };
    let spaced = |parts: Vec<Option<Spans>>| {
        let mut spans = Spans::new();
        for part in parts.into_iter().flatten() {
            spans.push(blank(gap));
            spans.extend(part);
        }
        spans
    };
    let facts = spaced(facts.into_iter().chain(badges).map(Some).collect());

    let position = position(scene);
    let saving = match scene.saving {
        Saving::To(_) if scene.replay.is_none() => {
            Some(theme.styled(theme.pick("● rec", "rec"), theme.bad()))
        }
        Saving::Failed(_) => Some(bad("not saved")),
        _ if scene.has_edits() => Some(theme.spans("edited")),
        _ => None,
    };
    let breakpoints = Some(scene.breakpoints.len())
        .filter(|&set| set > 0)
        .map(|set| theme.spans(count(set, "breakpoint")));
    let right_with = |breakpoints| {
        let stale = scene.is_stale.then(|| bad("file has an error"));
        spaced(vec![stale, breakpoints, saving.clone(), position.clone()])
    };
    let mut right = right_with(breakpoints);
    // On a narrow screen, the count of breakpoints gives way to the state of the run.
    if width(&facts) + width(&right) + 6 > columns {
        right = right_with(None);
    }

    if scene.title().is_some() {
        let margin = blank(columns.saturating_sub(width(&right) + 1));
        return [vec![margin], right].concat().into();
    }

    let name = scene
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

/// The slide counter, such as `3/12`. A hidden slide shows the number of the slide before it.
fn position(scene: &Scene) -> Option<Spans> {
    let replay = scene.replay.as_ref()?;
    let state = match scene.slide() {
        None => "off script ",
        Some(slide) if slide.is_hidden => "hidden, after ",
        Some(_) if replay.playing => "playing ",
        Some(_) => "",
    };
    let here = scene.place();
    let number = scene.presented().take_while(|&place| place <= here).count();
    let words = format!(" {state}{number}/{} ", scene.presented().count());
    Some(scene.theme.styled(words, REVERSED.patch(BOLD)))
}

/// The note on the current state. If a replay has notes, every slide reserves lines for one, so that the panes do not
/// jump.
pub fn note(scene: &Scene, columns: usize, most: usize) -> Lines {
    let theme = scene.theme;
    let shows_private = scene
        .replay
        .as_ref()
        .is_none_or(|replay| replay.shows_private_notes);
    let is_shown = |note: &&Note| shows_private || !note.is_private;
    let room = columns.saturating_sub(4);
    let note = scene.history.any_note(scene.history.current());
    let lines = note.filter(is_shown).map(|note| caption(note, theme, room));
    let mut lines = theme.at_most(lines.unwrap_or_default(), most, room);
    for line in &mut lines {
        line.spans
            .insert(0, Span::styled(theme.pick(" ┃ ", " | "), BOLD));
    }
    if scene.replay.is_some() {
        // We reserve two lines, or three if any note needs more. A still longer note pushes the panes down.
        let mut kept = 0;
        for note in scene.history.notes().map(|(_, note)| note).filter(is_shown) {
            kept = 2;
            let may_be_long = note.text.len() > room || note.text.contains('\n');
            if may_be_long && caption(note, theme, room).len() > 2 {
                kept = 3;
                break;
            }
        }
        lines.resize(lines.len().max(kept.min(most)), Line::default());
    }
    lines
}

fn caption(note: &Note, theme: Theme, columns: usize) -> Lines {
    /// No screen shows this many characters, and laying out a far longer note would slow down every frame.
    const LONGEST: usize = 10_000;
    let (lead, look) = if note.is_private {
        ("Private: ", FAINT)
    } else {
        ("", BOLD)
    };
    let text: String = lead
        .chars()
        .chain(note.text.chars())
        .take(LONGEST)
        .collect();
    let mut lines = Lines::new();
    for line in text.lines() {
        lines.extend(wrap(
            vec![],
            theme.styled(line.to_owned(), look),
            0,
            columns,
        ));
    }
    lines
}

/// The two lines below the panes: the trail and the hints. A notice replaces the trail, and a long one the hints too.
pub fn footer(
    scene: &Scene,
    progress: Option<Text>,
    hints: &[Hint],
    is_modal: bool,
    columns: usize,
    most: usize,
) -> Lines {
    let theme = scene.theme;
    let unsaved = match &scene.saving {
        Saving::Failed(why) => Some(Text::from(format!(
            "Not saved: {why}. Press Ctrl-s to save elsewhere."
        ))),
        _ => None,
    };
    let mut lines = match progress.or_else(|| scene.notice.clone()).or(unsaved) {
        Some(notice) => theme.at_most(
            paragraph(theme.styled(notice, BOLD), columns),
            most.max(1),
            columns,
        ),
        None if scene.title().is_some() => vec![Line::default()],
        None => vec![trail(scene, columns)],
    };
    if lines.len() == 1 || is_modal || scene.notice.is_none() {
        lines.push(hint_bar(theme, hints, columns));
    }
    lines
}

/// Lists as many of the latest steps as fit, and says so if another branch has reached the same state.
fn trail(scene: &Scene, columns: usize) -> Line<'static> {
    let theme = scene.theme;
    let tree = &scene.history.tree;
    let here = scene.history.current();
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
    let twin = twin.unwrap_or_default();
    let separator = theme.pick(" › ", " > ");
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
    line.push(blank(usize::from(scene.state().steps > 0)));
    line.push(Span::styled(
        theme
            .pick("─", "-")
            .repeat(columns.saturating_sub(width(&line) + width(&twin))),
        FAINT,
    ));
    [line, twin].concat().into()
}

/// The name of a key, and what it does.
pub type Hint = (String, &'static str);

/// Shows as many hints as fit. The last two, which are usually help and quit, are always shown.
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
    let mut line = Spans::new();
    for hint in others.iter().map(spans) {
        if width(&hint) > room {
            break;
        }
        room -= width(&hint);
        line.extend(hint);
    }
    line.extend(last);
    line.into()
}
