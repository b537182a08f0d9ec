//! The pretty-printer. The screen, plain output and the exports all get their text from here.
//!
//! A printer yields a `Text`, whose pieces say what they are (a keyword, a process and so on) and where a line may
//! break. Only `layout` decides where lines do break.

mod behaviour;
mod doc;
mod dot;
mod expr;
mod layout;
mod network;
mod style;
mod term;
mod text;

pub use behaviour::BehaviourPrinter;
pub use doc::{Break, Doc, Form, Piece};
pub use dot::dot_text;
pub use layout::Room;
pub use network::{actor_source, header_source, network_source};
pub use style::Style;
pub use term::{Outline, Row};
pub use text::{Notation, Role, Sign, Text};
