//! How values, messages and memories are spelt.

use super::expr::spell;
use super::text::{Notation, Role, Text};
use crate::value::{Expr, Memory, Message, Name, ProcessName, Value};

/// How terms are spelt.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub notation: Notation,
    /// A longer value or expression is cut to this many characters.
    pub longest: usize,
    /// Whether to write an unknown as `p.x` if another process may have an `x` too. The parser does not accept that
    /// form.
    pub names_owners: bool,
}

impl Style {
    /// For text that has to parse again.
    pub const SOURCE: Style = Style {
        notation: Notation::Ascii,
        longest: usize::MAX,
        names_owners: false,
    };
    /// For sentences.
    pub const PLAIN: Style = Style {
        notation: Notation::Ascii,
        longest: 72,
        names_owners: true,
    };

    pub fn expr(self, expr: &Expr) -> Text {
        self.spell(expr, Role::Expression)
    }

    fn spell(self, expr: &Expr, role: Role) -> Text {
        spell(expr, role, self.notation, self.longest, self.names_owners)
    }

    /// An expression that follows `p.` or `q!`, in brackets if it needs them there.
    pub fn operand(self, expr: &Expr) -> Text {
        if expr.is_atom() {
            self.expr(expr)
        } else {
            Text::from("(").and(self.expr(expr)).plain(")")
        }
    }

    pub fn value(self, value: &Value) -> Text {
        let role = if matches!(value, Value::Symbolic(_)) {
            Role::Symbolic
        } else {
            Role::Value
        };
        self.spell(&value.to_expr(), role)
    }

    pub fn message(self, message: &Message) -> Text {
        match message {
            Message::Value(value) => self.value(value),
            Message::Label(label) => Text::from("[").label(*label).plain("]"),
            Message::Name(name) => Text::from("@").process(*name),
        }
    }

    /// A message that has been sent and not yet received, as in `<p, v>`.
    pub fn in_flight(self, from: impl Into<ProcessName>, message: &Message) -> Text {
        let content = match message {
            // Without brackets, the `>` of a comparison would be read as the end of the message.
            Message::Value(Value::Symbolic(expr))
                if !expr.is_atom() && self.notation == Notation::Ascii =>
            {
                Text::from("(").and(self.message(message)).plain(")")
            }
            _ => self.message(message),
        };
        self.angled(from.into(), content)
    }

    pub(super) fn angled(self, from: ProcessName, content: Text) -> Text {
        Text::from(self.notation.pick("⟨", "<"))
            .process(from)
            .comma()
            .and(content)
            .plain(self.notation.pick("⟩", ">"))
    }

    /// `start w`, or `start w as w'` where the name would hide another.
    pub fn start(self, name: Name, binder: ProcessName) -> Text {
        let mut text = Text::default().keyword("start").tie();
        if name != binder.name() {
            text = text.plain(name.as_str()).keyword(" as ");
        }
        text.process(binder)
    }

    /// `x = 1`
    pub fn binding(self, cell: Name, value: &Value) -> Text {
        Text::default()
            .cell(cell)
            .plain(" = ")
            .and(self.value(value))
    }

    /// The first `most` cells of a memory.
    pub fn memory(self, memory: &Memory, most: usize) -> Text {
        let cells = memory.cells();
        self.some_of(
            cells.iter().map(|(cell, value)| self.binding(*cell, value)),
            cells.len(),
            most,
        )
    }

    /// The first `most` of `count` items, followed by how many more there are.
    pub fn some_of(self, items: impl Iterator<Item = Text>, count: usize, most: usize) -> Text {
        let text = Text::default().commas(items.take(most));
        if count <= most {
            return text;
        }
        let rest = format!("{} {} more", self.notation.ellipsis(), count - most);
        text.comma().with(Role::Aside, rest)
    }
}
