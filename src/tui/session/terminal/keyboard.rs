//! The one thread that reads the terminal.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;
use std::{panic, thread};

use crossterm::event::{self, Event, MouseEventKind};

use super::input::{HUNG_UP, Input, PANICKED};
use super::system;

/// It rests while the shell has the terminal, since a read from the background stops the process.
pub struct Keyboard {
    wanted: Arc<AtomicBool>,
    wake: Sender<()>,
    resting: Receiver<io::Result<()>>,
}

impl Keyboard {
    /// It starts at rest.
    pub fn open(inputs: Sender<Input>) -> io::Result<Keyboard> {
        let (wake, woken) = mpsc::channel();
        let (rests, resting) = mpsc::channel();
        let wanted = Arc::new(AtomicBool::new(false));
        let reading = wanted.clone();
        thread::spawn(move || {
            let _ = rests.send(event::poll(Duration::ZERO).map(drop));
            for () in woken {
                let status = match panic::catch_unwind(|| forward(&reading, &inputs)) {
                    Ok(Ok(())) => None,
                    Ok(Err(_)) => Some(HUNG_UP),
                    Err(_) => Some(PANICKED),
                };
                if let Some(status) = status {
                    let _ = inputs.send(Input::End(status));
                }
                let _ = rests.send(Ok(()));
            }
        });
        resting.recv().map_err(io::Error::other)??;
        Ok(Keyboard {
            wanted,
            wake,
            resting,
        })
    }

    pub fn listen(&self) {
        while self.resting.try_recv().is_ok() {}
        self.wanted.store(true, Ordering::SeqCst);
        let _ = self.wake.send(());
    }

    pub fn rest(&self) {
        /// In the middle of an escape sequence, the thread cannot be interrupted.
        const PATIENCE: Duration = Duration::from_millis(500);
        if self.wanted.swap(false, Ordering::SeqCst) {
            system::interrupt_reading();
            let _ = self.resting.recv_timeout(PATIENCE);
        }
    }
}

fn forward(wanted: &AtomicBool, inputs: &Sender<Input>) -> io::Result<()> {
    while wanted.load(Ordering::SeqCst) {
        let event = event::read()?;
        // Each input costs a frame.
        if let Event::Mouse(mouse) = event
            && matches!(
                mouse.kind,
                MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_)
            )
        {
            continue;
        }
        if inputs.send(Input::Event(event)).is_err() {
            break;
        }
    }
    Ok(())
}
