//! An expression as text, cut to a length.

use std::fmt::{self, Write};

use super::text::{Notation, Role, Text};
use crate::value::{Binary, Expr, Writing};

pub(super) fn spell(
    expr: &Expr,
    role: Role,
    notation: Notation,
    longest: usize,
    names_owners: bool,
) -> Text {
    let writing = Writing {
        operator: match notation {
            Notation::Ascii => Binary::symbol,
            Notation::Unicode => unicode_operator,
        },
        names_owners,
    };
    let mut cut = Cut {
        text: String::new(),
        room: longest,
    };
    let whole = expr.write(&mut cut, writing).is_ok();
    let text = Text::default().with(role, cut.text);
    if whole {
        text
    } else {
        text.with(Role::Aside, notation.ellipsis())
    }
}

/// The mathematical sign for an operator, if it has one, and otherwise its spelling in the source.
fn unicode_operator(operator: Binary) -> &'static str {
    match operator {
        Binary::LessOrEqual => "≤",
        Binary::GreaterOrEqual => "≥",
        Binary::NotEqual => "≠",
        _ => operator.symbol(),
    }
}

/// A writer that fails once it is full. The failure stops the printing, so a huge expression costs no more than its
/// start.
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
