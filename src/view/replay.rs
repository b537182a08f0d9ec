//! Presents a lecture, which is one recording or several, slide by slide.
//!
//! The scene holds the history of the recording that is on the screen, and the others wait on its `Shelf`. The slides
//! of a recording are its script. A what-if is any step that the lecturer takes away from the script.

use std::mem;
use std::time::Duration;

use super::scene::Scene;
use super::theme::Theme;
use super::viewports::Viewports;
use crate::history::{History, Slide, StateId};

/// A recording that is being presented.
pub struct Replay {
    pub name: String,
    pub script: Vec<Slide>,
    pub position: usize,
    pub playing: bool,
    /// How many states the file has. Only these can have notes, since the states of a what-if are not saved.
    pub recorded: usize,
    /// How many events the journal had when this slide was shown. Later ones are a what-if.
    pub events: usize,
    /// Whether the slides were edited, so that the whole file has to be written again.
    pub is_edited: bool,
    pub shows_private_notes: bool,
}

impl Replay {
    pub fn new(name: &str, history: &History) -> Replay {
        Replay {
            name: name.to_owned(),
            script: history.script(),
            position: 0,
            playing: false,
            recorded: history.tree.len(),
            events: history.journal().len(),
            is_edited: false,
            shows_private_notes: false,
        }
    }
}

/// Where a slide is in a lecture. Both numbers count from 0, and hidden slides are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub recording: usize,
    pub slide: usize,
}

/// The recordings before and after the one on the screen. In both lists, the last entry is the one next to it.
#[derive(Default)]
pub struct Shelf {
    earlier: Vec<(History, Replay)>,
    later: Vec<(History, Replay)>,
}

impl Scene {
    /// A lecture at its first slide. Each recording comes with its name.
    pub fn presenting(recordings: Vec<(String, History)>, theme: Theme) -> Scene {
        let mut later = Vec::new();
        for (name, history) in recordings.into_iter().rev() {
            let replay = Replay::new(&name, &history);
            later.push((history, replay));
        }
        let (history, replay) = later.pop().expect("a lecture has a recording");
        let mut scene = Scene::new(history, theme);
        scene.replay = Some(replay);
        scene.shelf.later = later;
        scene.show_first();
        scene
    }

    /// The position of the recording that is on the screen.
    pub fn recording(&self) -> usize {
        self.shelf.earlier.len()
    }

    /// Lists all the recordings in order. Outside a replay there are none.
    pub fn recordings(&self) -> impl Iterator<Item = (&History, &Replay)> {
        fn borrowed((history, replay): &(History, Replay)) -> (&History, &Replay) {
            (history, replay)
        }
        let earlier = self.shelf.earlier.iter().map(borrowed);
        let own = self.replay.iter().map(|replay| (&self.history, replay));
        let later = self.shelf.later.iter().rev().map(borrowed);
        earlier.chain(own).chain(later)
    }

    /// Outside a replay, the session counts as recording 0.
    pub fn history_of(&self, recording: usize) -> &History {
        let found = self.recordings().nth(recording);
        found.map_or(&self.history, |(history, _)| history)
    }

    pub fn replay_of(&self, recording: usize) -> Option<&Replay> {
        self.recordings().nth(recording).map(|(_, replay)| replay)
    }

    pub fn script_of(&self, recording: usize) -> &[Slide] {
        self.replay_of(recording)
            .map_or(&[], |replay| &replay.script)
    }

    pub fn mark_saved(&mut self, recording: usize) {
        let earlier = self.shelf.earlier.iter_mut().map(|(_, replay)| replay);
        let later = self.shelf.later.iter_mut().rev().map(|(_, replay)| replay);
        if let Some(replay) = earlier.chain(&mut self.replay).chain(later).nth(recording) {
            replay.is_edited = false;
        }
    }

    pub fn has_edits(&self) -> bool {
        self.recordings().any(|(_, replay)| replay.is_edited)
    }

    /// The slides of the recording that is on the screen.
    pub fn script(&self) -> &[Slide] {
        self.script_of(self.recording())
    }

    /// Every slide of the lecture, hidden or not.
    pub fn slides(&self) -> impl Iterator<Item = (Place, &Slide)> {
        let recordings = self.recordings().enumerate();
        recordings.flat_map(|(recording, (_, replay))| {
            let slides = replay.script.iter().enumerate();
            slides.map(move |(slide, shown)| (Place { recording, slide }, shown))
        })
    }

    /// The slides that the audience sees. These are the ones that have numbers.
    pub fn presented(&self) -> impl Iterator<Item = Place> {
        let shown = self.slides().filter(|(_, slide)| !slide.is_hidden);
        shown.map(|(place, _)| place)
    }

    /// The place of the slide that is shown. During a what-if, that of the slide which was left.
    pub fn place(&self) -> Place {
        Place {
            recording: self.recording(),
            slide: self.replay.as_ref().map_or(0, |replay| replay.position),
        }
    }

    pub fn next_place(&self) -> Option<Place> {
        let here = self.place();
        self.presented().find(|&place| place > here)
    }

    pub fn previous_place(&self) -> Option<Place> {
        let here = self.place();
        self.presented().take_while(|&place| place < here).last()
    }

    pub fn show_first(&mut self) {
        let first = self.presented().next();
        self.show(first.unwrap_or_default());
    }

    pub fn show(&mut self, place: Place) {
        self.turn_to(place.recording);
        self.show_slide(place.slide);
    }

    /// Swaps recordings with the shelf until this one is in the scene.
    fn turn_to(&mut self, recording: usize) {
        while recording != self.recording() {
            let Shelf { earlier, later } = &mut self.shelf;
            let (from, to) = if recording < earlier.len() {
                (earlier, later)
            } else {
                (later, earlier)
            };
            let Some((replay, mut other)) = self.replay.as_mut().zip(from.pop()) else {
                return;
            };
            other.1.playing = replay.playing;
            other.1.shows_private_notes = replay.shows_private_notes;
            mem::swap(&mut self.history, &mut other.0);
            mem::swap(replay, &mut other.1);
            to.push(other);
            // The breakpoints and scroll positions belonged to the other recording's program.
            self.breakpoints.clear();
            self.viewports = Viewports::default();
        }
    }

    /// Shows a slide of the current recording.
    pub fn show_slide(&mut self, position: usize) {
        let Some(replay) = &mut self.replay else {
            return;
        };
        let Some(&Slide {
            state,
            exhibit,
            owing,
            ..
        }) = replay.script.get(position)
        else {
            return;
        };
        replay.position = position;
        replay.events = self.history.journal().len();
        if replay.playing
            && self.next_place().is_none()
            && let Some(replay) = &mut self.replay
        {
            replay.playing = false;
        }
        self.history.visit(state);
        if let Some(side) = owing {
            self.history.visit_half(side);
        }
        self.refresh();
        self.exhibit = exhibit;
        self.viewports.dialog = Default::default();
        if let Some(at) = self
            .explained()
            .and_then(|r| self.facts.step_of(r).filter(|_| !self.selects(r)))
        {
            self.selected = at;
        }
    }

    /// The replay, unless the lecturer has left its script.
    pub fn on_script(&self) -> Option<&Replay> {
        let is_on = |replay: &&Replay| {
            let slide = &replay.script[replay.position];
            slide.state == self.history.current() && slide.owing == self.history.owing()
        };
        self.replay.as_ref().filter(is_on)
    }

    /// The slide that is on the screen.
    pub fn slide(&self) -> Option<&Slide> {
        self.on_script()
            .map(|replay| &replay.script[replay.position])
    }

    pub fn title(&self) -> Option<&str> {
        self.slide()?.title()
    }

    /// The next state that the script goes to.
    pub fn scripted(&self) -> Option<StateId> {
        let replay = self.on_script()?;
        let mut later = replay.script[replay.position + 1..].iter();
        Some(later.find(|slide| slide.title().is_none())?.state)
    }

    /// How long autoplay shows this slide. It is the recorded time, kept between one and three seconds, and longer if
    /// there is a note to read.
    pub fn dwell(&self) -> Duration {
        const SHORTEST: u64 = 1_000;
        const LONGEST: u64 = 3_000;
        const PER_WORD: u64 = 300;
        let position = self.place().slide;
        let slides = self.script().get(position..position + 2);
        let recorded = slides.map_or(LONGEST, |pair| pair[1].at - pair[0].at);
        let text = self.title().or(self.history.note(self.history.current()));
        let words = text.unwrap_or_default().split_whitespace().count().min(40) as u64;
        Duration::from_millis(
            recorded
                .clamp(SHORTEST, LONGEST)
                .max(SHORTEST + PER_WORD * words),
        )
    }
}
