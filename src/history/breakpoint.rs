//! Breakpoints: on a process, a line, a procedure, a variable or a condition.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use unicode_normalization::char::is_combining_mark;

use crate::base::{Span, closest};
use crate::choreography::{Hop, Instruction};
use crate::network::Prefix;
use crate::run::{Program, State};
use crate::syntax;
use crate::value::{Joint, Name, Shape, Step, Value};

/// A breakpoint holds names and not numbers, so that it stays valid when the program is reloaded.
#[derive(Clone, PartialEq)]
pub enum Breakpoint {
    Process(Name),
    Line(usize),
    Procedure(Name),
    /// Stops when this cell of this process changes.
    Change(Name, Name),
    Condition(Joint),
}

impl Breakpoint {
    /// Reads `buyer`, `12`, `Haggle`, `buyer.offer` or `buyer.offer > seller.floor`. A breakpoint that could never stop
    /// a run is an error, with a sentence that says why.
    pub fn parse(text: &str, program: &Program) -> Result<Breakpoint, String> {
        let text = text.trim();
        if let Ok(line) = text
            .trim_start_matches("line ")
            .trim_start_matches(':')
            .trim()
            .parse()
        {
            return Breakpoint::at_line(line, program);
        }
        if !text.contains('.') {
            return Breakpoint::named(text, program);
        }
        let condition = read_condition(text, program)?;
        for &(_, process, cell) in &condition.cells {
            program.process_named(process.as_str())?;
            // Only a fixed process is checked, since what a started process writes is known only in a run.
            if let Some(r) = program.fixed(process)
                && !program.written.contains(&(r, cell))
            {
                let own = program.written.iter().filter(|written| written.0 == r);
                let similar = closest(cell.as_str(), own.map(|written| written.1.as_str()));
                let hint = similar.map(|similar| format!("; did you mean `{r}.{similar}`?"));
                return Err(format!(
                    "{r} never gives `{cell}` a value{}",
                    hint.unwrap_or_default()
                ));
            }
        }
        match (condition.formula.expr.shape(), &condition.cells[..]) {
            (_, []) => Err("the condition names no variable, so it never changes".to_owned()),
            (Shape::Variable(_), &[(_, process, cell)]) if !text.ends_with(')') => {
                Ok(Breakpoint::Change(process, cell))
            }
            _ => Ok(Breakpoint::Condition(condition)),
        }
    }

    fn at_line(line: usize, program: &Program) -> Result<Breakpoint, String> {
        let lines: FxHashSet<_> = places(program)
            .into_iter()
            .filter_map(|place| program.line_of(place))
            .collect();
        if lines.contains(&line) {
            return Ok(Breakpoint::Line(line));
        }
        let nearest = lines
            .into_iter()
            .min_by_key(|&other| (other.abs_diff(line), other < line));
        let hint = nearest.map(|other| format!("; the nearest is on line {other}"));
        Err(format!(
            "line {line} holds no instruction that is a step{}",
            hint.unwrap_or_default()
        ))
    }

    fn named(word: &str, program: &Program) -> Result<Breakpoint, String> {
        let name = syntax::normalise(word);
        let procedures = procedures(program);
        if !program.may_have(name) && procedures.contains(&name) {
            return Ok(Breakpoint::Procedure(name));
        }
        program
            .process_named(word)
            .map(Breakpoint::Process)
            .map_err(
                |why| match closest(word, procedures.iter().map(|name| name.as_str())) {
                    Some(similar) => format!(
                        "there is no process or procedure `{word}`; did you mean `{similar}`?"
                    ),
                    None => why,
                },
            )
    }

    pub fn reason(&self) -> String {
        match self {
            Breakpoint::Condition(_) => format!("{self} holds"),
            Breakpoint::Change(process, cell) => format!("{process}.{cell} has changed"),
            Breakpoint::Procedure(name) => format!("the selected step enters {name}"),
            Breakpoint::Process(_) | Breakpoint::Line(_) => {
                format!("the selected step is at the breakpoint on {self}")
            }
        }
    }

    /// Whether to stop before an enabled step.
    pub fn stops_before(&self, state: &State, step: &Step) -> bool {
        match self {
            Breakpoint::Process(name) => step.action.actors().any(|actor| actor.name() == *name),
            Breakpoint::Line(line) => state.program.line_of(step.place) == Some(*line),
            Breakpoint::Procedure(name) => enters(state, step, *name),
            Breakpoint::Change(..) | Breakpoint::Condition(_) => false,
        }
    }

    /// Whether to stop in the state after a step. A condition is looked at when one of its variables is written.
    pub fn stops_after(&self, step: &Step, has_changed: bool, state: &State) -> bool {
        let is_written =
            |process, cell| (step.action.process.name(), step.cell) == (process, Some(cell));
        match self {
            Breakpoint::Change(process, cell) => has_changed && is_written(*process, *cell),
            Breakpoint::Condition(condition) => {
                condition
                    .cells
                    .iter()
                    .any(|&(_, process, cell)| is_written(process, cell))
                    && matches!(
                        condition.formula.evaluate(&state.joint_memory(condition)),
                        Ok(Value::Bool(true))
                    )
            }
            Breakpoint::Process(_) | Breakpoint::Line(_) | Breakpoint::Procedure(_) => false,
        }
    }
}

/// Parses a condition that may name started processes. The grammar would read `a/w.x` as a division, so each such name
/// is replaced by a plain word before parsing, and put back afterwards.
fn read_condition(text: &str, program: &Program) -> Result<Joint, String> {
    let mut stem = "started".to_owned();
    while text.contains(&stem) {
        stem.push('_');
    }
    let is_in_word = |c: char| c.is_alphanumeric() || "_'′″’".contains(c) || is_combining_mark(c);
    let mut started = IndexSet::new();
    let mut plain = String::new();
    let mut rest = text;
    let mut is_in_string = false;
    let mut is_escaped = false;
    while let Some(first) = rest.chars().next() {
        let begins_word = !is_in_string && !plain.ends_with(|c| is_in_word(c) || c == '.');
        let after = rest.trim_start_matches(|c| is_in_word(c) || c == '/' || c == '#');
        let word = &rest[..rest.len() - after.len()];
        if begins_word && word.contains('/') && after.starts_with('.') {
            match program.process_named(word) {
                Ok(name) => {
                    plain += &format!("{stem}{}", started.insert_full(name).0);
                    rest = after;
                    continue;
                }
                // `n/b.y` may be the variable n divided by `b.y`. But if the word starts with a process, it is a
                // misspelt name.
                Err(why) if begins_with_process(word, program) => return Err(why),
                Err(_) => {}
            }
        }
        is_in_string ^= first == '"' && !is_escaped;
        is_escaped = first == '\\' && !is_escaped;
        plain.push(first);
        rest = &rest[first.len_utf8()..];
    }

    let mut condition = syntax::condition(&plain).map_err(|error| error.title)?;
    for (_, process, _) in &mut condition.cells {
        let number = process
            .as_str()
            .strip_prefix(&stem)
            .and_then(|n| n.parse().ok());
        if let Some(&name) = number.and_then(|number| started.get_index(number)) {
            *process = name;
        }
    }
    Ok(condition)
}

/// Whether `a/b` starts with a process and does not end with one, so that it cannot be the division `a / b.y`.
fn begins_with_process(word: &str, program: &Program) -> bool {
    let is_process =
        |part: Option<&str>| part.is_some_and(|own| program.process_named(own).is_ok());
    let mut parts = word.split('/');
    is_process(parts.next()) && !is_process(parts.next_back())
}

/// Whether a step unfolds a call of a procedure, on the side that leads.
fn enters(state: &State, step: &Step, name: Name) -> bool {
    if let Some(choreography) = state.choreography() {
        let route = choreography.route(step.action.process);
        return route
            .iter()
            .any(|hop| matches!(hop, Hop::Unfold(call) if call.signature.name == name));
    }
    let actors = step
        .action
        .actors()
        .filter_map(|r| Some(&state.network()?.actors[r.index()]));
    for actor in actors {
        let mut behaviour = Some(actor.folded().clone());
        while let Some(folded) = behaviour {
            if let Some(&Prefix::Call(id, _)) = folded.node().map(|node| &node.prefix)
                && actor.definitions[id].signature.name == name
            {
                return true;
            }
            behaviour = actor.definitions.unfold(&folded);
        }
    }
    false
}

/// The procedures that can be called, on the side that leads.
fn procedures(program: &Program) -> Vec<Name> {
    if let Some(choreography) = program.choreography() {
        return choreography
            .procedures
            .specialised
            .iter()
            .filter(|procedure| !procedure.body.is_empty())
            .map(|procedure| procedure.signature.name)
            .collect();
    }
    let actors = program
        .network()
        .into_iter()
        .flat_map(|network| &network.actors);
    actors
        .flat_map(|actor| actor.definitions.0.values())
        .map(|definition| definition.signature.name)
        .collect()
}

/// The source spans of all the instructions that are steps, on the side that leads.
fn places(program: &Program) -> Vec<Span> {
    let mut places = Vec::new();
    if let Some(choreography) = program.choreography() {
        for instruction in choreography
            .procedures
            .instructions_with(&choreography.term)
        {
            for interaction in instruction.interactions() {
                places.push(interaction.place);
            }
            match instruction {
                Instruction::Local { place, .. } => places.push(*place),
                Instruction::Start(start) => places.push(start.place),
                Instruction::Conditional(conditional) => places.push(conditional.test.place),
                Instruction::Interaction(_)
                | Instruction::Multicom(_)
                | Instruction::Call(_)
                | Instruction::Parallel(_) => {}
            }
        }
        return places;
    }
    for actor in program
        .network()
        .into_iter()
        .flat_map(|network| &network.actors)
    {
        for node in actor.nodes() {
            if node.prefix.callee().is_none() {
                places.push(node.place);
            }
        }
    }
    places
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Breakpoint::Process(name) | Breakpoint::Procedure(name) => write!(f, "{name}"),
            Breakpoint::Line(line) => write!(f, "line {line}"),
            Breakpoint::Change(process, cell) => write!(f, "any change of {process}.{cell}"),
            Breakpoint::Condition(condition) => {
                // In the expression, a started process still has the plain word that `read_condition` gave it.
                let mut text = condition.formula.expr.to_string();
                for (variable, process, cell) in &condition.cells {
                    text = text.replace(variable.as_str(), &format!("{process}.{cell}"));
                }
                f.write_str(&text)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Semantics;
    use crate::testing::{after, start};

    #[test]
    fn a_condition_names_started_processes() {
        let text = "def Job { a start w; w.x := 6; b.y := 2 } main { Job; Job }";
        let first = start(text, Semantics::Async);
        let read = |text| Breakpoint::parse(text, &first.program);
        let before = after(first.clone(), "a a a/w b");
        let second = before.next(before.process(Name::new("a/w#2")).unwrap());
        let step = second.step().unwrap();
        let state = after(before.clone(), "a/w#2");
        for (condition, stops) in [
            ("a/w#2.x == 6", true),
            ("a/w#2.x > 6", false),
            ("a/w#2.x == a/w.x", true),
            ("a/w#2.x/b.y == 3", true),
            ("b.y*18/a/w#2.x == 6", true),
            ("a/w.x == 6", false),
            ("a/w#2.x", true),
        ] {
            let breakpoint = read(condition).unwrap();
            assert_eq!(
                breakpoint.stops_after(step, true, &state),
                stops,
                "{condition}"
            );
        }
        let shown = r#"a/w#2.x == "a/w.x" || b.y > 1"#;
        assert_eq!(read(shown).unwrap().to_string(), shown);
        assert!(
            read("a/v.x > 1")
                .err()
                .unwrap()
                .contains("no process `a/v`")
        );
    }
}
