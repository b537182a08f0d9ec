//! Words of a command that the user is to copy into a shell.

pub use crate::base::shell::{path, word};
