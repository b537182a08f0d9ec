//! Helpers that know nothing of programs: places in the source, digests, limits, a persistent sequence, graph
//! algorithms, stack growth, and the measuring and quoting of text.

mod components;
mod fingerprint;
pub mod limit;
mod memory;
mod partition;
mod polynomial;
pub mod rope;
pub mod shell;
mod span;
mod stack;
mod text;
mod width;

pub use components::{Components, each_closed_component};
pub use fingerprint::Fingerprint;
pub use memory::MemoryLimit;
pub use partition::{Successors, bisimilar};
pub use polynomial::Polynomial;
pub use span::Span;
pub use stack::deep;
pub use text::{base_name, closest, count, is_invisible, list, visible};
pub use width::{graphemes, width};
