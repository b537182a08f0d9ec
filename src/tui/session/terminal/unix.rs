//! Input, signals and job control on Linux, macOS and their kin.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};
use std::{fmt, thread};

use crossterm::Command;
use filedescriptor::{POLLIN, pollfd};
use rustix::process::{self, Signal};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::decoder::Decoder;
use super::input::{self, Input};

/// A paste comes as one event, so keys that come at once are keys.
pub const PASTES_AS_KEYS: bool = false;

/// Asks for clicks and the wheel (1000), in the form that works beyond column 223 (1006). crossterm's own command also
/// asks for every movement.
pub struct EnableMouse;

impl Command for EnableMouse {
    fn write_ansi(&self, out: &mut impl fmt::Write) -> fmt::Result {
        out.write_str("\x1b[?1000h\x1b[?1006h")
    }
}

pub struct DisableMouse;

impl Command for DisableMouse {
    fn write_ansi(&self, out: &mut impl fmt::Write) -> fmt::Result {
        out.write_str("\x1b[?1006l\x1b[?1000l")
    }
}

pub fn has_keyboard() -> bool {
    keyboard().is_ok()
}

/// When standard input carries a program, keys are read from the controlling terminal.
fn keyboard() -> io::Result<File> {
    if io::stdin().is_terminal() {
        return Ok(io::stdin().as_fd().try_clone_to_owned()?.into());
    }
    File::open("/dev/tty")
}

/// The terminal's keys, clicks and pastes.
pub struct Events {
    keyboard: File,
    decoder: Decoder,
    last_heard: Instant,
}

impl Events {
    pub fn open() -> io::Result<Events> {
        Ok(Events {
            keyboard: keyboard()?,
            decoder: Decoder::default(),
            last_heard: Instant::now(),
        })
    }

    /// The events that come within this time. There may be none.
    pub fn read(&mut self, within: Duration) -> io::Result<Vec<Input>> {
        let patience = self.decoder.patience().unwrap_or(Duration::MAX);
        let left = patience.saturating_sub(self.last_heard.elapsed());
        let mut bytes = [0; 4096];
        match self.read_bytes(&mut bytes, left.min(within)) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(length) => {
                self.decoder.push(&bytes[..length]);
                self.last_heard = Instant::now();
            }
            Err(error) => match error.kind() {
                ErrorKind::TimedOut if left <= within => self.decoder.give_up(),
                ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock => {}
                _ => return Err(error),
            },
        }
        let events = self.decoder.take_events();
        Ok(events.into_iter().map(Input::Event).collect())
    }

    fn read_bytes(&mut self, bytes: &mut [u8], within: Duration) -> io::Result<usize> {
        let mut watched = [pollfd {
            fd: self.keyboard.as_raw_fd(),
            events: POLLIN,
            revents: 0,
        }];
        match filedescriptor::poll(&mut watched, Some(within)) {
            Ok(0) => Err(ErrorKind::TimedOut.into()),
            Ok(_) => self.keyboard.read(bytes),
            Err(filedescriptor::Error::Poll(error) | filedescriptor::Error::Io(error)) => {
                Err(error)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

pub fn forward_signals(inputs: Sender<Input>, restore: fn()) -> io::Result<()> {
    let mut signals = Signals::new([
        SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH, SIGXFSZ,
    ])?;
    thread::spawn(move || {
        for signal in signals.forever() {
            let _ = match signal {
                SIGTSTP => inputs.send(Input::Suspend),
                SIGCONT => inputs.send(Input::Resumed),
                SIGWINCH => inputs.send(Input::Resized),
                // A recording has outgrown the limit on files. The write fails, and the screen says so.
                SIGXFSZ => Ok(()),
                _ => input::end_process(&inputs, 128 + signal, restore),
            };
        }
    });
    Ok(())
}

/// Whether a shell could continue this job. A shell with job control gives each job a process group of its own, so a
/// process in the group of the session's leader has no such shell.
pub fn can_suspend() -> bool {
    process::getsid(None).is_ok_and(|session| session != process::getpgrp())
}

/// Stops the whole job, with any script that waits for this process. SIGTSTP would not stop it, since we handle that.
pub fn stop_job() {
    let _ = process::kill_current_process_group(Signal::STOP);
}

/// Stops the job as the system does with one that uses the terminal from the background.
pub fn stop_for_terminal() {
    let _ = process::kill_current_process_group(Signal::TTOU);
}

/// Whether this job has the terminal. True also if the system cannot say.
pub fn is_in_foreground() -> bool {
    let Ok(terminal) = File::open("/dev/tty") else {
        return true;
    };
    match rustix::termios::tcgetpgrp(terminal) {
        Ok(group) => group == process::getpgrp(),
        Err(_) => true,
    }
}
