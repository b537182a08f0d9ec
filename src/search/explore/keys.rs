//! The set of states that the search has found. It stores each state's row (see `parts`) exactly, in a few bytes.
//!
//! The rows lie end to end in one array, because a million separate allocations would take several times the memory.

use hashbrown::HashTable;

use super::graph::StateNumber;
use super::parts::PartId;

/// A row in the variable-length encoding LEB128: seven bits to a byte, with the top bit set if more bytes follow.
#[derive(Default)]
pub struct Key(Vec<u8>);

impl Key {
    #[inline]
    pub fn pack(&mut self, parts: &[PartId]) {
        self.0.clear();
        // Usually every number fits in one byte, and then no number needs a test of its own.
        if parts.iter().fold(0, |all, part| all | part) < 0x80 {
            return self.0.extend(parts.iter().map(|&part| part as u8));
        }
        for mut part in parts.iter().copied() {
            while part >= 0x80 {
                self.0.push(part as u8 | 0x80);
                part >>= 7;
            }
            self.0.push(part as u8);
        }
    }

    #[inline]
    fn digest(&self) -> u32 {
        xxhash_rust::xxh3::xxh3_64(&self.0) as u32
    }
}

pub struct Keys {
    /// All the keys, end to end.
    bytes: Vec<u8>,
    /// For each state, where its key ends in `bytes`.
    ends: Vec<usize>,
    /// Each entry has its key's digest too, so that the table can grow without reading the keys.
    table: HashTable<(StateNumber, u32)>,
    /// A small cache in front of `table`, indexed by digest. The two orders of a pair of steps reach the same state at
    /// nearly the same time, so look-ups often hit here. It fits in the processor's cache, and the table does not.
    recent: Vec<Option<(StateNumber, u32)>>,
}

/// Widens a digest to a hash. The table uses both the high and the low bits, so both must vary.
fn spread(digest: u32) -> u64 {
    u64::from(digest) << 32 | u64::from(digest)
}

impl Keys {
    const RECENT: usize = 1 << 14;

    pub fn new() -> Keys {
        Keys {
            bytes: Vec::new(),
            ends: Vec::new(),
            table: HashTable::new(),
            recent: vec![None; Self::RECENT],
        }
    }

    #[inline]
    fn packed(&self, id: StateNumber) -> &[u8] {
        let start = id
            .index()
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[id.index()]]
    }

    #[inline]
    pub fn find(&mut self, key: &Key) -> Option<StateNumber> {
        let digest = key.digest();
        let is_it = |&(id, own): &(StateNumber, u32)| own == digest && self.packed(id) == key.0;
        let at = digest as usize % Self::RECENT;
        let entry = self.recent[at]
            .filter(is_it)
            .or_else(|| self.table.find(spread(digest), is_it).copied())?;
        self.recent[at] = Some(entry);
        Some(entry.0)
    }

    /// Adds a key that `find` did not find.
    pub fn insert(&mut self, key: &Key) -> StateNumber {
        let id = StateNumber::new(self.ends.len());
        let digest = key.digest();
        self.bytes.extend_from_slice(&key.0);
        self.ends.push(self.bytes.len());
        self.table
            .insert_unique(spread(digest), (id, digest), |&(_, digest)| spread(digest));
        self.recent[digest as usize % Self::RECENT] = Some((id, digest));
        id
    }

    /// Unpacks the row of a state.
    #[inline]
    pub fn parts(&self, id: StateNumber) -> impl Iterator<Item = PartId> {
        let mut bytes = self.packed(id).iter();
        std::iter::from_fn(move || {
            let mut part = 0;
            let mut shift = 0;
            loop {
                let byte = *bytes.next()?;
                part |= PartId::from(byte & 0x7f) << shift;
                if byte < 0x80 {
                    return Some(part);
                }
                shift += 7;
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_read_back_and_are_told_apart() {
        let edges = [0, 1, 127, 128, 129, 16_383, 16_384, 1 << 21, PartId::MAX];
        let all: Vec<_> = edges.iter().flat_map(|&a| edges.map(|b| [a, b])).collect();
        let mut keys = Keys::new();
        let mut key = Key::default();
        for parts in &all {
            key.pack(parts);
            assert_eq!(keys.find(&key), None);
            keys.insert(&key);
        }
        for (index, parts) in all.iter().enumerate() {
            key.pack(parts);
            assert_eq!(keys.find(&key), Some(StateNumber::new(index)));
            assert_eq!(
                keys.parts(StateNumber::new(index)).collect::<Vec<_>>(),
                parts
            );
        }
    }
}
