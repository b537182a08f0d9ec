//! Stack growth.

/// Runs one level of a recursion, growing the stack if need be: a running term can nest deeper than any file.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
