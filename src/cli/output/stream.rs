//! An open output, which is written piece by piece.

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, SeekFrom, Stderr, Stdout, Write};
use std::path::Path;

use crate::recording::Sink;

pub enum Stream {
    Output(Stdout),
    Error(Stderr),
    /// A device, a pipe or a file that the shell has opened. Others may have written to it, so it is never cut back.
    Through(File),
    /// A plain file that holds only our output, so a failed write can be cut off.
    File(File),
}

impl Stream {
    pub(super) fn through(path: &Path) -> io::Result<Stream> {
        let file = OpenOptions::new().append(true).open(path)?;
        Ok(Stream::Through(file))
    }

    pub(super) fn fresh(path: &Path) -> io::Result<Stream> {
        File::create_new(path).map(Stream::File)
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Stream::Output(output) => output,
            Stream::Error(error) => error,
            Stream::Through(file) | Stream::File(file) => file,
        }
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}

impl Sink for Stream {
    fn cut_back(&mut self, length: u64) -> io::Result<()> {
        let Stream::File(file) = self else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        file.set_len(length)?;
        file.seek(SeekFrom::Start(length))?;
        Ok(())
    }
}
