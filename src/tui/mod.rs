//! The debugger. `App` is its whole state, keys change it, and `view` draws it. Only `session` touches the world.

mod app;
mod command;
mod dialog;
mod keys;
mod picker;
mod replay;
mod running;
mod session;
#[cfg(test)]
mod tests;
mod view;

pub use app::{App, Pane, Saving};
pub use picker::Sample;
pub use session::{Ending, Files, Recorder, Terminal};
pub use view::{Theme, pane};
