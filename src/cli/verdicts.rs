//! What `explore` and `verify` share: their options, and telling what was found.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};
use indexmap::IndexMap;
use serde::Serialize;

use super::exit::{self, Exit};
use super::options::{ProgramOptions, RecordOptions};
use super::{files, json, output, quote};
use crate::recording::{header_line, json_line, step_line};
use crate::run::Semantics;
use crate::search::{self, Counterexample, Coverage, Report};
use crate::syntax::{Diagnostic, Severity, Sources};

#[derive(Args, Default)]
pub struct SearchOptions {
    /// A choreography or a network; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub program: ProgramOptions,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// List every outcome, with all its memory
    #[arg(long)]
    pub verbose: bool,
    #[command(flatten)]
    pub record: RecordOptions,
}

impl SearchOptions {
    pub fn inputs(&self) -> Vec<&Path> {
        self.program.inputs(&self.file)
    }

    /// Neither a closed pipe nor a full disk should cost the other results of a long search.
    pub fn tell(&self, out: &mut impl Write, report: &Report, projection: Exit) -> Result<Exit> {
        let printed = self.print(out, report);
        if let Some((_, why)) = &report.halt {
            exit::show(why, &Sources::default());
        }
        self.write_recording(report)?;
        printed?;
        Ok(match report.halt {
            _ if !report.counterexamples.is_empty() => Exit::ProgramAtFault,
            Some(_) if projection == Exit::Clean => Exit::LimitReached,
            _ => projection,
        })
    }

    fn print(&self, out: &mut impl Write, report: &Report) -> io::Result<()> {
        if self.json {
            out.write_all(json_line(&Summary::from(report)).as_bytes())?;
        } else {
            search::write_report(out, report, self.verbose, |counterexample| {
                self.opening(counterexample)
            })?;
        }
        out.flush()
    }

    /// The command that opens a counterexample in the debugger.
    pub fn opening(&self, counterexample: &Counterexample) -> String {
        const LONGEST: usize = 400;
        let steps = counterexample.short_schedule();
        // The steps may be the network's alone, which a choreography beside it need not have.
        let is_alone =
            self.program.against.is_some() && counterexample.first.choreography.is_none();
        if steps.len() > LONGEST && !is_alone {
            return match output::keep_in_temporary_file(
                "chordbg-counterexample-",
                &recording(counterexample),
            ) {
                Ok(path) => format!("  open it with: chordbg replay {}", quote::path(&path)),
                Err(_) => "  it is too long for a command line: save it with `--record`".to_owned(),
            };
        }
        let against = self.program.against.as_deref();
        let mut command = format!(
            "chordbg {}",
            quote::path(against.filter(|_| is_alone).unwrap_or(&self.file))
        );
        if counterexample.first.semantics != Semantics::default() {
            command += &format!(" --semantics {}", counterexample.first.semantics);
        }
        if let Some(protocol) = &self.program.protocol {
            command += &format!(" --protocol {}", quote::word(protocol));
        }
        for setting in &self.program.settings {
            command += &format!(" --set {}", quote::word(setting));
        }
        if let Some(network) = against.filter(|_| !is_alone) {
            command += &format!(" --against {}", quote::path(network));
        }
        if !steps.is_empty() {
            command += &format!(" --steps {}", quote::word(&steps));
        }
        let is_piped = self.inputs().into_iter().any(files::is_standard_input);
        format!(
            "  open it{} with: {command}",
            if is_piped {
                ", from the same standard input,"
            } else {
                ""
            }
        )
    }

    fn write_recording(&self, report: &Report) -> Result<()> {
        let Some(output) = self.record.output(&self.inputs())? else {
            return Ok(());
        };
        let Some(counterexample) = report.counterexamples.first() else {
            let title = format!(
                "there is no counterexample, so {} was not written",
                output.name()
            );
            exit::show(&Diagnostic::new(Severity::Note, title), &Sources::default());
            return Ok(());
        };
        output.replace(recording(counterexample).as_bytes())
    }
}

fn recording(counterexample: &Counterexample) -> String {
    let steps = counterexample
        .steps
        .iter()
        .map(|step| step_line(&step.action));
    std::iter::once(header_line(&counterexample.first))
        .chain(steps)
        .collect()
}

/// Scripts read these fields, so none is ever renamed or removed.
#[derive(Serialize)]
struct Summary {
    states: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    transitions: Option<usize>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    bounded: Option<bool>,
    projects: Option<bool>,
    verdicts: IndexMap<&'static str, Option<bool>>,
    counterexample: Option<Shortest>,
    outcomes: Vec<Outcome>,
}

#[derive(Serialize)]
struct Shortest {
    steps: String,
    reason: String,
}

#[derive(Serialize)]
struct Outcome {
    status: &'static str,
    memory: json::Memories,
}

impl From<&Report> for Summary {
    fn from(report: &Report) -> Summary {
        let (transitions, bounded) = match report.coverage {
            Coverage::EverySchedule { transitions, bound } => {
                (Some(transitions), Some(bound.is_some()))
            }
            Coverage::OneSchedule { .. } => (None, None),
        };
        let counterexample = report.counterexamples.first().map(|shortest| {
            let caveat = shortest
                .caveat()
                .map(|caveat| format!("; {caveat}"))
                .unwrap_or_default();
            Shortest {
                steps: shortest.schedule(),
                reason: format!("{}{caveat}", shortest.reason),
            }
        });
        let outcomes = report.findings.outcomes.values().map(|outcome| Outcome {
            status: outcome.status.name(),
            memory: json::memories(outcome.memories.iter().map(|(r, memory)| (*r, memory))),
        });
        Summary {
            states: report.states,
            transitions,
            complete: report.halt.is_none(),
            bounded,
            projects: report.first.program.projects(),
            verdicts: report
                .properties()
                .iter()
                .map(|&property| (property.name(), report.verdict(property).truth()))
                .collect(),
            counterexample,
            outcomes: outcomes.collect(),
        }
    }
}
