//! The debugger. `App` is its whole state, keys change it, and `view` draws it. Only `session` touches the world.

pub mod app;
mod command;
pub mod dialog;
pub mod keys;
mod picker;
pub mod replay;
pub mod running;
mod session;
#[cfg(test)]
mod tests;

pub use app::{App, Pane, Saving};
pub use picker::Sample;
pub use session::{Ending, Files, Recorder, Terminal};
