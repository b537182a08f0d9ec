//! The dialog for writing a note, or the text of a title slide.

use super::field::Field;
use super::protocol::{Dialog, Draft, Reply};
use crate::history::{Note, StateId};
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::view::{Hint, Scene, Sheet};

pub struct NoteEditor {
    state: StateId,
    text: Field,
    is_private: bool,
    /// This is set while the user types a title instead of the note.
    title: Option<Field>,
}

impl NoteEditor {
    /// Opens the editor with the draft, if that is for this state, and otherwise with the state's note.
    pub fn new(scene: &Scene, draft: &mut Option<Draft>) -> NoteEditor {
        let mut state = scene.history.current();
        // The states of a what-if are not saved, so a note written there goes on the slide that was left.
        if let Some(replay) = scene
            .replay
            .as_ref()
            .filter(|replay| state.number() >= replay.recorded)
        {
            state = replay.script[replay.position].state;
        }
        let fits = |draft: &mut Draft| {
            draft.state == state && (draft.title.is_some() || scene.title().is_none())
        };
        let Draft { note, title, .. } = draft.take_if(fits).unwrap_or_else(|| Draft {
            state,
            note: scene.history.any_note(state).cloned().unwrap_or_default(),
            title: scene.title().map(str::to_owned),
        });
        NoteEditor {
            state,
            text: Field::with(&note.text),
            is_private: note.is_private,
            title: title.as_deref().map(Field::with),
        }
    }

    /// Switches between typing a note and typing a title. New text is carried across, but a note that the state already
    /// has is not turned into a title.
    fn toggle_title(&mut self, scene: &Scene) {
        let written = scene.history.any_note(self.state);
        match self.title.take() {
            Some(title) if title.text().is_empty() => {}
            Some(title) if written.is_none() => self.text = title,
            Some(_) => {}
            None if written.is_some_and(|note| note.text == self.text.text()) => {
                self.title = Some(Field::default());
            }
            None => self.title = Some(Field::with(self.text.text())),
        }
    }

    fn typed(&mut self) -> &mut Field {
        self.title.as_mut().unwrap_or(&mut self.text)
    }

    fn title_heading(scene: &Scene) -> &'static str {
        let is_start = match &scene.replay {
            Some(replay) => replay.script[replay.position].is_start(),
            None => scene.history.is_at_start(),
        };
        match scene.slide() {
            Some(slide) if slide.title().is_some() => "Title slide",
            _ if is_start => "Title slide, before the start",
            None if scene.replay.is_some() => "Title slide, after the slide that you left",
            _ => "Title slide, after this one",
        }
    }

    fn note(&self) -> Note {
        let text = self.text.text().to_owned();
        Note {
            is_private: self.is_private && !text.is_empty(),
            text,
        }
    }
}

impl Dialog for NoteEditor {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        match press.event.code {
            KeyCode::BackTab if scene.title().is_none() => self.toggle_title(scene),
            KeyCode::Esc => {
                return Reply::Draft(Draft {
                    state: self.state,
                    note: self.note(),
                    title: self.title.as_ref().map(|title| title.text().to_owned()),
                });
            }
            KeyCode::Enter => return self.finish(),
            KeyCode::Tab if self.title.is_none() => self.is_private ^= true,
            _ => self.typed().key(press.event),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        if let Some(title) = &self.title {
            return Some(title.sheet(Self::title_heading(scene), scene.theme, columns));
        }
        let kind = if self.is_private {
            "Private note"
        } else {
            "Note"
        };
        let state = if self.state == scene.history.current() {
            "this state"
        } else {
            "the state that you left"
        };
        Some(
            self.text
                .sheet(&format!("{kind} on {state}"), scene.theme, columns),
        )
    }

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint> {
        if self.title.is_some() {
            let mut all = vec![hints.key(Command::Fire, "keep the title")];
            if scene.title().is_none() {
                all.push(hints.typed("Shift-Tab", "note"));
            }
            return all;
        }
        let other = if self.is_private {
            "make it public"
        } else {
            "make it private"
        };
        vec![
            hints.key(Command::Fire, "keep"),
            hints.typed("Tab", other),
            hints.typed("Shift-Tab", "title slide"),
        ]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(self.typed())
    }

    fn finish(&mut self) -> Reply {
        match &self.title {
            Some(title) => Reply::Title(title.text().to_owned()),
            None => Reply::Write(self.state, self.note()),
        }
    }
}
