//! Words the error for one conditional: who cannot know which branch is taken, and why that process has to know.

use super::edits::written;
use crate::base::{Span, list};
use crate::choreography::Procedures;
use crate::network::Prefix;
use crate::print::{BehaviourPrinter, Notation};
use crate::projection::{Amendment, Course, Deed, Edit, Lack, Reason, Witness};
use crate::syntax::{Diagnostic, SourceFile};
use crate::value::{Branch, Name, ProcedureId};

/// The word for selections in the language of a file. Scribble calls them messages.
pub(super) fn selections(file: &SourceFile) -> &'static str {
    if file.is_scribble() {
        "messages"
    } else {
        "selections"
    }
}

/// A conditional whose outcome some processes need, and are not told.
pub(super) struct Unaware<'a> {
    pub amendment: &'a Amendment,
    pub procedures: &'a Procedures,
    pub file: &'a SourceFile,
    /// What to call `then` and `else`.
    pub branches: [String; 2],
}

impl Unaware<'_> {
    /// At most this many processes, calls or actions are described. The rest are only counted.
    const DESCRIBED: usize = 3;
    const QUOTED: usize = 8;

    /// The title, the label and the notes of the error. The caller adds the help and the edits.
    pub fn diagnosis(&self) -> Diagnostic {
        let test = &self.amendment.test;
        let all = &self.amendment.lacks;
        // A procedure is copied for each list of arguments. We describe one copy, since the others differ only in their
        // processes.
        let within = all[0].within;
        let decider = all[0].decider;
        let lacks: Vec<_> = all.iter().filter(|lack| lack.within == within).collect();
        let unaware = list(lacks.iter().map(|lack| lack.process.to_string()), "and");
        let mut label = format!("{decider} chooses here");
        if lacks.iter().all(|lack| lack.is_never_told) {
            label += &format!(", and does not tell {unaware}");
        }
        let title = if lacks
            .iter()
            .any(|lack| matches!(lack.reason, Reason::Limit))
        {
            format!("{unaware} may have to know which branch {decider} takes")
        } else {
            format!("{unaware} cannot know which branch {decider} takes")
        };
        let mut diagnostic = Diagnostic::error(title).at(test.place, label);
        for lack in lacks.iter().take(Self::DESCRIBED) {
            diagnostic.notes.extend(self.reason(lack));
            diagnostic.notes.extend(situation(lack));
        }
        if let Some(signature) = within.map(|id| &self.procedures[id].signature)
            && !signature.processes.is_empty()
        {
            diagnostic
                .notes
                .push(format!("this is in the call `{signature}`"));
        }
        diagnostic
    }

    fn reason(&self, lack: &Lack) -> Vec<String> {
        let r = lack.process;
        let witness = match &lack.reason {
            Reason::Witnessed(witness) => witness,
            Reason::Unknown => return Vec::new(),
            Reason::Limit => {
                return vec![format!(
                    "unless {r} is told, projecting it meets the limit on places"
                )];
            }
            Reason::Indirect => {
                return vec![format!(
                    "what {r} does in the two branches differs once the other missing {} are added",
                    selections(self.file)
                )];
            }
        };
        let mut notes = Vec::new();
        if !witness.shared.is_empty() {
            notes.push(format!(
                "in both, {r} starts with {}",
                self.actions(&witness.shared)
            ));
        }
        let r = witness.descendant.unwrap_or(r);
        for (branch, course) in self.branches.iter().zip(&witness.courses) {
            notes.push(format!("in {branch}, {r} {}", self.course(course, witness)));
        }
        let idles = |course: &Course| matches!(course.deed, Deed::Idles(_));
        if witness.is_uneven {
            notes.push(format!(
                "{r} can go past the end of a branch only while it waits for a message"
            ));
        } else if witness.courses.iter().any(idles) {
            notes.push(format!(
                "{r} can sit a loop out only while it waits for a message"
            ));
        }
        notes
    }

    fn course(&self, course: &Course, witness: &Witness) -> String {
        let is_later = !witness.shared.is_empty();
        let name = |procedure: &ProcedureId| format!("`{}`", self.procedures[*procedure].signature);
        let mut text = match &course.deed {
            Deed::Nothing if is_later => return "does no more".to_owned(),
            Deed::Nothing => return "does nothing".to_owned(),
            Deed::Idles(procedure) => {
                return format!("can go round {} without acting", name(procedure));
            }
            Deed::PilesUp(procedure) => {
                return format!(
                    "can call {} again before acting, with more left to do each time",
                    name(procedure)
                );
            }
            Deed::Does(action, place) => {
                let verb = match (course.is_past_the_end, is_later) {
                    (true, _) => "comes to the end of the branch, and goes on with",
                    (false, true) => "goes on with",
                    (false, false) => "does",
                };
                format!(
                    "{verb} {}{}",
                    self.actions(std::slice::from_ref(action)),
                    self.line(*place)
                )
            }
        };
        if !course.calls.is_empty() {
            let mut calls: Vec<_> = course
                .calls
                .iter()
                .take(Self::DESCRIBED)
                .map(name)
                .collect();
            if course.calls.len() > calls.len() {
                calls.push(format!("{} more", course.calls.len() - calls.len()));
            }
            text += &format!(", by way of {}", list(calls.into_iter(), "and"));
        }
        text
    }

    fn actions(&self, actions: &[Prefix]) -> String {
        let printer =
            BehaviourPrinter::new(Notation::Ascii, |id| self.procedures[id].signature.clone());
        let shown = actions.iter().take(Self::DESCRIBED);
        let shown: Vec<_> = shown
            .map(|action| {
                let in_scribble = scribble_action(action).filter(|_| self.file.is_scribble());
                in_scribble.unwrap_or_else(|| printer.prefix(action).to_string())
            })
            .collect();
        match actions.len() - shown.len() {
            0 => format!("`{}`", shown.join("; ")),
            more => format!("`{}` and {more} more", shown.join("; ")),
        }
    }

    /// Gives ` (line 7)` for a place, or nothing if it is on the line of the conditional.
    fn line(&self, place: Span) -> String {
        match self.file.line_of(place) {
            line if line == self.file.line_of(self.amendment.test.place) => String::new(),
            line => format!(" (line {line})"),
        }
    }

    pub fn help(&self) -> String {
        let mut additions = Vec::new();
        let mut others = Vec::new();
        for branch in Branch::BOTH {
            let keyword = branch.keyword();
            let mut first = Vec::new();
            for edit in self
                .amendment
                .lacks
                .iter()
                .filter_map(|lack| lack.edits[branch as usize])
            {
                let selection = written(edit.selection(), self.procedures);
                match edit {
                    Edit::Insert {
                        after: None,
                        moved_from: None,
                        ..
                    } => first.push(selection),
                    Edit::Insert {
                        after: Some(after),
                        moved_from: None,
                        ..
                    } => {
                        additions.push(format!(
                            "`{selection}` after `{}` in `{keyword}`",
                            self.file.text(after)
                        ));
                    }
                    Edit::Insert { after: None, .. } => {
                        others.push(format!("move `{selection}` up to the start of `{keyword}`"))
                    }
                    Edit::Insert {
                        after: Some(after), ..
                    } => {
                        others.push(format!(
                            "move `{selection}` up to follow `{}`",
                            self.file.text(after)
                        ));
                    }
                    Edit::Rename(place, renamed) => {
                        let old = format!("`{}`{}", self.file.text(place), self.line(place));
                        others.push(format!(
                            "in `{keyword}`, give {old} another label, such as `{}`",
                            renamed.label
                        ));
                    }
                }
            }
            match first.len() {
                0 => {}
                1..=Self::QUOTED => additions.push(format!(
                    "`{}` at the start of `{keyword}`",
                    first.join("; ")
                )),
                all => additions.push(format!(
                    "`{}` and {} more like it at the start of `{keyword}`",
                    first[0],
                    all - 1
                )),
            }
        }
        if let Some(first) = additions.first_mut() {
            first.insert_str(0, "add ");
        }
        others.append(&mut additions);
        if others.len() > Self::QUOTED {
            let more = others.split_off(Self::QUOTED).len();
            others.push(format!("make {more} more such edits"));
        }
        others.join(", and ")
    }
}

/// A note on why the selections that the process already gets are not enough, if there is such a reason.
fn situation(lack: &Lack) -> Option<String> {
    let r = lack.process;
    let mut edits = lack.edits.iter().flatten();
    if edits.any(|edit| {
        matches!(
            edit,
            Edit::Insert {
                moved_from: Some(_),
                ..
            }
        )
    }) {
        return Some(format!("{r} is told, but only after it has had to act"));
    }
    let same_label = |label| format!("both branches send {r} the label `{label}`");
    let Reason::Witnessed(witness) = &lack.reason else {
        return lack.common_label.map(same_label);
    };
    if witness.descendant.is_some() {
        return Some(format!(
            "{r} has to know what the process that it starts is to do"
        ));
    }
    if let [
        Deed::Does(Prefix::Offer(one, _), _),
        Deed::Does(Prefix::Offer(other, _), _),
    ] = witness.courses.each_ref().map(|course| &course.deed)
        && one != other
    {
        return Some(format!(
            "the senders differ, and {r} cannot wait for {one} and {other} at once"
        ));
    }
    // A shared label explains the problem only if it arrives before the two branches differ.
    let comes_first = |label: &Name| {
        let offers_it =
            |action: &Prefix| matches!(action, Prefix::Offer(_, labels) if labels.contains(label));
        witness.shared.iter().any(offers_it)
    };
    lack.common_label.filter(comes_first).map(same_label)
}

/// An action in Scribble's notation, if Scribble has one for it.
fn scribble_action(prefix: &Prefix) -> Option<String> {
    match prefix {
        Prefix::Select(to, label) => Some(format!("{} to {to}", scribble_message(*label))),
        Prefix::Offer(from, labels) => Some(format!(
            "{} from {from}",
            list(labels.iter().map(|&label| scribble_message(label)), "or")
        )),
        Prefix::If(_) => Some("choice".to_owned()),
        _ => None,
    }
}

/// A label as Scribble writes a message, always with brackets: `quote()` or `quote(Int)`.
pub(super) fn scribble_message(label: Name) -> String {
    if label.as_str().ends_with(')') {
        label.to_string()
    } else {
        format!("{label}()")
    }
}
