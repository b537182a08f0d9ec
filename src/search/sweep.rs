//! Searches every combination of a program's inputs, on several threads.
//!
//! The combinations are cut into batches, which are dealt to the threads in turn. The summaries are merged in the order
//! of the combinations, so the result does not depend on the number of threads. A thread can get only a few batches
//! ahead, so the memory used does not depend on the number of combinations.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::job::Job;
use super::limits::{Halt, Progress, Watch};
use super::summary::Summary;
use crate::base::limit;
use crate::run::{Program, Semantics, Setup, State};
use crate::syntax::Diagnostic;
use crate::value::Setting;

impl Job {
    /// Searches from the first state of a run, for all the inputs that its program has and on all cores.
    pub fn run(self, first: &State, watch: &mut Watch) -> Result<Summary, Diagnostic> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        self.run_on(cores, first, watch)
    }

    pub fn run_on(
        self,
        cores: usize,
        first: &State,
        watch: &mut Watch,
    ) -> Result<Summary, Diagnostic> {
        let program = &first.program;
        if program.inputs.is_empty() {
            return self.of_state(first, &[], watch);
        }
        let Some(combinations) = program.inputs.count(limit::COMBINATIONS)? else {
            let title = format!(
                "the inputs have more combinations than the limit of {}",
                limit::COMBINATIONS
            );
            return Err(Diagnostic::limit(title)
                .help("shorten their lists, or fix some of them with `--set`"));
        };
        let mut all = None;
        let mut threads = combinations.min(cores as u64);
        loop {
            let sweep = Sweep {
                job: self,
                setup: &program.setup,
                semantics: first.semantics,
                combinations,
                start: all.as_ref().map_or(0, checked),
                threads,
                stop: Stop::default(),
                has_enough_outcomes: AtomicBool::new(
                    all.as_ref().is_some_and(Summary::has_more_outcomes),
                ),
            };
            match sweep.run(&mut all, watch)? {
                Ending::Done => return Ok(all.expect("there is at least one combination")),
                Ending::Crowded => threads = 1,
            }
        }
    }
}

fn checked(summary: &Summary) -> u64 {
    summary.inputs.map_or(0, |tally| tally.checked)
}

enum Ending {
    Done,
    /// The threads together met the limit on memory. One alone might not, so the sweep goes on with a single thread.
    Crowded,
}

/// The signal by which the main thread stops the searching threads.
#[derive(Default)]
struct Stop {
    is_raised: AtomicBool,
    why: Mutex<Option<Halt>>,
}

impl Stop {
    fn raise(&self, halt: Halt) {
        *self.why.lock().unwrap_or_else(PoisonError::into_inner) = Some(halt);
        self.is_raised.store(true, Ordering::Release);
    }

    /// Fails if the signal is raised. The limit on memory is reported only once, because `verify` then goes on with
    /// smaller searches, which should not be stopped too.
    fn check(&self) -> Result<(), Halt> {
        if !self.is_raised.load(Ordering::Acquire) {
            return Ok(());
        }
        let mut why = self.why.lock().unwrap_or_else(PoisonError::into_inner);
        let halt = *why;
        why.take_if(|halt| matches!(halt, Halt::Memory(_)));
        halt.map_or(Ok(()), Err)
    }
}

/// The summaries of consecutive combinations.
type Batch = Vec<Result<Summary, Diagnostic>>;

struct Sweep<'a> {
    job: Job,
    /// A loaded program cannot be shared, so each thread loads its own.
    setup: &'a Setup,
    semantics: Semantics,
    combinations: u64,
    /// The number of the first combination to search.
    start: u64,
    threads: u64,
    stop: Stop,
    /// Set once the summary has all the outcomes that it will keep, so that the threads can stop printing theirs.
    has_enough_outcomes: AtomicBool,
}

impl Sweep<'_> {
    /// Large batches save messages, and small ones keep the threads evenly busy.
    fn batch_size(&self) -> u64 {
        (self.combinations / (64 * self.threads)).clamp(1, 64)
    }

    fn run(&self, all: &mut Option<Summary>, watch: &mut Watch) -> Result<Ending, Diagnostic> {
        const AHEAD: usize = 4;
        thread::scope(|scope| {
            let mut receivers = Vec::new();
            for number in 0..self.threads {
                let (sender, receiver) = sync_channel(AHEAD);
                let builder = thread::Builder::new().stack_size(8 << 20);
                let started = builder.spawn_scoped(scope, move || self.work(number, &sender));
                started.map_err(|error| {
                    Diagnostic::limit(format!("cannot start a thread: {error}"))
                })?;
                receivers.push(receiver);
            }
            let ending = self.gather(&receivers, all, watch);
            self.stop.raise(Halt::Interrupted);
            ending
        })
    }

    /// Merges the threads' batches into `all`, in order, until all are done or a search ends early.
    fn gather(
        &self,
        receivers: &[Receiver<Batch>],
        all: &mut Option<Summary>,
        watch: &mut Watch,
    ) -> Result<Ending, Diagnostic> {
        let mut done = self.start;
        let mut turn = 0;
        while done < self.combinations {
            if let Err(halt) = watch(Progress::Inputs {
                checked: done,
                of: self.combinations,
            }) {
                if self.threads > 1 && matches!(halt, Halt::Memory(_)) {
                    return Ok(Ending::Crowded);
                }
                self.stop.raise(halt);
            }
            let batch = match receivers[turn].recv_timeout(Duration::from_millis(20)) {
                Ok(batch) => batch,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => panic!("a thread of the search has failed"),
            };
            turn = (turn + 1) % receivers.len();
            for summary in batch {
                let summary = summary?;
                let halt = summary.halt.as_ref().map(|(halt, _)| *halt);
                match all {
                    Some(all) => all.include(summary),
                    None => *all = Some(summary.first_of(self.combinations)),
                }
                if halt.is_some() {
                    return Ok(Ending::Done);
                }
                done += 1;
            }
            if all.as_ref().is_some_and(Summary::has_more_outcomes) {
                self.has_enough_outcomes.store(true, Ordering::Relaxed);
            }
        }
        Ok(Ending::Done)
    }

    fn work(&self, number: u64, sender: &SyncSender<Batch>) {
        let mut batch = Batch::new();
        if let Err(error) = self.search(number, &mut batch, sender) {
            batch.push(Err(error));
        }
        // If nobody listens any more, the result is known without this batch.
        let _ = sender.send(batch);
    }

    /// Searches the batches of one thread. It sends each that is full, and leaves the last in `batch`.
    fn search(
        &self,
        number: u64,
        batch: &mut Batch,
        sender: &SyncSender<Batch>,
    ) -> Result<(), Diagnostic> {
        let loaded =
            Program::load(self.setup.clone()).and_then(|program| program.start(self.semantics));
        let first = loaded.map_err(|rejected| *rejected.diagnostic)?;
        let inputs = &first.program.inputs;
        let size = self.batch_size();
        let mut combination = inputs.first()?;
        for at in 0..self.combinations {
            if at >= self.start && (at - self.start) / size % self.threads == number {
                let summary = self.search_one(&first, &combination.settings)?;
                let has_halted = summary.halt.is_some();
                batch.push(Ok(summary));
                if has_halted
                    || (batch.len() as u64 == size && sender.send(std::mem::take(batch)).is_err())
                {
                    break;
                }
            }
            inputs.advance(&mut combination)?;
        }
        Ok(())
    }

    fn search_one(&self, first: &State, given: &[Setting]) -> Result<Summary, Diagnostic> {
        let outcomes = match self.has_enough_outcomes.load(Ordering::Relaxed) {
            true => 0,
            false => Summary::MOST_OUTCOMES + 1,
        };
        let mut watch = |_| self.stop.check();
        self.job
            .of_combination(first, given, self.combinations, outcomes, &mut watch)
    }
}
