//! The searches of a program's states: `explore`, `verify` and `extract`.
//!
//! One search of one first state gives a `Report`. A `Job` runs a search, guesses values for the unknowns, repeats that
//! for each combination of the inputs, and gives a `Summary` of it all. Nothing here holds a rule of either calculus or
//! touches a file.

mod background;
mod counterexample;
pub mod explore;
pub mod extract;
mod findings;
mod growth;
mod guess;
mod job;
mod label;
mod limits;
mod report;
mod summary;
mod sweep;
#[cfg(test)]
mod tests;
pub mod text;
mod trace;
mod verdict;
pub mod verify;

pub use background::{Background, News};
pub use job::{Job, Method};
pub use limits::{Halt, Limits, Progress, USUAL_QUEUE_BOUND};
pub use report::Coverage;
#[cfg(test)]
pub use report::Report;
pub use summary::{Detail, Summary};
pub use trace::Trace;
pub use verdict::Verdict;
