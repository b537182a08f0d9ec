//! What wakes the event loop.

use crossterm::event::Event;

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
