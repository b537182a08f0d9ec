//! Depth-first search with partial-order reduction: at each state it follows the steps of only one process.
//!
//! **Why one process is enough.** A receive names its sender, so no process can disable or change another's step. Steps
//! of different processes therefore commute, and the steps of any one process are a *persistent set*. Also, a failure
//! stays once it is reached. For `p.x := 1; q.y := 2; r.z := 3`, `explore` visits 8 states. This search follows `p`,
//! then `q`, then `r`, and reaches the same last state after visiting 4.
//!
//! **The proviso.** If `p` loops for ever, always choosing `p` would never show that `q` is about to divide by zero.
//! That is known as the ignoring problem. So the invariant is that no enabled process is put off for ever, and two
//! rules keep it:
//!
//! - Before the search leaves a closed component (a strongly connected component with no way out), it follows each
//!   enabled process that has not moved anywhere in that component. See `ignored_process`.
//! - A program that counts for ever never completes a cycle, so it has no closed component. We therefore also follow
//!   any process that is enabled and has not moved for a long time. See `choose`.
//!
//! If there are finitely many states, every run can be extended into a closed component, and it takes its failures
//! with it. So failures and starvation are looked for once in each closed component, and not at every state.
//!
//! **Lockstep.** A `Partner` takes every step beside the network: the choreography, or the hand-written network of
//! `--against`. Where the two differ, the sides have *parted*, and no run goes on from there.
//!
//! Only a digest of each state is stored. One real state, the `Walker`, moves along the path. To go back, it returns to
//! a checkpoint and replays the steps since then.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::slice::{Taken, Witnesses};
use super::walker::{Mark, Partner, Walker};
use crate::base::{Components, Fingerprint};
use crate::network::Network;
use crate::run::{Failure, Semantics, State, Waiting};
use crate::search::counterexample::Starved;
use crate::search::findings::Findings;
use crate::search::label::Label;
use crate::search::limits::{Halt, MOST_NESTING, Progress, Watch, term_nesting};
use crate::search::verdict::Property;
use crate::value::{Branch, Kind, Next, Process, Step};

/// States are numbered as they are found. The number of states so far also serves as the search's clock.
type StateIndex = u32;

/// A state on the path from the first state to the current one.
struct PathEntry {
    node: StateIndex,
    /// The last edge that was taken from it.
    taken: Option<Taken>,
}

/// A violation, and the whole path to where it was noticed.
pub struct Found {
    pub property: Property,
    pub path: Vec<Taken>,
    pub witnesses: Witnesses,
    pub starved: Option<Starved>,
}

pub struct Verifier<'a> {
    first: &'a State,
    walker: Walker,
    most_states: usize,
    seen: FxHashMap<Fingerprint, StateIndex>,
    components: Components,
    path: Vec<PathEntry>,
    /// The states that the walker can return to, each with its depth on the path.
    checkpoints: Vec<(usize, Mark)>,
    /// The depth on the path of the state that the walker is in. It is `None` if the walker has stepped off the path.
    walker_depth: Option<usize>,
    /// The clock when each process last moved.
    moved: FxHashMap<Process, usize>,
    /// The clock when each queue, by receiver and sender, was last read.
    received: FxHashMap<(Process, Process), usize>,
    /// Enabled processes that have been put off for too long, and go next.
    overdue: Vec<Process>,
    /// For how many states a process may be put off.
    patience: usize,
    /// The clock at which `overdue` is next computed.
    next_review: usize,
    /// If the choreography's conditionals nest deeper than this, it is no longer followed.
    most_nesting: usize,
    /// Whether that has happened. The network is then searched alone, and lockstep gets no verdict.
    pub has_dropped_the_term: bool,
    findings: Findings,
    /// Whether a step met the limit on values in a state with a symbolic value that kept growing. This search then
    /// stops, so that another can start which forgets such values.
    has_outgrown_a_value: bool,
    /// At most one violation of each property.
    pub found: Vec<Found>,
}

impl<'a> Verifier<'a> {
    /// The most steps between two checkpoints, and so the most that going back has to replay.
    const CHECKPOINT_EVERY: usize = 256;

    pub fn new(first: &'a State, walker: Walker, most_states: u32) -> Verifier<'a> {
        let patience = 64 + 8 * walker.network.actors.len();
        let most_nesting = first
            .choreography()
            .map_or(0, |own| term_nesting(&own.term))
            + MOST_NESTING;
        let mut components = Components::default();
        components.enter(0);
        Verifier {
            first,
            most_states: most_states as usize,
            seen: FxHashMap::from_iter([(walker.digest, 0)]),
            walker,
            components,
            path: vec![PathEntry {
                node: 0,
                taken: None,
            }],
            checkpoints: Vec::new(),
            walker_depth: Some(0),
            moved: FxHashMap::default(),
            received: FxHashMap::default(),
            overdue: Vec::new(),
            patience,
            next_review: patience,
            most_nesting,
            has_dropped_the_term: false,
            findings: Findings::at(first),
            has_outgrown_a_value: false,
            found: Vec::new(),
        }
    }

    pub fn states(&self) -> usize {
        self.seen.len()
    }

    pub fn run(&mut self, watch: &mut Watch) -> Result<(), Halt> {
        const AT_ONCE: usize = 16;
        loop {
            watch(Progress::Searching {
                states: self.states(),
            })?;
            for _ in 0..AT_ONCE {
                if !self.advance()? {
                    return Ok(());
                }
            }
        }
    }

    /// Whether the walker's state holds a symbolic value that is deep enough to be forgotten.
    pub fn has_grown(&self) -> bool {
        self.walker.has_grown()
    }

    pub fn take_findings(&mut self) -> Findings {
        self.findings.has_forgotten = self.walker.has_forgotten;
        std::mem::take(&mut self.findings)
    }

    /// Follows one more edge from the last state of the path, or else goes back from it. Returns false when the search
    /// is over.
    fn advance(&mut self) -> Result<bool, Halt> {
        if self.has_outgrown_a_value {
            return Err(Halt::Value);
        }
        let Some(&PathEntry { node, taken }) = self.path.last() else {
            return Ok(false);
        };
        if self.first.has_too_many_processes() {
            return Err(Halt::Processes);
        }
        // A new state follows one process. If that process is at an open guard, the state has a second edge, for
        // `else`.
        let label = match taken.map(|taken| taken.label) {
            None => self.choose().map(|r| self.first_edge(r)),
            Some(label) if label.branch() == Some(Branch::Then) => {
                self.come_back();
                Some(Label::new(
                    self.walker.network.actors[label.process()].process,
                    Some(Branch::Else),
                ))
            }
            Some(_) => None,
        };
        match label.or_else(|| self.ignored_process(node)) {
            Some(label) => self.follow(label)?,
            None => self.leave(node),
        }
        Ok(true)
    }

    /// The process to follow from a new state: an overdue one if there is any, and otherwise the agenda's first.
    fn choose(&mut self) -> Option<Process> {
        let clock = self.states();
        if clock >= self.next_review {
            self.next_review = clock + self.patience;
            let has_waited = |r: &Process| self.moved.get(r).unwrap_or(&0) + self.patience <= clock;
            self.overdue = self.walker.agenda.enabled().filter(has_waited).collect();
        }
        if clock.is_power_of_two() && clock >= Self::CHECKPOINT_EVERY {
            // A search that never ends reaches no closed component, so failures are also looked for now and then on the
            // way.
            self.look_for_failures();
            self.drop_a_growing_term();
        }
        while let Some(r) = self.overdue.pop() {
            if self.walker.agenda.is_enabled(r) {
                return Some(r);
            }
        }
        self.walker.agenda.enabled().next()
    }

    /// Stops following the choreography if its term keeps growing, since each step would take longer and longer.
    fn drop_a_growing_term(&mut self) {
        if matches!(&self.walker.partner, Partner::Term(own) if term_nesting(&own.term) > self.most_nesting)
        {
            self.walker.partner = Partner::None;
            self.has_dropped_the_term = true;
        }
    }

    fn first_edge(&self, r: Process) -> Label {
        let is_open = matches!(self.walker.agenda.next[r.index()], Next::Open(_));
        Label::new(r, is_open.then_some(Branch::Then))
    }

    /// The proviso. If leaving this state would complete a closed component, returns the first edge of a process that
    /// is enabled here and has not moved in that component.
    fn ignored_process(&mut self, node: StateIndex) -> Option<Label> {
        self.components.closed_at(node as usize)?;
        self.come_back();
        // The component has no way out, so every step since this state was found is in it. A process has therefore
        // moved in the component just if it moved at a later clock than this state's number.
        let last_moved = |r: &Process| self.moved.get(r).copied().unwrap_or(0);
        let ignored = self
            .walker
            .agenda
            .enabled()
            .filter(|r| last_moved(r) <= node as usize);
        // Prefer the process that moved last. It is probably part of the way through its loop, and so leads back to a
        // known state soonest.
        let r = ignored.min_by_key(|r| std::cmp::Reverse(last_moved(r)))?;
        Some(self.first_edge(r))
    }

    fn step(&self, label: Label) -> Step {
        let mut choices = self.walker.agenda.next[label.process()].choices();
        let found = choices.find(|(_, branch)| *branch == label.branch());
        found.expect("equal states enable the same steps").0
    }

    /// Takes an edge from the last state of the path, where the walker must be. A new state is added to the path.
    fn follow(&mut self, label: Label) -> Result<(), Halt> {
        let depth = self.path.len() - 1;
        let clock = self.states();
        let step = self.step(label);
        let last_checkpoint = self.checkpoints.last().map(|mark| mark.0);
        // The search always comes back to an open guard, so that is worth a checkpoint of its own.
        let needs_checkpoint = last_checkpoint.is_none_or(|last| {
            depth >= last + Self::CHECKPOINT_EVERY || (depth > last && label.branch().is_some())
        });
        if needs_checkpoint {
            self.checkpoints.push((depth, self.walker.mark()));
        }
        self.path[depth].taken = Some(Taken::new(label, &step));
        self.findings.see(&self.walker.agenda.next[label.process()]);
        if let Partner::Network(_) = self.walker.partner
            && let Some(written) = self.walker.next_in_partner(step.action.process)
        {
            self.findings.see(&written);
        }
        for actor in step.action.actors() {
            self.moved.insert(actor, clock);
        }
        if let Kind::Receive { from, .. } = step.action.kind {
            self.received.insert((step.action.process, from), clock);
        }
        self.walker_depth = None;
        if let Some(r) = self.walker.fire(&step) {
            self.report_mismatch(r, depth + 1);
            return Ok(());
        }
        match self.seen.entry(self.walker.digest) {
            Entry::Occupied(known) => self.components.reach(*known.get() as usize),
            Entry::Vacant(_) if clock >= self.most_states => return Err(Halt::States),
            Entry::Vacant(new) => {
                let node = *new.insert(clock as StateIndex);
                self.components.enter(node as usize);
                self.path.push(PathEntry { node, taken: None });
                self.walker_depth = Some(depth + 1);
            }
        }
        Ok(())
    }

    /// Goes back from the last state of the path, which has no more edges to follow.
    fn leave(&mut self, node: StateIndex) {
        if self.components.closed_at(node as usize).is_some() {
            self.judge_closed_component(node);
        }
        self.components.leave(node as usize);
        self.path.pop();
    }

    /// Puts the walker in the last state of the path.
    fn come_back(&mut self) {
        self.walk_to(self.path.len() - 1);
    }

    /// Puts the walker in the state at some depth of the path, by replaying from the latest checkpoint before it.
    fn walk_to(&mut self, depth: usize) {
        if self.walker_depth.replace(depth) == Some(depth) {
            return;
        }
        while self.checkpoints.pop_if(|mark| mark.0 > depth).is_some() {}
        let Some((start, mark)) = self.checkpoints.last() else {
            return;
        };
        self.walker.return_to(mark);
        for at in *start..depth {
            if let Some(taken) = self.path[at].taken {
                self.walker.fire(&self.step(taken.label));
            }
        }
    }

    fn state_of(&self, network: &Network) -> State {
        self.first.of_network(network.clone())
    }

    /// Looks for failures and starvation in a closed component, with the walker at its first state. A failure stays
    /// once it is reached, so this one state shows all that the component has.
    fn judge_closed_component(&mut self, root: StateIndex) {
        self.look_for_failures();
        let network = &self.walker.network;
        if self.walker.agenda.enabled().next().is_none() {
            let state = self.state_of(network);
            return self.findings.add_outcome(&state, &state.menu());
        }
        if self.walker.agenda.next.iter().any(Next::has_met_a_limit) {
            return;
        }
        // What last happened before the component was entered never happens in it, and so never happens again.
        let is_old = |clock: Option<&usize>| clock.is_none_or(|&clock| clock <= root as usize);
        let idle = network
            .actors
            .iter()
            .find(|actor| !actor.behaviour().is_end() && is_old(self.moved.get(&actor.process)));
        let unread = network
            .queues()
            .find(|&(to, from, _)| is_old(self.received.get(&(to, from))));
        let mut witnesses = Witnesses {
            choices: true,
            ..Witnesses::default()
        };
        let starved = match (idle, unread) {
            (Some(actor), _) => {
                witnesses.processes.push(actor.process);
                Starved::Process(actor.process)
            }
            (None, Some((to, from, _))) => {
                witnesses.processes.push(to);
                witnesses.queues.push((to, from));
                Starved::Message { to, from }
            }
            (None, None) => return,
        };
        self.report(
            Property::StarvationFree,
            self.path.len() - 1,
            witnesses,
            Some(starved),
        );
    }

    /// Reports the failures of the state that the walker is in.
    fn look_for_failures(&mut self) {
        let depth = self.walker_depth.unwrap_or(self.path.len());
        let mut states = vec![self.state_of(&self.walker.network)];
        if let Partner::Network(other) = &self.walker.partner {
            states.push(self.state_of(other));
        }
        for state in states {
            let menu = state.menu();
            if menu.next.iter().any(Next::has_met_a_limit) && self.walker.has_grown() {
                self.has_outgrown_a_value = true;
            }
            for failure in self.findings.failures(&state, &menu) {
                let mut witnesses = Witnesses::default();
                match &failure {
                    Failure::Fault(r, _) => witnesses.processes.push(*r),
                    &Failure::Orphan { to, from, .. } => {
                        witnesses.processes.push(to);
                        witnesses.queues.push((to, from));
                    }
                    Failure::Unensured(_) => witnesses.processes = state.processes().to_vec(),
                    Failure::Deadlock(r, next) => {
                        for link in Waiting::new(state.processes(), next).chain(*r) {
                            witnesses.processes.push(link);
                            if let Next::Waits(wait) = &next[link.index()] {
                                witnesses.queues.push((link, wait.on));
                                // Under `sync`, a wrong message is in no queue. It is the sender's next action, so the
                                // sender's steps are needed too.
                                if state.semantics == Semantics::Sync {
                                    witnesses.processes.push(wait.on);
                                }
                            }
                        }
                    }
                }
                self.report(Property::violated_by(&failure), depth, witnesses, None);
            }
        }
    }

    /// Reports that the two sides disagree about `r` after the last step. No run goes on from there.
    fn report_mismatch(&mut self, r: Process, depth: usize) {
        let mut witnesses = Witnesses {
            processes: vec![r],
            ..Witnesses::default()
        };
        let mut networks = vec![&self.walker.network];
        if let Partner::Network(other) = &self.walker.partner {
            networks.push(other);
        }
        for peer in networks
            .into_iter()
            .filter_map(|network| network.actors[r.index()].peer())
        {
            witnesses.queues.push((r, peer));
            if self.first.semantics == Semantics::Sync {
                witnesses.processes.push(peer);
            }
        }
        self.report(Property::Lockstep, depth, witnesses, None);
        self.look_for_failures();
        self.findings.parted = true;
        self.components.note_exit();
    }

    /// Records a violation at some depth of the path. An earlier one of the same property is replaced only if this path
    /// is less than half as long.
    fn report(
        &mut self,
        property: Property,
        depth: usize,
        witnesses: Witnesses,
        starved: Option<Starved>,
    ) {
        if self
            .found
            .iter()
            .any(|found| found.property == property && found.path.len() <= 2 * depth)
        {
            return;
        }
        self.found.retain(|found| found.property != property);
        let path = self.path[..depth]
            .iter()
            .filter_map(|entry| entry.taken)
            .collect();
        self.found.push(Found {
            property,
            path,
            witnesses,
            starved,
        });
    }

    /// The end of the path, for explaining why the search was given up: a state some way before the last, and the steps
    /// from there.
    pub fn last_stretch(&mut self) -> (State, Vec<Label>) {
        const STEPS: usize = 10_000;
        let last = self.path.len().saturating_sub(1);
        self.walk_to(last);
        self.look_for_failures();
        let start = last.saturating_sub(STEPS);
        self.walk_to(start);
        let labels = self.path[start..last]
            .iter()
            .filter_map(|entry| Some(entry.taken?.label));
        (self.state_of(&self.walker.network), labels.collect())
    }
}
