//! What a user has done with a program: the tree of the states that were visited, and a journal of the events.
//!
//! The tree says how the states are related, and the journal says in which order they were shown. A recording stores
//! only the journal, since replaying it rebuilds the tree. Nothing here knows of files, clocks or the screen.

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
pub use tree::{StateId, Tree, TreeRow};

use crate::run::{Side, State};
use crate::value::{Name, Step};
use notes::Notes;

/// One thing that the user did. After its first line, a recording is a list of these with their times.
#[derive(Clone, Debug)]
pub enum Event {
    /// The user took one step, which led to this state.
    Step(StateId),
    /// The user went to a state that was already in the tree.
    Move(Motion, StateId),
    /// All the steps from `base` to `tip` were taken at once, and count as one slide.
    Rebuild {
        cause: Cause,
        base: StateId,
        tip: StateId,
    },
    Note {
        state: StateId,
        note: Note,
        /// If a reload carried the note over, this is the state that had it. The two states share the note.
        from: Option<StateId>,
    },
    /// The latest slide keeps this explanation open, or none. Title slides are skipped.
    Keep(Option<Exhibit>),
    /// The latest slide is hidden from the audience. Title slides are skipped.
    Hide,
    Title(Title),
    /// On the latest slide, this side has not yet taken the last step. See `half.rs`.
    Owe(Side),
    /// The side that owed the step into this state takes it.
    Match(Side, StateId),
    /// A side takes back the step into this state, and owes it again.
    Unmatch(Side, StateId),
}

/// Something that a slide can keep open beside its state.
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

/// Why several steps were taken as one event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The run was carried over to another semantics.
    Switch,
    /// The run was carried over to an edited program, or to other inputs.
    Reload,
    /// An earlier step was taken back, and the steps that do not depend on it were taken again.
    TakeBack,
    /// The debugger ran on by itself, or walked into a counterexample.
    Continue,
    /// The user picked a branch of an `if … else if …` whose guards are open. Each guard on the way is a step.
    Choice,
}

impl Event {
    /// The state that is shown after this event, if the event makes a new slide of a state.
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
    /// This is set while one side has yet to take the step into the current state.
    half: Option<Half>,
    notes: Notes,
    journal: Vec<(Time, Event)>,
    /// The time that new events get. The caller sets it, since this module has no clock.
    pub now: Time,
}

impl History {
    pub fn new(start: State) -> History {
        let mut tree = Tree::default();
        let current = tree.add_root(&start);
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

    /// The current state. Both sides have taken the last step here, even while the screen shows only half of it.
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

    /// Takes an enabled step without logging it. Call `arrive` afterwards, to log all such steps as one event.
    pub fn advance(&mut self, step: &Step) {
        self.half = None;
        self.state.fire(step);
        self.current = self.tree.add_child(self.current, step, &self.state);
    }

    /// Logs the steps that `advance` has taken since `base`.
    pub fn arrive(&mut self, cause: Cause, base: StateId) {
        let tip = self.current;
        if cause == Cause::Choice {
            self.tree.set_undo_target(tip, base);
            self.tree.set_redo_target(base, tip);
        }
        self.log(Event::Rebuild { cause, base, tip });
    }

    /// Goes to a state without logging an event. A replay moves between its slides in this way.
    pub fn visit(&mut self, id: StateId) {
        self.half = None;
        match self.tree.step(id) {
            _ if id == self.current => {}
            Some(step) if self.tree.parent(id) == Some(self.current) => self.state.fire(step),
            _ => self.state = self.tree.state(id),
        }
        self.current = id;
    }

    /// Goes to a state and logs the move. Returns false if that is the current state already.
    pub fn go(&mut self, motion: Motion, id: StateId) -> bool {
        if id == self.current {
            return false;
        }
        match motion {
            Motion::Undo => self.tree.set_redo_target(id, self.current),
            Motion::Redo => self.tree.set_undo_target(id, self.current),
            Motion::Jump => self.tree.favour(id),
        }
        self.visit(id);
        self.log(Event::Move(motion, id));
        true
    }

    pub fn undo(&mut self) -> bool {
        self.tree
            .undo_target(self.current)
            .is_some_and(|id| self.go(Motion::Undo, id))
    }

    pub fn redo(&mut self) -> bool {
        self.tree
            .redo_target(self.current)
            .is_some_and(|id| self.go(Motion::Redo, id))
    }

    /// Makes redo lead towards the current state from each of its ancestors.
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
        self.tree.last_redo(self.current)
    }

    /// Starts another run, of another program or under another semantics, and takes steps in it.
    pub fn restart(&mut self, cause: Cause, start: State, steps: &[Step]) {
        let old = self.current;
        let base = self.tree.add_root(&start);
        self.rebuild(cause, base, steps);
        if cause == Cause::Switch {
            self.tree.set_undo_target(self.current, old);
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
