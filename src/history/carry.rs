//! Carries a run over to another semantics or to an edited program, by taking as many of its steps again as it can.
//!
//! For example, a synchronous communication from `p` to `q` becomes a send by `p` and a receive by `q` under `async`.
//! In the other direction, a send and its receive become one communication, at the place of the receive.

use std::collections::{BTreeMap, VecDeque};
use std::mem::discriminant;

use super::{Cause, Event, History, StateId};
use crate::run::{Move, Semantics, State};
use crate::value::{Action, Kind, Step};

/// How much of a run carried over.
pub struct Carried {
    /// How many steps of the old run were carried over, out of `of`.
    pub kept: usize,
    pub of: usize,
    /// The first old step that was lost, with its number counted from 1.
    pub lost: Option<(usize, Step)>,
}

impl History {
    /// Carries the run over to another semantics. `start` is the program's first state under that semantics.
    pub fn switch(&mut self, start: State) -> Carried {
        let old: Vec<_> = self.steps().into_iter().cloned().collect();
        let mut run = NewRun::new(&start, old.len());
        match start.semantics {
            Semantics::Async => run.split(&old),
            Semantics::Sync | Semantics::Overtake => run.join(&old),
        }
        self.carry_on(Cause::Switch, start, run, old)
    }

    /// Carries the run over to an edited program, whose first state is `start`.
    ///
    /// It stops at the first step that has another process, kind or peer than before. Values may differ. The states
    /// that carry over keep their notes.
    pub fn reload(&mut self, start: State) -> Carried {
        let (last, noted) = self.users_last_run();
        let steps = self.tree.steps_between(self.tree.root(last), last);
        let old: Vec<_> = steps.into_iter().cloned().collect();
        let mut run = NewRun::new(&start, old.len());
        run.imitate(&old);
        let carried = self.carry_on(Cause::Reload, start, run, old);
        let way: Vec<_> = self.tree.ancestry(self.current).collect();
        for id in way {
            if let Some(&from) = noted.get(&self.tree.depth(id)) {
                self.share_note(from, id);
            }
        }
        carried
    }

    /// Returns the last state that the user went to, and the states with notes on the way there, by their depth.
    ///
    /// Reloads since then are ignored. Otherwise a file that was read while half written would shorten the run for
    /// good.
    fn users_last_run(&self) -> (StateId, BTreeMap<usize, StateId>) {
        let mut last = StateId::FIRST;
        let mut reloads = Vec::new();
        for (_, event) in self.journal.iter().rev() {
            if let Event::Rebuild {
                cause: Cause::Reload,
                tip,
                ..
            } = event
            {
                reloads.push(*tip);
            } else if let Some(destination) = event.destination() {
                last = destination;
                break;
            }
        }
        // A note may also have been written after one of those reloads. Where two runs have a note at the same depth,
        // the newer run wins.
        let mut noted = BTreeMap::new();
        for tip in reloads.into_iter().chain([last]) {
            for id in self.tree.ancestry(tip) {
                if self.any_note(id).is_some() {
                    noted.entry(self.tree.depth(id)).or_insert(id);
                }
            }
        }
        (last, noted)
    }

    fn carry_on(&mut self, cause: Cause, start: State, run: NewRun, old: Vec<Step>) -> Carried {
        self.restart(cause, start, &run.steps);
        let lost = run
            .kept
            .iter()
            .position(|kept| !kept)
            .map(|at| (at + 1, old[at].clone()));
        Carried {
            kept: run.kept.iter().filter(|kept| **kept).count(),
            of: old.len(),
            lost,
        }
    }
}

fn alike(new: &Action, old: &Action) -> bool {
    let peer = |action: &Action| action.peer().map(|peer| peer.name());
    match (&new.kind, &old.kind) {
        (Kind::Decide(one), Kind::Decide(other)) => one == other,
        (one, other) => discriminant(one) == discriminant(other) && peer(new) == peer(old),
    }
}

/// The run that is being built. `kept` says for each old step whether it has been carried over.
struct NewRun {
    state: State,
    steps: Vec<Step>,
    kept: Vec<bool>,
}

impl NewRun {
    fn new(start: &State, old_steps: usize) -> NewRun {
        NewRun {
            state: start.clone(),
            steps: Vec::new(),
            kept: vec![false; old_steps],
        }
    }

    /// Takes a step like each old one in turn, and stops at the first that has no match.
    fn imitate(&mut self, old: &[Step]) {
        for (at, old) in old.iter().enumerate() {
            let Some(step) = self.state.pick_by_name(Move::of(old)) else {
                return;
            };
            if step.action.process.name() != old.action.process.name()
                || !alike(&step.action, &old.action)
            {
                return;
            }
            self.take(step);
            self.kept[at] = true;
        }
    }

    fn take(&mut self, step: Step) {
        self.state.fire(&step);
        self.steps.push(step);
    }

    /// Takes the step with this action, if it is enabled. Returns whether it was.
    fn attempt(&mut self, action: &Action) -> bool {
        let Some(step) = self.state.enabled(action) else {
            return false;
        };
        self.take(step);
        true
    }

    /// Splits each communication into a send and a receive. If the communication had overtaken earlier sends of the
    /// same process, those are taken first.
    fn split(&mut self, old: &[Step]) {
        for (at, Step { action, .. }) in old.iter().enumerate() {
            self.kept[at] = match &action.kind {
                Kind::Communicate { from, message } => {
                    let receive = Action {
                        kind: Kind::Receive {
                            from: *from,
                            message: message.clone(),
                        },
                        ..*action
                    };
                    let mut delivered = self.attempt(&receive);
                    while let Some(send) = self.state.next(*from).step().filter(|_| !delivered) {
                        let Kind::Send { to, .. } = send.action.kind else {
                            break;
                        };
                        self.take(send.clone());
                        if to == action.process {
                            delivered = self.attempt(&receive);
                            break;
                        }
                    }
                    delivered
                }
                _ => self.attempt(action),
            };
            if !self.kept[at] {
                return;
            }
        }
    }

    /// Joins each receive with its send into one communication. A send that was never received is lost, and so is
    /// whatever its process did after it.
    ///
    /// Each process gets a queue of the actions that it is to take. We then keep taking the oldest action that is at
    /// the head of a queue and is enabled.
    fn join(&mut self, old: &[Step]) {
        let mut waiting = vec![VecDeque::new(); self.state.processes().len()];
        let mut sends = rustc_hash::FxHashMap::<_, VecDeque<usize>>::default();
        for (at, Step { action, .. }) in old.iter().enumerate() {
            let (wanted, send) = match &action.kind {
                Kind::Send { to, .. } => {
                    sends
                        .entry((action.process, *to))
                        .or_default()
                        .push_back(at);
                    continue;
                }
                Kind::Receive { from, message } => {
                    let send = sends
                        .get_mut(&(*from, action.process))
                        .and_then(VecDeque::pop_front);
                    let kind = Kind::Communicate {
                        from: *from,
                        message: message.clone(),
                    };
                    (Action { kind, ..*action }, send)
                }
                _ => (action.clone(), None),
            };
            waiting.resize(
                waiting.len().max(action.process.index() + 1),
                VecDeque::new(),
            );
            waiting[action.process.index()].push_back((at, send, wanted));
        }
        loop {
            let mut heads: Vec<_> = waiting.iter().filter_map(VecDeque::front).collect();
            heads.sort_by_key(|head| head.0);
            let Some(&(at, send, Action { process, .. })) =
                heads.into_iter().find(|head| self.attempt(&head.2))
            else {
                return;
            };
            self.kept[at] = true;
            if let Some(send) = send {
                self.kept[send] = true;
            }
            waiting[process.index()].pop_front();
        }
    }
}
