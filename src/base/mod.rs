//! What every layer needs, and none owns: places in the source, digests, limits, stack growth and helpers for text.

mod components;
mod fingerprint;
pub mod limit;
mod memory;
mod partition;
mod polynomial;
pub mod shell;
mod span;
mod stack;
mod text;
mod width;

pub use components::each_closed_component;
pub use fingerprint::Fingerprint;
pub use memory::MemoryLimit;
pub use partition::{Successors, bisimilar};
pub use polynomial::Polynomial;
pub use span::Span;
pub use stack::deep;
pub use text::{base_name, closest, count, is_invisible, list, visible};
pub use width::{graphemes, width};
