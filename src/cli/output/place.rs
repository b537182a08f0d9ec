//! Finds out whether a path leads to a standard stream, a device or a plain file.

use std::fs;
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::system;

pub enum Place {
    Standard(Standard),
    /// A device, a pipe, or a file that the shell has opened. We write into it, and never replace it.
    Through,
    /// A plain file, which may not exist yet. Symbolic links have been followed to get this path.
    File(PathBuf),
}

#[derive(Clone, Copy)]
pub enum Standard {
    Output,
    Error,
}

impl Place {
    pub fn of(path: &Path) -> Place {
        /// More links than this must form a circle, which the system reports when the path is opened.
        const MOST_LINKS: usize = 256;
        if path.as_os_str() == "-" {
            return Place::Standard(Standard::Output);
        }
        // The shell may have redirected a standard stream to this file. If we opened it again, the two writers would
        // each have their own position, and overwrite each other.
        for standard in [Standard::Output, Standard::Error] {
            if standard.is_file(path) {
                return Place::Standard(standard);
            }
        }
        if fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return Place::Through;
        }
        let mut end = path.to_owned();
        for _ in 0..MOST_LINKS {
            end = in_real_folder(&end);
            if system::is_stream(&end) {
                return Place::Through;
            }
            let Ok(target) = fs::read_link(&end) else {
                return Place::File(end);
            };
            end.pop();
            end.push(target);
        }
        Place::Through
    }
}

/// The same name, with the links to its folder resolved as far as that folder exists.
fn in_real_folder(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let Some(folder) = path.parent() else {
        return path;
    };
    let Some(name) = path.file_name() else {
        return path;
    };
    // `new/` names a folder, and must not become the file `new`.
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return path;
    }
    match folder.canonicalize() {
        Ok(folder) => folder.join(name),
        Err(_) => path,
    }
}

impl Standard {
    /// Whether the shell has redirected the stream to this plain file.
    pub fn is_file(self, path: &Path) -> bool {
        let standard = match self {
            Standard::Output => Handle::stdout(),
            Standard::Error => Handle::stderr(),
        };
        standard.is_ok_and(|standard| plain_file(path) == Some(standard))
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    Handle::stdin().is_ok_and(|input| plain_file(path) == Some(input))
}

pub fn is_same_file(this: &Path, that: &Path) -> bool {
    plain_file(this).is_some_and(|this| plain_file(that) == Some(this))
}

/// Opens only a plain file, since opening anything else, such as a named pipe, may wait for ever.
fn plain_file(path: &Path) -> Option<Handle> {
    if !path.is_file() {
        return None;
    }
    Handle::from_path(path).ok()
}
