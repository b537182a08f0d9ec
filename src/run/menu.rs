//! The *menu* of a state: what each process can do next. A run updates it after each step.

use smallvec::{SmallVec, smallvec};

use super::{Semantics, State, Status};
use crate::value::{Kind, Next, Process, Step};

/// The processes whose entries in a menu a step may have changed.
#[derive(Debug)]
pub enum Touched {
    All,
    Some(SmallVec<[Process; 2]>),
}

#[derive(Clone, Debug, Default)]
pub struct Menu {
    /// What each process can do on the side that leads. That is the choreography if there is one, and else the network.
    pub next: Vec<Next>,
    /// What each process can do in the network, if that has to offer the same steps as a choreography. Otherwise empty.
    pub follower: Vec<Next>,
    /// A bit for each process that has a step. With it, a random run can pick a process without reading all of `next`.
    movers: Vec<u64>,
    /// How many bits of `movers` are set.
    count: u32,
}

impl Menu {
    /// The enabled steps, by process.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        self.next.iter().flat_map(Next::steps)
    }

    /// The network's steps that the choreography lacks, by process.
    pub fn network_only(&self) -> Vec<Step> {
        let mut steps = Vec::new();
        for (ours, theirs) in self.next.iter().zip(&self.follower) {
            for step in theirs.steps() {
                if ours.steps().all(|own| own.action != step.action) {
                    steps.push(Step {
                        is_network_only: true,
                        ..step
                    });
                }
            }
        }
        steps
    }

    /// Whether the network has this step too. That is taken to be so if its steps are not compared.
    pub fn is_followed(&self, step: &Step) -> bool {
        let follower = self.follower.get(step.action.process.index());
        follower.is_none_or(|next| next.steps().any(|own| own.action == step.action))
    }

    pub fn is_stuck(&self) -> bool {
        self.count == 0
    }

    /// How many processes have a step.
    pub fn movers(&self) -> u32 {
        self.count
    }

    /// What the n-th of the processes that have a step can do, counting from 0.
    pub fn mover(&self, mut position: u32) -> Option<&Next> {
        for (at, &word) in self.movers.iter().enumerate() {
            if at + 1 == self.movers.len() || position < word.count_ones() {
                // Clearing the lowest set bit `position` times leaves the wanted bit lowest.
                let rest = (0..position).fold(word, |rest, _| rest & (rest - 1));
                return self.next.get(64 * at + rest.trailing_zeros() as usize);
            }
            position -= word.count_ones();
        }
        None
    }

    #[inline]
    fn note_mover(&mut self, at: usize) {
        let word = &mut self.movers[at / 64];
        let bit = 1 << (at % 64);
        let could = *word & bit != 0;
        let can = self.next[at].step().is_some();
        *word = if can { *word | bit } else { *word & !bit };
        self.count = self.count + u32::from(can) - u32::from(could);
    }
}

impl State {
    pub fn menu(&self) -> Menu {
        let mut menu = Menu::default();
        self.fill(&mut menu);
        menu
    }

    /// Like `menu`, but reuses the storage of an old one.
    pub fn fill(&self, menu: &mut Menu) {
        menu.next.clear();
        menu.next
            .extend(self.processes().iter().map(|&r| self.next(r)));
        menu.count = 0;
        menu.movers.clear();
        menu.movers.resize(menu.next.len().div_ceil(64), 0);
        for at in 0..menu.next.len() {
            menu.note_mover(at);
        }
        menu.follower.clear();
        if self.has_both_sides() && self.semantics != Semantics::Overtake {
            menu.follower
                .extend(self.processes().iter().map(|&r| self.next_in_network(r)));
        }
    }

    pub fn status(&self, menu: &Menu) -> Status {
        let network_alone = self.network().filter(|_| self.choreography().is_none());
        if !menu.is_stuck() {
            Status::Running
        } else if menu
            .next
            .iter()
            .any(|next| matches!(next, Next::Faulted(_)))
        {
            Status::Fault
        } else if !menu.next.iter().all(|next| matches!(next, Next::Finished)) {
            Status::Deadlock
        } else if network_alone.is_some_and(|network| network.queues().next().is_some()) {
            Status::Orphan
        } else {
            Status::Finished
        }
    }

    /// Takes a step, and updates the menu from before it.
    ///
    /// An asynchronous step can change what is next only for its own process and its peer. A decision in a term also
    /// affects the processes in its branches. The other entries are kept, so a step need not cost time for every
    /// process.
    pub fn fire_and_refresh(&mut self, step: &Step, menu: &mut Menu) -> Touched {
        /// With no more processes than this, it is as quick to ask them all as to find those that a decision affects.
        const FEW: usize = 12;
        let action = &step.action;
        let mut touched: SmallVec<[Process; 2]> = smallvec![action.process];
        let is_local = match (&action.kind, self.choreography()) {
            _ if self.semantics != Semantics::Async || step.is_network_only => false,
            (Kind::Decide(_), Some(_)) if self.processes().len() <= FEW => false,
            (Kind::Decide(_), Some(choreography)) => {
                touched.extend(
                    choreography
                        .revealed_by(action.process)
                        .members(self.processes()),
                );
                true
            }
            // In a choreography that is not known to project, any process may have been waiting for this start.
            (Kind::Start { .. }, _)
                if self.program.unprojectable.is_some() || self.program.setup.against.is_some() =>
            {
                false
            }
            (Kind::Send { to: peer, .. } | Kind::Start { child: peer, .. }, _) => {
                touched.push(*peer);
                true
            }
            (
                Kind::Receive { .. }
                | Kind::Communicate { .. }
                | Kind::Assign(_)
                | Kind::Decide(_)
                | Kind::Assert(_),
                _,
            ) => true,
        };
        self.fire(step);
        if !is_local {
            self.fill(menu);
            return Touched::All;
        }
        let all = self.processes().len();
        if all > menu.next.len() {
            menu.next.resize(all, Next::Finished);
            menu.movers.resize(all.div_ceil(64), 0);
            if !menu.follower.is_empty() {
                menu.follower.resize(all, Next::Finished);
            }
        }
        for &r in &touched {
            menu.next[r.index()] = self.next(r);
            menu.note_mover(r.index());
            if let Some(next) = menu.follower.get_mut(r.index()) {
                *next = self.next_in_network(r);
            }
        }
        Touched::Some(touched)
    }
}
