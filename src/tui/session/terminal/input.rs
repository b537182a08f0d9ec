//! The inputs that wake the event loop: the user's events, saved files and signals.

use std::sync::mpsc::Sender;
use std::time::Duration;

use crate::tui::input::Event;

#[derive(Debug, PartialEq)]
#[cfg_attr(windows, allow(dead_code, reason = "Windows has no job control"))]
pub enum Input {
    Event(Event),
    /// A watched file may have changed.
    Saved,
    /// The process is to end, with this status.
    End(i32),
    Suspend,
    /// The process was stopped, and runs again.
    Resumed,
    Resized,
}

/// The status of a process whose terminal has hung up.
pub const HUNG_UP: i32 = 129;
/// The status that Rust gives a process that has panicked.
pub const PANICKED: i32 = 101;

/// Asks the session to save its notes and end. If it is too busy to do so in time, the process ends regardless.
pub fn end_process(inputs: &Sender<Input>, status: i32, restore: fn()) -> ! {
    /// Windows kills a process five seconds after its window is closed.
    const TIME_TO_SAVE: Duration = Duration::from_secs(2);
    let _ = inputs.send(Input::End(status));
    std::thread::sleep(TIME_TO_SAVE);
    restore();
    std::process::exit(status)
}
