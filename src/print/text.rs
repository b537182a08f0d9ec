//! Documents whose pieces say what they are, so that the screen can colour them and an export can typeset them.

use std::borrow::Cow;

use super::doc::{Break, Doc, Form};
use crate::value::{Name, Process, ProcessName, Signature};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Sign(Sign),
    Keyword,
    Process(ProcessName),
    /// An expression or a variable, still to be evaluated.
    Expression,
    Value,
    Symbolic,
    Label,
    Procedure,
    /// Not part of the term: an elision or a remark.
    Aside,
}

/// The signs of the calculus that a typesetter treats apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// The arrow of an interaction, with the spaces around it.
    Arrow,
    /// The sign between a cell and its value, with the spaces around it.
    MapsTo,
    /// `0`
    End,
    /// The space after a comma.
    Gap,
}

pub type Text = Doc<Role>;

impl Text {
    pub fn plain(self, text: impl Into<Cow<'static, str>>) -> Text {
        self.with(Role::Plain, text)
    }

    pub fn keyword(self, text: &'static str) -> Text {
        self.with(Role::Keyword, text)
    }

    pub fn process(self, process: impl Into<ProcessName>) -> Text {
        let process = process.into();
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
        if signature.processes.is_empty() {
            return name;
        }
        let processes = signature.processes.iter().map(|&r| Text::from(r));
        name.plain("(").commas(processes).plain(")")
    }

    /// Adds the head of a definition: `def X(p)`, or just `X(p)` if it was written without `def`.
    pub fn defining(self, signature: &Signature, is_bare: bool) -> Text {
        if is_bare {
            self.signature(signature)
        } else {
            self.keyword("def ").signature(signature)
        }
    }

    pub fn sign(self, sign: Sign, text: &'static str) -> Text {
        self.with(Role::Sign(sign), text)
    }

    /// The term or the behaviour that does nothing.
    pub fn end() -> Text {
        Text::default().sign(Sign::End, "0")
    }

    pub fn comma(self) -> Text {
        self.plain(",").sign(Sign::Gap, " ")
    }

    /// A comma after which the line may break.
    pub fn comma_break(mut self, when: Break, deeper: u8) -> Text {
        self.push(Role::Plain, ",");
        self.add(Form::Break(when, deeper), Role::Sign(Sign::Gap), " ");
        self
    }

    /// A space, or no text at all, where the line may break.
    pub fn break_at(self, text: &'static str, when: Break, deeper: u8) -> Text {
        self.formed(Form::Break(when, deeper), text)
    }

    /// A space where the line does not break.
    pub fn tie(self) -> Text {
        self.formed(Form::Tie, " ")
    }

    /// Starts a group.
    pub fn open(self) -> Text {
        self.formed(Form::Open, "")
    }

    pub fn close(self) -> Text {
        self.formed(Form::Close, "")
    }

    pub(super) fn formed(mut self, form: Form, text: &'static str) -> Text {
        self.add(form, Role::Plain, text);
        self
    }

    pub fn join(self, items: impl IntoIterator<Item = Text>, separator: &'static str) -> Text {
        self.separated(items, |text| text.plain(separator))
    }

    pub fn commas(self, items: impl IntoIterator<Item = Text>) -> Text {
        self.separated(items, Text::comma)
    }

    /// Items with commas, as many to a line as fit.
    pub fn filled(self, items: impl IntoIterator<Item = Text>) -> Text {
        self.open()
            .separated(items, |text| text.comma_break(Break::IfNeeded, 0))
            .close()
    }

    fn separated(
        mut self,
        items: impl IntoIterator<Item = Text>,
        separate: impl Fn(Text) -> Text,
    ) -> Text {
        for (at, item) in items.into_iter().enumerate() {
            if at > 0 {
                self = separate(self);
            }
            self = self.and(item);
        }
        self
    }

    /// Whether any of it is an elision or a remark.
    pub fn has_aside(&self) -> bool {
        self.0.iter().any(|piece| piece.role == Role::Aside)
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

impl From<ProcessName> for Text {
    fn from(process: ProcessName) -> Text {
        Text::default().process(process)
    }
}

/// Which signs to print. The parser accepts both.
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
}
