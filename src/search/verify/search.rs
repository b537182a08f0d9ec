//! The depth-first search that follows one process at each state.
//!
//! No process can disable another's step, so this loses no failure and no outcome as long as no enabled process is put
//! off for ever. Where a strongly connected component has no way out, each process that it leaves aside is followed
//! too. And since a counter closes no component, so is any process that has waited long.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::slice::{Taken, Witnesses};
use super::walker::{Mark, Partner, Walker};
use crate::base::Fingerprint;
use crate::network::Network;
use crate::run::{Failure, Semantics, State, Waiting};
use crate::search::counterexample::Starved;
use crate::search::findings::Findings;
use crate::search::label::Label;
use crate::search::limits::{Halt, MOST_NESTING, Progress, Watch, term_nesting};
use crate::search::verdict::Property;
use crate::value::{Branch, Kind, Next, Process, Step};

/// States are numbered as they are found. The clock of the search is how many there are.
type Node = u32;

/// A state on the path.
struct Frame {
    node: Node,
    /// The last edge that was taken from it.
    taken: Option<Taken>,
}

/// The first state of a component that is not complete.
struct Root {
    node: Node,
    has_exit: bool,
}

/// A violation, and the whole path to where it was noticed.
pub struct Found {
    pub property: Property,
    pub path: Vec<Taken>,
    pub witnesses: Witnesses,
    pub starved: Option<Starved>,
}

pub struct Search<'a> {
    first: &'a State,
    walker: Walker,
    most_states: usize,
    seen: FxHashMap<Fingerprint, Node>,
    /// By node: whether its component is complete.
    is_done: Vec<bool>,
    /// The nodes whose component is not.
    open: Vec<Node>,
    roots: Vec<Root>,
    path: Vec<Frame>,
    /// By their depth on the path.
    marks: Vec<(usize, Mark)>,
    /// The depth of the state that the walker is in, if that is on the path.
    standing: Option<usize>,
    /// The clock when each process last moved, and when each queue was last read.
    moved: FxHashMap<Process, usize>,
    received: FxHashMap<(Process, Process), usize>,
    overdue: Vec<Process>,
    /// How long a process may be put off, and when it is next checked whether one was.
    patience: usize,
    review: usize,
    deepest: usize,
    pub has_dropped_the_term: bool,
    findings: Findings,
    /// Whether a step met the limit on values where a symbolic one had grown. Then another search does better.
    has_outgrown_a_value: bool,
    pub found: Vec<Found>,
}

impl<'a> Search<'a> {
    /// Going back costs at most this many steps.
    const MARK_EVERY: usize = 256;

    pub fn new(first: &'a State, walker: Walker, most_states: u32) -> Search<'a> {
        let patience = 64 + 8 * walker.network.actors.len();
        let deepest = first
            .choreography
            .as_ref()
            .map_or(0, |own| term_nesting(&own.term))
            + MOST_NESTING;
        Search {
            first,
            most_states: most_states as usize,
            seen: FxHashMap::from_iter([(walker.digest, 0)]),
            walker,
            is_done: vec![false],
            open: vec![0],
            roots: vec![Root {
                node: 0,
                has_exit: false,
            }],
            path: vec![Frame {
                node: 0,
                taken: None,
            }],
            marks: Vec::new(),
            standing: Some(0),
            moved: FxHashMap::default(),
            received: FxHashMap::default(),
            overdue: Vec::new(),
            patience,
            review: patience,
            deepest,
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

    /// Whether the last state that it came to holds a symbolic value that could be forgotten.
    pub fn has_grown(&self) -> bool {
        self.walker.has_grown()
    }

    pub fn take_findings(&mut self) -> Findings {
        self.findings.has_forgotten = self.walker.has_forgotten;
        std::mem::take(&mut self.findings)
    }

    /// Takes one edge, or leaves one state. False once there is nothing more to do.
    fn advance(&mut self) -> Result<bool, Halt> {
        if self.has_outgrown_a_value {
            return Err(Halt::Value);
        }
        let Some(&Frame { node, taken }) = self.path.last() else {
            return Ok(false);
        };
        if self.first.program.has_too_many_processes() {
            return Err(Halt::Processes);
        }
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
        match label.or_else(|| self.left_aside(node)) {
            Some(label) => self.follow(label)?,
            None => self.leave(node),
        }
        Ok(true)
    }

    fn choose(&mut self) -> Option<Process> {
        let clock = self.states();
        if clock >= self.review {
            self.review = clock + self.patience;
            let has_waited = |r: &Process| self.moved.get(r).unwrap_or(&0) + self.patience <= clock;
            self.overdue = self.walker.agenda.enabled().filter(has_waited).collect();
        }
        if clock.is_power_of_two() && clock >= Self::MARK_EVERY {
            // A search that never ends comes to no closed component, where failures are otherwise looked for.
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

    fn drop_a_growing_term(&mut self) {
        if matches!(&self.walker.partner, Partner::Term(own) if term_nesting(&own.term) > self.deepest)
        {
            (self.walker.partner, self.has_dropped_the_term) = (Partner::None, true);
        }
    }

    fn first_edge(&self, r: Process) -> Label {
        let is_open = matches!(self.walker.agenda.next[r.index()], Next::Open(_));
        Label::new(r, is_open.then_some(Branch::Then))
    }

    /// If this state starts a component with no way out, an enabled process that has not moved in that.
    fn left_aside(&mut self, node: Node) -> Option<Label> {
        self.roots
            .last()
            .filter(|root| root.node == node && !root.has_exit)?;
        self.come_back();
        // With no way out, all that has happened since this state was found has happened in its component.
        let last_moved = |r: &Process| self.moved.get(r).copied().unwrap_or(0);
        let aside = self
            .walker
            .agenda
            .enabled()
            .filter(|r| last_moved(r) <= node as usize);
        // The one that moved last is likely to be in the middle of its round, and to lead back to a known state.
        let r = aside.min_by_key(|r| std::cmp::Reverse(last_moved(r)))?;
        Some(self.first_edge(r))
    }

    fn step(&self, label: Label) -> Step {
        let mut choices = self.walker.agenda.next[label.process()].choices();
        let found = choices.find(|(_, branch)| *branch == label.branch());
        found.expect("equal states enable the same steps").0
    }

    fn follow(&mut self, label: Label) -> Result<(), Halt> {
        let (depth, clock, step) = (self.path.len() - 1, self.states(), self.step(label));
        let last_mark = self.marks.last().map(|mark| mark.0);
        if last_mark.is_none_or(|last| {
            depth >= last + Self::MARK_EVERY || (depth > last && label.branch().is_some())
        }) {
            self.marks.push((depth, self.walker.mark()));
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
        self.standing = None;
        if let Some(r) = self.walker.fire(&step) {
            self.part(r, depth + 1);
            return Ok(());
        }
        match self.seen.entry(self.walker.digest) {
            Entry::Occupied(known) => {
                let known = *known.get();
                self.reach(known);
            }
            Entry::Vacant(_) if clock >= self.most_states => return Err(Halt::States),
            Entry::Vacant(new) => {
                let node = *new.insert(clock as Node);
                self.is_done.push(false);
                self.open.push(node);
                self.roots.push(Root {
                    node,
                    has_exit: false,
                });
                self.path.push(Frame { node, taken: None });
                self.standing = Some(depth + 1);
            }
        }
        Ok(())
    }

    /// An edge to a state that was found before.
    fn reach(&mut self, known: Node) {
        let mut has_exit = self.is_done[known as usize];
        while let Some(merged) = self
            .roots
            .pop_if(|root| !self.is_done[known as usize] && root.node > known)
        {
            has_exit |= merged.has_exit;
        }
        if has_exit {
            self.exit();
        }
    }

    fn exit(&mut self) {
        if let Some(root) = self.roots.last_mut() {
            root.has_exit = true;
        }
    }

    fn leave(&mut self, node: Node) {
        if let Some(root) = self.roots.pop_if(|root| root.node == node) {
            if !root.has_exit {
                self.judge_closed_component(node);
            }
            while let Some(member) = self.open.pop_if(|member| *member >= node) {
                self.is_done[member as usize] = true;
            }
            self.exit();
        }
        self.path.pop();
    }

    /// Puts the walker in the last state of the path.
    fn come_back(&mut self) {
        self.walk_to(self.path.len() - 1);
    }

    fn walk_to(&mut self, depth: usize) {
        if self.standing.replace(depth) == Some(depth) {
            return;
        }
        while self.marks.pop_if(|mark| mark.0 > depth).is_some() {}
        let Some((start, mark)) = self.marks.last() else {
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

    /// Every failure stays once it is reached, so one state of each closed component shows them all.
    fn judge_closed_component(&mut self, root: Node) {
        self.look_for_failures();
        let network = &self.walker.network;
        if self.walker.agenda.enabled().next().is_none() {
            let state = self.state_of(network);
            return self.findings.add_outcome(&state, &state.menu());
        }
        if self.walker.agenda.next.iter().any(Next::has_met_a_limit) {
            return;
        }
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

    /// In the state that the walker is in.
    fn look_for_failures(&mut self) {
        let depth = self.standing.unwrap_or(self.path.len());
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
                        (witnesses.processes, witnesses.queues) = (vec![to], vec![(to, from)])
                    }
                    Failure::Unensured(_) => witnesses.processes = state.processes().to_vec(),
                    Failure::Deadlock(r, next) => {
                        for link in Waiting::new(state.processes(), next).chain(*r) {
                            witnesses.processes.push(link);
                            if let Next::Waits(wait) = &next[link.index()] {
                                witnesses.queues.push((link, wait.on));
                                // There a wrong message is one that its sender stands at.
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

    /// The sides differ at a process, so no run goes on from here.
    fn part(&mut self, r: Process, depth: usize) {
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
            .filter_map(|network| network.actors[r.index()].behaviour().node()?.prefix.peer())
        {
            witnesses.queues.push((r, peer));
            if self.first.semantics == Semantics::Sync {
                witnesses.processes.push(peer);
            }
        }
        self.report(Property::Lockstep, depth, witnesses, None);
        self.look_for_failures();
        self.findings.parted = true;
        self.exit();
    }

    /// The first path to each violation is kept, unless a much shorter one turns up.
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
            .filter_map(|frame| frame.taken)
            .collect();
        self.found.push(Found {
            property,
            path,
            witnesses,
            starved,
        });
    }

    /// For a search that is given up: a state some way before the last one, and the steps from there.
    pub fn last_stretch(&mut self) -> (State, Vec<Label>) {
        const STEPS: usize = 10_000;
        let last = self.path.len().saturating_sub(1);
        self.walk_to(last);
        self.look_for_failures();
        let start = last.saturating_sub(STEPS);
        self.walk_to(start);
        let labels = self.path[start..last]
            .iter()
            .filter_map(|frame| Some(frame.taken?.label));
        (self.state_of(&self.walker.network), labels.collect())
    }
}
