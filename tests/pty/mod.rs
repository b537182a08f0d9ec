//! Runs the real binary in a pseudo-terminal.

mod emulated;

pub use emulated::*;

pub const CHORDBG: &str = env!("CARGO_BIN_EXE_chordbg");
