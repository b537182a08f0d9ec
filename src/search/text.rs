//! A summary as plain text.

use std::io::{self, Write};

use super::report::Coverage;
use super::summary::{Detail, Summary};
use super::trace::Trace;
use crate::base::{count, list};
use crate::run::State;

/// Writes all that a search prints. `opening` gives the command that opens a counterexample in the debugger.
pub fn write_summary(
    out: &mut impl Write,
    first: &State,
    summary: &Summary,
    detail: Detail,
    opening: impl Fn(&Trace) -> String,
) -> io::Result<()> {
    writeln!(
        out,
        "{} under {}: {}",
        first.program.name(),
        first.semantics,
        size(summary)
    )?;
    outcomes(out, summary, detail)?;
    writeln!(out, "\nverdicts")?;
    for (ruling, words) in summary.verdicts() {
        writeln!(out, "  {:15}  {words}", ruling.property.name())?;
    }
    for caveat in &summary.caveats {
        writeln!(out, "  note: {caveat}")?;
    }
    for trace in &summary.traces {
        write_trace(out, trace)?;
        writeln!(out, "{}", opening(trace))?;
    }
    let advice = advice(summary);
    if !advice.is_empty() {
        writeln!(out, "\n{}", advice.join("\n"))?;
    }
    Ok(())
}

/// How much was searched, as in `84 inputs, 1032 states`.
pub fn size(summary: &Summary) -> String {
    let mut size = String::new();
    if let Some(tally) = summary.inputs {
        if summary.halt.is_some() {
            size += &format!("{} of ", tally.checked);
        }
        size += &format!("{}, ", count(tally.combinations as usize, "input"));
    }
    size += &count(summary.states, "state");
    if let Coverage::EverySchedule { transitions, .. } = summary.coverage {
        size += &format!(", {}", count(transitions, "transition"));
    }
    if summary.halt.is_some() {
        size += " so far";
    }
    size
}

/// Advice on the unknowns that leave a verdict open. If declaring them would help, the last line is an `init` to paste.
pub fn advice(summary: &Summary) -> Vec<String> {
    let advice = &summary.advice;
    let mut lines = Vec::new();
    for obstacle in advice.obstacles.iter().take(8) {
        lines.push(format!("No input can settle all of it: {obstacle}."));
    }
    if let Some(line) = advice.init_line() {
        let names = list(advice.declarations.keys().cloned(), "and");
        let verb = if advice.declarations.len() == 1 {
            "has"
        } else {
            "have"
        };
        lines.push(format!(
            "{names} {verb} no value. To have values checked, list them at the top of the file:"
        ));
        lines.push(format!("  {line}"));
    }
    lines
}

fn outcomes(out: &mut impl Write, summary: &Summary, detail: Detail) -> io::Result<()> {
    if summary.outcome_count == 0 {
        return match summary.halt.is_none() && !summary.parted {
            true => writeln!(out, "\nno outcome: no run ends"),
            false => writeln!(out, "\nno outcome was reached"),
        };
    }
    match summary.has_more_outcomes() {
        true => writeln!(out, "\nmore than {} outcomes", Summary::MOST_OUTCOMES)?,
        false => writeln!(out, "\n{}", count(summary.outcome_count, "outcome"))?,
    }
    let shown = summary.outcomes.len().min(detail.most());
    let mut is_cut = summary.outcome_count > shown;
    for outcome in summary.outcomes.iter().take(shown) {
        is_cut |= outcome.is_cut;
        let line = format!("  {:8}  {}", outcome.status, outcome.line);
        writeln!(out, "{}", line.trim_end())?;
    }
    if summary.has_more_outcomes() {
        writeln!(out, "  ... and more")?;
    } else if summary.outcome_count > shown {
        writeln!(out, "  ... {} more", summary.outcome_count - shown)?;
    }
    match detail {
        Detail::Brief if summary.has_more_outcomes() => {
            writeln!(
                out,
                "  `--verbose` shows the first {}",
                Summary::MOST_OUTCOMES
            )
        }
        Detail::Brief if is_cut => writeln!(out, "  `--verbose` shows all of it"),
        Detail::Brief | Detail::Whole => Ok(()),
    }
}

pub fn write_trace(out: &mut impl Write, trace: &Trace) -> io::Result<()> {
    let when = match trace.moves.len() {
        0 => "at the start".to_owned(),
        length => format!("after {}", count(length, "step")),
    };
    write!(out, "\n{} fails {when}", trace.property.name())?;
    if !trace.set.is_empty() {
        write!(out, ", with {}", list(trace.set.iter().cloned(), "and"))?;
    }
    writeln!(out)?;
    let skipped = trace.moves.len() - trace.ending.len();
    if skipped > 0 {
        writeln!(out, "   ...")?;
    }
    for (at, words) in trace.ending.iter().enumerate() {
        writeln!(out, "  {:>4}  {words}", skipped + at + 1)?;
    }
    writeln!(out, "  {}", trace.reason)?;
    match &trace.caveat {
        Some(caveat) => writeln!(out, "  note: {caveat}"),
        None => Ok(()),
    }
}
