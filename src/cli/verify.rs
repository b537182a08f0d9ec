//! `chordbg verify` looks for deadlocks, faults and false claims in a program.

use anyhow::Result;
use clap::Args;

use super::exit::{self, Exit};
use super::verdicts::SearchOptions;
use super::watcher::Watcher;
use crate::search::Method;
use crate::search::verify::MOST_STATES;
use crate::syntax::Severity;

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    search: SearchOptions,
    /// Give up after this many states
    #[arg(long, value_name = "N", default_value_t = MOST_STATES)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=4_000_000_000))]
    max_states: u32,
}

impl Verify {
    pub fn run(self) -> Result<Exit> {
        let search = &self.search;
        let first = search.program.start(&search.file)?;
        let projection = exit::complain(&first.program, Severity::Warning);
        if projection != Exit::Clean {
            return Ok(projection);
        }
        let mut out = search.record.report(search.json)?;
        search.record.output(&search.inputs())?;

        let mut watcher = Watcher::new(self.max_states, MOST_STATES)?;
        let job = search.job(Method::Verify {
            most_states: self.max_states,
        });
        let summary = job.run(&first, &mut |progress| watcher.watch(progress));
        watcher.finish();
        let summary = summary.map_err(|why| first.program.reject(why))?;
        search.tell(&mut out, &first, &summary, projection)
    }
}
