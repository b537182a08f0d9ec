//! Defines and renders a message for the user, with a title, labelled places in the source, notes and help.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};

use super::source::{SourceFile, Sources};
use crate::base::{Span, is_invisible, visible};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    /// The program is at fault.
    Error,
    /// The command line is at fault.
    Usage,
    /// The program is past one of the limits.
    Limit,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    /// Places in the source, each with a label. The first is where the problem is.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Replacements that carry out the help, in order.
    pub edits: Box<[(Span, String)]>,
    /// Whether `check --fix` makes the edits, although the file does not load.
    pub is_repair: bool,
}

impl Diagnostic {
    pub fn new(severity: Severity, title: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity,
            title: title.into(),
            labels: vec![],
            notes: vec![],
            help: None,
            edits: Box::default(),
            is_repair: false,
        }
    }

    pub fn error(title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, title)
    }

    pub fn warning(title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, title)
    }

    pub fn usage(title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Usage, title)
    }

    pub fn limit(title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Limit, title)
    }

    pub fn at(mut self, place: Span, label: impl Into<String>) -> Diagnostic {
        self.labels.push((place, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn render(&self, sources: &Sources, width: usize, colour: bool) -> String {
        let level = match self.severity {
            Severity::Note => Level::NOTE,
            Severity::Warning => Level::WARNING,
            Severity::Error | Severity::Usage | Severity::Limit => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(visible(&self.title)));
        for file in sources.files() {
            let here = |place: Span| {
                sources
                    .file(place)
                    .is_some_and(|found| std::ptr::eq(found, file))
            };
            let Some(excerpt) = Excerpt::around(
                file,
                self.labels.iter().map(|label| label.0).filter(|&p| here(p)),
            ) else {
                continue;
            };
            let annotations = self
                .labels
                .iter()
                .enumerate()
                .filter(|(_, (place, _))| here(*place));
            let annotations = annotations.map(|(index, (place, label))| {
                let kind = if index == 0 {
                    AnnotationKind::Primary
                } else {
                    AnnotationKind::Context
                };
                kind.span(excerpt.range(*place))
                    .label((!label.is_empty()).then(|| visible(label)))
            });
            group = group.element(excerpt.snippet().annotations(annotations));
        }
        group = group.elements(
            self.notes
                .iter()
                .map(|note| Level::NOTE.message(visible(note))),
        );

        let help = self.help.as_deref().map(visible);
        let report = match (help, self.patched(sources, width)) {
            (Some(help), Some(patched)) => {
                vec![group, Level::HELP.secondary_title(help).element(patched)]
            }
            (help, _) => vec![group.elements(help.map(|help| Level::HELP.message(help)))],
        };
        if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        }
        .term_width(width.max(40))
        .render(&report)
    }

    /// The source with the edits made. Returns `None` if it has too many lines or too long ones, since the renderer
    /// does not trim them.
    fn patched(&self, sources: &Sources, width: usize) -> Option<Snippet<'static, Patch<'static>>> {
        let file = sources.file(self.edits.first()?.0)?;
        let ends = self
            .edits
            .iter()
            .flat_map(|(place, _)| [*place, place.after()]);
        let excerpt = Excerpt::around(file, ends)?;
        let lines = || excerpt.text.lines();
        if lines().count() > 24 || lines().any(|line| line.len() > 2 * width) {
            return None;
        }
        let mut patches = Vec::new();
        if self.edits.iter().all(|(_, text)| !text.is_empty()) {
            for (place, text) in &self.edits {
                patches.push(Patch::new(excerpt.range(*place), text.clone()));
            }
        } else {
            // The renderer cannot show a removal beside other patches, so the lines are replaced as a whole.
            let mut edited = excerpt.text.clone();
            for (place, text) in self.edits.iter().rev() {
                let range = file.range(*place);
                edited.replace_range(range.start - excerpt.start..range.end - excerpt.start, text);
            }
            patches.push(Patch::new(0..excerpt.text.len(), edited));
        }
        Some(excerpt.snippet().patches(patches))
    }
}

/// The lines of a file that hold some places.
struct Excerpt<'a> {
    file: &'a SourceFile,
    first_line: usize,
    start: usize,
    text: String,
}

impl<'a> Excerpt<'a> {
    fn around(file: &'a SourceFile, places: impl Iterator<Item = Span>) -> Option<Excerpt<'a>> {
        let lines: Vec<_> = places.map(|place| file.line_of(place)).collect();
        let first_line = *lines.iter().min()?;
        let last_line = *lines.iter().max()?;
        let start = file.line(first_line).start;
        // The renderer draws pictures for ASCII control characters. We replace other invisible characters by a visible
        // one with as many bytes, so that places stay valid.
        let stand_in = |c: char| match c.len_utf8() {
            2 if is_invisible(c) => '¿',
            3 if is_invisible(c) => '\u{fffd}',
            _ => c,
        };
        let text = file.source.text[start..file.line(last_line).end]
            .chars()
            .map(stand_in)
            .collect();
        Some(Excerpt {
            file,
            first_line,
            start,
            text,
        })
    }

    /// Only the first line of a place is marked.
    fn range(&self, place: Span) -> Range<usize> {
        let range = self.file.range(place);
        range.start - self.start
            ..range.end.min(self.file.line(self.file.line_of(place)).end) - self.start
    }

    fn snippet<T: Clone>(&self) -> Snippet<'static, T> {
        Snippet::source(self.text.clone() + "\n")
            .line_start(self.first_line)
            .path(visible(&self.file.source.name))
    }
}
