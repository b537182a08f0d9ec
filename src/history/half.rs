//! Half steps: one side has taken a step, and the other side still "owes" it.
//!
//! A lecturer uses this to move the choreography first and then show the network matching it, or the other way round. A
//! half step is not a node of the tree. Both sides take the step as usual, and one is then shown as it was before.

use super::{Event, History};
use crate::run::{Side, State};

pub struct Half {
    pub owing: Side,
    /// The state in which the step was enabled.
    pub before: State,
    /// What the screen shows: the owing side as it was before the step, and the other side after it.
    pub shown: State,
}

impl History {
    pub fn half(&self) -> Option<&Half> {
        self.half.as_ref()
    }

    pub fn owing(&self) -> Option<Side> {
        self.half().map(|half| half.owing)
    }

    /// Shows one side as it was before the last step, and logs nothing. Returns false unless both sides took that step.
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

    /// Like `visit_half`, but also logs that the slide which has just been made shows only half of its step.
    pub fn owe(&mut self, owing: Side) -> bool {
        let is_halved = self.visit_half(owing);
        if is_halved {
            self.log(Event::Owe(owing));
        }
        is_halved
    }

    /// Lets the side that owes a step take it. Returns false if no side owes one.
    pub fn match_step(&mut self) -> bool {
        let Some(half) = self.half.take() else {
            return false;
        };
        self.log(Event::Match(half.owing, self.current));
        true
    }

    /// Takes the last step back on one side. Returns false if a side owes it already, or if only one side took it.
    pub fn unmatch(&mut self, side: Side) -> bool {
        let is_halved = self.half.is_none() && self.visit_half(side);
        if is_halved {
            self.log(Event::Unmatch(side, self.current));
        }
        is_halved
    }
}
