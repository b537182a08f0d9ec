//! Turns a repair into edits of the program's text, laid out like the lines around them.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::members::Members;
use crate::base::Span;
use crate::choreography::{Layout, Procedures};
use crate::projection::{Amendment, Edit, Selection};
use crate::syntax::{SourceFile, bracketed, first_token, last_token};
use crate::value::{Branch, Name, ProcessName};

/// The sender and the receiver of a selection. Inside a procedure, they have the names of its parameters.
pub fn ends(selection: Selection, procedures: &Procedures) -> (ProcessName, ProcessName) {
    let definition = selection.within.map(|id| procedures[id].definition);
    let parameters = definition.map_or(&[][..], |at| &procedures.written[at].arguments);
    (
        selection.from.given(parameters),
        selection.to.given(parameters),
    )
}

/// A selection as source text, such as `p -> q[L]`.
pub fn written(selection: Selection, procedures: &Procedures) -> String {
    let (from, to) = ends(selection, procedures);
    format!("{from} -> {to}[{}]", selection.label)
}

/// One change to the text of a branch. If `after` is `None`, the selection goes at the start of the branch.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Change {
    Add { text: String, after: Option<Span> },
    Move { place: Span, after: Option<Span> },
    Rename { place: Span, label: Name },
}

/// The changes to the `then` branch and to the `else` branch. Returns `None` if they would be right for only some
/// rounds of a loop.
pub fn changes(
    amendment: &Amendment,
    procedures: &Procedures,
    file: &SourceFile,
) -> Option<[Vec<Change>; 2]> {
    let in_branch = |branch| branch_changes(amendment, branch, procedures, file);
    Some([in_branch(Branch::Then)?, in_branch(Branch::Else)?])
}

fn branch_changes(
    amendment: &Amendment,
    branch: Branch,
    procedures: &Procedures,
    file: &SourceFile,
) -> Option<Vec<Change>> {
    let test = &amendment.test;
    let members = Members::of(test, file);
    let is_in_inner_loop = |place| {
        let mut loops = file
            .expansion()
            .into_iter()
            .flat_map(|own| own.loops_around(place));
        loops.any(|(own, _)| !own.contains(test.place))
    };
    // The rounds of a loop ask for the same change several times.
    let mut changes = IndexSet::new();
    let mut labels = FxHashMap::default();
    let mut receivers: IndexMap<_, Vec<Name>> = IndexMap::new();
    for edit in amendment
        .lacks
        .iter()
        .filter_map(|lack| lack.edits[branch as usize])
    {
        let label = edit.selection().label;
        match edit {
            Edit::Rename(place, _) => {
                if members.is_none() || labels.insert(place, label).is_none() {
                    changes.insert(Change::Rename { place, label });
                }
            }
            Edit::Insert { .. } if edit.places().any(is_in_inner_loop) => return None,
            Edit::Insert {
                after,
                moved_from: Some(place),
                ..
            } => {
                changes.insert(Change::Move { place, after });
            }
            Edit::Insert {
                selection,
                after,
                moved_from: None,
            } => {
                if let Some(members) = &members {
                    let (from, to) = ends(selection, procedures);
                    let sender = members.sender(from.name(), after)?;
                    receivers
                        .entry((sender, label, after))
                        .or_default()
                        .push(to.name());
                } else {
                    let text = written(selection, procedures);
                    changes.insert(Change::Add { text, after });
                }
            }
        }
    }
    for ((sender, label, after), receivers) in receivers {
        for text in members.as_ref()?.selections(&sender, &receivers, label)? {
            changes.insert(Change::Add { text, after });
        }
    }
    Some(changes.into_iter().collect())
}

/// The replacements that carry out a repair, in the order of the text. There are none if they would be right for only
/// some rounds of a loop.
pub fn replacements(
    amendment: &Amendment,
    procedures: &Procedures,
    file: &SourceFile,
) -> Vec<(Span, String)> {
    let test = &amendment.test;
    let mut replacements = Vec::new();
    let mut first = [Vec::new(), Vec::new()];
    let changes = changes(amendment, procedures, file).unwrap_or_default();
    for (side, changes) in changes.into_iter().enumerate() {
        for change in changes {
            let (text, after) = match change {
                Change::Rename { place, label } => {
                    replacements.push((label_of(place, file), label.to_string()));
                    continue;
                }
                Change::Move { place, after } => {
                    replacements.extend(removal(place, test.place.to(place), file));
                    (file.text(place).to_owned(), after)
                }
                Change::Add { text, after } => (text, after),
            };
            match after {
                Some(place) => replacements.push(behind(place, &text, file)),
                None => first[side].push(text),
            }
        }
    }

    let [then, otherwise] = first;
    let needs_else = test.otherwise.is_none() && !otherwise.is_empty();
    if needs_else && !test.then.bracketed {
        // Without brackets, the new `else` could go to a conditional inside.
        let selections: String = then
            .iter()
            .map(|selection| format!("{selection}; "))
            .collect();
        replacements.push((test.then.place.before(), format!("{{ {selections}")));
        replacements.push((
            test.then.place.after(),
            format!(" }} else {{ {} }}", otherwise.join("; ")),
        ));
    } else {
        let branches = [(Some(test.then), &then), (test.otherwise, &otherwise)];
        for ((layout, selections), is_parallel) in branches.into_iter().zip(amendment.is_parallel) {
            match layout {
                _ if selections.is_empty() => {}
                Some(layout) if is_parallel && layout.bracketed => {
                    replacements.push((
                        layout.place.before(),
                        format!("{{ {}; ", selections.join("; ")),
                    ));
                    replacements.push((layout.place.after(), " }".to_owned()));
                }
                Some(layout) => replacements.push(at_start(layout, selections, file)),
                None => replacements.push((
                    test.then.place.after(),
                    new_else(test.then, selections, file),
                )),
            }
        }
    }
    replacements.sort_by_key(|(place, _)| *place);
    replacements
}

/// The place of the label `L` in `p -> q[L]` or in `p -> q.L`.
fn label_of(selection: Span, file: &SourceFile) -> Span {
    let text = file.text(selection);
    let word = bracketed(text)
        .or_else(|| last_token(text))
        .unwrap_or_default();
    let start = selection.start as usize;
    Span::new(start + word.start, start + word.end)
}

/// Inserts `text` after a selection. It gets a line of its own if that selection has one.
fn behind(selection: Span, text: &str, file: &SourceFile) -> (Span, String) {
    let ends_its_line = file.ends_its_line(selection);
    match file.indentation(selection).filter(|_| ends_its_line) {
        Some(indentation) => (selection.after(), format!(";\n{indentation}{text}")),
        None => (selection.after(), format!("; {text}")),
    }
}

/// Removes a selection and one `;` beside it, but keeps any comment. `up_to_it` must start at a token before the
/// selection, since reading from the middle of a comment or a string would give wrong tokens.
fn removal(selection: Span, up_to_it: Span, file: &SourceFile) -> Vec<(Span, String)> {
    let text = &file.source.text;
    let start = selection.start as usize;
    let end = selection.end as usize;
    let remove = |start, end| (Span::new(start, end), String::new());
    let from = up_to_it.start as usize;
    let before = last_token(&text[from..start]).map(|token| from + token.start);
    let before = before.filter(|&at| text[at..].starts_with(';'));
    let after = first_token(&text[end..]).map(|at| end + at);
    let after = after.filter(|&at| text[at..].starts_with(';'));
    match (before, after) {
        (Some(before), _) if text[before + 1..start].trim().is_empty() => vec![remove(before, end)],
        (_, Some(after)) => vec![remove(start, end), remove(after, after + 1)],
        (Some(before), None) => {
            let is_last = text[end..].starts_with('\n');
            let line = file
                .indentation(selection)
                .filter(|_| is_last)
                .map_or(0, |blanks| blanks.len() + 1);
            vec![remove(before, before + 1), remove(start - line, end)]
        }
        (None, None) => vec![(selection, "0".to_owned())],
    }
}

/// If the first instruction of a branch starts a line, returns its place and its indentation.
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

/// The text of a new `else` branch that holds the selections, laid out like the bracketed `then` branch.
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
