//! `chordbg extract` prints a choreography for a network. If it finds none, it looks for a run in which the network
//! fails.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::verdicts::SearchOptions;
use super::watcher::Watcher;
use crate::base::visible;
use crate::search::Method;
use crate::search::extract::extract;
use crate::search::text::write_trace;
use crate::search::verify::MOST_STATES;
use crate::syntax::{Diagnostic, Severity};

#[derive(Args)]
pub struct Extract {
    /// A network; `-` is standard input
    #[arg(value_name = "NETWORK", value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl Extract {
    pub fn run(self) -> Result<Exit> {
        let options = SearchOptions {
            file: self.file,
            ..SearchOptions::default()
        };
        let first = options.program.start(&options.file)?;
        if first.choreography().is_some() {
            let title = format!(
                "{} is a choreography, where a network belongs",
                first.program.name()
            );
            return Err(Diagnostic::usage(title)
                .help("`chordbg project` goes the other way")
                .into());
        }
        exit::complain(&first.program, Severity::Warning);
        let obstacle = match extract(&first.program) {
            Ok(setup) => {
                io::stdout().write_all(setup.program.text.as_bytes())?;
                return Ok(Exit::Clean);
            }
            Err(obstacle) => obstacle,
        };
        let mut watcher = Watcher::new(MOST_STATES, MOST_STATES)?;
        let job = options.job(Method::Verify {
            most_states: MOST_STATES,
        });
        let summary = job.run(&first, &mut |progress| watcher.watch(progress));
        watcher.finish();
        let Some(trace) = summary.iter().flat_map(|summary| &summary.traces).next() else {
            return Err(obstacle.into());
        };
        exit::show(
            &Diagnostic::error("this network can fail, so no choreography was found for it"),
            &first.program.sources,
        );
        let mut text = Vec::new();
        write_trace(&mut text, trace)?;
        for line in String::from_utf8_lossy(&text).lines() {
            exit::say(&visible(line));
        }
        exit::say(&options.opening(&first, trace));
        Ok(Exit::ProgramAtFault)
    }
}
