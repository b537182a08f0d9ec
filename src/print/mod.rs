//! The one printer. The screen, plain output and the exports all draw from the styled text that it yields.
//!
//! The text says what each piece is and where a line may break. Only `layout` decides where one does.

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
pub use layout::Frame;
pub use network::{actor_source, header_source, network_source};
pub use style::Style;
pub use term::{Outline, Row};
pub use text::{Notation, Role, Sign, Text};
