//! `chordbg export` turns recordings, or runs of programs, into a web page, a cast, a chart or a TeX document.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};

use super::exit::{self, Exit};
use super::files;
use super::options::{ProgramOptions, scheduled};
use super::output::{self, Output, Replaces};
use crate::export::{Format, Lecture, Part};
use crate::history::History;
use crate::recording::is_recording;
use crate::run::{Random, Schedule};
use crate::syntax::Diagnostic;

#[derive(Args)]
pub struct Export {
    /// A recording, or a program to run first; several are one lecture
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// The format, if OUT's extension does not give it
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,
    /// Replace OUT even if it is a recording
    #[arg(long)]
    force: bool,
    /// Only these slides, such as 3-9
    #[arg(long, value_name = "RANGE", value_parser = slides)]
    slides: Option<RangeInclusive<usize>>,
    /// Only this process; may be repeated
    #[arg(long = "process", value_name = "P")]
    processes: Vec<String>,
    #[command(flatten, next_help_heading = "For a program")]
    program: ProgramOptions,
    /// Take just these steps, such as "p q*3 r:else"
    #[arg(long)]
    steps: Option<Schedule>,
    /// Seed of the random steps; with --steps, go on at random after them [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

/// Parses the value of `--slides`, such as `3-9`, `3-` or `3`. Slides are counted from 1.
fn slides(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    const FORM: &str =
        "write a slide or a range of them, such as `3`, `3-9` or `3-`; the first is 1";
    let number = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|&number| number > 0)
            .ok_or(FORM)
    };
    let range = match text.split_once('-') {
        None => number(text)?..=number(text)?,
        Some((first, "")) => number(first)?..=usize::MAX,
        Some((first, last)) => number(first)?..=number(last)?,
    };
    if range.is_empty() {
        Err(FORM)
    } else {
        Ok(range)
    }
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
        if format == Format::Svg && self.files.len() > 1 {
            let title = format!(
                "a chart is of one run, and {} files are given",
                self.files.len()
            );
            let help = "export one of them, or all of them as `html`, `cast` or `tex`";
            return Err(Diagnostic::usage(title).help(help).into());
        }
        let replaces = Replaces::Output.or_forced(self.force);
        let inputs = self.files.iter().flat_map(|file| self.program.inputs(file));
        let output = Output::new(&self.output, &inputs.collect::<Vec<_>>(), replaces)?;
        let mut recordings = Vec::new();
        for file in &self.files {
            recordings.push((files::name(file), self.history(file)?));
        }
        let lecture = Lecture::new(recordings);
        let part = self.part(&lecture)?;
        let exported = format.export(lecture, &part);
        output.replace(exported.text.as_bytes())?;
        for what in exported.left_out {
            exit::show(&Diagnostic::warning(what), &Default::default());
        }
        Ok(Exit::Clean)
    }

    fn history(&self, file: &Path) -> Result<History> {
        /// A random run of a program that never ends stops here.
        const MOST_RANDOM_STEPS: usize = 200;
        self.program.check_inputs(file)?;
        let bytes = files::read(file)?;
        if is_recording(&bytes) || bytes.is_empty() {
            let given = [
                ("--steps", self.steps.is_some()),
                ("--seed", self.seed.is_some()),
            ];
            self.program
                .refuse_any(&given, "a recording holds its own program and steps")?;
            return Ok(files::recording(file, &bytes)?.history);
        }
        let first = self.program.start_from(files::decode(file, &bytes)?)?;
        let mut history = scheduled(first, self.steps.as_ref())?;
        if self.steps.is_none() || self.seed.is_some() {
            let mut random = Random::new(self.seed.unwrap_or(0));
            let last = history.state().steps + MOST_RANDOM_STEPS;
            while let Some(step) = random.step(&history.state().menu()) {
                if history.state().steps == last {
                    let cut = Diagnostic::warning(format!(
                        "the run is cut after {MOST_RANDOM_STEPS} random steps"
                    ));
                    exit::show(
                        &cut.help("`--steps` takes as many as it names"),
                        &Default::default(),
                    );
                    break;
                }
                history.fire(&step);
            }
        }
        Ok(history)
    }

    fn part(&self, lecture: &Lecture) -> Result<Part, Diagnostic> {
        let mut part = Part::default();
        let total = lecture.slides.len();
        if let Some(slides) = &self.slides {
            let last = if *slides.end() == usize::MAX {
                total.max(*slides.start())
            } else {
                *slides.end()
            };
            if last > total {
                let beyond = Diagnostic::usage(format!("--slides: there is no slide {last}"));
                return Err(beyond.help(format!("the last is {total}")));
            }
            part.slides = Some(slides.start() - 1..last);
        }
        let states = lecture.last_states(&part);
        for word in &self.processes {
            // A lecture may have several programs, and only one of them needs to have the process.
            let found = states.iter().map(|state| state.program.process_named(word));
            match found.reduce(Result::or) {
                Some(Ok(name)) => part.processes.push(name),
                Some(Err(why)) => return Err(Diagnostic::usage(format!("--process: {why}"))),
                None => {}
            }
        }
        Ok(part)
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
