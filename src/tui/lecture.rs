//! What the keys do while a recording is presented, and the undo of edits to its slides.

use super::keys::Command;
use super::moves;
use crate::history::{Edit, Edited, History};
use crate::view::{Place, Replay, Scene};

/// Carries out a command that has its own meaning in a replay. Returns false if the usual meaning applies.
pub fn present(scene: &mut Scene, command: Command) -> bool {
    let on_script = scene.on_script().is_some();
    let can_redo = scene
        .history
        .tree
        .redo_target(scene.history.current())
        .is_some();
    let is_title = scene.title().is_some();
    let Some(replay) = &mut scene.replay else {
        return false;
    };
    let position = replay.position;
    // Any command stops autoplay, except Esc, which a presenter's clicker may send by itself.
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
        // At the end of a what-if, "next" returns to the script, since a clicker has no other key for that.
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

/// The undo stack of edits. Each entry is a recording as it was before an edit, with the slide that was shown.
#[derive(Default)]
pub struct EditUndo(Vec<(History, Place)>);

impl EditUndo {
    /// Edits the recording that is on the screen. Returns the new number of each old slide.
    pub fn apply(&mut self, scene: &mut Scene, edit: Edit) -> Vec<Option<usize>> {
        self.remember(scene);
        let position = scene.place().slide;
        let Edited {
            history,
            new_positions,
        } = scene.history.edited(scene.script(), edit);
        let nearest = new_positions[..=position]
            .iter()
            .rev()
            .find_map(|position| *position);
        install(scene, history, nearest.unwrap_or(0));
        new_positions
    }

    /// Pushes the current recording on the stack. Call it before writing a note too, or undoing an earlier edit would
    /// silently lose that note.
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

/// Replaces the recording on the screen by an edited one.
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
