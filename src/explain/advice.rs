//! Adapts the advice in projection errors to files with loops, families or started processes.
//!
//! Projection sees the program with its loops written out. The advice has to fit the file as the user wrote it.

use super::edits::{Change, changes};
use super::unprojectable;
use crate::base::Span;
use crate::choreography::Procedures;
use crate::projection::{Amendment, Unprojectable};
use crate::run::Program;
use crate::syntax::{Diagnostic, Source, SourceFile, Sources, compatible, load, rewrite};
use crate::value::Branch;

pub const DIFFERS_BY_ROUND: &str = "the edit would be right for only some rounds of a loop";

pub fn projection_errors(program: &Program) -> Vec<Diagnostic> {
    let mut errors = unprojectable::projection_errors(program);
    if let Some(failure) = &program.unprojectable {
        adapt(&mut errors, program, failure);
    }
    errors
}

pub fn explain_unprojectable(program: &Program, failure: &Unprojectable) -> Vec<Diagnostic> {
    let mut errors = unprojectable::explain_unprojectable(program, failure);
    adapt(&mut errors, program, failure);
    errors
}

fn adapt(errors: &mut [Diagnostic], program: &Program, failure: &Unprojectable) {
    let (Some(choreography), Unprojectable::Unaware(amendments)) =
        (program.choreography(), failure)
    else {
        return;
    };
    let file = &program.sources.files()[0];
    if file
        .expansion()
        .is_some_and(|own| !own.loops.is_empty() || !own.declared.families.is_empty())
    {
        for amendment in amendments {
            let is_its = |error: &&mut Diagnostic| error.labels[0].0 == amendment.test.place;
            if let Some(error) = errors.iter_mut().find(is_its) {
                advise_with_members(error, amendment, &choreography.procedures, file);
            }
        }
    }
    if program.mobile.is_some() {
        add_introductions(errors, program);
    }
}

/// Adds the introductions that the new selections need. A selection is a message, so its sender and its receiver must
/// know each other. We find out which do not by making the edits and loading the result.
fn add_introductions(errors: &mut [Diagnostic], program: &Program) -> Option<()> {
    let files = program.sources.files();
    let edits: Vec<_> = compatible(errors).1.into_iter().cloned().collect();
    let text = files[0].source.text.as_bytes();
    let edited = rewrite(text, &files[0], &edits.iter().collect::<Vec<_>>())?;
    let edited = Source::new(&files[0].source.name, str::from_utf8(&edited).ok()?);
    let others = files[1..].iter().map(|file| file.source.clone());
    let sources = Sources::new([edited].into_iter().chain(others));
    let missing = load(&sources, program.setup.against.is_some(), None).err()?;
    if !missing.is_repair {
        return None;
    }
    let needed_at = before_edits(missing.labels[0].0.start, &edits);
    let is_cause = |error: &Diagnostic| {
        error
            .edits
            .iter()
            .any(|(place, _)| place.start == needed_at.start)
    };
    let cause = errors.iter().position(is_cause);
    let error = &mut errors[cause.or(errors.iter().position(|error| !error.edits.is_empty()))?];
    let mut all = Vec::new();
    for (place, text) in missing.edits {
        all.push((before_edits(place.start, &edits), text));
    }
    all.extend(error.edits.iter().cloned());
    all.sort_by_key(|(place, _)| *place);
    error.edits = all.into();
    let selections = error.help.take()?;
    error.help = Some(format!(
        "{selections}; so that their ends know each other, {}",
        missing.help?
    ));
    Some(())
}

/// Maps a byte of the edited text back to the original text. A byte that an edit inserted maps to the start of that
/// edit.
fn before_edits(byte: u32, edits: &[(Span, String)]) -> Span {
    let mut at = byte as usize;
    for (place, text) in edits {
        let start = place.start as usize;
        if at <= start {
            break;
        } else if at < start + text.len() {
            return place.before();
        }
        at = at - text.len() + (place.end - place.start) as usize;
    }
    Span::new(at, at)
}

/// Replaces the help of an error by one that names members as the file does, such as `w[i]` for `w1`.
fn advise_with_members(
    error: &mut Diagnostic,
    amendment: &Amendment,
    procedures: &Procedures,
    file: &SourceFile,
) {
    let Some(changes) = changes(amendment, procedures, file) else {
        error.notes.push(format!(
            "`--fix` leaves this alone, since {DIFFERS_BY_ROUND}"
        ));
        error.help = Some(
            "tell each of them at the start of both branches, in the rounds in which it takes part; `for … where` picks those"
                .to_owned(),
        );
        return;
    };
    let mut phrases = Vec::new();
    for (branch, changes) in Branch::BOTH.into_iter().zip(changes) {
        let keyword = branch.keyword();
        let mut first = Vec::new();
        for change in changes {
            match change {
                Change::Add { text, after: None } => first.push(text),
                Change::Add {
                    text,
                    after: Some(after),
                } => {
                    phrases.push(format!(
                        "add `{text}` after `{}` in `{keyword}`",
                        file.text(after)
                    ));
                }
                Change::Move { place, after: None } => {
                    phrases.push(format!(
                        "move `{}` up to the start of `{keyword}`",
                        file.text(place)
                    ));
                }
                Change::Move {
                    place,
                    after: Some(after),
                } => {
                    phrases.push(format!(
                        "move `{}` up to follow `{}`",
                        file.text(place),
                        file.text(after)
                    ));
                }
                Change::Rename { place, label } => phrases.push(format!(
                    "in `{keyword}`, give `{}` another label, such as `{label}`",
                    file.text(place)
                )),
            }
        }
        if !first.is_empty() {
            phrases.push(format!(
                "add `{}` at the start of `{keyword}`",
                first.join("; ")
            ));
        }
    }
    error.help = Some(phrases.join(", and "));
}
