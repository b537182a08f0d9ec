//! The `Dialog` trait, the replies that a dialog gives to the app, and key handling that dialogs share.

use std::path::PathBuf;

use super::field::Field;
use crate::history::{Edit, Exhibit, Note, StateId};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{ChainLine, Hint, Place, Scene, Sheet};

/// Something that the app asks the session to do, because it needs the terminal or a file.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    Suspend,
    /// Saves to `to`. Without one, it saves to the recording's own file, or else to a new one named after the program.
    Save {
        to: Option<PathBuf>,
        quit: bool,
    },
    /// Ends a replay, and appends whatever the user does next to the recording that is on the screen.
    RecordOn,
}

/// A note that was typed and then left with Esc. The editor offers it again.
#[derive(Clone, Debug)]
pub struct Draft {
    pub state: StateId,
    pub note: Note,
    /// The text of the title, if a title was being typed.
    pub title: Option<String>,
}

/// A dialog's answer to a key. Every reply but `Stay` closes the dialog.
#[derive(Debug)]
pub enum Reply {
    Stay,
    Close,
    Do(Command),
    Ask(Request),
    Write(StateId, Note),
    Draft(Draft),
    /// The words of a new title slide, or of the one that is shown.
    Title(String),
    /// Applies an edit, and then opens the list of slides again, at the new position of this slide.
    Edit(Edit, Place),
    UndoEdit,
    /// Makes the current slide keep this explanation open.
    Keep(Exhibit),
}

pub trait Dialog {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply;

    /// The dialog's content, which replaces the pane of the steps. `None` leaves that pane in view.
    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>>;

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint>;

    /// A term that the choreography's pane is to show instead of the current one.
    fn rewritten(&self) -> Option<&ChainLine> {
        None
    }

    /// The field that is being typed in, if any. Pasted text goes there.
    fn field(&mut self) -> Option<&mut Field> {
        None
    }

    /// Moves the cursor to a row that was clicked.
    fn point_at(&mut self, _row: usize) {}

    /// Whether it has work to do between frames.
    fn is_busy(&self) -> bool {
        false
    }

    /// Does a small part of that work.
    fn work(&mut self) {}

    /// Gives the dialog a last reply when something other than its own keys closes it.
    fn finish(&mut self) -> Reply {
        Reply::Close
    }

    /// Whether PageUp and PageDown, which a presenter's clicker sends, close this dialog and change the slide.
    fn yields_to_clicker(&self) -> bool {
        false
    }
}

/// Handles a key that the dialog has no use for. The dialog closes and the key does what it usually does, but the key
/// that opened the dialog only closes it.
pub fn pass_on(press: Press, opened_by: Option<Command>) -> Reply {
    match press.command {
        None => Reply::Stay,
        Some(command) if command == Command::Close || Some(command) == opened_by => Reply::Close,
        Some(command) => Reply::Do(command),
    }
}

/// Moves a cursor in a list. Returns false if the key is not one that moves it.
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

/// Handles a key in a dialog that only shows text.
pub fn scroll_or_close(press: Press, scene: &mut Scene, opened_by: Option<Command>) -> Reply {
    if let Some(by) = press.stride() {
        scene.viewports.dialog.scroll(by);
        return Reply::Stay;
    }
    match press.command {
        Some(Command::Fire) => Reply::Close,
        _ => pass_on(press, opened_by),
    }
}
