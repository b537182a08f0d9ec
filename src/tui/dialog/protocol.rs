//! What a dialog is asked, and what it can answer.

use std::path::PathBuf;

use super::field::Field;
use crate::history::{Edit, Exhibit, Note, StateId};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{ChainLine, Hint, Place, Scene, Sheet};

/// What only the session can do.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    Suspend,
    /// To this file, or to wherever is natural; and then quit, or not.
    Save {
        to: Option<PathBuf>,
        quit: bool,
    },
    /// Ends a replay, and records on at the end of the file that is on the screen.
    RecordOn,
}

/// What was typed in the editor of notes, and not kept.
#[derive(Clone)]
pub struct Draft {
    pub state: StateId,
    pub note: Note,
    /// If a title was being typed.
    pub title: Option<String>,
}

/// After any but the first, the dialog is closed.
pub enum Reply {
    Stay,
    Close,
    Do(Command),
    Ask(Request),
    Write(StateId, Note),
    Draft(Draft),
    /// The words of a new title slide, or of the one that is shown.
    Title(String),
    /// Then the list of slides opens again, at what has become of this slide.
    Edit(Edit, Place),
    UndoEdit,
    /// Lets this slide keep something open.
    Keep(Exhibit),
}

pub trait Dialog {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply;

    /// `None` if the steps stay in view.
    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>>;

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint>;

    /// What the pane of the choreography is to show in the place of the term.
    fn rewritten(&self) -> Option<&ChainLine> {
        None
    }

    /// Where pasted text goes.
    fn field(&mut self) -> Option<&mut Field> {
        None
    }

    /// A click on one of its rows.
    fn point_at(&mut self, _row: usize) {}

    /// Whether it has work to do between frames.
    fn is_busy(&self) -> bool {
        false
    }

    /// Does a little of that.
    fn work(&mut self) {}

    /// Called before it is closed from outside.
    fn finish(&mut self) -> Reply {
        Reply::Close
    }

    /// Whether a presenter's clicker turns the page although this is open.
    fn yields_to_clicker(&self) -> bool {
        false
    }
}

/// For a key that a dialog has no use for: it closes, and the key does what it always does.
pub fn pass_on(press: Press, opened_by: Option<Command>) -> Reply {
    match press.command {
        None => Reply::Stay,
        Some(command) if command == Command::Close || Some(command) == opened_by => Reply::Close,
        Some(command) => Reply::Do(command),
    }
}

/// Moves a cursor in a list. False if the key does not move it.
pub fn move_cursor(cursor: &mut usize, length: usize, press: Press, scene: &mut Scene) -> bool {
    let Some(by) = press.stride() else {
        return false;
    };
    *cursor = cursor
        .saturating_add_signed(by)
        .min(length.saturating_sub(1));
    scene.viewports.dialog = Default::default();
    true
}

/// The keys of a dialog that is only read.
pub fn read(press: Press, scene: &mut Scene, opened_by: Option<Command>) -> Reply {
    if let Some(by) = press.stride() {
        scene.viewports.dialog.scroll(by);
        return Reply::Stay;
    }
    match press.command {
        Some(Command::Fire) => Reply::Close,
        _ => pass_on(press, opened_by),
    }
}
