//! Chooses the keys that the last line of the screen suggests.

use super::keys::Command::{self, *};
use crate::print::Notation;
use crate::view::{Hint, Pane, Scene};

#[derive(Clone, Copy)]
pub struct Hints(pub Notation);

impl Hints {
    pub fn key(self, command: Command, does: &'static str) -> Hint {
        (command.label(self.0), does)
    }

    /// A hint for a key that is not in the table of keys, because only one dialog knows it.
    pub fn typed(self, keys: &str, does: &'static str) -> Hint {
        (keys.to_owned(), does)
    }

    pub fn arrows(self, does: &'static str) -> Hint {
        self.typed(self.0.pick("↑↓", "Up/Down"), does)
    }

    pub fn sideways(self, does: &'static str) -> Hint {
        self.typed(self.0.pick("←→", "Left/Right"), does)
    }

    /// The hints for when no dialog is open, most useful first.
    pub fn of(self, scene: &Scene) -> Vec<Hint> {
        let key = |command, does| self.key(command, does);
        let zoom = key(Zoom, if scene.zoomed { "unzoom" } else { "zoom" });
        let fire = key(Fire, "fire");
        let undo = key(Undo, "undo");
        let process = match scene.state().processes().len() {
            ..=9 => key(FireProcess(0), "process"),
            _ => key(Find, "process"),
        };
        let mut hints = match scene.focus {
            _ if scene.title().is_some() => vec![
                self.sideways("slides"),
                key(Slides, "edit"),
                key(Note, "reword"),
            ],
            Pane::Chart if scene.chart_cursor.is_some() => {
                vec![
                    self.arrows("pick a step"),
                    key(Fire, "go there"),
                    key(Chart, "close"),
                ]
            }
            Pane::Chart => vec![
                fire,
                process,
                self.arrows("pick a step"),
                undo,
                key(Chart, "close"),
                zoom,
            ],
            Pane::Source => {
                let stop = key(Breakpoints, "stop here");
                vec![
                    self.arrows("line"),
                    stop,
                    key(Continue, "continue"),
                    fire,
                    key(Source, "close"),
                    zoom,
                ]
            }
            focus if focus != Pane::Steps || scene.zoomed => {
                vec![
                    self.arrows("scroll"),
                    zoom,
                    key(FocusNext, "next pane"),
                    fire,
                    key(Close, "back"),
                ]
            }
            _ if scene.history.owing().is_some() && scene.on_script().is_none() => {
                vec![
                    key(Fire, "match"),
                    undo,
                    key(Why, "why"),
                    key(OneSide, "who goes first"),
                ]
            }
            _ if scene.on_script().is_some() => vec![
                self.sideways("slides"),
                key(Autoplay, "play"),
                key(FireProcess(0), "what if"),
                key(Why, "why"),
                key(Chart, "chart"),
                key(Slides, "edit"),
                key(Note, "note"),
            ],
            _ => vec![
                fire,
                self.arrows("select"),
                process,
                undo,
                key(Why, "why"),
                key(Chart, "chart"),
                key(History, "history"),
                key(Rewrite, "rewrite"),
                key(OneSide, "one side"),
                key(Verify, "verify"),
                key(Random, "random"),
                key(Continue, "continue"),
                key(Switch, "semantics"),
                key(Note, "note"),
                key(FocusNext, "focus"),
                zoom,
            ],
        };
        if scene.replay.is_some()
            && scene.on_script().is_none()
            && scene.focus == Pane::Steps
            && !scene.zoomed
        {
            hints.insert(0, key(Script, "back to the script"));
        }
        hints.extend([key(Help, "help"), key(Quit, "quit")]);
        hints
    }
}
