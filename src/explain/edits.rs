//! A repair as changes to the text of the program, laid out as the lines around them are.

use crate::base::Span;
use crate::choreography::{Layout, Procedures};
use crate::projection::{Amendment, Edit, Selection};
use crate::syntax::{SourceFile, bracketed, first_token, last_token};
use crate::value::Process;

/// The sender and the receiver, by the names that their definition uses.
pub fn ends(selection: Selection, procedures: &Procedures) -> (Process, Process) {
    let definition = selection.within.map(|id| procedures[id].definition);
    let parameters = definition.map_or(&[][..], |at| &procedures.written[at].arguments);
    (
        selection.from.given(parameters),
        selection.to.given(parameters),
    )
}

/// `p -> q[L]`
pub fn written(selection: Selection, procedures: &Procedures) -> String {
    let (from, to) = ends(selection, procedures);
    format!("{from} -> {to}[{}]", selection.label)
}

/// In the order of the text.
pub fn replacements(
    amendment: &Amendment,
    procedures: &Procedures,
    file: &SourceFile,
) -> Vec<(Span, String)> {
    let test = &amendment.test;
    let mut replacements = Vec::new();
    let mut first = [Vec::new(), Vec::new()];
    for lack in &amendment.lacks {
        for (side, edit) in lack.edits.into_iter().enumerate() {
            match edit {
                None => {}
                Some(Edit::Rename(place, selection)) => {
                    replacements.push((label_of(place, file), selection.label.to_string()));
                }
                Some(Edit::Insert {
                    selection,
                    after,
                    moved_from,
                }) => {
                    let mut text = written(selection, procedures);
                    if let Some(place) = moved_from {
                        text = file.text(place).to_owned();
                        replacements.extend(removal(place, test.place.to(place), file));
                    }
                    match after {
                        Some(place) => replacements.push(behind(place, &text, file)),
                        None => first[side].push(text),
                    }
                }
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

/// The `L` of `p -> q[L]` or of `p -> q.L`.
fn label_of(selection: Span, file: &SourceFile) -> Span {
    let text = file.text(selection);
    let word = bracketed(text)
        .or_else(|| last_token(text))
        .unwrap_or_default();
    let start = selection.start as usize;
    Span::new(start + word.start, start + word.end)
}

fn behind(selection: Span, text: &str, file: &SourceFile) -> (Span, String) {
    let rest = &file.source.text[selection.end as usize..];
    let ends_its_line = rest.starts_with(";\n") || rest.starts_with('\n');
    match file.indentation(selection).filter(|_| ends_its_line) {
        Some(indentation) => (selection.after(), format!(";\n{indentation}{text}")),
        None => (selection.after(), format!("; {text}")),
    }
}

/// Takes out a selection and one `;`, and no comment. `up_to_it` starts at some token before it.
fn removal(selection: Span, up_to_it: Span, file: &SourceFile) -> Vec<(Span, String)> {
    let (text, start, end) = (
        &file.source.text,
        selection.start as usize,
        selection.end as usize,
    );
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
