//! Writes the files of every command. It keeps links and permissions, and replaces only what the user asked it to.

mod place;
mod replace;
mod stream;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use place::{Place, Standard};
use stream::Stream;

use crate::recording::{self, Sink, Store};
use crate::syntax::Diagnostic;

/// Which existing files an output may replace. It may never replace an input of the command.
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

/// Somewhere that a command may write to. `-` is standard output.
pub struct Output {
    path: PathBuf,
    place: Place,
    replaces: Replaces,
}

impl Output {
    /// Checks the path without writing to it, so that a command can refuse a bad one before it starts long work.
    pub fn new(path: &Path, inputs: &[&Path], replaces: Replaces) -> Result<Output, Diagnostic> {
        let output = Output {
            path: path.to_owned(),
            place: Place::of(path),
            replaces,
        };
        if inputs.iter().any(|input| output.is_input(input)) {
            let own = format!("{} is this command's own input", output.name());
            return Err(Diagnostic::usage(own).help("write to another file"));
        }
        if let Place::File(file) = &output.place {
            output.check(file)?;
        }
        Ok(output)
    }

    /// Writes all at once. If that fails, a file is left as it was.
    pub fn replace(&self, bytes: &[u8]) -> Result<()> {
        let written = match &self.place {
            Place::File(file) => replace::replace(file, bytes),
            Place::Standard(_) | Place::Through => self.open().and_then(|mut stream| {
                stream.write_all(bytes)?;
                stream.flush()
            }),
        };
        written.with_context(|| self.cannot_write())
    }

    /// Opens the output to be written piece by piece. No line is held back in a buffer.
    pub fn stream(&self) -> Result<Stream> {
        self.open().with_context(|| self.cannot_write())
    }

    pub fn name(&self) -> String {
        if is_standard(&self.path) {
            "standard output".to_owned()
        } else {
            self.path.display().to_string()
        }
    }

    /// The start of the message for a write that failed.
    pub fn cannot_write(&self) -> String {
        format!("cannot write {}", self.name())
    }

    /// Whether both outputs lead to the same file, or both to standard output.
    pub fn clashes_with(&self, other: &Output) -> bool {
        if let (Place::File(this), Place::File(that)) = (&self.place, &other.place) {
            return this == that || place::is_same_file(this, that);
        }
        is_standard(&self.path) && is_standard(&other.path)
    }

    fn open(&self) -> io::Result<Stream> {
        match &self.place {
            Place::Standard(Standard::Output) => Ok(Stream::Output(io::stdout())),
            Place::Standard(Standard::Error) => Ok(Stream::Error(io::stderr())),
            Place::Through => Stream::through(&self.path),
            Place::File(file) if self.replaces == Replaces::Nothing => Stream::fresh(file),
            Place::File(file) => File::create(file).map(Stream::File),
        }
    }

    fn is_input(&self, input: &Path) -> bool {
        match (is_standard(&self.path), is_standard(input)) {
            (true, true) => false,
            (true, false) => Standard::Output.is_file(input),
            (false, true) => place::is_standard_input(&self.path),
            (false, false) => place::is_same_file(&self.path, input),
        }
    }

    fn check(&self, file: &Path) -> Result<(), Diagnostic> {
        let refuse = |why: &str| Diagnostic::usage(format!("{}: {why}", self.cannot_write()));
        if file.is_dir() {
            return Err(refuse("it is a folder").help("name a file in it"));
        }
        if matches!(file.parent().map(Path::try_exists), Some(Ok(false))) {
            let missing = refuse("its folder does not exist");
            return Err(missing.help("create the folder, or write to another"));
        }
        let is_kept = match self.replaces {
            Replaces::Nothing => file.exists(),
            Replaces::Output => holds_recording(file),
            Replaces::Anything => false,
        };
        if is_kept {
            let exists = Diagnostic::usage(format!("{} already exists", self.name()));
            return Err(exists.help("write to another file, or pass `--force` to replace it"));
        }
        Ok(())
    }
}

/// `-` stands for standard input or standard output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Where a command prints its report. That is standard output, unless one of `options` writes there with `-`. Then it
/// is standard error.
pub fn report(options: &[(&str, Option<&Path>)], json: bool) -> Result<impl Write + use<>> {
    let mut takers = Vec::new();
    for (flag, path) in options {
        if path.is_some_and(is_standard) {
            takers.push(format!("{flag} -"));
        }
    }
    let is_taken = !takers.is_empty();
    if json {
        takers.push("--json".to_owned());
    }
    if let [first, second, ..] = takers.as_slice() {
        let both = format!("both `{first}` and `{second}` write to standard output");
        let help = "name a file in the place of `-`";
        return Err(Diagnostic::usage(both).help(help).into());
    }
    Ok(BufWriter::new(if is_taken {
        Stream::Error(io::stderr())
    } else {
        Stream::Output(io::stdout())
    }))
}

/// Saves a result for which the user named no file, and returns where it is.
pub fn keep_in_temporary_file(prefix: &str, text: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new()
        .prefix(prefix)
        .suffix(".jsonl")
        .tempfile()?;
    file.write_all(text.as_bytes())?;
    Ok(file.keep()?.1)
}

fn holds_recording(file: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(file).and_then(|file| file.take(1 << 16).read_to_end(&mut start));
    read.is_ok() && recording::is_recording(&start) && !recording::is_other_json(&start)
}

/// The file system, as the debugger is allowed to use it.
pub struct Disk;

impl Store for Disk {
    fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<Box<dyn Sink>> {
        let Place::File(file) = Place::of(path) else {
            return Err(io::Error::other("it is not a file"));
        };
        let mut stream = Stream::fresh(&file)?;
        if let Err(error) = stream.write_all(bytes) {
            drop(stream);
            let _ = fs::remove_file(&file);
            return Err(error);
        }
        Ok(Box::new(stream))
    }

    fn append(&self, path: &Path) -> io::Result<Box<dyn Sink>> {
        let mut file = File::options().write(true).open(path)?;
        file.seek(SeekFrom::End(0))?;
        Ok(Box::new(Stream::File(file)))
    }

    fn replace(&self, path: &Path, expected: &[u8], bytes: &[u8]) -> io::Result<()> {
        let Place::File(file) = Place::of(path) else {
            return Err(io::Error::other("it is not a file"));
        };
        if fs::metadata(&file)?.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        if fs::read(&file)? != expected {
            return Err(io::Error::other(
                "something else has changed it since it was opened",
            ));
        }
        replace::replace(&file, bytes)
    }
}
