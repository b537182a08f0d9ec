//! Watching over a long search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::SIGINT;

use super::exit;
use super::progress::{ProgressLine, thousands};
use crate::search::{Halt, Progress};
use crate::syntax::{Diagnostic, Sources};

/// Shows a long search's progress on a terminal, and ends the search at Ctrl-C or when it takes too much memory.
pub struct Watcher {
    interrupted: Arc<AtomicBool>,
    /// Once it is set, Ctrl-C ends the process as usual.
    released: Arc<AtomicBool>,
    most_bytes: u64,
    calls: u32,
    due: Instant,
    line: ProgressLine,
    /// Said once, when the graph has grown large.
    pub advice: Option<Diagnostic>,
}

impl Watcher {
    const PERIOD: Duration = Duration::from_millis(200);
    const LARGE: usize = 100_000;
    const BYTES_PER_STATE: u64 = 400;
    const LEAST_BYTES: u64 = 2 << 30;

    pub fn new(max_states: u32) -> Result<Watcher> {
        let (interrupted, released): (Arc<AtomicBool>, Arc<AtomicBool>) = Default::default();
        signal_hook::flag::register_conditional_default(SIGINT, released.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, interrupted.clone()))
            .context("cannot listen for Ctrl-C")?;
        let most_bytes = Self::LEAST_BYTES.max(u64::from(max_states) * Self::BYTES_PER_STATE);
        Ok(Watcher {
            interrupted,
            released,
            most_bytes,
            calls: 0,
            due: Instant::now() + Self::PERIOD,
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
        // Reading the clock costs as much as a transition.
        self.calls = self.calls.wrapping_add(1);
        if !self.calls.is_multiple_of(16) || Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + Self::PERIOD;
        let doing = match progress {
            Progress::Searching { states } => format!("{} states", thousands(states)),
            Progress::Checking(property) => format!("checking {}", property.name()),
        };
        self.line
            .show(&format!("{doing} (Ctrl-C stops and reports)"));
        match resident_bytes() {
            Some(bytes) if bytes > self.most_bytes => Err(Halt::Memory(self.most_bytes)),
            _ => Ok(()),
        }
    }

    /// One interruption may arrive as several signals, and the later ones must not cut its report short.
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

/// The memory that this process uses, where the system tells.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?
        .trim()
        .strip_suffix("kB")?;
    kibibytes
        .trim()
        .parse::<u64>()
        .ok()
        .map(|kibibytes| kibibytes << 10)
}
