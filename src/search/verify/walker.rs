//! The one real state of the search, which steps forwards and can return to a mark.
//!
//! A step costs nothing for the processes that it does not touch. The state's digest is kept up to date by toggling the
//! digests of the actors and queues that change. Going back uses an undo log: the first time that a process or a queue
//! changes after a mark, its old value is saved.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::agenda::Agenda;
use crate::base::{Fingerprint, Polynomial};
use crate::choreography::{Choreography, Sequence};
use crate::network::{Actor, Inbox, Network};
use crate::run::{Semantics, State, agree};
use crate::value::{Kind, Memory, Next, Nursery, Process, ProcessSet, Step};

/// Whether a search keeps a symbolic value that has grown, or replaces it by `?`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbols {
    Kept,
    Forgotten,
}

/// A symbolic value counts as having grown when its operations nest deeper than this.
const DEEPEST_SYMBOL: usize = 4;

/// The other side of the lockstep comparison. It takes every step that the network takes.
#[derive(Clone)]
pub enum Partner {
    None,
    /// The choreography that the network was projected from. It is left out of the digest, because its term may keep
    /// growing while the network goes round a cycle.
    Term(Choreography),
    /// The hand-written network of `--against`. It counts towards the digest.
    Network(Network),
}

/// A queue, as its receiver and its sender.
type Channel = (Process, Process);
type Touched = SmallVec<[Process; 6]>;

/// What the walker keeps for each process.
#[derive(Clone, Copy, Default)]
struct ProcessInfo {
    /// The digest of its actor, in both networks if there are two.
    digest: Fingerprint,
    /// How many messages wait for it.
    mail: usize,
    /// The process that its next action names, in each network.
    peers: [Option<Process>; 2],
    /// The epoch in which it was last saved.
    saved_in: u32,
}

/// An entry of the undo log: a process or a queue's digest as it was before it changed.
enum Saved {
    Process(Box<SavedProcess>),
    Queue(Channel, Polynomial),
}

struct SavedProcess {
    info: ProcessInfo,
    own: (Actor, Inbox),
    other: Option<(Actor, Inbox)>,
    memory: Option<Memory>,
}

/// A state to come back to.
pub struct Mark {
    /// The length of the undo log at the time.
    saved: usize,
    digest: Fingerprint,
    term: Option<Sequence>,
}

pub struct Walker {
    semantics: Semantics,
    nursery: Rc<Nursery>,
    symbols: Symbols,
    pub has_forgotten: bool,
    pub network: Network,
    pub partner: Partner,
    pub agenda: Agenda,
    pub digest: Fingerprint,
    infos: Vec<ProcessInfo>,
    /// The digest of each queue, and the epoch in which that was last saved.
    queues: FxHashMap<Channel, (Polynomial, u32)>,
    saved: Vec<Saved>,
    /// A new epoch starts at each mark and each return. Each process and queue is saved at most once in an epoch.
    epoch: u32,
}

impl Walker {
    /// `first` gives the semantics, and the numbers of the processes.
    pub fn new(first: &State, network: Network, partner: Partner, symbols: Symbols) -> Walker {
        let mut walker = Walker {
            semantics: first.semantics,
            nursery: first.nursery.clone(),
            symbols,
            has_forgotten: false,
            partner,
            agenda: Agenda::default(),
            digest: Fingerprint::default(),
            infos: vec![ProcessInfo::default(); network.actors.len()],
            queues: FxHashMap::default(),
            saved: Vec::new(),
            epoch: 0,
            network: network.clone(),
        };
        for (to, from, queue) in network.queues() {
            walker.infos[to.index()].mail += queue.len();
            walker.change_queue((to, from), |empty| {
                queue
                    .iter()
                    .map(Polynomial::of)
                    .fold(empty, Polynomial::then)
            });
        }
        let all: Touched = network.actors.iter().map(|actor| actor.process).collect();
        for &r in &all {
            walker.update_digest(r);
        }
        walker.update_agenda(all);
        walker
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        let term = match &self.partner {
            Partner::Term(choreography) => Some(choreography.term.clone()),
            Partner::None | Partner::Network(_) => None,
        };
        Mark {
            saved: self.saved.len(),
            digest: self.digest,
            term,
        }
    }

    pub fn return_to(&mut self, mark: &Mark) {
        let mut touched = Touched::new();
        for saved in self.saved.split_off(mark.saved).into_iter().rev() {
            match saved {
                Saved::Queue(channel, digest) => {
                    self.queues.insert(channel, (digest, 0));
                    touched.push(channel.1);
                }
                Saved::Process(process) => touched.push(self.restore(*process)),
            }
        }
        if let (Partner::Term(choreography), Some(term)) = (&mut self.partner, &mark.term) {
            choreography.term = term.clone();
        }
        self.digest = mark.digest;
        self.epoch += 1;
        self.update_agenda(touched);
    }

    fn restore(
        &mut self,
        SavedProcess {
            info,
            own,
            other,
            memory,
        }: SavedProcess,
    ) -> Process {
        let r = own.0.process;
        let at = r.index();
        self.infos[at] = ProcessInfo {
            peers: self.infos[at].peers,
            ..info
        };
        (self.network.actors[at], self.network.inboxes[at]) = own;
        match (&mut self.partner, other, memory) {
            (Partner::Network(network), Some(other), _) => {
                (network.actors[at], network.inboxes[at]) = other
            }
            (Partner::Term(choreography), _, Some(memory)) => choreography.memories[at] = memory,
            _ => {}
        }
        r
    }

    fn save(&mut self, r: Process) {
        let at = r.index();
        if std::mem::replace(&mut self.infos[at].saved_in, self.epoch) == self.epoch {
            return;
        }
        let part = |network: &Network| (network.actors[at].clone(), network.inboxes[at].clone());
        let (other, memory) = match &self.partner {
            Partner::None => (None, None),
            Partner::Term(choreography) => (None, Some(choreography.memories[at].clone())),
            Partner::Network(network) => (Some(part(network)), None),
        };
        let info = self.infos[at];
        let own = part(&self.network);
        self.saved.push(Saved::Process(Box::new(SavedProcess {
            info,
            own,
            other,
            memory,
        })));
    }

    /// Takes an enabled step on both sides. Returns a process at which they differ afterwards, if there is one.
    pub fn fire(&mut self, step: &Step) -> Option<Process> {
        let r = step.action.process;
        let mut touched = Touched::from_slice(&[r]);
        if let Some(peer) = step.action.peer() {
            touched.push(peer);
        }
        if let Some(child) = step.action.child() {
            self.make_room(child);
        }
        for &changed in &touched {
            self.save(changed);
        }
        match &step.action.kind {
            Kind::Send { to, message } => {
                self.infos[to.index()].mail += 1;
                self.change_queue((*to, r), |digest| digest.then(Polynomial::of(message)));
            }
            Kind::Receive { from, message } => {
                self.infos[r.index()].mail -= 1;
                self.change_queue((r, *from), |digest| digest.without_first(message));
            }
            Kind::Communicate { .. }
            | Kind::Start { .. }
            | Kind::Assign(_)
            | Kind::Assert(_)
            | Kind::Decide(_) => {}
        }
        self.network.fire(step);
        let Some(revealed) = self.fire_in_partner(step) else {
            return Some(r);
        };
        if self.symbols == Symbols::Forgotten {
            self.forget_what_has_grown(step);
        }
        for actor in step.action.actors().chain(step.action.child()) {
            self.update_digest(actor);
        }
        touched = self.update_agenda(touched);
        for at in revealed.indices() {
            if let Some(actor) = self.network.actors.get(at) {
                touched.push(actor.process);
            }
        }
        touched
            .iter()
            .copied()
            .find(|&other| self.differs_at(other))
    }

    /// Forgets the value that a step has just written, if it has grown. A different value in the partner's memory is
    /// kept, so that the difference is still noticed.
    fn forget_what_has_grown(&mut self, step: &Step) {
        let (Some(cell), Some(value)) = (step.cell, step.action.value()) else {
            return;
        };
        let Some(forgotten) = value.forgetting(DEEPEST_SYMBOL) else {
            return;
        };
        let at = step.action.process.index();
        let other = match &mut self.partner {
            Partner::None => None,
            Partner::Term(choreography) => Some(&mut choreography.memories[at]),
            Partner::Network(network) => Some(&mut network.actors[at].memory),
        };
        for memory in other
            .into_iter()
            .chain([&mut self.network.actors[at].memory])
        {
            if memory.get(cell) == Some(value) {
                memory.update(cell, forgotten.clone());
            }
        }
        self.has_forgotten = true;
    }

    /// Whether some memory holds a symbolic value that is deep enough to be forgotten.
    pub fn has_grown(&self) -> bool {
        let mut cells = self
            .network
            .actors
            .iter()
            .flat_map(|actor| actor.memory.cells());
        cells.any(|(_, value)| value.forgetting(DEEPEST_SYMBOL).is_some())
    }

    /// Adds an empty place for a child. The place remains if the start is undone, but then adds nothing to the digest.
    fn make_room(&mut self, child: Process) {
        self.network.make_room(child, &self.nursery);
        match &mut self.partner {
            Partner::None => {}
            Partner::Term(choreography) => choreography.make_room(child),
            Partner::Network(network) => network.make_room(child, &self.nursery),
        }
        self.infos
            .resize(self.network.actors.len(), ProcessInfo::default());
    }

    /// Takes the same step in the partner, by the partner's own rules. Returns `None` if it has no such step. Otherwise
    /// it returns the processes whose next action the step may have changed, by deciding a conditional above them.
    fn fire_in_partner(&mut self, step: &Step) -> Option<ProcessSet> {
        let r = step.action.process;
        let mut revealed = ProcessSet::default();
        let Some(next) = self.next_in_partner(r) else {
            return Some(revealed);
        };
        let own = next.steps().find(|own| own.action == step.action)?;
        match &mut self.partner {
            Partner::None => {}
            Partner::Network(network) => network.fire(&own),
            Partner::Term(choreography) => {
                if let Kind::Decide(_) = own.action.kind {
                    revealed = choreography.revealed_by(r);
                }
                choreography.fire(&own);
            }
        }
        Some(revealed)
    }

    fn next_in(&self, network: &Network, r: Process) -> Next {
        match self.semantics {
            Semantics::Sync => network.next_sync(r, &self.nursery),
            Semantics::Async | Semantics::Overtake => network.next_async(r, &self.nursery),
        }
    }

    pub fn next_in_partner(&self, r: Process) -> Option<Next> {
        match &self.partner {
            Partner::None => None,
            Partner::Network(network) => Some(self.next_in(network, r)),
            Partner::Term(choreography) if self.semantics == Semantics::Sync => {
                Some(choreography.next_sync(r, &self.nursery))
            }
            Partner::Term(choreography) => Some(choreography.next_async(r, &self.nursery)),
        }
    }

    fn differs_at(&self, r: Process) -> bool {
        let memory = match &self.partner {
            Partner::None => return false,
            Partner::Network(network) => &network.actors[r.index()].memory,
            Partner::Term(choreography) => &choreography.memories[r.index()],
        };
        *memory != self.network.actors[r.index()].memory
            || self
                .next_in_partner(r)
                .is_some_and(|theirs| !agree(&self.agenda.next[r.index()], &theirs))
    }

    fn update_digest(&mut self, r: Process) {
        let other = match &self.partner {
            Partner::Network(network) => Some(&network.actors[r.index()]),
            Partner::None | Partner::Term(_) => None,
        };
        let digest = Fingerprint::of((&self.network.actors[r.index()], other));
        self.digest
            .toggle(std::mem::replace(&mut self.infos[r.index()].digest, digest));
        self.digest.toggle(digest);
    }

    fn change_queue(&mut self, channel: Channel, change: impl FnOnce(Polynomial) -> Polynomial) {
        let (digest, saved_in) = self.queues.entry(channel).or_insert((Polynomial::EMPTY, 0));
        if std::mem::replace(saved_in, self.epoch) != self.epoch {
            self.saved.push(Saved::Queue(channel, *digest));
        }
        let old = std::mem::replace(digest, change(*digest));
        for messages in [old.fingerprint(), digest.fingerprint()] {
            // An empty queue adds nothing, so that one which was never used equals one that has been emptied.
            if messages != Fingerprint::default() {
                self.digest.toggle(Fingerprint::of((channel, messages)));
            }
        }
    }

    /// Asks the interpreter again what the touched processes can do. Under `sync` that includes their old and new
    /// peers. Returns all the processes that were asked.
    fn update_agenda(&mut self, mut touched: Touched) -> Touched {
        self.agenda.make_room(self.network.actors.len());
        let mut ranked = Touched::new();
        for at in 0..touched.len() {
            let r = touched[at].index();
            let peer = |network: &Network| network.actors[r].peer();
            let other = match &self.partner {
                Partner::Network(network) => peer(network),
                Partner::None | Partner::Term(_) => None,
            };
            let peers = [peer(&self.network), other];
            let old = std::mem::replace(&mut self.infos[r].peers, peers);
            if self.semantics == Semantics::Sync {
                touched.extend(old.into_iter().chain(peers).flatten());
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for &r in &touched {
            let awaited = self.agenda.set(r, self.next_in(&self.network, r));
            for &other in awaited.iter().flatten() {
                ranked.push(other);
            }
        }
        for &r in touched.iter().chain(&ranked) {
            self.agenda
                .rank(r, &self.network, self.infos[r.index()].mail > 0);
        }
        touched
    }
}
