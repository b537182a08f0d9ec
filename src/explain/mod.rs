//! What to say of a program and its states: sentences, derivations and the errors of projection.
//!
//! It takes no step of its own, and knows nothing of undo or of the screen.

mod derivation;
mod mismatch;
mod schedule;
mod sentence;
mod standing;
#[cfg(test)]
mod tests;
mod unprojectable;

pub use derivation::{Inference, Side, rule_name};
pub use schedule::scheduled_step;
pub use sentence::Narrator;
pub use standing::{Standing, Tone};
pub use unprojectable::projection_errors;
