//! Breakpoints: on a process, on a line of the source, or on a condition of a process's memory.

use std::fmt;

use crate::run::{Program, State};
use crate::syntax;
use crate::value::{Formula, Name, Step, Value};

/// It names its process, so that it outlives a reload.
#[derive(Clone, PartialEq)]
pub enum Breakpoint {
    Process(Name),
    Line(usize),
    Condition(Name, Formula),
}

impl Breakpoint {
    /// Reads `buyer`, `12` or `buyer.offer > 20`, or says what is wrong.
    pub fn parse(text: &str, program: &Program) -> Result<Breakpoint, String> {
        let text = text.trim();
        if let Ok(line) = text
            .trim_start_matches("line ")
            .trim_start_matches(':')
            .trim()
            .parse()
        {
            let file = &program.sources.files()[0];
            let code = (1..=file.lines())
                .contains(&line)
                .then(|| file.source.text[file.line(line)].trim());
            return match code {
                Some(code)
                    if !(code.is_empty() || code.starts_with("//") || code.starts_with('#')) =>
                {
                    Ok(Breakpoint::Line(line))
                }
                _ => Err(format!("line {line} holds no instruction")),
            };
        }
        let Some((process, condition)) = text.split_once('.') else {
            return program
                .process_named(text)
                .map(|process| Breakpoint::Process(process.name()));
        };
        let process = program.process_named(process.trim())?;
        let condition = syntax::expression(condition).map_err(|error| error.title)?;
        Ok(Breakpoint::Condition(process.name(), condition))
    }

    pub fn reason(&self) -> String {
        match self {
            Breakpoint::Condition(..) => format!("{self} holds"),
            _ => format!("the selected step is at the breakpoint on {self}"),
        }
    }

    /// Whether to stop before an enabled step.
    pub fn stops_before(&self, state: &State, step: &Step) -> bool {
        match self {
            Breakpoint::Process(name) => step.action.actors().any(|actor| actor.name() == *name),
            Breakpoint::Line(line) => state
                .program
                .sources
                .file(step.place)
                .is_some_and(|file| file.line_of(step.place) == *line),
            Breakpoint::Condition(..) => false,
        }
    }

    /// Whether to stop in the state after a step: it wrote a variable of the condition, which now holds.
    pub fn stops_after(&self, step: &Step, _changed: bool, state: &State) -> bool {
        let (Breakpoint::Condition(name, condition), r) = (self, step.action.process) else {
            return false;
        };
        let mut written = false;
        condition
            .expr
            .each_variable(&mut |cell| written |= step.cell == Some(cell));
        written
            && r.name() == *name
            && matches!(condition.evaluate(state.memory(r)), Ok(Value::Bool(true)))
    }
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Breakpoint::Process(name) => write!(f, "{name}"),
            Breakpoint::Line(line) => write!(f, "line {line}"),
            Breakpoint::Condition(name, condition) => write!(f, "{name}.({})", condition.expr),
        }
    }
}
