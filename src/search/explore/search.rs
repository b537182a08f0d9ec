//! Explicit-state model checking by breadth-first search. It holds no rule of either calculus, and asks the
//! interpreters what each state can do and whether it has failed.
//!
//! Invariant: states are numbered as they are found, and visited in that order. So the states that have been found but
//! not visited (the frontier) form a queue, and the first path to a state is a shortest one.
//!
//! For `p.x := 1; q.y := 2`, visiting state 0 finds state 1 (after `p`) and state 2 (after `q`). Visiting 1 finds state
//! 3, where both have moved. Visiting 2 leads to the same row of numbers as 3 has, and so adds only an edge.
//!
//! There are two ways to find the successors of a state. Usually the network alone identifies the state, and
//! `visit_network` gets its steps from the tables in `memo`. Otherwise `visit_whole` copies the state and takes each
//! step.

use std::collections::VecDeque;
use std::rc::Rc;

use super::bound;
use super::graph::{Graph, StateNumber};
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

/// The choreography that goes with a state of the frontier, since a row cannot give it back. It is stored as the
/// parent's choreography and one step, so that siblings share a copy.
struct Rider {
    before: Rc<Choreography>,
    step: Step,
    strayed: Option<Rc<Stray>>,
}

pub struct Explorer {
    pub limits: Limits,
    pub graph: Graph,
    pub keys: Keys,
    pub parts: Parts,
    pub findings: Findings,
    /// The search stops once it has this many states and one of them has failed.
    pub enough_with_a_failure: usize,
    has_failed: bool,
    /// If there is a choreography: one for each state of the frontier, in order. The very first state needs none.
    riders: VecDeque<Rider>,
    /// Used in place of `riders` if the program starts processes. Each state is stored as its whole parent and a step.
    wholes: VecDeque<(Rc<State>, Step)>,
    /// A copy of the choreography being visited, made when the first of its successors needs one.
    shared: Option<Rc<Choreography>>,
    cursor: Cursor,
    menu: Menu,
    /// This and `key` are buffers for the successor that is being looked up.
    row: Vec<PartId>,
    key: Key,
}

impl Explorer {
    pub fn new(first: &State, limits: Limits) -> Explorer {
        Explorer::with_parts(first, limits, Parts::new(first))
    }

    /// A search that numbers parts as an earlier search did, so that their rows can be compared.
    pub fn with_parts(first: &State, limits: Limits, mut parts: Parts) -> Explorer {
        let row = parts.row(first);
        let mut key = Key::default();
        key.pack(&row);
        let mut keys = Keys::new();
        keys.insert(&key);
        let mut graph = Graph::default();
        graph.add_state();
        let cursor = Cursor::new(first.clone(), &row);
        Explorer {
            limits,
            graph,
            keys,
            parts,
            findings: Findings::at(first),
            enough_with_a_failure: usize::MAX,
            has_failed: false,
            riders: VecDeque::new(),
            wholes: VecDeque::new(),
            shared: None,
            cursor,
            menu: Menu::default(),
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
                let rows = frontier.map(|index| self.keys.parts(StateNumber::new(index)));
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
    fn move_to(&mut self, id: StateNumber) {
        self.cursor.move_to(self.keys.parts(id));
        self.shared = None;
        if let Some((parent, step)) = self.wholes.pop_front() {
            self.cursor.state = Rc::unwrap_or_clone(parent);
            self.cursor.state.fire(&step);
        }
        if let Some(rider) = self.riders.pop_front()
            && let Some(choreography) = self.cursor.state.sides.choreography_mut()
        {
            *choreography = Rc::unwrap_or_clone(rider.before);
            choreography.fire(&rider.step);
            self.cursor.state.strayed = rider.strayed;
        }
    }

    /// Checks the state at the cursor with the interpreters, and fills `menu` with what each process can do. Returns
    /// `None` if no run goes on from this state.
    fn judge(&mut self, id: StateNumber) -> Result<Option<Judgement>, Halt> {
        let state = self.cursor.load(&self.parts);
        let menu = &mut self.menu;
        state.fill(menu);
        if state.has_too_many_processes() {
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
        // Under `overtake` the two sides may differ for a while and agree again, unless the network has missed a step.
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

    /// Finds the successors of a state by taking each step in a copy of it.
    fn visit_whole(&mut self, id: StateNumber) -> Result<(), Halt> {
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
                let is_new = self.follow(label)?;
                match &parent {
                    Some(parent) if is_new => self.wholes.push_back((parent.clone(), step)),
                    None if is_new => self.add_rider(step, after.strayed),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Finds the successors of a state from the memo. If there is a choreography, it is compared with the network at
    /// every state, but takes only the steps that lead to new states.
    fn visit_network(&mut self, id: StateNumber, memo: &mut Memo) -> Result<(), Halt> {
        memo.survey(&mut self.cursor, &mut self.parts);
        let is_alone = self.cursor.state.choreography().is_none();
        let remembered = if is_alone { memo.judgement() } else { None };
        let judgement = match remembered {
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
        if let Some(choreography) = self.cursor.state.choreography() {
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

    /// Adds an edge to the state whose row is in `self.row`. Returns whether that state is new.
    #[inline]
    fn follow(&mut self, label: Label) -> Result<bool, Halt> {
        self.key.pack(&self.row);
        if let Some(known) = self.keys.find(&self.key) {
            self.graph.add_edge(label, Some(known));
            return Ok(false);
        }
        if self.graph.states() >= self.limits.max_states as usize {
            return Err(Halt::States);
        }
        self.graph.add_state();
        let new = self.keys.insert(&self.key);
        self.graph.add_edge(label, Some(new));
        Ok(true)
    }
}
