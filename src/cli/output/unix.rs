//! Files on Linux, macOS and their kin.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

/// Whether a path names a descriptor that the shell has opened, as `/dev/fd/3` does.
pub fn is_stream(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// How many hard links a file has.
pub fn names(file: &File) -> io::Result<u64> {
    Ok(file.metadata()?.nlink())
}

pub fn give_owner(copy: &File, old: &Metadata) -> io::Result<()> {
    let new = copy.metadata()?;
    if (new.uid(), new.gid()) == (old.uid(), old.gid()) {
        return Ok(());
    }
    fchown(copy, Some(old.uid()), Some(old.gid()))
}
