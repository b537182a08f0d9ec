//! What a search found, as plain text.

use std::io::{self, Write};

use super::graph::NodeId;
use super::{Counterexample, Exploration, Property, Verdict};
use crate::base::count;
use crate::print::{Style, Text};
use crate::run::{Semantics, State};

/// `opening` says how to open a counterexample in the debugger.
pub fn write_report(
    out: &mut impl Write,
    exploration: &Exploration,
    opening: impl Fn(&Counterexample) -> String,
) -> io::Result<()> {
    let Exploration {
        first,
        counterexamples,
        halt,
        ..
    } = exploration;
    let (states, transitions) = (
        count(exploration.states(), "state"),
        count(exploration.transitions(), "transition"),
    );
    let so_far = if halt.is_some() { " so far" } else { "" };
    writeln!(
        out,
        "{} under {}: {states}, {transitions}{so_far}",
        first.program.name(),
        first.semantics
    )?;
    outcomes(out, exploration)?;
    writeln!(out, "\nverdicts")?;
    for property in Property::ALL {
        writeln!(
            out,
            "  {:15}  {}",
            property.name(),
            verdict(exploration, property)
        )?;
    }
    for counterexample in counterexamples {
        schedule(out, counterexample)?;
        writeln!(out, "{}", opening(counterexample))?;
    }
    Ok(())
}

fn verdict(exploration: &Exploration, property: Property) -> String {
    match exploration.verdict(property) {
        Verdict::Holds if exploration.is_bounded() => {
            format!(
                "holds up to the queue bound of {}",
                exploration.limits.queue_bound
            )
        }
        Verdict::Holds => "holds".to_owned(),
        Verdict::Fails => "FAILS".to_owned(),
        Verdict::NotReached if exploration.halt.is_some() => {
            "no verdict: the search did not end".to_owned()
        }
        Verdict::NotReached => "no verdict: runs stop where lockstep breaks".to_owned(),
        Verdict::DoesNotApply => {
            let first = &exploration.first;
            let why = match property {
                _ if first.choreography.is_none() => "there is no choreography",
                Property::Lockstep => "there is no network",
                _ if first.semantics != Semantics::Async => "it is checked under async",
                _ => "sync cannot run this program",
            };
            format!("does not apply: {why}")
        }
    }
}

fn outcomes(out: &mut impl Write, exploration: &Exploration) -> io::Result<()> {
    let findings = &exploration.findings;
    if findings.outcomes.is_empty() {
        let is_whole = exploration.halt.is_none() && !findings.parted;
        return writeln!(
            out,
            "\n{}",
            if is_whole {
                "no outcome: no run ends"
            } else {
                "no outcome was reached"
            }
        );
    }
    writeln!(out, "\n{}", count(findings.outcomes.len(), "outcome"))?;
    for &id in &findings.examples {
        let state = replay(exploration, id);
        let line = format!(
            "  {:8}  {}",
            state.status(&state.menu()).name(),
            memories(&state, Style::PLAIN, 8)
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    match findings.outcomes.len() - findings.examples.len() {
        0 => Ok(()),
        more => writeln!(out, "  ... {more} more"),
    }
}

fn replay(exploration: &Exploration, id: NodeId) -> State {
    let mut state = exploration.first.clone();
    exploration
        .graph
        .path(id)
        .into_iter()
        .for_each(|label| state.fire(&label.step(&state)));
    state
}

/// `p.x = 1, q.y = 2`, as far as the first few cells.
pub fn memories(state: &State, style: Style, most: usize) -> Text {
    let cells = state.processes().iter().flat_map(|&r| {
        state
            .memory(r)
            .cells()
            .into_iter()
            .map(move |cell| (r, cell))
    });
    let cells: Vec<_> = cells.collect();
    let bindings = cells
        .iter()
        .map(|&(r, (cell, value))| Text::from(r).plain(".").and(style.binding(cell, value)));
    style.some_of(bindings, cells.len(), most)
}

fn schedule(out: &mut impl Write, counterexample: &Counterexample) -> io::Result<()> {
    /// Of a longer schedule, only the last steps are listed.
    const LISTED: usize = 20;
    let Counterexample {
        property,
        steps,
        reason,
        ..
    } = counterexample;
    match steps.len() {
        0 => writeln!(out, "\n{} fails at the start", property.name())?,
        length => writeln!(
            out,
            "\n{} fails after {}",
            property.name(),
            count(length, "step")
        )?,
    }
    let skipped = steps.len().saturating_sub(LISTED);
    if skipped > 0 {
        writeln!(out, "   ...")?;
    }
    for (at, step) in steps.iter().enumerate().skip(skipped) {
        writeln!(
            out,
            "  {:>4}  {} {}",
            at + 1,
            step.action.process,
            Style::PLAIN.step(step)
        )?;
    }
    writeln!(out, "  {reason}")?;
    counterexample
        .caveat()
        .map_or(Ok(()), |caveat| writeln!(out, "  note: {caveat}"))
}
