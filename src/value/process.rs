//! Processes, and sets of them. Such a set is what the paper's `pn` ("process names") gives for a term.

use std::fmt;
use std::rc::Rc;

use super::{Name, ProcessName};

/// A process of a run. It carries its name, so that it can be shown without a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Process {
    index: u16,
    name: Name,
}

impl Process {
    pub fn new(index: usize, name: Name) -> Process {
        debug_assert!(index <= u16::MAX.into());
        Process {
            index: index as u16,
            name,
        }
    }

    /// Its number. The fixed processes come first, and then those that are started.
    pub fn index(self) -> usize {
        self.index.into()
    }

    pub fn name(self) -> Name {
        self.name
    }
}

impl fmt::Display for Process {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}

/// A set of processes, with a bit for each. Every node of a term holds one and every step rebuilds some, so the first
/// 64 bits need no allocation, and the others are shared between sets where possible.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProcessSet {
    low: u64,
    /// The bits from 64 on. The last word is never zero, so equal sets have equal fields.
    high: Option<Rc<Vec<u64>>>,
}

impl ProcessSet {
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    #[inline]
    pub fn contains(&self, process: Process) -> bool {
        let word = match process.index() / 64 {
            0 => self.low,
            at => self
                .high
                .as_ref()
                .and_then(|high| high.get(at - 1).copied())
                .unwrap_or(0),
        };
        word >> (process.index % 64) & 1 == 1
    }

    pub fn is_disjoint(&self, other: &ProcessSet) -> bool {
        let theirs: Vec<_> = other.indices().collect();
        self.indices()
            .all(|index| theirs.binary_search(&index).is_err())
    }

    /// Adds the process that a name stands for, if that is known.
    #[inline]
    pub fn insert(&mut self, name: impl Into<ProcessName>) {
        let Some(process) = name.into().known() else {
            return;
        };
        let at = process.index() / 64;
        let bit = 1 << (process.index % 64);
        if at == 0 {
            self.low |= bit;
        } else if !self.contains(process) {
            self.high_words(at)[at - 1] |= bit;
        }
    }

    #[inline]
    pub fn include(&mut self, other: &ProcessSet) {
        self.low |= other.low;
        if other.high.is_some() {
            self.include_high(other);
        }
    }

    fn include_high(&mut self, other: &ProcessSet) {
        // If one set contains the other, the larger one's words are shared. That is usual near the root of a term.
        match (&self.high, &other.high) {
            (Some(ours), Some(theirs)) if is_subset(theirs, ours) => {}
            (Some(ours), Some(theirs)) if !is_subset(ours, theirs) => {
                let words = self.high_words(theirs.len());
                for (ours, theirs) in words.iter_mut().zip(theirs.iter()) {
                    *ours |= theirs;
                }
            }
            _ => self.high.clone_from(&other.high),
        }
    }

    fn high_words(&mut self, at_least: usize) -> &mut [u64] {
        let high = Rc::make_mut(self.high.get_or_insert_default());
        high.resize(high.len().max(at_least), 0);
        high
    }

    /// The positions of the members, in order.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let high = self.high.as_deref().map_or(&[][..], Vec::as_slice);
        let mut bits = self.low;
        let mut word = 0;
        std::iter::from_fn(move || {
            while bits == 0 {
                bits = *high.get(word)?;
                word += 1;
            }
            let index = 64 * word + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(index)
        })
    }

    /// The members, given all the processes of the program.
    pub fn members(&self, processes: &[Process]) -> impl Iterator<Item = Process> {
        self.indices()
            .filter_map(|index| processes.get(index).copied())
    }
}

fn is_subset(part: &[u64], whole: &[u64]) -> bool {
    part.len() <= whole.len()
        && part
            .iter()
            .zip(whole)
            .all(|(part, whole)| part & !whole == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_processes_on_both_sides_of_its_bits() {
        let process = |index| Process::new(index, Name::new("p"));
        let mut left = ProcessSet::default();
        for index in [4000, 0, 64, 63] {
            left.insert(process(index));
        }
        let mut right = ProcessSet::default();
        for index in [70, 64, 5] {
            right.insert(process(index));
        }
        left.include(&right);
        assert_eq!(left.indices().collect::<Vec<_>>(), [0, 5, 63, 64, 70, 4000]);
        assert!(
            left.contains(process(70))
                && !left.contains(process(71))
                && !right.contains(process(4000))
        );
    }
}
