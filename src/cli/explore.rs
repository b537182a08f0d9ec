//! `chordbg explore` visits every schedule of a program, and can draw the graph of its states.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::output::{self, Output, Replaces};
use super::verdicts::SearchOptions;
use super::watcher::Watcher;
use crate::run::Semantics;
use crate::search::explore::{Exploration, explore};
use crate::search::{Limits, Method, USUAL_QUEUE_BOUND};
use crate::syntax::{Diagnostic, Severity, Sources};

const MOST_STATES: u32 = 5_000_000;

#[derive(Args)]
pub struct Explore {
    #[command(flatten)]
    search: SearchOptions,
    /// Hold a send that would make its queue longer than this
    #[arg(long, value_name = "K", default_value_t = USUAL_QUEUE_BOUND)]
    queue_bound: usize,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = MOST_STATES)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=4_000_000_000))]
    max_states: u32,
    /// Write the state graph, for Graphviz
    #[arg(long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    dot: Option<PathBuf>,
}

impl Explore {
    pub fn run(self) -> Result<Exit> {
        let search = &self.search;
        let first = search.program.start(&search.file)?;
        let projection = exit::complain(&first.program, Severity::Warning);
        let outputs = [
            ("--dot", self.dot.as_deref()),
            ("--record", search.record.record.as_deref()),
        ];
        let mut out = output::report(&outputs, search.json)?;
        let dot = self.dot_output()?;

        let mut watcher = Watcher::new(self.max_states, MOST_STATES)?;
        if first.network().is_some() && first.semantics != Semantics::Overtake {
            let large = Diagnostic::new(Severity::Note, "this graph is getting large");
            watcher.advice = Some(
                large.help("`chordbg verify` needs only one schedule, and no bound on queues"),
            );
        }
        let limits = Limits {
            queue_bound: self.queue_bound,
            max_states: self.max_states,
        };
        let job = search.job(Method::Explore(limits));
        let mut watch = |progress| watcher.watch(progress);
        let (summary, drawn) = if first.program.inputs.is_empty() {
            let mut exploration = explore(&first, limits, &mut watch);
            (
                job.conclude(&mut exploration.report, &mut watch),
                Some(exploration),
            )
        } else {
            let summary = job
                .run(&first, &mut watch)
                .map_err(|why| first.program.reject(why))?;
            // A graph shows one combination of the inputs. We draw the first that fails, or the very first if none
            // does.
            let mut drawn = None;
            if dot.is_some() {
                let failing = summary
                    .traces
                    .first()
                    .map(|trace| trace.start(&first.program.setup));
                let start = failing.transpose()?.unwrap_or_else(|| first.clone());
                drawn = Some(explore(&start, limits, &mut watch));
            }
            (summary, drawn)
        };
        watcher.finish();
        let told = search.tell(&mut out, &first, &summary, projection);
        drop(watcher);
        if let (Some(dot), Some(exploration)) = (dot, drawn) {
            write_dot(&dot, &exploration)?;
        }
        told
    }

    /// Checks the paths of `--dot` and `--record` before the search, so that a bad path does not waste a long search.
    fn dot_output(&self) -> Result<Option<Output>> {
        let inputs = self.search.inputs();
        let record = &self.search.record;
        let recording = record.output(&inputs)?;
        let Some(path) = &self.dot else {
            return Ok(None);
        };
        let dot = Output::new(path, &inputs, Replaces::Output.or_forced(record.force))?;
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
}

fn write_dot(dot: &Output, exploration: &Exploration) -> Result<()> {
    /// Graphviz takes minutes to lay out more states than this, and nobody can read the result.
    const LEGIBLE: usize = 2_000;
    let states = exploration.report.states;
    if states > LEGIBLE {
        let warning = Diagnostic::warning(format!("{states} states are too many to draw well"));
        exit::show(
            &warning.help("`--max-states 100` gives the start of the graph"),
            &Sources::default(),
        );
    }
    let mut out = BufWriter::new(dot.stream()?);
    let written = exploration.write_dot(&mut out).and_then(|()| out.flush());
    written.with_context(|| dot.cannot_write())
}
