//! Processes, and the sets of them that `pn` yields.

use std::fmt;
use std::rc::Rc;

use super::Name;

/// A process: its position in the program, and its name so that it can be shown without a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Process {
    index: u16,
    name: Name,
}

impl Process {
    const PARAMETER: u16 = u16::MAX;

    pub fn new(index: usize, name: Name) -> Process {
        debug_assert!(index < super::limit::PROCESSES);
        Process { index: index as u16, name }
    }

    /// A stand-in for a process parameter, in a definition that is displayed and never run.
    pub fn parameter(name: Name) -> Process {
        Process { index: Self::PARAMETER, name }
    }

    pub fn is_parameter(self) -> bool {
        self.index == Self::PARAMETER
    }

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

/// The first 64 processes are bits, so that most programs never allocate a set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProcessSet {
    low: u64,
    /// Sorted, and never empty.
    high: Option<Rc<Vec<u16>>>,
}

impl ProcessSet {
    pub fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    #[inline]
    pub fn contains(&self, process: Process) -> bool {
        match process.index {
            bit @ 0..64 => self.low >> bit & 1 == 1,
            index => self.high.as_ref().is_some_and(|high| high.binary_search(&index).is_ok()),
        }
    }

    #[inline]
    pub fn insert(&mut self, process: Process) {
        if process.index < 64 {
            self.low |= 1 << process.index;
        } else if !self.contains(process) {
            let high = Rc::make_mut(self.high.get_or_insert_default());
            high.insert(high.partition_point(|&index| index < process.index), process.index);
        }
    }

    #[inline]
    pub fn include(&mut self, other: &ProcessSet) {
        self.low |= other.low;
        if let Some(theirs) = &other.high {
            self.high = Some(self.high.as_ref().map_or_else(|| theirs.clone(), |ours| union(ours, theirs)));
        }
    }

    /// The positions of the members, in order.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let remaining = std::iter::successors(Some(self.low), |bits| Some(bits & bits.wrapping_sub(1)));
        let low = remaining.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize);
        low.chain(self.high.iter().flat_map(|high| high.iter().map(|&index| index.into())))
    }

    /// The members, given all the processes of the program.
    pub fn members(&self, processes: &[Process]) -> impl Iterator<Item = Process> {
        self.indices().filter_map(|index| processes.get(index).copied())
    }
}

/// Reuses an operand that is already the union, which is the common case high in a sequence.
fn union(left: &Rc<Vec<u16>>, right: &Rc<Vec<u16>>) -> Rc<Vec<u16>> {
    if Rc::ptr_eq(left, right) {
        return left.clone();
    }
    let mut both = [left.as_slice(), right.as_slice()].concat();
    // The stable sort merges two sorted runs in linear time.
    both.sort();
    both.dedup();
    [left, right].into_iter().find(|operand| operand.len() == both.len()).cloned().unwrap_or_else(|| Rc::new(both))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_processes_on_both_sides_of_its_bits() {
        let process = |index| Process::new(index, Name::new("p"));
        let (mut left, mut right) = (ProcessSet::default(), ProcessSet::default());
        [4000, 0, 64, 63].into_iter().for_each(|index| left.insert(process(index)));
        [70, 64, 5].into_iter().for_each(|index| right.insert(process(index)));
        left.include(&right);
        assert_eq!(left.indices().collect::<Vec<_>>(), [0, 5, 63, 64, 70, 4000]);
        assert!(left.contains(process(70)) && !left.contains(process(71)) && !right.contains(process(4000)));
    }
}
