//! Two memo tables that save most calls of the network's interpreter. `parts` explains rows and slots.
//!
//! **Steps.** What a process can do depends on only two slots of a row. One is its own actor. The other is the inbox
//! that it sends to or receives from, or under `sync` the actor of its peer. A step changes only those two slots. So
//! the interpreter runs once for each pair of parts, and afterwards the step is two writes to the row.
//!
//! For example, take the row `[p: 3, q: 5, p's inbox: 0, q's inbox: 1]`, where `p` is about to send to `q`. We run the
//! interpreter, and find that it turns the pair (3, 1) into (4, 2). In the row `[3, 6, 0, 1]` the pair is the same, so
//! we know at once that the step leads to `[4, 6, 0, 2]`.
//!
//! **Judgements.** Whether a state has failed, and which sends the queue bound delays, depends only on the `Stance` of
//! each process: whether it can move, whom it waits for, and so on. So the second table maps a list of stances to that
//! answer. It is used only for a network alone, because a choreography has to be compared at every state.
//!
//! Invariant: a table gives what the interpreter would, so either may be emptied at any time. A step that read a third
//! slot would break this. The tests compare the search with a plain one that remembers nothing.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bound::{self, Held};
use super::parts::{Cursor, PartId, Parts};
use crate::base::Span;
use crate::network::Actor;
use crate::run::{Semantics, State};
use crate::search::verdict::Violations;
use crate::value::{Awaited, Branch, Claim, Kind, Next, Process, Wait};

/// An enabled step, as a change to a row.
#[derive(Clone, Copy)]
pub struct Effect {
    pub process: Process,
    pub branch: Option<Branch>,
    /// The second slot that it writes. The first is that of its process's actor.
    other: u16,
    /// What those two slots hold afterwards.
    parts: [PartId; 2],
}

impl Effect {
    #[inline]
    pub fn apply(&self, row: &mut [PartId]) {
        row[self.process.index()] = self.parts[0];
        row[usize::from(self.other)] = self.parts[1];
    }
}

/// The status of a process, with just enough detail to find failures and to apply the queue bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stance {
    Moves,
    /// Its step is an undecided assertion, or may fault. The place makes each such step a different stance, so that the
    /// search judges it once and notes it. The second field is as in `Overflows`.
    Doubts(Span, Option<(Process, usize)>),
    /// Its step is a send that would take a queue past the bound.
    Overflows {
        to: Process,
        excess: usize,
    },
    Waits(Process),
    /// The message that it is offered is not one that it accepts.
    Refuses,
    Faulted {
        is_a_limit: bool,
    },
    Finished {
        has_mail: bool,
    },
}

/// The properties that a state violates, and the sends that the queue bound delays there. A state in which runs end gets
/// no judgement, because each of those has to be recorded as an outcome.
#[derive(Clone)]
pub struct Judgement {
    pub violations: Violations,
    pub held: Held,
}

/// What one process can do, given the contents of its two slots.
struct Prospect {
    /// A number from `Memo::stance_numbers`.
    stance: u32,
    effects: SmallVec<[Effect; 2]>,
}

/// The table of steps for one process.
#[derive(Default)]
struct ProcessMemo {
    /// For each actor that the process has been, the second slot that it depends on.
    others: FxHashMap<PartId, u16>,
    /// The key is the contents of the two slots.
    prospects: FxHashMap<[PartId; 2], Prospect>,
}

pub struct Memo {
    bound: usize,
    processes: Vec<ProcessMemo>,
    /// How many prospects all the processes have together.
    prospect_count: usize,
    stance_numbers: FxHashMap<Stance, u32>,
    judgements: FxHashMap<Vec<u32>, Judgement>,
    /// The stance of each process, as the latest `survey` found it.
    stances: Vec<u32>,
    /// The steps of all processes, as the latest `survey` found them.
    effects: Vec<Effect>,
}

impl Memo {
    /// A table is emptied when it passes this size. If it keeps growing, its entries are not being used again.
    const MOST_PROSPECTS: usize = 1 << 18;
    const MOST_STANCES: usize = 1 << 21;

    pub fn new(first: &State, bound: usize) -> Memo {
        let processes = first
            .processes()
            .iter()
            .map(|_| ProcessMemo::default())
            .collect();
        Memo {
            bound,
            processes,
            prospect_count: 0,
            stance_numbers: FxHashMap::default(),
            judgements: FxHashMap::default(),
            stances: Vec::new(),
            effects: Vec::new(),
        }
    }

    /// Empties the table of steps. This must follow `Parts::keep_only`, since an entry may lead to a part that was
    /// dropped.
    pub fn forget_parts(&mut self) {
        for known in &mut self.processes {
            known.others.clear();
            known.prospects.clear();
        }
        self.prospect_count = 0;
    }

    /// Finds what each process can do in the state at the cursor.
    pub fn survey(&mut self, cursor: &mut Cursor, parts: &mut Parts) {
        if self.prospect_count > Self::MOST_PROSPECTS {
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
                    self.prospect_count += 1;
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
            for &effect in &prospect.effects {
                self.effects.push(effect);
            }
        }
    }

    /// The steps of the surveyed state, by process, and with `then` before `else`.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The judgement of the surveyed state, if an earlier state had the same stances.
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

/// The second slot that a process's next action depends on. For a local action, it is the process's own slot again.
#[cold]
fn other_slot(state: &State, r: usize) -> u16 {
    let inbox = |owner: usize| state.processes().len() + owner;
    let actor = state.network().map(|network| &network.actors[r]);
    let peer = actor
        .filter(|actor| !actor.behaviour().is_end())
        .map(Actor::peer);
    let is_receiving = actor.is_some_and(|actor| actor.listens_to().is_some());
    let slot = match peer {
        // The process has finished, and any message in its inbox is an orphan.
        None => inbox(r),
        Some(None) => r,
        Some(Some(peer)) if state.semantics == Semantics::Sync => peer.index(),
        Some(Some(_)) if is_receiving => inbox(r),
        Some(Some(receiver)) => inbox(receiver.index()),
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
        Next::Ready(step) => match bound::overflow(state, step, bound) {
            Some((to, excess)) => Stance::Overflows { to, excess },
            None => Stance::Moves,
        },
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
                .network()
                .into_iter()
                .any(|network| network.inboxes[r.index()].queues().next().is_some()),
        },
    }
}

/// Finds the effect of each step by taking it in the cursor's network, and then restoring the two slots.
#[cold]
fn effects(
    cursor: &mut Cursor,
    parts: &mut Parts,
    next: &Next,
    other: u16,
) -> SmallVec<[Effect; 2]> {
    let Some(network) = cursor.state.sides.network_mut() else {
        return SmallVec::new();
    };
    let effects = next.choices().map(|(step, branch)| {
        let slots = [step.action.process.index(), other.into()];
        network.fire(&step);
        let left = slots.map(|slot| parts.intern(network, slot));
        for slot in slots {
            parts.load(network, slot, cursor.row[slot]);
        }
        Effect {
            process: step.action.process,
            branch,
            other,
            parts: left,
        }
    });
    effects.collect()
}
