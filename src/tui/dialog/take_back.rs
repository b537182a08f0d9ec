//! The dialog that takes back one earlier step. It shows beforehand which later steps would go with it.

use ratatui::text::Span;

use super::history::step_into;
use super::protocol::{Dialog, Reply, move_cursor, pass_on};
use crate::base::count;
use crate::history::{StateId, dependents};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{FAINT, Hint, Mark, Scene, Sheet, Target, Theme, blank, digits, paragraph};

pub struct TakeBack {
    /// The states of this run, first step first.
    path: Vec<StateId>,
    cursor: usize,
}

impl TakeBack {
    /// Returns `None` if no step has been taken yet.
    pub fn new(scene: &Scene) -> Option<TakeBack> {
        let ancestry = scene.history.tree.ancestry(scene.history.current());
        let mut path: Vec<_> = ancestry.take(scene.state().steps).collect();
        path.reverse();
        Some(TakeBack {
            cursor: path.len().checked_sub(1)?,
            path,
        })
    }
}

pub fn goes_or_stays(theme: Theme, goes: bool) -> Span<'static> {
    if goes {
        Span::styled(theme.pick("✗ goes ", "x goes "), theme.bad())
    } else {
        Span::styled("  stays", FAINT)
    }
}

impl Dialog for TakeBack {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        if move_cursor(&mut self.cursor, self.path.len(), press, scene) {
            return Reply::Stay;
        }
        if press.command != Some(Command::Fire) {
            return pass_on(press, Some(Command::TakeBack));
        }
        let gone = count(scene.history.take_back(self.path[self.cursor]), "step");
        scene.refresh();
        let kept = scene.state().steps;
        scene.tell(format!(
            "Took back {gone} and kept {kept}. The old run is in the history: press h."
        ));
        Reply::Close
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let theme = scene.theme;
        let path = &self.path;
        let cursor = self.cursor;
        let verdicts = dependents(&scene.history.tree, path[cursor], scene.history.current());
        let going = verdicts.iter().filter(|(_, goes)| *goes).count();
        let others = match going - 1 {
            0 => "nothing depends on it".to_owned(),
            1 => "1 later step depends on it and goes too".to_owned(),
            more => format!("{more} later steps depend on it and go too"),
        };
        let summary = format!(
            "Step {}: {others}. The other {} will stay.",
            cursor + 1,
            path.len() - going
        );
        let digits = digits(path.len());
        let sheet = Sheet::new("Take back a step", path.len(), move |at| {
            let goes = at
                .checked_sub(cursor)
                .is_some_and(|later| verdicts[later].1);
            let mark = Mark::selected_if(at == cursor);
            let number = Span::raw(format!("{:>digits$} ", at + 1));
            let mut row = vec![
                theme.sign(mark),
                number,
                goes_or_stays(theme, goes),
                blank(2),
            ];
            row.extend(theme.marked(step_into(scene, path[at]), mark));
            vec![theme.clip(row, columns).into()]
        });
        let sheet = sheet.under(paragraph(theme.spans(summary), columns));
        Some(
            sheet
                .anchored(Some(cursor), None)
                .clickable(|row| Some(Target::Row(row))),
        )
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![
            hints.arrows("pick a step"),
            hints.key(Command::Fire, "take it back"),
        ]
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row;
    }
}
