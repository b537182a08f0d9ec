//! Words the error for processes that do not know each other, with edits that add all the missing introductions.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::ast::Mobility;
use super::{Diagnostic, Expansion, SourceFile};
use crate::base::{Span, count, list};
use crate::choreography::Stranger;
use crate::value::Name;

/// At most this many places or introductions are shown. The rest are only counted.
const SHOWN: usize = 8;

pub fn diagnostic(
    mut strangers: Vec<Stranger>,
    mobility: &Mobility,
    file: &SourceFile,
) -> Diagnostic {
    // The introductions to add, keyed by the start that they follow. The copies of a procedure and the rounds of a loop
    // have the same start in the text, so each introduction is added once.
    let mut lines: BTreeMap<Span, IndexSet<String>> = BTreeMap::new();
    let mut can_be_written = true;
    strangers.retain(|stranger| {
        let mut is_new = false;
        for own in &stranger.introductions {
            let start = mobility.starts[&own.start.start];
            let mut written = |process| {
                let text = written(process, start, stranger.place, file);
                can_be_written &= text.is_some();
                text.unwrap_or_else(|| process.to_string())
            };
            let line = format!(
                "{}: {} <-> {}",
                written(own.parent),
                own.child,
                written(own.other)
            );
            is_new |= lines.entry(start).or_default().insert(line);
        }
        is_new
    });
    strangers.sort_by_key(|stranger| stranger.place);

    let mut error = described(&strangers);
    if !can_be_written {
        return error
            .note("`--fix` leaves this alone, since the edit would be right for only some rounds of a loop")
            .help("before each such message, let the parent introduce the two, as in `p: child <-> w[i]`");
    }
    let mut phrases = Vec::new();
    let mut edits = Vec::new();
    for (start, lines) in lines {
        let lines: Vec<_> = lines.into_iter().collect();
        phrases.push(format!(
            "`{}` after `{}`",
            lines.join("; "),
            file.text(start)
        ));
        let separator = match file.indentation(start) {
            Some(indentation) if file.ends_its_line(start) => format!(";\n{indentation}"),
            _ => "; ".to_owned(),
        };
        edits.push((
            start.after(),
            format!("{separator}{}", lines.join(&separator)),
        ));
    }
    if phrases.len() > SHOWN {
        let more = phrases.split_off(SHOWN).len();
        phrases.push(format!("others after {}", count(more, "more start")));
    }
    error.edits = edits.into();
    error.is_repair = true;
    error.help(format!("add {}", list(phrases.into_iter(), "and")))
}

fn described(strangers: &[Stranger]) -> Diagnostic {
    let first = &strangers[0];
    let mut title = format!("{} does not know {}", first.who, first.whom);
    match strangers.len() - 1 {
        0 => {}
        1 => title += ", and 1 more name is missing",
        more => title += &format!(", and {more} more names are missing"),
    }
    let mut error = Diagnostic::error(title);
    for stranger in strangers.iter().take(SHOWN) {
        let place = if stranger.is_in_call {
            "in this call"
        } else {
            "here"
        };
        let label = format!(
            "{} needs the name of {} {place}",
            stranger.who, stranger.whom
        );
        error = error.at(stranger.place, label);
    }
    if strangers.len() == 1 {
        let (parent, start) = first.parent;
        error = error.at(start, format!("{parent} starts {} here", first.whom));
    }
    error
}

/// The text that names a process just after `start`, in an introduction for the instruction at `needed`. Returns `None`
/// for a member if no one text names it there in every round.
fn written(process: Name, start: Span, needed: Span, file: &SourceFile) -> Option<String> {
    let is_member = |own: &&Expansion| own.declared.members.contains_key(&process);
    let Some(expansion) = file.expansion().filter(is_member) else {
        return Some(process.to_string());
    };
    let mentions = expansion
        .mentions
        .iter()
        .filter(|(name, _)| *name == process);
    let mut places: Vec<_> = mentions.map(|(_, place)| *place).collect();
    places.retain(|&place| start.contains(place) || needed.contains(place));
    match places
        .iter()
        .find(|&&place| expansion.reads_alike(file, place, start))
    {
        Some(&place) => Some(file.text(place).to_owned()),
        None if places.is_empty() || expansion.loops_around(start).next().is_none() => {
            Some(expansion.declared.written(process))
        }
        None => None,
    }
}
