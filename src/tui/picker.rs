//! The list of built-in samples, which is shown when chordbg is started without a file.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::dialog::error_lines;
use super::input::Key;
use super::keys::{self, Command};
use crate::run::{Program, Rejected, Semantics, State};
use crate::syntax::Source;
use crate::view::{BOLD, Canvas, Mark, Sheet, Theme, Viewport, blank, hint_bar, paragraph};

#[derive(Clone, Copy)]
pub struct Sample {
    pub name: &'static str,
    pub text: &'static str,
}

impl Sample {
    fn comment(self) -> impl Iterator<Item = &'static str> {
        self.text
            .lines()
            .map_while(|line| line.strip_prefix("//"))
            .map(str::trim)
            .filter(|line| !line.is_empty())
    }

    /// The first line of its comment.
    pub fn description(self) -> &'static str {
        self.comment().next().unwrap_or_default()
    }

    /// The rest of its comment, which says what to try.
    pub fn advice(self) -> String {
        self.comment().skip(1).collect::<Vec<_>>().join(" ")
    }
}

pub struct Picker<'a> {
    samples: &'a [Sample],
    theme: Theme,
    cursor: usize,
    /// The error of the sample that was just opened. One sample is wrong on purpose, to show such an error.
    refused: Option<Rejected>,
}

pub enum Picked {
    Sample(Sample, State),
    Nothing,
}

impl<'a> Picker<'a> {
    pub fn new(samples: &'a [Sample], theme: Theme) -> Picker<'a> {
        Picker {
            samples,
            theme,
            cursor: 0,
            refused: None,
        }
    }

    pub fn key(&mut self, event: Key) -> Option<Picked> {
        let count = self.samples.len();
        let sample = self.samples[self.cursor];
        self.refused = None;
        match keys::command(event)? {
            Command::Previous => self.cursor = (self.cursor + count - 1) % count,
            Command::Next => self.cursor = (self.cursor + 1) % count,
            Command::First => self.cursor = 0,
            Command::Latest => self.cursor = count - 1,
            Command::Quit => return Some(Picked::Nothing),
            Command::Fire => match Program::load(Source::new(sample.name, sample.text).into())
                .and_then(|program| program.start(Semantics::Async))
            {
                Ok(state) => return Some(Picked::Sample(sample, state)),
                Err(rejected) => self.refused = Some(rejected),
            },
            _ => {}
        }
        None
    }

    pub fn render(&self, buffer: &mut Buffer) {
        let theme = self.theme;
        let screen = buffer.area;
        let sample = self.samples[self.cursor];
        let columns = usize::from(screen.width);
        let names = self
            .samples
            .iter()
            .map(|sample| sample.name.len())
            .max()
            .unwrap_or(0);
        let title = "chordbg: pick a sample, or start with `chordbg FILE`";
        let list = Sheet::new(title, self.samples.len(), |at| {
            let sample = self.samples[at];
            let mark = Mark::selected_if(at == self.cursor);
            let mut line = vec![theme.sign(mark)];
            line.extend(theme.fit(theme.marked(sample.name, mark), names));
            line.push(blank(1));
            line.extend(theme.spans(sample.description()));
            vec![theme.clip(line, columns).into()]
        });
        let about = match &self.refused {
            Some(rejected) => error_lines(theme, rejected, columns),
            None => [
                paragraph(theme.styled(sample.description(), BOLD), columns),
                paragraph(theme.spans(sample.advice()), columns),
            ]
            .concat(),
        };
        let lower = (about.len().max(4) as u16 + 1).min(screen.height.saturating_sub(1) * 2 / 3);
        let upper = screen.height.saturating_sub(lower + 1);
        let key = |command: Command, does| (command.label(theme.notation), does);
        let hints = [
            key(Command::Next, "select"),
            key(Command::Fire, "open"),
            key(Command::Quit, "quit"),
        ];

        let band = |y, height| Rect {
            y,
            height,
            ..screen
        };
        let list = list.anchored(Some(self.cursor), None);
        let about = Sheet::of_lines(sample.name, about);
        let mut canvas = Canvas::new(buffer, theme);
        canvas.panel(band(screen.y, upper), &list, Viewport::default(), true);
        canvas.panel(band(upper, lower), &about, Viewport::default(), false);
        canvas.lines(band(upper + lower, 1), &[hint_bar(theme, &hints, columns)]);
    }
}
