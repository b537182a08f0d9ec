//! Takes the terminal over, delivers its events and signals, and restores it however the debugger ends.

mod burst;
#[cfg(any(windows, test))]
mod console;
#[cfg(unix)]
mod decoder;
#[cfg(unix)]
mod escape;
mod input;
mod keyboard;
mod modes;
mod screen;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use input::HUNG_UP;
pub use input::{Input, PANICKED};
use keyboard::Keyboard;
use ratatui::buffer::Buffer;
use screen::Screen;

pub struct Terminal {
    screen: Screen,
    keyboard: Keyboard,
    sender: Sender<Input>,
    inputs: Receiver<Input>,
    /// Inputs that were received early. `next` returns these first.
    held: VecDeque<Input>,
    takes_mouse: bool,
}

impl Terminal {
    /// Returns the reason why the debugger cannot be shown on this stream, if there is one.
    pub fn obstacle(stream: impl IsTerminal, name: &str) -> Option<String> {
        if !stream.is_terminal() {
            return Some(format!("{name} is not one"));
        }
        if std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
            return Some(
                "TERM is `dumb`, which says that this one cannot move its cursor".to_owned(),
            );
        }
        if !system::has_keyboard() {
            return Some("there is none to read keys from".to_owned());
        }
        None
    }

    pub fn open(takes_mouse: bool) -> io::Result<Terminal> {
        let (sender, inputs) = mpsc::channel();
        system::forward_signals(sender.clone(), modes::restore)?;
        modes::restore_on_panic();
        let mut terminal = Terminal {
            screen: Screen::new(),
            keyboard: Keyboard::open(sender.clone())?,
            sender,
            inputs,
            held: VecDeque::new(),
            takes_mouse,
        };
        terminal.take()?;
        Ok(terminal)
    }

    /// Lets another thread wake the event loop.
    pub(super) fn sender(&self) -> Sender<Input> {
        self.sender.clone()
    }

    /// If the terminal cannot be drawn on, the next input ends the session.
    pub(super) fn draw(&mut self, render: impl FnOnce(&mut Buffer)) {
        if modes::are_set() && self.screen.draw(render).is_err() {
            self.end(HUNG_UP);
        }
    }

    /// The next input, if one comes in time. Suspending is dealt with here.
    pub(super) fn next(&mut self, within: Option<Duration>) -> Option<Input> {
        let input = match (self.held.pop_front(), within) {
            (Some(input), _) => input,
            (None, Some(time)) => self.inputs.recv_timeout(time).ok()?,
            (None, None) => self.wait(),
        };
        if input == Input::Suspend {
            self.suspend();
        } else if input == Input::Resumed {
            self.retake();
        }
        Some(input)
    }

    /// Where a paste arrives as single keys, joins `input` with the keys right behind it, so that a text field gets one paste.
    pub(super) fn as_text(&mut self, input: Input) -> Input {
        if !system::PASTES_AS_KEYS {
            return input;
        }
        let next = || {
            let held = self.held.pop_front();
            held.or_else(|| self.inputs.recv_timeout(burst::GAP).ok())
        };
        let (first, later) = burst::gather(input, next);
        for input in later.into_iter().rev() {
            self.held.push_front(input);
        }
        first
    }

    /// Gives the terminal to the shell until the job is continued. False if there is no shell to give it to.
    pub(super) fn suspend(&mut self) -> bool {
        if !system::can_suspend() {
            return false;
        }
        self.keyboard.rest();
        modes::restore();
        system::stop_job();
        if self.goes_on() {
            self.retake();
        }
        true
    }

    fn wait(&self) -> Input {
        /// A process that gets no SIGHUP would never learn that its terminal has closed.
        const LOOK_EVERY: Duration = Duration::from_secs(2);
        loop {
            if let Ok(input) = self.inputs.recv_timeout(LOOK_EVERY) {
                return input;
            }
            if !io::stdout().is_terminal() && !io::stderr().is_terminal() {
                return Input::End(HUNG_UP);
            }
        }
    }

    /// Takes the terminal once this is the foreground job, unless the process is told to end before that.
    fn take(&mut self) -> io::Result<()> {
        while !system::is_in_foreground() {
            // `kill %1` continues a job just to end it, and the two signals come in either order.
            if !self.goes_on() {
                return Ok(());
            }
            if !system::is_in_foreground() {
                system::stop_for_terminal();
            }
        }
        modes::set(self.takes_mouse)?;
        self.keyboard.listen();
        Ok(())
    }

    fn retake(&mut self) {
        self.keyboard.rest();
        self.screen.forget();
        if self.take().is_err() {
            self.end(HUNG_UP);
        }
    }

    /// Waits a moment for the signals that arrive when a job is continued. Returns false if one of them ends the
    /// process.
    fn goes_on(&mut self) -> bool {
        const MOMENT: Duration = Duration::from_millis(50);
        while let Ok(input) = self.inputs.recv_timeout(MOMENT) {
            match input {
                Input::End(status) => {
                    self.end(status);
                    return false;
                }
                Input::Suspend | Input::Resumed | Input::Resized => {}
                Input::Event(_) | Input::Saved => self.held.push_back(input),
            }
        }
        true
    }

    fn end(&mut self, status: i32) {
        self.held.push_front(Input::End(status));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        modes::restore();
    }
}
