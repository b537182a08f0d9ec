//! Files on Windows.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Whether an absolute path names a device or a pipe. Made absolute, `NUL` is `\\.\NUL`.
pub fn is_stream(path: &Path) -> bool {
    path.to_string_lossy().starts_with(r"\\.\")
}

/// How many hard links a file has.
pub fn names(file: &File) -> io::Result<u64> {
    Ok(winapi_util::file::information(file)?.number_of_links())
}

/// A new file takes its access rights from its folder, as the old one did.
pub fn give_owner(_copy: &File, _old: &Metadata) -> io::Result<()> {
    Ok(())
}
