//! Replacing the bytes of a plain file.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::system;

/// Writes a copy and renames it, where the copy can stand for the file in every way. Otherwise it writes in place.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opening it refuses a read-only file, which renaming would replace.
    let file = match OpenOptions::new().write(true).open(path) {
        Ok(file) => file,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return rename(fill(beside(path)?, bytes)?, path);
        }
        Err(error) => return Err(error),
    };
    let (old, names) = (file.metadata()?, system::names(&file)?);
    // Windows does not rename over a file that is open.
    drop(file);
    if names > 1 {
        return overwrite(path, bytes);
    }
    let Ok(copy) = stand_in(path, &old) else {
        return overwrite(path, bytes);
    };
    // A file that is mounted by itself, or open in another program, may still be written to.
    rename(fill(copy, bytes)?, path).or_else(|_| overwrite(path, bytes))
}

/// It is made as any new file is: a temporary file's permissions would keep a web server from reading it.
fn beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    let mut builder = tempfile::Builder::new();
    builder
        .prefix(".chordbg")
        .make_in(folder, |name| File::create_new(name))
}

fn stand_in(path: &Path, old: &Metadata) -> io::Result<NamedTempFile> {
    let copy = beside(path)?;
    system::give_owner(copy.as_file(), old)?;
    copy.as_file().set_permissions(old.permissions())?;
    Ok(copy)
}

fn fill(mut copy: NamedTempFile, bytes: &[u8]) -> io::Result<NamedTempFile> {
    copy.as_file_mut().write_all(bytes)?;
    copy.as_file().sync_all()?;
    Ok(copy)
}

fn rename(copy: NamedTempFile, path: &Path) -> io::Result<()> {
    Ok(copy.into_temp_path().persist(path)?)
}

/// The file grows first, so that a full disk is found while the old bytes are whole.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().write(true).open(path)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    let shared = old_length.min(bytes.len() as u64) as usize;
    let (head, tail) = bytes.split_at(shared);
    if let Err(error) = file.write_all(tail).and_then(|()| file.sync_all()) {
        let _ = file.set_len(old_length);
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
