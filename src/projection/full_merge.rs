//! The full merge: projection by the subset construction, which makes a nondeterministic automaton deterministic. It is
//! used where the paper's merge, in `merge.rs`, is undefined because it neither unfolds calls nor looks past the end of
//! a branch.
//!
//! The automaton is the process's flow graph. The process does not see which branch another process takes, so that
//! choice is a silent move, and `Places::heads` is the ε-closure. Each state built here stands for a set of places. A
//! *place* is a point of the graph, a stack of calls that have yet to return, and the register that holds each name. (A
//! field `place` of type `Span` is something else: a position in the source text.)
//!
//! These types come from `places.rs`. A `Way` is a place with the path that led to it. A `Head` is the first thing that
//! the process meets from a place, and its `Finding` says what that is: an action, the end, or a loop with no action. A
//! `Turn` labels an edge that leaves an action. A *register* holds a process name that was learnt during the run.
//!
//! The invariant is that all the places of a state have the same first action, except that offers may have different
//! labels, which are united. If two places disagree, the process has to be told of the conditional at which the paths
//! to them separated. The caller then either gives up or, in a repair, inserts a selection.
//!
//! Take `def X = if p.g then { X } else { p -> q[done] }`. At q the paper's merge of `X` and `p&{done: 0}` is
//! undefined. From the start of X, silent moves lead either back to that start or to the offer. So the set has one
//! action, and q's behaviour is `p&{done: 0}`.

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
use crate::value::{ProcedureId, ProcessName};

/// A behaviour as a graph with cycles.
pub struct Machine {
    pub states: Vec<MachineState>,
    pub main: usize,
    /// The first state of each procedure that is kept as a procedure, and not unfolded into its callers.
    pub procedures: IndexMap<ProcedureId, usize, FxBuildHasher>,
    /// The registers that each of those procedures takes as parameters.
    pub parameters: FxHashMap<ProcedureId, Names>,
}

impl Machine {
    /// Makes every edge to a state `s` point at `instead(s)`.
    pub fn redirect(&mut self, instead: impl Fn(usize) -> usize) {
        let edges = self.states.iter_mut().flat_map(|built| &mut built.next);
        for target in edges
            .chain(self.procedures.values_mut())
            .chain([&mut self.main])
        {
            *target = instead(*target);
        }
    }
}

#[derive(Default)]
pub struct MachineState {
    /// What the process does in this state. It is `None` only in the state `FINISHED`.
    pub prefix: Option<Prefix>,
    pub place: Span,
    pub next: Successors,
    /// The procedures that contain the places merged into this state. A loop through the state is named after them.
    pub owners: SmallVec<[ProcedureId; 2]>,
}

/// The index of the state in which the process has nothing left to do.
pub const FINISHED: usize = 0;

pub enum Failure {
    /// The process depends on a choice that it is not told of.
    Unaware,
    /// The process would recurse in this procedure without ever acting.
    Unguarded(Part),
    /// The budget of places ran out.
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
    /// The calls and names with which the conditional was reached. It is empty if those do not matter.
    pub address: Address,
    /// Whether the address is a complete call stack, so that the process has finished when the stack runs out.
    /// Otherwise the address starts inside a procedure, and an unknown caller goes on afterwards.
    pub is_in_main: bool,
}

impl Blame {
    /// Blames a conditional regardless of the calls that lead to it.
    pub fn anywhere(point: PointId, graph: &FlowGraph) -> Blame {
        Blame {
            point,
            address: Address::new(),
            is_in_main: graph.within(point).is_none(),
        }
    }
}

/// What to do about a conditional whose choice the process has to know. A repair inserts a selection into the graph so
/// that the merge can go on. A plain projection returns an error.
pub type Tell<'a, 'c> = dyn FnMut(&mut FlowGraph<'a>, Blame) -> Result<(), Failure> + 'c;

/// Builds the deterministic machine for the flow graph in `places`.
pub fn merge<'a>(places: &mut Places<'a, '_>, tell: &mut Tell<'a, '_>) -> Result<Machine, Failure> {
    // Calls are kept wherever possible. Each attempt may find procedures that have to be unfolded after all.
    let mut must_unfold = FxHashSet::default();
    let (machine, idle) = loop {
        let mut construction = Construction::new(places, &must_unfold, tell);
        construction.run()?;
        let Construction {
            machine,
            also_unfold,
            idle,
            ..
        } = construction;
        if also_unfold.is_empty() {
            break (machine, idle);
        }
        must_unfold.extend(also_unfold);
    };
    // The construction looks past the end of a branch. So it can merge a send in one branch with an equal send
    // after the conditional, where the other branch is empty. The network could then send before the decision,
    // which the choreography cannot. Such a conditional is blamed too.
    for point in places.entered.clone() {
        if sides::uneven(places, point)?.is_some() {
            let blame = Blame::anywhere(point, &places.graph);
            tell(&mut places.graph, blame)?;
        }
    }
    let first_call = |procedure| {
        let start = &machine.states[machine.procedures[&procedure]];
        start.prefix.as_ref()?.callee()
    };
    match idle.or_else(|| unguarded(machine.procedures.keys().copied(), first_call)) {
        Some(procedure) => Err(Failure::Unguarded(places.graph.bodies[&procedure].part)),
        None => Ok(machine),
    }
}

/// Calls `tell` for each conditional whose branches already disagree in the process's first action.
///
/// This only saves time. `merge` would find the same conditionals, but for each it would search through all the later
/// ones, which is quadratic. Here the last is repaired first, so each search stops at the next conditional.
pub fn tell_of_immediate_conflicts<'a>(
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

/// If two of these heads disagree, returns the conditional at which the paths to them separated. Of several such
/// conditionals it returns the one that is furthest along its path.
fn blame(
    places: &mut Places,
    heads: &[Head],
    is_in_main: bool,
) -> Result<Option<Blame>, Exhausted> {
    let mut latest: Option<(u32, Place)> = None;
    let mut last_found: Option<&Head> = None;
    for pair in heads.windows(2) {
        let previous = &pair[0];
        let head = &pair[1];
        // Only neighbours are compared, which is enough if agreement is transitive. It is not for an idle loop, which
        // agrees with every receive (see `Places::agree`). So a head is also compared with the last one that is not
        // idle.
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
        // Finding the parting walked back along the path. Eight such steps are charged as one visit to a place, since
        // they are much cheaper.
        let last_move = places.trails.backwards(head.way.trail).next();
        let walked = last_move.map_or(0, |last| last.length) - parting.length;
        places.budget.spend(walked as usize / 8)?;
        latest = latest.max(Some((parting.length, parting.from)));
    }
    Ok(latest.map(|(_, place)| Blame {
        point: place.point,
        address: places.address(place),
        is_in_main,
    }))
}

/// The edge of the machine that has to point at a state, once that state has been built.
#[derive(Clone, Copy)]
enum Slot {
    Main,
    Procedure(ProcedureId),
    Next { state: usize, branch: usize },
}

/// An entry of the worklist: a set of places that still needs its state.
struct Pending {
    ways: Vec<Way>,
    /// The kept procedure whose body is being built. It is `None` where nothing follows the end.
    within: Option<ProcedureId>,
    slot: Slot,
}

/// One attempt at the subset construction.
struct Construction<'a, 'b, 'c, 'd> {
    places: &'c mut Places<'a, 'b>,
    /// The procedures whose calls must be unfolded, because the process cannot tell from inside them whether they have
    /// returned.
    must_unfold: &'c FxHashSet<ProcedureId>,
    tell: &'c mut Tell<'a, 'd>,
    /// The conditionals for which `tell` has been called.
    told: FxHashSet<PointId>,
    machine: Machine,
    /// The state for each set of places seen so far, keyed by the digest of the set.
    known: FxHashMap<Fingerprint, usize>,
    pending: VecDeque<Pending>,
    /// More such procedures, found during this attempt. If there are any, the machine is discarded and built again.
    also_unfold: Vec<ProcedureId>,
    /// A procedure in which the process can only recurse without acting. It is reported as unguarded.
    idle: Option<ProcedureId>,
}

impl<'a, 'b, 'c, 'd> Construction<'a, 'b, 'c, 'd> {
    fn new(
        places: &'c mut Places<'a, 'b>,
        must_unfold: &'c FxHashSet<ProcedureId>,
        tell: &'c mut Tell<'a, 'd>,
    ) -> Self {
        let main = Pending {
            ways: vec![Way::start(places.graph.main, Calls::None)],
            within: None,
            slot: Slot::Main,
        };
        Construction {
            places,
            must_unfold,
            tell,
            told: FxHashSet::default(),
            machine: Machine {
                states: vec![MachineState::default()],
                main: FINISHED,
                procedures: IndexMap::default(),
                parameters: FxHashMap::default(),
            },
            known: FxHashMap::default(),
            pending: VecDeque::from([main]),
            also_unfold: Vec::new(),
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

    /// Finds or builds the state for the places that `ways` lead to.
    fn state(&mut self, mut ways: &[Way], within: Option<ProcedureId>) -> Result<usize, Failure> {
        loop {
            let mut heads = self.places.heads(ways, KEEPING_CALLS)?;
            // If every path makes the same call, the behaviour makes that call too.
            if let Some((procedure, names)) = self.places.common_call(&heads)?
                && !self.must_unfold.contains(&procedure)
            {
                return Ok(self.add(Prefix::Call(procedure, names), &heads, within)?);
            }
            if heads
                .iter()
                .any(|head| matches!(head.finding, Finding::Call(_)))
            {
                heads = self.places.heads(ways, UNFOLDING)?;
            }
            // If one path returns and another does not, the next action depends on the caller.
            let may_end = heads.iter().any(|head| head.finding == Finding::End);
            if let Some(procedure) = within.filter(|_| may_end && heads.len() > 1) {
                self.also_unfold.push(procedure);
                return Ok(FINISHED);
            }
            if let Some(blame) = blame(self.places, &heads, within.is_none())? {
                if self.told.insert(blame.point) {
                    (self.tell)(&mut self.places.graph, blame)?;
                } else if ways.len() > 1 {
                    // This only happens in a repair. These paths separated before the selection was inserted, so they
                    // still disagree. A repair wants only the blamed conditionals and discards the machine, so we
                    // follow one path to find the later ones.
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

    /// Returns the state for a set of heads that all agree on `prefix`. If the state is new, its successors are queued.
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
        let mut built = MachineState::default();
        for head in heads
            .iter()
            .rev()
            .filter(|head| !matches!(head.finding, Finding::Idle(_)))
        {
            let point = &self.places.graph.points[head.way.place.point];
            built.place = point.place;
            built.owners.extend(point.at.owner);
        }
        built.owners.sort_unstable();
        built.owners.dedup();

        let mut learnt = None;
        if prefix.binder().is_some() {
            let places = acting(heads);
            learnt = self.places.register(&places)?;
            if let Some(register) = learnt {
                prefix = prefix.with_binder(register);
            }
            // If the process is sent a name that it already has, it goes on using the old one, which is also the name
            // that it uses inside calls.
            let fixed = self.places.graph.fixed;
            let is_known =
                |&name: &ProcessName| is_register(name) || fixed.iter().any(|&r| name == r);
            learnt = self.places.received(&places).filter(is_known).or(learnt);
        }
        let turns = self.places.turns(heads, learnt);
        built.next.resize(turns.len(), FINISHED);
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
                // A child finishes at the end of its behaviour. It does not return to the callers of the procedure that
                // started it.
                let is_child = branch == CHILD && matches!(prefix, Prefix::Start(_));
                let within = if is_child { None } else { within };
                self.pending.push_back(Pending { ways, within, slot });
            }
        }
        built.prefix = Some(prefix);
        self.machine.states.push(built);
        Ok(state)
    }

    /// Queues the body of a procedure that is kept, unless that has been done.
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
