//! Prepares recordings for export. Hidden slides and private notes are removed here, so that no format can leak them.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::base::{base_name, count};
use crate::history::{History, Slide};
use crate::run::State;
use crate::value::{Name, Process};
use crate::view::{Place, Scene, Theme};

/// What the user asked to export.
#[derive(Default)]
pub struct Part {
    /// The slides to export, numbered from 0. `None` means all.
    pub slides: Option<Range<usize>>,
    /// The processes to show. An empty list means all.
    pub processes: Vec<Name>,
}

impl Part {
    pub fn includes(&self, r: Process) -> bool {
        self.processes.is_empty() || self.processes.contains(&r.name())
    }
}

pub struct Lecture {
    pub(super) scene: Scene,
    /// The slides that are not hidden. There is at least one.
    pub slides: Vec<Place>,
    /// How many public notes are left out because a private note has the same text.
    withheld: usize,
}

impl Lecture {
    /// Each recording comes with its name.
    pub fn new(mut recordings: Vec<(String, History)>) -> Lecture {
        let mut private = BTreeSet::new();
        for (_, history) in &recordings {
            let own = history.notes().filter(|(_, note)| note.is_private);
            private.extend(own.map(|(_, note)| note.text.clone()));
        }
        let mut withheld = 0;
        for (_, history) in &mut recordings {
            withhold_hidden_notes(history);
            // Notes are not carried over a switch or a take-back, so the author may have typed one twice and made only
            // one copy private. The public copy is withheld too.
            let twins = history.notes().filter(|(_, note)| !note.is_private);
            let twins = twins.filter(|(_, note)| private.contains(&note.text));
            for id in twins.map(|(id, _)| id).collect::<Vec<_>>() {
                history.withhold_note(id);
                withheld += 1;
            }
        }
        let scene = Scene::presenting(recordings, Theme::default());
        Lecture {
            slides: scene.presented().collect(),
            scene,
            withheld,
        }
    }

    pub(super) fn left_out(&self) -> Option<String> {
        let notes = count(self.withheld, "public note");
        (self.withheld > 0).then(|| format!("left out: {notes} with the words of a private note"))
    }

    /// A recording's file name without its folders, which are no business of those who get the export.
    pub(super) fn name(&self, recording: usize) -> String {
        let replay = self.scene.replay_of(recording);
        replay
            .map(|replay| base_name(&replay.name))
            .unwrap_or_default()
    }

    pub(super) fn range(&self, part: &Part) -> Range<usize> {
        part.slides.clone().unwrap_or(0..self.slides.len())
    }

    /// The slide with this index, and the history that it belongs to.
    pub(super) fn slide(&self, index: usize) -> (&History, &Slide) {
        let Place { recording, slide } = self.slides[index];
        let script = self.scene.script_of(recording);
        (self.scene.history_of(recording), &script[slide])
    }

    /// The words of a title, or else the public note of the slide's state.
    pub(super) fn words(&self, index: usize) -> Option<&str> {
        let (history, slide) = self.slide(index);
        slide.title().or(history.note(slide.state))
    }

    pub(super) fn show(&mut self, index: usize) {
        self.scene.show(self.slides[index]);
    }

    /// The state that each recording ends in, within a part.
    pub fn last_states(&self, part: &Part) -> Vec<State> {
        let range = self.range(part);
        let mut states = Vec::new();
        for index in range.clone() {
            let recording = self.slides[index].recording;
            if index + 1 == range.end || self.slides[index + 1].recording != recording {
                let (history, slide) = self.slide(index);
                states.push(history.tree.state(slide.state));
            }
        }
        states
    }
}

/// Removes the notes of states that only hidden slides show. A chart or a TeX document lists every state of a run, and
/// would otherwise include those notes.
fn withhold_hidden_notes(history: &mut History) {
    let mut hidden = BTreeSet::new();
    let mut presented = BTreeSet::new();
    for slide in history.script() {
        match slide.title() {
            Some(_) => {}
            None if slide.is_hidden => _ = hidden.insert(slide.state),
            None => _ = presented.insert(slide.state),
        }
    }
    for &id in hidden.difference(&presented) {
        history.withhold_note(id);
    }
}
