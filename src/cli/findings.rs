//! Writes the lines of `check --json`. Scripts read these fields, so none is ever renamed or removed.

use serde::Serialize;

use crate::recording::json_line;
use crate::syntax::{Diagnostic, Severity, Sources};

#[derive(Serialize)]
struct Finding<'a> {
    severity: &'static str,
    file: &'a str,
    line: Option<usize>,
    column: Option<usize>,
    message: &'a str,
    label: Option<&'a str>,
    notes: &'a [String],
    help: Option<&'a str>,
    edits: Vec<Replacement<'a>>,
}

/// An edit that puts `text` in the place of a range. The range does not include its end.
#[derive(Serialize)]
struct Replacement<'a> {
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    text: &'a str,
}

/// One diagnostic as a line of JSON. If the diagnostic has no place, `name` is given as its file.
pub fn finding_line(diagnostic: &Diagnostic, sources: &Sources, name: &str) -> String {
    let first = diagnostic.labels.first();
    let found = first.and_then(|(place, _)| Some((sources.file(*place)?, *place)));
    let (line, column) = found.map(|(file, place)| file.position(place)).unzip();
    let mut edits = Vec::new();
    for (place, text) in &diagnostic.edits {
        if let Some(file) = sources.file(*place) {
            let (line, column) = file.position(*place);
            let (end_line, end_column) = file.position(place.after());
            edits.push(Replacement {
                line,
                column,
                end_line,
                end_column,
                text,
            });
        }
    }
    json_line(&Finding {
        severity: match diagnostic.severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error | Severity::Usage | Severity::Limit => "error",
        },
        file: found.map_or(name, |(file, _)| &file.source.name),
        line,
        column,
        message: &diagnostic.title,
        label: first
            .map(|(_, label)| label.as_str())
            .filter(|label| !label.is_empty()),
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
        edits,
    })
}
