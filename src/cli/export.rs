//! `chordbg export`

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};

use super::exit::{self, Exit};
use super::files::{self, Replaces};
use crate::export::Format;
use crate::syntax::Diagnostic;

#[derive(Args)]
pub struct Export {
    /// A file made with --record or Ctrl-s
    #[arg(value_hint = ValueHint::FilePath)]
    recording: PathBuf,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// The format, if OUT's extension does not give it
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,
    /// Replace OUT even if it is a recording
    #[arg(long)]
    force: bool,
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        &Format::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Format::Html => "a web page to step through, which needs no network",
            Format::Cast => "an asciicast for asciinema, with notes as markers",
            Format::Svg => "the message chart of the final run",
            Format::Tex => "the reductions, as a LaTeX document",
        }))
    }
}

impl Export {
    pub fn run(self) -> Result<Exit> {
        let (format, to_file) = (self.format()?, self.output != Path::new("-"));
        if to_file {
            files::check_output(
                &self.output,
                &[&self.recording],
                Replaces::Output.or_forced(self.force),
            )?;
        }
        let history = files::recording(&self.recording, &files::read(&self.recording)?)?.history;
        let exported = format.export(&files::name(&self.recording), history);
        if to_file {
            replace(&self.output, &exported.text)
                .with_context(|| format!("cannot write {}", self.output.display()))?;
        } else {
            let mut out = io::stdout().lock();
            out.write_all(exported.text.as_bytes())
                .and_then(|()| out.flush())
                .context("cannot write the export")?;
        }
        exported
            .left_out
            .into_iter()
            .for_each(|what| exit::show(&Diagnostic::warning(what), &Default::default()));
        Ok(Exit::Clean)
    }

    fn format(&self) -> Result<Format> {
        let by_extension = || Format::of_extension(self.output.extension()?.to_str()?);
        let unknown = || match self.output == Path::new("-") {
            true => Diagnostic::usage("standard output has no extension to tell the format by")
                .help("add `--to html`, `--to cast`, `--to svg` or `--to tex`"),
            false => Diagnostic::usage(format!(
                "cannot tell the format from the name {}",
                self.output.display()
            ))
            .help("end it in `.html`, `.cast`, `.svg` or `.tex`, or name one of these with `--to`"),
        };
        Ok(self.to.or_else(by_extension).ok_or_else(unknown)?)
    }
}

/// Writes beside the file and then renames, so that a full disk leaves the old file as it was.
fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        // Opening it refuses a folder, and a read-only file that renaming would replace.
        let mut file = OpenOptions::new().write(true).open(path)?;
        if !old.is_file() {
            return file.write_all(text.as_bytes());
        }
    }
    // A link stays a link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    // Made as any new file is, since a temporary file's permissions would keep a web server from reading it.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut copy = tempfile::Builder::new()
        .prefix(".chordbg")
        .make_in(folder, create)?;
    copy.as_file_mut().write_all(text.as_bytes())?;
    old.map_or(Ok(()), |old| {
        copy.as_file().set_permissions(old.permissions())
    })?;
    copy.as_file().sync_all()?;
    copy.persist(&path)?;
    Ok(())
}
