//! What the network interpreter has already been asked.
//!
//! What a process can do depends on two slots of a row: its actor, and the one inbox or partner that the actor's
//! first prefix names. Whether a state has failed, and which sends are held, depends only on who waits for whom.
//! Far fewer of either occur than there are states, so the interpreter is seldom run.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bound::{self, Held};
use super::parts::{Cursor, PartId, Parts};
use crate::base::Span;
use crate::run::{Semantics, State};
use crate::search::verdict::Violations;
use crate::value::{Awaited, Branch, Claim, Kind, Next, Process, Wait};

/// An enabled step, and the parts that it leaves in two slots.
#[derive(Clone, Copy)]
pub struct Effect {
    pub process: Process,
    pub branch: Option<Branch>,
    other: u16,
    parts: [PartId; 2],
}

impl Effect {
    #[inline]
    pub fn apply(&self, row: &mut [PartId]) {
        (row[self.process.index()], row[usize::from(self.other)]) = self.parts.into();
    }
}

/// All that failures and the bound need to know of a process.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stance {
    Moves,
    /// Its step is a claim that is undecided, or may be a fault. The search must see each such step once.
    Doubts(Span, Option<(Process, usize)>),
    Overflows {
        to: Process,
        excess: usize,
    },
    Waits(Process),
    Refuses,
    Faulted {
        is_a_limit: bool,
    },
    Finished {
        has_mail: bool,
    },
}

/// What a state that can go on violates, and whose steps it holds.
#[derive(Clone)]
pub struct Judgement {
    pub violations: Violations,
    pub held: Held,
}

struct Prospect {
    /// The number of its `Stance`.
    stance: u32,
    effects: SmallVec<[Effect; 2]>,
}

/// What is known of one process.
#[derive(Default)]
struct Known {
    /// By actor: the other slot that it depends on.
    others: FxHashMap<PartId, u16>,
    /// By what is in those two slots.
    prospects: FxHashMap<[PartId; 2], Prospect>,
}

pub struct Memo {
    bound: usize,
    processes: Vec<Known>,
    prospects: usize,
    stance_numbers: FxHashMap<Stance, u32>,
    judgements: FxHashMap<Vec<u32>, Judgement>,
    /// Of the state that was last surveyed.
    stances: Vec<u32>,
    effects: Vec<Effect>,
}

impl Memo {
    /// Past these sizes a table starts afresh: one that keeps growing is not being hit.
    const MOST_PROSPECTS: usize = 1 << 18;
    const MOST_STANCES: usize = 1 << 21;

    pub fn new(first: &State, bound: usize) -> Memo {
        let processes = first.processes().iter().map(|_| Known::default()).collect();
        let (stance_numbers, judgements, stances, effects) = Default::default();
        Memo {
            bound,
            processes,
            prospects: 0,
            stance_numbers,
            judgements,
            stances,
            effects,
        }
    }

    /// Forgets all that names a part, since that part may no longer be kept.
    pub fn forget_parts(&mut self) {
        for known in &mut self.processes {
            known.others.clear();
            known.prospects.clear();
        }
        self.prospects = 0;
    }

    /// Finds what each process can do in the state at the cursor.
    pub fn survey(&mut self, cursor: &mut Cursor, parts: &mut Parts) {
        if self.prospects > Self::MOST_PROSPECTS {
            self.forget_parts();
        }
        self.stances.clear();
        self.effects.clear();
        for (r, known) in self.processes.iter_mut().enumerate() {
            let other = *known
                .others
                .entry(cursor.row[r])
                .or_insert_with(|| other_slot(cursor.load(parts), r));
            let prospect = known
                .prospects
                .entry([cursor.row[r], cursor.row[usize::from(other)]])
                .or_insert_with(|| {
                    self.prospects += 1;
                    let process = cursor.state.processes()[r];
                    let next = cursor.load(parts).next_in_network(process);
                    let fresh = self.stance_numbers.len() as u32;
                    let stance = stance(&cursor.state, process, &next, self.bound);
                    let stance = *self.stance_numbers.entry(stance).or_insert(fresh);
                    Prospect {
                        stance,
                        effects: effects(cursor, parts, &next, other),
                    }
                });
            self.stances.push(prospect.stance);
            prospect
                .effects
                .iter()
                .for_each(|&effect| self.effects.push(effect));
        }
    }

    /// The steps of the surveyed state, in the order of a menu.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The judgement of an earlier state whose processes stood as those of the surveyed one do.
    #[inline]
    pub fn judgement(&self) -> Option<Judgement> {
        self.judgements.get(&self.stances).cloned()
    }

    pub fn remember(&mut self, judgement: Judgement) {
        if self.judgements.len() * self.stances.len() > Self::MOST_STANCES {
            self.judgements.clear();
        }
        self.judgements.insert(self.stances.clone(), judgement);
    }
}

/// The slot that a process reads or writes besides its own actor, or that actor's again if there is none.
#[cold]
fn other_slot(state: &State, r: usize) -> u16 {
    let inbox = |owner: usize| state.processes().len() + owner;
    let actor = state.network.as_ref().map(|network| &network.actors[r]);
    let slot = match actor
        .and_then(|actor| Some((actor.behaviour().node()?.prefix.peer(), actor.listens_to())))
    {
        Some((None, _)) => r,
        Some((Some(partner), _)) if state.semantics == Semantics::Sync => partner.index(),
        Some((Some(receiver), None)) => inbox(receiver.index()),
        // It listens, or has finished and leaves orphans there.
        Some((Some(_), Some(_))) | None => inbox(r),
    };
    slot as u16
}

#[cold]
fn stance(state: &State, r: Process, next: &Next, bound: usize) -> Stance {
    match next {
        Next::Ready(step) | Next::Open(step)
            if step.risk.is_some() || step.action.kind == Kind::Assert(Claim::Undecided) =>
        {
            Stance::Doubts(step.place, bound::overflow(state, step, bound))
        }
        Next::Ready(step) => {
            bound::overflow(state, step, bound).map_or(Stance::Moves, |(to, excess)| {
                Stance::Overflows { to, excess }
            })
        }
        Next::Open(_) | Next::Partner(_) => Stance::Moves,
        Next::Waits(Wait {
            awaited: Awaited::Wrong(..),
            ..
        }) => Stance::Refuses,
        Next::Waits(wait) => Stance::Waits(wait.on),
        Next::Faulted(fault) => Stance::Faulted {
            is_a_limit: fault.kind.is_a_limit(),
        },
        Next::Starved(..) => {
            unreachable!("a network unfolds its calls until an action comes first")
        }
        Next::Finished => Stance::Finished {
            has_mail: state
                .network
                .iter()
                .any(|network| network.inboxes[r.index()].queues().next().is_some()),
        },
    }
}

/// Takes each step in the loaded network, notes what it leaves, and takes it back.
#[cold]
fn effects(
    cursor: &mut Cursor,
    parts: &mut Parts,
    next: &Next,
    other: u16,
) -> SmallVec<[Effect; 2]> {
    let Some(network) = &mut cursor.state.network else {
        return SmallVec::new();
    };
    let effects = next.choices().map(|(step, branch)| {
        let slots = [step.action.process.index(), other.into()];
        network.fire(&step);
        let left = slots.map(|slot| parts.intern(network, slot));
        slots
            .into_iter()
            .for_each(|slot| parts.load(network, slot, cursor.row[slot]));
        Effect {
            process: step.action.process,
            branch,
            other,
            parts: left,
        }
    });
    effects.collect()
}
