//! Text whose pieces remember what they are, and how values and signs are spelt in it.

use std::borrow::Cow;
use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::value::{Binary, Expr, Memory, Message, Name, Process, Signature, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Keyword,
    Process(Process),
    /// An expression or a variable, still to be evaluated.
    Expression,
    Value,
    Symbolic,
    Label,
    Procedure,
    /// Not part of the term: an elision or a remark.
    Aside,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub text: Cow<'static, str>,
    pub role: Role,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(pub Vec<Piece>);

impl Text {
    pub fn push(&mut self, role: Role, text: impl Into<Cow<'static, str>>) {
        self.0.push(Piece {
            text: text.into(),
            role,
        });
    }

    pub fn with(mut self, role: Role, text: impl Into<Cow<'static, str>>) -> Text {
        self.push(role, text);
        self
    }

    pub fn plain(self, text: impl Into<Cow<'static, str>>) -> Text {
        self.with(Role::Plain, text)
    }

    pub fn keyword(self, text: &'static str) -> Text {
        self.with(Role::Keyword, text)
    }

    pub fn process(self, process: Process) -> Text {
        self.with(Role::Process(process), process.name().as_str())
    }

    pub fn cell(self, cell: Name) -> Text {
        self.with(Role::Expression, cell.as_str())
    }

    pub fn label(self, label: Name) -> Text {
        self.with(Role::Label, label.as_str())
    }

    pub fn signature(self, signature: &Signature) -> Text {
        let name = self.with(Role::Procedure, signature.name.as_str());
        match signature.processes.is_empty() {
            true => name,
            false => name
                .plain("(")
                .join(
                    signature
                        .processes
                        .iter()
                        .map(|p| Text::default().process(*p)),
                    ", ",
                )
                .plain(")"),
        }
    }

    pub fn and(mut self, more: Text) -> Text {
        self.0.extend(more.0);
        self
    }

    pub fn join(self, items: impl IntoIterator<Item = Text>, separator: &'static str) -> Text {
        items
            .into_iter()
            .enumerate()
            .fold(self, |text, (at, item)| {
                if at == 0 { text } else { text.plain(separator) }.and(item)
            })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In the cells of a terminal.
    pub fn width(&self) -> usize {
        self.0.iter().map(|piece| piece.text.width()).sum()
    }
}

impl From<&'static str> for Text {
    fn from(text: &'static str) -> Text {
        Text::default().plain(text)
    }
}

impl From<String> for Text {
    fn from(text: String) -> Text {
        Text::default().plain(text)
    }
}

impl From<Process> for Text {
    fn from(process: Process) -> Text {
        Text::default().process(process)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|piece| f.write_str(&piece.text))
    }
}

/// A line, indented by a number of levels.
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub depth: usize,
    pub text: Text,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", "  ".repeat(self.depth), self.text)
    }
}

/// Both read back as source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Ascii,
    /// The paper's signs.
    Unicode,
}

impl Notation {
    pub fn pick(self, unicode: &'static str, ascii: &'static str) -> &'static str {
        if self == Notation::Unicode {
            unicode
        } else {
            ascii
        }
    }

    pub fn ellipsis(self) -> &'static str {
        self.pick("…", "...")
    }

    pub fn arrow(self) -> &'static str {
        self.pick(" → ", " -> ")
    }

    fn operators(self) -> fn(Binary) -> &'static str {
        match self {
            Notation::Ascii => Binary::symbol,
            Notation::Unicode => |operator| match operator {
                Binary::LessOrEqual => "≤",
                Binary::GreaterOrEqual => "≥",
                Binary::NotEqual => "≠",
                _ => operator.symbol(),
            },
        }
    }
}

/// How terms are spelt.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub notation: Notation,
    /// A longer value or expression is cut to this many characters.
    pub longest: usize,
}

impl Style {
    /// For text that must read back.
    pub const SOURCE: Style = Style {
        notation: Notation::Ascii,
        longest: usize::MAX,
    };
    /// For sentences.
    pub const PLAIN: Style = Style {
        notation: Notation::Ascii,
        longest: 72,
    };

    fn spell(self, expr: &Expr, role: Role) -> Text {
        let mut cut = Cut {
            text: String::new(),
            room: self.longest,
        };
        let whole = expr.write(&mut cut, self.notation.operators()).is_ok();
        let text = Text::default().with(role, cut.text);
        if whole {
            text
        } else {
            text.with(Role::Aside, self.notation.ellipsis())
        }
    }

    pub fn expr(self, expr: &Expr) -> Text {
        self.spell(expr, Role::Expression)
    }

    /// An expression after `p.` or `q!`.
    pub fn operand(self, expr: &Expr) -> Text {
        if expr.is_atom() {
            self.expr(expr)
        } else {
            Text::from("(").and(self.expr(expr)).plain(")")
        }
    }

    pub fn value(self, value: &Value) -> Text {
        self.spell(
            &value.to_expr(),
            if matches!(value, Value::Symbolic(_)) {
                Role::Symbolic
            } else {
                Role::Value
            },
        )
    }

    pub fn message(self, message: &Message) -> Text {
        match message {
            Message::Value(value) => self.value(value),
            Message::Label(label) => Text::from("[").label(*label).plain("]"),
        }
    }

    /// `<p, v>`
    pub fn in_flight(self, from: Process, message: &Message) -> Text {
        let content = match message {
            // A comparison must not be taken for the closing bracket.
            Message::Value(Value::Symbolic(expr))
                if !expr.is_atom() && self.notation == Notation::Ascii =>
            {
                Text::from("(").and(self.message(message)).plain(")")
            }
            _ => self.message(message),
        };
        Text::from(self.notation.pick("⟨", "<"))
            .process(from)
            .plain(", ")
            .and(content)
            .plain(self.notation.pick("⟩", ">"))
    }

    /// `x = 1`
    pub fn binding(self, cell: Name, value: &Value) -> Text {
        Text::default()
            .cell(cell)
            .plain(" = ")
            .and(self.value(value))
    }

    /// The first cells of a memory.
    pub fn memory(self, memory: &Memory, most: usize) -> Text {
        let cells = memory.cells();
        self.some_of(
            cells.iter().map(|(cell, value)| self.binding(*cell, value)),
            cells.len(),
            most,
        )
    }

    /// The first of a number of items, and how many more there are.
    pub fn some_of(self, items: impl Iterator<Item = Text>, count: usize, most: usize) -> Text {
        let rest =
            (count > most).then(|| format!("{} {} more", self.notation.ellipsis(), count - most));
        Text::default().join(
            items
                .take(most)
                .chain(rest.map(|rest| Text::default().with(Role::Aside, rest))),
            ", ",
        )
    }
}

/// Takes text until it is full, then fails, which stops the printing of a long expression.
struct Cut {
    text: String,
    room: usize,
}

impl Write for Cut {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(c);
        }
        Ok(())
    }
}
