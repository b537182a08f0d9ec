//! `chordbg explore`

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use indexmap::IndexMap;
use serde::Serialize;
use signal_hook::consts::SIGINT;

use super::exit::{self, Exit};
use super::options::{ProgramOptions, RecordOptions};
use super::output::{self, Output, Replaces};
use super::progress::{ProgressLine, thousands};
use super::{files, quote};
use crate::recording::json_line;
use crate::run::Semantics;
use crate::search::explore::{self, Counterexample, Exploration, Halt, Limits, Progress, Property};
use crate::syntax::{Diagnostic, Severity, Sources};

#[derive(Args)]
pub struct Explore {
    /// A choreography or a network; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    program: ProgramOptions,
    /// Hold a send that would make its queue longer than this
    #[arg(long, value_name = "K", default_value_t = 4)]
    queue_bound: usize,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = 5_000_000)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=4_000_000_000))]
    max_states: u32,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write the state graph, for Graphviz
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    dot: Option<PathBuf>,
    #[command(flatten)]
    record: RecordOptions,
}

impl Explore {
    pub fn run(self) -> Result<Exit> {
        let first = self.program.start(&self.file)?;
        let projection = exit::complain(&first.program, Severity::Warning);
        let inputs = self.program.inputs(&self.file);
        let outputs = [
            ("--dot", self.dot.as_deref()),
            ("--record", self.record.record.as_deref()),
        ];
        let mut out = output::report(&outputs, self.json)?;
        let dot = self.dot_output(&inputs)?;

        let mut watcher = Watcher::new(self.max_states)?;
        let limits = Limits {
            queue_bound: self.queue_bound,
            max_states: self.max_states,
        };
        let exploration = explore::explore(&first, limits, &mut |progress| watcher.watch(progress));
        watcher.finish();

        // Neither a closed pipe nor a full disk should cost the other results of a long search.
        let printed = self.print(&mut out, &exploration);
        explore::explain_halt(&exploration).inspect(|halt| exit::show(halt, &Sources::default()));
        drop(watcher);
        let recorded = self.write_recording(&exploration, &inputs);
        Self::write_dot(dot, &exploration).and(recorded)?;
        printed?;
        Ok(match exploration.halt {
            _ if !exploration.counterexamples.is_empty() => Exit::ProgramAtFault,
            Some(_) if projection == Exit::Clean => Exit::LimitReached,
            _ => projection,
        })
    }

    /// Refuses now what could not be written after the search.
    fn dot_output(&self, inputs: &[&Path]) -> Result<Option<Output>> {
        let recording = self.record.output(inputs)?;
        let Some(path) = &self.dot else {
            return Ok(None);
        };
        let dot = Output::new(path, inputs, Replaces::Output.or_forced(self.record.force))?;
        if recording.is_some_and(|recording| recording.clashes_with(&dot)) {
            let both = format!(
                "{}: both `--dot` and `--record` name it",
                dot.cannot_write()
            );
            return Err(Diagnostic::usage(both)
                .help("give each a file of its own")
                .into());
        }
        Ok(Some(dot))
    }

    fn print(&self, out: &mut impl Write, exploration: &Exploration) -> io::Result<()> {
        if self.json {
            out.write_all(json_line(&Summary::from(exploration)).as_bytes())?;
        } else {
            explore::write_report(out, exploration, |counterexample| {
                self.opening(counterexample)
            })?;
        }
        out.flush()
    }

    /// The command that opens a counterexample in the debugger.
    fn opening(&self, counterexample: &Counterexample) -> String {
        /// Linux passes no argument longer than 128 KiB.
        const LONGEST: usize = 100_000;
        let steps = counterexample.short_schedule();
        if steps.len() > LONGEST {
            return "  it is too long for a command line: save it with `--record`, and open the recording".to_owned();
        }
        let mut words = vec!["chordbg".to_owned(), quote::path(&self.file)];
        let mut option = |flag: &str, word: String| words.extend([flag.to_owned(), word]);
        if counterexample.first.semantics != Semantics::default() {
            option("--semantics", counterexample.first.semantics.to_string());
        }
        self.program
            .settings
            .iter()
            .for_each(|setting| option("--set", quote::word(setting)));
        self.program
            .against
            .iter()
            .for_each(|network| option("--against", quote::path(network)));
        if !steps.is_empty() {
            option("--steps", quote::word(&steps));
        }
        let is_piped = self
            .program
            .inputs(&self.file)
            .into_iter()
            .any(files::is_standard_input);
        format!(
            "  open it{} with: {}",
            if is_piped {
                ", from the same standard input,"
            } else {
                ""
            },
            words.join(" ")
        )
    }

    fn write_recording(&self, exploration: &Exploration, inputs: &[&Path]) -> Result<()> {
        let Some(path) = &self.record.record else {
            return Ok(());
        };
        let Some(Counterexample { first, steps, .. }) = exploration.counterexamples.first() else {
            let title = format!(
                "there is no counterexample, so {} was not written",
                path.display()
            );
            exit::show(&Diagnostic::new(Severity::Note, title), &Sources::default());
            return Ok(());
        };
        let mut recorder = self.record.begin(first, inputs)?;
        recorder
            .iter_mut()
            .try_for_each(|recorder| steps.iter().try_for_each(|step| recorder.step(step)))
    }

    fn write_dot(dot: Option<Output>, exploration: &Exploration) -> Result<()> {
        /// Graphviz takes minutes to lay out more states than this, and nobody can read the result.
        const LEGIBLE: usize = 2_000;
        let Some(dot) = dot else { return Ok(()) };
        if exploration.states() > LEGIBLE {
            let warning = Diagnostic::warning(format!(
                "{} states are too many to draw well",
                exploration.states()
            ));
            exit::show(
                &warning.help("`--max-states 100` gives the start of the graph"),
                &Sources::default(),
            );
        }
        let mut out = BufWriter::new(dot.stream()?);
        let written = explore::write_dot(&mut out, exploration).and_then(|()| out.flush());
        written.with_context(|| dot.cannot_write())
    }
}

#[derive(Serialize)]
struct Summary {
    states: usize,
    transitions: usize,
    complete: bool,
    bounded: bool,
    projects: Option<bool>,
    verdicts: IndexMap<&'static str, Option<bool>>,
    counterexample: Option<Shortest>,
}

#[derive(Serialize)]
struct Shortest {
    steps: String,
    reason: String,
}

impl From<&Exploration> for Summary {
    fn from(exploration: &Exploration) -> Summary {
        Summary {
            states: exploration.states(),
            transitions: exploration.transitions(),
            complete: exploration.halt.is_none(),
            bounded: exploration.is_bounded(),
            projects: exploration.first.program.projects(),
            verdicts: Property::ALL
                .map(|property| (property.name(), exploration.verdict(property).truth()))
                .into(),
            counterexample: exploration.counterexamples.first().map(|shortest| {
                let caveat = shortest
                    .caveat()
                    .map(|caveat| format!("; {caveat}"))
                    .unwrap_or_default();
                Shortest {
                    steps: shortest.schedule(),
                    reason: format!("{}{caveat}", shortest.reason),
                }
            }),
        }
    }
}

/// Shows a long search's progress on a terminal, and ends the search at Ctrl-C or when it takes too much memory.
struct Watcher {
    interrupted: Arc<AtomicBool>,
    /// Once it is set, Ctrl-C ends the process as usual.
    released: Arc<AtomicBool>,
    most_bytes: u64,
    calls: u32,
    due: Instant,
    line: ProgressLine,
}

impl Watcher {
    const PERIOD: Duration = Duration::from_millis(200);
    const BYTES_PER_STATE: u64 = 400;
    const LEAST_BYTES: u64 = 2 << 30;

    fn new(max_states: u32) -> Result<Watcher> {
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
        })
    }

    fn watch(&mut self, progress: Progress) -> Result<(), Halt> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Halt::Interrupted);
        }
        // Reading the clock costs as much as a transition.
        self.calls = self.calls.wrapping_add(1);
        if !self.calls.is_multiple_of(16) || Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + Self::PERIOD;
        let doing = match progress {
            Progress::Searching {
                states,
                transitions,
            } => {
                format!(
                    "{} states, {} transitions",
                    thousands(states),
                    thousands(transitions)
                )
            }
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
    fn finish(&mut self) {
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
