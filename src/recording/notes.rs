//! Finding the state of a note. States are numbered as they are reached, so cutting a line by hand renumbers them.

use super::format::{Entry, Way};
use crate::history::{History, StateId};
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
}

impl Notes {
    pub fn see(&mut self, entry: &Entry) {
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
