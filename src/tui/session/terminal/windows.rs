//! Input and termination on the Windows console, which has control events instead of signals, and no job control.

use std::sync::mpsc::Sender;
use std::task::Poll;
use std::time::Duration;
use std::{future, io, thread};

use crossterm::event;
pub use crossterm::event::{
    DisableMouseCapture as DisableMouse, EnableMouseCapture as EnableMouse,
};
use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close};

use super::console;
use super::input::{self, HUNG_UP, Input};

/// crossterm never reports a paste here.
pub const PASTES_AS_KEYS: bool = true;

/// Keys are read from the console, whatever standard input is.
pub fn has_keyboard() -> bool {
    true
}

/// The console's keys, clicks and changes of size.
pub struct Events;

impl Events {
    pub fn open() -> io::Result<Events> {
        event::poll(Duration::ZERO)?;
        Ok(Events)
    }

    /// The events that come within this time. There may be none.
    pub fn read(&mut self, within: Duration) -> io::Result<Vec<Input>> {
        if !event::poll(within)? {
            return Ok(Vec::new());
        }
        Ok(Vec::from_iter(console::translate(event::read()?)))
    }
}

/// Ends the session when the window is closed or Ctrl-Break is pressed, with the status that a signal gives elsewhere.
pub fn forward_signals(inputs: Sender<Input>, restore: fn()) -> io::Result<()> {
    const INTERRUPTED: i32 = 130;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let context = runtime.enter();
    let mut closes = ctrl_close()?;
    let mut breaks = ctrl_break()?;
    // Ctrl-C is a key while the debugger has the console, but another process can still send it as an event.
    let mut interrupts = ctrl_c()?;
    drop(context);
    thread::spawn(move || {
        let status = runtime.block_on(future::poll_fn(|task| {
            if closes.poll_recv(task).is_ready() {
                return Poll::Ready(HUNG_UP);
            }
            if breaks.poll_recv(task).is_ready() || interrupts.poll_recv(task).is_ready() {
                return Poll::Ready(INTERRUPTED);
            }
            Poll::Pending
        }));
        input::end_process(&inputs, status, restore)
    });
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
