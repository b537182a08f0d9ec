//! A state as a row of small numbers, a technique that is known as collapse compression.
//!
//! A network's state is made of *parts*: an actor (a behaviour with its memory) and an inbox for each process. There
//! are far fewer different parts than states. So each part gets a number, and a state is the *row* of those numbers.
//! The row has a *slot* for each actor, then one for each inbox. With two processes, the first row is `[0, 0, 0, 0]`,
//! and after the first has sent to the second it is `[1, 0, 0, 1]`.
//!
//! A choreography's term gets one more slot if the network does not determine it: under `--against` or `overtake`, or
//! when there is no network. If the program starts processes, rows would have no fixed length, so there is a single
//! slot for the whole state.
//!
//! Invariant: a part keeps its number for the whole search, so two states are equal just when their rows are.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fingerprint;
use crate::network::{Actor, Inbox, Network};
use crate::run::{Semantics, State};

/// The number of a part. Each slot numbers its own parts from 0.
pub type PartId = u32;

/// The parts that have been seen in one slot.
struct Slot<T> {
    numbers: FxHashMap<Fingerprint, PartId>,
    /// The parts themselves, as far as a state of the frontier may still need them.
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

    /// Numbers a part and keeps a copy of it. `kept` counts the copies.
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
    /// Terms are numbered but not kept, because each state of the frontier carries its own.
    terms: Option<Slot<()>>,
    /// The single slot of a program that starts processes. These are not kept either.
    wholes: Option<Slot<()>>,
    /// How many actors and inboxes are kept.
    kept: usize,
    /// Roughly how many may be kept before the unused ones are dropped.
    room: usize,
}

impl Parts {
    const LEAST_ROOM: usize = 4_096;

    pub fn new(first: &State) -> Parts {
        let processes = first
            .network()
            .filter(|_| first.program.mobile.is_none())
            .map_or(0, |network| network.actors.len());
        let paired =
            first.program.setup.against.is_some() || first.semantics == Semantics::Overtake;
        Parts {
            actors: (0..processes).map(|_| Slot::new()).collect(),
            inboxes: (0..processes).map(|_| Slot::new()).collect(),
            terms: (paired || first.network().is_none()).then(Slot::new),
            wholes: first.program.mobile.is_some().then(Slot::new),
            kept: 0,
            room: Self::LEAST_ROOM,
        }
    }

    /// Whether the choreography's term has a slot, and so helps to tell states apart.
    pub fn include_the_term(&self) -> bool {
        self.terms.is_some()
    }

    /// Whether the row has a single slot for the whole state. Such a state cannot be rebuilt from its row.
    pub fn are_wholes(&self) -> bool {
        self.wholes.is_some()
    }

    pub fn row(&mut self, state: &State) -> Vec<PartId> {
        if let Some(wholes) = &mut self.wholes {
            let term = state.choreography().filter(|_| self.terms.is_some());
            let term = term.map(|own| (&own.term, &own.memories, state.strayed.is_some()));
            return vec![wholes.number((state.network(), term))];
        }
        let mut row = Vec::with_capacity(2 * self.actors.len() + 1);
        if let Some(network) = state.network() {
            row.extend((0..2 * self.actors.len()).map(|slot| self.intern(network, slot)));
        }
        if let (Some(terms), Some(choreography)) = (&mut self.terms, state.choreography()) {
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

    /// Copies a kept part into its place in a network. The term's slot is ignored.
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

    /// Whether so many parts are kept that `keep_only` is worth its cost, which is a look at each state of the
    /// frontier.
    #[inline]
    pub fn are_crowded(&self, frontier: usize) -> bool {
        self.kept > self.room + frontier / 4
    }

    /// Drops the actors and inboxes that are in none of these rows. Their digests and numbers stay, so a state that is
    /// met again is still recognised. A program that counts thus costs a digest for each value, and not a memory.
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

/// The state being visited. Moving the cursor changes only its row. `load` then brings the real state up to date, if
/// the interpreter is needed, by copying the few parts that differ.
pub struct Cursor {
    pub row: Vec<PartId>,
    /// This may be out of date. Its network has the row `loaded`.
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
        for (old, new) in self.row.iter_mut().zip(row) {
            *old = new;
        }
    }

    pub fn load(&mut self, parts: &Parts) -> &mut State {
        if let Some(network) = self.state.sides.network_mut() {
            for (slot, (loaded, &part)) in self.loaded.iter_mut().zip(&self.row).enumerate() {
                if std::mem::replace(loaded, part) != part {
                    parts.load(network, slot, part);
                }
            }
        }
        &mut self.state
    }
}
