//! What each key does when no dialog is open.

use crossterm::event::{KeyEvent, KeyEventKind};

use super::app::{App, Pane, Request};
use super::dialog::Dialog;
use super::keys::{self, Command};
use crate::base::count;
use crate::history::{Carried, Motion};
use crate::print::Text;
use crate::run::{Semantics, Waiting};
use crate::value::{Next, Step};

impl App {
    pub fn key(&mut self, event: KeyEvent) -> Option<Request> {
        if event.kind == KeyEventKind::Release {
            return None;
        }
        let command = keys::command(event);
        self.notice = None;
        if self.running.is_some() {
            self.interrupt();
            return None;
        }
        match (self.dialog.take(), command) {
            (dialog, Some(Command::Suspend)) => {
                self.dialog = dialog;
                Some(Request::Suspend)
            }
            (Some(dialog), _) => self.dialog_key(dialog, event, command),
            (None, command) => self.command(command?),
        }
    }

    pub fn command(&mut self, command: Command) -> Option<Request> {
        if self.replay_command(command) {
            return None;
        }
        match command {
            Command::Previous => self.shift(-1),
            Command::Next => self.shift(1),
            Command::Fire => match self.chart_cursor.filter(|_| self.focus == Pane::Chart) {
                Some(time) => self.jump_in_chart(time),
                None => self.fire_selected(),
            },
            Command::FireProcess(index) => self.fire_process(index),
            Command::Undo => self.travel(|app| app.history.undo(), "This is the first state."),
            Command::Redo if self.history.tree.after(self.history.current()).is_none() => {
                self.fire_selected()
            }
            Command::Redo => self.travel(|app| app.history.redo(), "There is nothing to redo."),
            Command::First => self.travel(|app| app.history.first(), "This is the first state."),
            Command::Latest => self.travel(|app| app.history.latest(), "This is the latest state."),
            Command::FocusNext => self.cycle_focus(1),
            Command::FocusPrevious => self.cycle_focus(-1),
            Command::Zoom => self.zoomed = !self.zoomed,
            Command::Random => match self.random.step(&self.facts.menu) {
                Some(step) => self.fire(&step),
                None => self.fire_selected(),
            },
            Command::Continue | Command::Alone => self.start_running(command == Command::Alone),
            Command::Chart => self.toggle_chart(),
            Command::Switch => self.switch(),
            Command::Why
            | Command::History
            | Command::TakeBack
            | Command::Breakpoints
            | Command::Note
            | Command::Help => self.open(command),
            Command::Close if self.zoomed => self.zoomed = false,
            Command::Close => {
                (self.focus, self.chart_open, self.chart_cursor) = (Pane::Steps, false, None);
                self.viewports.follow();
            }
            Command::Script | Command::Autoplay => {}
            Command::Save => {
                return Some(Request::Save {
                    to: None,
                    quit: false,
                });
            }
            Command::Quit if self.has_unsaved_notes() => self.dialog = Some(Dialog::Quit),
            Command::Quit => return Some(Request::Quit),
            Command::Suspend => return Some(Request::Suspend),
        }
        None
    }

    fn shift(&mut self, by: isize) {
        match self.focus {
            Pane::Steps if !self.facts.enabled.is_empty() && !self.zoomed => {
                self.selected = (self.selected as isize + by)
                    .rem_euclid(self.facts.enabled.len() as isize)
                    as usize;
                self.asked = None;
                self.viewports.follow();
            }
            Pane::Chart => {
                let time = self.chart_cursor.unwrap_or(self.state().steps);
                self.chart_cursor = Some(
                    time.saturating_add_signed(by)
                        .min(self.history.tree.depth(self.history.tip())),
                );
            }
            pane => self.viewports.pane(pane).scroll(by),
        }
    }

    pub fn fire(&mut self, step: &Step) {
        match self
            .scripted()
            .filter(|&id| self.history.tree.parent(id) == Some(self.history.current()))
        {
            Some(id)
                if self
                    .history
                    .tree
                    .step(id)
                    .is_some_and(|scripted| scripted.action == step.action) =>
            {
                self.next_slide()
            }
            _ => {
                self.history.fire(step);
                self.refresh();
            }
        }
    }

    pub fn fire_selected(&mut self) {
        match self.selected_step().cloned() {
            Some(step) => self.fire(&step),
            None => self.tell("No step is enabled. Press u to undo, or Home to start again."),
        }
    }

    fn fire_process(&mut self, index: usize) {
        let Some(&r) = self.state().processes().get(index) else {
            return self.tell(format!("There is no process {}.", index + 1));
        };
        match self.facts.menu.next[index].clone() {
            Next::Ready(step) => self.fire(&step),
            Next::Open(step) => {
                self.selected = self.position(&step).unwrap_or(0);
                self.dialog = Some(Dialog::Branch(r));
            }
            Next::Partner(receiver) => self.fire_process(receiver.index()),
            _ => {
                let why = self.theme.sentences().blocked(
                    &Waiting::new(self.state().processes(), &self.facts.menu.next),
                    r,
                );
                self.tell(Text::from(r).plain(" ").and(why).plain("."));
                self.asked = Some(r);
            }
        }
    }

    pub fn travel(&mut self, go: impl FnOnce(&mut App) -> bool, otherwise: &'static str) {
        let before = self.state().semantics;
        if !go(self) {
            return self.tell(otherwise);
        }
        self.refresh();
        if self.state().semantics != before {
            self.tell(format!("This is the run under {}.", self.state().semantics));
        }
    }

    fn jump_in_chart(&mut self, time: usize) {
        let tree = &self.history.tree;
        let target = tree
            .ancestry(self.history.tip())
            .find(|&id| tree.depth(id) == time);
        target.map(|id| self.history.go(Motion::Jump, id));
        self.refresh();
    }

    fn toggle_chart(&mut self) {
        self.chart_open = self.focus != Pane::Chart;
        (self.focus, self.chart_cursor) = (
            if self.chart_open {
                Pane::Chart
            } else {
                Pane::Steps
            },
            None,
        );
    }

    fn cycle_focus(&mut self, by: isize) {
        let panes = self.viewports.focusable(self);
        let at = panes
            .iter()
            .position(|&pane| pane == self.focus)
            .unwrap_or(0);
        (self.focus, self.chart_cursor) = (
            panes[(at as isize + by).rem_euclid(panes.len() as isize) as usize],
            None,
        );
    }

    fn switch(&mut self) {
        let (program, now) = (self.state().program.clone(), self.state().semantics);
        let others = Semantics::ALL
            .into_iter()
            .cycle()
            .skip_while(|&semantics| semantics != now)
            .skip(1)
            .take(2);
        let (starts, refusals): (Vec<_>, Vec<_>) = others
            .map(|semantics| program.start(semantics))
            .partition(Result::is_ok);
        let Some(start) = starts.into_iter().flatten().next() else {
            let why = refusals
                .into_iter()
                .find_map(Result::err)
                .map(|rejected| rejected.diagnostic.title)
                .unwrap_or_default();
            return self.tell(format!("This program stays under {now}: {why}."));
        };
        let Carried { kept, of, lost } = self.history.switch(start);
        self.refresh();
        let now = Text::from(format!("Now under {}. ", self.state().semantics));
        let outcome = match lost {
            None if of == 0 => now,
            None => now.plain(format!(
                "The whole run carried over, as {}. ",
                count(self.state().steps, "step")
            )),
            Some((number, step)) => now
                .plain(format!(
                    "Kept {kept} of {}; the first one lost is step {number}, ",
                    count(of, "step")
                ))
                .and(self.theme.sentences().brief(&step))
                .plain(". "),
        };
        self.tell(outcome.plain("Press u for the old run."));
    }
}
