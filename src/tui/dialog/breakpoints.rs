//! The dialog that sets and removes breakpoints.

use super::field::Field;
use super::protocol::{Dialog, Reply};
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::tui::moves;
use crate::view::{FAINT, Hint, Lines, Mark, Scene, Sheet, Target, blank, paragraph};

#[derive(Default)]
pub struct Breakpoints {
    typed: Field,
    /// The position of the picked breakpoint, or `None` while the user types a new one.
    cursor: Option<usize>,
}

impl Dialog for Breakpoints {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let count = scene.breakpoints.len();
        let turned =
            |by| Some((self.cursor.unwrap_or(count) + by) % (count + 1)).filter(|&at| at < count);
        match (press.event.code, self.cursor) {
            (KeyCode::Esc, _) => return Reply::Close,
            (KeyCode::Enter, _) => {
                if self.typed.text().is_empty()
                    || moves::toggle_breakpoint(scene, self.typed.text())
                {
                    return Reply::Close;
                }
            }
            (KeyCode::Down, _) => self.cursor = turned(1),
            (KeyCode::Up, _) => self.cursor = turned(count),
            (KeyCode::Delete | KeyCode::Backspace, Some(at)) if at < count => {
                scene.breakpoints.remove(at);
                self.cursor = None;
            }
            _ => {
                self.typed.key(press.event);
                self.cursor = None;
            }
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let theme = scene.theme;
        let mover = scene.selected_step().map(|step| step.action.process);
        let r = mover.or(scene.state().processes().first().copied());
        let r = r.map_or("p".to_owned(), |r| r.to_string());
        let line = scene.source_line();
        let examples = format!(
            "A process ({r}), a line ({line}), a procedure, a variable ({r}.x) or a condition ({r}.x > 20)."
        );
        let mut pinned = paragraph(theme.styled(examples, FAINT), columns);
        pinned.extend(self.typed.lines(theme, columns));
        let mut lines = Lines::new();
        for (at, breakpoint) in scene.breakpoints.iter().enumerate() {
            let mark = Mark::selected_if(self.cursor == Some(at));
            let mut line = vec![blank(1), theme.sign(mark), blank(1)];
            line.extend(theme.marked(breakpoint.to_string(), mark));
            lines.push(theme.clip(line, columns).into());
        }
        let sheet = Sheet::of_lines("Breakpoints", lines).under(pinned);
        Some(
            sheet
                .anchored(self.cursor, None)
                .clickable(|row| Some(Target::Row(row))),
        )
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![
            hints.key(Command::Fire, "set"),
            hints.arrows("pick one"),
            hints.typed("Delete", "remove it"),
        ]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.typed)
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = Some(row);
    }

    /// Some clickers send `b` to blank the screen, which opens this dialog by accident.
    fn yields_to_clicker(&self) -> bool {
        true
    }
}
