//! Puts a program and its states into words: sentences, derivations and the errors of projection.
//!
//! This folder holds no rule for taking a step, and knows nothing of undo or of the screen.

mod advice;
mod command;
mod counterpart;
mod derivation;
mod edits;
mod fix;
mod members;
mod mismatch;
mod schedule;
mod scribble;
mod sentence;
mod standing;
#[cfg(test)]
mod tests;
mod unaware;
mod unprojectable;
mod written;

pub use advice::{explain_unprojectable, projection_errors};
pub use command::verify_command;
pub use derivation::{Inference, rule_name};
pub use fix::{fix, fix_refused};
pub use mismatch::gave_up;
pub use schedule::scheduled_step;
pub use scribble::unchecked;
pub use sentence::Narrator;
pub use standing::{Standing, Tone};
pub use written::differences;
