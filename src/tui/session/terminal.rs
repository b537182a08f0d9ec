//! The terminal: taking it over, its events and signals, and giving it back whatever happens.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::buffer::Buffer;
use ratatui_crossterm::CrosstermBackend;

pub enum Input {
    Event(Event),
    /// A watched file may have changed.
    Saved,
    /// The process is to end, with this status.
    End(i32),
    Suspend,
    /// The process was stopped from outside, and runs again.
    Resumed,
}

/// The status of a process whose terminal has hung up.
const HUNG_UP: i32 = 129;

static TAKEN: AtomicBool = AtomicBool::new(false);

fn take_over() -> io::Result<()> {
    TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableBracketedPaste,
        cursor::Hide
    )
}

/// A terminal that cannot be written to is gone, and needs no restoring.
fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(
            io::stdout(),
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

pub struct Terminal {
    /// Never dropped: its destructor panics if the terminal is gone, and `restore` does its work.
    screen:
        std::mem::ManuallyDrop<ratatui::terminal::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    pub(super) sender: Sender<Input>,
    inputs: Receiver<Input>,
}

impl Terminal {
    /// Keys are read from the controlling terminal, so standard input may be a program.
    pub fn is_available() -> bool {
        let keyboard =
            io::stdin().is_terminal() || !cfg!(unix) || std::fs::File::open("/dev/tty").is_ok();
        io::stdout().is_terminal() && keyboard
    }

    pub fn open() -> io::Result<Terminal> {
        let (sender, inputs) = mpsc::channel();
        #[cfg(unix)]
        forward_signals(sender.clone())?;
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        let screen = ratatui::terminal::Terminal::new(CrosstermBackend::new(
            BufWriter::with_capacity(1 << 16, io::stdout()),
        ))?;
        let terminal = Terminal {
            screen: std::mem::ManuallyDrop::new(screen),
            sender: sender.clone(),
            inputs,
        };
        take_over()?;
        // Starts to listen for resizes, before the first frame reads the size.
        event::poll(Duration::ZERO)?;
        thread::spawn(move || {
            while event::read().is_ok_and(|event| sender.send(Input::Event(event)).is_ok()) {}
            let _ = sender.send(Input::End(HUNG_UP));
        });
        Ok(terminal)
    }

    /// A terminal that cannot be drawn on ends the session, by way of the next input.
    pub(super) fn draw(&mut self, render: impl FnOnce(&mut Buffer)) {
        if self
            .screen
            .draw(|frame| render(frame.buffer_mut()))
            .is_err()
        {
            let _ = self.sender.send(Input::End(HUNG_UP));
        }
    }

    /// The next input, if one comes in time. Suspending is dealt with here.
    pub(super) fn next(&mut self, within: Option<Duration>) -> Option<Input> {
        // A process that gets no SIGHUP would never learn that its terminal has closed.
        const LOOK_EVERY: Duration = Duration::from_secs(2);
        loop {
            let input = match self.inputs.recv_timeout(within.unwrap_or(LOOK_EVERY)) {
                Ok(input) => input,
                Err(RecvTimeoutError::Timeout) if within.is_some() => return None,
                Err(RecvTimeoutError::Timeout) if io::stdout().is_terminal() => continue,
                Err(_) => Input::End(HUNG_UP),
            };
            match input {
                Input::Suspend => self.suspend(),
                Input::Resumed => self.retake(),
                _ => {}
            }
            return Some(input);
        }
    }

    pub(super) fn suspend(&mut self) {
        restore();
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP);
        self.retake();
    }

    fn retake(&mut self) {
        // Raw mode is set afresh, since the shell has put its own back.
        let _ = terminal::disable_raw_mode();
        let size = take_over().and_then(|()| self.screen.size());
        if size
            .and_then(|size| self.screen.resize(size.into()))
            .is_err()
        {
            let _ = self.sender.send(Input::End(HUNG_UP));
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Input>) -> io::Result<()> {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGXFSZ};
    let mut signals = signal_hook::iterator::Signals::new([
        SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGXFSZ,
    ])?;
    thread::spawn(move || {
        for signal in signals.forever() {
            let _ = match signal {
                SIGTSTP => sender.send(Input::Suspend),
                SIGCONT => sender.send(Input::Resumed),
                // A recording has outgrown the limit on files. The write fails, and the screen says so.
                SIGXFSZ => Ok(()),
                _ => {
                    // The session gets a moment to save notes. If it is busy, the process ends regardless.
                    let _ = sender.send(Input::End(128 + signal));
                    thread::sleep(Duration::from_secs(2));
                    restore();
                    std::process::exit(128 + signal)
                }
            };
        }
    });
    Ok(())
}
