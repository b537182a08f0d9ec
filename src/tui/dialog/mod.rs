//! The dialogs. Each is a small type that handles its own keys and draws itself, through the trait in `protocol.rs`.

mod branch;
mod breakpoints;
mod field;
mod find;
mod help;
mod history;
mod inputs;
mod message;
mod note;
mod protocol;
mod rewriting;
mod slides;
mod take_back;
mod verdicts;
mod why;

pub use branch::Branches;
pub use breakpoints::Breakpoints;
pub use find::Find;
pub use help::Help;
pub use history::HistoryTree;
pub use inputs::Inputs;
pub use message::{Quit, SaveAs, Stale, error_lines};
pub use note::NoteEditor;
pub use protocol::{Dialog, Draft, Reply, Request};
pub use rewriting::Rewriting;
pub use slides::Slides;
pub use take_back::TakeBack;
pub use verdicts::Verdicts;
pub use why::Why;
