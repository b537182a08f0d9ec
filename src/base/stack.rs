//! Stack growth.

/// Runs one level of a recursion, on a new piece of stack if little is left. The parser limits how deep a file nests,
/// but a running program can build terms and values that nest much deeper.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
