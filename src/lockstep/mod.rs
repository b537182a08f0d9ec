//! The two interpreters stepped together, the comparison of their states, and what to say about both.
//!
//! It holds no rule of either calculus, and knows nothing of undo or of the screen.

mod compare;
mod derivation;
mod program;
mod schedule;
mod sentence;
mod state;
#[cfg(test)]
mod tests;
mod verdict;
mod waiting;

pub use compare::{Depth, Mismatch};
pub use derivation::{Inference, Side, rule_name};
pub use program::{Program, Rejected, Semantics, Setup};
pub use schedule::{Move, Random, Schedule};
pub use sentence::Narrator;
pub use state::{Menu, State, Status, Stray};
pub use verdict::{Tone, Verdict};
pub use waiting::{End, Failure, Waiting};
