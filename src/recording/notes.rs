//! Finds the state that a note belongs on, while a recording is read.
//!
//! A note names its state by number, and cutting a line from the file by hand renumbers the later states. So since
//! version 2 a note also has a digest of the steps to its state, and the digest wins if the two disagree.
//!
//! This file also guesses which notes a reload carried over, because versions 1 and 2 do not say so.

use super::format::{Entry, PathDigest};
use crate::history::{History, Note, StateId, Time};
use crate::syntax::Diagnostic;

#[derive(Default)]
pub struct NoteFinder {
    /// The digest of each state, by its number. The list is extended when a note needs it.
    ways: Vec<PathDigest>,
    /// The line numbers of the notes whose digest led to another state than their number did.
    moved: Vec<usize>,
    /// The line numbers of the notes without a digest that name another state than the current one. Notes after a
    /// reload are not counted, since a reload carries notes over to earlier states.
    elsewhere: Vec<usize>,
    /// How many of `elsewhere` are followed by some other event. Only these get a warning, because a replay rightly
    /// adds notes for any state at the end of the file.
    doubtful: usize,
    has_reloaded: bool,
    /// Whether this version of the format says where a note was carried over from.
    names_origins: bool,
    /// The time of the latest reload, for as long as only notes have followed it.
    reloaded_at: Option<Time>,
}

impl NoteFinder {
    pub fn of_version(version: u64) -> NoteFinder {
        NoteFinder {
            names_origins: version >= 3,
            ..NoteFinder::default()
        }
    }

    /// Puts a note on a state. If the note was carried over from another state, the two share it.
    pub fn write(&self, history: &mut History, id: StateId, note: Note, from: Option<usize>) {
        let Some(origin) = self.origin(history, id, &note, from) else {
            return history.annotate(id, note);
        };
        // Earlier versions could make one copy private and leave the other public. Both become private.
        if note.is_private && history.note(origin).is_some() {
            history.annotate(origin, note);
        }
        history.share_note(origin, id);
    }

    /// The state that a note was carried over from, if there is one.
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
        // A reload writes the notes that it carries over right after itself, with its own time. So we look for a note
        // with the same text in another run, if possible at the same depth.
        let follows_reload = !self.names_origins && self.reloaded_at == Some(history.now);
        if history.any_note(id).is_some() || !(follows_reload || from.is_some()) {
            return None;
        }
        let others = history.notes().map(|(other, _)| other);
        others
            .filter(|other| tree.root(*other) != tree.root(id) && has_its_words(other))
            .max_by_key(|&other| tree.depth(other) == tree.depth(id))
    }

    /// Must be called for each entry of the file, before the entry is applied.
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

    /// Finds the state whose digest is `way`. That is the state `number` if its digest fits, and otherwise the newest
    /// state that fits.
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
                None => PathDigest::start(tree.state(id).semantics),
            });
        }
        if self.ways.get(number).is_some_and(|own| own.text() == way) {
            return tree.numbered(number);
        }
        self.moved.push(line);
        tree.numbered(self.ways.iter().rposition(|own| own.text() == way)?)
    }

    /// Accepts the state of a note that has no digest, and remembers the line if it looks misplaced.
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
