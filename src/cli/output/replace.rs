//! Replaces the bytes of a plain file, and keeps its links, owner, permissions, access list and extended attributes.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

use super::system;

const PREFIX: &str = ".chordbg";

/// Writes a new file and renames it over the old one, so that a failure leaves the old bytes whole. If that would lose
/// a hard link, the owner or an attribute, it writes into the old file instead.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // We open the file first so that a read-only one is refused. Renaming would replace it regardless.
    let old = match OpenOptions::new().write(true).open(path) {
        Ok(file) => file,
        Err(error) if error.kind() == ErrorKind::NotFound => return create(path, bytes),
        Err(error) => return Err(error),
    };
    if let Ok(copy) = private_file_beside(path)
        && system::make_alike(copy.as_file(), &old).unwrap_or(false)
    {
        // A file that is mounted by itself cannot be renamed over, but it can still be written to.
        if fill(copy, bytes)?.persist(path).is_ok() {
            return Ok(());
        }
    }
    overwrite(old, path, bytes)
}

/// Creates a file with the usual permissions. A temporary file's stricter ones would keep a web server from reading it.
fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let file = Builder::new()
        .prefix(PREFIX)
        .make_in(folder(path), |name| File::create_new(name))?;
    Ok(fill(file, bytes)?.into_temp_path().persist(path)?)
}

/// Writing in place can fail half-way, so a spare copy of the new bytes is kept until it has succeeded.
fn overwrite(mut file: File, path: &Path, bytes: &[u8]) -> io::Result<()> {
    let spare = match private_file_beside(path) {
        Ok(spare) => Some(fill(spare, bytes)?),
        // The user may be allowed to write the file and not its folder.
        Err(_) => None,
    };
    let head = grow(&mut file, bytes)?;
    let Err(error) = write_head(&mut file, head, bytes.len() as u64) else {
        return Ok(());
    };
    let Some(Ok((_, kept))) = spare.map(NamedTempFile::keep) else {
        return Err(error);
    };
    let message = format!("{error}; what it should hold is in {}", kept.display());
    Err(io::Error::new(error.kind(), message))
}

/// Appends the new bytes that lie beyond the file's end, and returns those that are still to be written. Doing this
/// first means that a full disk is noticed before any old byte is overwritten.
fn grow<'a>(file: &mut File, bytes: &'a [u8]) -> io::Result<&'a [u8]> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let shared = old_length.min(bytes.len() as u64) as usize;
    let (head, tail) = bytes.split_at(shared);
    if let Err(error) = file.write_all(tail).and_then(|()| file.sync_all()) {
        let _ = file.set_len(old_length);
        return Err(error);
    }
    Ok(head)
}

fn write_head(file: &mut File, head: &[u8], length: u64) -> io::Result<()> {
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(length)?;
    file.sync_all()
}

fn private_file_beside(path: &Path) -> io::Result<NamedTempFile> {
    Builder::new().prefix(PREFIX).tempfile_in(folder(path))
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn fill(mut copy: NamedTempFile, bytes: &[u8]) -> io::Result<NamedTempFile> {
    copy.as_file_mut().write_all(bytes)?;
    copy.as_file().sync_all()?;
    Ok(copy)
}
