//! How roles look: the terminal's own palette, or no colour at all, and the paper's signs or ASCII.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::base::{is_invisible, visible};
use crate::explain::Tone;
use crate::print::{self, Notation, Role, Text};
use crate::value::Process;

#[derive(Clone, Copy, Debug)]
pub struct Theme {
    pub notation: Notation,
    pub colour: bool,
}

impl Default for Theme {
    fn default() -> Theme {
        Theme {
            notation: Notation::Unicode,
            colour: true,
        }
    }
}

/// Why something stands out. Each has a sign as well as a look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    None,
    Selected,
    Changed,
}

impl Mark {
    pub fn of(selected: bool, changed: bool) -> Mark {
        match (selected, changed) {
            (true, _) => Mark::Selected,
            (false, true) => Mark::Changed,
            (false, false) => Mark::None,
        }
    }
}

pub const BOLD: Style = Style::new().add_modifier(Modifier::BOLD);
pub const FAINT: Style = Style::new().add_modifier(Modifier::DIM);
pub const REVERSED: Style = Style::new().add_modifier(Modifier::REVERSED);

/// Yellow is last, since it is hard to read on a light background.
const PROCESS_COLOURS: [Color; 6] = [
    Color::Blue,
    Color::Magenta,
    Color::Green,
    Color::Cyan,
    Color::Red,
    Color::Yellow,
];

impl Theme {
    pub fn pick(self, unicode: &'static str, ascii: &'static str) -> &'static str {
        self.notation.pick(unicode, ascii)
    }

    /// For terms and values, cut to a length.
    pub fn terms(self, longest: usize) -> print::Style {
        print::Style {
            notation: self.notation,
            longest,
        }
    }

    pub fn sentences(self) -> print::Style {
        self.terms(32)
    }

    /// Setting no colour at all matters: under `NO_COLOR` a change of colour would reset bold and reverse too.
    fn coloured(self, colour: Color) -> Style {
        if self.colour {
            Style::new().fg(colour)
        } else {
            Style::new()
        }
    }

    pub fn tone(self, tone: Tone) -> Style {
        match tone {
            Tone::Neutral => Style::new(),
            Tone::Good => self.coloured(Color::Green).patch(BOLD),
            Tone::Bad => self.coloured(Color::Red).patch(BOLD),
        }
    }

    pub fn bad(self) -> Style {
        self.tone(Tone::Bad)
    }

    pub fn process(self, process: Process) -> Style {
        match process.is_parameter() {
            true => Style::new(),
            false => self.coloured(PROCESS_COLOURS[process.index() % PROCESS_COLOURS.len()]),
        }
    }

    fn role(self, role: Role) -> Style {
        match role {
            Role::Plain | Role::Expression | Role::Label => Style::new(),
            Role::Keyword | Role::Procedure | Role::Value => BOLD,
            Role::Process(process) => self.process(process),
            Role::Symbolic => Style::new().add_modifier(Modifier::ITALIC),
            Role::Aside => FAINT,
        }
    }

    /// All text reaches the screen through here, so this is where control characters are stopped.
    pub fn spans(self, text: impl Into<Text>) -> Vec<Span<'static>> {
        let spans =
            text.into()
                .0
                .into_iter()
                .map(|piece| match piece.text.contains(is_invisible) {
                    true => Span::styled(visible(&piece.text), self.role(piece.role)),
                    false => Span::styled(piece.text, self.role(piece.role)),
                });
        spans.collect()
    }

    pub fn styled(self, text: impl Into<Text>, style: Style) -> Vec<Span<'static>> {
        self.spans(text)
            .into_iter()
            .map(|span| span.patch_style(style))
            .collect()
    }

    pub fn marked(self, text: impl Into<Text>, mark: Mark) -> Vec<Span<'static>> {
        match mark {
            Mark::None => self.spans(text),
            // One bar, not a patchwork of reversed colours.
            Mark::Selected => self
                .styled(text, REVERSED)
                .into_iter()
                .map(|span| {
                    Span::styled(
                        span.content,
                        Style {
                            fg: None,
                            ..span.style
                        },
                    )
                })
                .collect(),
            Mark::Changed => self.styled(text, Style::new().add_modifier(Modifier::UNDERLINED)),
        }
    }

    pub fn sign(self, mark: Mark) -> Span<'static> {
        match mark {
            Mark::None => Span::raw(" "),
            Mark::Selected => Span::styled(self.pick("▸", ">"), BOLD),
            Mark::Changed => Span::styled("+", BOLD),
        }
    }

    /// A process's number, right-aligned.
    pub fn number(self, process: Process, digits: usize) -> Span<'static> {
        Span::styled(
            format!("{:>digits$}", process.index() + 1),
            self.process(process).patch(BOLD),
        )
    }
}
