//! The tree of states that a user has visited, and the ways to move in it.
//!
//! It knows nothing of files, clocks or the screen.

mod breakpoint;
mod carry;
mod causality;
mod chart;
mod edit;
mod half;
mod notes;
mod slide;
#[cfg(test)]
mod tests;
mod tree;

pub use breakpoint::Breakpoint;
pub use carry::Carried;
pub use causality::dependents;
pub use chart::{Chart, Flight};
pub use edit::{Edit, Edited, detour};
pub use half::Half;
pub use notes::Note;
pub use slide::{Slide, Title};
pub use tree::{StateId, Tree, Twig};

use crate::run::{Side, State};
use crate::value::{Name, Step};
use notes::Notes;

/// What the user did. With its time, this is all that a recording holds.
#[derive(Clone, Debug)]
pub enum Event {
    /// The step into this state.
    Step(StateId),
    Move(Motion, StateId),
    /// Several steps at once, from `base` to `tip`.
    Rebuild {
        cause: Cause,
        base: StateId,
        tip: StateId,
    },
    Note {
        state: StateId,
        note: Note,
        /// The state that it was carried over from, and is shared with.
        from: Option<StateId>,
    },
    /// What the latest slide of a state shows besides that state.
    Keep(Option<Exhibit>),
    /// The latest slide of a state is not presented.
    Hide,
    Title(Title),
    /// The latest slide shows this side from before the step into its state.
    Owe(Side),
    /// The side that owed the step into this state takes it.
    Match(Side, StateId),
    /// A side takes back the step into this state, and owes it again.
    Unmatch(Side, StateId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exhibit {
    /// The derivation of this process's step, or why it has none.
    Why(Name),
    /// The rewrites that bring this process's step to the front of the term.
    Chain(Name),
    Chart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Undo,
    Redo,
    Jump,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Switch,
    Reload,
    TakeBack,
    Continue,
    /// One of the branches of a chain of open guards.
    Choice,
}

impl Event {
    /// The state that it leads to.
    pub fn destination(&self) -> Option<StateId> {
        match *self {
            Event::Step(id)
            | Event::Move(_, id)
            | Event::Rebuild { tip: id, .. }
            | Event::Match(_, id)
            | Event::Unmatch(_, id) => Some(id),
            Event::Note { .. } | Event::Keep(_) | Event::Hide | Event::Title(_) | Event::Owe(_) => {
                None
            }
        }
    }
}

/// Milliseconds since the start.
pub type Time = u64;

pub struct History {
    pub tree: Tree,
    current: StateId,
    state: State,
    /// While one side has yet to take the step into the current state.
    half: Option<Half>,
    notes: Notes,
    journal: Vec<(Time, Event)>,
    /// The time that new events get. Whoever has a clock sets it.
    pub now: Time,
}

impl History {
    pub fn new(start: State) -> History {
        let mut tree = Tree::default();
        let current = tree.plant(&start);
        History {
            tree,
            current,
            state: start,
            half: None,
            notes: Notes::default(),
            journal: Vec::new(),
            now: 0,
        }
    }

    pub fn current(&self) -> StateId {
        self.current
    }

    /// With both sides after the last step, even while one of them is shown from before it.
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn journal(&self) -> &[(Time, Event)] {
        &self.journal
    }

    fn log(&mut self, event: Event) {
        self.journal.push((self.now, event));
    }

    /// Takes an enabled step. After an undo, another step makes a branch, and the same one is a redo.
    pub fn fire(&mut self, step: &Step) {
        self.advance(step);
        self.log(Event::Step(self.current));
    }

    /// Takes an enabled step that is no event yet. `arrive` makes one of all such steps.
    pub fn advance(&mut self, step: &Step) {
        self.half = None;
        self.state.fire(step);
        self.current = self.tree.grow(self.current, step, &self.state);
    }

    /// Logs the steps that `advance` has taken since `base`.
    pub fn arrive(&mut self, cause: Cause, base: StateId) {
        let tip = self.current;
        if cause == Cause::Choice {
            self.tree.undo_leads(tip, base);
            self.tree.redo_leads(base, tip);
        }
        self.log(Event::Rebuild { cause, base, tip });
    }

    /// Goes to a state without that being an event, as a replay does.
    pub fn visit(&mut self, id: StateId) {
        self.half = None;
        match self.tree.step(id) {
            _ if id == self.current => {}
            Some(step) if self.tree.parent(id) == Some(self.current) => self.state.fire(step),
            _ => self.state = self.tree.state(id),
        }
        self.current = id;
    }

    /// False if it is there already.
    pub fn go(&mut self, motion: Motion, id: StateId) -> bool {
        if id == self.current {
            return false;
        }
        match motion {
            Motion::Undo => self.tree.redo_leads(id, self.current),
            Motion::Redo => self.tree.undo_leads(id, self.current),
            Motion::Jump => self.tree.favour(id),
        }
        self.visit(id);
        self.log(Event::Move(motion, id));
        true
    }

    pub fn undo(&mut self) -> bool {
        self.tree
            .before(self.current)
            .is_some_and(|id| self.go(Motion::Undo, id))
    }

    pub fn redo(&mut self) -> bool {
        self.tree
            .after(self.current)
            .is_some_and(|id| self.go(Motion::Redo, id))
    }

    /// Makes redo lead here from every state above.
    pub fn favour_current(&mut self) {
        self.tree.favour(self.current);
    }

    pub fn first(&mut self) -> bool {
        self.favour_current();
        self.go(Motion::Jump, self.tree.root(self.current))
    }

    pub fn latest(&mut self) -> bool {
        self.go(Motion::Jump, self.tip())
    }

    /// The last state of this run that redo leads to.
    pub fn tip(&self) -> StateId {
        let mut tip = self.current;
        while let Some(next) = self.tree.after(tip)
            && self.tree.is_above(tip, next)
        {
            tip = next;
        }
        tip
    }

    /// Starts another run, of another program or under another semantics, and takes steps in it.
    pub fn restart(&mut self, cause: Cause, start: State, steps: &[Step]) {
        let (old, base) = (self.current, self.tree.plant(&start));
        self.rebuild(cause, base, steps);
        if cause == Cause::Switch {
            self.tree.undo_leads(self.current, old);
        }
    }

    /// Takes steps from an earlier state, as one event.
    pub fn rebuild(&mut self, cause: Cause, base: StateId, steps: &[Step]) {
        self.visit(base);
        for step in steps {
            self.advance(step);
        }
        self.arrive(cause, base);
    }

    /// The steps from the start of this run to here.
    pub fn steps(&self) -> Vec<&Step> {
        self.tree
            .steps_between(self.tree.root(self.current), self.current)
    }

    pub fn keep(&mut self, exhibit: Option<Exhibit>) {
        self.log(Event::Keep(exhibit));
    }

    pub fn hide(&mut self) {
        self.log(Event::Hide);
    }

    pub fn add_title(&mut self, title: Title) {
        self.log(Event::Title(title));
    }
}
