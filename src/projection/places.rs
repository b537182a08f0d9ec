//! The places where a process may be, for all it knows, and what it does first from them.

use std::cell::OnceCell;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::outline::{END, Form, Outline, PointId};
use super::trail::{Calls, Passage, Place, TrailId, Trails};
use crate::base::{Fingerprint, limit};
use crate::network::Prefix;
use crate::value::{Name, ProcedureId};

/// How many more places may be looked at.
pub struct Budget(pub usize);

pub struct Exhausted;

impl Budget {
    pub fn spend(&mut self, places: usize) -> Result<(), Exhausted> {
        let left = self.0.checked_sub(places);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Exhausted)
    }
}

/// A place, and the first way to it that was found.
#[derive(Clone, Copy)]
pub struct Way {
    pub place: Place,
    pub trail: Option<TrailId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Action,
    /// Only where calls are kept.
    Call(ProcedureId),
    End,
    /// Back in this procedure without having acted.
    Idle(ProcedureId),
    /// The same, with more left to do each time.
    Growing(ProcedureId),
}

/// What a process finds first along one way.
#[derive(Clone, Copy)]
pub struct Head {
    pub finding: Finding,
    pub way: Way,
}

/// How far to look for heads.
#[derive(Clone, Copy)]
pub struct Reach {
    pub unfolds: bool,
    /// Where the branches of one conditional meet. With `Calls::InBranch` the search ends there.
    pub join: Option<Place>,
}

/// What tells apart the continuations of one action: a label that is offered, or a branch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Turn {
    Label(Name),
    Branch(usize),
}

pub type Turns = IndexMap<Turn, Vec<Way>, FxBuildHasher>;

pub struct Places<'a, 'b> {
    pub outline: Outline<'a>,
    pub trails: Trails,
    /// The conditionals that some search went into.
    pub entered: IndexSet<PointId, FxBuildHasher>,
    pub budget: &'b mut Budget,
    /// A call, and the calls around it.
    frames: IndexSet<(PointId, Calls), FxBuildHasher>,
    classes: OnceCell<Vec<usize>>,
}

enum Task {
    /// With the number of its calls that this search has made.
    Visit(Way, usize),
    Leave(Place),
}

impl<'a, 'b> Places<'a, 'b> {
    pub fn new(outline: Outline<'a>, budget: &'b mut Budget) -> Places<'a, 'b> {
        Places {
            outline,
            trails: Trails::default(),
            entered: IndexSet::default(),
            budget,
            frames: IndexSet::default(),
            classes: OnceCell::new(),
        }
    }

    /// Goes into both branches of other processes' conditionals, past the ends of branches, and perhaps into calls.
    pub fn heads(&mut self, ways: &[Way], reach: Reach) -> Result<Vec<Head>, Exhausted> {
        let mut heads = Vec::new();
        let mut is_on_path = FxHashMap::default();
        let mut tasks: Vec<_> = ways.iter().rev().map(|&way| Task::Visit(way, 0)).collect();
        while let Some(task) = tasks.pop() {
            let (mut way, made) = match task {
                Task::Visit(way, made) => (way, made),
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
                    if reach.join == Some(way.place) {
                        way = self.go(way, Passage::PastTheEnd, way.place);
                    }
                    self.visit(way, made, reach, &mut tasks)?
                }
            };
            heads.extend(finding.map(|finding| Head { finding, way }));
        }
        Ok(heads)
    }

    /// What is found at a place, or else the tasks that look further.
    fn visit(
        &mut self,
        way: Way,
        made: usize,
        reach: Reach,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Finding>, Exhausted> {
        let Place { point, calls } = way.place;
        if calls == Calls::InBranch && reach.join == Some(way.place) {
            return Ok(Some(Finding::End));
        }
        match self.outline.points[point].form {
            Form::Act(_) => return Ok(Some(Finding::Action)),
            Form::Call(procedure) if !reach.unfolds => return Ok(Some(Finding::Call(procedure))),
            Form::Call(procedure) => {
                self.budget.spend(made)?;
                if self.callers(calls).take(made).any(|call| call == point) {
                    return Ok(Some(Finding::Growing(procedure)));
                }
                let body = self.outline.bodies[&procedure];
                let (calls, made) = if !body.returns {
                    (Calls::None, 0)
                } else if self.outline.points[point].next[0] == END {
                    (calls, made)
                } else {
                    self.check_depth(point, calls)?;
                    (self.push(point, calls), made + 1)
                };
                let place = Place {
                    point: body.start,
                    calls,
                };
                tasks.push(Task::Visit(self.go(way, Passage::Enter, place), made));
            }
            Form::End => {
                let Calls::Frame(frame) = calls else {
                    return Ok(Some(Finding::End));
                };
                let (point, calls) = self.frames[frame as usize];
                let place = self.after(Place { point, calls }, 0);
                tasks.push(Task::Visit(Way { place, ..way }, made.saturating_sub(1)));
            }
            Form::Either { .. } => {
                self.entered.insert(point);
                let [then, otherwise] = self.branches(way);
                tasks.extend([Task::Visit(otherwise, made), Task::Visit(then, made)]);
            }
            Form::Skip => {
                let place = self.after(way.place, 0);
                tasks.push(Task::Visit(Way { place, ..way }, made));
            }
        }
        Ok(None)
    }

    /// A recursion that is unfolded this deep is unlikely to come round, and its sets may double at each level.
    fn check_depth(&mut self, call: PointId, outer: Calls) -> Result<(), Exhausted> {
        if self.frames.contains(&(call, outer)) {
            return Ok(());
        }
        let (mut depth, mut repeats) = (0, 0);
        for caller in self.callers(outer) {
            depth += 1;
            repeats += usize::from(caller == call);
        }
        self.budget.spend(depth / 16)?;
        if repeats < limit::MERGED_RECURSION {
            Ok(())
        } else {
            Err(Exhausted)
        }
    }

    /// The starts of the branches of the conditional at a place.
    pub fn branches(&mut self, way: Way) -> [Way; 2] {
        [0, 1].map(|side| self.go(way, Passage::Choose, self.after(way.place, side)))
    }

    /// The procedure that all of these heads call, up to its name.
    pub fn common_call(&self, heads: &[Head]) -> Option<ProcedureId> {
        let Finding::Call(first) = heads.first()?.finding else {
            return None;
        };
        let class = |procedure| {
            let classes = self.classes.get_or_init(|| self.outline.classes());
            classes[self.outline.bodies[&procedure].start]
        };
        let is_alike = |head: &Head| matches!(head.finding, Finding::Call(other) if other == first || class(other) == class(first));
        heads.iter().all(is_alike).then_some(first)
    }

    /// Where some actions or calls lead.
    pub fn turns(&mut self, heads: &[Head]) -> Turns {
        let mut turns = Turns::default();
        for head in heads {
            if !matches!(head.finding, Finding::Action | Finding::Call(_)) {
                continue;
            }
            let way = head.way;
            for branch in 0..self.outline.points[way.place.point].next.len() {
                let turn = match self.action(head) {
                    Some(Prefix::Offer(_, labels)) => Turn::Label(labels[0]),
                    _ => Turn::Branch(branch),
                };
                let next = self.go(way, Passage::Perform, self.after(way.place, branch));
                turns.entry(turn).or_default().push(next);
            }
        }
        turns
    }

    pub fn action(&self, head: &Head) -> Option<&Prefix> {
        match &self.outline.points[head.way.place.point].form {
            Form::Act(action) if head.finding == Finding::Action => Some(action),
            _ => None,
        }
    }

    pub fn waits(&self, head: &Head) -> bool {
        matches!(
            self.action(head),
            Some(Prefix::Receive(..) | Prefix::Offer(..))
        )
    }

    /// Whether one behaviour can start with both.
    pub fn agree(&self, one: &Head, other: &Head) -> bool {
        use Finding::{Action, Call, End, Growing, Idle};
        match (one.finding, other.finding) {
            (Action, Action) => match (self.action(one), self.action(other)) {
                (Some(Prefix::Offer(p, _)), Some(Prefix::Offer(q, _))) => p == q,
                (ours, theirs) => ours == theirs,
            },
            (Idle(_), Action) => self.waits(other),
            (Action, Idle(_)) => self.waits(one),
            (End, End) | (Idle(_) | Growing(_), Idle(_) | Growing(_)) => true,
            (Action | Call(_) | End | Idle(_) | Growing(_), _) => false,
        }
    }

    /// The calls that have yet to return, innermost first.
    pub fn callers(&self, mut calls: Calls) -> impl Iterator<Item = PointId> {
        std::iter::from_fn(move || {
            let Calls::Frame(frame) = calls else {
                return None;
            };
            let (call, outer) = self.frames[frame as usize];
            calls = outer;
            Some(call)
        })
    }

    pub fn push(&mut self, call: PointId, outer: Calls) -> Calls {
        Calls::Frame(self.frames.insert_full((call, outer)).0 as u32)
    }

    fn after(&self, place: Place, branch: usize) -> Place {
        let point = self.outline.points[place.point].next[branch];
        Place { point, ..place }
    }

    fn go(&mut self, from: Way, passage: Passage, place: Place) -> Way {
        let trail = self.trails.extend(from.trail, passage, from.place);
        Way {
            place,
            trail: Some(trail),
        }
    }

    fn procedure_at(&self, point: PointId) -> Option<ProcedureId> {
        match self.outline.points[point].form {
            Form::Call(procedure) => Some(procedure),
            _ => self.outline.points[point].owner,
        }
    }
}

impl Way {
    pub fn start(point: PointId, calls: Calls) -> Way {
        Way {
            place: Place { point, calls },
            trail: None,
        }
    }
}

/// Equal for heads at the same places. An idle loop adds nothing to what a process does.
pub fn digest(heads: &[Head]) -> Fingerprint {
    let found = heads
        .iter()
        .filter(|head| !matches!(head.finding, Finding::Idle(_)));
    let mut places: Vec<_> = found.map(|head| head.way.place).collect();
    places.sort_unstable();
    Fingerprint::of(places)
}
