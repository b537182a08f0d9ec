//! Prints the steps and states of `chordbg run` as plain text.

use std::io::{self, Write};

use super::exit;
use crate::base::width;
use crate::explain::{Narrator, gave_up, rule_name};
use crate::print::{Outline, Style, Text};
use crate::run::{Agreement, Failure, Lockstep, Menu, Side, State, Waiting};
use crate::syntax::Diagnostic;
use crate::value::{Claim, Fault, FaultKind, Next, Process, Step};

/// At most this many lines of a term, cells of a memory or messages of a queue are listed. The rest are counted.
/// `--json` lists memories and queues whole.
const LISTED: usize = 30;

/// The width that lines up the names of some processes.
fn column(processes: &[Process]) -> usize {
    let widths = processes
        .iter()
        .take(LISTED)
        .map(|r| width(r.name().as_str()));
    widths.max().unwrap_or(0).min(16)
}

fn pad(process: Process, column: usize) -> String {
    format!(
        "{process}{}",
        " ".repeat(column.saturating_sub(width(process.name().as_str())))
    )
}

fn padded(state: &State, process: Process) -> String {
    pad(process, column(state.processes()))
}

/// The line for a step that is about to be taken.
pub fn step(out: &mut impl Write, state: &State, step: &Step) -> io::Result<()> {
    // Lines that are already printed cannot be widened, so we leave room for names such as `p/w/w` from the start.
    let children = if state.program.mobile.is_some() {
        "/w/w".len()
    } else {
        0
    };
    let sentence = format!(
        "{}  {}",
        pad(
            step.action.process,
            column(&state.program.processes) + children
        ),
        Style::PLAIN.step(step)
    );
    let rules = [("C", Side::Choreography), ("P", Side::Network)]
        .into_iter()
        .filter(|&(_, side)| state.sides.has(side))
        .map(|(letter, side)| match state.takes(side, step) {
            true => format!("{letter}|{:6}", rule_name(state, step, side)),
            false => format!("{letter}|cannot"),
        });
    let gap = " ".repeat(54_usize.saturating_sub(width(&sentence)));
    writeln!(
        out,
        "{:>4}  {sentence}{gap}  {}",
        state.steps + 1,
        rules.collect::<Vec<_>>().join(" ").trim_end()
    )
}

pub fn state(
    out: &mut impl Write,
    state: &State,
    menu: &Menu,
    lockstep: &Option<Lockstep>,
    failures: &[Failure],
) -> io::Result<()> {
    let narrator = Narrator::plain(state);
    if let Some(choreography) = state
        .choreography()
        .filter(|choreography| !choreography.term.is_empty())
    {
        writeln!(out, "choreography")?;
        let outline = Outline::new(&choreography.term, &[]);
        for row in outline.rows.iter().take(LISTED) {
            writeln!(out, "  {}", row.line(Style::PLAIN))?;
        }
        if outline.rows.len() > LISTED {
            writeln!(out, "  ... {} more lines", outline.rows.len() - LISTED)?;
        }
    }
    processes(out, state, menu)?;
    for (at, ((to, from), messages)) in state.queues().into_iter().enumerate() {
        let listed = Style::PLAIN.some_of(
            messages.iter().map(|message| Style::PLAIN.message(message)),
            messages.len(),
            LISTED,
        );
        writeln!(
            out,
            "{}  {} <- {}  {listed}",
            if at == 0 { "queues\n" } else { "" },
            padded(state, to),
            padded(state, from)
        )?;
    }
    let verdict = match lockstep {
        Some(Ok(Agreement::Whole)) => ", in lockstep".to_owned(),
        Some(Ok(Agreement::GaveUp(r))) => format!(", in lockstep so far: {}", gave_up(*r)),
        Some(Err(mismatch)) => format!(", out of lockstep: {}", narrator.mismatch(mismatch)),
        None => String::new(),
    };
    writeln!(
        out,
        "step {}: {}{verdict}",
        state.steps,
        state.status(menu).name()
    )?;
    match state.ensured(menu) {
        Some(Ok(Claim::Holds)) => writeln!(out, "every `ensure` holds")?,
        Some(Ok(Claim::Undecided)) => {
            writeln!(out, "an `ensure` is undecided: its value is symbolic")?
        }
        Some(Err(_)) | None => {}
    }
    failures
        .iter()
        .try_for_each(|failure| writeln!(out, "{}", narrator.failure(failure)))
}

fn processes(out: &mut impl Write, state: &State, menu: &Menu) -> io::Result<()> {
    let waiting = Waiting::new(state.processes(), &menu.next);
    writeln!(out, "processes")?;
    for r in state.present() {
        let name = padded(state, r);
        let next = &menu.next[r.index()];
        let doing = if matches!(next, Next::Waits(_)) {
            Style::PLAIN.blocked(&waiting, r)
        } else {
            Style::PLAIN.link(next)
        };
        writeln!(out, "  {name}  {doing}")?;
        let behaviour = Narrator::plain(state)
            .behaviour(r, 70)
            .filter(|behaviour| *behaviour != Text::end());
        let memory =
            Some(Style::PLAIN.memory(state.memory(r), LISTED)).filter(|memory| !memory.is_empty());
        for (heading, text) in [("does", behaviour), ("has", memory)] {
            if let Some(text) = text {
                writeln!(out, "  {}  {heading} {text}", " ".repeat(width(&name)))?;
            }
        }
    }
    Ok(())
}

/// Shows each fault at its place in the source. With `all`, it shows the other failures too. `--json` needs that, since
/// it has no field for a failure in a state that is still running.
pub fn explain(state: &State, failures: &[Failure], all: bool) {
    for failure in failures {
        let diagnostic = match failure {
            Failure::Fault(process, Fault { kind, place })
                if matches!(**kind, FaultKind::Assertion(..)) =>
            {
                Diagnostic::error(format!("an assertion of {process} fails"))
                    .at(*place, Style::PLAIN.cut(&kind.to_string()))
            }
            Failure::Fault(process, fault) if failure.is_the_limit_on_processes() => {
                Diagnostic::limit(format!("{process} cannot take its next step"))
                    .at(fault.place, fault.kind.to_string())
                    .help("try a smaller instance, or stop earlier with `--max-steps`")
            }
            Failure::Fault(process, fault) => {
                Diagnostic::error(format!("{process} cannot take its next step"))
                    .at(fault.place, Style::PLAIN.cut(&fault.kind.to_string()))
                    .help("correct the expression, or guard it with a conditional")
            }
            _ if all => Diagnostic::error(Narrator::plain(state).failure(failure).to_string()),
            _ => continue,
        };
        exit::show(&diagnostic, &state.program.sources);
    }
}
