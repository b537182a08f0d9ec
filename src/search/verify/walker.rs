//! One state that moves through the graph and can be taken back. A step costs nothing for the processes that it does
//! not touch.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::agenda::Agenda;
use crate::base::{Fingerprint, Polynomial};
use crate::choreography::{Choreography, Sequence};
use crate::network::{Actor, Inbox, Network};
use crate::run::{Semantics, agree};
use crate::value::{Kind, Memory, Next, Process, ProcessSet, Step};

/// What becomes of a symbolic value that has grown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbols {
    Kept,
    Forgotten,
}

/// A symbolic value has grown when more operations than this are nested in it.
const DEEPEST_SYMBOL: usize = 4;

/// What the network is compared with.
#[derive(Clone)]
pub enum Partner {
    None,
    /// It takes every step too, and is no part of the state, since it may grow where the network does not.
    Term(Choreography),
    /// It is part of the state.
    Network(Network),
}

type Channel = (Process, Process);
type Touched = SmallVec<[Process; 6]>;

#[derive(Clone, Copy, Default)]
struct Local {
    digest: Fingerprint,
    /// How many messages wait for it.
    mail: usize,
    /// The other end of its first prefix, in each network.
    peers: [Option<Process>; 2],
    saved_in: u32,
}

/// A part of the state as it was at a mark.
enum Saved {
    Process(Box<SavedProcess>),
    Queue(Channel, Polynomial),
}

struct SavedProcess {
    local: Local,
    own: (Actor, Inbox),
    other: Option<(Actor, Inbox)>,
    memory: Option<Memory>,
}

/// A state to come back to.
pub struct Mark {
    saved: usize,
    digest: Fingerprint,
    term: Option<Sequence>,
}

pub struct Walker {
    semantics: Semantics,
    symbols: Symbols,
    pub has_forgotten: bool,
    pub network: Network,
    pub partner: Partner,
    pub agenda: Agenda,
    pub digest: Fingerprint,
    locals: Vec<Local>,
    /// With the stretch in which each was last saved.
    queues: FxHashMap<Channel, (Polynomial, u32)>,
    saved: Vec<Saved>,
    /// Counts the stretches between marks. A part is saved once in each.
    stretch: u32,
}

impl Walker {
    pub fn new(
        semantics: Semantics,
        network: Network,
        partner: Partner,
        symbols: Symbols,
    ) -> Walker {
        let mut walker = Walker {
            semantics,
            symbols,
            has_forgotten: false,
            partner,
            agenda: Agenda::default(),
            digest: Fingerprint::default(),
            locals: vec![Local::default(); network.actors.len()],
            queues: FxHashMap::default(),
            saved: Vec::new(),
            stretch: 0,
            network: network.clone(),
        };
        for (to, from, queue) in network.queues() {
            walker.locals[to.index()].mail += queue.len();
            walker.change_queue((to, from), |empty| {
                queue
                    .iter()
                    .map(Polynomial::of)
                    .fold(empty, Polynomial::then)
            });
        }
        let all: Touched = network.actors.iter().map(|actor| actor.process).collect();
        for &r in &all {
            walker.digest_again(r);
        }
        walker.settle(all);
        walker
    }

    pub fn mark(&mut self) -> Mark {
        self.stretch += 1;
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
        self.stretch += 1;
        self.settle(touched);
    }

    fn restore(
        &mut self,
        SavedProcess {
            local,
            own,
            other,
            memory,
        }: SavedProcess,
    ) -> Process {
        let r = own.0.process;
        let at = r.index();
        self.locals[at] = Local {
            peers: self.locals[at].peers,
            ..local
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
        if std::mem::replace(&mut self.locals[at].saved_in, self.stretch) == self.stretch {
            return;
        }
        let part = |network: &Network| (network.actors[at].clone(), network.inboxes[at].clone());
        let (other, memory) = match &self.partner {
            Partner::None => (None, None),
            Partner::Term(choreography) => (None, Some(choreography.memories[at].clone())),
            Partner::Network(network) => (Some(part(network)), None),
        };
        let (local, own) = (self.locals[at], part(&self.network));
        self.saved.push(Saved::Process(Box::new(SavedProcess {
            local,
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
            self.make_room(r, child);
        }
        for &changed in &touched {
            self.save(changed);
        }
        match &step.action.kind {
            Kind::Send { to, message } => {
                self.locals[to.index()].mail += 1;
                self.change_queue((*to, r), |digest| digest.then(Polynomial::of(message)));
            }
            Kind::Receive { from, message } => {
                self.locals[r.index()].mail -= 1;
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
            self.digest_again(actor);
        }
        touched = self.settle(touched);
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

    /// In the cell that a step has written. If the partner's memory differs, that is left to be seen.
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

    /// Whether a memory holds a symbolic value that could be forgotten.
    pub fn has_grown(&self) -> bool {
        let mut cells = self
            .network
            .actors
            .iter()
            .flat_map(|actor| actor.memory.cells());
        cells.any(|(_, value)| value.forgetting(DEEPEST_SYMBOL).is_some())
    }

    /// The place stays when the start is taken back, and is then no part of the digest.
    fn make_room(&mut self, parent: Process, child: Process) {
        let nursery = self.network.actors[parent.index()]
            .memory
            .nursery()
            .cloned();
        self.network.make_room(child, nursery.as_ref());
        match &mut self.partner {
            Partner::None => {}
            Partner::Term(choreography) => choreography.make_room(child),
            Partner::Network(network) => network.make_room(child, nursery.as_ref()),
        }
        self.locals
            .resize(self.network.actors.len(), Local::default());
    }

    /// The partner takes the step by its own rules. Returns the other processes whose part of the term has changed,
    /// or `None` if it has no such step.
    fn fire_in_partner(&mut self, step: &Step) -> Option<ProcessSet> {
        let (r, mut revealed) = (step.action.process, ProcessSet::default());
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
            Semantics::Sync => network.next_sync(r),
            Semantics::Async | Semantics::Overtake => network.next_async(r),
        }
    }

    pub fn next_in_partner(&self, r: Process) -> Option<Next> {
        match &self.partner {
            Partner::None => None,
            Partner::Network(network) => Some(self.next_in(network, r)),
            Partner::Term(choreography) if self.semantics == Semantics::Sync => {
                Some(choreography.next_sync(r))
            }
            Partner::Term(choreography) => Some(choreography.next_async(r)),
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

    fn digest_again(&mut self, r: Process) {
        let other = match &self.partner {
            Partner::Network(network) => Some(&network.actors[r.index()]),
            Partner::None | Partner::Term(_) => None,
        };
        let digest = Fingerprint::of((&self.network.actors[r.index()], other));
        self.digest.toggle(std::mem::replace(
            &mut self.locals[r.index()].digest,
            digest,
        ));
        self.digest.toggle(digest);
    }

    fn change_queue(&mut self, channel: Channel, change: impl FnOnce(Polynomial) -> Polynomial) {
        let (digest, saved_in) = self.queues.entry(channel).or_insert((Polynomial::EMPTY, 0));
        if std::mem::replace(saved_in, self.stretch) != self.stretch {
            self.saved.push(Saved::Queue(channel, *digest));
        }
        let old = std::mem::replace(digest, change(*digest));
        for messages in [old.fingerprint(), digest.fingerprint()] {
            // A queue that was never used is no different from one that is empty again.
            if messages != Fingerprint::default() {
                self.digest.toggle(Fingerprint::of((channel, messages)));
            }
        }
    }

    /// Asks again what some processes can do. Returns them, with those whose step may depend on theirs.
    fn settle(&mut self, mut touched: Touched) -> Touched {
        self.agenda.make_room(self.network.actors.len());
        let mut ranked = Touched::new();
        for at in 0..touched.len() {
            let r = touched[at].index();
            let peer = |network: &Network| network.actors[r].behaviour().node()?.prefix.peer();
            let other = match &self.partner {
                Partner::Network(network) => peer(network),
                Partner::None | Partner::Term(_) => None,
            };
            let peers = [peer(&self.network), other];
            let old = std::mem::replace(&mut self.locals[r].peers, peers);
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
                .rank(r, &self.network, self.locals[r.index()].mail > 0);
        }
        touched
    }
}
