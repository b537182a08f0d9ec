//! The state of a run: the two interpreters stepped together, and the comparison of their states.
//!
//! It holds no rule of either calculus, and knows nothing of sentences, undo or the screen.

mod compare;
mod menu;
mod overloads;
mod program;
mod schedule;
mod state;
mod waiting;

pub use crate::sides::{Side, Sides};
pub use compare::{Agreement, Depth, Lockstep, Mismatch, agree};
pub use menu::{Menu, Touched};
pub use program::{Program, Rejected, Semantics, Setup};
pub use schedule::{Move, Random, Schedule};
pub use state::{State, Status, Stray};
pub use waiting::{End, Failure, Waiting};
