//! Keeps a recording on disk up to date with the history.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::history::{Event, History, StateId};
use crate::recording::{self, Sink, Store, event_line, header_line};

pub struct Recorder {
    /// The name of the file, for messages.
    pub(super) name: String,
    /// How many events of the journal have been written.
    pub(super) saved: usize,
    mode: Mode,
}

enum Mode {
    /// Every event is appended as it happens.
    Session(Lines),
    /// Only notes are added. Each time the whole file is replaced atomically, and only if it still holds `on_disk`, so
    /// that we never overwrite what another program has written.
    Replay {
        path: PathBuf,
        lines: Vec<u8>,
        on_disk: Vec<u8>,
    },
}

impl Recorder {
    /// Records a session from its start.
    pub fn new(name: String, sink: Box<dyn Sink>) -> Recorder {
        Recorder {
            name,
            saved: 0,
            mode: Mode::Session(Lines::after(0, sink)),
        }
    }

    /// Makes a recorder that adds notes to an existing file. `on_disk` is the file as it was read, and `lines` is its
    /// complete lines in UTF-8.
    pub fn annotating(
        path: &Path,
        history: &History,
        lines: Vec<u8>,
        on_disk: Vec<u8>,
    ) -> Recorder {
        Recorder {
            name: path.display().to_string(),
            saved: history.journal().len(),
            mode: Mode::Replay {
                path: path.to_owned(),
                lines,
                on_disk,
            },
        }
    }

    /// Writes the recording to a new file, and returns a recorder for that. It fails if the file exists.
    pub(super) fn create(
        store: &dyn Store,
        path: &Path,
        previous: Option<&Recorder>,
        history: &History,
    ) -> io::Result<Recorder> {
        if let Some(previous) = previous
            && let Mode::Replay { lines, .. } = &previous.mode
        {
            let whole = [lines, note_lines(history, previous.saved).as_bytes()].concat();
            store.create(path, &whole)?;
            return Ok(Recorder::annotating(path, history, whole.clone(), whole));
        }
        let whole = recording::whole(history);
        let sink = store.create(path, whole.as_bytes())?;
        Ok(Recorder {
            name: path.display().to_string(),
            saved: history.journal().len(),
            mode: Mode::Session(Lines::after(whole.len() as u64, sink)),
        })
    }

    /// Writes `whole` over the file of a replay, or to the file `new`. The first `saved` events then count as written.
    pub(super) fn rewrite(
        &mut self,
        store: &dyn Store,
        new: Option<&Path>,
        whole: String,
        saved: usize,
    ) -> io::Result<()> {
        let Mode::Replay {
            path,
            lines,
            on_disk,
        } = &mut self.mode
        else {
            return Err(ErrorKind::Unsupported.into());
        };
        match new {
            Some(new) => {
                store.create(new, whole.as_bytes())?;
                self.name = new.display().to_string();
                *path = new.to_owned();
            }
            None => store.replace(path, on_disk, whole.as_bytes())?,
        }
        *on_disk = whole.into_bytes();
        lines.clone_from(on_disk);
        self.saved = saved;
        Ok(())
    }

    /// Switches from a replay to a live session, which appends every event after the first `saved`.
    pub(super) fn go_on(&mut self, store: &dyn Store, saved: usize) -> io::Result<()> {
        if let Mode::Replay { path, on_disk, .. } = &self.mode {
            self.mode = Mode::Session(Lines::after(on_disk.len() as u64, store.append(path)?));
            self.saved = saved;
        }
        Ok(())
    }

    /// Whether the file has its header, and this many events.
    pub(super) fn has_all(&self, events: usize) -> bool {
        self.saved == events && !matches!(&self.mode, Mode::Session(lines) if lines.length == 0)
    }

    /// Writes what is new. After a failure the file is still a recording, and the next call tries again.
    pub(super) fn write(&mut self, store: &dyn Store, history: &History) -> io::Result<()> {
        match &mut self.mode {
            Mode::Session(lines) => {
                if lines.length == 0 {
                    lines.append(&header_line(&history.tree.state(StateId::FIRST)))?;
                }
                for (at, event) in &history.journal()[self.saved..] {
                    lines.append(&event_line(&history.tree, *at, event))?;
                    self.saved += 1;
                }
            }
            Mode::Replay {
                path,
                lines,
                on_disk,
            } => {
                let notes = note_lines(history, self.saved);
                if !notes.is_empty() {
                    let whole = [lines, notes.as_bytes()].concat();
                    store.replace(path, on_disk, &whole)?;
                    lines.clone_from(&whole);
                    *on_disk = whole;
                }
                self.saved = history.journal().len();
            }
        }
        Ok(())
    }
}

/// The lines for the notes among the events after the first `saved`.
fn note_lines(history: &History, saved: usize) -> String {
    let mut lines = String::new();
    for (at, event) in &history.journal()[saved..] {
        // A note that was carried over belongs to a what-if, whose states the file does not have.
        if let Event::Note { from: None, .. } = event {
            lines += &event_line(&history.tree, *at, event);
        }
    }
    lines
}

/// Appends lines to a file, and repairs a line that a failed write has cut short.
struct Lines {
    sink: Box<dyn Sink>,
    /// How many bytes the whole lines take.
    length: u64,
    /// How many bytes of an unfinished line have been written.
    torn: usize,
}

impl Lines {
    fn after(length: u64, sink: Box<dyn Sink>) -> Lines {
        Lines {
            sink,
            length,
            torn: 0,
        }
    }

    /// Appends a line. After a failure, call it again with the same line. A partial line is cut off if the sink allows
    /// that, and otherwise the next call writes the rest of it.
    fn append(&mut self, line: &str) -> io::Result<()> {
        if let Err(error) = self.finish(line.as_bytes()) {
            if self.sink.cut_back(self.length).is_ok() {
                self.torn = 0;
            }
            return Err(error);
        }
        self.length += line.len() as u64;
        self.torn = 0;
        Ok(())
    }

    fn finish(&mut self, line: &[u8]) -> io::Result<()> {
        while self.torn < line.len() {
            match self.sink.write(&line[self.torn..]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => self.torn += written,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.sink.flush()
    }
}
