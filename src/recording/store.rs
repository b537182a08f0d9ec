//! The file operations that saving a recording needs. `cli/` implements them, and tests use memory instead.

use std::io::{self, Write};
use std::path::Path;

/// An open file or pipe, to which the lines of a recording are appended.
pub trait Sink: Write {
    /// Truncates to `length` bytes, to remove a half-written line. This fails on anything but a plain file.
    fn cut_back(&mut self, length: u64) -> io::Result<()>;
}

pub trait Store {
    /// Makes a file that starts with `bytes`. It never replaces one, and leaves none if it fails.
    fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<Box<dyn Sink>>;

    /// Opens a file for appending.
    fn append(&self, path: &Path) -> io::Result<Box<dyn Sink>>;

    /// Replaces a file's bytes in one step, if it still holds `expected`.
    fn replace(&self, path: &Path, expected: &[u8], bytes: &[u8]) -> io::Result<()>;
}
