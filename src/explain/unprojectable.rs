//! Explains a failed projection: who cannot know which choice, and which selections to add.

use crate::base::{Span, list};
use crate::choreography::{Layout, Procedures};
use crate::network::Behaviour;
use crate::print::{BehaviourPrinter, Notation};
use crate::projection::{Amendment, Conflict, Party, Unprojectable};
use crate::run::Program;
use crate::syntax::{Diagnostic, SourceFile, first_token};
use crate::value::Branch;

/// One diagnostic for each conditional as written. Those that need selections only because others do come last.
pub fn projection_errors(program: &Program) -> Vec<Diagnostic> {
    let (Some(failure), Some(choreography)) = (&program.unprojectable, &program.choreography)
    else {
        return Vec::new();
    };
    let (procedures, file) = (&*choreography.procedures, &program.sources.files()[0]);
    match failure {
        Unprojectable::Unaware(amendments) => {
            let mut ordered: Vec<_> = amendments.iter().collect();
            ordered.sort_by_key(|amendment| {
                amendment.conflicts.iter().all(|conflict| !conflict.direct)
            });
            ordered
                .into_iter()
                .map(|amendment| unaware(amendment, procedures, file))
                .collect()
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

fn unaware(amendment: &Amendment, procedures: &Procedures, file: &SourceFile) -> Diagnostic {
    const DESCRIBED: usize = 3;
    const QUOTED: usize = 8;
    let test = &amendment.test;
    let unaware = list(
        amendment
            .conflicts
            .iter()
            .map(|conflict| conflict.process.to_string()),
        "and",
    );
    let mut diagnostic = Diagnostic::error(format!(
        "{unaware} cannot know which branch {} takes",
        test.decider
    ))
    .at(
        test.place,
        format!("{} chooses here, and does not tell {unaware}", test.decider),
    );
    for conflict in amendment.conflicts.iter().take(DESCRIBED) {
        diagnostic
            .notes
            .extend(in_each_branch(conflict, procedures));
    }

    let procedure = amendment.within.map(|id| &procedures[id]);
    let (arguments, parameters) = procedure.map_or((&[][..], &[][..]), |procedure| {
        (
            &procedure.arguments,
            &procedures.written[procedure.definition].arguments,
        )
    });
    if let Some(procedure) = procedure.filter(|procedure| !procedure.signature.processes.is_empty())
    {
        diagnostic
            .notes
            .push(format!("this is in the call `{}`", procedure.signature));
    }
    let decider = Party::of(test.decider, arguments).given(parameters);
    let [then, otherwise] = amendment.labels.map(|label| {
        amendment
            .told
            .iter()
            .map(|party| format!("{decider} -> {}[{label}]", party.given(parameters)))
            .collect::<Vec<_>>()
    });
    let edits = match test.otherwise {
        Some(layout) => vec![
            at_start(test.then, &then, file),
            at_start(layout, &otherwise, file),
        ],
        None if test.then.bracketed => {
            vec![
                at_start(test.then, &then, file),
                (
                    test.then.place.after(),
                    new_else(test.then, &otherwise, file),
                ),
            ]
        }
        None => vec![
            (
                test.then.place.before(),
                format!("{{ {}; ", then.join("; ")),
            ),
            (
                test.then.place.after(),
                format!(" }} else {{ {} }}", otherwise.join("; ")),
            ),
        ],
    };
    diagnostic.edits = edits.into();
    let [then, otherwise] = [then, otherwise].map(|selections| match selections.len() {
        ..=QUOTED => format!("`{}`", selections.join("; ")),
        all => format!("`{}` and {} more like it", selections[0], all - 1),
    });
    diagnostic.help(format!(
        "add {then} at the start of `then`, and {otherwise} at the start of `else`"
    ))
}

/// The first instruction of a branch and the blanks before it, if it starts a line.
fn own_line(branch: Layout, file: &SourceFile) -> Option<(Span, &str)> {
    let inside = Span {
        start: branch.place.start + u32::from(branch.bracketed),
        ..branch.place
    };
    let first = inside.start + first_token(file.text(inside))? as u32;
    let first = Span {
        start: first,
        end: first,
    };
    let is_closing = branch.bracketed && first.start + 1 == branch.place.end;
    file.indentation(first)
        .filter(|_| !is_closing)
        .map(|indentation| (first, indentation))
}

fn at_start(branch: Layout, selections: &[String], file: &SourceFile) -> (Span, String) {
    let inside = branch.place.start as usize + 1;
    match (own_line(branch, file), branch.bracketed) {
        (Some((first, indentation)), _) => {
            let line = first.start as usize - indentation.len();
            (
                Span::new(line, line),
                selections
                    .iter()
                    .map(|selection| format!("{indentation}{selection};\n"))
                    .collect(),
            )
        }
        (None, true) => (
            Span::new(inside, inside),
            format!(" {};", selections.join("; ")),
        ),
        (None, false) => (
            branch.place.before(),
            format!("{}; ", selections.join("; ")),
        ),
    }
}

/// An `else` that is laid out like a bracketed `then`.
fn new_else(then: Layout, selections: &[String], file: &SourceFile) -> String {
    match own_line(then, file).zip(file.indentation(Span {
        start: then.place.end - 1,
        ..then.place
    })) {
        Some(((_, inner), outer)) => format!(
            " else {{\n{inner}{}\n{outer}}}",
            selections.join(&format!(";\n{inner}"))
        ),
        None => format!(" else {{ {} }}", selections.join("; ")),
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
    let sides = sides.map(|(branch, behaviour)| {
        format!("in `{}`, {process} {}", branch.keyword(), does(behaviour))
    });
    let same = |label| {
        format!(
            "both branches send {process} the label `{label}`; giving them different labels would tell it too"
        )
    };
    sides.chain(conflict.same_label.map(same)).collect()
}
