//! Notices when a program's files are saved.
//!
//! It polls each path. Unlike notifications from the system, that works on any drive, and after a folder or link is replaced.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use crate::base::limit;

const LOOK_EVERY: Duration = Duration::from_millis(100);
/// An editor saves in several operations. The file is read once they have stopped for this long.
const SETTLE: Duration = Duration::from_millis(40);
/// Some drives keep coarse or stale modification times, so after this many polls we also compare the contents.
const READ_EVERY: usize = 20;

/// Calls `changed` after each save, until it returns false. The first call covers a save made while starting.
pub fn watch(files: Vec<PathBuf>, changed: impl Fn() -> bool + Send + 'static) {
    // A network drive may be slow to answer, and keys must not wait for it.
    thread::spawn(move || {
        let mut seen = Seen::now(&files);
        while changed() {
            seen.wait_for_change(&files);
            seen = Seen::settled(&files);
        }
    });
}

/// What the files were like at one moment. A file that cannot be read has `None`.
struct Seen {
    stamps: Vec<Option<Stamp>>,
    digests: Vec<Option<u64>>,
}

impl Seen {
    fn now(files: &[PathBuf]) -> Seen {
        Seen {
            stamps: stamps(files),
            digests: digests(files),
        }
    }

    fn settled(files: &[PathBuf]) -> Seen {
        loop {
            let seen = Seen::now(files);
            thread::sleep(SETTLE);
            if seen.stamps == stamps(files) {
                return seen;
            }
        }
    }

    fn wait_for_change(&self, files: &[PathBuf]) {
        loop {
            for _ in 0..READ_EVERY {
                thread::sleep(LOOK_EVERY);
                if stamps(files) != self.stamps {
                    return;
                }
            }
            if digests(files) != self.digests {
                return;
            }
        }
    }
}

#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

fn stamps(files: &[PathBuf]) -> Vec<Option<Stamp>> {
    files.iter().map(|file| stamp(file)).collect()
}

fn stamp(file: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(file).ok()?;
    Some(Stamp {
        length: metadata.len(),
        modified: metadata.modified().ok(),
    })
}

fn digests(files: &[PathBuf]) -> Vec<Option<u64>> {
    files.iter().map(|file| digest(file)).collect()
}

fn digest(file: &Path) -> Option<u64> {
    // Opening a named pipe would wait for a writer.
    if !file.is_file() {
        return None;
    }
    let mut bytes = Vec::new();
    let mut start = File::open(file).ok()?.take(limit::FILE_BYTES as u64);
    start.read_to_end(&mut bytes).ok()?;
    Some(xxhash_rust::xxh3::xxh3_64(&bytes))
}
