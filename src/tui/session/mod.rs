//! The event loop: keys and time go into the `App`; frames and recordings come out.

mod recorder;
mod terminal;
mod watch;

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind};
pub use recorder::Recorder;
use terminal::Input;
pub use terminal::Terminal;

use super::app::{App, Request, Saving};
use super::keys::{self, Command};
use super::picker::{Picked, Picker, Sample};
use crate::run::{Program, Rejected, Setup, State};
use crate::view::Theme;

/// The files of a program, and how to read them again.
pub struct Files<'a> {
    pub paths: Vec<PathBuf>,
    pub read: &'a dyn Fn(&Setup) -> Result<Setup, Rejected>,
}

/// How a session ended.
#[derive(Default)]
pub struct Ending {
    /// The status to exit with, after a signal.
    pub signalled: Option<i32>,
    /// For standard error, once the terminal is restored.
    pub saving: Saving,
}

/// How long steps run between two frames.
const SLICE: Duration = Duration::from_millis(30);
/// An editor saves in several operations. The file is read once they have stopped for this long.
const SETTLE: Duration = Duration::from_millis(60);

impl Terminal {
    /// Lets the user pick a sample.
    pub fn pick(&mut self, samples: &[Sample], theme: Theme) -> Result<(Sample, State), Ending> {
        let mut picker = Picker::new(samples, theme);
        loop {
            self.draw(|buffer| picker.render(buffer));
            match self.next(None) {
                Some(Input::Event(Event::Key(key)))
                    if keys::command(key) == Some(Command::Suspend) =>
                {
                    self.suspend()
                }
                Some(Input::Event(Event::Key(key))) if key.kind != KeyEventKind::Release => {
                    match picker.key(key) {
                        Some(Picked::Sample(sample, state)) => return Ok((sample, state)),
                        Some(Picked::Nothing) => return Err(Ending::default()),
                        None => {}
                    }
                }
                Some(Input::End(status)) => {
                    return Err(Ending {
                        signalled: Some(status),
                        ..Ending::default()
                    });
                }
                _ => {}
            }
        }
    }

    /// Runs the debugger until it ends, and gives the terminal back.
    pub fn debug(self, app: App, recorder: Option<Recorder>, files: Option<Files>) -> Ending {
        let now = Instant::now();
        let mut session = Session {
            terminal: self,
            app,
            recorder,
            files,
            started: now,
            slide_shown: now,
            reload_at: None,
        };
        let signalled = session.run();
        if signalled.is_some() {
            session.rescue_notes();
        }
        session.record();
        Ending {
            signalled,
            saving: session.app.saving().clone(),
        }
    }
}

struct Session<'a> {
    terminal: Terminal,
    app: App,
    recorder: Option<Recorder>,
    files: Option<Files<'a>>,
    started: Instant,
    slide_shown: Instant,
    reload_at: Option<Instant>,
}

impl Session<'_> {
    fn run(&mut self) -> Option<i32> {
        let watcher = self
            .files
            .as_ref()
            .map(|files| watch::watch(&files.paths, self.terminal.sender.clone()));
        if let Some(Err(error)) = &watcher {
            self.app
                .tell(format!("Saving the file will not reload it: {error}."));
        }
        loop {
            // Whatever is shown is on disk first.
            self.record();
            self.terminal.draw(|buffer| self.app.render(buffer));
            let mut input = self.terminal.next(
                self.deadline()
                    .map(|deadline| deadline.saturating_duration_since(Instant::now())),
            );
            self.app.set_clock(self.started.elapsed());
            // Keys that have piled up share a frame.
            let batch = Instant::now();
            while let Some(next) = input {
                if let Input::End(status) = next {
                    return Some(status);
                } else if self.handle(next) {
                    return None;
                }
                let more = batch.elapsed() < SLICE && !self.app.is_running();
                input = more
                    .then(|| self.terminal.next(Some(Duration::ZERO)))
                    .flatten();
            }
            self.tick();
        }
    }

    fn deadline(&self) -> Option<Instant> {
        let running = self.app.is_running().then(Instant::now);
        let playing = self
            .app
            .is_playing()
            .then(|| self.slide_shown + self.app.dwell());
        [running, playing, self.reload_at]
            .into_iter()
            .flatten()
            .min()
    }

    /// True if the user has quit.
    fn handle(&mut self, input: Input) -> bool {
        match input {
            Input::Event(Event::Key(key)) => {
                self.slide_shown = Instant::now();
                match self.app.key(key) {
                    Some(Request::Quit) => return true,
                    Some(Request::Suspend) => self.terminal.suspend(),
                    Some(Request::Save { to, quit }) => return self.save(to, quit) && quit,
                    // There is no need to ask about notes that can be saved now.
                    None if self.app.asks_before_quitting() => {
                        self.record();
                        return !self.app.has_unsaved_notes();
                    }
                    None => {}
                }
            }
            Input::Event(Event::Paste(text)) => self.app.paste(&text),
            Input::Saved => self.reload_at = Some(Instant::now() + SETTLE),
            _ => {}
        }
        false
    }

    fn tick(&mut self) {
        let now = Instant::now();
        self.app.run_while(|| now.elapsed() < SLICE);
        if self.app.is_playing() && now >= self.slide_shown + self.app.dwell() {
            self.app.next_slide();
            self.slide_shown = now;
        }
        if let (Some(_), Some(files)) = (self.reload_at.take_if(|at| *at <= now), &self.files) {
            let state = self.app.state();
            let loaded = (files.read)(&state.program.setup)
                .and_then(Program::load)
                .and_then(|program| program.start(state.semantics));
            self.app.reload(loaded);
        }
    }

    fn record(&mut self) {
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        let name = recorder.path.display().to_string();
        let saving = match recorder.write(self.app.history()) {
            Ok(()) => Saving::To(name),
            Err(error) => Saving::Failed(format!("cannot write {name}: {error}")),
        };
        self.app.set_saving(saving, recorder.saved);
    }

    /// A name in a folder, after the program's, that no file has.
    fn free_name(&self, folder: &Path) -> PathBuf {
        let name = self.app.file_name();
        let stem = Path::new(name)
            .file_stem()
            .and_then(|stem| stem.to_str())
            .filter(|stem| !stem.starts_with('<'))
            .unwrap_or("run");
        let names = (1..).map(|n| {
            folder.join(if n == 1 {
                format!("{stem}.jsonl")
            } else {
                format!("{stem}-{n}.jsonl")
            })
        });
        names
            .into_iter()
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default()
    }

    fn record_to(&mut self, path: &Path) -> io::Result<()> {
        self.recorder = Some(Recorder::create(
            path,
            self.recorder.as_ref(),
            self.app.history(),
        )?);
        self.record();
        Ok(())
    }

    /// Asks for a name only if the natural place does not work. True once everything is saved.
    fn save(&mut self, to: Option<PathBuf>, quit: bool) -> bool {
        self.record();
        let path = to.clone().unwrap_or_else(|| self.free_name(Path::new("")));
        let outcome = match (self.app.saving(), to) {
            (Saving::To(_), None) => Ok(()),
            (Saving::Failed(why), None) => Err(why.clone()),
            _ => self
                .record_to(&path)
                .map_err(|error| format!("cannot write {}: {error}", path.display())),
        };
        match (&outcome, self.app.saving()) {
            (Ok(()), Saving::To(name)) if self.app.is_replay() => {
                self.app.tell(format!("The notes are saved in {name}."))
            }
            (Ok(()), Saving::To(name)) => self.app.tell(format!(
                "Everything is saved in {name}, and recording goes on."
            )),
            (Ok(()), _) => {}
            (Err(why), _) => {
                self.app.tell(format!("Not saved: {why}."));
                self.app
                    .ask_where_to_save(&path.display().to_string(), quit);
            }
        }
        outcome.is_ok()
    }

    /// There is nobody to ask when a signal ends the session, so notes are saved wherever they can be.
    fn rescue_notes(&mut self) {
        self.app.finish_typing();
        self.record();
        for folder in [PathBuf::new(), std::env::temp_dir()] {
            if self.app.has_unsaved_notes() {
                let _ = self.record_to(&self.free_name(&folder));
            }
        }
    }
}
