//! The overlays, and what keys do while one is open.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::app::{App, Request};
use super::keys::Command;
use crate::base::{count, is_invisible};
use crate::history::{Breakpoint, Motion, StateId, Twig};
use crate::value::{Next, Process};

pub enum Dialog {
    Help,
    Why(Process),
    History {
        twigs: Vec<Twig>,
        cursor: usize,
    },
    /// The cursor is among the states of this run, first step first.
    TakeBack {
        path: Vec<StateId>,
        cursor: usize,
    },
    Branch(Process),
    Breakpoints {
        input: Input,
        cursor: Option<usize>,
    },
    Note(StateId, Input),
    SaveAs {
        input: Input,
        quit: bool,
    },
    /// The error in the file as it was last saved.
    Stale,
    Quit,
}

impl Dialog {
    pub fn is_typed_in(&self) -> bool {
        matches!(
            self,
            Dialog::Breakpoints { .. } | Dialog::Note(..) | Dialog::SaveAs { .. }
        )
    }
}

/// How far a key moves in a list.
fn stride(event: KeyEvent, command: Option<Command>) -> Option<isize> {
    const PAGE: isize = 10;
    match (event.code, command?) {
        (KeyCode::PageUp, _) => Some(-PAGE),
        (KeyCode::PageDown, _) => Some(PAGE),
        (_, Command::Previous) => Some(-1),
        (_, Command::Next) => Some(1),
        (_, Command::First) => Some(-isize::MAX),
        (_, Command::Latest) => Some(isize::MAX),
        _ => None,
    }
}

impl App {
    pub fn open(&mut self, command: Command) {
        let (tree, here) = (&self.history.tree, self.history.current());
        self.dialog = match command {
            Command::Why => {
                let stuck = self
                    .state()
                    .processes()
                    .iter()
                    .find(|r| !matches!(self.facts.menu.next[r.index()], Next::Finished));
                let selected = self.selected_step().map(|step| step.action.process);
                self.asked
                    .or(selected)
                    .or(stuck.or(self.state().processes().first()).copied())
                    .map(Dialog::Why)
            }
            Command::History => {
                let twigs = tree.twigs();
                Some(Dialog::History {
                    cursor: twigs
                        .iter()
                        .position(|twig| twig.state == here)
                        .unwrap_or(0),
                    twigs,
                })
            }
            Command::TakeBack if self.state().steps == 0 => {
                return self.tell("There is no step to take back.");
            }
            Command::TakeBack => {
                let mut path: Vec<_> = tree.ancestry(here).take(self.state().steps).collect();
                path.reverse();
                Some(Dialog::TakeBack {
                    cursor: path.len() - 1,
                    path,
                })
            }
            Command::Breakpoints => Some(Dialog::Breakpoints {
                input: Input::default(),
                cursor: None,
            }),
            Command::Note => {
                // The recording has no state for a what-if, so its note goes on the slide that was left.
                let unrecorded = self
                    .replay
                    .as_ref()
                    .filter(|replay| here.number() >= replay.recorded);
                let id = unrecorded.map_or(here, |replay| replay.script[replay.position].state);
                let draft = self
                    .draft
                    .take_if(|draft| draft.0 == id)
                    .map(|draft| draft.1);
                Some(Dialog::Note(
                    id,
                    draft
                        .unwrap_or_else(|| self.history.note(id).unwrap_or_default().to_owned())
                        .into(),
                ))
            }
            _ => Some(Dialog::Help),
        };
        self.viewports.dialog = Default::default();
    }

    /// Pasted text goes into what is being typed, and is never taken for keys.
    pub fn paste(&mut self, text: &str) {
        if let Some(
            Dialog::Breakpoints { input, .. }
            | Dialog::Note(_, input)
            | Dialog::SaveAs { input, .. },
        ) = &mut self.dialog
        {
            for c in text
                .chars()
                .map(|c| if c.is_whitespace() { ' ' } else { c })
                .filter(|&c| !is_invisible(c))
            {
                input.handle(InputRequest::InsertChar(c));
            }
        }
    }

    /// Keeps a note that is still being typed, when the debugger must end.
    pub fn finish_typing(&mut self) {
        if let Some(Dialog::Note(id, input)) = self.dialog.take() {
            self.write_note(id, input.value());
        }
    }

    fn write_note(&mut self, id: StateId, text: &str) {
        if text.trim() != self.history.note(id).unwrap_or_default() {
            self.history.annotate(id, text.trim().to_owned());
        }
    }

    /// The dialog has been taken out, and is put back if it stays open.
    pub fn dialog_key(
        &mut self,
        dialog: Dialog,
        event: KeyEvent,
        command: Option<Command>,
    ) -> Option<Request> {
        let clicker =
            self.replay.is_some() && matches!(event.code, KeyCode::PageUp | KeyCode::PageDown);
        match dialog {
            // A click turns the page whatever is being shown. Some clickers send `b` too.
            Dialog::Breakpoints { .. } | Dialog::Help | Dialog::Why(_) if clicker => {
                self.command(command?)
            }
            dialog if dialog.is_typed_in() => self.typing_key(dialog, event, command),
            Dialog::Quit => match (event.code, command) {
                (KeyCode::Char('s'), _) => Some(Request::Save {
                    to: None,
                    quit: true,
                }),
                (KeyCode::Char('y'), _) => Some(Request::Quit),
                (KeyCode::Char('n'), _) | (_, Some(Command::Close)) => None,
                _ => self.keep(Dialog::Quit),
            },
            _ if command == Some(Command::Close) => None,
            Dialog::Branch(r) => self.branch_key(r, event, command),
            dialog => self.list_key(dialog, event, command),
        }
    }

    fn keep(&mut self, dialog: Dialog) -> Option<Request> {
        self.dialog = Some(dialog);
        None
    }

    fn branch_key(
        &mut self,
        r: Process,
        event: KeyEvent,
        command: Option<Command>,
    ) -> Option<Request> {
        let then = self
            .facts
            .enabled
            .iter()
            .position(|step| step.action.process == r)?;
        match (event.code, command) {
            (KeyCode::Char('t'), _) => self.selected = then,
            (KeyCode::Char('e'), _) => self.selected = then + 1,
            (_, Some(Command::Fire)) => {}
            (KeyCode::Left | KeyCode::Right, _) | (_, Some(Command::Previous | Command::Next)) => {
                self.selected = if self.selected == then {
                    then + 1
                } else {
                    then
                };
                return self.keep(Dialog::Branch(r));
            }
            (_, Some(Command::FireProcess(_)) | None) => return self.keep(Dialog::Branch(r)),
            (_, Some(other)) => return self.command(other),
        }
        self.fire_selected();
        None
    }

    /// A key that a list has no use for closes it and does what it always does.
    fn list_key(
        &mut self,
        mut dialog: Dialog,
        event: KeyEvent,
        command: Option<Command>,
    ) -> Option<Request> {
        let moved =
            |cursor: usize, by, length: usize| cursor.saturating_add_signed(by).min(length - 1);
        let (processes, Some(command)) = (self.state().processes().len(), command) else {
            return self.keep(dialog);
        };
        let turn = match (event.code, command) {
            (KeyCode::Right | KeyCode::Tab, _) => Some(1),
            (KeyCode::Left | KeyCode::BackTab, _) => Some(processes.saturating_sub(1)),
            _ => None,
        };
        match (&mut dialog, stride(event, Some(command)), command) {
            (Dialog::History { twigs, cursor }, Some(by), _) => {
                *cursor = moved(*cursor, by, twigs.len())
            }
            (Dialog::TakeBack { path, cursor }, Some(by), _) => {
                *cursor = moved(*cursor, by, path.len())
            }
            (_, Some(by), _) => self.viewports.dialog.scroll(by),
            (Dialog::Why(r), _, Command::FireProcess(index)) => {
                *r = self.ask_about(index).unwrap_or(*r)
            }
            (Dialog::Why(r), ..) if turn.is_some() => {
                *r = self.ask_about((r.index() + turn?) % processes)?
            }
            (Dialog::Why(r), _, Command::Fire) if !self.selects(*r) => {
                return None;
            }
            (Dialog::History { twigs, cursor }, _, Command::Fire) => {
                let target = twigs[*cursor].state;
                self.travel(
                    |app| app.history.go(Motion::Jump, target),
                    "This is that state.",
                );
                return None;
            }
            (Dialog::TakeBack { path, cursor }, _, Command::Fire) => {
                let gone = self.history.take_back(path[*cursor]);
                self.refresh();
                self.tell(format!(
                    "Took back {} and kept {}. The old run is in the history: press h.",
                    count(gone, "step"),
                    self.state().steps
                ));
                return None;
            }
            (Dialog::Help, _, Command::Help | Command::Fire)
            | (Dialog::Stale, _, Command::Fire)
            | (Dialog::Why(_), _, Command::Why)
            | (Dialog::History { .. }, _, Command::History)
            | (Dialog::TakeBack { .. }, _, Command::TakeBack) => return None,
            _ => return self.command(command),
        }
        self.keep(dialog)
    }

    /// Turns the explanation, and the selection with it, to another process.
    fn ask_about(&mut self, index: usize) -> Option<Process> {
        let r = *self.state().processes().get(index)?;
        let own = self
            .facts
            .enabled
            .iter()
            .position(|step| step.action.process == r);
        let shared = || {
            self.facts
                .enabled
                .iter()
                .position(|step| step.action.actors().any(|actor| actor == r))
        };
        self.selected = own.or_else(shared).unwrap_or(self.selected);
        self.viewports.dialog = Default::default();
        Some(r)
    }

    fn typing_key(
        &mut self,
        mut dialog: Dialog,
        event: KeyEvent,
        command: Option<Command>,
    ) -> Option<Request> {
        let chord = command.filter(|_| event.modifiers.contains(KeyModifiers::CONTROL));
        match (&mut dialog, event.code) {
            (Dialog::SaveAs { .. }, _) if chord == Some(Command::Save) => {}
            (..) if chord.is_some() => {
                self.dialog = Some(dialog);
                self.finish_typing();
                return self.command(chord?);
            }
            (Dialog::Note(id, input), KeyCode::Esc) => {
                if input.value().trim() != self.history.note(*id).unwrap_or_default() {
                    self.draft = Some((*id, input.value().to_owned()));
                    self.tell("The note is as it was. Press n to go on with what you typed.");
                }
                return None;
            }
            (_, KeyCode::Esc) => return None,
            (Dialog::Note(id, input), KeyCode::Enter) => {
                self.write_note(*id, input.value());
                return None;
            }
            (Dialog::SaveAs { input, quit }, KeyCode::Enter) => {
                return Some(Request::Save {
                    to: Some(input.value().trim().into()),
                    quit: *quit,
                });
            }
            (Dialog::Breakpoints { input, .. }, KeyCode::Enter) => {
                let done = input.value().trim().is_empty() || self.toggle_breakpoint(input.value());
                return if done { None } else { self.keep(dialog) };
            }
            (Dialog::Breakpoints { cursor, .. }, KeyCode::Up | KeyCode::Down) => {
                let count = self.breakpoints.len();
                let by = if event.code == KeyCode::Down {
                    1
                } else {
                    count
                };
                *cursor =
                    Some((cursor.unwrap_or(count) + by) % (count + 1)).filter(|&at| at < count);
            }
            (
                Dialog::Breakpoints {
                    cursor: cursor @ Some(_),
                    ..
                },
                KeyCode::Delete | KeyCode::Backspace,
            ) => {
                self.breakpoints.remove(cursor.take()?);
            }
            (Dialog::Breakpoints { input, cursor }, _) => {
                input.handle_event(&Event::Key(event));
                *cursor = None;
            }
            (Dialog::Note(_, input) | Dialog::SaveAs { input, .. }, _) => {
                input.handle_event(&Event::Key(event));
            }
            _ => {}
        }
        self.keep(dialog)
    }

    /// False, with the reason on the screen, if the text is no breakpoint.
    fn toggle_breakpoint(&mut self, text: &str) -> bool {
        let parsed = Breakpoint::parse(text, &self.state().program);
        let notice = match &parsed {
            Err(why) => format!("Not a breakpoint: {why}."),
            Ok(known) if self.breakpoints.contains(known) => {
                self.breakpoints.retain(|other| other != known);
                format!("Removed the breakpoint on {known}.")
            }
            Ok(new) => {
                self.breakpoints.push(new.clone());
                format!("Set a breakpoint on {new}. Press c to continue to it.")
            }
        };
        self.tell(notice);
        parsed.is_ok()
    }
}
