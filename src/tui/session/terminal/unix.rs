//! Signals and job control on Linux, macOS and their kin.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use rustix::process::{self, Signal};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::input::Input;

/// A paste comes as one event, so keys that come at once are keys.
pub const PASTES_AS_KEYS: bool = false;

/// Keys are read from the controlling terminal, so standard input may be a program.
pub fn has_keyboard() -> bool {
    io::stdin().is_terminal() || File::open("/dev/tty").is_ok()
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
                // crossterm holds a resize back after an escape sequence that it does not know.
                SIGWINCH => inputs.send(Input::Resized),
                // A recording has outgrown the limit on files. The write fails, and the screen says so.
                SIGXFSZ => Ok(()),
                _ => {
                    // The session gets a moment to save notes. If it is busy, the process ends regardless.
                    let _ = inputs.send(Input::End(128 + signal));
                    thread::sleep(Duration::from_secs(2));
                    restore();
                    std::process::exit(128 + signal)
                }
            };
        }
    });
    Ok(())
}

/// A shell with job control gives each job a group of its own. Nothing would wake the session's first group.
pub fn can_suspend() -> bool {
    process::getsid(None).is_ok_and(|session| session != process::getpgrp())
}

/// Stops the whole job, with any script that waits for this process. SIGTSTP would only come back to its handler.
pub fn stop_job() {
    let _ = process::kill_current_process_group(Signal::STOP);
}

/// Stops the job as the system does with one that uses the terminal from the background.
pub fn stop_for_terminal() {
    let _ = process::kill_current_process_group(Signal::TTOU);
}

/// Also true if there is no telling.
pub fn is_in_foreground() -> bool {
    let Ok(terminal) = File::open("/dev/tty") else {
        return true;
    };
    match rustix::termios::tcgetpgrp(terminal) {
        Ok(group) => group == process::getpgrp(),
        Err(_) => true,
    }
}

/// Makes crossterm's `read` return, with a resize.
pub fn interrupt_reading() {
    let _ = signal_hook::low_level::raise(SIGWINCH);
}
