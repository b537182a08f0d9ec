//! A report as plain text.

use std::io::{self, Write};

use super::counterexample::Counterexample;
use super::report::{Coverage, Report};
use crate::base::count;
use crate::print::{Style, Text};
use crate::value::{Memory, Process};

/// `opening` says how to open a counterexample in the debugger.
pub fn write_report(
    out: &mut impl Write,
    report: &Report,
    is_verbose: bool,
    opening: impl Fn(&Counterexample) -> String,
) -> io::Result<()> {
    let mut size = count(report.states, "state");
    if let Coverage::EverySchedule { transitions, .. } = report.coverage {
        size += &format!(", {}", count(transitions, "transition"));
    }
    let so_far = if report.halt.is_some() { " so far" } else { "" };
    writeln!(
        out,
        "{} under {}: {size}{so_far}",
        report.first.program.name(),
        report.first.semantics
    )?;
    outcomes(out, report, is_verbose)?;
    writeln!(out, "\nverdicts")?;
    for (property, words) in report.verdicts() {
        writeln!(out, "  {:15}  {words}", property.name())?;
    }
    for caveat in report.caveats() {
        writeln!(out, "  note: {caveat}")?;
    }
    for counterexample in &report.counterexamples {
        write_counterexample(out, counterexample)?;
        writeln!(out, "{}", opening(counterexample))?;
    }
    Ok(())
}

fn outcomes(out: &mut impl Write, report: &Report, is_verbose: bool) -> io::Result<()> {
    let outcomes = &report.findings.outcomes;
    if outcomes.is_empty() {
        let is_whole = report.halt.is_none() && !report.findings.parted;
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
    writeln!(out, "\n{}", count(outcomes.len(), "outcome"))?;
    let (most, style) = if is_verbose {
        (usize::MAX, Style::SOURCE)
    } else {
        (8, Style::PLAIN)
    };
    let mut is_cut = outcomes.len() > most;
    for outcome in outcomes.values().take(most) {
        let cells = memories(
            outcome.memories.iter().map(|(r, memory)| (*r, memory)),
            style,
            most,
        );
        is_cut |= cells.has_aside();
        writeln!(
            out,
            "{}",
            format!("  {:8}  {cells}", outcome.status.name()).trim_end()
        )?;
    }
    if outcomes.len() > most {
        writeln!(out, "  ... {} more", outcomes.len() - most)?;
    }
    if is_cut {
        writeln!(out, "  `--verbose` shows all of it")?;
    }
    Ok(())
}

/// `p.x = 1, q.y = 2`, as far as the first few cells.
pub fn memories<'a>(
    all: impl Iterator<Item = (Process, &'a Memory)>,
    style: Style,
    most: usize,
) -> Text {
    let mut cells = Vec::new();
    for (r, memory) in all {
        cells.extend(memory.cells().into_iter().map(|cell| (r, cell)));
    }
    let bindings = cells
        .iter()
        .map(|&(r, (cell, value))| Text::from(r).plain(".").and(style.binding(cell, value)));
    style.some_of(bindings, cells.len(), most)
}

pub fn write_counterexample(
    out: &mut impl Write,
    counterexample: &Counterexample,
) -> io::Result<()> {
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
