//! `chordbg explore`

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::{Args, ValueHint};
use indexmap::IndexMap;
use indicatif::{HumanCount, ProgressBar};
use serde::Serialize;
use signal_hook::consts::SIGINT;

use super::exit::{self, Exit};
use super::files::{self, Replaces};
use super::options::{ProgramOptions, RecordOptions};
use crate::base::is_invisible;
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
        self.check_outputs(&inputs)?;

        let mut watcher = Watcher::new(self.max_states)?;
        let limits = Limits {
            queue_bound: self.queue_bound,
            max_states: self.max_states,
        };
        let exploration = explore::explore(&first, limits, &mut |progress| watcher.watch(progress));
        watcher.finish();

        // Neither a closed pipe nor a full disk should cost the other results of a long search.
        let printed = self.print(&exploration);
        explore::explain_halt(&exploration).inspect(|halt| exit::show(halt, &Sources::default()));
        drop(watcher);
        let recorded = self.write_recording(&exploration, &inputs);
        self.write_dot(&exploration, &inputs).and(recorded)?;
        printed?;
        Ok(match exploration.halt {
            _ if !exploration.counterexamples.is_empty() => Exit::ProgramAtFault,
            Some(_) if projection == Exit::Clean => Exit::LimitReached,
            _ => projection,
        })
    }

    fn dot_replaces(&self) -> Replaces {
        Replaces::Output.or_forced(self.record.force)
    }

    /// Refuses now what could not be written after the search.
    fn check_outputs(&self, inputs: &[&Path]) -> Result<()> {
        let mut places = Vec::new();
        for (path, replaces) in [
            (&self.dot, self.dot_replaces()),
            (&self.record.record, self.record.replaces()),
        ] {
            let Some(path) = path else { continue };
            files::check_output(path, inputs, replaces)?;
            let refuse =
                |why: &str| Diagnostic::usage(format!("cannot write {}: {why}", path.display()));
            if path.is_dir() {
                return Err(refuse("it is a folder").help("name a file in it").into());
            }
            let folder = Path::new(".")
                .join(path)
                .parent()
                .and_then(|folder| folder.canonicalize().ok());
            let Some(folder) = folder.filter(|folder| folder.is_dir()) else {
                return Err(refuse("its folder does not exist")
                    .help("create the folder, or write to another")
                    .into());
            };
            let place = path
                .canonicalize()
                .unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()));
            if places.contains(&place) {
                return Err(refuse("both `--dot` and `--record` name it")
                    .help("give each a file of its own")
                    .into());
            }
            places.push(place);
        }
        Ok(())
    }

    fn print(&self, exploration: &Exploration) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            out.write_all(json_line(&Summary::from(exploration)).as_bytes())?;
        } else {
            explore::write_report(&mut out, exploration, |counterexample| {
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
        let mut words = vec!["chordbg".to_owned(), path_word(&self.file)];
        let mut option = |flag: &str, word: String| words.extend([flag.to_owned(), word]);
        if counterexample.first.semantics != Semantics::default() {
            option("--semantics", counterexample.first.semantics.to_string());
        }
        self.program
            .settings
            .iter()
            .for_each(|setting| option("--set", shell_word(setting)));
        self.program
            .against
            .iter()
            .for_each(|network| option("--against", path_word(network)));
        if !steps.is_empty() {
            option("--steps", shell_word(&steps));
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

    fn write_dot(&self, exploration: &Exploration, inputs: &[&Path]) -> Result<()> {
        /// Graphviz takes minutes to lay out more states than this, and nobody can read the result.
        const LEGIBLE: usize = 2_000;
        let Some(path) = &self.dot else { return Ok(()) };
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
        let mut out = BufWriter::new(files::create(path, inputs, self.dot_replaces())?);
        let written = explore::write_dot(&mut out, exploration).and_then(|()| out.flush());
        written.with_context(|| format!("cannot write {}", path.display()))
    }
}

/// A path that the command will not take for an option.
fn path_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_like_option = text.starts_with('-') && !files::is_standard_input(path);
    shell_word(&format!("{}{text}", if is_like_option { "./" } else { "" }))
}

/// Text as one word of a shell command that is safe to print.
fn shell_word(text: &str) -> String {
    if !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "_-+=.,:/@".contains(c))
    {
        text.to_owned()
    } else if text.contains(is_invisible) {
        format!("$'{}'", text.as_bytes().escape_ascii())
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

#[derive(Serialize)]
struct Summary {
    states: usize,
    transitions: usize,
    complete: bool,
    bounded: bool,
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
    /// Draws nothing unless standard error is a terminal.
    spinner: Option<ProgressBar>,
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
            spinner: None,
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
                    HumanCount(states as u64),
                    HumanCount(transitions as u64)
                )
            }
            Progress::Checking(property) => format!("checking {}", property.name()),
        };
        let spinner = self.spinner.get_or_insert_with(|| {
            let style = indicatif::ProgressStyle::default_spinner().tick_chars(r"-\|/ ");
            ProgressBar::new_spinner().with_style(style)
        });
        spinner.set_message(format!("{doing} (Ctrl-C stops and reports)"));
        spinner.tick();
        match resident_bytes() {
            Some(bytes) if bytes > self.most_bytes => Err(Halt::Memory(self.most_bytes)),
            _ => Ok(()),
        }
    }

    /// One interruption may arrive as several signals, and the later ones must not cut its report short.
    fn finish(&mut self) {
        self.spinner.take().inspect(ProgressBar::finish_and_clear);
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
