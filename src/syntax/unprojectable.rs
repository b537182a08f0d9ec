//! Explains a failed projection: who cannot know which choice, and which selections to add.

use super::print::{BehaviourPrinter, Notation};
use super::{Diagnostic, list};
use crate::choreography::{Layout, Procedures};
use crate::network::Behaviour;
use crate::projection::{Amendment, Conflict, Unprojectable};
use crate::value::{Branch, Name, Process, Span};

/// One diagnostic for each conditional as written. Those that need selections only because others do come last.
pub fn explain(failure: &Unprojectable, procedures: &Procedures) -> Vec<Diagnostic> {
    match failure {
        Unprojectable::Unaware(amendments) => {
            let mut by_place: Vec<_> = amendments.chunk_by(|one, other| one.test.place == other.test.place).collect();
            by_place
                .sort_by_key(|copies| copies.iter().flat_map(|copy| &copy.conflicts).all(|conflict| !conflict.direct));
            by_place.into_iter().map(|copies| unaware(copies, procedures)).collect()
        }
        Unprojectable::Unguarded(process, procedure) => {
            let procedure = &procedures[*procedure];
            let name = &procedure.signature;
            vec![
                Diagnostic::error(format!("{process} would call `{name}` for ever without acting"))
                    .at(procedure.place, format!("{process}'s part of this starts by coming back to it"))
                    .help(format!(
                        "give {process} something to do before the recursive call, or take it out of `{name}`"
                    )),
            ]
        }
    }
}

/// A process as it is named inside the definition that holds a conditional.
fn as_written(process: Process, amendment: &Amendment, procedures: &Procedures) -> Name {
    let parameter = amendment.within.and_then(|id| {
        let position = procedures[id].signature.processes.iter().rposition(|argument| *argument == process)?;
        Some(procedures.written[procedures[id].definition].signature.processes[position])
    });
    parameter.unwrap_or(process).name()
}

/// `copies` are one conditional in the specialisations of its definition.
fn unaware(copies: &[Amendment], procedures: &Procedures) -> Diagnostic {
    let (first, test) = (&copies[0], &copies[0].test);
    let unaware = list(first.conflicts.iter().map(|conflict| conflict.process.to_string()), "and");
    let mut diagnostic = Diagnostic::error(format!("{unaware} cannot know which branch {} takes", test.decider))
        .at(test.place, format!("{} chooses here, and does not tell {unaware}", test.decider));
    for conflict in first.conflicts.iter().take(3) {
        diagnostic.notes.extend(in_each_branch(conflict, procedures));
    }

    let receivers = copies
        .iter()
        .flat_map(|copy| copy.conflicts.iter().map(|conflict| as_written(conflict.process, copy, procedures)));
    let (receivers, decider): (indexmap::IndexSet<_>, _) =
        (receivers.collect(), as_written(test.decider, first, procedures));
    let [then, otherwise] = first.labels.map(|label| {
        receivers.iter().map(|receiver| format!("{decider} -> {receiver}[{label}]")).collect::<Vec<_>>().join("; ")
    });
    let help = format!("add `{then}` at the start of `then`, and `{otherwise}` at the start of `else`");
    diagnostic.edits = match test.otherwise {
        Some(layout) => vec![at_start(test.then, &then), at_start(layout, &otherwise)],
        None if test.then.bracketed => {
            vec![at_start(test.then, &then), (test.then.place.after(), format!(" else {{ {otherwise} }}"))]
        }
        None => vec![
            (test.then.place.before(), format!("{{ {then}; ")),
            (test.then.place.after(), format!(" }} else {{ {otherwise} }}")),
        ],
    };
    diagnostic.help(help)
}

fn at_start(branch: Layout, selections: &str) -> (Span, String) {
    let inside = branch.place.start as usize + 1;
    match branch.bracketed {
        true => (Span::new(inside, inside), format!(" {selections};")),
        false => (branch.place.before(), format!("{selections}; ")),
    }
}

fn in_each_branch(conflict: &Conflict, procedures: &Procedures) -> Vec<String> {
    let process = conflict.process;
    if !conflict.direct {
        return vec![format!(
            "what {process} does in the two branches differs once the other missing selections are added"
        )];
    }
    let printer = BehaviourPrinter::new(Notation::Ascii, |id| procedures[id].signature.clone());
    let does = |behaviour: &Behaviour| match (*behaviour == conflict.until, conflict.later) {
        (true, false) => "does nothing".to_owned(),
        (true, true) => "does no more".to_owned(),
        (false, later) => {
            format!(
                "{} `{}`",
                if later { "goes on with" } else { "does" },
                printer.summary(behaviour, &conflict.until, 48)
            )
        }
    };
    let sides = Branch::BOTH.iter().zip(&conflict.clash);
    sides.map(|(branch, behaviour)| format!("in `{}`, {process} {}", branch.keyword(), does(behaviour))).collect()
}
