//! Writing a note.

use crossterm::event::KeyCode;

use super::field::Field;
use super::protocol::{Dialog, Reply};
use crate::history::{Note, StateId};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{Hint, Scene, Sheet};

pub struct NoteEditor {
    state: StateId,
    text: Field,
    is_private: bool,
}

impl NoteEditor {
    /// Takes up the draft, if it is for this state.
    pub fn new(scene: &Scene, draft: &mut Option<(StateId, Note)>) -> NoteEditor {
        let mut state = scene.history.current();
        // The recording has no state for a what-if, so its note goes on the slide that was left.
        if let Some(replay) = scene
            .replay
            .as_ref()
            .filter(|replay| state.number() >= replay.recorded)
        {
            state = replay.script[replay.position].state;
        }
        let note = match draft.take_if(|draft| draft.0 == state) {
            Some((_, draft)) => draft,
            None => scene.history.any_note(state).cloned().unwrap_or_default(),
        };
        NoteEditor {
            state,
            text: Field::with(&note.text),
            is_private: note.is_private,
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
    fn key(&mut self, press: Press, _: &mut Scene) -> Reply {
        match press.event.code {
            KeyCode::Esc => return Reply::Draft(self.state, self.note()),
            KeyCode::Enter => return self.finish(),
            KeyCode::Tab => self.is_private ^= true,
            _ => self.text.key(press.event),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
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

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        let other = if self.is_private {
            "make it public"
        } else {
            "make it private"
        };
        vec![
            hints.key(Command::Fire, "keep the note"),
            hints.typed("Tab", other),
        ]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.text)
    }

    fn finish(&mut self) -> Reply {
        Reply::Write(self.state, self.note())
    }
}
