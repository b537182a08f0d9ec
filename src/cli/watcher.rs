//! Watches a long search, to show its progress and to stop it when needed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::SIGINT;

use super::exit;
use super::progress::ProgressLine;
use crate::base::MemoryLimit;
use crate::search::{Halt, Progress};
use crate::syntax::{Diagnostic, Sources};

/// Shows a long search's progress on a terminal, and ends the search at Ctrl-C or when it takes too much memory.
pub struct Watcher {
    interrupted: Arc<AtomicBool>,
    /// Once it is set, Ctrl-C ends the process as usual.
    released: Arc<AtomicBool>,
    memory: MemoryLimit,
    calls: u32,
    check_at: Instant,
    redraw_at: Instant,
    line: ProgressLine,
    /// Advice that is shown once, when the graph has grown large.
    pub advice: Option<Diagnostic>,
}

impl Watcher {
    const REDRAW: Duration = Duration::from_millis(200);
    const LARGE: usize = 100_000;
    const BYTES_PER_STATE: u64 = 400;

    /// If the user allows more states than `usual_states`, the limit on memory is raised to match.
    pub fn new(max_states: u32, usual_states: u32) -> Result<Watcher> {
        let interrupted = Arc::new(AtomicBool::new(false));
        let released = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register_conditional_default(SIGINT, released.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, interrupted.clone()))
            .context("cannot listen for Ctrl-C")?;
        let most_bytes = match max_states > usual_states {
            true => (u64::from(max_states) * Self::BYTES_PER_STATE).max(2 << 30),
            false => MemoryLimit::USUAL_BYTES,
        };
        Ok(Watcher {
            interrupted,
            released,
            memory: MemoryLimit::new(most_bytes),
            calls: 0,
            check_at: Instant::now() + MemoryLimit::PERIOD,
            redraw_at: Instant::now() + Self::REDRAW,
            line: ProgressLine::new(),
            advice: None,
        })
    }

    pub fn watch(&mut self, progress: Progress) -> Result<(), Halt> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Halt::Interrupted);
        }
        if let Progress::Searching {
            states: Self::LARGE..,
        } = progress
            && let Some(advice) = self.advice.take()
        {
            self.line.clear();
            exit::show(&advice, &Sources::default());
        }
        // Reading the clock takes as long as a transition, so we skip it on most calls.
        self.calls = self.calls.wrapping_add(1);
        let is_frequent = !matches!(progress, Progress::Inputs { .. });
        if (is_frequent && !self.calls.is_multiple_of(16)) || Instant::now() < self.check_at {
            return Ok(());
        }
        let now = Instant::now();
        self.check_at = now + MemoryLimit::PERIOD;
        if now >= self.redraw_at {
            self.redraw_at = now + Self::REDRAW;
            self.line
                .show(&format!("{progress} (Ctrl-C stops and reports)"));
        }
        self.memory.check().map_err(Halt::Memory)
    }

    /// Clears the line, and lets Ctrl-C end the process again. After an interruption it does not, because one Ctrl-C
    /// may arrive as several signals, and the later ones would cut the report short.
    pub fn finish(&mut self) {
        self.line.clear();
        self.released
            .store(!self.interrupted.load(Ordering::Relaxed), Ordering::Relaxed);
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.released.store(true, Ordering::Relaxed);
    }
}
