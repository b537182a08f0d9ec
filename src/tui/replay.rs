//! Presenting a recording: its script of slides, leaving it, and coming back.

use std::time::Duration;

use super::app::App;
use super::keys::Command;
use crate::history::{Event, History, Slide, StateId};
use crate::view::Theme;

pub struct Replay {
    pub name: String,
    pub script: Vec<Slide>,
    pub position: usize,
    pub playing: bool,
    /// How many states the file knows. Only these can have notes.
    pub recorded: usize,
}

impl App {
    /// Opens a recording at its first slide.
    pub fn presenting(name: &str, history: History, theme: Theme) -> App {
        let (script, recorded, saved) = (
            history.script(),
            history.tree.len(),
            history.journal().len(),
        );
        let mut app = App::new(history, theme);
        (app.replay, app.saved) = (
            Some(Replay {
                name: name.to_owned(),
                script,
                position: 0,
                playing: false,
                recorded,
            }),
            saved,
        );
        app.notice = None;
        app.show_slide(0);
        app
    }

    /// The slides of a replay.
    pub fn script(&self) -> &[Slide] {
        self.replay.as_ref().map_or(&[], |replay| &replay.script)
    }

    pub fn show_slide(&mut self, position: usize) {
        let Some(replay) = self
            .replay
            .as_mut()
            .filter(|replay| position < replay.script.len())
        else {
            return;
        };
        replay.position = position;
        replay.playing &= position + 1 < replay.script.len();
        self.history.visit(replay.script[position].state);
        self.refresh();
    }

    /// The replay, unless the lecturer has left its script.
    pub fn on_script(&self) -> Option<&Replay> {
        self.replay
            .as_ref()
            .filter(|replay| replay.script[replay.position].state == self.history.current())
    }

    /// The state of the next slide.
    pub fn scripted(&self) -> Option<StateId> {
        self.on_script()
            .and_then(|replay| replay.script.get(replay.position + 1))
            .map(|slide| slide.state)
    }

    pub fn next_slide(&mut self) {
        match self.replay.as_ref().map(|replay| replay.position + 1) {
            Some(next) if next < self.script().len() => {
                self.show_slide(next);
                // A step speaks for itself in the trail. Anything else would look like a jump cut.
                if !matches!(self.script()[next].event, Some(Event::Step(_))) {
                    self.tell(
                        self.history
                            .arrival(&self.script()[next], self.theme.sentences()),
                    );
                }
            }
            _ => self.tell("This is the last slide."),
        }
    }

    /// How long this slide stays when it plays by itself: as it was recorded, but long enough to read and with
    /// idle time capped.
    pub fn dwell(&self) -> Duration {
        const SHORTEST: u64 = 1_000;
        const LONGEST: u64 = 3_000;
        const PER_WORD: u64 = 300;
        let slides = self
            .replay
            .as_ref()
            .and_then(|replay| replay.script.get(replay.position..replay.position + 2));
        let recorded = slides.map_or(LONGEST, |pair| pair[1].at - pair[0].at);
        let words = self
            .history
            .note(self.history.current())
            .map_or(0, |note| note.split_whitespace().count().min(40));
        Duration::from_millis(
            recorded
                .clamp(SHORTEST, LONGEST)
                .max(SHORTEST + PER_WORD * words as u64),
        )
    }

    pub fn is_playing(&self) -> bool {
        self.on_script().is_some_and(|replay| replay.playing) && self.dialog.is_none()
    }

    /// Carries out a command that means something else in a replay. False if it does not.
    pub fn replay_command(&mut self, command: Command) -> bool {
        let on_script = self.on_script().is_some();
        let Some(replay) = &mut self.replay else {
            return false;
        };
        let (position, last) = (replay.position, replay.script.len() - 1);
        // A clicker's Esc changes nothing. Any other command takes over from autoplay.
        replay.playing = if command == Command::Autoplay {
            !replay.playing
        } else {
            replay.playing && command == Command::Close
        };
        match command {
            Command::Autoplay if position == last => self.show_slide(0),
            Command::Script | Command::Autoplay => self.show_slide(position),
            // A clicker has no other key to come back with.
            Command::Redo
                if !on_script && self.history.tree.after(self.history.current()).is_none() =>
            {
                self.show_slide(position)
            }
            _ if !on_script => return false,
            Command::Redo => self.next_slide(),
            Command::Undo if position == 0 => self.tell("This is the first slide."),
            Command::Undo => self.show_slide(position - 1),
            Command::First => self.show_slide(0),
            Command::Latest => self.show_slide(last),
            _ => return false,
        }
        true
    }
}
