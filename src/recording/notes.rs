//! Finding the state of a note. States are numbered as they are reached, so cutting a line by hand renumbers them.
//!
//! Also finding the note that one was carried over from, which versions 1 and 2 do not say.

use super::format::{Entry, Way};
use crate::history::{History, Note, StateId, Time};
use crate::syntax::Diagnostic;

#[derive(Default)]
pub struct Notes {
    /// By state, as far as they were needed.
    ways: Vec<Way>,
    /// The lines of the notes that were found on another state than they name.
    moved: Vec<usize>,
    /// A note of version 1 has no way. While recording, it was written on the current state or carried over by a
    /// reload. In a replay it was added at the end. These are the lines of those that are on another state.
    elsewhere: Vec<usize>,
    /// How many of those are not at the end.
    doubtful: usize,
    has_reloaded: bool,
    /// Whether a note that was carried over says so.
    names_origins: bool,
    /// The time of a reload, while only notes have followed it.
    reloaded_at: Option<Time>,
}

impl Notes {
    pub fn of_version(version: u64) -> Notes {
        Notes {
            names_origins: version >= 3,
            ..Notes::default()
        }
    }

    /// Puts a note on a state, as one with the note that it was carried over from.
    pub fn write(&self, history: &mut History, id: StateId, note: Note, from: Option<usize>) {
        let Some(origin) = self.origin(history, id, &note, from) else {
            return history.annotate(id, note);
        };
        // Earlier versions could make one copy private, and leave the other public.
        if note.is_private && history.note(origin).is_some() {
            history.annotate(origin, note);
        }
        history.share_note(origin, id);
    }

    fn origin(
        &self,
        history: &History,
        id: StateId,
        note: &Note,
        from: Option<usize>,
    ) -> Option<StateId> {
        let tree = &history.tree;
        let has_its_words = |id: &StateId| {
            history
                .any_note(*id)
                .is_some_and(|own| own.text == note.text)
        };
        if let Some(named) = from
            .and_then(|from| tree.numbered(from))
            .filter(has_its_words)
        {
            return Some(named);
        }
        // A reload writes the notes that it carries over at once, each as many steps into the new run.
        let follows_reload = !self.names_origins && self.reloaded_at == Some(history.now);
        if history.any_note(id).is_some() || !(follows_reload || from.is_some()) {
            return None;
        }
        let others = history.notes().map(|(other, _)| other);
        others
            .filter(|other| tree.root(*other) != tree.root(id) && has_its_words(other))
            .max_by_key(|&other| tree.depth(other) == tree.depth(id))
    }

    pub fn see(&mut self, entry: &Entry, at: Time) {
        match entry {
            Entry::Reload { .. } => self.reloaded_at = Some(at),
            Entry::Note { .. } => {}
            _ => self.reloaded_at = None,
        }
        self.has_reloaded |= matches!(entry, Entry::Reload { .. });
        if !matches!(entry, Entry::Note { .. }) {
            self.doubtful = self.elsewhere.len();
        }
    }

    /// The state that this way leads to: the one with this number, or else the latest.
    pub fn find(
        &mut self,
        history: &History,
        number: usize,
        way: &str,
        line: usize,
    ) -> Option<StateId> {
        let tree = &history.tree;
        while let Some(id) = tree.numbered(self.ways.len()) {
            self.ways.push(match tree.parent(id).zip(tree.step(id)) {
                Some((parent, step)) => self.ways[parent.number()].then(&step.action),
                None => Way::start(tree.state(id).semantics),
            });
        }
        if self.ways.get(number).is_some_and(|own| own.text() == way) {
            return tree.numbered(number);
        }
        self.moved.push(line);
        tree.numbered(self.ways.iter().rposition(|own| own.text() == way)?)
    }

    pub fn unchecked(&mut self, history: &History, id: StateId, line: usize) -> StateId {
        if id != history.current() && !self.has_reloaded {
            self.elsewhere.push(line);
        }
        id
    }

    pub fn warnings(&self, name: &str) -> Vec<Diagnostic> {
        const MOST: usize = 5;
        let mut warnings = Vec::new();
        for line in self.moved.iter().take(MOST) {
            let title = format!("{name}:{line}: this note's state has another number now");
            warnings.push(
                Diagnostic::warning(title)
                    .note("the note is shown on the state that it was written on"),
            );
        }
        for line in self.elsewhere[..self.doubtful].iter().take(MOST) {
            let title = format!(
                "{name}:{line}: this note is not on the state that was shown when it was written"
            );
            warnings.push(
                Diagnostic::warning(title).help("correct its `state`, or move it in a replay"),
            );
        }
        warnings
    }
}
