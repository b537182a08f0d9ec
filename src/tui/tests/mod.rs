//! The debugger, driven by keys and read from its screen.

mod actions;
mod editing;
mod lectures;
mod presenting;
mod privacy;
mod random;
mod screens;
mod sides;
mod stillness;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::App;
use super::dialog::Request;
use crate::history::History;
use crate::recording;
use crate::run::{Program, Rejected, Semantics, Setup, State};
use crate::syntax::Source;
use crate::tui::input::{Key, KeyCode, Modifiers, Mouse, MouseKind};
use crate::view::Theme;

fn load(setup: Setup) -> Result<State, Rejected> {
    Program::load(setup).and_then(|program| program.start(Semantics::Async))
}

fn sample_source(name: &str) -> Source {
    Source::new(
        name,
        &std::fs::read_to_string(format!("{}/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
}

fn open(setup: impl Into<Setup>) -> App {
    App::new(History::new(load(setup.into()).unwrap()), Theme::default())
}

fn sample(name: &str) -> App {
    open(sample_source(name))
}

fn program(text: &str) -> App {
    open(Source::new("test", text))
}

fn key(name: &str) -> Key {
    let mut named = [
        KeyCode::Enter,
        KeyCode::Esc,
        KeyCode::Up,
        KeyCode::Down,
        KeyCode::Left,
        KeyCode::Right,
        KeyCode::Home,
        KeyCode::End,
    ]
    .into_iter()
    .chain([
        KeyCode::PageUp,
        KeyCode::PageDown,
        KeyCode::Tab,
        KeyCode::BackTab,
        KeyCode::Delete,
        KeyCode::Backspace,
        KeyCode::F(5),
    ]);
    match (
        named.find(|code| format!("{code:?}") == name),
        name.strip_prefix("Ctrl-"),
    ) {
        (Some(code), _) => code.into(),
        (_, Some(letter)) => Key::new(KeyCode::Char(letter.parse().unwrap()), Modifiers::CONTROL),
        _ if name == "Space" => KeyCode::Char(' ').into(),
        _ => KeyCode::Char(name.parse().unwrap()).into(),
    }
}

impl App {
    /// Presses keys, whose names are separated by spaces, and lets any run that they start come to its end.
    fn press(&mut self, keys: &str) -> Option<Request> {
        let requests = keys.split(' ').map(|name| {
            let request = self.key(key(name));
            self.run_while(|| true);
            request
        });
        requests.fold(None, |_, last| last)
    }

    fn state(&self) -> &State {
        self.scene.state()
    }

    fn after(mut self, keys: &str) -> App {
        self.press(keys);
        self
    }

    /// Types into the open prompt, and confirms.
    fn enter(&mut self, text: &str) {
        self.paste(text);
        self.press("Enter");
    }

    fn buffer(&mut self, columns: u16, lines: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, columns, lines));
        self.render(&mut buffer);
        buffer
    }

    fn screen_of(&mut self, columns: u16, lines: u16) -> String {
        text(&self.buffer(columns, lines))
    }

    fn screen(&mut self) -> String {
        self.screen_of(80, 24)
    }

    #[track_caller]
    fn shows(&mut self, wanted: &str) {
        let screen = self.screen();
        let flowed = screen.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(flowed.contains(wanted), "no `{wanted}` in\n{screen}");
    }

    /// Clicks where some text is on the screen.
    fn click_on(&mut self, text: &str) {
        let screen = self.screen();
        let mut lines = screen.lines().enumerate();
        let found = lines.find_map(|(row, line)| Some((row, line[..line.find(text)?].width())));
        let (row, column) = found.unwrap_or_else(|| panic!("no `{text}` in\n{screen}"));
        self.mouse(Mouse {
            kind: MouseKind::Click,
            column: column as u16,
            row: row as u16,
        });
    }

    /// The run so far, in brief.
    fn trail(&self) -> String {
        let steps = self
            .scene
            .history
            .steps()
            .into_iter()
            .map(|step| crate::print::Style::PLAIN.brief(step).to_string());
        steps.collect::<Vec<_>>().join(" ")
    }

    fn recorded(&self) -> String {
        recording::whole(&self.scene.history)
    }
}

fn reopened(recorded: &str) -> History {
    let recording = recording::read("talk.jsonl", recorded.as_bytes());
    recording.unwrap().history
}

fn replay(recorded: &str) -> App {
    let lecture = vec![("talk.jsonl".to_owned(), reopened(recorded))];
    App::presenting(lecture, Theme::default())
}

fn text(buffer: &Buffer) -> String {
    let lines = buffer.area.rows().map(|row| {
        let mut line = String::new();
        for (x, position) in row.positions().enumerate() {
            // A wide character covers the cell after it.
            if line.width() <= x {
                line += buffer[position].symbol();
            }
        }
        line.trim_end().to_owned() + "\n"
    });
    lines.collect()
}
