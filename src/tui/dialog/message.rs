//! The dialogs that the debugger opens by itself: an error in the saved file, and questions about saving.

use super::field::Field;
use super::protocol::{Dialog, Reply, Request, scroll_or_close};
use crate::run::Rejected;
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::view::{Hint, Lines, Scene, Sheet, Theme, blank, paragraph, wrap};

/// The error in the file as it was last saved.
pub struct Stale(pub Rejected);

impl Dialog for Stale {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        scroll_or_close(press, scene, None)
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let title = "The file has an error, so the old program is still running";
        Some(Sheet::of_lines(
            title,
            error_lines(scene.theme, &self.0, columns),
        ))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![hints.arrows("scroll")]
    }
}

pub fn error_lines(theme: Theme, rejected: &Rejected, columns: usize) -> Lines {
    let rendered = rejected
        .diagnostic
        .render(&rejected.sources, columns.saturating_sub(2), false);
    let mut lines = Lines::new();
    for line in rendered.replace('…', theme.notation.ellipsis()).lines() {
        let look = if lines.is_empty() {
            theme.bad()
        } else {
            Default::default()
        };
        lines.extend(wrap(
            vec![blank(1)],
            theme.styled(line.to_owned(), look),
            6,
            columns,
        ));
    }
    lines
}

pub struct Quit;

impl Dialog for Quit {
    fn key(&mut self, press: Press, _: &mut Scene) -> Reply {
        match press.event.code {
            KeyCode::Char('s') => Reply::Ask(Request::Save {
                to: None,
                quit: true,
            }),
            KeyCode::Char('y') => Reply::Ask(Request::Quit),
            KeyCode::Char('n') | KeyCode::Esc => Reply::Close,
            _ => Reply::Stay,
        }
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let is_edited = scene.has_edits();
        let remark = format!(
            "Your {} are not saved yet.",
            if is_edited { "edits" } else { "notes" }
        );
        Some(Sheet::of_lines(
            "Quit?",
            paragraph(scene.theme.spans(remark), columns),
        ))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![
            hints.typed("s", "save and quit"),
            hints.typed("y", "quit without saving"),
        ]
    }
}

pub struct SaveAs {
    name: Field,
    quit: bool,
}

impl SaveAs {
    pub fn new(suggestion: &str, quit: bool) -> SaveAs {
        SaveAs {
            name: Field::with(suggestion),
            quit,
        }
    }
}

impl Dialog for SaveAs {
    fn key(&mut self, press: Press, _: &mut Scene) -> Reply {
        match press.event.code {
            KeyCode::Esc => return Reply::Close,
            KeyCode::Enter => {
                let to = Some(self.name.text().into());
                return Reply::Ask(Request::Save {
                    to,
                    quit: self.quit,
                });
            }
            _ => self.name.key(press.event),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        Some(
            self.name
                .sheet("Save the recording as", scene.theme, columns),
        )
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![hints.key(Command::Fire, "save")]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.name)
    }
}
