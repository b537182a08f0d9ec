//! The ε-closure of the subset construction: from a set of places, what can a process do first?
//!
//! A process sees neither other processes' choices nor calls and returns, so `Places::heads` follows all of them,
//! depth-first, until each path meets an action. What a path meets is its *head*. The invariant is that a search
//! expands each place once, and that every path ends in an action, a kept call, the end, or a recursion without an
//! action.
//!
//! In `if p.g then { p -> q[a] } else { X }; p.1 -> q`, where q has nothing to do in X, the heads of q are the offer of
//! `a` and the receive `p?`. They do not `agree`, so q has to be told of p's choice.

use std::cell::OnceCell;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::flow_graph::{END, FlowGraph, PointId, PointKind};
use super::registers::{Entry, Table, TableId, Tables, free_register, is_register};
use super::trail::{Calls, Passage, Place, TrailId, Trails};
use crate::base::{Fingerprint, limit};
use crate::network::{Names, Prefix};
use crate::value::{Name, ProcedureId, ProcessName};

/// How many more places may be visited. The number of sets of places can be exponential or infinite.
pub struct Budget(pub usize);

pub struct Exhausted;

impl Budget {
    pub fn spend(&mut self, places: usize) -> Result<(), Exhausted> {
        let is_enough = places <= self.0;
        self.0 = self.0.saturating_sub(places);
        if is_enough { Ok(()) } else { Err(Exhausted) }
    }
}

/// A place, with the first path to it that was found. The path is kept to explain errors.
#[derive(Clone, Copy)]
pub struct Way {
    pub place: Place,
    pub trail: Option<TrailId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finding {
    Action,
    /// A call that was not entered, because `Reach::unfolds` is false.
    Call(ProcedureId),
    End,
    /// The path came back to a place in this procedure without an action: a loop in which the process is idle.
    Idle(ProcedureId),
    /// The path came back to a call of this procedure without an action, and the call stack grows each time round.
    Growing(ProcedureId),
}

/// The first thing that a process meets along one path.
#[derive(Clone, Copy)]
pub struct Head {
    pub finding: Finding,
    pub way: Way,
}

/// The options of a search for heads.
#[derive(Clone, Copy)]
pub struct Reach {
    /// Whether the search enters calls.
    pub unfolds: bool,
    /// The point and call stack at which the branches of one conditional meet. A path that passes there is marked
    /// `PastTheEnd`, and if the stack is `Calls::InBranch` the path ends there.
    pub join: Option<(PointId, Calls)>,
}

impl Reach {
    fn is_join(self, place: Place) -> bool {
        self.join == Some((place.point, place.calls))
    }
}

/// The label of an edge that leaves an action: an offered label, or else the index of the branch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Turn {
    Label(Name),
    Branch(usize),
}

pub type Turns = IndexMap<Turn, Vec<Way>, FxBuildHasher>;

/// A flow graph, with the tables that all the searches in it share.
pub struct Places<'a, 'b> {
    pub graph: FlowGraph<'a>,
    pub trails: Trails,
    /// The conditionals of other processes that any search has entered.
    pub entered: IndexSet<PointId, FxBuildHasher>,
    pub budget: &'b mut Budget,
    tables: Tables,
    /// Every call site that has been pushed on a stack. `Calls::Frame` is an index into this set, and each entry has
    /// its own caller, so a whole stack is one number.
    frames: IndexSet<Place, FxBuildHasher>,
    has_names: bool,
    /// The result of `FlowGraph::classes`, computed when it is first needed.
    classes: OnceCell<Vec<usize>>,
    /// Pairs of places that `do_the_same` has already found equivalent.
    alike: FxHashSet<[Place; 2]>,
}

/// A place written out in full, so that it is valid in another `Places`. It lists the calls that have yet to return,
/// outermost first, and then the place's own point.
pub type Address = Vec<(PointId, Table)>;

enum Task {
    /// Visit a place. The number is how many of the calls on its stack were pushed by this search.
    Visit(Way, usize),
    /// Everything after this place has been visited, so it is no longer on the current path.
    Leave(Place),
}

impl<'a, 'b> Places<'a, 'b> {
    pub fn new(graph: FlowGraph<'a>, budget: &'b mut Budget) -> Places<'a, 'b> {
        Places {
            has_names: graph.has_names(),
            graph,
            tables: Tables::new(),
            alike: FxHashSet::default(),
            trails: Trails::default(),
            entered: IndexSet::default(),
            budget,
            frames: IndexSet::default(),
            classes: OnceCell::new(),
        }
    }

    /// The heads that silent moves lead to from `ways`. The search enters both branches of other processes'
    /// conditionals and goes past the ends of branches. It enters calls if `reach` says so.
    pub fn heads(&mut self, ways: &[Way], reach: Reach) -> Result<Vec<Head>, Exhausted> {
        let mut heads = Vec::new();
        let mut is_on_path = FxHashMap::default();
        let mut tasks: Vec<_> = ways.iter().rev().map(|&way| Task::Visit(way, 0)).collect();
        while let Some(task) = tasks.pop() {
            let (mut way, pushed) = match task {
                Task::Visit(way, pushed) => (way, pushed),
                Task::Leave(place) => {
                    is_on_path.insert(place, false);
                    continue;
                }
            };
            self.budget.spend(1)?;
            let finding = match is_on_path.get(&way.place) {
                Some(false) => None,
                Some(true) => self.procedure_at(way.place.point).map(Finding::Idle),
                None => {
                    is_on_path.insert(way.place, true);
                    tasks.push(Task::Leave(way.place));
                    if reach.is_join(way.place) {
                        way = self.go(way, Passage::PastTheEnd, way.place);
                    }
                    self.visit(way, pushed, reach, &mut tasks)?
                }
            };
            heads.extend(finding.map(|finding| Head { finding, way }));
        }
        Ok(heads)
    }

    /// Returns what is found at a place. If the place has only silent moves, pushes their targets on `tasks` instead.
    fn visit(
        &mut self,
        way: Way,
        pushed: usize,
        reach: Reach,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Finding>, Exhausted> {
        let Place { point, calls, .. } = way.place;
        if calls == Calls::InBranch && reach.is_join(way.place) {
            return Ok(Some(Finding::End));
        }
        match self.graph.points[point].kind {
            PointKind::Act(_) => return Ok(Some(Finding::Action)),
            PointKind::Call(procedure, _) if !reach.unfolds => {
                return Ok(Some(Finding::Call(procedure)));
            }
            PointKind::Call(procedure, _) => {
                self.budget.spend(pushed)?;
                let is_repeated = self
                    .callers(calls)
                    .take(pushed)
                    .any(|call| call.point == point);
                if is_repeated {
                    return Ok(Some(Finding::Growing(procedure)));
                }
                let body = self.graph.bodies[&procedure];
                // A call that never returns needs no stack, and a tail call needs no new frame. That keeps the stacks
                // of ordinary loops finite.
                let (calls, pushed) = if !body.returns {
                    (Calls::None, 0)
                } else if self.graph.points[point].next[0] == END {
                    (calls, pushed)
                } else {
                    self.check_depth(way.place)?;
                    (self.push(way.place), pushed + 1)
                };
                let place = self.enter(way.place, calls);
                tasks.push(Task::Visit(self.go(way, Passage::Enter, place), pushed));
            }
            PointKind::End => {
                let Calls::Frame(frame) = calls else {
                    return Ok(Some(Finding::End));
                };
                let place = self.after(self.frames[frame as usize], 0);
                tasks.push(Task::Visit(Way { place, ..way }, pushed.saturating_sub(1)));
            }
            PointKind::Either { .. } => {
                self.entered.insert(point);
                let [then, otherwise] = self.branches(way);
                tasks.extend([Task::Visit(otherwise, pushed), Task::Visit(then, pushed)]);
            }
            PointKind::Skip => {
                let place = self.after(way.place, 0);
                tasks.push(Task::Visit(Way { place, ..way }, pushed));
            }
        }
        Ok(None)
    }

    /// Gives up if the same call is on the stack too many times. Such a recursion is unlikely to return to a known set
    /// of places, and the sets may double at each level.
    fn check_depth(&mut self, call: Place) -> Result<(), Exhausted> {
        if self.frames.contains(&call) {
            return Ok(());
        }
        let mut depth = 0;
        let mut repeats = 0;
        for caller in self.callers(call.calls) {
            depth += 1;
            repeats += usize::from(caller.point == call.point);
        }
        self.budget.spend(depth / 16)?;
        if repeats < limit::MERGED_RECURSION {
            Ok(())
        } else {
            Err(Exhausted)
        }
    }

    /// The ways into the two branches of the conditional that a way has reached.
    pub fn branches(&mut self, way: Way) -> [Way; 2] {
        [0, 1].map(|side| {
            let start = self.after(way.place, side);
            self.go(way, Passage::Choose, start)
        })
    }

    /// If all these heads are calls of equivalent procedures, returns the first of those calls.
    pub fn common_call(
        &mut self,
        heads: &[Head],
    ) -> Result<Option<(ProcedureId, Names)>, Exhausted> {
        let Some(first) = heads.first() else {
            return Ok(None);
        };
        let Finding::Call(procedure) = first.finding else {
            return Ok(None);
        };
        let names = self.needed(first.way.place);
        for head in &heads[1..] {
            let Finding::Call(other) = head.finding else {
                return Ok(None);
            };
            let is_same = other == procedure && self.needed(head.way.place) == names;
            if !is_same && !self.do_the_same([first.way.place, head.way.place])? {
                return Ok(None);
            }
        }
        Ok(Some((procedure, names)))
    }

    /// The names that the process has to pass to the call at a place.
    fn needed(&self, call: Place) -> Names {
        let PointKind::Call(procedure, passed) = &self.graph.points[call.point].kind else {
            return Names::new();
        };
        let part = self.graph.bodies[procedure].part;
        let needs = self.graph.opening.procedures.needs(part);
        needs
            .map(|at| self.tables.look_up(call.names, passed[at]))
            .collect()
    }

    /// Whether the procedures that are called at two places have the same shape, and act with the same processes.
    fn do_the_same(&mut self, calls: [Place; 2]) -> Result<bool, Exhausted> {
        let starts = calls.map(|call| self.enter(call, Calls::None));
        let classes = (self.classes).get_or_init(|| self.graph.classes(self.has_names));
        if classes[starts[0].point] != classes[starts[1].point] {
            return Ok(false);
        }
        if !self.has_names {
            return Ok(true);
        }
        let mut seen = FxHashSet::default();
        let mut pending = vec![starts];
        while let Some(pair) = pending.pop() {
            if pair[0] == pair[1] || self.alike.contains(&pair) || !seen.insert(pair) {
                continue;
            }
            self.budget.spend(1)?;
            let [ours, theirs] = pair.map(|place| self.action_at(place));
            if let Some((ours, theirs)) = ours.zip(theirs)
                && !ours.mentions().eq(theirs.mentions())
            {
                return Ok(false);
            }
            let point = &self.graph.points[pair[0].point];
            let branches = point.next.len();
            if matches!(point.kind, PointKind::Call(..)) {
                pending.push(pair.map(|call| self.enter(call, Calls::None)));
            }
            let register = self.register(&pair)?;
            for branch in 0..branches {
                pending.push(pair.map(|place| self.past(place, branch, register)));
            }
        }
        self.alike.extend(seen);
        Ok(true)
    }

    /// Chooses a register for the name that the action at these places binds, if it binds one. The register is unused
    /// at all of the places, and in all their callers.
    pub fn register(&mut self, places: &[Place]) -> Result<Option<ProcessName>, Exhausted> {
        let Some(binder) = places.first().and_then(|&first| self.binder(first)) else {
            return Ok(None);
        };
        let mut taken: FxHashSet<_> = self.graph.fixed.iter().map(|r| r.name()).collect();
        let mut looked_at = taken.len();
        for &place in places {
            for own in self.callers(place.calls).chain([place]) {
                let table = self.tables.get(own.names);
                looked_at += 1 + table.len();
                let held = table.iter().map(|entry| entry.held_in);
                taken.extend(
                    held.filter(|&name| is_register(name))
                        .map(ProcessName::name),
                );
            }
        }
        self.budget.spend(looked_at / 8)?;
        Ok(Some(free_register(binder.name(), |word| {
            taken.contains(&word)
        })))
    }

    /// If these places all receive a name, and it is the same process or register at all of them, returns that.
    pub fn received(&self, places: &[Place]) -> Option<ProcessName> {
        let mut meanings = places
            .iter()
            .map(|place| match self.graph.points[place.point].kind {
                PointKind::Act(Prefix::ReceiveName(_, name)) => {
                    Some(self.tables.look_up(place.names, name))
                }
                _ => None,
            });
        let first = meanings.next()??;
        meanings.all(|other| other == Some(first)).then_some(first)
    }

    /// The start of a procedure that is not unfolded, and the registers that hold its parameters.
    pub fn definition(&mut self, procedure: ProcedureId) -> (Way, Names) {
        let body = self.graph.bodies[&procedure];
        let parameters = self.graph.opening.parameters(body.part.0);
        let mut entries: Vec<Entry> = Vec::new();
        for level in self.graph.opening.procedures.needs(body.part) {
            let process = ProcessName::from(parameters[level]);
            let held_in = free_register(process.name(), |word| {
                entries.iter().any(|entry| entry.held_in.name() == word)
                    || self.graph.fixed.iter().any(|r| r.name() == word)
            });
            entries.push(Entry {
                level,
                process,
                held_in,
            });
        }
        let mut way = Way::start(body.start, Calls::None);
        way.place.names = self.tables.number(&entries);
        (way, entries.iter().map(|entry| entry.held_in).collect())
    }

    /// The places that follow these actions or calls, grouped by the edge that leads to them. If the actions bind a
    /// name, the register `learnt` holds it from then on.
    pub fn turns(&mut self, heads: &[Head], learnt: Option<ProcessName>) -> Turns {
        let mut turns = Turns::default();
        for head in heads {
            if !matches!(head.finding, Finding::Action | Finding::Call(_)) {
                continue;
            }
            let way = head.way;
            for branch in 0..self.graph.points[way.place.point].next.len() {
                let point = &self.graph.points[way.place.point];
                let turn = if let PointKind::Act(Prefix::Offer(_, labels)) = &point.kind {
                    Turn::Label(labels[0])
                } else {
                    Turn::Branch(branch)
                };
                let passage = if point.begins_child(branch) {
                    Passage::IntoChild
                } else {
                    Passage::Perform
                };
                let place = self.past(way.place, branch, learnt);
                let next = self.go(way, passage, place);
                turns.entry(turn).or_default().push(next);
            }
        }
        turns
    }

    pub fn action(&self, head: &Head) -> Option<Prefix> {
        if head.finding != Finding::Action {
            return None;
        }
        self.action_at(head.way.place)
    }

    /// The action at a place, with each name replaced by the register that holds it.
    pub fn action_at(&self, place: Place) -> Option<Prefix> {
        let PointKind::Act(action) = &self.graph.points[place.point].kind else {
            return None;
        };
        Some(
            action
                .clone()
                .renamed(|name| self.tables.look_up(place.names, name)),
        )
    }

    fn binder(&self, place: Place) -> Option<ProcessName> {
        let PointKind::Act(action) = &self.graph.points[place.point].kind else {
            return None;
        };
        action.binder()
    }

    /// Whether a head is a receive of any kind.
    pub fn waits(&self, head: &Head) -> bool {
        self.action(head).is_some_and(|action| action.is_receive())
    }

    /// Whether one behaviour can start with both heads.
    ///
    /// An idle loop agrees with any receive, because a process that waits for a message does nothing while the others
    /// loop. It does not agree with a send or a local action, which the process would take even if the loop never
    /// ended.
    pub fn agree(&self, one: &Head, other: &Head) -> bool {
        use Finding::{Action, Call, End, Growing, Idle};
        match (one.finding, other.finding) {
            (Action, Action) => match (self.action(one), self.action(other)) {
                (Some(Prefix::Offer(p, _)), Some(Prefix::Offer(q, _)))
                | (Some(Prefix::ReceiveName(p, _)), Some(Prefix::ReceiveName(q, _))) => p == q,
                (Some(Prefix::Start(ours)), Some(Prefix::Start(theirs))) => {
                    ours.name == theirs.name
                }
                // Any other two actions must be equal.
                (ours, theirs) => ours == theirs,
            },
            (Idle(_), Action) => self.waits(other),
            (Action, Idle(_)) => self.waits(one),
            (End, End) | (Idle(_) | Growing(_), Idle(_) | Growing(_)) => true,
            (Action | Call(_) | End | Idle(_) | Growing(_), _) => false,
        }
    }

    pub fn address(&self, place: Place) -> Address {
        let mut address = Address::new();
        for own in [place].into_iter().chain(self.callers(place.calls)) {
            address.push((own.point, self.tables.get(own.names).clone()));
        }
        address.reverse();
        address
    }

    /// The inverse of `address`. If the address is empty, the way starts at `point` with no calls and no names.
    pub fn way_from(&mut self, point: PointId, address: &Address) -> Way {
        let mut way = Way::start(point, Calls::None);
        for (at, (point, table)) in address.iter().enumerate() {
            if at > 0 {
                way.place.calls = self.push(way.place);
            }
            way.place.point = *point;
            way.place.names = self.tables.number(table);
        }
        way
    }

    /// The calls that have yet to return, innermost first.
    fn callers(&self, mut calls: Calls) -> impl Iterator<Item = Place> {
        std::iter::from_fn(move || {
            let Calls::Frame(frame) = calls else {
                return None;
            };
            let call = self.frames[frame as usize];
            calls = call.calls;
            Some(call)
        })
    }

    fn push(&mut self, call: Place) -> Calls {
        Calls::Frame(self.frames.insert_full(call).0 as u32)
    }

    /// The start of the procedure that is called at a place. Each parameter is held in the register of its argument.
    fn enter(&mut self, call: Place, calls: Calls) -> Place {
        let PointKind::Call(procedure, passed) = &self.graph.points[call.point].kind else {
            return call;
        };
        let body = self.graph.bodies[procedure];
        let parameters = self.graph.opening.parameters(body.part.0);
        let mut entries = Vec::new();
        for (level, process) in parameters.into_iter().enumerate() {
            let held_in = self.tables.look_up(call.names, passed[level]);
            entries.push(Entry {
                level,
                process: process.into(),
                held_in,
            });
        }
        Place {
            point: body.start,
            calls,
            names: self.tables.number(&entries),
        }
    }

    /// The place after an action, where the name that it binds is held in `learnt`.
    fn past(&mut self, mut place: Place, branch: usize, learnt: Option<ProcessName>) -> Place {
        let point = &self.graph.points[place.point];
        if let Some((process, held_in)) = self.binder(place).zip(learnt) {
            let level = point.at.names;
            place.names = self.tables.with(
                place.names,
                Entry {
                    level,
                    process,
                    held_in,
                },
            );
        }
        // A child does not return to its parent's callers.
        if point.begins_child(branch) {
            place.calls = Calls::None;
        }
        self.after(place, branch)
    }

    fn after(&mut self, place: Place, branch: usize) -> Place {
        let point = self.graph.points[place.point].next[branch];
        Place {
            point,
            calls: place.calls,
            names: self
                .tables
                .cut(place.names, self.graph.points[point].at.names),
        }
    }

    /// Extends a path by one move.
    fn go(&mut self, from: Way, passage: Passage, place: Place) -> Way {
        let trail = self.trails.extend(from.trail, passage, from.place);
        Way {
            place,
            trail: Some(trail),
        }
    }

    fn procedure_at(&self, point: PointId) -> Option<ProcedureId> {
        match self.graph.points[point].kind {
            PointKind::Call(procedure, _) => Some(procedure),
            _ => self.graph.points[point].at.owner,
        }
    }
}

impl Way {
    pub fn start(point: PointId, calls: Calls) -> Way {
        Way {
            place: Place {
                point,
                calls,
                names: TableId::EMPTY,
            },
            trail: None,
        }
    }
}

/// The places of those heads that are actions.
pub fn acting(heads: &[Head]) -> Vec<Place> {
    let actions = heads.iter().filter(|head| head.finding == Finding::Action);
    actions.map(|head| head.way.place).collect()
}

/// The digest that identifies a set of heads. Idle loops are left out, since they add nothing to what a process does.
pub fn digest(heads: &[Head]) -> Fingerprint {
    let found = heads
        .iter()
        .filter(|head| !matches!(head.finding, Finding::Idle(_)));
    let mut places: Vec<_> = found.map(|head| head.way.place).collect();
    places.sort_unstable();
    Fingerprint::of(places)
}
