//! Chooses the colours and signs of the screen. Colours come from the terminal's own palette or are turned off, and
//! signs are the paper's or ASCII.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::base::{is_invisible, visible};
use crate::explain::Tone;
use crate::print::{self, Doc, Notation, Role, Text};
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

/// Why something is highlighted. Each mark has a sign as well as a style, so that it also shows in plain text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    pub fn selected_if(selected: bool) -> Mark {
        Mark::of(selected, false)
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

    /// The printer's style for terms, with values cut to `longest` columns.
    pub fn terms(self, longest: usize) -> print::Style {
        print::Style {
            notation: self.notation,
            longest,
            names_owners: true,
        }
    }

    pub fn sentences(self) -> print::Style {
        self.terms(32)
    }

    /// Without colour we must set none at all. Under `NO_COLOR`, a change of colour would reset bold and reverse too.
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
        self.coloured(PROCESS_COLOURS[process.index() % PROCESS_COLOURS.len()])
    }

    fn role(self, role: Role) -> Style {
        match role {
            Role::Plain | Role::Sign(_) | Role::Expression | Role::Label => Style::new(),
            Role::Keyword | Role::Procedure | Role::Value => BOLD,
            Role::Process(name) => name.known().map_or_else(Style::new, |r| self.process(r)),
            Role::Symbolic => Style::new().add_modifier(Modifier::ITALIC),
            Role::Aside => FAINT,
        }
    }

    fn look(self, role: Role, mark: Mark) -> Style {
        let own = self.role(role);
        match mark {
            Mark::None => own,
            // Colours are dropped, so that the selection is one even bar.
            Mark::Selected => Style { fg: None, ..own }.patch(REVERSED),
            Mark::Changed => own.add_modifier(Modifier::UNDERLINED),
        }
    }

    /// Gives text its styles, ready to be laid out. All text reaches the screen through here, so this is where control
    /// characters are spelt out.
    pub fn doc(self, text: impl Into<Text>, mark: Mark) -> Doc<Style> {
        let pieces = text.into().0;
        let mut doc = Doc(Vec::with_capacity(pieces.len()));
        for mut piece in pieces {
            if piece.text.contains(is_invisible) {
                piece.text = visible(&piece.text).into();
            }
            doc.add(piece.form, self.look(piece.role, mark), piece.text);
        }
        doc
    }

    pub fn marked(self, text: impl Into<Text>, mark: Mark) -> Vec<Span<'static>> {
        let pieces = self.doc(text, mark).0.into_iter();
        pieces
            .map(|piece| Span::styled(piece.text, piece.role))
            .collect()
    }

    pub fn spans(self, text: impl Into<Text>) -> Vec<Span<'static>> {
        self.marked(text, Mark::None)
    }

    pub fn styled(self, text: impl Into<Text>, style: Style) -> Vec<Span<'static>> {
        let spans = self.spans(text).into_iter();
        spans.map(|span| span.patch_style(style)).collect()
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
