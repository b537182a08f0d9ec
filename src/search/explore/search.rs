//! The breadth-first search. It asks the interpreters what each state can do, and whether it has failed.

use std::collections::VecDeque;
use std::rc::Rc;

use super::bound;
use super::graph::{Graph, NodeId};
use super::keys::{Key, Keys};
use super::memo::{Judgement, Memo};
use super::parts::{Cursor, PartId, Parts};
use crate::choreography::Choreography;
use crate::run::{Agreement, Depth, Menu, Semantics, State, Stray};
use crate::search::findings::Findings;
use crate::search::label::Label;
use crate::search::limits::{Halt, Limits, MOST_NESTING, Progress, Watch, nesting};
use crate::search::verdict::{Property, Violations};
use crate::value::Step;

/// The choreography of a state in the frontier, as that of its parent and one step. Siblings share the parent's.
struct Rider {
    before: Rc<Choreography>,
    step: Step,
    strayed: Option<Rc<Stray>>,
}

pub struct Search {
    pub limits: Limits,
    pub graph: Graph,
    pub keys: Keys,
    pub parts: Parts,
    pub findings: Findings,
    /// With this many states, it stops as soon as one has failed.
    pub enough_with_a_failure: usize,
    has_failed: bool,
    /// One for each state of the frontier but the first, if there is a choreography.
    riders: VecDeque<Rider>,
    /// Instead of riders where processes are started: the whole parent, and the step.
    wholes: VecDeque<(Rc<State>, Step)>,
    /// The choreography of the state being visited, once a rider needs it.
    shared: Option<Rc<Choreography>>,
    cursor: Cursor,
    menu: Menu,
    /// Room for a successor.
    row: Vec<PartId>,
    key: Key,
}

impl Search {
    pub fn new(first: &State, limits: Limits) -> Search {
        Search::with_parts(first, limits, Parts::new(first))
    }

    /// A search whose keys can be compared with those of the one that had these parts.
    pub fn with_parts(first: &State, limits: Limits, mut parts: Parts) -> Search {
        let (mut graph, mut keys, mut key) = (Graph::default(), Keys::new(), Key::default());
        let row = parts.row(first);
        key.pack(&row);
        keys.insert(&key);
        graph.add_state();
        let (riders, shared, menu) = Default::default();
        let cursor = Cursor::new(first.clone(), &row);
        Search {
            limits,
            graph,
            keys,
            parts,
            findings: Findings::at(first),
            enough_with_a_failure: usize::MAX,
            has_failed: false,
            riders,
            wholes: VecDeque::new(),
            shared,
            cursor,
            menu,
            row,
            key,
        }
    }

    pub fn run(&mut self, watch: &mut Watch) -> Result<(), Halt> {
        let bound = self.limits.queue_bound;
        let mut memo = Memo::new(&self.cursor.state, bound);
        let deepest = (nesting(&self.cursor.state) + MOST_NESTING).saturating_add(bound);
        while let Some(id) = self.graph.visit() {
            let frontier = id.index()..self.graph.states();
            if self.parts.are_crowded(frontier.len()) {
                let rows = frontier.map(|index| self.keys.parts(NodeId::new(index)));
                self.parts.keep_only(rows);
                memo.forget_parts();
            }
            self.move_to(id);
            if self.parts.include_the_term() || self.parts.are_wholes() {
                self.visit_whole(id)?;
            } else {
                self.visit_network(id, &mut memo)?;
            }
            // Measuring walks the whole term, so only some states are measured.
            if id.index().is_multiple_of(128) && nesting(&self.cursor.state) > deepest {
                return Err(Halt::Nesting);
            }
            if self.has_failed && self.graph.states() >= self.enough_with_a_failure {
                return Err(Halt::States);
            }
            watch(Progress::Searching {
                states: self.graph.states(),
            })?;
        }
        Ok(())
    }

    /// Puts the cursor on the first state of the frontier.
    fn move_to(&mut self, id: NodeId) {
        self.cursor.move_to(self.keys.parts(id));
        self.shared = None;
        if let Some((parent, step)) = self.wholes.pop_front() {
            self.cursor.state = Rc::unwrap_or_clone(parent);
            self.cursor.state.fire(&step);
        }
        if let Some(rider) = self.riders.pop_front() {
            let mut choreography = Rc::unwrap_or_clone(rider.before);
            choreography.fire(&rider.step);
            self.cursor.state.choreography = Some(choreography);
            self.cursor.state.strayed = rider.strayed;
        }
    }

    /// Checks the state with the interpreters, and fills the menu. `None` if no run goes on from it.
    fn judge(&mut self, id: NodeId) -> Result<Option<Judgement>, Halt> {
        let (state, menu) = (self.cursor.load(&self.parts), &mut self.menu);
        state.fill(menu);
        if state.program.has_too_many_processes() {
            return Err(Halt::Processes);
        }
        let mut violations = Violations::default();
        for failure in self.findings.failures(state, menu) {
            violations.insert(Property::violated_by(&failure));
        }
        match state.lockstep(menu, Depth::Projection) {
            Some(Err(_)) => violations.insert(Property::Lockstep),
            Some(Ok(Agreement::GaveUp(r))) => self.findings.uncompared = Some(r),
            Some(Ok(Agreement::Whole)) | None => {}
        }
        self.graph.mark_all(id, violations);
        self.has_failed |= violations.iter().next().is_some();
        // Under the older rule the sides meet again, unless the network has missed a step.
        let can_meet_again = state.semantics == Semantics::Overtake && state.strayed.is_none();
        if violations.contains(Property::Lockstep) && !can_meet_again {
            self.findings.parted = true;
            return Ok(None);
        }
        if menu.is_stuck() {
            self.findings.add_outcome(state, menu);
            return Ok(None);
        }
        for next in menu.next.iter().chain(&menu.follower) {
            self.findings.see(next);
        }
        let held = bound::held(state, menu, self.limits.queue_bound)?;
        Ok(Some(Judgement { violations, held }))
    }

    /// Where the term is part of the state, every step is really taken.
    fn visit_whole(&mut self, id: NodeId) -> Result<(), Halt> {
        let Some(Judgement { held, .. }) = self.judge(id)? else {
            return Ok(());
        };
        let parent = self
            .parts
            .are_wholes()
            .then(|| Rc::new(self.cursor.state.clone()));
        for r in 0..self.menu.next.len() {
            for (step, branch) in self.menu.next[r].choices() {
                let label = Label::new(step.action.process, branch);
                if held.contains(&step.action.process) {
                    self.graph.add_edge(label, None);
                    continue;
                }
                let mut after = self.cursor.state.clone();
                after.fire(&step);
                self.row = self.parts.row(&after);
                match (self.follow(label)?, &parent) {
                    (true, Some(parent)) => self.wholes.push_back((parent.clone(), step)),
                    (true, None) => self.add_rider(step, after.strayed),
                    (false, _) => {}
                }
            }
        }
        Ok(())
    }

    /// Where the state is the network's, its steps come from the memo. A choreography that rides along is compared
    /// at every state, and takes only the steps that lead to new ones.
    fn visit_network(&mut self, id: NodeId, memo: &mut Memo) -> Result<(), Halt> {
        memo.survey(&mut self.cursor, &mut self.parts);
        let is_alone = self.cursor.state.choreography.is_none();
        let judgement = match is_alone.then(|| memo.judgement()).flatten() {
            Some(known) => {
                self.graph.mark_all(id, known.violations);
                known
            }
            None => {
                let Some(judgement) = self.judge(id)? else {
                    return Ok(());
                };
                if is_alone {
                    memo.remember(judgement.clone());
                }
                judgement
            }
        };
        for effect in memo.effects() {
            let label = Label::new(effect.process, effect.branch);
            if judgement.held.contains(&effect.process) {
                self.graph.add_edge(label, None);
                continue;
            }
            self.row.clone_from(&self.cursor.row);
            effect.apply(&mut self.row);
            if self.follow(label)? && !is_alone {
                let step = self.menu.next[label.process()]
                    .steps()
                    .nth(effect.branch.map_or(0, |b| b as usize));
                self.add_rider(
                    step.expect("in lockstep, both sides have the same steps"),
                    None,
                );
            }
        }
        Ok(())
    }

    fn add_rider(&mut self, step: Step, strayed: Option<Rc<Stray>>) {
        if let Some(choreography) = &self.cursor.state.choreography {
            let before = self
                .shared
                .get_or_insert_with(|| Rc::new(choreography.clone()))
                .clone();
            self.riders.push_back(Rider {
                before,
                step,
                strayed,
            });
        }
    }

    /// Adds an edge to the state that is in `row`. Says whether that state is new.
    #[inline]
    fn follow(&mut self, label: Label) -> Result<bool, Halt> {
        self.key.pack(&self.row);
        let known = self.keys.find(&self.key);
        if known.is_none() {
            if self.graph.states() >= self.limits.max_states as usize {
                return Err(Halt::States);
            }
            self.graph.add_state();
        }
        self.graph.add_edge(
            label,
            Some(known.unwrap_or_else(|| self.keys.insert(&self.key))),
        );
        Ok(known.is_none())
    }
}
