//! Sets and restores the terminal's modes: raw input, the alternate screen, pasting and the mouse.
//!
//! The flags are global, so that a panic or a signal can restore the terminal from any thread.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};

use super::system;

static TAKEN: AtomicBool = AtomicBool::new(false);
static HAS_MOUSE: AtomicBool = AtomicBool::new(false);

/// The stream to draw on. That is standard error if standard output is redirected, as when it carries the recording.
pub fn screen() -> Box<dyn Write> {
    if io::stdout().is_terminal() {
        Box::new(io::stdout())
    } else {
        Box::new(io::stderr())
    }
}

pub fn are_set() -> bool {
    TAKEN.load(Ordering::SeqCst)
}

pub fn set(takes_mouse: bool) -> io::Result<()> {
    TAKEN.store(true, Ordering::SeqCst);
    // Raw mode is set afresh, since a shell puts its own back when a job stops.
    let _ = terminal::disable_raw_mode();
    terminal::enable_raw_mode()?;
    execute!(screen(), EnterAlternateScreen, cursor::Hide)?;
    // An older Windows console refuses, and the debugger can do without.
    let _ = execute!(screen(), EnableBracketedPaste);
    if takes_mouse && execute!(screen(), system::EnableMouse).is_ok() {
        HAS_MOUSE.store(true, Ordering::SeqCst);
    }
    Ok(())
}

/// Restores each mode separately, so that a failure with one does not leave the others set.
pub fn restore() {
    if !TAKEN.swap(false, Ordering::SeqCst) {
        return;
    }
    // The mouse goes first. On Windows, releasing it puts back the console mode that it found, which was raw.
    if HAS_MOUSE.swap(false, Ordering::SeqCst) {
        let _ = execute!(screen(), system::DisableMouse);
    }
    // The shell has already reset the mode for a background job, which would be stopped if it tried.
    if system::is_in_foreground() {
        let _ = terminal::disable_raw_mode();
    }
    let _ = execute!(screen(), DisableBracketedPaste);
    let _ = execute!(screen(), LeaveAlternateScreen);
    let _ = execute!(screen(), cursor::Show);
}

/// Restores the terminal before a panic's message is printed. On the alternate screen the message would be lost.
pub fn restore_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore();
        report(panic);
    }));
}
