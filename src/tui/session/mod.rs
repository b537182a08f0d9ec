//! The event loop. It passes input and time to the `App`, draws its frames, and saves its recording.

mod recorder;
mod saver;
mod terminal;
#[cfg(all(test, unix))]
mod tests;
mod watch;

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use recorder::Recorder;
pub use saver::Saver;
pub use terminal::Terminal;
use terminal::{Input, PANICKED};

use super::app::App;
use super::dialog::Request;
use super::keys::{self, Command};
use super::moves;
use super::picker::{Picked, Picker, Sample};
use crate::recording::Store;
use crate::run::{Program, Rejected, Setup, State};
use crate::tui::input::{Event, Modifiers};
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
    /// The files that hold a whole recording.
    pub files: Vec<String>,
    /// Why a recording could not be written.
    pub failure: Option<String>,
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
                Some(Input::Event(Event::Key(key))) => key,
                Some(Input::End(status)) => {
                    return Err(Ending {
                        status: Some(status),
                        ..Ending::default()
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
        recorders: Vec<Recorder>,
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
            saver: Saver { store, recorders },
            files,
            started: now,
            slide_shown: now,
        };
        // The history only grows, so what it held before a panic can still be saved.
        let end = panic::catch_unwind(AssertUnwindSafe(|| session.run()));
        let status = match end.unwrap_or(End::Forced(PANICKED)) {
            End::Quit => None,
            End::Forced(status) => {
                session.saver.rescue(&mut session.app);
                Some(status)
            }
        };
        session.saver.record(&mut session.app);
        Ending {
            status,
            files: session.saver.complete_files(&session.app),
            failure: match &session.app.scene.saving {
                Saving::Failed(why) => Some(why.clone()),
                Saving::To(_) | Saving::Off => None,
            },
        }
    }
}

enum End {
    Quit,
    /// A signal, a panic or a lost terminal ended the session. The process is to exit with this status.
    Forced(i32),
}

struct Session<'a> {
    terminal: Terminal,
    app: App,
    saver: Saver<'a>,
    files: Option<Files<'a>>,
    started: Instant,
    slide_shown: Instant,
}

impl Session<'_> {
    fn run(&mut self) -> End {
        loop {
            // Recording comes before drawing, so a step that the user has seen is never lost.
            self.saver.record(&mut self.app);
            self.terminal.draw(|buffer| self.app.render(buffer));
            if let Some(end) = self.take_inputs() {
                return end;
            }
            self.tick();
        }
    }

    /// Waits for an input. Inputs that have piled up behind it are handled too, before the next frame is drawn.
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
                // Ctrl-C ends the note being typed, so that a recording gets it before we ask about unsaved notes.
                if keys::command(key) == Some(Command::Quit)
                    && key.modifiers.contains(Modifiers::CONTROL)
                    && self.app.is_typing()
                {
                    self.app.finish();
                }
                self.saver.record(&mut self.app);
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
            Input::Suspend | Input::Resumed | Input::Resized => return None,
        };
        self.carry_out(request).then_some(End::Quit)
    }

    /// Does what the app has asked for. Returns true if the user has quit.
    fn carry_out(&mut self, request: Request) -> bool {
        match request {
            Request::Quit => return true,
            Request::Save { to, quit } => return self.saver.save(&mut self.app, to, quit) && quit,
            Request::Suspend => {
                if !self.terminal.suspend() {
                    self.app
                        .scene
                        .tell("There is no shell to suspend to. Press q to quit.");
                }
            }
            Request::RecordOn => self.saver.record_on(&mut self.app, self.started.elapsed()),
        }
        false
    }

    /// Does the work between two frames: it runs a continue or a verification, and advances autoplay.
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
        let is_unchanged = read
            .as_ref()
            .is_ok_and(|setup| *setup == state.program.setup);
        if is_unchanged && !self.app.scene.is_stale {
            return;
        }
        let program = read.and_then(Program::load);
        let start = program.and_then(|program| program.start(state.semantics));
        self.app.reload(start);
    }
}
