//! Structural digests, which make equality of shared terms cost nothing however large they are as trees.

use std::hash::{Hash, Hasher};

use smallvec::SmallVec;

/// A 128-bit digest of a structure, without its places in the source. Equal digests are taken as equal structures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fingerprint(pub [u64; 2]);

impl Fingerprint {
    pub fn of(parts: impl Hash) -> Fingerprint {
        let mut bytes = Bytes(SmallVec::new());
        parts.hash(&mut bytes);
        let digest = xxhash_rust::xxh3::xxh3_128(&bytes.0);
        Fingerprint([digest as u64, (digest >> 64) as u64])
    }

    /// Adds a member to the digest of a set, or takes it out again.
    pub fn toggle(&mut self, member: Fingerprint) {
        self.0 = [self.0[0] ^ member.0[0], self.0[1] ^ member.0[1]];
    }
}

struct Bytes(SmallVec<[u8; 128]>);

impl Hasher for Bytes {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(&self.0)
    }
}
