//! The interactive debugger. Keys and clicks change a `Scene`, and `view` draws it.
//!
//! Only `session` touches the terminal, the clock and files, so tests drive all the rest without them.

mod app;
mod dialog;
mod hints;
mod input;
mod keys;
mod lecture;
mod moves;
mod picker;
mod reload;
mod running;
mod session;
#[cfg(test)]
mod tests;

pub use app::App;
pub use picker::Sample;
pub use session::{Ending, Files, Recorder, Terminal};
