//! `chordbg run` takes steps, at random or as `--steps` says, and prints them.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};

use super::exit::{self, Exit};
use super::options::{ProgramOptions, RecordOptions};
use super::{json, report};
use crate::run::{Depth, Menu, Random, Schedule, Semantics, State};
use crate::syntax::Severity;

#[derive(Args)]
pub struct Run {
    /// A choreography or a network; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    program: ProgramOptions,
    /// Take just these steps, such as "p q*3 r:else"
    #[arg(long)]
    steps: Option<Schedule>,
    /// Seed of the random steps; with --steps, go on at random after them [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop at this step; the default, 10000, does not cut --steps short
    #[arg(long, value_name = "N")]
    max_steps: Option<usize>,
    /// Print the last state alone
    #[arg(long)]
    quiet: bool,
    /// Print each state as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    record: RecordOptions,
}

impl Run {
    const DEFAULT_MAX_STEPS: usize = 10_000;

    pub fn run(self) -> Result<Exit> {
        let mut state = self.program.start(&self.file)?;
        let schedule = self.steps.clone().unwrap_or_default();
        let mut moves = schedule.moves(&state)?;
        let mut random = (self.steps.is_none() || self.seed.is_some())
            .then(|| Random::new(self.seed.unwrap_or(0)));
        let projection = exit::complain(
            &state.program,
            if self.quiet {
                Severity::Error
            } else {
                Severity::Warning
            },
        );
        let mut out = self.record.report(self.json)?;
        let mut recorder = self
            .record
            .begin(&state, &self.program.inputs(&self.file))?;

        let mut menu = state.menu();
        let mut fired = None;
        let mut touched = None;
        let every_state = self.json && !self.quiet;
        loop {
            let broken = match &touched {
                _ if state.semantics == Semantics::Overtake => false,
                Some(touched) if !every_state => state.has_parted(&menu, touched),
                _ => matches!(state.lockstep(&menu, Depth::Projection), Some(Err(_))),
            };
            let wanted = moves.next();
            let goes_past_a_break = wanted.is_some() && schedule.names_a_side();
            let step = match wanted {
                _ if (broken && !goes_past_a_break)
                    || state.has_too_many_processes()
                    || self.max_steps == Some(state.steps) =>
                {
                    None
                }
                Some(wanted) => Some(crate::explain::scheduled_step(&state, wanted)),
                None if state.steps >= self.max_steps.unwrap_or(Self::DEFAULT_MAX_STEPS) => None,
                None => random
                    .as_mut()
                    .and_then(|random| random.step(&menu))
                    .map(Ok),
            };
            let Some(step) = step else { break };
            if every_state {
                let lockstep = state.lockstep(&menu, Depth::Projection);
                let line = json::state_line(&state, &menu, fired.take(), &lockstep);
                out.write_all(line.as_bytes())?;
            }
            let step = step?;
            if let Some(recorder) = &mut recorder {
                recorder.step(&step)?;
            }
            if !self.quiet && !self.json {
                report::step(&mut out, &state, &step)?;
            }
            if self.json {
                fired = Some(json::Fired::new(&state, &menu, &step));
            }
            touched = Some(state.fire_and_refresh(&step, &mut menu));
        }
        let exit = self.last_state(&mut out, &state, &state.menu(), fired)?;
        out.flush()?;
        Ok(exit.max(projection))
    }

    fn last_state(
        &self,
        out: &mut impl Write,
        state: &State,
        menu: &Menu,
        fired: Option<json::Fired>,
    ) -> io::Result<Exit> {
        let lockstep = state.lockstep(menu, Depth::Projection);
        let failures = state.failures(menu);
        if self.json {
            out.write_all(json::state_line(state, menu, fired, &lockstep).as_bytes())?;
        } else {
            if !self.quiet && state.steps > 0 {
                writeln!(out)?;
            }
            report::state(out, state, menu, &lockstep, &failures)?;
        }
        out.flush()?;
        report::explain(state, &failures, self.json);
        if state.has_too_many_processes() {
            return Ok(Exit::LimitReached);
        }
        let stuck = menu.is_stuck() && state.status(menu) != crate::run::Status::Finished;
        Ok(
            if stuck || !failures.is_empty() || matches!(lockstep, Some(Err(_))) {
                Exit::ProgramAtFault
            } else {
                Exit::Clean
            },
        )
    }
}
