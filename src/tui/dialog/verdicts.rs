//! The dialog that runs `verify` from the current state, shows the verdicts, and walks into a counterexample.

use super::protocol::{Dialog, Reply, move_cursor, pass_on};
use crate::base::{count, list};
use crate::history::Cause;
use crate::run::Move;
use crate::search::{Background, News, Progress, Summary, Trace, Verdict, text};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{BOLD, FAINT, Hint, Lines, Mark, Scene, Sheet, blank, paragraph, wrap};

pub enum Verdicts {
    Searching(Background, Progress),
    /// The verdicts, and the position of the counterexample that is picked.
    Found(Box<Summary>, usize),
    Refused(String),
}

impl Verdicts {
    pub fn new(scene: &Scene) -> Result<Verdicts, &'static str> {
        let steps = scene.history.steps();
        let moves = steps.iter().map(|step| Move::of(step)).collect();
        let search = Background::verify(scene.state(), moves)?;
        Ok(Verdicts::Searching(
            search,
            Progress::Searching { states: 1 },
        ))
    }
}

/// The values that a counterexample needs, such as ` with p.x=1`, or nothing if it needs none.
fn with_settings(trace: &Trace) -> String {
    if trace.set.is_empty() {
        return String::new();
    }
    format!(" with {}", list(trace.set.iter().cloned(), "and"))
}

/// Switches to the values of a counterexample, and takes its steps.
fn walk_into(trace: &Trace, scene: &mut Scene) {
    if !trace.set.is_empty() {
        match trace.start(&scene.state().program.setup) {
            Ok(start) => scene.history.restart(Cause::Reload, start, &[]),
            Err(rejected) => {
                return scene.tell(format!("Not opened: {}.", rejected.diagnostic.title));
            }
        }
    }
    let with = with_settings(trace);
    let base = scene.history.current();
    let steps = trace.steps(scene.state());
    for step in &steps {
        scene.history.advance(step);
    }
    if !steps.is_empty() {
        scene.history.arrive(Cause::Continue, base);
    }
    scene.refresh();
    let after = count(steps.len(), "step");
    scene.tell(format!(
        "After {after}{with}: {}. Press u to walk back.",
        trace.reason
    ));
}

/// The sentences below the verdicts: the picked counterexample, any limits of the result, and advice.
fn remarks(summary: &Summary, picked: Option<&Trace>, scene: &Scene) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(trace) = picked {
        let with = with_settings(trace);
        remarks.push(format!(
            "After {}{with}: {}.",
            count(trace.moves.len(), "step"),
            trace.reason
        ));
    }
    let mut notes = Vec::new();
    if summary.inputs.is_none() && !scene.state().program.inputs.is_empty() {
        notes.push(
            "this covers only the inputs of this run. At step 0, v covers them all".to_owned(),
        );
    }
    let settings = &scene.state().program.setup.settings;
    if !settings.is_empty() {
        let set = list(settings.iter().cloned(), "and");
        notes.push(format!("this is for {set}. Press i to change that"));
    }
    if let Some((_, why)) = &summary.halt {
        notes.push(why.title.clone());
        notes.extend(why.notes.iter().cloned());
    }
    notes.extend(picked.and_then(|trace| trace.caveat.clone()));
    notes.extend(summary.caveats.iter().cloned());
    remarks.extend(notes.iter().map(|note| format!("Note: {note}.")));
    remarks.extend(text::advice(summary));
    remarks
}

impl Dialog for Verdicts {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let Verdicts::Found(summary, cursor) = self else {
            return pass_on(press, Some(Command::Verify));
        };
        if move_cursor(cursor, summary.traces.len(), press, scene) {
            return Reply::Stay;
        }
        if press.command != Some(Command::Fire) {
            return pass_on(press, Some(Command::Verify));
        }
        if let Some(trace) = summary.traces.get(*cursor) {
            walk_into(trace, scene);
        }
        Reply::Close
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let theme = scene.theme;
        let only = |sentence: String| {
            let lines = paragraph(theme.spans(sentence), columns);
            Some(Sheet::of_lines("Verifying from this state", lines))
        };
        let (summary, cursor) = match self {
            Verdicts::Found(summary, cursor) => (summary, *cursor),
            Verdicts::Searching(_, progress) => return only(format!("{progress} so far.")),
            Verdicts::Refused(why) => return only(format!("No verdict: {why}.")),
        };
        let picked = summary.traces.get(cursor);
        let mut lines = Lines::new();
        for (ruling, words) in summary.verdicts() {
            let mark = Mark::selected_if(picked.is_some_and(|own| own.property == ruling.property));
            let mut lead = vec![theme.sign(mark)];
            lead.extend(theme.marked(format!("{:15}", ruling.property.name()), mark));
            lead.push(blank(2));
            let look = match ruling.verdict {
                Verdict::Fails => theme.bad(),
                Verdict::Holds | Verdict::HoldsForAnyValues => BOLD,
                Verdict::Open(_) | Verdict::DoesNotApply(_) => FAINT,
            };
            lines.extend(wrap(lead, theme.styled(words, look), 18, columns));
        }
        for remark in remarks(summary, picked, scene) {
            lines.extend(paragraph(theme.spans(remark), columns));
        }
        let title = format!("Verdicts from this state, over {}", text::size(summary));
        Some(Sheet::of_lines(title, lines))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        let found = match self {
            Verdicts::Found(summary, _) => summary.traces.len(),
            Verdicts::Searching(..) | Verdicts::Refused(_) => 0,
        };
        let mut all = Vec::new();
        all.extend((found > 0).then(|| hints.key(Command::Fire, "walk into the counterexample")));
        all.extend((found > 1).then(|| hints.arrows("another one")));
        all
    }

    fn is_busy(&self) -> bool {
        matches!(self, Verdicts::Searching(..))
    }

    fn work(&mut self) {
        let Verdicts::Searching(search, progress) = self else {
            return;
        };
        match search.listen() {
            None => {}
            Some(News::Progress(latest)) => *progress = latest,
            Some(News::Done(Ok(summary))) => *self = Verdicts::Found(summary, 0),
            Some(News::Done(Err(why))) => *self = Verdicts::Refused(why.title),
        }
    }
}
