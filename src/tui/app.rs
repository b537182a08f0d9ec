//! The state of the debugger.

use std::path::PathBuf;

use super::dialog::Dialog;
use super::replay::Replay;
use super::running::Running;
use crate::base::count;
use crate::explain::{Narrator, Standing};
use crate::history::{Breakpoint, Event, History, StateId};
use crate::print::{Style, Text};
use crate::run::{Depth, Failure, Lockstep, Menu, Random, Rejected, State};
use crate::syntax::Severity;
use crate::value::{Process, Step};
use crate::view::{Theme, Viewports};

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
    pub lockstep: Option<Lockstep>,
    pub failures: Vec<Failure>,
}

pub struct App {
    pub history: History,
    pub theme: Theme,
    pub facts: Facts,
    /// Among the enabled steps.
    pub selected: usize,
    /// A blocked process that the user has just asked about.
    pub asked: Option<Process>,
    pub focus: Pane,
    pub zoomed: bool,
    pub chart_open: bool,
    /// The step picked in the chart, by its time. Without one, the chart follows the run.
    pub chart_cursor: Option<usize>,
    pub viewports: Viewports,
    pub dialog: Option<Dialog>,
    /// Shown until the next key.
    pub notice: Option<Text>,
    /// Why the saved file could not be loaded.
    pub stale: Option<Rejected>,
    /// A note whose editor was closed without saving it.
    pub draft: Option<(StateId, String)>,
    pub breakpoints: Vec<Breakpoint>,
    pub random: Random,
    pub running: Option<Running>,
    pub replay: Option<Replay>,
    pub saving: Saving,
    /// How many events of the journal need no saving.
    pub saved: usize,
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

    pub fn history(&self) -> &History {
        &self.history
    }

    /// Gives new events their time. Those of a replay keep the recording's.
    pub fn set_clock(&mut self, elapsed: std::time::Duration) {
        if self.replay.is_none() {
            self.history.now = elapsed.as_millis().try_into().unwrap_or(u64::MAX);
        }
    }

    pub fn is_replay(&self) -> bool {
        self.replay.is_some()
    }

    /// The name of the recording that is presented, or else of the program.
    pub fn file_name(&self) -> &str {
        match &self.replay {
            Some(replay) => &replay.name,
            None => &self.state().program.setup.program.name,
        }
    }

    pub fn saving(&self) -> &Saving {
        &self.saving
    }

    /// Notes how saving went, and how many events of the journal are on disk.
    pub fn set_saving(&mut self, saving: Saving, saved: usize) {
        self.saving = saving;
        self.saved = saved;
    }

    pub fn ask_where_to_save(&mut self, suggestion: &str, quit: bool) {
        self.dialog = Some(Dialog::SaveAs {
            input: suggestion.into(),
            quit,
        });
    }

    pub fn asks_before_quitting(&self) -> bool {
        matches!(self.dialog, Some(Dialog::Quit))
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator {
            state: self.state(),
            style: self.theme.sentences(),
        }
    }

    pub fn verdict(&self, style: Style) -> Standing {
        let Facts {
            menu,
            lockstep,
            failures,
            ..
        } = &self.facts;
        Narrator {
            state: self.state(),
            style,
        }
        .standing(menu, lockstep, failures)
    }

    pub fn selected_step(&self) -> Option<&Step> {
        self.facts.enabled.get(self.selected)
    }

    /// Whether a process takes part in the selected step.
    pub fn selects(&self, r: Process) -> bool {
        self.selected_step()
            .is_some_and(|step| step.action.actors().any(|actor| actor == r))
    }

    /// The step into the current state.
    pub fn last_step(&self) -> Option<&Step> {
        self.history.tree.step(self.history.current())
    }

    pub fn tell(&mut self, notice: impl Into<Text>) {
        self.notice = Some(notice.into());
    }

    /// Called whenever the current state has changed.
    pub fn refresh(&mut self) {
        let (state, menu) = (self.state(), self.state().menu());
        let (lockstep, failures) = (
            state.lockstep(&menu, Depth::Projection),
            state.failures(&menu),
        );
        self.facts = Facts {
            enabled: menu.steps().collect(),
            menu,
            lockstep,
            failures,
        };
        (self.asked, self.chart_cursor) = (None, None);
        self.viewports.follow();

        // The step that comes next in the script or by redo; else the same process again; else its peer.
        let (tree, here) = (&self.history.tree, self.history.current());
        let onwards = self
            .scripted()
            .or(tree.after(here))
            .filter(|&id| tree.parent(id) == Some(here))
            .and_then(|id| tree.step(id));
        let by_process = |r: Option<Process>| {
            self.facts
                .enabled
                .iter()
                .position(|step| Some(step.action.process) == r)
        };
        let last = self.last_step().map(|step| &step.action);
        self.selected = (onwards.and_then(|step| self.position(step)))
            .or_else(|| by_process(last.map(|action| action.process)))
            .or_else(|| by_process(last.and_then(|action| action.peer())))
            .unwrap_or(0);
    }

    pub fn position(&self, step: &Step) -> Option<usize> {
        self.facts
            .enabled
            .iter()
            .position(|enabled| enabled.action == step.action)
    }

    pub fn has_unsaved_notes(&self) -> bool {
        self.history.journal()[self.saved..]
            .iter()
            .any(|(_, event)| matches!(event, Event::Note(..)))
    }

    fn first_warning(&self) -> Option<Text> {
        let warnings: Vec<_> = self
            .state()
            .program
            .warnings
            .iter()
            .filter(|warning| warning.severity == Severity::Warning)
            .collect();
        let place = self
            .narrator()
            .at(warnings.first()?.labels.first().map(|label| label.0));
        let text = Text::from(format!("Warning: {}", warnings[0].title)).and(place);
        Some(text.plain(format!(
            ". `chordbg check` explains {}.",
            if warnings.len() > 1 {
                "it, and has more"
            } else {
                "it"
            }
        )))
    }

    /// Takes the program as it was just saved. One with an error leaves the running program as it is.
    pub fn reload(&mut self, loaded: Result<State, Rejected>) {
        let start = match loaded {
            Ok(start) => start,
            Err(rejected) => {
                (self.stale, self.notice) = (Some(rejected), None);
                self.dialog = self
                    .dialog
                    .take()
                    .filter(Dialog::is_typed_in)
                    .or(Some(Dialog::Stale));
                return;
            }
        };
        self.dialog = self.dialog.take().filter(Dialog::is_typed_in);
        let was_stale = self.stale.take().is_some();
        if start.program.setup == self.state().program.setup {
            self.notice = was_stale
                .then(|| "The file is again the program that is running.".into())
                .or(self.notice.take());
            return;
        }
        self.running = None;
        let carried = self.history.reload(start);
        self.refresh();
        let outcome = match &carried.lost {
            None if carried.of == 0 => Text::from("Reloaded."),
            None => format!(
                "Reloaded, and replayed the run: {}.",
                count(carried.kept, "step")
            )
            .into(),
            Some((number, step)) => Text::from(format!(
                "Reloaded, and replayed {} of {}. Step {number}, ",
                carried.kept,
                count(carried.of, "step")
            ))
            .and(self.theme.sentences().brief(step))
            .plain(", no longer applies."),
        };
        self.notice = Some(
            self.first_warning()
                .into_iter()
                .fold(outcome, |text, warning| text.plain(" ").and(warning)),
        );
    }
}
