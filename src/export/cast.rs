//! Exports a replay as an asciicast, version 2, which shows the debugger's own screen slide by slide.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use ratatui::text::Line;
use serde_json::json;

use super::excerpt::{Excerpt, NoteClipper};
use super::lecture::{Lecture, Part};
use super::{Exported, caption};
use crate::print::Text;
use crate::view::{self, Overlay, Scene};

const SCREEN: Rect = Rect::new(0, 0, 80, 24);
const MOST_SLIDES: usize = 1_000;
const CLEAR_AND_HIDE_CURSOR: &str = "\x1b[2J\x1b[?25l";
const SHOW_CURSOR_BELOW: &str = "\x1b[24;1H\x1b[?25h";

pub fn cast(lecture: &mut Lecture, part: &Part) -> Exported {
    let excerpt = Excerpt::of_slides(lecture, part, MOST_SLIDES);
    let mut notes = NoteClipper::new();

    let mut events = Vec::new();
    let mut now = Duration::ZERO;
    let mut shown = Buffer::empty(SCREEN);
    let mut event =
        |at: Duration, kind: &str, data: &str| events.push(json!([seconds(at), kind, data]));
    event(now, "o", CLEAR_AND_HIDE_CURSOR);
    for &kept in &excerpt.kept {
        lecture.show(kept.index);
        let screen = frame(&mut lecture.scene, excerpt.gap(kept));
        event(now, "o", &changes(&shown, &screen));
        // The marker comes after the frame, so that a player which pauses at markers shows the state that the note is
        // about.
        let note = notes.lines(lecture.words(kept.index)).join(" ");
        if !note.is_empty() {
            event(now, "m", &note);
        }
        shown = screen;
        now += lecture.scene.dwell();
    }
    event(now, "o", SHOW_CURSOR_BELOW);

    let header = json!({
        "version": 2, "width": SCREEN.width, "height": SCREEN.height,
        "title": lecture.name(0), "duration": seconds(now), "env": { "TERM": "xterm-256color" },
    });
    let text = std::iter::once(header)
        .chain(events)
        .map(|line| format!("{line}\n"))
        .collect();
    let mut left_out = Vec::from_iter(excerpt.left_out());
    left_out.extend(notes.left_out());
    Exported { text, left_out }
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

/// A viewer has no keys to press, so the line of hints says what has just happened instead.
fn frame(scene: &mut Scene, gap: Option<String>) -> Buffer {
    let mut screen = Buffer::empty(SCREEN);
    scene.viewports = view::draw(scene, Overlay::default(), &mut screen);
    let mut words = Text::from(gap.map_or(" ".to_owned(), |gap| format!(" ({gap}) ")));
    if let Some(slide) = scene.slide().filter(|slide| slide.title().is_none()) {
        words = words.and(caption::arrival(&scene.history, slide));
    }
    let line = Line::from(
        scene
            .theme
            .clip(scene.theme.spans(words), SCREEN.width.into()),
    );
    let last = SCREEN.height - 1;
    for x in 0..SCREEN.width {
        screen[(x, last)].reset();
    }
    screen.set_line(0, last, &line, SCREEN.width);
    screen
}

/// The text and escape sequences that turn the frame `shown` into `next`.
///
/// We cannot use the debugger's own backend here. On a Windows console without ANSI support it would call that console,
/// and write no bytes.
fn changes(shown: &Buffer, next: &Buffer) -> String {
    const PLAIN: (Color, Modifier) = (Color::Reset, Modifier::empty());
    let mut ansi = String::new();
    let mut cursor = None;
    let mut look = PLAIN;
    for (x, y, cell) in shown.diff(next) {
        if cursor != Some((x, y)) {
            ansi += &format!("\x1b[{};{}H", y + 1, x + 1);
        }
        if look != (cell.fg, cell.modifier) {
            look = (cell.fg, cell.modifier);
            set_look(&mut ansi, look);
        }
        ansi += cell.symbol();
        cursor = Some((x + 1, y));
    }
    set_look(&mut ansi, PLAIN);
    ansi
}

/// Writes the escape sequences that reset the look, and then turn on each attribute and the colour.
fn set_look(ansi: &mut String, (colour, modifier): (Color, Modifier)) {
    const ATTRIBUTES: [(Modifier, &str); 5] = [
        (Modifier::BOLD, "\x1b[1m"),
        (Modifier::DIM, "\x1b[2m"),
        (Modifier::ITALIC, "\x1b[3m"),
        (Modifier::UNDERLINED, "\x1b[4m"),
        (Modifier::REVERSED, "\x1b[7m"),
    ];
    ansi.push_str("\x1b[0m");
    for (attribute, sequence) in ATTRIBUTES {
        if modifier.contains(attribute) {
            ansi.push_str(sequence);
        }
    }
    // The theme uses only these six colours.
    let number = match colour {
        Color::Red => 1,
        Color::Green => 2,
        Color::Yellow => 3,
        Color::Blue => 4,
        Color::Magenta => 5,
        Color::Cyan => 6,
        _ => return,
    };
    ansi.push_str(&format!("\x1b[38;5;{number}m"));
}
