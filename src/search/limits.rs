//! What ends a search early.

use std::fmt;

use super::verdict::Property;
use crate::base::deep;
use crate::choreography::{Instruction, Sequence};
use crate::run::State;
use rustc_hash::FxHashMap;

/// How far past the bound a queue may grow before the search gives up. A step takes time in proportion to the length of
/// its queue, so with a queue that grows for ever, the limit on states would be hours away.
pub const MOST_EXCESS: usize = 4_096;

/// How much deeper than at the start a term's conditionals may nest. `explore` adds the queue bound to this. A step
/// takes time in proportion to that depth, so with a term that grows for ever, the limit on states would be days away.
pub const MOST_NESTING: usize = 100;

pub const USUAL_QUEUE_BOUND: usize = 4;

#[derive(Clone, Copy)]
pub struct Limits {
    pub queue_bound: usize,
    pub max_states: u32,
}

/// Why a search ended before it had seen everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    States,
    /// A queue has grown far past the bound.
    Queue,
    /// A process has run ahead through too many of another's conditionals.
    Nesting,
    /// More than this many bytes are in use.
    Memory(u64),
    /// A start has met the limit on processes.
    Processes,
    /// A step has met the limit on values or on functions.
    Value,
    Interrupted,
}

#[derive(Clone, Copy)]
pub enum Progress {
    Searching { states: usize },
    Checking(Property),
    Inputs { checked: u64, of: u64 },
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Progress::Searching { states: 1 } => f.write_str("1 state"),
            Progress::Searching { states } => write!(f, "{} states", thousands(states as u64)),
            Progress::Checking(property) => write!(f, "checking {}", property.name()),
            Progress::Inputs { checked, of } => {
                write!(f, "{} of {} inputs", thousands(checked), thousands(of))
            }
        }
    }
}

/// `1,234,567`
fn thousands(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        higher => format!("{},{:03}", thousands(higher), number % 1000),
    }
}

/// A callback that a search calls often with its progress. It stops the search by returning an error.
pub type Watch<'a> = dyn FnMut(Progress) -> Result<(), Halt> + 'a;

/// How deep the conditionals of a state's term are nested.
pub fn nesting(state: &State) -> usize {
    state
        .choreography()
        .map_or(0, |choreography| term_nesting(&choreography.term))
}

pub fn term_nesting(term: &Sequence) -> usize {
    // Branches share instructions, so there may be exponentially many ways to one. `known` has each measured only once.
    fn depth(term: &Sequence, known: &mut FxHashMap<*const Instruction, usize>) -> usize {
        let mut deepest = 0;
        for instruction in term.iter() {
            if instruction.sequences().is_empty() {
                continue;
            }
            let address = std::rc::Rc::as_ptr(instruction);
            if !known.contains_key(&address) {
                let mut inner = 0;
                for part in instruction.sequences() {
                    inner = inner.max(deep(|| depth(part, known)));
                }
                let own = usize::from(matches!(**instruction, Instruction::Conditional(_)));
                known.insert(address, own + inner);
            }
            deepest = deepest.max(known[&address]);
        }
        deepest
    }
    depth(term, &mut FxHashMap::default())
}

#[cfg(test)]
mod tests {
    #[test]
    fn digits_come_in_threes() {
        let written = [0, 999, 1_000, 12_034_005].map(super::thousands);
        assert_eq!(written, ["0", "999", "1,000", "12,034,005"]);
    }
}
