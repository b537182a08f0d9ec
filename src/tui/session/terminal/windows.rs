//! The Windows console, which has neither signals nor jobs.

use std::io;
use std::sync::mpsc::Sender;

use super::input::Input;

/// crossterm never reports a paste here.
pub const PASTES_AS_KEYS: bool = true;

/// Keys are read from the console, whatever standard input is.
pub fn has_keyboard() -> bool {
    true
}

pub fn forward_signals(_inputs: Sender<Input>, _restore: fn()) -> io::Result<()> {
    Ok(())
}

pub fn can_suspend() -> bool {
    false
}

pub fn stop_job() {}

pub fn stop_for_terminal() {}

pub fn is_in_foreground() -> bool {
    true
}

pub fn interrupt_reading() {}
