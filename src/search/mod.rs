//! The state graph of a program, and the commands that search it.
//!
//! One search gives a `Report`. A `Job` tries values after it, does that for each combination of the inputs, and
//! gives a `Summary` of them all. It holds no rule of either calculus, and touches no file.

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
