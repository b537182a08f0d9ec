//! Reads a recording into a history. Every step is run again, and must still be the step that was recorded.

use std::borrow::Cow;

use encoding_rs::Encoding;
use serde_json::{Map, Value};

use super::format::{ActionLine, Entry, EventLine, FORMAT, Header, Stamp, Start, VERSION};
use super::notes::NoteFinder;
use crate::explain::Narrator;
use crate::history::{Cause, Exhibit, History, Motion, Note, StateId, Title};
use crate::run::{Program, Rejected, Semantics, State};
use crate::syntax::{Diagnostic, normalise};
use crate::value::Step;

pub struct Recording {
    pub history: History,
    /// Warnings about a last line that was cut short, and about notes that were not where they belong.
    pub warnings: Vec<Diagnostic>,
    /// The file's complete lines in UTF-8, each with its newline. New events are appended to these.
    pub lines: Vec<u8>,
}

/// The file in UTF-8, without a byte-order mark.
fn utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(bytes) {
        Some((encoding, mark)) if encoding == encoding_rs::UTF_8 => bytes[mark..].into(),
        Some((encoding, _)) => encoding.decode(bytes).0.into_owned().into_bytes().into(),
        None => bytes.into(),
    }
}

/// Whether a file starts like a recording, with `{"`. No program starts like that.
pub fn is_recording(bytes: &[u8]) -> bool {
    utf8(&bytes[..bytes.len().min(64)])
        .trim_ascii_start()
        .strip_prefix(b"{")
        .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
}

/// Whether the file is valid JSON of another kind, such as a cast. A damaged recording gives false.
pub fn is_other_json(start: &[u8]) -> bool {
    let text = utf8(start);
    let mut objects = serde_json::Deserializer::from_slice(&text).into_iter::<Map<String, Value>>();
    matches!(objects.next(), Some(Ok(first)) if !first.contains_key("recording"))
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Recording, Rejected> {
    let text = utf8(bytes);
    let all: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    let mut lines = (1..)
        .zip(&all)
        .filter(|(_, line)| !line.trim_ascii().is_empty())
        .map(|(number, text)| Line { name, number, text });
    let first = lines.next().unwrap_or(Line {
        name,
        number: 1,
        text: b"",
    });
    let header = first.header()?;
    let mut history = History::new(first.start(&header.start)?);
    let mut warnings = Vec::new();
    let mut whole = all.len();
    let mut notes = NoteFinder::of_version(header.stamp.version);
    for line in lines {
        match serde_json::from_slice::<EventLine>(line.text) {
            Ok(event) => line.apply(event, &mut history, &mut notes)?,
            // Each line is written with its newline, so a line without one is the last, and was cut short.
            Err(error) if !line.text.ends_with(b"\n") && !error.is_data() => {
                let title = format!(
                    "{name}:{}: the last line was cut short, and is left out",
                    line.number
                );
                warnings.push(
                    Diagnostic::warning(title)
                        .note("the recording ended while it was being written"),
                );
                whole = line.number - 1;
            }
            Err(error) => return Err(line.damaged(&error)),
        }
    }
    warnings.extend(notes.warnings(name));
    let mut lines = all[..whole].concat();
    if !lines.ends_with(b"\n") {
        lines.push(b'\n');
    }
    Ok(Recording {
        history,
        warnings,
        lines,
    })
}

/// One line of the file, with the name and number that an error about it needs.
struct Line<'a> {
    name: &'a str,
    number: usize,
    text: &'a [u8],
}

impl Line<'_> {
    const NOT_BOTH: &'static str = "no step that both sides have taken leads here";

    fn expect(&self, applies: bool, otherwise: &str) -> Result<(), Rejected> {
        if applies {
            Ok(())
        } else {
            Err(self.error(otherwise).into())
        }
    }

    fn error(&self, what: impl std::fmt::Display) -> Diagnostic {
        let error = Diagnostic::error(format!("{}:{}: {what}", self.name, self.number));
        match self.number {
            1 => error.help("a recording is made with `--record`, or with Ctrl-s in the debugger"),
            _ => error.help("correct this line, or remove it and those after it to keep the rest"),
        }
    }

    fn damaged(&self, error: &serde_json::Error) -> Rejected {
        let why = error.to_string();
        let why: String = why
            .split(" at line ")
            .next()
            .unwrap_or_default()
            .chars()
            .take(200)
            .collect();
        self.error("this line is damaged")
            .note(format!("at column {}: {why}", error.column().max(1)))
            .into()
    }

    fn header(&self) -> Result<Header, Rejected> {
        match serde_json::from_slice::<Stamp>(self.text) {
            Ok(stamp) if stamp.recording == FORMAT && (1..=VERSION).contains(&stamp.version) => {
                serde_json::from_slice(self.text).map_err(|error| self.damaged(&error))
            }
            Ok(stamp) if stamp.recording == FORMAT && stamp.version > VERSION => {
                let newer = self.error(format!(
                    "this recording has version {}, and this chordbg reads up to {VERSION}",
                    stamp.version
                ));
                Err(newer.help("open it with a newer chordbg").into())
            }
            Err(error) if !error.is_data() && is_recording(self.text) => Err(self.damaged(&error)),
            _ => Err(self.error("this is not a chordbg recording").into()),
        }
    }

    fn semantics(&self, name: &str) -> Result<Semantics, Rejected> {
        Semantics::named(name)
            .ok_or_else(|| self.error(format!("there is no semantics `{name}`")).into())
    }

    fn start(&self, start: &Start) -> Result<State, Rejected> {
        let semantics = self.semantics(&start.semantics)?;
        Program::load(start.setup())
            .and_then(|program| program.start(semantics))
            .map_err(|rejected| self.with_stored_place(rejected))
    }

    fn with_stored_place(&self, mut rejected: Rejected) -> Rejected {
        rejected.diagnostic.notes.push(format!(
            "this program is stored at {}:{}",
            self.name, self.number
        ));
        rejected
    }

    fn state(&self, number: usize, history: &History) -> Result<StateId, Rejected> {
        history
            .tree
            .numbered(number)
            .ok_or_else(|| self.error(format!("there is no state {number} yet")).into())
    }

    fn step(&self, recorded: &ActionLine, state: &State) -> Result<Step, Rejected> {
        recorded.step_in(state).ok_or_else(|| {
            let words = [
                Some(&recorded.process),
                Some(&recorded.kind),
                recorded.peer.as_ref(),
                recorded.value.as_ref(),
            ];
            let words: Vec<_> = words.into_iter().flatten().cloned().collect();
            let action: String = words.join(" ").chars().take(100).collect();
            self.error(format!("the step `{action}` does not apply"))
                .note(Narrator::plain(state).enabled(&state.menu()))
                .into()
        })
    }

    fn steps(&self, recorded: &[ActionLine], mut state: State) -> Result<Vec<Step>, Rejected> {
        recorded
            .iter()
            .map(|action| self.step(action, &state).inspect(|step| state.fire(step)))
            .collect()
    }

    fn rebuild(
        &self,
        cause: Cause,
        from: usize,
        steps: &[ActionLine],
        history: &mut History,
    ) -> Result<(), Rejected> {
        let base = self.state(from, history)?;
        history.rebuild(cause, base, &self.steps(steps, history.tree.state(base))?);
        Ok(())
    }

    fn apply(
        &self,
        EventLine { at, entry }: EventLine,
        history: &mut History,
        notes: &mut NoteFinder,
    ) -> Result<(), Rejected> {
        history.now = at.max(history.now);
        notes.see(&entry, history.now);
        let mut go = |motion, to| self.state(to, history).map(|id| _ = history.go(motion, id));
        match entry {
            Entry::Undo { to } => go(Motion::Undo, to)?,
            Entry::Redo { to } => go(Motion::Redo, to)?,
            Entry::Jump { to } => go(Motion::Jump, to)?,
            Entry::Step(action) => history.fire(&self.step(&action, history.state())?),
            Entry::Note {
                state,
                way,
                text,
                private,
                from,
            } => {
                let id = match way {
                    Some(way) => notes.find(history, state, &way, self.number).ok_or_else(|| {
                        let lost = self.error("this note was written on a state that the lines above do not reach");
                        lost.help("put back the lines that were cut, or remove the note's line")
                    })?,
                    None => notes.unchecked(history, self.state(state, history)?, self.number),
                };
                let note = Note {
                    text,
                    is_private: private,
                };
                notes.write(history, id, note, from);
            }
            Entry::Hide => history.hide(),
            Entry::Title {
                text,
                opening,
                hidden,
            } => history.add_title(Title {
                text,
                is_opening: opening,
                is_hidden: hidden,
            }),
            Entry::Keep { why: Some(r), .. } => history.keep(Some(Exhibit::Why(normalise(&r)))),
            Entry::Keep { chain: Some(r), .. } => history.keep(Some(Exhibit::Chain(normalise(&r)))),
            Entry::Owe { side } => self.expect(history.owe(side.into()), Self::NOT_BOTH)?,
            Entry::Unmatch { side } => self.expect(history.unmatch(side.into()), Self::NOT_BOTH)?,
            Entry::Match => self.expect(history.match_step(), "no side owes a step here")?,
            Entry::Keep { chart, .. } => history.keep(chart.then_some(Exhibit::Chart)),
            Entry::TakeBack { from, steps } => {
                self.rebuild(Cause::TakeBack, from, &steps, history)?
            }
            Entry::Continue { from, steps } => {
                self.rebuild(Cause::Continue, from, &steps, history)?
            }
            Entry::Choice { from, steps } => self.rebuild(Cause::Choice, from, &steps, history)?,
            Entry::Switch { semantics, steps } => {
                let start = history
                    .state()
                    .restarted(self.semantics(&semantics)?)
                    .map_err(|rejected| self.with_stored_place(rejected))?;
                history.restart(Cause::Switch, start.clone(), &self.steps(&steps, start)?);
            }
            Entry::Reload { start, steps } => {
                let start = self.start(&start)?;
                history.restart(Cause::Reload, start.clone(), &self.steps(&steps, start)?);
            }
        }
        Ok(())
    }
}
