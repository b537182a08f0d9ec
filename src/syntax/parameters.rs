//! Warns about a procedure that never uses a parameter, and a function that uses a name which is not its parameter.

use super::Diagnostic;
use super::ast::{Call, Definition, Unit, Who};
use super::lint::{MOST_COMPARED, MOST_WARNINGS, numbered_alike};
use super::usage::Usage;
use crate::base::closest;
use crate::value::Functions;

/// Warns of a parameter that no instruction names. It is probably misspelt in the body, or was meant to be a value.
pub fn idle_parameters(unit: &Unit, usage: &Usage) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, definition) in unit.definitions.iter().enumerate().take(16 * MOST_COMPARED) {
        // A definition inside this one may use it.
        let is_outer = |other: &Definition| {
            other.inherited > 0 && other.parameters.starts_with(&definition.parameters)
        };
        if definition.parameters.len() > MOST_COMPARED
            || unit.definitions[index + 1..]
                .iter()
                .take(MOST_COMPARED)
                .any(is_outer)
        {
            continue;
        }
        for at in definition.inherited..definition.parameters.len() {
            let who = Who::Parameter(at as u32);
            let is_passed = |call: &Call| call.definition != index && call.arguments.contains(&who);
            if warnings.len() < MOST_WARNINGS
                && !definition.code.names.contains(&who)
                && !definition.code.calls.iter().any(is_passed)
            {
                warnings.extend(idle(unit, index, at, usage));
            }
        }
    }
    warnings
}

fn idle(unit: &Unit, index: usize, at: usize, usage: &Usage) -> Option<Diagnostic> {
    let definition = &unit.definitions[index];
    let procedure = definition.name;
    let parameter = definition.parameters[at];
    let warning = Diagnostic::warning(format!(
        "`{procedure}` never uses the process `{parameter}`"
    ))
    .at(definition.place, "");
    let name = |who: &Who| match who {
        Who::Process(process) => Some(process.name()),
        Who::Parameter(_) => None,
    };
    let others = definition
        .code
        .names
        .iter()
        .filter_map(name)
        .map(|other| other.as_str());
    if let Some(similar) = closest(
        parameter.as_str(),
        others.filter(|other| !numbered_alike(other, parameter.as_str())),
    ) {
        return Some(warning.help(format!(
            "it names `{similar}`, which is a process of its own; did you mean `{parameter}` there?"
        )));
    }
    let calls = unit
        .definitions
        .iter()
        .flat_map(|caller| &caller.code.calls)
        .chain(&unit.main.calls);
    let given = calls
        .filter(|call| call.definition == index)
        .filter_map(|call| name(&call.arguments[at - definition.inherited]));
    let variable = [parameter]
        .into_iter()
        .chain(given.take(MOST_WARNINGS))
        .find(|&name| usage.is_variable(name))?;
    let note = format!(
        "the arguments of a call are processes, so this one is not the variable `{variable}`"
    );
    Some(
        warning
            .note(note)
            .help("a value goes in a variable of the process that needs it, before the call"),
    )
}

/// Warns of a name in the body of a function that is not one of its parameters.
pub fn unbound_names(functions: &Functions) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (name, function) in &functions.defined {
        let mut unbound = None;
        function.body.each_variable(&mut |variable| {
            if !function.parameters.contains(&variable) {
                unbound.get_or_insert(variable);
            }
        });
        if let Some(variable) = unbound.filter(|_| warnings.len() < MOST_WARNINGS) {
            let warning = Diagnostic::warning(format!(
                "`{variable}` is no parameter of `{name}`, and stands for itself there"
            ));
            warnings.push(
                warning
                    .at(function.place, "")
                    .help("a function sees no process's memory; pass the value as an argument"),
            );
        }
    }
    warnings
}
