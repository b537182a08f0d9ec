//! The parts of writing files that are specific to Windows.

use std::fs::File;
use std::io;
use std::path::Path;

/// Whether an absolute path names a device or a pipe. Made absolute, `NUL` is `\\.\NUL`.
pub fn is_stream(path: &Path) -> bool {
    path.to_string_lossy().starts_with(r"\\.\")
}

/// Always false, since the standard library can neither read nor copy a file's access list and its other streams.
pub fn make_alike(_copy: &File, _old: &File) -> io::Result<bool> {
    Ok(false)
}
