//! Finds a witness of why a process has to be told of a choice, by a breadth-first search of pairs of sets of places.
//!
//! The two branches of the conditional are followed side by side. The invariant is that the process has done the same
//! actions on both sides, so it cannot tell them apart. The search stops where their next actions differ.
//!
//! For q in `if p.g then { p.1 -> q; q.1 -> r } else { p.2 -> q }`, the witness is that q does `p?` in both branches,
//! and then sends to r in one and does nothing in the other.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::flow_graph::{PointId, PointKind};
use super::places::{Exhausted, Finding, Head, Places, Reach, Way, acting, digest};
use super::trail::{Calls, Passage};
use crate::base::Span;
use crate::network::Prefix;
use crate::value::{ProcedureId, Process, ProcessName};

/// Why a process has to know which branch is taken.
pub struct Witness {
    /// The actions that the process does in both branches before they differ.
    pub shared: Vec<Prefix>,
    /// The process whose actions differ, if that is a descendant of the projected process.
    pub descendant: Option<Process>,
    pub courses: [Course; 2],
    /// Whether the witness comes from `uneven`: one branch ends while the process acts without waiting in the other.
    pub is_uneven: bool,
}

/// What a process does in one branch, at the point where the branches differ.
pub struct Course {
    /// The procedures that it enters on the way there.
    pub calls: Vec<ProcedureId>,
    pub is_past_the_end: bool,
    pub deed: Deed,
}

pub enum Deed {
    Does(Prefix, Span),
    Nothing,
    /// It loops in this procedure without acting.
    Idles(ProcedureId),
    /// It recurses in this procedure without acting, and has more left to do each time.
    PilesUp(ProcedureId),
}

/// Looks for a case where one branch ends while, in the other, the process has an action that is not a receive. Even if
/// the same action follows the conditional, the network could take it at once, while the choreography has to decide
/// first.
pub fn uneven(places: &mut Places, point: PointId) -> Result<Option<Witness>, Exhausted> {
    let start = Way::start(point, Calls::InBranch);
    let found = follow(places, start, |places, ours, theirs| {
        let end = ours.iter().find(|head| head.finding == Finding::End)?;
        let acts = |head: &&Head| head.finding == Finding::Action && !places.waits(head);
        Some([*end, *theirs.iter().find(acts)?])
    })?;
    Ok(found.map(|heads| witness(places, heads, true)))
}

/// Finds the first thing that the process may do after one branch and not after the other. Unless `is_in_main`, an
/// unknown caller follows the end, so reaching the end is not counted as a difference.
pub fn difference(
    places: &mut Places,
    start: Way,
    is_in_main: bool,
) -> Result<Option<Witness>, Exhausted> {
    /// Each head is compared with all those on the other side, so only this many are tried.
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
        // A head is a witness if no head of the other side agrees with it. An idle loop there does not count as a
        // match for an action.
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

/// Follows both branches breadth-first, until `wanted` picks a head from each side. `wanted` is called with the sides
/// in both orders. The result has the head of the `then` branch first.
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
        // If heads on the same side disagree, another conditional is to blame. We follow only those that agree with the
        // first.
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
                // The path is read backwards, so the actions collected so far are the child's. They are replaced by its
                // start.
                shared = vec![start.clone()];
                descendant = descendant.or(start.binder().and_then(ProcessName::known));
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
