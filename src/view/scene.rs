//! Everything that decides what is on the screen: the history, the selection, and which panes are open.
//!
//! The debugger changes the scene as keys come, and the exports change it slide by slide.

use super::facts::Facts;
use super::replay::{Replay, Shelf};
use super::theme::Theme;
use super::viewports::{Pane, Viewports};
use crate::base::count;
use crate::explain::{Narrator, Standing, Tone};
use crate::history::{Breakpoint, Exhibit, History, StateId};
use crate::print::{Style, Text};
use crate::run::{Semantics, Side, State};
use crate::value::{Name, Next, Process, Step};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Saving {
    #[default]
    Off,
    /// Everything so far is in this file.
    To(String),
    Failed(String),
}

pub struct Scene {
    pub history: History,
    pub theme: Theme,
    pub facts: Facts,
    /// The position of the selected step in `facts.enabled`.
    pub selected: usize,
    /// A blocked process that the user has just asked about.
    pub asked: Option<Process>,
    /// The side that takes a step first, if the two do not move together.
    pub leader: Option<Side>,
    /// The sides that show the last step as taken.
    moved: Vec<Side>,
    pub focus: Pane,
    pub zoomed: bool,
    pub chart_open: bool,
    /// The step picked in the chart, by its time. Without one, the chart follows the run.
    pub chart_cursor: Option<usize>,
    pub source_open: bool,
    /// The line picked in the source. Without one, the source follows the selected step.
    pub source_cursor: Option<usize>,
    /// What this slide keeps open.
    pub exhibit: Option<Exhibit>,
    /// The processes to show. An empty list means all.
    pub only: Vec<Name>,
    pub viewports: Viewports,
    /// A message to the user, which is shown until the next key.
    pub notice: Option<Text>,
    /// Whether the file as it was last saved could not be loaded.
    pub is_stale: bool,
    pub breakpoints: Vec<Breakpoint>,
    pub replay: Option<Replay>,
    pub shelf: Shelf,
    pub saving: Saving,
}

impl Scene {
    pub fn new(history: History, theme: Theme) -> Scene {
        let mut scene = Scene {
            history,
            theme,
            facts: Facts::default(),
            selected: 0,
            asked: None,
            leader: None,
            moved: Vec::new(),
            focus: Pane::Steps,
            zoomed: false,
            chart_open: false,
            chart_cursor: None,
            source_open: false,
            source_cursor: None,
            exhibit: None,
            only: Vec::new(),
            viewports: Viewports::default(),
            notice: None,
            is_stale: false,
            breakpoints: Vec::new(),
            replay: None,
            shelf: Shelf::default(),
            saving: Saving::Off,
        };
        scene.refresh();
        scene
    }

    /// The state as it is shown. While one side owes a step, that side is as it was before the step.
    pub fn state(&self) -> &State {
        self.history
            .half()
            .map_or(self.history.state(), |half| &half.shown)
    }

    /// The state in which the listed steps are enabled.
    pub fn state_of_steps(&self) -> &State {
        self.history
            .half()
            .map_or(self.history.state(), |half| &half.before)
    }

    pub fn narrator(&self) -> Narrator<'_> {
        Narrator {
            state: self.state_of_steps(),
            style: self.theme.sentences(),
        }
    }

    /// Whether the run is in lockstep, has finished or has failed.
    pub fn standing(&self, style: Style) -> Standing {
        let state = self.state();
        let facts = &self.facts;
        if let Some(side) = self.history.owing() {
            let words = match (side, state.semantics) {
                (Side::Choreography, Semantics::Sync) => "MC to match",
                (Side::Network, Semantics::Sync) => "SP to match",
                (Side::Choreography, _) => "aMC to match",
                (Side::Network, _) => "aSP to match",
            };
            return Standing {
                lockstep: (Tone::Neutral, words),
                end: None,
                troubles: Vec::new(),
            };
        }
        Narrator { state, style }.standing(&facts.menu, &facts.lockstep, &facts.failures)
    }

    pub fn includes(&self, r: Process) -> bool {
        self.only.is_empty() || self.only.contains(&r.name())
    }

    /// Returns the processes that get a row, and how many are left out. A process that was started during the run is
    /// left out once it has finished, so that such processes do not fill the screen.
    pub fn listed(&self, zoomed: bool) -> (Vec<Process>, usize) {
        let state = self.state();
        let has_just_moved = |r| {
            self.last_step()
                .is_some_and(|step| step.action.actors().any(|own| own == r))
        };
        let is_folded = |&r: &Process| {
            let is_done = matches!(self.facts.menu.next[r.index()], Next::Finished)
                && matches!(state.next_in_network(r), Next::Finished);
            !zoomed
                && state.needs_a_start(r)
                && is_done
                && self.asked != Some(r)
                && !has_just_moved(r)
        };
        let (folded, listed): (Vec<_>, _) = state
            .present()
            .filter(|&r| self.includes(r))
            .partition(is_folded);
        (listed, folded.len())
    }

    /// The text of the one row that stands for the processes that `listed` leaves out.
    pub fn folded(&self, processes: usize) -> String {
        let sign = self.theme.pick("✓", "+");
        let have = if processes == 1 { "has" } else { "have" };
        format!(
            " {sign} {} {have} finished",
            count(processes, "started process")
        )
    }

    pub fn selected_step(&self) -> Option<&Step> {
        self.facts.enabled.get(self.selected)
    }

    /// The selected step, if a side has yet to take it and can.
    pub fn selected_on(&self, side: Side) -> Option<&Step> {
        self.selected_step()
            .filter(|step| match (self.history.owing(), side) {
                (Some(owing), _) => side == owing,
                (None, Side::Choreography) => !step.is_network_only,
                (None, Side::Network) => self.facts.menu.is_followed(step),
            })
    }

    /// The last step, if a side has taken it.
    pub fn last_on(&self, side: Side) -> Option<&Step> {
        self.last_step().filter(|_| self.moved.contains(&side))
    }

    /// The side whose queues and memories are shown: the network, if there is one.
    pub fn side_of_queues(&self) -> Side {
        match self.state().network() {
            Some(_) => Side::Network,
            None => Side::Choreography,
        }
    }

    /// The enabled steps that a process takes part in. If the selected step is one of them, it is also listed first.
    pub fn steps_with(&self, r: Process) -> impl Iterator<Item = &Step> {
        let steps = self.selected_step().into_iter().chain(&self.facts.enabled);
        steps.filter(move |step| step.action.actors().any(|actor| actor == r))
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

    /// The line of the source that is picked, or else that of the selected step.
    pub fn source_line(&self) -> usize {
        let step = self.selected_step().or(self.last_step());
        let own = step.and_then(|step| self.state().program.line_of(step.place));
        self.source_cursor.or(own).unwrap_or(1)
    }

    pub fn tell(&mut self, notice: impl Into<Text>) {
        self.notice = Some(notice.into());
    }

    /// Recomputes the facts and resets the selection. Call it whenever the current state has changed.
    pub fn refresh(&mut self) {
        self.facts = match self.history.half().zip(self.last_step()) {
            Some((half, step)) => Facts::owing(&half.before, step),
            None => Facts::of(self.state()),
        };
        self.moved = self.sides_that_moved();
        self.asked = None;
        self.exhibit = None;
        self.chart_cursor = None;
        self.source_cursor = None;
        self.viewports.follow();
        self.selected = self.likely_step().unwrap_or(0);
    }

    fn sides_that_moved(&self) -> Vec<Side> {
        let mut sides = Side::BOTH.to_vec();
        sides.retain(|&side| Some(side) != self.history.owing());
        let tree = &self.history.tree;
        // The sides can differ only in a run where one has already taken a step alone. Otherwise we need not rebuild
        // the parent state.
        if self.state().strayed.is_some()
            && let Some((parent, step)) = tree.parent(self.history.current()).zip(self.last_step())
        {
            let before = tree.state(parent);
            sides.retain(|&side| before.takes(side, step));
        }
        sides
    }

    /// The step to select by default. That is the next one in the script or by redo, if there is one. Otherwise it is a
    /// step of the process that moved last, or else of that process's peer.
    fn likely_step(&self) -> Option<usize> {
        let tree = &self.history.tree;
        let here = self.history.current();
        if let Some(next) = self.scripted().or(tree.redo_target(here))
            && let Some(at) = self.way_to(next)
        {
            return Some(at);
        }
        let last = &self.last_step()?.action;
        let own = |r| self.facts.own(r).next();
        own(last.process).or_else(|| own(last.peer()?))
    }

    /// The position of the enabled step, or branch of a chain, that leads from here to `target` in the tree.
    pub fn way_to(&self, target: StateId) -> Option<usize> {
        let tree = &self.history.tree;
        let here = self.history.current();
        for (at, (step, pick)) in self.facts.enabled.iter().zip(&self.facts.picks).enumerate() {
            let steps = pick
                .as_ref()
                .map_or(std::slice::from_ref(step), |pick| &pick.steps);
            if steps
                .iter()
                .try_fold(here, |id, step| tree.child(id, &step.action))
                == Some(target)
            {
                return Some(at);
            }
        }
        None
    }

    /// The process whose derivation or chain of rewrites this slide keeps open.
    pub fn explained(&self) -> Option<Process> {
        match self.exhibit? {
            Exhibit::Why(name) | Exhibit::Chain(name) => self.state().process(name),
            Exhibit::Chart => None,
        }
    }

    pub fn shows_chart(&self) -> bool {
        self.chart_open || self.exhibit == Some(Exhibit::Chart)
    }
}
