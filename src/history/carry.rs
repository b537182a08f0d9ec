//! Carrying a run over to another semantics, or to an edited program.

use std::collections::{BTreeMap, VecDeque};
use std::mem::discriminant;

use super::{Cause, Event, History, StateId};
use crate::run::{Move, Semantics, State};
use crate::value::{Action, Kind, Step};

/// How much of a run carried over.
pub struct Carried {
    /// Of the old run's steps.
    pub kept: usize,
    pub of: usize,
    /// The first old step that did not, and its number.
    pub lost: Option<(usize, Step)>,
}

impl History {
    /// Goes on from `start`, the first state of the same program under another semantics.
    pub fn switch(&mut self, start: State) -> Carried {
        let old: Vec<_> = self.steps().into_iter().cloned().collect();
        let mut run = Run::new(&start, old.len());
        match start.semantics {
            Semantics::Async => run.split(&old),
            Semantics::Sync | Semantics::Overtake => run.join(&old),
        }
        self.carry_on(Cause::Switch, start, run, old)
    }

    /// Goes on from `start`, the first state of an edited program, for as long as the same processes take the same
    /// kinds of step with the same peers. Their values may have changed. The states that carry over keep their notes.
    pub fn reload(&mut self, start: State) -> Carried {
        let (last, noted) = self.users_last_run();
        let steps = self.tree.steps_between(self.tree.root(last), last);
        let old: Vec<_> = steps.into_iter().cloned().collect();
        let mut run = Run::new(&start, old.len());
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

    /// Where the user last went, and the states with notes on the way there, by their step.
    ///
    /// Reloads since then do not count, or a file that was read half-written would cut the run short for good.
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
        // A note may also have been written after one of those reloads. The latest run has the last word.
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

    fn carry_on(&mut self, cause: Cause, start: State, run: Run, old: Vec<Step>) -> Carried {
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

/// The new run, and which steps of the old one it stands for.
struct Run {
    state: State,
    steps: Vec<Step>,
    kept: Vec<bool>,
}

impl Run {
    fn new(start: &State, old_steps: usize) -> Run {
        Run {
            state: start.clone(),
            steps: Vec::new(),
            kept: vec![false; old_steps],
        }
    }

    /// Takes a step like each old one, until there is none.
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

    fn attempt(&mut self, action: &Action) -> bool {
        self.state
            .enabled(action)
            .map(|step| self.take(step))
            .is_some()
    }

    /// Each communication becomes its send, after any that it overtook, and its receive.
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

    /// Each receive becomes a communication, and stands for its send too. A send that was never received is lost,
    /// and so is whatever its process did after it. The rest keep their order as far as they can.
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
                    (
                        Action {
                            kind: Kind::Communicate {
                                from: *from,
                                message: message.clone(),
                            },
                            ..*action
                        },
                        send,
                    )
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
            send.into_iter()
                .chain([at])
                .for_each(|at| self.kept[at] = true);
            waiting[process.index()].pop_front();
        }
    }
}
