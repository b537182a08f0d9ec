//! The set of states that a search has found, each packed into a few bytes.

use hashbrown::HashTable;

use super::graph::NodeId;
use super::parts::PartId;

/// The numbers of a state's parts, seven bits to a byte. Most take one.
#[derive(Default)]
pub struct Key(Vec<u8>);

impl Key {
    #[inline]
    pub fn pack(&mut self, parts: &[PartId]) {
        self.0.clear();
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
    /// By state.
    ends: Vec<usize>,
    /// With each key's digest, so that growing the table reads no key.
    table: HashTable<(NodeId, u32)>,
    /// The last entry used for each of a few digests. The sides of a diamond are followed close together, and this
    /// fits in the processor's cache where the table does not.
    recent: Vec<Option<(NodeId, u32)>>,
}

/// The table takes bits from both ends of a hash.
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
    fn packed(&self, id: NodeId) -> &[u8] {
        let start = id
            .index()
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[id.index()]]
    }

    #[inline]
    pub fn find(&mut self, key: &Key) -> Option<NodeId> {
        let digest = key.digest();
        let is_it = |&(id, own): &(NodeId, u32)| own == digest && self.packed(id) == key.0;
        let at = digest as usize % Self::RECENT;
        let entry = self.recent[at]
            .filter(is_it)
            .or_else(|| self.table.find(spread(digest), is_it).copied())?;
        self.recent[at] = Some(entry);
        Some(entry.0)
    }

    /// Adds a key that `find` did not find.
    pub fn insert(&mut self, key: &Key) -> NodeId {
        let (id, digest) = (NodeId::new(self.ends.len()), key.digest());
        self.bytes.extend_from_slice(&key.0);
        self.ends.push(self.bytes.len());
        self.table
            .insert_unique(spread(digest), (id, digest), |&(_, digest)| spread(digest));
        self.recent[digest as usize % Self::RECENT] = Some((id, digest));
        id
    }

    #[inline]
    pub fn parts(&self, id: NodeId) -> impl Iterator<Item = PartId> {
        let mut bytes = self.packed(id).iter();
        std::iter::from_fn(move || {
            let (mut part, mut shift) = (0, 0);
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
        let (mut keys, mut key) = (Keys::new(), Key::default());
        for parts in &all {
            key.pack(parts);
            assert_eq!(keys.find(&key), None);
            keys.insert(&key);
        }
        for (index, parts) in all.iter().enumerate() {
            key.pack(parts);
            assert_eq!(keys.find(&key), Some(NodeId::new(index)));
            assert_eq!(keys.parts(NodeId::new(index)).collect::<Vec<_>>(), parts);
        }
    }
}
