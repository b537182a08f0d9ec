//! The replay as an asciicast, version 2: the screen itself, slide by slide.

use std::time::Duration;

use ratatui::backend::Backend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui_crossterm::CrosstermBackend;
use serde_json::json;

use super::excerpt::{Excerpt, Notes, Part};
use super::{Exported, caption};
use crate::history::History;
use crate::print::Text;
use crate::view::{self, Overlay, Scene, Theme};

const SCREEN: Rect = Rect::new(0, 0, 80, 24);
const MOST_SLIDES: usize = 1_000;
const CLEAR_AND_HIDE_CURSOR: &str = "\x1b[2J\x1b[?25l";
const SHOW_CURSOR_BELOW: &str = "\x1b[24;1H\x1b[?25h";

pub fn cast(name: &str, history: History, part: &Part) -> Exported {
    // NO_COLOR is about the terminal that the export runs in, not the one that will play it.
    crossterm::style::force_color_output(true);
    let mut scene = Scene::presenting(name, history, Theme::default());
    scene.only.clone_from(&part.processes);
    let (excerpt, mut notes) = (
        Excerpt::of_slides(&scene.history, scene.script(), part, MOST_SLIDES),
        Notes::new(),
    );

    let (mut events, mut now, mut shown) = (Vec::new(), Duration::ZERO, Buffer::empty(SCREEN));
    let mut event =
        |at: Duration, kind: &str, data: &str| events.push(json!([seconds(at), kind, data]));
    event(now, "o", CLEAR_AND_HIDE_CURSOR);
    for &kept in &excerpt.kept {
        scene.show_slide(kept.index);
        let screen = frame(&scene, kept.index, excerpt.gap(kept));
        event(now, "o", &changes(&shown, &screen));
        // After the frame, so that a player which pauses at markers shows the state that the note is about.
        let note = notes
            .lines(&scene.history, scene.history.current())
            .join(" ");
        if !note.is_empty() {
            event(now, "m", &note);
        }
        (shown, now) = (screen, now + scene.dwell());
    }
    event(now, "o", SHOW_CURSOR_BELOW);

    let header = json!({
        "version": 2, "width": SCREEN.width, "height": SCREEN.height,
        "title": name, "duration": seconds(now), "env": { "TERM": "xterm-256color" },
    });
    let text = std::iter::once(header)
        .chain(events)
        .map(|line| format!("{line}\n"))
        .collect();
    Exported {
        text,
        left_out: excerpt
            .left_out()
            .into_iter()
            .chain(notes.left_out())
            .collect(),
    }
}

fn seconds(time: Duration) -> f64 {
    time.as_millis() as f64 / 1000.0
}

/// A viewer has no keys to press, so the line of hints says what has just happened instead.
fn frame(scene: &Scene, slide: usize, gap: Option<String>) -> Buffer {
    let mut screen = Buffer::empty(SCREEN);
    view::draw(scene, Overlay::default(), &mut screen);
    let lead = gap.map_or(" ".to_owned(), |gap| format!(" ({gap}) "));
    let words = scene
        .theme
        .spans(Text::from(lead).and(caption::arrival(&scene.history, &scene.script()[slide])));
    let (line, last) = (
        Line::from(scene.theme.clip(words, SCREEN.width.into())),
        SCREEN.height - 1,
    );
    (0..SCREEN.width).for_each(|x| screen[(x, last)].reset());
    screen.set_line(0, last, &line, SCREEN.width);
    screen
}

/// What the debugger would send to a terminal to get from one frame to the next.
fn changes(shown: &Buffer, next: &Buffer) -> String {
    let mut bytes = Vec::new();
    CrosstermBackend::new(&mut bytes)
        .draw(shown.diff(next).into_iter())
        .expect("writing to memory cannot fail");
    String::from_utf8_lossy(&bytes).into_owned()
}
