//! The full merge, by the subset construction that makes an automaton deterministic.
//!
//! A process that is not told of a choice may be in either branch, so the choice is a silent move in its graph. Each
//! state built here is a set of places where the process may be. A place is a point of the graph, the calls that have
//! yet to return, and the register that holds each name.
//!
//! The invariant is that every place of a state has the same first action, but for the labels of an offer. A set where
//! that fails names a conditional of which the process has to be told.
//!
//! Take `def X = if p.g then { X } else { p -> q[done] }`, where the figure's merge of `X` and `p&{done: 0}` is
//! undefined. From the start of X, q comes either back to that start or to the offer. So the set holds one action, and
//! q's behaviour is `p&{done: 0}`.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::flow_graph::{CHILD, FlowGraph, PointId, PointKind};
use super::guarded::unguarded;
use super::places::{Address, Exhausted, Finding, Head, Places, Reach, Turn, Way, acting, digest};
use super::registers::is_register;
use super::sides;
use super::trail::{Calls, Place};
use crate::base::{Fingerprint, Span, Successors};
use crate::choreography::Part;
use crate::network::{Names, Prefix};
use crate::value::{ProcedureId, Process};

/// A behaviour as a graph with cycles.
pub struct Machine {
    pub states: Vec<Stage>,
    pub main: usize,
    /// Where each procedure starts that is called without being unfolded.
    pub procedures: IndexMap<ProcedureId, usize, FxBuildHasher>,
    /// The registers that each of those takes.
    pub parameters: FxHashMap<ProcedureId, Names>,
}

impl Machine {
    pub fn redirect(&mut self, instead: impl Fn(usize) -> usize) {
        let edges = self.states.iter_mut().flat_map(|stage| &mut stage.next);
        for target in edges
            .chain(self.procedures.values_mut())
            .chain([&mut self.main])
        {
            *target = instead(*target);
        }
    }
}

#[derive(Default)]
pub struct Stage {
    /// `None` at the end.
    pub prefix: Option<Prefix>,
    pub place: Span,
    pub next: Successors,
    /// The procedures that its places are in.
    pub owners: SmallVec<[ProcedureId; 2]>,
}

pub const FINISHED: usize = 0;

pub enum Failure {
    Unaware,
    Unguarded(Part),
    Exhausted,
}

impl From<Exhausted> for Failure {
    fn from(Exhausted: Exhausted) -> Failure {
        Failure::Exhausted
    }
}

/// A conditional whose choice the process has to know.
#[derive(Clone)]
pub struct Blame {
    pub point: PointId,
    /// Where it was met. Empty if that does not matter.
    pub address: Address,
    /// Whether nothing follows the outermost call of that address.
    pub is_in_main: bool,
}

impl Blame {
    /// Wherever it is met.
    pub fn anywhere(point: PointId, graph: &FlowGraph) -> Blame {
        Blame {
            point,
            address: Address::new(),
            is_in_main: graph.within(point).is_none(),
        }
    }
}

/// Tells the process of a choice so that the merge can go on, or gives up.
pub type Tell<'a, 'c> = dyn FnMut(&mut FlowGraph<'a>, Blame) -> Result<(), Failure> + 'c;

pub fn merge<'a>(places: &mut Places<'a, '_>, tell: &mut Tell<'a, '_>) -> Result<Machine, Failure> {
    let mut open = FxHashSet::default();
    let (machine, idle) = loop {
        let mut construction = Construction::new(places, &open, tell);
        construction.run()?;
        let Construction {
            machine,
            opened,
            idle,
            ..
        } = construction;
        if opened.is_empty() {
            break (machine, idle);
        }
        open.extend(opened);
    };
    for point in places.entered.clone() {
        if sides::uneven(places, point)?.is_some() {
            let blame = Blame::anywhere(point, &places.graph);
            tell(&mut places.graph, blame)?;
        }
    }
    let first_call = |procedure| match machine.states[machine.procedures[&procedure]].prefix {
        Some(Prefix::Call(next, _)) => Some(next),
        _ => None,
    };
    match idle.or_else(|| unguarded(machine.procedures.keys().copied(), first_call)) {
        Some(procedure) => Err(Failure::Unguarded(places.graph.bodies[&procedure].part)),
        None => Ok(machine),
    }
}

/// Tells the process of each choice whose branches differ at once, from the last to the first. `merge` would find
/// them too, but would look through all the later ones for each.
pub fn tell_the_obvious<'a>(
    places: &mut Places<'a, '_>,
    tell: &mut Tell<'a, '_>,
) -> Result<(), Failure> {
    let graph = &places.graph;
    let is_choice = |&point: &PointId| matches!(graph.points[point].kind, PointKind::Either { .. });
    let mut choices: Vec<_> = (0..graph.points.len()).filter(is_choice).collect();
    choices.sort_by_key(|&point| {
        let owner = graph.points[point].at.owner;
        std::cmp::Reverse(owner.and_then(|owner| graph.bodies.get_index_of(&owner)))
    });
    for point in choices {
        let is_in_main = places.graph.within(point).is_none();
        loop {
            let mut heads = places.heads(&[Way::start(point, Calls::None)], UNFOLDING)?;
            heads.retain(|head| is_in_main || head.finding != Finding::End);
            let Some(blame) = blame(places, &heads, is_in_main)? else {
                break;
            };
            tell(&mut places.graph, blame)?;
        }
    }
    Ok(())
}

const UNFOLDING: Reach = Reach {
    unfolds: true,
    join: None,
};
const KEEPING_CALLS: Reach = Reach {
    unfolds: false,
    join: None,
};

/// The latest conditional that leads to two of these heads that do not agree.
fn blame(
    places: &mut Places,
    heads: &[Head],
    is_in_main: bool,
) -> Result<Option<Blame>, Exhausted> {
    let mut latest: Option<(u32, Place)> = None;
    let mut last_found: Option<&Head> = None;
    for pair in heads.windows(2) {
        let (previous, head) = (&pair[0], &pair[1]);
        // An idle loop agrees with any receive, so it must not stand between two that differ.
        if !matches!(previous.finding, Finding::Idle(_)) {
            last_found = Some(previous);
        }
        let mut rivals = [Some(previous), last_found].into_iter().flatten();
        let Some(rival) = rivals.find(|rival| !places.agree(rival, head)) else {
            continue;
        };
        let trails = rival.way.trail.zip(head.way.trail);
        let parting = trails.and_then(|(one, other)| places.trails.parting(one, other));
        let parting = parting.expect("two ways from one place part at a conditional");
        let walked = places
            .trails
            .backwards(head.way.trail)
            .next()
            .map_or(0, |last| last.length);
        places
            .budget
            .spend((walked - parting.length) as usize / 8)?;
        latest = latest.max(Some((parting.length, parting.from)));
    }
    Ok(latest.map(|(_, place)| Blame {
        point: place.point,
        address: places.address(place),
        is_in_main,
    }))
}

/// Where the state for a set of places is to be noted.
#[derive(Clone, Copy)]
enum Slot {
    Main,
    Procedure(ProcedureId),
    Next { state: usize, branch: usize },
}

struct Pending {
    ways: Vec<Way>,
    /// The procedure whose definition this is part of.
    within: Option<ProcedureId>,
    slot: Slot,
}

struct Construction<'a, 'b, 'c, 'd> {
    places: &'c mut Places<'a, 'b>,
    /// The procedures in which the process cannot tell whether it has come to the end. Calls of these are unfolded.
    open: &'c FxHashSet<ProcedureId>,
    tell: &'c mut Tell<'a, 'd>,
    told: FxHashSet<PointId>,
    machine: Machine,
    known: FxHashMap<Fingerprint, usize>,
    pending: VecDeque<Pending>,
    /// Those that turned out to be open too, which spoils this machine.
    opened: Vec<ProcedureId>,
    /// One in which the process finds nothing but an idle loop.
    idle: Option<ProcedureId>,
}

impl<'a, 'b, 'c, 'd> Construction<'a, 'b, 'c, 'd> {
    fn new(
        places: &'c mut Places<'a, 'b>,
        open: &'c FxHashSet<ProcedureId>,
        tell: &'c mut Tell<'a, 'd>,
    ) -> Self {
        let main = Pending {
            ways: vec![Way::start(places.graph.main, Calls::None)],
            within: None,
            slot: Slot::Main,
        };
        Construction {
            places,
            open,
            tell,
            told: FxHashSet::default(),
            machine: Machine {
                states: vec![Stage::default()],
                main: FINISHED,
                procedures: IndexMap::default(),
                parameters: FxHashMap::default(),
            },
            known: FxHashMap::default(),
            pending: VecDeque::from([main]),
            opened: Vec::new(),
            idle: None,
        }
    }

    fn run(&mut self) -> Result<(), Failure> {
        while let Some(Pending { ways, within, slot }) = self.pending.pop_front() {
            let found = self.state(&ways, within)?;
            match slot {
                Slot::Main => self.machine.main = found,
                Slot::Procedure(procedure) => self.machine.procedures[&procedure] = found,
                Slot::Next { state, branch } => self.machine.states[state].next[branch] = found,
            }
        }
        Ok(())
    }

    fn state(&mut self, mut ways: &[Way], within: Option<ProcedureId>) -> Result<usize, Failure> {
        loop {
            let mut heads = self.places.heads(ways, KEEPING_CALLS)?;
            if let Some((procedure, names)) = self.places.common_call(&heads)?
                && !self.open.contains(&procedure)
            {
                return Ok(self.add(Prefix::Call(procedure, names), &heads, within)?);
            }
            if heads
                .iter()
                .any(|head| matches!(head.finding, Finding::Call(_)))
            {
                heads = self.places.heads(ways, UNFOLDING)?;
            }
            let may_end = heads.iter().any(|head| head.finding == Finding::End);
            if let Some(procedure) = within.filter(|_| may_end && heads.len() > 1) {
                self.opened.push(procedure);
                return Ok(FINISHED);
            }
            if let Some(blame) = blame(self.places, &heads, within.is_none())? {
                if self.told.insert(blame.point) {
                    (self.tell)(&mut self.places.graph, blame)?;
                } else if ways.len() > 1 {
                    // These ways parted before the process was told. One of them leads on to what follows.
                    ways = &ways[..1];
                } else {
                    return Ok(FINISHED);
                }
                continue;
            }
            if let Some(action) = heads.iter().find_map(|head| self.places.action(head)) {
                return Ok(self.add(action, &heads, within)?);
            }
            if let Some(Finding::Idle(procedure) | Finding::Growing(procedure)) =
                heads.first().map(|head| head.finding)
            {
                self.idle.get_or_insert(procedure);
            }
            return Ok(FINISHED);
        }
    }

    /// The state that starts with a prefix which all these heads agree on.
    fn add(
        &mut self,
        mut prefix: Prefix,
        heads: &[Head],
        within: Option<ProcedureId>,
    ) -> Result<usize, Exhausted> {
        let state = self.machine.states.len();
        let known = *self.known.entry(digest(heads)).or_insert(state);
        if known != state {
            return Ok(known);
        }
        let mut stage = Stage::default();
        for head in heads
            .iter()
            .rev()
            .filter(|head| !matches!(head.finding, Finding::Idle(_)))
        {
            let point = &self.places.graph.points[head.way.place.point];
            stage.place = point.place;
            stage.owners.extend(point.at.owner);
        }
        stage.owners.sort_unstable();
        stage.owners.dedup();

        let mut learnt = None;
        if prefix.binder().is_some() {
            let places = acting(heads);
            learnt = self.places.register(&places)?;
            if let Some(register) = learnt {
                prefix = prefix.with_binder(register);
            }
            // A process that it can already name keeps that name, which is also the one that it has inside calls.
            let fixed = self.places.graph.fixed;
            let is_known = |name: &Process| is_register(*name) || fixed.contains(name);
            learnt = self.places.received(&places).filter(is_known).or(learnt);
        }
        let turns = self.places.turns(heads, learnt);
        stage.next.resize(turns.len(), FINISHED);
        let mut goes_on = true;
        if let Prefix::Offer(_, labels) = &mut prefix {
            labels.clear();
            for turn in turns.keys() {
                if let Turn::Label(label) = turn {
                    labels.push(*label);
                }
            }
        } else if let Prefix::Call(procedure, _) = prefix {
            self.define(procedure);
            goes_on = self.places.graph.bodies[&procedure].returns;
        }
        if goes_on {
            for (branch, ways) in turns.into_values().enumerate() {
                let slot = Slot::Next { state, branch };
                // Nothing follows the end of a child, whichever procedure started it.
                let is_child = branch == CHILD && matches!(prefix, Prefix::Start(_));
                let within = if is_child { None } else { within };
                self.pending.push_back(Pending { ways, within, slot });
            }
        }
        stage.prefix = Some(prefix);
        self.machine.states.push(stage);
        Ok(state)
    }

    fn define(&mut self, procedure: ProcedureId) {
        if self.machine.procedures.contains_key(&procedure) {
            return;
        }
        self.machine.procedures.insert(procedure, FINISHED);
        let (start, parameters) = self.places.definition(procedure);
        self.machine.parameters.insert(procedure, parameters);
        self.pending.push_back(Pending {
            ways: vec![start],
            within: Some(procedure),
            slot: Slot::Procedure(procedure),
        });
    }
}
