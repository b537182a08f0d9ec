//! The parts of writing files that are specific to Linux, macOS and other Unix systems.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

/// Whether a path names a descriptor that the shell has opened, as `/dev/fd/3` does.
pub fn is_stream(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// Gives a copy the owner and permissions of the old file. Returns false if renaming the copy over that file would
/// still lose a hard link or an attribute.
pub fn make_alike(copy: &File, old: &File) -> io::Result<bool> {
    let wanted = old.metadata()?;
    if wanted.nlink() > 1 {
        return Ok(false);
    }
    let found = copy.metadata()?;
    if found.uid() != wanted.uid() || found.gid() != wanted.gid() {
        fchown(copy, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    copy.set_permissions(wanted.permissions())?;
    // The copy may also have attributes that the old file lacks, since a new file inherits its folder's access list.
    Ok(attributes(copy)? == attributes(old)?)
}

/// A file's extended attributes by name. Linux keeps the access list among them.
#[cfg(target_os = "linux")]
fn attributes(file: &File) -> io::Result<Attributes> {
    /// Linux allows no longer value, and no longer list of names.
    const MOST_BYTES: usize = 1 << 16;
    let mut names = vec![0; MOST_BYTES];
    let length = match rustix::fs::flistxattr(file, &mut names[..]) {
        Err(rustix::io::Errno::NOTSUP) => 0,
        listed => listed?,
    };
    let mut attributes = Attributes::new();
    let mut value = vec![0; MOST_BYTES];
    for name in names[..length].split(|&byte| byte == 0) {
        if !name.is_empty() {
            let length = rustix::fs::fgetxattr(file, name, &mut value[..])?;
            attributes.insert(name.to_vec(), value[..length].to_vec());
        }
    }
    Ok(attributes)
}

/// On macOS and the BSDs, extended attributes do not show the access list. So we cannot compare it, and report an
/// error, which makes the caller write in place.
#[cfg(not(target_os = "linux"))]
fn attributes(_file: &File) -> io::Result<Attributes> {
    Err(io::ErrorKind::Unsupported.into())
}

type Attributes = BTreeMap<Vec<u8>, Vec<u8>>;
