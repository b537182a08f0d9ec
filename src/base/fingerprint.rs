//! Structural digests, which make equality of shared terms cost nothing however large they are as trees.

use std::hash::{Hash, Hasher};

/// A 128-bit digest of a structure, without its places in the source. Equal digests are taken as equal structures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fingerprint(pub [u64; 2]);

impl Hash for Fingerprint {
    /// Without the length that an array would add.
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0[0]);
        state.write_u64(self.0[1]);
    }
}

impl Fingerprint {
    pub fn of(parts: impl Hash) -> Fingerprint {
        let mut bytes = Bytes {
            few: [0; Bytes::FEW],
            length: 0,
            many: Vec::new(),
        };
        parts.hash(&mut bytes);
        let digest = xxhash_rust::xxh3::xxh3_128(bytes.all());
        Fingerprint([digest as u64, (digest >> 64) as u64])
    }

    /// Adds a member to the digest of a set, or takes it out again.
    pub fn toggle(&mut self, member: Fingerprint) {
        self.0 = [self.0[0] ^ member.0[0], self.0[1] ^ member.0[1]];
    }
}

/// Most structures are a few small writes, which here are plain stores.
struct Bytes {
    few: [u8; Bytes::FEW],
    length: usize,
    /// All of them, once they are more than a few.
    many: Vec<u8>,
}

impl Bytes {
    const FEW: usize = 128;

    fn all(&self) -> &[u8] {
        self.few.get(..self.length).unwrap_or(&self.many)
    }

    #[cold]
    fn spill(&mut self, bytes: &[u8]) {
        if self.many.is_empty() {
            self.many.extend_from_slice(&self.few[..self.length]);
        }
        self.many.extend_from_slice(bytes);
    }
}

impl Hasher for Bytes {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        match self.few.get_mut(self.length..self.length + bytes.len()) {
            Some(room) => room.copy_from_slice(bytes),
            None => self.spill(bytes),
        }
        self.length += bytes.len();
    }

    fn finish(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(self.all())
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
