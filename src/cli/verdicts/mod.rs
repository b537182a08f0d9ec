//! Holds what `explore` and `verify` share: their options, and the report of what they found.

mod json;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::options::{ProgramOptions, RecordOptions};
use super::{files, output};
use crate::base::shell;
use crate::recording::{header_line, json_line, step_line};
use crate::run::{Semantics, State};
use crate::search::text::write_summary;
use crate::search::{Detail, Job, Method, Summary, Trace};
use crate::syntax::{Diagnostic, Severity, Sources};
use json::SummaryLine;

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

    pub fn job(&self, method: Method) -> Job {
        Job {
            method,
            detail: self.detail(),
        }
    }

    fn detail(&self) -> Detail {
        match self.json || self.verbose {
            true => Detail::Whole,
            false => Detail::Brief,
        }
    }

    /// Prints the result, writes the recording, and returns the exit status. The recording is written even if printing
    /// fails, so that a closed pipe does not waste a long search.
    pub fn tell(
        &self,
        out: &mut impl Write,
        first: &State,
        summary: &Summary,
        projection: Exit,
    ) -> Result<Exit> {
        let printed = self.print(out, first, summary);
        for note in crate::explain::unchecked(&first.program) {
            exit::show(&note, &first.program.sources);
        }
        if let Some((_, why)) = &summary.halt {
            exit::show(why, &first.program.sources);
        }
        self.write_recording(first, summary)?;
        printed?;
        Ok(match summary.halt {
            _ if !summary.traces.is_empty() => Exit::ProgramAtFault,
            Some(_) if projection == Exit::Clean => Exit::LimitReached,
            _ => projection,
        })
    }

    fn print(&self, out: &mut impl Write, first: &State, summary: &Summary) -> io::Result<()> {
        if self.json {
            out.write_all(json_line(&SummaryLine::new(first, summary)).as_bytes())?;
        } else {
            write_summary(out, first, summary, self.detail(), |trace| {
                self.opening(first, trace)
            })?;
        }
        out.flush()
    }

    /// The command that opens a counterexample in the debugger.
    pub fn opening(&self, first: &State, trace: &Trace) -> String {
        const LONGEST: usize = 400;
        let steps = trace.short_schedule();
        if steps.len() > LONGEST {
            let kept = recording(first, trace).ok().and_then(|text| {
                output::keep_in_temporary_file("chordbg-counterexample-", &text).ok()
            });
            return match kept {
                Some(path) => format!("  open it with: chordbg replay {}", shell::path(&path)),
                None => "  it is too long for a command line: save it with `--record`".to_owned(),
            };
        }
        let mut command = format!("chordbg {}", shell::path(&self.file));
        if trace.semantics != Semantics::default() {
            command += &format!(" --semantics {}", trace.semantics);
        }
        if let Some(protocol) = &self.program.protocol {
            command += &format!(" --protocol {}", shell::word(protocol));
        }
        for setting in trace.set.iter().chain(&self.program.settings) {
            command += &format!(" --set {}", shell::word(setting));
        }
        if let Some(network) = &self.program.against {
            command += &format!(" --against {}", shell::path(network));
        }
        if !steps.is_empty() {
            command += &format!(" --steps {}", shell::word(&steps));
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

    fn write_recording(&self, first: &State, summary: &Summary) -> Result<()> {
        let Some(output) = self.record.output(&self.inputs())? else {
            return Ok(());
        };
        let Some(trace) = summary.traces.first() else {
            let title = format!(
                "there is no counterexample, so {} was not written",
                output.name()
            );
            exit::show(&Diagnostic::new(Severity::Note, title), &Sources::default());
            return Ok(());
        };
        output.replace(recording(first, trace)?.as_bytes())
    }
}

fn recording(searched: &State, trace: &Trace) -> Result<String> {
    let first = trace.start(&searched.program.setup)?;
    let mut text = header_line(&first);
    for step in trace.steps(&first) {
        text += &step_line(&step);
    }
    Ok(text)
}
