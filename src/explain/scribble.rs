//! Explains a failed projection in Scribble's terms, where a choice has many branches and a selection is a message.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::edits::ends;
use super::unaware::{Unaware, scribble_message};
use crate::base::Span;
use crate::choreography::Procedures;
use crate::projection::{Amendment, Edit, Selection};
use crate::run::Program;
use crate::syntax::scribble::{Choice, choices, other_protocols, refinements};
use crate::syntax::{Diagnostic, SourceFile};
use crate::value::Process;

/// Gives one diagnostic for each choice. The amendments must only add messages, since moving or renaming one would
/// change the protocol.
pub fn unaware(
    amendments: &[&Amendment],
    procedures: &Procedures,
    file: &SourceFile,
) -> Vec<Diagnostic> {
    let choices = choices(file);
    let mut by_branch = FxHashMap::default();
    for (index, choice) in choices.iter().enumerate() {
        for (number, branch) in choice.branches.iter().enumerate() {
            by_branch.insert(*branch, (index, number));
        }
    }
    let mut by_choice: IndexMap<usize, BTreeMap<usize, &Amendment>> = IndexMap::new();
    for &amendment in amendments {
        let (index, number) = by_branch[&amendment.test.then.place];
        by_choice
            .entry(index)
            .or_default()
            .insert(number, amendment);
    }
    let one = |(index, own)| {
        let repair = Repair {
            choice: &choices[index],
            procedures,
            file,
            added: BTreeMap::new(),
            others: Vec::new(),
            edits: Vec::new(),
        };
        repair.diagnostic(&own)
    };
    by_choice.into_iter().map(one).collect()
}

/// Notes on the parts of a Scribble file that a verdict does not cover: refinements, and the other protocols.
pub fn unchecked(program: &Program) -> Vec<Diagnostic> {
    let file = &program.sources.files()[0];
    if !file.is_scribble() {
        return Vec::new();
    }
    let others = other_protocols(file, program.setup.protocol.as_deref());
    refinements(file).into_iter().chain(others).collect()
}

struct Repair<'a> {
    choice: &'a Choice,
    procedures: &'a Procedures,
    file: &'a SourceFile,
    /// The message that is to start a branch, by the number of that branch and the role that it tells.
    added: BTreeMap<(usize, Process), String>,
    /// The other edits, in words.
    others: Vec<String>,
    edits: Vec<(Span, String)>,
}

impl Repair<'_> {
    const QUOTED: usize = 8;

    /// A choice is read as a chain of conditionals, so each amendment sets one branch against all the later ones.
    fn diagnostic(mut self, amendments: &BTreeMap<usize, &Amendment>) -> Diagnostic {
        let count = self.choice.branches.len();
        let mut diagnoses = Vec::new();
        for (&number, &amendment) in amendments {
            let rest = if number + 2 == count {
                format!("branch {count}")
            } else {
                "a later branch".to_owned()
            };
            let branches = [format!("branch {}", number + 1), rest];
            diagnoses.push(
                Unaware {
                    amendment,
                    procedures: self.procedures,
                    file: self.file,
                    branches,
                }
                .diagnosis(),
            );
            for lack in &amendment.lacks {
                for (edit, branches) in lack
                    .edits
                    .into_iter()
                    .zip([number..number + 1, number + 1..count])
                {
                    if let Some(edit) = edit {
                        self.add(edit, lack.process, branches);
                    }
                }
            }
        }
        let mut diagnostic = diagnoses.remove(0);
        diagnostic.labels[0].0 = self.choice.head;
        let help = self.start_branches();
        self.edits.sort_by_key(|(place, _)| *place);
        diagnostic.edits = self.edits.into();
        diagnostic.help(help)
    }

    fn message(&self, selection: Selection) -> String {
        let (from, to) = ends(selection, self.procedures);
        format!("{} from {from} to {to};", scribble_message(selection.label))
    }

    fn add(&mut self, edit: Edit, told: Process, branches: std::ops::Range<usize>) {
        let text = self.message(edit.selection());
        let Edit::Insert {
            after: Some(place), ..
        } = edit
        else {
            // A message for one branch replaces the one that it would share with others.
            self.added
                .extend(branches.map(|number| ((number, told), text.clone())));
            return;
        };
        self.others.push(format!(
            "add `{text}` after `{}` (line {})",
            self.file.text(place),
            self.file.line_of(place)
        ));
        let gap = self
            .file
            .indentation(place)
            .map_or(" ".to_owned(), |blanks| format!("\n{blanks}"));
        self.edits.push((place.after(), gap + &text));
    }

    /// Adds the edits that put messages at the starts of branches, and returns the help that describes all the edits.
    fn start_branches(&mut self) -> String {
        let mut by_branch: BTreeMap<usize, IndexSet<&str>> = BTreeMap::new();
        for ((number, _), message) in &self.added {
            by_branch.entry(*number).or_default().insert(message);
        }
        let mut words = std::mem::take(&mut self.others);
        for (at, (number, messages)) in by_branch.into_iter().enumerate() {
            let messages: Vec<_> = messages.into_iter().collect();
            let verb = if at == 0 { "add " } else { "" };
            words.push(format!(
                "{verb}`{}` at the start of branch {}",
                messages.join(" "),
                number + 1
            ));
            self.edits
                .push(at_start(self.choice.branches[number], &messages, self.file));
        }
        if words.len() > Self::QUOTED {
            let more = words.split_off(Self::QUOTED).len();
            words.push(format!("make {more} more such edits"));
        }
        words.join(", and ")
    }
}

/// Inserts messages at the start of a branch. They get lines of their own if the branch's `{` ends its line.
fn at_start(branch: Span, messages: &[&str], file: &SourceFile) -> (Span, String) {
    let start = branch.start as usize + 1;
    let inside = &file.text(branch)[1..];
    let code = inside.trim_start();
    let gap = &inside[..inside.len() - code.len()];
    let Some(line_end) = gap.rfind('\n') else {
        return (Span::new(start, start), format!(" {}", messages.join(" ")));
    };
    let mut indentation = gap[line_end + 1..].to_owned();
    if code == "}" {
        indentation += if indentation.contains('\t') {
            "\t"
        } else {
            "  "
        };
    }
    let lines = messages
        .iter()
        .map(|message| format!("{indentation}{message}\n"));
    (
        Span::new(start + line_end + 1, start + line_end + 1),
        lines.collect(),
    )
}
