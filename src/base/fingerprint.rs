//! Structural digests, as in a Merkle tree: two structures are compared by comparing 128-bit hashes of them.
//!
//! A term or an expression shares its parts, so as a tree it may be exponentially larger than it is in memory. Each
//! node therefore stores its digest, and its `Hash` writes just that digest. For `a + b`, we hash the operator and the
//! stored digests of `a` and `b`, which takes constant time however large they are.
//!
//! Invariant: equal structures have equal digests, and places in the source do not count. We also assume the converse.
//! The hash is XXH3, so an accidental collision is vanishingly unlikely, but it is not cryptographic.
//!
//! The digest of a set is the exclusive or of its members' digests (Zobrist hashing). When `x = 1` in a memory becomes
//! `x = 2`, we `toggle` the digests of `(x, 1)` and `(x, 2)`, and read no other cell. For sequences, see `Polynomial`.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

/// A 128-bit digest. The default, all zeros, is the digest of the empty set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fingerprint(pub [u64; 2]);

impl Hash for Fingerprint {
    /// Hashing the array would also write its length, which is always 2.
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0[0]);
        state.write_u64(self.0[1]);
    }
}

impl Fingerprint {
    pub fn of(parts: impl Hash) -> Fingerprint {
        let mut bytes = Buffer::default();
        parts.hash(&mut bytes);
        let digest = xxhash_rust::xxh3::xxh3_128(&bytes.0);
        Fingerprint([digest as u64, (digest >> 64) as u64])
    }

    /// Adds a member to the digest of a set, or takes it out again.
    pub fn toggle(&mut self, member: Fingerprint) {
        self.0 = [self.0[0] ^ member.0[0], self.0[1] ^ member.0[1]];
    }
}

/// Collects the bytes to be hashed. Every step of a run takes several digests, nearly all of a few small fields, so
/// those need no allocation.
#[derive(Default)]
struct Buffer(SmallVec<[u8; 128]>);

impl Hasher for Buffer {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_counts_however_many_there_are() {
        for length in [1, 15, 16, 17, 40] {
            let words = vec![7_u64; length];
            for at in 0..length {
                let mut other = words.clone();
                other[at] = 8;
                let one_by_one =
                    |all: &[u64]| Fingerprint::of(all.iter().map(Some).collect::<Vec<_>>());
                assert_ne!(Fingerprint::of(&words), Fingerprint::of(&other));
                assert_ne!(one_by_one(&words), one_by_one(&other));
            }
        }
    }
}
