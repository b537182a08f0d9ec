//! The dialog that finds a process by its name, and fires its step.

use super::field::Field;
use super::protocol::{Dialog, Reply};
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::value::{Next, Process};
use crate::view::{FAINT, Hint, Mark, Scene, Sheet, Target, blank};

#[derive(Default)]
pub struct Find {
    typed: Field,
    cursor: usize,
}

impl Find {
    /// The processes that match the typed text. An exact name or number comes first, then the names that start with the
    /// text, and then those that contain it.
    fn matches(&self, scene: &Scene) -> Vec<Process> {
        let typed = self.typed.text().to_lowercase();
        let mut ranked = Vec::new();
        for r in scene.state().present() {
            let name = r.name().as_str().to_lowercase();
            if name == typed || typed.parse() == Ok(r.index() + 1) {
                ranked.push((0, r));
            } else if let Some(at) = name.find(&typed) {
                ranked.push((1 + usize::from(at > 0), r));
            }
        }
        ranked.sort();
        ranked.into_iter().map(|(_, r)| r).collect()
    }
}

impl Dialog for Find {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let matches = self.matches(scene);
        scene.viewports.dialog = Default::default();
        match (press.event.code, matches.get(self.cursor)) {
            (KeyCode::Esc, _) => return Reply::Close,
            (KeyCode::Enter, Some(r)) => return Reply::Do(Command::FireProcess(r.index())),
            (KeyCode::Enter, None) => scene.tell("No process has such a name."),
            (KeyCode::Up, _) => self.cursor = self.cursor.saturating_sub(1),
            (KeyCode::Down, _) => {
                self.cursor = (self.cursor + 1).min(matches.len().saturating_sub(1))
            }
            _ => {
                self.typed.key(press.event);
                self.cursor = 0;
            }
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        /// With more rows, the dialog would push the panes off the screen.
        const LISTED: usize = 6;
        let theme = scene.theme;
        let matches = self.matches(scene);
        let title = format!(
            "Processes, {} of {}",
            matches.len(),
            scene.state().present().count()
        );
        let first = (self.cursor + 1).saturating_sub(LISTED);
        let rows = matches.len().saturating_sub(first).min(LISTED);
        let sheet = Sheet::new(title, rows, move |row| {
            let r = matches[first + row];
            let mark = Mark::selected_if(first + row == self.cursor);
            let mut line = vec![theme.sign(mark), theme.number(r, 3), blank(1)];
            line.extend(theme.marked(r, mark));
            line.push(blank(2));
            line.extend(match &scene.facts.menu.next[r.index()] {
                Next::Ready(step) => theme.spans(theme.sentences().step(step)),
                other => theme.styled(theme.sentences().link(other), FAINT),
            });
            vec![theme.clip(line, columns).into()]
        });
        Some(
            sheet
                .under(self.typed.lines(theme, columns))
                .clickable(move |row| Some(Target::Row(first + row))),
        )
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![
            hints.key(Command::Fire, "fire its step"),
            hints.arrows("pick one"),
        ]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.typed)
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row;
    }
}
