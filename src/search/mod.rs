//! The state graph of a program, and the commands that search it.
//!
//! It holds no rule of either calculus, and touches no file.

mod counterexample;
pub mod explore;
pub mod extract;
mod findings;
mod growth;
mod label;
mod limits;
mod report;
mod text;
mod verdict;
pub mod verify;

pub use counterexample::Counterexample;
pub use limits::{Halt, Limits, Progress};
pub use report::{Coverage, Report};
pub use text::{write_counterexample, write_report};
pub use verdict::Verdict;
