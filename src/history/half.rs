//! A step that one side has taken and the other still owes.
//!
//! This is no state of the tree. The step is taken as usual, and one side is then shown from the state before it.

use super::{Event, History};
use crate::run::{Side, State};

pub struct Half {
    pub owing: Side,
    /// The state in which the step was enabled.
    pub before: State,
    /// The owing side from before the step, and the other from after it.
    pub shown: State,
}

impl History {
    pub fn half(&self) -> Option<&Half> {
        self.half.as_ref()
    }

    pub fn owing(&self) -> Option<Side> {
        self.half().map(|half| half.owing)
    }

    /// Shows a side from before the last step, without that being an event. False unless both sides took that step.
    pub fn visit_half(&mut self, owing: Side) -> bool {
        let (Some(parent), Some(step)) =
            (self.tree.parent(self.current), self.tree.step(self.current))
        else {
            return false;
        };
        let state = self.tree.state(parent);
        if !state.can_halve(step) {
            return false;
        }
        let [before, shown] = state.halfway(step, owing);
        self.half = Some(Half {
            owing,
            before,
            shown,
        });
        true
    }

    /// Lets the slide that has just come to this state show a side from before its step, if both sides took that.
    pub fn owe(&mut self, owing: Side) -> bool {
        let is_halved = self.visit_half(owing);
        if is_halved {
            self.log(Event::Owe(owing));
        }
        is_halved
    }

    /// Lets the side that owes a step take it. False if none does.
    pub fn match_step(&mut self) -> bool {
        let Some(half) = self.half.take() else {
            return false;
        };
        self.log(Event::Match(half.owing, self.current));
        true
    }

    /// Takes the last step back on one side. False if a side owes it already, or did not take it.
    pub fn unmatch(&mut self, side: Side) -> bool {
        let is_halved = self.half.is_none() && self.visit_half(side);
        if is_halved {
            self.log(Event::Unmatch(side, self.current));
        }
        is_halved
    }
}
