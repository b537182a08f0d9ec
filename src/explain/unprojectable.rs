//! Explains a failed projection: who cannot know which choice, why it has to, and the smallest edit.

use super::command::command;
use super::edits::{replacements, written};
use crate::base::{Span, limit, list};
use crate::choreography::Procedures;
use crate::network::Prefix;
use crate::print::{BehaviourPrinter, Notation};
use crate::projection::{
    Amendment, Course, Deed, Edit, Lack, Licence, Reason, Unprojectable, Witness, project_under,
};
use crate::run::Program;
use crate::syntax::{Diagnostic, SourceFile, compatible};
use crate::value::{Branch, Name, ProcedureId};

pub fn projection_errors(program: &Program) -> Vec<Diagnostic> {
    match &program.unprojectable {
        Some(failure) => explain_unprojectable(program, failure),
        None => Vec::new(),
    }
}

/// One diagnostic for each conditional as written. Those that need selections only because others do come last.
pub fn explain_unprojectable(program: &Program, failure: &Unprojectable) -> Vec<Diagnostic> {
    let Some(choreography) = &program.choreography else {
        return Vec::new();
    };
    let (procedures, file) = (&*choreography.procedures, &program.sources.files()[0]);
    let mut only_adding = None;
    if file.is_scribble() && !only_adds(failure) {
        only_adding = project_under(Licence::OnlyAdd, choreography, &program.processes).err();
    }
    let failure = only_adding.as_ref().unwrap_or(failure);
    let explain = |amendments: Vec<&Amendment>| {
        if file.is_scribble() {
            return super::scribble::unaware(&amendments, procedures, file);
        }
        let branches = Branch::BOTH.map(|branch| format!("`{}`", branch.keyword()));
        let one = |amendment| {
            let unaware = Unaware {
                amendment,
                procedures,
                file,
                branches: branches.clone(),
            };
            let mut diagnostic = unaware.diagnosis();
            diagnostic.edits = replacements(amendment, procedures, file).into();
            diagnostic.help(unaware.help())
        };
        amendments.into_iter().map(one).collect()
    };
    match failure {
        Unprojectable::Unaware(amendments) => {
            let is_indirect = |lack: &Lack| matches!(lack.reason, Reason::Indirect | Reason::Limit);
            let mut ordered: Vec<_> = amendments.iter().collect();
            ordered.sort_by_key(|amendment| amendment.lacks.iter().all(is_indirect));
            explain(ordered)
        }
        Unprojectable::Unguarded(process, procedure) => {
            let procedure = &procedures[*procedure];
            let name = &procedure.signature;
            let title = format!("{process} would call `{name}` for ever without acting");
            let label = format!("{process}'s part of this starts by coming back to it");
            let help = format!(
                "give {process} something to do before the recursive call, or take it out of `{name}`"
            );
            vec![
                Diagnostic::error(title)
                    .at(procedure.place, label)
                    .help(help),
            ]
        }
        Unprojectable::TooManyPlaces(process, amendments) => {
            let millions = limit::MERGED_PLACES / 1_000_000;
            let title = format!("projecting {process} met the limit on places");
            let limits = format!(
                "the merge looks at {millions} million places, and unfolds a call {} times inside itself",
                limit::MERGED_RECURSION
            );
            let note = format!(
                "{process} may be at many places at once, so it is not known whether this projects"
            );
            let mut diagnostic = Diagnostic::limit(title).note(note).note(limits);
            let repairs: Vec<_> = explain(amendments.iter().collect());
            diagnostic.edits = compatible(&repairs).1.into_iter().cloned().collect();
            let mut help = format!("tell {process} of more choices, with {}", selections(file));
            if let Some(first) = amendments.first() {
                diagnostic = diagnostic.at(first.test.place, "telling of this choice would help");
                help += &format!(
                    "; `{}` adds enough of them",
                    command(program, "check --fix")
                );
            }
            vec![diagnostic.help(help)]
        }
    }
}

fn only_adds(failure: &Unprojectable) -> bool {
    let (Unprojectable::Unaware(amendments) | Unprojectable::TooManyPlaces(_, amendments)) =
        failure
    else {
        return true;
    };
    let mut lacks = amendments.iter().flat_map(|amendment| &amendment.lacks);
    lacks.all(|lack| Licence::OnlyAdd.allows(&lack.edits))
}

/// What the language of a file calls them.
pub(super) fn selections(file: &SourceFile) -> &'static str {
    if file.is_scribble() {
        "messages"
    } else {
        "selections"
    }
}

pub(super) struct Unaware<'a> {
    pub amendment: &'a Amendment,
    pub procedures: &'a Procedures,
    pub file: &'a SourceFile,
    /// What to call `then` and `else`.
    pub branches: [String; 2],
}

impl Unaware<'_> {
    /// Of more processes, calls or actions than this, the rest is only counted.
    const DESCRIBED: usize = 3;
    const QUOTED: usize = 8;

    /// All but the repair.
    pub fn diagnosis(&self) -> Diagnostic {
        let (test, all) = (&self.amendment.test, &self.amendment.lacks);
        // The other copies of the definition have other processes in these roles.
        let (within, decider) = (all[0].within, all[0].decider);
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
                let in_scribble =
                    super::scribble::action(action).filter(|_| self.file.is_scribble());
                in_scribble.unwrap_or_else(|| printer.prefix(action).to_string())
            })
            .collect();
        match actions.len() - shown.len() {
            0 => format!("`{}`", shown.join("; ")),
            more => format!("`{}` and {more} more", shown.join("; ")),
        }
    }

    /// Nothing, if it is the line of the conditional.
    fn line(&self, place: Span) -> String {
        match self.file.line_of(place) {
            line if line == self.file.line_of(self.amendment.test.place) => String::new(),
            line => format!(" (line {line})"),
        }
    }

    fn help(&self) -> String {
        let (mut additions, mut others) = (Vec::new(), Vec::new());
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

/// What is wrong with the selections that the process already gets.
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
    // A label that comes after the difference has no part in it.
    let comes_first = |label: &Name| {
        let offers_it =
            |action: &Prefix| matches!(action, Prefix::Offer(_, labels) if labels.contains(label));
        witness.shared.iter().any(offers_it)
    };
    lack.common_label.filter(comes_first).map(same_label)
}
