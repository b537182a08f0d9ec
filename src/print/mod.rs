//! The one printer. The screen, plain output and the exports all draw from the styled text that it yields.

mod behaviour;
mod network;
mod term;
mod text;

pub use behaviour::BehaviourPrinter;
pub use network::{actor_lines, network_source};
pub use term::{Outline, Row};
pub use text::{Line, Notation, Piece, Role, Style, Text};
