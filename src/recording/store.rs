//! What keeping a recording asks of a file system. The commands supply it.

use std::io::{self, Write};
use std::path::Path;

/// Takes the lines of a recording as they come.
pub trait Sink: Write {
    /// Drops all but the first `length` bytes. Only a plain file can.
    fn cut_back(&mut self, length: u64) -> io::Result<()>;
}

pub trait Store {
    /// Makes a file that starts with `bytes`. It never replaces one, and leaves none if it fails.
    fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<Box<dyn Sink>>;

    /// Goes on at the end of a file.
    fn append(&self, path: &Path) -> io::Result<Box<dyn Sink>>;

    /// Replaces a file's bytes in one step, if it still holds `expected`.
    fn replace(&self, path: &Path, expected: &[u8], bytes: &[u8]) -> io::Result<()>;
}
