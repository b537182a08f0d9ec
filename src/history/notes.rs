//! The notes on states.
//!
//! A reload carries a note over to a new state. The two states then share one note, so rewording it, removing it or
//! making it private on either does the same on both.

use std::collections::BTreeMap;

use super::{Event, History, StateId};

/// An empty one is none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    /// For the speaker alone.
    pub is_private: bool,
}

impl From<&str> for Note {
    fn from(text: &str) -> Note {
        Note {
            text: text.to_owned(),
            is_private: false,
        }
    }
}

impl Note {
    /// One note for two whose states have become one.
    pub(super) fn joined(&self, other: &Note) -> Note {
        let mut text = self.text.clone();
        if other.text != text {
            text = format!("{text} {}", other.text);
        }
        Note {
            text,
            is_private: self.is_private || other.is_private,
        }
    }
}

#[derive(Default)]
pub(super) struct Notes {
    /// For each state with a note, the state that the note was first written on.
    homes: BTreeMap<StateId, StateId>,
    by_home: BTreeMap<StateId, Note>,
}

impl History {
    /// The note that an audience may see.
    pub fn note(&self, id: StateId) -> Option<&str> {
        let public = self.any_note(id).filter(|note| !note.is_private);
        public.map(|note| note.text.as_str())
    }

    pub fn any_note(&self, id: StateId) -> Option<&Note> {
        self.notes.by_home.get(&self.home_of_note(id)?)
    }

    /// It is the same for two states just if they share their note.
    pub(super) fn home_of_note(&self, id: StateId) -> Option<StateId> {
        self.notes.homes.get(&id).copied()
    }

    /// Each state that has a note, from the oldest.
    pub fn notes(&self) -> impl Iterator<Item = (StateId, &Note)> {
        let states = self.notes.homes.keys();
        states.filter_map(|&id| Some((id, self.any_note(id)?)))
    }

    /// An empty note removes the one that is there.
    pub fn annotate(&mut self, state: StateId, note: Note) {
        let home = self.home_of_note(state).unwrap_or(state);
        if note.text.is_empty() {
            self.notes.homes.retain(|_, other| *other != home);
            self.notes.by_home.remove(&home);
        } else {
            self.notes.homes.insert(state, home);
            self.notes.by_home.insert(home, note.clone());
        }
        self.log(Event::Note {
            state,
            note,
            from: None,
        });
    }

    /// Lets a state share the note of another. A note that it had must have the same words.
    pub fn share_note(&mut self, from: StateId, state: StateId) {
        let Some(home) = self.home_of_note(from) else {
            return;
        };
        if let Some(old) = self.notes.homes.insert(state, home)
            && old != home
        {
            self.notes.by_home.remove(&old);
            for other in self.notes.homes.values_mut() {
                if *other == old {
                    *other = home;
                }
            }
        }
        self.log(Event::Note {
            state,
            note: self.notes.by_home[&home].clone(),
            from: Some(from),
        });
    }

    /// Takes the note off one state, for an export. This is no event, and nothing is to be written afterwards.
    pub fn withhold_note(&mut self, id: StateId) {
        self.notes.homes.remove(&id);
    }
}
