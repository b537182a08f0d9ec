//! Turns a failed projection into diagnostics, each with the edits that would repair it.

use super::command::command;
use super::edits::replacements;
use super::unaware::{Unaware, selections};
use crate::base::limit;
use crate::projection::{Amendment, Lack, Licence, Reason, Unprojectable, project_under};
use crate::run::Program;
use crate::syntax::{Diagnostic, compatible};
use crate::value::Branch;

pub fn projection_errors(program: &Program) -> Vec<Diagnostic> {
    match &program.unprojectable {
        Some(failure) => explain_unprojectable(program, failure),
        None => Vec::new(),
    }
}

/// Gives one diagnostic for each conditional in the text. A conditional that needs selections only because of the
/// repairs of others comes last.
pub fn explain_unprojectable(program: &Program, failure: &Unprojectable) -> Vec<Diagnostic> {
    let Some(choreography) = program.choreography() else {
        return Vec::new();
    };
    let procedures = &*choreography.procedures;
    let file = &program.sources.files()[0];
    let mut only_adding = None;
    if file.is_scribble() && !only_adds(failure) {
        only_adding = project_under(Licence::OnlyAdd, choreography, &program.processes).err();
    }
    let failure = only_adding.as_ref().unwrap_or(failure);
    let explain = |amendments: Vec<&Amendment>| {
        if file.is_scribble() {
            return super::scribble::unaware(&amendments, procedures, file);
        }
        let branches = Branch::BOTH.map(|branch| format!("`{}`", branch.keyword()));
        let one = |amendment| {
            let unaware = Unaware {
                amendment,
                procedures,
                file,
                branches: branches.clone(),
            };
            let mut diagnostic = unaware.diagnosis();
            diagnostic.edits = replacements(amendment, procedures, file).into();
            diagnostic.help(unaware.help())
        };
        amendments.into_iter().map(one).collect()
    };
    match failure {
        Unprojectable::Unaware(amendments) => {
            let is_indirect = |lack: &Lack| matches!(lack.reason, Reason::Indirect | Reason::Limit);
            let mut ordered: Vec<_> = amendments.iter().collect();
            ordered.sort_by_key(|amendment| amendment.lacks.iter().all(is_indirect));
            explain(ordered)
        }
        Unprojectable::Unguarded(process, procedure) => {
            let procedure = &procedures[*procedure];
            let name = &procedure.signature;
            let title = format!("{process} would call `{name}` for ever without acting");
            let label = format!("{process}'s part of this starts by coming back to it");
            let help = format!(
                "give {process} something to do before the recursive call, or take it out of `{name}`"
            );
            vec![
                Diagnostic::error(title)
                    .at(procedure.place, label)
                    .help(help),
            ]
        }
        Unprojectable::TooManyPlaces(process, amendments) => {
            let millions = limit::MERGED_PLACES / 1_000_000;
            let title = format!("projecting {process} met the limit on places");
            let limits = format!(
                "the merge looks at {millions} million places, and unfolds a call {} times inside itself",
                limit::MERGED_RECURSION
            );
            let note = format!(
                "{process} may be at many places at once, so it is not known whether this projects"
            );
            let mut diagnostic = Diagnostic::limit(title).note(note).note(limits);
            let repairs: Vec<_> = explain(amendments.iter().collect());
            diagnostic.edits = compatible(&repairs).1.into_iter().cloned().collect();
            let mut help = format!("tell {process} of more choices, with {}", selections(file));
            if let Some(first) = amendments.first() {
                diagnostic = diagnostic.at(first.test.place, "telling of this choice would help");
                help += &format!(
                    "; `{}` adds enough of them",
                    command(program, "check --fix")
                );
            }
            vec![diagnostic.help(help)]
        }
    }
}

/// Whether the repair of a failure only adds selections, and neither moves nor renames any.
fn only_adds(failure: &Unprojectable) -> bool {
    let (Unprojectable::Unaware(amendments) | Unprojectable::TooManyPlaces(_, amendments)) =
        failure
    else {
        return true;
    };
    let mut lacks = amendments.iter().flat_map(|amendment| &amendment.lacks);
    lacks.all(|lack| Licence::OnlyAdd.allows(&lack.edits))
}
