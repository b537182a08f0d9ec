//! Places, and how each was come to, so that an error can name the conditional at which two ways parted.

use super::flow_graph::PointId;
use super::registers::TableId;

/// The calls that have yet to return.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Calls {
    None,
    /// None since the start of the conditional that is being looked at.
    InBranch,
    /// By its number among the frames.
    Frame(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Place {
    pub point: PointId,
    pub calls: Calls,
    pub names: TableId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    /// Into a branch of another process's conditional.
    Choose,
    /// Into a call.
    Enter,
    /// Over an action, or over a call that is not unfolded.
    Perform,
    /// From a start to what the child does.
    IntoChild,
    /// Out of the conditional that is being looked at.
    PastTheEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct TrailId(u32);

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

    /// Its passages, from the last to the first.
    pub fn backwards(&self, last: Option<TrailId>) -> impl Iterator<Item = Trail> {
        let earlier = |trail: &Trail| trail.before.map(|id| self.get(id));
        std::iter::successors(last.map(|id| self.get(id)), earlier)
    }

    /// The first passage in which two ways from one place differ. That is a choice of branch.
    pub fn parting(&self, one: TrailId, other: TrailId) -> Option<Trail> {
        let (mut one, mut other) = (self.get(one), self.get(other));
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
