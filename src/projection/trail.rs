//! Places, and the paths by which a search reached them. With the paths, an error can name the conditional at which two
//! of them separated.
//!
//! Paths share their beginnings, so they are stored as a tree in which each move points to the one before.

use super::flow_graph::PointId;
use super::registers::TableId;

/// A stack of calls that have yet to return.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Calls {
    None,
    /// An empty stack, for a search that stops at the end of the conditional that it started at.
    InBranch,
    /// The innermost call, as an index into `Places::frames`.
    Frame(u32),
}

/// Where a process may be: a point of its flow graph, its call stack, and the registers that hold its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub point: PointId,
    pub calls: Calls,
    pub names: TableId,
}

/// The kind of one move along a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passage {
    /// Into a branch of another process's conditional.
    Choose,
    /// Into a call.
    Enter,
    /// Over an action, or over a call that is not unfolded.
    Perform,
    /// From a start to the first action of its child.
    IntoChild,
    /// Out of the conditional at which the search started.
    PastTheEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TrailId(u32);

/// The last move of a path. `length` counts the moves of the whole path.
#[derive(Clone, Copy)]
pub struct Trail {
    pub passage: Passage,
    pub from: Place,
    pub length: u32,
    before: Option<TrailId>,
}

#[derive(Default)]
pub struct Trails(Vec<Trail>);

impl Trails {
    pub fn extend(&mut self, before: Option<TrailId>, passage: Passage, from: Place) -> TrailId {
        let length = before.map_or(0, |id| self.get(id).length) + 1;
        self.0.push(Trail {
            passage,
            from,
            length,
            before,
        });
        TrailId(self.0.len() as u32 - 1)
    }

    /// The moves of a path, from the last to the first.
    pub fn backwards(&self, last: Option<TrailId>) -> impl Iterator<Item = Trail> {
        let earlier = |trail: &Trail| trail.before.map(|id| self.get(id));
        std::iter::successors(last.map(|id| self.get(id)), earlier)
    }

    /// The move at which two paths from one place separate, if that move is the choice of a branch.
    pub fn parting(&self, one: TrailId, other: TrailId) -> Option<Trail> {
        let mut one = self.get(one);
        let mut other = self.get(other);
        while one.before != other.before {
            let longer = if one.length > other.length {
                &mut one
            } else {
                &mut other
            };
            *longer = self.get(longer.before?);
        }
        (one.passage == Passage::Choose).then_some(one)
    }

    fn get(&self, id: TrailId) -> Trail {
        self.0[id.0 as usize]
    }
}
