//! What every layer needs, and none owns: places in the source, digests, limits, stack growth and helpers for text.

mod fingerprint;
pub mod limit;
mod partition;
mod span;
mod stack;
mod text;
mod width;

pub use fingerprint::Fingerprint;
pub use partition::{Successors, bisimilar};
pub use span::Span;
pub use stack::deep;
pub use text::{base_name, closest, count, is_invisible, list, visible};
pub use width::{graphemes, width};
