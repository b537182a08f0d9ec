//! Verifying on a thread of its own, so that the debugger goes on taking keys.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::job::{Job, Method};
use super::limits::{Halt, Progress};
use super::summary::{Detail, Summary};
use super::verify::{MOST_STATES, obstacle};
use crate::base::MemoryLimit;
use crate::run::{Move, Program, Semantics, Setup, State};
use crate::syntax::Diagnostic;

pub enum News {
    Progress(Progress),
    Done(Result<Box<Summary>, Diagnostic>),
}

/// A search that is running on its own thread. Dropping this stops it.
pub struct Background {
    news: Receiver<News>,
    is_dropped: Arc<AtomicBool>,
}

impl Background {
    /// Starts to verify from `state`, which `moves` lead to. A program cannot cross threads, so the new thread loads
    /// its own and replays the moves. If there are none, it verifies every combination of the inputs.
    pub fn verify(state: &State, moves: Vec<Move>) -> Result<Background, &'static str> {
        if let Some(why) = obstacle(state) {
            return Err(why);
        }
        let (sender, news) = channel();
        let is_dropped = Arc::new(AtomicBool::new(false));
        let request = Request {
            setup: state.program.setup.clone(),
            semantics: state.semantics,
            moves,
            sender,
            is_dropped: is_dropped.clone(),
        };
        let builder = std::thread::Builder::new().stack_size(8 << 20);
        let started = builder.spawn(move || {
            let result = request.answer().map(Box::new);
            // Nobody listens if the dialog was closed.
            let _ = request.sender.send(News::Done(result));
        });
        started.map_err(|_| "no thread could be started for it")?;
        Ok(Background { news, is_dropped })
    }

    /// Waits a moment for news.
    pub fn listen(&self) -> Option<News> {
        match self.news.recv_timeout(Duration::from_millis(2)) {
            Ok(news) => Some(news),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(News::Done(Err(Diagnostic::error(
                "the search stopped on an error inside chordbg",
            )))),
        }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
    }
}

struct Request {
    setup: Setup,
    semantics: Semantics,
    moves: Vec<Move>,
    sender: Sender<News>,
    is_dropped: Arc<AtomicBool>,
}

impl Request {
    fn answer(&self) -> Result<Summary, Diagnostic> {
        let loaded =
            Program::load(self.setup.clone()).and_then(|program| program.start(self.semantics));
        let mut state = loaded.map_err(|rejected| *rejected.diagnostic)?;
        let mut earlier = Vec::new();
        for &wanted in &self.moves {
            let step = state
                .pick_by_name(wanted)
                .expect("a run replays in the same program");
            state.fire(&step);
            earlier.push(step);
        }
        let mut memory = MemoryLimit::new(MemoryLimit::USUAL_BYTES);
        let mut due = Instant::now();
        let mut watch = |progress| {
            if self.is_dropped.load(Ordering::Relaxed) {
                return Err(Halt::Interrupted);
            }
            if Instant::now() < due {
                return Ok(());
            }
            due = Instant::now() + MemoryLimit::PERIOD;
            let _ = self.sender.send(News::Progress(progress));
            memory.check().map_err(Halt::Memory)
        };
        let job = Job {
            method: Method::Verify {
                most_states: MOST_STATES,
            },
            detail: Detail::Brief,
        };
        match earlier.is_empty() {
            true => job.run(&state, &mut watch),
            false => job.of_state(&state, &earlier, &mut watch),
        }
    }
}
