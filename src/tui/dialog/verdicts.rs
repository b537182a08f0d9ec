//! Verifying from the current state, a slice at a time, and walking into what was found.

use super::protocol::{Dialog, Reply, move_cursor, pass_on};
use crate::base::count;
use crate::history::Cause;
use crate::recording::ActionLine;
use crate::search::verify::{MOST_STATES, Verifier};
use crate::search::{Report, Verdict};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{BOLD, FAINT, Hint, Lines, Mark, Scene, Sheet, blank, paragraph, wrap};

pub enum Verdicts {
    Searching(Box<Verifier>),
    /// With the counterexample that is picked.
    Found(Box<Report>, usize),
}

impl Verdicts {
    pub fn new(scene: &Scene) -> Result<Verdicts, &'static str> {
        let verifier = Verifier::new(scene.state(), &scene.history.steps(), MOST_STATES)?;
        Ok(Verdicts::Searching(Box::new(verifier)))
    }
}

impl Dialog for Verdicts {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let Verdicts::Found(report, cursor) = self else {
            return pass_on(press, Some(Command::Verify));
        };
        if move_cursor(cursor, report.counterexamples.len(), press, scene) {
            return Reply::Stay;
        }
        if press.command != Some(Command::Fire) {
            return pass_on(press, Some(Command::Verify));
        }
        let Some(counterexample) = report.counterexamples.get(*cursor) else {
            return Reply::Close;
        };
        let base = scene.history.current();
        for step in &counterexample.steps {
            let (state, wanted) = (scene.state(), ActionLine::from(&step.action));
            match wanted.step_in(state) {
                Some(own) => scene.history.advance(&own),
                None => break,
            }
        }
        if scene.history.current() != base {
            scene.history.arrive(Cause::Continue, base);
        }
        let taken = scene.state().steps - scene.history.tree.depth(base);
        scene.refresh();
        scene.tell(if taken < counterexample.steps.len() {
            format!(
                "The choreography can take only {taken} of the network's {} steps.",
                counterexample.steps.len()
            )
        } else {
            format!(
                "After {}: {}. Press u to walk back.",
                count(taken, "step"),
                counterexample.reason
            )
        });
        Reply::Close
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let theme = scene.theme;
        let (report, cursor) = match self {
            Verdicts::Found(report, cursor) => (report, *cursor),
            Verdicts::Searching(verifier) => {
                let progress = format!("{} so far.", count(verifier.states(), "state"));
                return Some(Sheet::of_lines(
                    "Verifying from this state",
                    paragraph(theme.spans(progress), columns),
                ));
            }
        };
        let picked = report.counterexamples.get(cursor);
        let mut lines = Lines::new();
        for (property, words) in report.verdicts() {
            let mark = Mark::selected_if(picked.is_some_and(|picked| picked.property == property));
            let mut lead = vec![theme.sign(mark)];
            lead.extend(theme.marked(format!("{:15}", property.name()), mark));
            lead.push(blank(2));
            let look = match report.verdict(property) {
                Verdict::Fails => theme.bad(),
                Verdict::Holds | Verdict::HoldsForAnyValues => BOLD,
                Verdict::Open(_) | Verdict::DoesNotApply(_) => FAINT,
            };
            lines.extend(wrap(lead, theme.styled(words, look), 18, columns));
        }
        let found = picked.map(|picked| {
            format!(
                "After {}: {}.",
                count(picked.steps.len(), "step"),
                picked.reason
            )
        });
        let halt = report
            .halt
            .iter()
            .flat_map(|(_, why)| [&why.title].into_iter().chain(&why.notes));
        let notes = halt
            .cloned()
            .chain(picked.and_then(|picked| picked.caveat()))
            .chain(report.caveats());
        for remark in found
            .into_iter()
            .chain(notes.map(|note| format!("Note: {note}.")))
        {
            lines.extend(paragraph(theme.spans(remark), columns));
        }
        Some(Sheet::of_lines(
            format!(
                "Verdicts from this state, over {}",
                count(report.states, "state")
            ),
            lines,
        ))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        let found = match self {
            Verdicts::Found(report, _) => report.counterexamples.len(),
            Verdicts::Searching(_) => 0,
        };
        let mut all = Vec::new();
        all.extend((found > 0).then(|| hints.key(Command::Fire, "walk into the counterexample")));
        all.extend((found > 1).then(|| hints.arrows("another one")));
        all
    }

    fn is_busy(&self) -> bool {
        matches!(self, Verdicts::Searching(_))
    }

    fn work(&mut self) {
        if let Verdicts::Searching(verifier) = self
            && let Some(report) = verifier.advance()
        {
            *self = Verdicts::Found(Box::new(report), 0);
        }
    }
}
