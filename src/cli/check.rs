//! `chordbg check` reports the errors of files without running them, and with `--fix` repairs them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use clap::{Args, ValueHint};

use super::exit::{self, Exit, Stop};
use super::findings::finding_line;
use super::options::ProgramOptions;
use super::{files, output};
use crate::base::{Span, count, visible};
use crate::explain;
use crate::recording::{self, Store};
use crate::run::{Program, Rejected, Semantics, Setup};
use crate::syntax::{Diagnostic, Sources, scribble};

#[derive(Args)]
pub struct Check {
    /// Choreographies, networks or recordings; `-` is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Make the edits that the errors of projection show; for `-`, print the result
    #[arg(long, conflicts_with = "against")]
    fix: bool,
    /// Print each error and warning as a line of JSON
    #[arg(long)]
    json: bool,
    /// Compare a hand-written network with the projection, without running
    #[arg(long, value_name = "NETWORK", value_hint = ValueHint::FilePath)]
    against: Option<PathBuf>,
    /// The protocol of a Scribble file to check [default: all]
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
}

/// A file that is being checked. A Scribble file may hold several programs, which share these repairs and warnings.
struct CheckedFile<'a> {
    path: &'a Path,
    /// The content of the file, with the repairs that have been made so far.
    bytes: Vec<u8>,
    done: Vec<Rejected>,
    warned: Vec<(String, Option<Span>)>,
}

impl Check {
    pub fn run(self) -> Result<Exit> {
        let is_piped = self.files.iter().any(|path| files::is_standard_input(path));
        if self.fix && is_piped && (self.json || self.files.len() > 1) {
            let taken =
                Diagnostic::usage("`--fix -` prints the program, so nothing else can be printed");
            return Err(taken
                .help("fix standard input alone, and without `--json`")
                .into());
        }
        if self.against.is_some() && self.files.len() > 1 {
            let several = Diagnostic::usage("`--against` compares a network with one choreography");
            return Err(several.help("name one file").into());
        }
        let mut worst = Exit::Clean;
        for path in &self.files {
            let exit = match self.check(path) {
                Ok(exit) => exit,
                Err(error) if self.json => self.error_as_json(path, &error)?,
                Err(error) => Exit::report(&error),
            };
            worst = worst.max(exit);
        }
        Ok(worst)
    }

    fn check(&self, path: &Path) -> Result<Exit> {
        let options = ProgramOptions {
            against: self.against.clone(),
            protocol: self.protocol.clone(),
            ..ProgramOptions::default()
        };
        options.check_inputs(path)?;
        let mut bytes = files::read(path)?;
        if recording::is_recording(&bytes) && self.against.is_none() {
            let recording = files::read_recording(path, &bytes)?;
            self.show(path, &recording.warnings, &Sources::default())?;
            let slides = count(recording.history.script().len(), "slide");
            return self.approve(path, &format!("a recording of {slides}"));
        }
        let original = bytes.clone();
        let mut done = Vec::new();
        if self.fix {
            match explain::fix_refused(&files::decode(path, &bytes)?.into(), &bytes) {
                None => {}
                Some(Ok(fixed)) => (bytes, done) = (fixed.bytes, fixed.done),
                Some(Err(why)) => _ = self.show(path, &[why], &Sources::default())?,
            }
        }
        let first = options.load(files::decode(path, &bytes)?)?;
        let mut protocols = Vec::new();
        if first.is_scribble() && self.protocol.is_none() && self.against.is_none() {
            protocols = scribble::protocols(&first.sources.files()[0]);
        }
        if first.is_scribble() {
            let note = scribble::refinements(&first.sources.files()[0]);
            self.show(path, note.as_slice(), &first.sources)?;
        }
        let mut text = CheckedFile {
            path,
            bytes,
            done,
            warned: Vec::new(),
        };
        let mut checked = Vec::new();
        let mut worst = Exit::Clean;
        if protocols.len() < 2 {
            checked.push(self.repair(first, &mut text));
        } else {
            for protocol in protocols {
                let setup = Setup {
                    protocol: Some(protocol),
                    ..files::decode(path, &text.bytes)?.into()
                };
                checked.push(self.repair(Program::load(setup)?, &mut text));
            }
        }
        if self.fix {
            self.write_fixed(path, &original, &text.bytes, &text.done)?;
        }
        for (program, obstacle) in checked {
            worst = worst.max(self.judge(&program, obstacle, &mut text)?);
        }
        Ok(worst)
    }

    /// With `--fix`, returns the repaired program. If that fails, returns the program as it was, and the reason.
    fn repair(
        &self,
        program: Rc<Program>,
        text: &mut CheckedFile,
    ) -> (Rc<Program>, Option<Diagnostic>) {
        if !self.fix {
            return (program, None);
        }
        match explain::fix(program.clone(), &text.bytes) {
            Ok(fixed) => {
                text.bytes = fixed.bytes;
                text.done.extend(fixed.done);
                (fixed.program, None)
            }
            Err(why) => (program, Some(why)),
        }
    }

    fn judge(
        &self,
        program: &Rc<Program>,
        obstacle: Option<Diagnostic>,
        text: &mut CheckedFile,
    ) -> Result<Exit> {
        let path = text.path;
        let mut warnings = program.warnings.clone();
        let key = |warning: &Diagnostic| {
            (
                warning.title.clone(),
                warning.labels.first().map(|label| label.0),
            )
        };
        warnings.retain(|warning| !text.warned.contains(&key(warning)));
        text.warned.extend(warnings.iter().map(key));
        self.show(path, &warnings, &program.sources)?;
        let differences = match program.own_network() {
            Some(_) if program.ill_formed.is_none() => {
                explain::differences(&program.start(Semantics::Async)?)
            }
            _ => Vec::new(),
        };
        let exit = self.show_errors(path, program)?.max(self.show(
            path,
            &differences,
            &program.sources,
        )?);
        self.show(path, obstacle.as_slice(), &program.sources)?;
        if exit != Exit::Clean {
            return Ok(exit);
        }
        let processes = count(program.processes.len(), "process");
        let summary = match (program.choreography(), &program.setup.against) {
            (Some(_), Some(network)) => {
                let caveat = match differences.len() {
                    0 => "",
                    1 => ", but may compute other values: see the warning",
                    _ => ", but may compute other values: see the warnings",
                };
                format!(
                    "{} has the shape of its projection{caveat}",
                    visible(&network.name)
                )
            }
            (Some(_), None) if program.is_scribble() => {
                let subject = program
                    .setup
                    .protocol
                    .as_deref()
                    .map_or("a protocol that".to_owned(), visible);
                format!(
                    "{subject} projects to {}",
                    count(program.processes.len(), "role")
                )
            }
            (Some(_), None) => format!("a choreography that projects to {processes}"),
            (None, _) => format!("a network of {processes}"),
        };
        self.approve(path, &summary)
    }

    fn show_errors(&self, path: &Path, program: &Rc<Program>) -> Result<Exit> {
        if program.ill_formed.is_some() {
            return self.show(path, program.ill_formed.as_slice(), &program.sources);
        }
        let errors = match program.own_projection() {
            None => explain::projection_errors(program),
            Some(Err(failure)) => explain::explain_unprojectable(program, &failure),
            Some(Ok(_)) => Vec::new(),
        };
        if self.json {
            self.show(path, &errors, &program.sources)
        } else {
            Ok(exit::show_projection_errors(&errors, &program.sources))
        }
    }

    fn write_fixed(&self, path: &Path, old: &[u8], new: &[u8], done: &[Rejected]) -> Result<()> {
        if files::is_standard_input(path) {
            io::stdout().write_all(new)?;
        } else if !done.is_empty() {
            let replaced = output::Disk.replace(path, old, new);
            replaced.with_context(|| format!("cannot write {}", path.display()))?;
        }
        for Rejected {
            diagnostic,
            sources,
        } in done
        {
            if self.json {
                self.show(path, std::slice::from_ref(diagnostic), sources)?;
            } else if let (Some((place, _)), Some(help)) =
                (diagnostic.labels.first(), &diagnostic.help)
            {
                exit::say(&format!(
                    "{}: fixed: {}",
                    sources.locate(*place),
                    visible(help)
                ));
            }
        }
        Ok(())
    }

    fn show(&self, path: &Path, diagnostics: &[Diagnostic], sources: &Sources) -> Result<Exit> {
        let mut worst = Exit::Clean;
        for diagnostic in diagnostics {
            if self.json {
                let line = finding_line(diagnostic, sources, &files::name(path));
                io::stdout().write_all(line.as_bytes())?;
            } else {
                exit::show(diagnostic, sources);
            }
            worst = worst.max(diagnostic.severity.into());
        }
        Ok(worst)
    }

    fn error_as_json(&self, path: &Path, error: &anyhow::Error) -> Result<Exit> {
        match error.downcast_ref::<Stop>() {
            Some(stop) => {
                let (diagnostic, sources) = stop.cause();
                self.show(path, std::slice::from_ref(diagnostic), &sources)
            }
            None => self.show(
                path,
                &[Diagnostic::usage(format!("{error:#}"))],
                &Sources::default(),
            ),
        }
    }

    fn approve(&self, path: &Path, summary: &str) -> Result<Exit> {
        let line = format!("{}: ok, {summary}", visible(&files::name(path)));
        if self.fix && files::is_standard_input(path) {
            exit::say(&line);
        } else if !self.json {
            writeln!(io::stdout(), "{line}")?;
        }
        Ok(Exit::Clean)
    }
}
