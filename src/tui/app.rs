//! The state of the debugger.

use std::path::PathBuf;

use super::dialog::Dialog;
use super::replay::Replay;
use super::running::Running;
use super::view::{Theme, Viewports};
use crate::history::{Breakpoint, Event, History, StateId};
use crate::lockstep::{Depth, Failure, Menu, Mismatch, Narrator, Random, Rejected, State, Verdict};
use crate::syntax::print::{Style, Text};
use crate::syntax::{Severity, count};
use crate::value::{Process, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Steps,
    Term,
    Processes,
    Queues,
    Chart,
}

/// What only the session can do.
#[derive(Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    Suspend,
    /// To this file, or to wherever is natural; and then quit, or not.
    Save {
        to: Option<PathBuf>,
        quit: bool,
    },
}

#[derive(Clone, Default, PartialEq, Eq)]
pub enum Saving {
    #[default]
    Off,
    /// Everything so far is in this file.
    To(String),
    Failed(String),
}

/// What follows from the current state, worked out once for each.
#[derive(Default)]
pub struct Facts {
    pub menu: Menu,
    pub enabled: Vec<Step>,
    pub lockstep: Option<Result<(), Box<Mismatch>>>,
    pub failures: Vec<Failure>,
}

pub struct App {
    pub history: History,
    pub theme: Theme,
    pub(super) facts: Facts,
    /// Among the enabled steps.
    pub(super) selected: usize,
    /// A blocked process that the user has just asked about.
    pub(super) asked: Option<Process>,
    pub(super) focus: Pane,
    pub(super) zoomed: bool,
    pub(super) chart_open: bool,
    /// The step picked in the chart, by its time. Without one, the chart follows the run.
    pub(super) chart_cursor: Option<usize>,
    pub(super) viewports: Viewports,
    pub(super) dialog: Option<Dialog>,
    /// Shown until the next key.
    pub(super) notice: Option<Text>,
    /// Why the saved file could not be loaded.
    pub(super) stale: Option<Rejected>,
    /// A note whose editor was closed without saving it.
    pub(super) draft: Option<(StateId, String)>,
    pub(super) breakpoints: Vec<Breakpoint>,
    pub(super) random: Random,
    pub(super) running: Option<Running>,
    pub(super) replay: Option<Replay>,
    pub(super) saving: Saving,
    /// How many events of the journal need no saving.
    pub(super) saved: usize,
}

impl App {
    pub fn new(history: History, theme: Theme) -> App {
        let mut app = App {
            history,
            theme,
            facts: Facts::default(),
            selected: 0,
            asked: None,
            focus: Pane::Steps,
            zoomed: false,
            chart_open: false,
            chart_cursor: None,
            viewports: Viewports::default(),
            dialog: None,
            notice: None,
            stale: None,
            draft: None,
            breakpoints: Vec::new(),
            random: Random::new(0),
            running: None,
            replay: None,
            saving: Saving::Off,
            saved: 0,
        };
        app.refresh();
        app.notice = app.first_warning();
        app
    }

    pub fn state(&self) -> &State {
        self.history.state()
    }

    pub(super) fn narrator(&self) -> Narrator<'_> {
        Narrator { state: self.state(), style: self.theme.sentences() }
    }

    pub(super) fn verdict(&self, style: Style) -> Verdict {
        let Facts { menu, lockstep, failures, .. } = &self.facts;
        Narrator { state: self.state(), style }.verdict(menu, lockstep, failures)
    }

    pub(super) fn selected_step(&self) -> Option<&Step> {
        self.facts.enabled.get(self.selected)
    }

    /// Whether a process takes part in the selected step.
    pub(super) fn selects(&self, r: Process) -> bool {
        self.selected_step().is_some_and(|step| step.action.actors().any(|actor| actor == r))
    }

    /// The step into the current state.
    pub(super) fn last_step(&self) -> Option<&Step> {
        self.history.tree.step(self.history.current())
    }

    pub fn tell(&mut self, notice: impl Into<Text>) {
        self.notice = Some(notice.into());
    }

    /// Called whenever the current state has changed.
    pub(super) fn refresh(&mut self) {
        let (state, menu) = (self.state(), self.state().menu());
        let (lockstep, failures) = (state.lockstep(&menu, Depth::Projection), state.failures(&menu));
        self.facts = Facts { enabled: menu.steps().collect(), menu, lockstep, failures };
        (self.asked, self.chart_cursor) = (None, None);
        self.viewports.follow();

        // The step that comes next in the script or by redo; else the same process again; else its peer.
        let (tree, here) = (&self.history.tree, self.history.current());
        let onwards = self
            .scripted()
            .or(tree.after(here))
            .filter(|&id| tree.parent(id) == Some(here))
            .and_then(|id| tree.step(id));
        let by_process = |r: Option<Process>| self.facts.enabled.iter().position(|step| Some(step.action.process) == r);
        let last = self.last_step().map(|step| &step.action);
        self.selected = (onwards.and_then(|step| self.position(step)))
            .or_else(|| by_process(last.map(|action| action.process)))
            .or_else(|| by_process(last.and_then(|action| action.peer())))
            .unwrap_or(0);
    }

    pub(super) fn position(&self, step: &Step) -> Option<usize> {
        self.facts.enabled.iter().position(|enabled| enabled.action == step.action)
    }

    pub(super) fn has_unsaved_notes(&self) -> bool {
        self.history.journal()[self.saved..].iter().any(|(_, event)| matches!(event, Event::Note(..)))
    }

    fn first_warning(&self) -> Option<Text> {
        let warnings: Vec<_> =
            self.state().program.warnings.iter().filter(|warning| warning.severity == Severity::Warning).collect();
        let place = self.narrator().at(warnings.first()?.labels.first().map(|label| label.0));
        let text = Text::from(format!("Warning: {}", warnings[0].title)).and(place);
        Some(text.plain(format!(
            ". `chordbg check` explains {}.",
            if warnings.len() > 1 { "it, and has more" } else { "it" }
        )))
    }

    /// Takes the program as it was just saved. One with an error leaves the running program as it is.
    pub fn reload(&mut self, loaded: Result<State, Rejected>) {
        let start = match loaded {
            Ok(start) => start,
            Err(rejected) => {
                (self.stale, self.notice) = (Some(rejected), None);
                self.dialog = self.dialog.take().filter(Dialog::is_typed_in).or(Some(Dialog::Stale));
                return;
            }
        };
        self.dialog = self.dialog.take().filter(Dialog::is_typed_in);
        let was_stale = self.stale.take().is_some();
        if start.program.setup == self.state().program.setup {
            self.notice =
                was_stale.then(|| "The file is again the program that is running.".into()).or(self.notice.take());
            return;
        }
        self.running = None;
        let carried = self.history.reload(start);
        self.refresh();
        let outcome = match &carried.lost {
            None if carried.of == 0 => Text::from("Reloaded."),
            None => format!("Reloaded, and replayed the run: {}.", count(carried.kept, "step")).into(),
            Some((number, step)) => Text::from(format!(
                "Reloaded, and replayed {} of {}. Step {number}, ",
                carried.kept,
                count(carried.of, "step")
            ))
            .and(self.theme.sentences().brief(step))
            .plain(", no longer applies."),
        };
        self.notice =
            Some(self.first_warning().into_iter().fold(outcome, |text, warning| text.plain(" ").and(warning)));
    }
}
