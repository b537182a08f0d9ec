//! The notes on states.
//!
//! A reload carries a note over to a new state. The two states then share one note, so rewording it, removing it or
//! making it private on either does the same on both.

use std::collections::BTreeMap;

use super::{Event, History, StateId};

/// A remark on a state. A note with empty text counts as no note.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    /// A private note is for the speaker, and is left out of every export.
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
    /// Joins two notes, for when an edit has merged their states. The result is private if either was.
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
    /// For each state with a note, the note's home: the state that it was first written on.
    homes: BTreeMap<StateId, StateId>,
    by_home: BTreeMap<StateId, Note>,
}

impl History {
    /// The note that an audience may see.
    pub fn note(&self, id: StateId) -> Option<&str> {
        let public = self.any_note(id).filter(|note| !note.is_private);
        public.map(|note| note.text.as_str())
    }

    /// The note of a state, whether it is public or private.
    pub fn any_note(&self, id: StateId) -> Option<&Note> {
        self.notes.by_home.get(&self.home_of_note(id)?)
    }

    /// The state that a note was first written on. Two states share a note exactly if they have the same home.
    pub(super) fn home_of_note(&self, id: StateId) -> Option<StateId> {
        self.notes.homes.get(&id).copied()
    }

    /// Lists each state that has a note, oldest first.
    pub fn notes(&self) -> impl Iterator<Item = (StateId, &Note)> {
        let states = self.notes.homes.keys();
        states.filter_map(|&id| Some((id, self.any_note(id)?)))
    }

    /// Writes a note on a state, and on all that share its note. An empty note removes the one that is there.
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

    /// Makes `state` share the note of `from`. If `state` has a note already, it must have the same text.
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

    /// Removes the note from one state, so that an export leaves it out. Nothing is logged, so the history must not be
    /// saved afterwards.
    pub fn withhold_note(&mut self, id: StateId) {
        self.notes.homes.remove(&id);
    }
}
