//! `chordbg export`

use std::ffi::OsStr;
use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};

use super::exit::{self, Exit};
use super::files;
use super::output::{self, Output, Replaces};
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
        let format = self.format()?;
        let replaces = Replaces::Output.or_forced(self.force);
        let output = Output::new(&self.output, &[&self.recording], replaces)?;
        let recording = files::recording(&self.recording, &files::read(&self.recording)?)?;
        let exported = format.export(&files::name(&self.recording), recording.history);
        output.replace(exported.text.as_bytes())?;
        for what in exported.left_out {
            exit::show(&Diagnostic::warning(what), &Default::default());
        }
        Ok(Exit::Clean)
    }

    fn format(&self) -> Result<Format, Diagnostic> {
        let extension = self.output.extension().and_then(OsStr::to_str);
        if let Some(format) = self.to.or(extension.and_then(Format::of_extension)) {
            return Ok(format);
        }
        if output::is_standard(&self.output) {
            let title = "standard output has no extension to tell the format by";
            let help = "add `--to html`, `--to cast`, `--to svg` or `--to tex`";
            return Err(Diagnostic::usage(title).help(help));
        }
        let name = self.output.display();
        let title = format!("cannot tell the format from the name {name}");
        let help = "end it in `.html`, `.cast`, `.svg` or `.tex`, or name one of these with `--to`";
        Err(Diagnostic::usage(title).help(help))
    }
}
