//! A state as a row of small numbers, and the memo of what the network's steps do to them.
//!
//! The row has a slot for each actor, then one for each inbox, then one for the term if that is part of the state.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lockstep::{Semantics, State};
use crate::network::{Actor, Inbox, Network};
use crate::value::{Branch, Fingerprint, Kind, Step};

/// Tells apart the things that have been in one slot.
pub type PartId = u32;

/// All that has been in one slot.
struct Slot<T> {
    numbers: FxHashMap<Fingerprint, PartId>,
    /// Those that a state of the frontier may need.
    kept: FxHashMap<PartId, T>,
}

impl<T: Clone + Hash> Slot<T> {
    fn new() -> Slot<T> {
        Slot { numbers: FxHashMap::default(), kept: FxHashMap::default() }
    }

    fn number(&mut self, part: impl Hash) -> PartId {
        let fresh = self.numbers.len() as PartId;
        *self.numbers.entry(Fingerprint::of(part)).or_insert(fresh)
    }

    fn intern(&mut self, part: &T, kept: &mut usize) -> PartId {
        let id = self.number(part);
        self.kept.entry(id).or_insert_with(|| {
            *kept += 1;
            part.clone()
        });
        id
    }
}

/// All that a step of the network depends on: its process's actor, and what is in the other slot that it touches.
#[derive(PartialEq, Eq, Hash)]
struct Cause {
    slot: u32,
    parts: [PartId; 2],
    otherwise: bool,
}

pub struct Parts {
    actors: Vec<Slot<Actor>>,
    inboxes: Vec<Slot<Inbox>>,
    /// Terms are only numbered: each state of the frontier carries its own.
    terms: Option<Slot<()>>,
    effects: FxHashMap<Cause, [PartId; 2]>,
    /// How many actors and inboxes are kept, and how many may be before the unused ones are dropped.
    kept: usize,
    room: usize,
}

impl Parts {
    const LEAST_ROOM: usize = 4_096;
    const MOST_EFFECTS: usize = 1 << 20;

    pub fn new(first: &State) -> Parts {
        let processes = first.network.as_ref().map_or(0, |network| network.actors.len());
        let paired = first.program.setup.against.is_some() || first.semantics == Semantics::Overtake;
        Parts {
            actors: (0..processes).map(|_| Slot::new()).collect(),
            inboxes: (0..processes).map(|_| Slot::new()).collect(),
            terms: (paired || first.network.is_none()).then(Slot::new),
            effects: FxHashMap::default(),
            kept: 0,
            room: Self::LEAST_ROOM,
        }
    }

    /// The same numbering for a search under another semantics, in which the steps differ.
    pub fn hand_over(&mut self, first: &State) -> Parts {
        Parts { effects: FxHashMap::default(), ..std::mem::replace(self, Parts::new(first)) }
    }

    /// Whether the term is part of a state, rather than riding along with the network or absent.
    pub fn include_the_term(&self) -> bool {
        self.terms.is_some()
    }

    pub fn row(&mut self, state: &State) -> Vec<PartId> {
        let mut row = Vec::with_capacity(2 * self.actors.len() + 1);
        if let Some(network) = &state.network {
            row.extend((0..2 * self.actors.len()).map(|slot| self.intern(network, slot)));
        }
        if let (Some(terms), Some(choreography)) = (&mut self.terms, &state.choreography) {
            row.push(terms.number((&choreography.term, &choreography.memories, state.strayed.is_some())));
        }
        row
    }

    fn intern(&mut self, network: &Network, slot: usize) -> PartId {
        match slot.checked_sub(self.actors.len()) {
            None => self.actors[slot].intern(&network.actors[slot], &mut self.kept),
            Some(r) => self.inboxes[r].intern(&network.inboxes[r], &mut self.kept),
        }
    }

    /// Puts a part of a frontier state in its place in a network.
    #[inline]
    pub fn load(&self, network: &mut Network, slot: usize, id: PartId) {
        match slot.checked_sub(self.actors.len()) {
            None => network.actors[slot].clone_from(&self.actors[slot].kept[&id]),
            Some(r) if r < self.inboxes.len() => network.inboxes[r].clone_from(&self.inboxes[r].kept[&id]),
            Some(_) => {}
        }
    }

    /// The slots that a step changes in the network with this row, and their new parts. Only the first time is the
    /// step really taken, and then taken back.
    #[inline]
    pub fn effect(&mut self, network: &mut Network, row: &[PartId], step: &Step) -> [(usize, PartId); 2] {
        let (r, inboxes) = (step.action.process.index(), self.actors.len());
        let other = match step.action.kind {
            Kind::Send { to, .. } => inboxes + to.index(),
            Kind::Receive { .. } => inboxes + r,
            Kind::Communicate { from, .. } => from.index(),
            Kind::Assign(_) | Kind::Decide(_) => r,
        };
        let otherwise = matches!(step.action.kind, Kind::Decide(Branch::Else));
        let cause = Cause { slot: r as u32, parts: [row[r], row[other]], otherwise };
        let [own, others] = self.effects.get(&cause).copied().unwrap_or_else(|| {
            network.fire(step);
            let effect = [r, other].map(|slot| self.intern(network, slot));
            [r, other].into_iter().for_each(|slot| self.load(network, slot, row[slot]));
            if self.effects.len() == Self::MOST_EFFECTS {
                self.effects.clear();
            }
            self.effects.insert(cause, effect);
            effect
        });
        [(r, own), (other, others)]
    }

    /// Whether enough has piled up to pay for a look at every state of the frontier.
    #[inline]
    pub fn are_crowded(&self, frontier: usize) -> bool {
        self.kept > self.room + frontier / 4
    }

    /// Drops the actors and inboxes that are in none of these rows. Their numbers stay, so a state that is met
    /// again is still recognised, and a counter costs a fingerprint for each value instead of a memory.
    pub fn keep_only(&mut self, rows: impl Iterator<Item = impl Iterator<Item = PartId>>) {
        let used: FxHashSet<_> = rows.flat_map(Iterator::enumerate).collect();
        let inboxes = self.actors.len();
        for (r, (actors, inbox)) in self.actors.iter_mut().zip(&mut self.inboxes).enumerate() {
            actors.kept.retain(|&id, _| used.contains(&(r, id)));
            inbox.kept.retain(|&id, _| used.contains(&(inboxes + r, id)));
        }
        // A remembered effect may name a part that has gone.
        self.effects.clear();
        self.kept = used.iter().filter(|(slot, _)| *slot < 2 * inboxes).count();
        self.room = Self::LEAST_ROOM + 2 * self.kept;
    }
}
