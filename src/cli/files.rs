//! Reading programs and recordings, and creating output files without losing anything.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result};

use crate::base::limit;
use crate::recording::{self, Recording, is_recording};
use crate::run::Rejected;
use crate::syntax::{Diagnostic, Source};

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name(path: &Path) -> String {
    if is_standard_input(path) {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}

/// The bytes of a file. A program is read only just past its limit, since the file may be endless.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    if path.is_dir() {
        let folder = Diagnostic::usage(format!("{} is a folder, not a file", name(path)));
        return Err(folder.help("name a `.mc` or `.sp` file in it").into());
    }
    let read = || {
        let mut input: Box<dyn Read> = if is_standard_input(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let mut bytes = Vec::new();
        input
            .by_ref()
            .take(limit::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)?;
        if is_recording(&bytes) && bytes.len() > limit::FILE_BYTES {
            input.read_to_end(&mut bytes)?;
        }
        io::Result::Ok(bytes)
    };
    read().with_context(|| format!("cannot read {}", name(path)))
}

pub fn decode(path: &Path, bytes: &[u8]) -> Result<Source, Rejected> {
    if is_recording(bytes) {
        let name = name(path);
        let recording =
            Diagnostic::usage(format!("{name} is a recording, where a program belongs"));
        return Err(recording
            .help(format!("present it with `chordbg replay {name}`"))
            .into());
    }
    Source::decode(&name(path), bytes).map_err(|problem| Rejected {
        diagnostic: Box::new(problem.0),
        sources: Rc::new(problem.1),
    })
}

pub fn source(path: &Path) -> Result<Source> {
    Ok(decode(path, &read(path)?)?)
}

/// Reads a recording, and warns if its last line was torn.
pub fn recording(path: &Path, bytes: &[u8]) -> Result<Recording> {
    let name = name(path);
    if !is_recording(bytes) {
        let other = Diagnostic::usage(format!(
            "{name} is {}",
            if bytes.is_empty() {
                "empty"
            } else {
                "not a recording"
            }
        ));
        return Err(other
            .help("make a recording with `--record OUT`, or with Ctrl-s in the debugger")
            .into());
    }
    let recording = recording::read(&name, bytes)?;
    recording
        .torn
        .iter()
        .for_each(|warning| super::exit::show(warning, &Default::default()));
    Ok(recording)
}

/// What a new file may take the place of. An input of the command it never may.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Replaces {
    Nothing,
    /// Anything but a recording, which cannot be made again.
    Output,
    Anything,
}

impl Replaces {
    pub fn or_forced(self, force: bool) -> Replaces {
        if force { Replaces::Anything } else { self }
    }
}

/// Refuses a path that `create` would, without touching it.
pub fn check_output(path: &Path, inputs: &[&Path], replaces: Replaces) -> Result<(), Diagnostic> {
    let name = path.display();
    let is_input = |input: &&Path| match is_standard_input(input) {
        true => same_file::Handle::stdin()
            .is_ok_and(|stdin| same_file::Handle::from_path(path).is_ok_and(|file| file == stdin)),
        false => same_file::is_same_file(path, input).unwrap_or(false),
    };
    let holds_recording = || {
        let mut start = Vec::new();
        File::open(path)
            .and_then(|file| file.take(64).read_to_end(&mut start))
            .is_ok()
            && is_recording(&start)
    };
    if !fs::metadata(path).is_ok_and(|metadata| metadata.is_file()) {
        Ok(())
    } else if inputs.iter().any(is_input) {
        Err(
            Diagnostic::usage(format!("{name} is this command's own input"))
                .help("write to another file"),
        )
    } else if replaces == Replaces::Nothing || (replaces == Replaces::Output && holds_recording()) {
        Err(Diagnostic::usage(format!("{name} already exists"))
            .help("write to another file, or pass `--force` to replace it"))
    } else {
        Ok(())
    }
}

pub fn create(path: &Path, inputs: &[&Path], replaces: Replaces) -> Result<File> {
    check_output(path, inputs, replaces)?;
    let fresh = replaces == Replaces::Nothing && !path.exists();
    let file = OpenOptions::new()
        .write(true)
        .create(true)
        .truncate(true)
        .create_new(fresh)
        .open(path);
    file.with_context(|| format!("cannot write {}", path.display()))
}
