//! The recording format: JSON Lines that hold a program and all that was done with it.
//!
//! It turns a history into lines and back, and touches no file.

mod format;
mod notes;
mod read;
mod store;
#[cfg(test)]
mod tests;
mod write;

pub use format::ActionLine;
pub use read::{Recording, is_other_json, is_recording, read};
pub use store::{Sink, Store};
pub use write::{event_line, header_line, line as json_line, step_line, whole};
