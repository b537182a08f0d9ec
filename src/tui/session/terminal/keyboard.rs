//! The one thread that reads the terminal.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use super::input::{HUNG_UP, Input, PANICKED};
use super::system::Events;

/// The thread rests while the shell has the terminal, since a read from the background stops the process.
pub struct Keyboard {
    wanted: Arc<AtomicBool>,
    wake: Sender<()>,
    resting: Receiver<()>,
}

impl Keyboard {
    /// The thread reads nothing until `listen` is called.
    pub fn open(inputs: Sender<Input>) -> io::Result<Keyboard> {
        let mut events = Events::open()?;
        let (wake, woken) = mpsc::channel();
        let (rests, resting) = mpsc::channel();
        let wanted = Arc::new(AtomicBool::new(false));
        let reading = wanted.clone();
        thread::spawn(move || {
            for () in woken {
                let work = AssertUnwindSafe(|| forward(&mut events, &reading, &inputs));
                let status = match panic::catch_unwind(work) {
                    Ok(Ok(())) => None,
                    Ok(Err(_)) => Some(HUNG_UP),
                    Err(_) => Some(PANICKED),
                };
                if let Some(status) = status {
                    let _ = inputs.send(Input::End(status));
                }
                let _ = rests.send(());
            }
        });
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

    /// Waits until the thread has stopped reading.
    pub fn rest(&self) {
        /// If another program takes the bytes that the thread was about to read, the thread waits for the next key.
        const PATIENCE: Duration = Duration::from_millis(500);
        if self.wanted.swap(false, Ordering::SeqCst) {
            let _ = self.resting.recv_timeout(PATIENCE);
        }
    }
}

fn forward(events: &mut Events, wanted: &AtomicBool, inputs: &Sender<Input>) -> io::Result<()> {
    /// How soon the thread notices that it should rest.
    const LOOK_EVERY: Duration = Duration::from_millis(100);
    while wanted.load(Ordering::SeqCst) {
        for input in events.read(LOOK_EVERY)? {
            if inputs.send(input).is_err() {
                return Ok(());
            }
        }
    }
    Ok(())
}
