//! Presenting a recording, and editing it with undo.

use super::keys::Command;
use super::moves;
use crate::history::{Edit, Edited, History};
use crate::view::{Replay, Scene};

/// Carries out a command that means something else in a replay. False if it does not.
pub fn present(scene: &mut Scene, command: Command) -> bool {
    let on_script = scene.on_script().is_some();
    let can_redo = scene.history.tree.after(scene.history.current()).is_some();
    let Some(replay) = &mut scene.replay else {
        return false;
    };
    let (position, last) = (replay.position, replay.script.len() - 1);
    // A clicker's Esc changes nothing. Any other command takes over from autoplay.
    replay.playing = match command {
        Command::Autoplay => !replay.playing,
        _ => replay.playing && command == Command::Close,
    };
    match command {
        Command::Private => {
            replay.shows_private_notes ^= true;
            let shown = if replay.shows_private_notes {
                "shown"
            } else {
                "hidden"
            };
            scene.tell(format!("Private notes are {shown}."));
        }
        Command::Autoplay if position == last => scene.show_slide(0),
        Command::Script | Command::Autoplay => scene.show_slide(position),
        // A clicker has no other key to come back with.
        Command::Redo if !on_script && !can_redo => scene.show_slide(position),
        _ if !on_script => return false,
        Command::Redo => moves::next_slide(scene),
        Command::Undo if position == 0 => scene.tell("This is the first slide."),
        Command::Undo => scene.show_slide(position - 1),
        Command::First => scene.show_slide(0),
        Command::Latest => scene.show_slide(last),
        _ => return false,
    }
    true
}

/// The history of the script alone, without what-ifs.
pub fn tidied(scene: &Scene) -> History {
    scene.history.edited(scene.script(), Edit::Tidy).history
}

/// The lecture as it was before each edit, with the slide that was shown.
#[derive(Default)]
pub struct Versions(Vec<(History, usize)>);

impl Versions {
    /// Returns the new number of each old slide.
    pub fn apply(&mut self, scene: &mut Scene, edit: Edit) -> Vec<Option<usize>> {
        self.remember(scene);
        let position = scene.replay.as_ref().map_or(0, |replay| replay.position);
        let Edited { history, fates } = scene.history.edited(scene.script(), edit);
        let nearest = fates[..=position].iter().rev().find_map(|fate| *fate);
        install(scene, history, nearest.unwrap_or(0));
        fates
    }

    /// Called before any other change, since undoing an earlier edit would lose that change without a word.
    pub fn remember(&mut self, scene: &Scene) {
        if let Some(replay) = &scene.replay {
            self.0.push((tidied(scene), replay.position));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn undo(&mut self, scene: &mut Scene) {
        let Some((history, position)) = self.0.pop() else {
            return scene.tell("There is no edit to undo.");
        };
        install(scene, history, position);
        scene.tell("The last change is undone.");
    }
}

fn install(scene: &mut Scene, history: History, position: usize) {
    let Some(old) = scene.replay.take() else {
        return;
    };
    scene.replay = Some(Replay {
        is_edited: true,
        shows_private_notes: old.shows_private_notes,
        ..Replay::new(&old.name, &history)
    });
    scene.history = history;
    scene.show_slide(position.min(scene.script().len() - 1));
}
