//! Reads programs and recordings from files or from standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result};

use super::output;
use crate::base::{limit, shell};
use crate::recording::{self, Recording, is_recording};
use crate::run::Rejected;
use crate::syntax::{Diagnostic, Source};

pub fn is_standard_input(path: &Path) -> bool {
    output::is_standard(path)
}

pub fn name(path: &Path) -> String {
    if is_standard_input(path) {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    }
}

/// Reads a file. For a program we stop one byte past the limit on size, since a file such as `/dev/zero` never ends.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    if path.is_dir() {
        let folder = Diagnostic::usage(format!("{} is a folder, not a file", name(path)));
        return Err(folder
            .help("name a `.mc`, `.sp` or `.scr` file in it")
            .into());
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
            .help(format!(
                "present it with `chordbg replay {}`",
                shell::path(path)
            ))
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

/// Reads a recording, and shows its warnings.
pub fn recording(path: &Path, bytes: &[u8]) -> Result<Recording> {
    let recording = read_recording(path, bytes)?;
    for warning in &recording.warnings {
        super::exit::show(warning, &Default::default());
    }
    Ok(recording)
}

pub fn read_recording(path: &Path, bytes: &[u8]) -> Result<Recording> {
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
    Ok(recording::read(&name, bytes)?)
}
