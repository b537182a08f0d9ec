//! Decides which file each recording is saved in, and what to do when that file cannot be written.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::recorder::Recorder;
use crate::base::list;
use crate::recording::{self, Store};
use crate::tui::app::App;
use crate::tui::dialog::SaveAs;
use crate::tui::lecture;
use crate::view::Saving;

pub struct Saver<'a> {
    pub store: &'a dyn Store,
    /// One for each recording of a lecture. A session has one, or none until it is saved.
    pub recorders: Vec<Recorder>,
}

impl Saver<'_> {
    /// Writes what is new in each recording. Edits wait for the user to save them.
    pub fn record(&mut self, app: &mut App) {
        let own = self.recorders.get(app.scene.recording());
        app.scene.saving = own.map_or(Saving::Off, |own| Saving::To(own.name.clone()));
        for recording in (0..self.recorders.len()).rev() {
            if !app.is_edited(recording)
                && let Err(error) = self.append(app, recording)
            {
                let why = cannot_write(&self.recorders[recording].name, &error);
                app.scene.saving = Saving::Failed(why);
            }
        }
    }

    fn append(&mut self, app: &mut App, recording: usize) -> io::Result<()> {
        let recorder = &mut self.recorders[recording];
        let written = recorder.write(self.store, app.scene.history_of(recording));
        app.saved[recording] = recorder.saved;
        written
    }

    /// Writes a recording anew, over its file or to a new one.
    fn rewrite(&mut self, app: &mut App, recording: usize, new: Option<&Path>) -> io::Result<()> {
        let Some(recorder) = self.recorders.get_mut(recording) else {
            return Err(io::Error::other("it was not read from a file"));
        };
        let whole = recording::whole(&lecture::tidied(&app.scene, recording));
        let events = app.scene.history_of(recording).journal().len();
        recorder.rewrite(self.store, new, whole, events)?;
        app.scene.mark_saved(recording);
        app.saved[recording] = events;
        Ok(())
    }

    fn save_as(&mut self, app: &mut App, recording: usize, path: &Path) -> io::Result<()> {
        if app.is_edited(recording) {
            return self.rewrite(app, recording, Some(path));
        }
        let history = app.scene.history_of(recording);
        let new = Recorder::create(self.store, path, self.recorders.get(recording), history)?;
        app.saved[recording] = new.saved;
        match self.recorders.get_mut(recording) {
            Some(old) => *old = new,
            None => self.recorders.push(new),
        }
        Ok(())
    }

    /// Saves one recording to `to`. Without one, it saves to the recording's own file, or else to a new one.
    fn save_one(
        &mut self,
        app: &mut App,
        recording: usize,
        to: Option<&Path>,
    ) -> Result<(), String> {
        let own = self.recorders.get(recording).map(|own| own.name.clone());
        let Some(name) = own.filter(|_| to.is_none()) else {
            let path = to.map_or_else(|| free_name(app, recording, Path::new("")), Path::to_owned);
            let saved = self.save_as(app, recording, &path);
            return saved.map_err(|error| cannot_write(&path.display().to_string(), &error));
        };
        let saved = if app.is_edited(recording) {
            self.rewrite(app, recording, None)
        } else {
            self.append(app, recording)
        };
        saved.map_err(|error| cannot_write(&name, &error))
    }

    /// Saves every unsaved recording, and returns true if all went well.
    ///
    /// At the first failure it opens a dialog that asks for another name. That name comes back as `to` in the next
    /// call, and is used for the first recording that is still unsaved.
    pub fn save(&mut self, app: &mut App, mut to: Option<PathBuf>, quit: bool) -> bool {
        self.record(app);
        let had_edits = app.scene.has_edits();
        let mut unsaved = app.unsaved();
        if unsaved.is_empty() {
            unsaved.push(app.scene.recording());
        }
        let mut names = Vec::new();
        for recording in unsaved {
            let to = to.take();
            if let Err(why) = self.save_one(app, recording, to.as_deref()) {
                let path = to.unwrap_or_else(|| free_name(app, recording, Path::new("")));
                app.scene.tell(format!("Not saved: {why}."));
                app.open(SaveAs::new(&path.display().to_string(), quit));
                return false;
            }
            names.push(self.recorders[recording].name.clone());
        }
        self.record(app);
        let names = list(names.into_iter(), "and");
        app.scene.tell(match app.scene.replay {
            Some(_) if had_edits => format!("The edits are saved in {names}."),
            Some(_) => format!("The notes are saved in {names}."),
            None => format!("Everything is saved in {names}, and recording goes on."),
        });
        true
    }

    /// Ends the replay, and records on in the file that is on the screen. The others are saved first, and closed.
    pub fn record_on(&mut self, app: &mut App, elapsed: Duration) {
        let own = app.scene.recording();
        for other in app.unsaved().into_iter().filter(|&other| other != own) {
            if let Err(why) = self.save_one(app, other, None) {
                return app.scene.tell(format!("Cannot record on: {why}."));
            }
        }
        let history = lecture::tidied(&app.scene, own);
        let appending = self
            .rewrite(app, own, None)
            .and_then(|()| self.recorders[own].go_on(self.store, history.journal().len()));
        match appending {
            Ok(()) => {
                self.recorders = vec![self.recorders.swap_remove(own)];
                app.record_on(history, elapsed);
                app.scene.tell("Recording goes on after the last slide.");
            }
            Err(error) => {
                let name = file_name(app, own).to_owned();
                app.scene
                    .tell(format!("Cannot record on in {name}: {error}."));
            }
        }
    }

    /// Saves unsaved notes and edits when a signal or a panic ends the session. There is nobody to ask for a name, so
    /// they go to a new file in the current folder, or failing that in the temporary folder.
    pub fn rescue(&mut self, app: &mut App) {
        app.finish();
        self.record(app);
        for folder in [PathBuf::new(), std::env::temp_dir()] {
            for recording in app.unsaved() {
                let _ = self.save_as(app, recording, &free_name(app, recording, &folder));
            }
        }
    }

    /// The files that hold all of their recording.
    pub fn complete_files(&self, app: &App) -> Vec<String> {
        let mut names = Vec::new();
        for (recording, recorder) in self.recorders.iter().enumerate() {
            let events = app.scene.history_of(recording).journal().len();
            if recorder.has_all(events) && !app.is_edited(recording) {
                names.push(recorder.name.clone());
            }
        }
        names
    }
}

fn cannot_write(name: &str, error: &io::Error) -> String {
    format!("cannot write {name}: {error}")
}

/// The name of a recording that is presented, or else of the program.
fn file_name(app: &App, recording: usize) -> &str {
    match app.scene.replay_of(recording) {
        Some(replay) => &replay.name,
        None => &app.scene.state().program.setup.program.name,
    }
}

/// An unused file name in `folder`, such as `ring.jsonl` or `ring-2.jsonl` for `ring.mc`.
fn free_name(app: &App, recording: usize, folder: &Path) -> PathBuf {
    let name = Path::new(file_name(app, recording));
    let stem = match name.file_stem().and_then(OsStr::to_str) {
        Some(stem) if !stem.starts_with('<') => stem,
        _ => "run",
    };
    let mut path = folder.join(format!("{stem}.jsonl"));
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = folder.join(format!("{stem}-{number}.jsonl"));
    }
    path
}
