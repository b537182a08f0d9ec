//! The dialog that lists the tree of visited states, and jumps to one.

use ratatui::text::Span;

use super::protocol::{Dialog, Reply, move_cursor, pass_on};
use crate::base::{base_name, count};
use crate::history::{Motion, StateId, TreeRow};
use crate::print::Text;
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::tui::moves;
use crate::view::{BOLD, FAINT, Hint, Mark, Scene, Sheet, Spans, Target, digits};

pub struct HistoryTree {
    rows: Vec<TreeRow>,
    cursor: usize,
}

impl HistoryTree {
    pub fn new(scene: &Scene) -> HistoryTree {
        let rows = scene.history.tree.rows();
        let here = rows
            .iter()
            .position(|row| row.state == scene.history.current());
        HistoryTree {
            cursor: here.unwrap_or(0),
            rows,
        }
    }

    fn row(&self, at: usize, scene: &Scene, columns: usize) -> Spans {
        let theme = scene.theme;
        let tree = &scene.history.tree;
        let TreeRow {
            state: id,
            depth,
            forks,
        } = self.rows[at];
        let mark = Mark::selected_if(at == self.cursor);
        let is_here = id == scene.history.current();
        let digits = digits(tree.len()) + 1;
        let mut stem = theme
            .pick("│ ", "| ")
            .repeat((depth - usize::from(forks)).min(columns / 8));
        if forks {
            stem += theme.pick("├─", "+-");
        }
        let mut row = vec![
            theme.sign(mark),
            Span::styled(format!("{:>digits$} ", format!("#{}", id.number())), FAINT),
            Span::styled(stem, FAINT),
            Span::raw(if is_here {
                theme.pick("● ", "* ")
            } else {
                theme.pick("○ ", "o ")
            }),
        ];
        row.extend(theme.marked(step_into(scene, id), mark));
        let remarks = [
            is_here.then(|| "now".to_owned()),
            tree.twin(id)
                .map(|twin| format!("{} same state as #{}", theme.pick("◇", "<>"), twin.number())),
            scene.history.note(id).map(|note| format!("note: {note}")),
        ];
        for remark in remarks.into_iter().flatten() {
            row.extend(theme.styled(format!("  {remark}"), BOLD));
        }
        theme.clip(row, columns)
    }
}

pub fn step_into(scene: &Scene, id: StateId) -> Text {
    let tree = &scene.history.tree;
    match tree.step(id) {
        Some(step) => Text::from(step.action.process)
            .plain(" ")
            .and(scene.theme.terms(20).step(step)),
        None => {
            let start = tree.state(id);
            format!(
                "start of {}, {}",
                base_name(&start.program.setup.program.name),
                start.semantics
            )
            .into()
        }
    }
}

impl Dialog for HistoryTree {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        if move_cursor(&mut self.cursor, self.rows.len(), press, scene) {
            return Reply::Stay;
        }
        if press.command != Some(Command::Fire) {
            return pass_on(press, Some(Command::History));
        }
        let target = self.rows[self.cursor].state;
        moves::travel(
            scene,
            |history| history.go(Motion::Jump, target),
            "This is that state.",
        );
        Reply::Close
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let title = format!("History, {}", count(self.rows.len(), "state"));
        let sheet = Sheet::new(title, self.rows.len(), move |at| {
            vec![self.row(at, scene, columns).into()]
        });
        Some(
            sheet
                .anchored(Some(self.cursor), None)
                .clickable(|row| Some(Target::Row(row))),
        )
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![
            hints.arrows("pick a state"),
            hints.key(Command::Fire, "go there"),
        ]
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row;
    }
}
