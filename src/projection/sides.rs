//! The two branches of one conditional, followed side by side for as long as a process cannot tell them apart.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::flow_graph::{PointId, PointKind};
use super::places::{Exhausted, Finding, Head, Places, Reach, Way, acting, digest};
use super::trail::{Calls, Passage};
use crate::base::Span;
use crate::network::Prefix;
use crate::value::{ProcedureId, Process};

/// Why a process has to know which branch is taken.
pub struct Witness {
    /// What it does first in both.
    pub shared: Vec<Prefix>,
    /// The process whose courses differ, if that is one that it starts, directly or not.
    pub descendant: Option<Process>,
    pub courses: [Course; 2],
    /// Whether one course stops at the end of its branch, since the other acts without waiting.
    pub is_uneven: bool,
}

/// How a process goes on in one branch.
pub struct Course {
    /// The calls that it goes into on the way.
    pub calls: Vec<ProcedureId>,
    pub is_past_the_end: bool,
    pub deed: Deed,
}

pub enum Deed {
    Does(Prefix, Span),
    Nothing,
    Idles(ProcedureId),
    PilesUp(ProcedureId),
}

/// Whether one branch can end while the process has something to do in the other, and that is not to wait. It would
/// do it in the network, where the choreography has to decide first.
pub fn uneven(places: &mut Places, point: PointId) -> Result<Option<Witness>, Exhausted> {
    let start = Way::start(point, Calls::InBranch);
    let found = follow(places, start, |places, ours, theirs| {
        let end = ours.iter().find(|head| head.finding == Finding::End)?;
        let acts = |head: &&Head| head.finding == Finding::Action && !places.waits(head);
        Some([*end, *theirs.iter().find(acts)?])
    })?;
    Ok(found.map(|heads| witness(places, heads, true)))
}

/// The first thing that the process may do after one branch is taken and not after the other. Outside the main
/// choreography, nothing is known of what follows the end.
pub fn difference(
    places: &mut Places,
    start: Way,
    is_in_main: bool,
) -> Result<Option<Witness>, Exhausted> {
    /// Of a larger set, only the first heads are tried.
    const TRIED: usize = 32;
    let found = follow(places, start, |places, ours, theirs| {
        let is_unknown = |head: &Head| !is_in_main && head.finding == Finding::End;
        if theirs.iter().any(is_unknown) {
            return None;
        }
        let is_idle = |head: &Head| matches!(head.finding, Finding::Idle(_));
        let other = theirs
            .iter()
            .find(|head| !is_idle(head))
            .or(theirs.first())?;
        let is_alone = |head: &&Head| {
            let mut partners = theirs
                .iter()
                .filter(|their| is_idle(head) || !is_idle(their));
            !is_unknown(head)
                && !places.agree(head, other)
                && !partners.any(|their| places.agree(head, their))
        };
        Some([*ours.iter().take(TRIED).find(is_alone)?, *other])
    })?;
    Ok(found.map(|heads| witness(places, heads, false)))
}

/// Looks, nearest first, for a head on each side that `wanted` picks. It is asked with the sides in both orders.
fn follow(
    places: &mut Places,
    start: Way,
    wanted: impl Fn(&Places, &[Head], &[Head]) -> Option<[Head; 2]>,
) -> Result<Option<[Head; 2]>, Exhausted> {
    let PointKind::Either { join, .. } = places.graph.points[start.place.point].kind else {
        return Ok(None);
    };
    let join = Some((join, start.place.calls));
    let mut seen = FxHashSet::default();
    let mut pending = VecDeque::from([places.branches(start).map(|way| vec![way])]);
    while let Some([then, otherwise]) = pending.pop_front() {
        let mut reach = Reach {
            unfolds: false,
            join,
        };
        let mut heads = [
            places.heads(&then, reach)?,
            places.heads(&otherwise, reach)?,
        ];
        let call = places.common_call(&heads.concat())?;
        if call.is_none() {
            reach.unfolds = true;
            heads = [
                places.heads(&then, reach)?,
                places.heads(&otherwise, reach)?,
            ];
            if let Some(found) = wanted(places, &heads[0], &heads[1]) {
                return Ok(Some(found));
            }
            if let Some([otherwise, then]) = wanted(places, &heads[1], &heads[0]) {
                return Ok(Some([then, otherwise]));
            }
        }
        let digests = [digest(&heads[0]), digest(&heads[1])];
        let never_returns = call.is_some_and(|(call, _)| !places.graph.bodies[&call].returns);
        if digests[0] == digests[1] || never_returns || !seen.insert(digests) {
            continue;
        }
        // Heads on one side that disagree are the fault of another conditional.
        if let Some(first) = heads[0]
            .iter()
            .find(|head| head.finding == Finding::Action)
            .copied()
        {
            for side in &mut heads {
                side.retain(|head| places.agree(&first, head));
            }
        }
        let both = acting(&heads.concat());
        let learnt = places.received(&both).or(places.register(&both)?);
        let mut others = places.turns(&heads[1], learnt);
        for (turn, ways) in places.turns(&heads[0], learnt) {
            pending.extend(others.swap_remove(&turn).map(|other| [ways, other]));
        }
    }
    Ok(None)
}

fn witness(places: &Places, heads: [Head; 2], is_uneven: bool) -> Witness {
    let graph = &places.graph;
    let mut shared = Vec::new();
    let mut descendant = None;
    for trail in places.trails.backwards(heads[0].way.trail) {
        match (trail.passage, &graph.points[trail.from.point].kind) {
            (Passage::IntoChild, PointKind::Act(start)) => {
                // What has been collected so far is what the child does.
                shared = vec![start.clone()];
                descendant = descendant.or(start.binder());
            }
            (Passage::Perform, PointKind::Act(_)) => shared.extend(places.action_at(trail.from)),
            (Passage::Perform, PointKind::Call(part, _)) => {
                let procedure = graph.opening.procedure(*part);
                shared.push(Prefix::Call(procedure, Default::default()))
            }
            _ => {}
        }
    }
    shared.reverse();
    Witness {
        shared,
        descendant,
        courses: heads.map(|head| course(places, head)),
        is_uneven,
    }
}

fn course(places: &Places, head: Head) -> Course {
    let points = &places.graph.points;
    let opening = places.graph.opening;
    let mut calls = Vec::new();
    let mut is_past_the_end = false;
    for trail in places.trails.backwards(head.way.trail) {
        is_past_the_end |= trail.passage == Passage::PastTheEnd;
        if let (Passage::Enter, PointKind::Call(part, _)) =
            (trail.passage, &points[trail.from.point].kind)
        {
            calls.push(opening.procedure(*part));
        }
    }
    calls.reverse();
    calls.dedup();
    let deed = match (head.finding, places.action(&head)) {
        (_, Some(action)) => Deed::Does(action, points[head.way.place.point].place),
        (Finding::Idle(part), _) => Deed::Idles(opening.procedure(part)),
        (Finding::Growing(part), _) => Deed::PilesUp(opening.procedure(part)),
        (Finding::End | Finding::Action | Finding::Call(_), _) => Deed::Nothing,
    };
    Course {
        calls,
        is_past_the_end,
        deed,
    }
}
