//! Presenting a recording, and editing it with undo.

use super::keys::Command;
use super::moves;
use crate::history::{Edit, Edited, History};
use crate::view::{Place, Replay, Scene};

/// Carries out a command that means something else in a replay. False if it does not.
pub fn present(scene: &mut Scene, command: Command) -> bool {
    let on_script = scene.on_script().is_some();
    let can_redo = scene.history.tree.after(scene.history.current()).is_some();
    let is_title = scene.title().is_some();
    let Some(replay) = &mut scene.replay else {
        return false;
    };
    let position = replay.position;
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
        Command::Autoplay if scene.next_place().is_none() => scene.show_first(),
        Command::Script | Command::Autoplay => scene.show_slide(position),
        // A clicker has no other key to come back with.
        Command::Redo if !on_script && !can_redo => scene.show_slide(position),
        _ if !on_script => return false,
        Command::Redo => moves::next_slide(scene),
        Command::Fire if is_title => moves::next_slide(scene),
        Command::Undo => match scene.previous_place() {
            Some(place) => scene.show(place),
            None => scene.tell("This is the first slide."),
        },
        Command::First => scene.show_first(),
        Command::Latest => scene.show(scene.presented().last().unwrap_or_default()),
        _ => return false,
    }
    true
}

/// The history of a recording's script alone, without what-ifs.
pub fn tidied(scene: &Scene, recording: usize) -> History {
    let history = scene.history_of(recording);
    history
        .edited(scene.script_of(recording), Edit::Tidy)
        .history
}

/// For each edit, its recording as it was before, with the slide that was shown.
#[derive(Default)]
pub struct Versions(Vec<(History, Place)>);

impl Versions {
    /// Edits the recording that is on the screen. Returns the new number of each old slide.
    pub fn apply(&mut self, scene: &mut Scene, edit: Edit) -> Vec<Option<usize>> {
        self.remember(scene);
        let position = scene.place().slide;
        let Edited { history, fates } = scene.history.edited(scene.script(), edit);
        let nearest = fates[..=position].iter().rev().find_map(|fate| *fate);
        install(scene, history, nearest.unwrap_or(0));
        fates
    }

    /// Called before any other change, since undoing an earlier edit would lose that change without a word.
    pub fn remember(&mut self, scene: &Scene) {
        if scene.replay.is_some() {
            self.0
                .push((tidied(scene, scene.recording()), scene.place()));
        }
    }

    /// Whether there is an edit of this recording to undo.
    pub fn has(&self, recording: usize) -> bool {
        self.0.iter().any(|(_, place)| place.recording == recording)
    }

    pub fn undo(&mut self, scene: &mut Scene) {
        let Some((history, place)) = self.0.pop() else {
            return scene.tell("There is no edit to undo.");
        };
        scene.show(place);
        install(scene, history, place.slide);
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
