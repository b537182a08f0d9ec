//! Keeps a recording on disk up to date with the history.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::history::{Event, History, StateId};
use crate::recording::{event_line, header_line};

pub struct Recorder {
    pub path: PathBuf,
    /// How many events of the journal the file has caught up with.
    pub saved: usize,
    mode: Mode,
}

enum Mode {
    /// Every event is appended as it happens, after this many bytes of whole lines.
    Session { file: File, length: u64, torn: bool },
    /// Only notes are added, by replacing the file in one step, and only if it still holds `on_disk`.
    Replay { lines: Vec<u8>, on_disk: Vec<u8> },
}

impl Recorder {
    /// Records a session, from its start, into an empty file.
    pub fn new(path: &Path, file: File) -> Recorder {
        Recorder {
            path: path.to_owned(),
            saved: 0,
            mode: Mode::Session {
                file,
                length: 0,
                torn: false,
            },
        }
    }

    /// Adds notes to a recording that was read as `on_disk`, of which `lines` are the whole lines.
    pub fn annotating(
        path: &Path,
        history: &History,
        lines: Vec<u8>,
        on_disk: Vec<u8>,
    ) -> Recorder {
        Recorder {
            path: path.to_owned(),
            saved: history.journal().len(),
            mode: Mode::Replay { lines, on_disk },
        }
    }

    /// Starts again in a new file. It never replaces one.
    pub fn create(
        path: &Path,
        previous: Option<&Recorder>,
        history: &History,
    ) -> io::Result<Recorder> {
        let file = OpenOptions::new().write(true).create_new(true).open(path)?;
        let mut recorder = match previous {
            Some(Recorder {
                mode: Mode::Replay { lines, .. },
                saved,
                ..
            }) => Recorder {
                path: path.to_owned(),
                saved: *saved,
                mode: Mode::Replay {
                    lines: lines.clone(),
                    on_disk: Vec::new(),
                },
            },
            _ => Recorder::new(path, file),
        };
        recorder
            .write(history)
            .inspect_err(|_| drop(fs::remove_file(path)))?;
        Ok(recorder)
    }

    /// Writes what is new. After a failure the file is still a recording, and the next call tries again.
    pub fn write(&mut self, history: &History) -> io::Result<()> {
        let fresh = history.journal()[self.saved..].iter();
        let line = |(at, event): &(_, Event)| event_line(&history.tree, *at, event);
        match &mut self.mode {
            Mode::Session { file, length, torn } => {
                if *torn {
                    // A device cannot be cut back, and will give its own error below.
                    let _ = file
                        .set_len(*length)
                        .and_then(|()| file.seek(SeekFrom::Start(*length)));
                }
                *torn = true;
                let header =
                    (*length == 0).then(|| (header_line(&history.tree.state(StateId::FIRST)), 0));
                for (text, events) in header
                    .into_iter()
                    .chain(fresh.map(|event| (line(event), 1)))
                {
                    file.write_all(text.as_bytes())?;
                    (*length, self.saved) = (*length + text.len() as u64, self.saved + events);
                }
                *torn = false;
            }
            Mode::Replay { lines, on_disk } => {
                let notes: String = fresh
                    .filter(|(_, event)| matches!(event, Event::Note(..)))
                    .map(line)
                    .collect();
                if !notes.is_empty() || on_disk.is_empty() {
                    let whole = [lines.as_slice(), notes.as_bytes()].concat();
                    replace(&self.path, on_disk, &whole)?;
                    (*lines, *on_disk) = (whole.clone(), whole);
                }
                self.saved = history.journal().len();
            }
        }
        Ok(())
    }
}

fn replace(path: &Path, expected: &[u8], contents: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let permissions = fs::metadata(&path)?.permissions();
    if permissions.readonly() || !path.is_file() {
        return Err(io::Error::other("it is read-only"));
    } else if fs::read(&path)? != expected {
        return Err(io::Error::other(
            "something else has changed it since it was opened",
        ));
    }
    let mut copy = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    copy.write_all(contents)?;
    copy.as_file().set_permissions(permissions)?;
    copy.as_file().sync_all()?;
    copy.persist(&path)?;
    Ok(())
}
