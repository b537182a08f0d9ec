//! The event loop: keys and time go into the `App`; frames and recordings come out.

mod recorder;
mod terminal;
#[cfg(all(test, unix))]
mod tests;
mod watch;

use std::ffi::OsStr;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind, KeyModifiers};
pub use recorder::Recorder;
pub use terminal::Terminal;
use terminal::{Input, PANICKED};

use super::app::App;
use super::dialog::{Request, SaveAs};
use super::keys::{self, Command};
use super::picker::{Picked, Picker, Sample};
use super::{lecture, moves};
use crate::recording::{self, Store};
use crate::run::{Program, Rejected, Setup, State};
use crate::view::{Saving, Theme};

/// The files of a program, and how to read them again.
pub struct Files<'a> {
    pub paths: Vec<PathBuf>,
    pub read: &'a dyn Fn(&Setup) -> Result<Setup, Rejected>,
}

/// How a session ended.
#[derive(Default)]
pub struct Ending {
    /// The status to exit with, after a signal or a panic.
    pub status: Option<i32>,
    /// For standard error, once the terminal is restored.
    pub saving: Saving,
}

/// How long steps run between two frames.
const SLICE: Duration = Duration::from_millis(8);

impl Terminal {
    /// Lets the user pick a sample.
    pub fn pick(&mut self, samples: &[Sample], theme: Theme) -> Result<(Sample, State), Ending> {
        let mut picker = Picker::new(samples, theme);
        loop {
            self.draw(|buffer| picker.render(buffer));
            let key = match self.next(None) {
                Some(Input::Event(Event::Key(key))) if key.kind != KeyEventKind::Release => key,
                Some(Input::End(status)) => {
                    return Err(Ending {
                        status: Some(status),
                        saving: Saving::Off,
                    });
                }
                _ => continue,
            };
            if keys::command(key) == Some(Command::Suspend) {
                self.suspend();
                continue;
            }
            match picker.key(key) {
                Some(Picked::Sample(sample, state)) => return Ok((sample, state)),
                Some(Picked::Nothing) => return Err(Ending::default()),
                None => {}
            }
        }
    }

    /// Runs the debugger until it ends, and gives the terminal back.
    pub fn debug(
        self,
        app: App,
        store: &dyn Store,
        recorder: Option<Recorder>,
        files: Option<Files>,
    ) -> Ending {
        if let Some(files) = &files {
            let sender = self.sender();
            watch::watch(files.paths.clone(), move || {
                sender.send(Input::Saved).is_ok()
            });
        }
        let now = Instant::now();
        let mut session = Session {
            terminal: self,
            app,
            store,
            recorder,
            files,
            started: now,
            slide_shown: now,
        };
        // The history only grows, so what it held before a panic can still be saved.
        let end = panic::catch_unwind(AssertUnwindSafe(|| session.run()));
        let status = match end.unwrap_or(End::Forced(PANICKED)) {
            End::Quit => None,
            End::Forced(status) => {
                session.rescue_notes();
                Some(status)
            }
        };
        session.record();
        Ending {
            status,
            saving: session.app.scene.saving.clone(),
        }
    }
}

enum End {
    Quit,
    /// With this exit status.
    Forced(i32),
}

struct Session<'a> {
    terminal: Terminal,
    app: App,
    store: &'a dyn Store,
    recorder: Option<Recorder>,
    files: Option<Files<'a>>,
    started: Instant,
    slide_shown: Instant,
}

impl Session<'_> {
    fn run(&mut self) -> End {
        loop {
            // Whatever is shown is on disk first.
            self.record();
            self.terminal.draw(|buffer| self.app.render(buffer));
            if let Some(end) = self.take_inputs() {
                return end;
            }
            self.tick();
        }
    }

    /// Waits for an input. Those that have piled up behind it share its frame.
    fn take_inputs(&mut self) -> Option<End> {
        let mut input = self.terminal.next(self.time_to_spare());
        self.app.set_clock(self.started.elapsed());
        let started = Instant::now();
        loop {
            if let Some(end) = self.handle(input?) {
                return Some(end);
            }
            if started.elapsed() >= SLICE || self.app.is_running() {
                return None;
            }
            input = self.terminal.next(Some(Duration::ZERO));
        }
    }

    /// How long until `tick` has work, if it will have any.
    fn time_to_spare(&self) -> Option<Duration> {
        if self.app.is_running() {
            return Some(Duration::ZERO);
        }
        if self.app.is_playing() {
            return Some(
                self.app
                    .scene
                    .dwell()
                    .saturating_sub(self.slide_shown.elapsed()),
            );
        }
        None
    }

    fn handle(&mut self, mut input: Input) -> Option<End> {
        if self.app.is_typing() {
            input = self.terminal.as_text(input);
        }
        let request = match input {
            Input::Event(Event::Key(key)) => {
                // A note that has just been written need not be asked about.
                if keys::command(key) == Some(Command::Quit)
                    && key.modifiers.contains(KeyModifiers::CONTROL)
                    && self.app.is_typing()
                {
                    self.app.finish();
                }
                self.record();
                self.slide_shown = Instant::now();
                self.app.key(key)?
            }
            Input::Event(Event::Mouse(mouse)) => self.app.mouse(mouse)?,
            Input::Event(Event::Paste(text)) => {
                self.app.paste(&text);
                return None;
            }
            Input::Saved => {
                self.reload();
                return None;
            }
            Input::End(status) => return Some(End::Forced(status)),
            Input::Event(_) | Input::Suspend | Input::Resumed | Input::Resized => return None,
        };
        self.grant(request).then_some(End::Quit)
    }

    /// True if the user has quit.
    fn grant(&mut self, request: Request) -> bool {
        match request {
            Request::Quit => return true,
            Request::Save { to, quit } => return self.save(to, quit) && quit,
            Request::Suspend => {
                if !self.terminal.suspend() {
                    self.app
                        .scene
                        .tell("There is no shell to suspend to. Press q to quit.");
                }
            }
            Request::RecordOn => self.record_on(),
        }
        false
    }

    /// The work that goes on between frames.
    fn tick(&mut self) {
        let now = Instant::now();
        self.app.run_while(|| now.elapsed() < SLICE);
        if self.app.is_playing() && now >= self.slide_shown + self.app.scene.dwell() {
            moves::next_slide(&mut self.app.scene);
            self.slide_shown = now;
        }
    }

    fn reload(&mut self) {
        let Some(files) = &self.files else { return };
        let state = self.app.scene.state();
        let read = (files.read)(&state.program.setup);
        let is_running = read
            .as_ref()
            .is_ok_and(|setup| *setup == state.program.setup);
        if is_running && !self.app.scene.is_stale {
            return;
        }
        let program = read.and_then(Program::load);
        let start = program.and_then(|program| program.start(state.semantics));
        self.app.reload(start);
    }

    /// Edits wait for the user to save them.
    fn record(&mut self) {
        let Some(recorder) = self.recorder.as_mut().filter(|_| !self.app.is_edited()) else {
            return;
        };
        let name = recorder.name.clone();
        self.app.scene.saving = match recorder.write(self.store, &self.app.scene.history) {
            Ok(()) => Saving::To(name),
            Err(error) => Saving::Failed(format!("cannot write {name}: {error}")),
        };
        self.app.saved = recorder.saved;
    }

    /// Writes an edited lecture over its file, or to a new one.
    fn save_edits(&mut self, new: Option<&Path>) -> io::Result<()> {
        let Some(recorder) = &mut self.recorder else {
            return Err(io::Error::other("it was not read from a file"));
        };
        let whole = recording::whole(&lecture::tidied(&self.app.scene));
        recorder.rewrite(
            self.store,
            new,
            whole,
            self.app.scene.history.journal().len(),
        )?;
        if let Some(replay) = &mut self.app.scene.replay {
            replay.is_edited = false;
        }
        self.record();
        Ok(())
    }

    fn record_on(&mut self) {
        let history = lecture::tidied(&self.app.scene);
        let appending = self
            .save_edits(None)
            .and_then(|()| match &mut self.recorder {
                Some(recorder) => recorder.go_on(self.store, history.journal().len()),
                None => Ok(()),
            });
        match appending {
            Ok(()) => {
                self.app.record_on(history, self.started.elapsed());
                self.app
                    .scene
                    .tell("Recording goes on after the last slide.");
            }
            Err(error) => {
                let name = self.app.scene.file_name().to_owned();
                self.app
                    .scene
                    .tell(format!("Cannot record on in {name}: {error}."));
            }
        }
    }

    /// A name in a folder, after the program's, that no file has.
    fn free_name(&self, folder: &Path) -> PathBuf {
        let stem = match Path::new(self.app.scene.file_name())
            .file_stem()
            .and_then(OsStr::to_str)
        {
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

    fn record_to(&mut self, path: &Path) -> io::Result<()> {
        if self.app.is_edited() {
            return self.save_edits(Some(path));
        }
        let previous = self.recorder.as_ref();
        self.recorder = Some(Recorder::create(
            self.store,
            path,
            previous,
            &self.app.scene.history,
        )?);
        self.record();
        Ok(())
    }

    /// Asks for a name only if the natural place does not work. True once everything is saved.
    fn save(&mut self, to: Option<PathBuf>, quit: bool) -> bool {
        self.record();
        let path = to.clone().unwrap_or_else(|| self.free_name(Path::new("")));
        let was_edited = self.app.is_edited();
        let outcome = match (self.app.scene.saving.clone(), to) {
            (_, None) if was_edited => {
                let name = self
                    .recorder
                    .as_ref()
                    .map(|recorder| recorder.name.clone())
                    .unwrap_or_default();
                self.save_edits(None)
                    .map_err(|error| format!("cannot write {name}: {error}"))
            }
            (Saving::To(_), None) => Ok(()),
            (Saving::Failed(why), None) => Err(why),
            _ => self
                .record_to(&path)
                .map_err(|error| format!("cannot write {}: {error}", path.display())),
        };
        let scene = &mut self.app.scene;
        if let Err(why) = outcome {
            scene.tell(format!("Not saved: {why}."));
            self.app
                .open(SaveAs::new(&path.display().to_string(), quit));
            return false;
        }
        if let Saving::To(name) = &scene.saving {
            scene.tell(match scene.replay {
                Some(_) if was_edited => format!("The edits are saved in {name}."),
                Some(_) => format!("The notes are saved in {name}."),
                None => format!("Everything is saved in {name}, and recording goes on."),
            });
        }
        true
    }

    /// There is nobody to ask when a signal ends the session, so notes and edits go to a new file, wherever they can.
    fn rescue_notes(&mut self) {
        self.app.finish();
        self.record();
        for folder in [PathBuf::new(), std::env::temp_dir()] {
            if self.app.has_unsaved_work() {
                let _ = self.record_to(&self.free_name(&folder));
            }
        }
    }
}
