//! A state as a row of small numbers.
//!
//! The row has a slot for each actor, then one for each inbox, then one for the term if that is part of the state.
//! Where processes are started, there is just one slot, for the whole state.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fingerprint;
use crate::network::{Actor, Inbox, Network};
use crate::run::{Semantics, State};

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
        Slot {
            numbers: FxHashMap::default(),
            kept: FxHashMap::default(),
        }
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

pub struct Parts {
    actors: Vec<Slot<Actor>>,
    inboxes: Vec<Slot<Inbox>>,
    /// Terms are only numbered: each state of the frontier carries its own.
    terms: Option<Slot<()>>,
    wholes: Option<Slot<()>>,
    /// How many actors and inboxes are kept, and how many may be before the unused ones are dropped.
    kept: usize,
    room: usize,
}

impl Parts {
    const LEAST_ROOM: usize = 4_096;

    pub fn new(first: &State) -> Parts {
        let processes = first
            .network
            .as_ref()
            .filter(|_| !first.program.moves_names())
            .map_or(0, |network| network.actors.len());
        let paired =
            first.program.setup.against.is_some() || first.semantics == Semantics::Overtake;
        Parts {
            actors: (0..processes).map(|_| Slot::new()).collect(),
            inboxes: (0..processes).map(|_| Slot::new()).collect(),
            terms: (paired || first.network.is_none()).then(Slot::new),
            wholes: first.program.moves_names().then(Slot::new),
            kept: 0,
            room: Self::LEAST_ROOM,
        }
    }

    /// Whether the term is part of a state, rather than riding along with the network or absent.
    pub fn include_the_term(&self) -> bool {
        self.terms.is_some()
    }

    /// Whether a row only numbers its state, which then has to be kept whole.
    pub fn are_wholes(&self) -> bool {
        self.wholes.is_some()
    }

    pub fn row(&mut self, state: &State) -> Vec<PartId> {
        if let Some(wholes) = &mut self.wholes {
            let term = state.choreography.as_ref().filter(|_| self.terms.is_some());
            let term = term.map(|own| (&own.term, &own.memories, state.strayed.is_some()));
            return vec![wholes.number((&state.network, term))];
        }
        let mut row = Vec::with_capacity(2 * self.actors.len() + 1);
        if let Some(network) = &state.network {
            row.extend((0..2 * self.actors.len()).map(|slot| self.intern(network, slot)));
        }
        if let (Some(terms), Some(choreography)) = (&mut self.terms, &state.choreography) {
            row.push(terms.number((
                &choreography.term,
                &choreography.memories,
                state.strayed.is_some(),
            )));
        }
        row
    }

    pub fn intern(&mut self, network: &Network, slot: usize) -> PartId {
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
            Some(r) if r < self.inboxes.len() => {
                network.inboxes[r].clone_from(&self.inboxes[r].kept[&id])
            }
            Some(_) => {}
        }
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
            inbox
                .kept
                .retain(|&id, _| used.contains(&(inboxes + r, id)));
        }
        self.kept = used.iter().filter(|(slot, _)| *slot < 2 * inboxes).count();
        self.room = Self::LEAST_ROOM + 2 * self.kept;
    }
}

/// The state being visited. Neighbours in the frontier differ little, so it is patched, and only when it is needed.
pub struct Cursor {
    pub row: Vec<PartId>,
    /// Its network is the one with the row `loaded`.
    pub state: State,
    loaded: Vec<PartId>,
}

impl Cursor {
    pub fn new(state: State, row: &[PartId]) -> Cursor {
        Cursor {
            row: row.to_vec(),
            state,
            loaded: row.to_vec(),
        }
    }

    #[inline]
    pub fn move_to(&mut self, row: impl Iterator<Item = PartId>) {
        self.row
            .iter_mut()
            .zip(row)
            .for_each(|(old, new)| *old = new);
    }

    pub fn load(&mut self, parts: &Parts) -> &mut State {
        if let Some(network) = &mut self.state.network {
            for (slot, (loaded, &part)) in self.loaded.iter_mut().zip(&self.row).enumerate() {
                if std::mem::replace(loaded, part) != part {
                    parts.load(network, slot, part);
                }
            }
        }
        &mut self.state
    }
}
