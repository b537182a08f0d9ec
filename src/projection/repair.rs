//! Finds small edits to the selections that make a choreography project. The search is greedy, and has two phases.
//!
//! First the full merge runs for each process. Whenever it blames a conditional, the decider gets a new selection to
//! that process in both branches. Then each such pair is replaced by the cheapest candidate from `options.rs` with
//! which the merge still succeeds. The invariant of this second phase is that the plan always works, so it can stop
//! whenever its budget runs out.
//!
//! Take `if p.g then { p -> q[ok]; q.1 -> p } else { p -> q[ok] }`. The first phase adds a selection to q in each
//! branch. The second finds that it is enough to give the second `ok` another label.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::amendment::{Edit, Edits, Licence, Party, Plan, start_branches};
use super::flow_graph::{FlowGraph, PointKind};
use super::full_merge::{self, Blame, Failure};
use super::options::{Need, size};
use super::places::{Budget, Exhausted, Places};
use super::sides::{self, Witness};
use crate::base::{Span, limit};
use crate::choreography::{Conditional, Instruction, Opening, Sequence, Test};
use crate::network::Prefix;
use crate::value::{Name, ProcedureId, Process};

/// A conditional as written, and the processes that have to be told of its choice.
pub struct Amendment {
    pub test: Rc<Test>,
    /// Which of its branches are parallel compositions, and so cannot simply be added to.
    pub is_parallel: [bool; 2],
    pub lacks: Vec<Lack>,
}

/// One process that is not told of one choice, with the edits that tell it.
pub struct Lack {
    pub process: Process,
    pub decider: Process,
    /// The copy of the definition in which the problem was found.
    pub within: Option<ProcedureId>,
    pub edits: Edits,
    /// The label of the first selection to the process, if both branches have it from the same sender.
    pub common_label: Option<Name>,
    /// Whether neither branch has any selection to the process, in calls and conditionals either.
    pub is_never_told: bool,
    pub reason: Reason,
}

pub enum Reason {
    /// The process acts differently in the two branches, as the witness shows.
    Witnessed(Box<Witness>),
    /// The process has to be told only because of other selections that the repair adds.
    Indirect,
    /// The process may not have to know the choice, but unless it is told the merge passes its limit.
    Limit,
    /// The search for a witness met its limit.
    Unknown,
}

impl Amendment {
    fn of(conditional: &Conditional) -> Amendment {
        let is_parallel = |branch: &Sequence| {
            branch.len() == 1
                && branch
                    .iter()
                    .all(|only| matches!(**only, Instruction::Parallel(_)))
        };
        Amendment {
            test: conditional.test.clone(),
            is_parallel: conditional.branches().each_ref().map(is_parallel),
            lacks: Vec::new(),
        }
    }
}

/// The edits for a choreography that does not project at these processes.
pub fn amendments(
    term: &Sequence,
    opening: &Opening,
    processes: &[Process],
    unaware: BTreeSet<Process>,
    licence: Licence,
) -> Vec<Amendment> {
    let mut repair = Repair {
        term,
        opening,
        processes,
        parents: parents(term, opening),
        licence,
        graphs: FxHashMap::default(),
        plan: Plan::default(),
        needs: IndexMap::default(),
        unguarded: FxHashSet::default(),
        costs: FxHashMap::default(),
    };
    repair.tell_everyone(unaware);
    // If the budget runs out, the edits so far still work. They are just larger than they might be.
    let _ = repair.shrink(&mut Budget(4 * limit::MERGED_PLACES));
    repair.into_amendments()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Conflict,
    Limit,
}

struct Repair<'a> {
    term: &'a Sequence,
    opening: &'a Opening<'a>,
    processes: &'a [Process],
    /// The fixed processes that start others.
    parents: BTreeSet<Process>,
    licence: Licence,
    /// The flow graph of each process, without any edits.
    graphs: FxHashMap<Process, FlowGraph<'a>>,
    plan: Plan,
    /// Each conditional and party that the plan has edits for, with why they were added.
    needs: IndexMap<(Span, Party), (Need<'a>, Blame, Cause), FxBuildHasher>,
    /// The processes that would recurse without acting, however much they are told.
    unguarded: FxHashSet<Process>,
    /// How many places each process's merge visited in the first phase. This sets the budget of its later trials.
    costs: FxHashMap<Process, usize>,
}

impl<'a> Repair<'a> {
    fn graph(&mut self, r: Process) -> &FlowGraph<'a> {
        self.graphs
            .entry(r)
            .or_insert_with(|| FlowGraph::new(self.term, self.opening, self.processes, r))
    }

    fn amended(&mut self, r: Process) -> FlowGraph<'a> {
        let mut graph = self.graph(r).clone();
        self.plan.apply(&mut graph);
        graph
    }

    /// The first phase. A new selection changes its sender's behaviour too, so the sender may then have to be told of
    /// an enclosing conditional. This repeats until no process needs more.
    fn tell_everyone(&mut self, mut changed: BTreeSet<Process>) {
        let mut budget = Budget(4 * limit::MERGED_PLACES);
        while !changed.is_empty() && budget.0 > 0 {
            let known = self.needs.len();
            for r in std::mem::take(&mut changed) {
                self.tell(r, &mut budget);
            }
            for (place, party) in self.needs.keys().skip(known) {
                changed.extend(self.touched(&self.plan.0[place][party]));
            }
        }
        self.needs.sort_by_key(|(place, _), _| *place);
    }

    /// Merges one process, and adds selections to the plan for each conditional that is blamed.
    fn tell(&mut self, r: Process, budget: &mut Budget) {
        let mut graph = self.amended(r);
        let mut tell =
            |graph: &mut FlowGraph<'a>, blame| self.add_need(graph, blame, Cause::Conflict);
        // This first pass only saves time, so its budget is a few visits to each point.
        let mut brief = Budget(16 * graph.points.len() + 1_000);
        let mut places = Places::new(graph, &mut brief);
        let _ = full_merge::tell_of_immediate_conflicts(&mut places, &mut tell);
        graph = places.graph;
        let allowed = budget
            .0
            .min(64 * graph.points.len() + limit::MERGED_PLACES / 8);
        let mut left = Budget(allowed);
        let mut places = Places::new(graph, &mut left);
        let merged = full_merge::merge(&mut places, &mut tell);
        let Places {
            mut graph, entered, ..
        } = places;
        budget.0 -= allowed - left.0;
        self.unguarded.remove(&r);
        match merged {
            Ok(_) => {
                self.costs.insert(r, allowed - left.0);
            }
            Err(Failure::Unguarded(_)) => {
                self.unguarded.insert(r);
            }
            Err(Failure::Unaware) => {}
            Err(Failure::Exhausted) => {
                // The sets of places grew too large, so we tell the process of every choice. It is then only ever at
                // one place.
                for point in entered {
                    let blame = Blame::anywhere(point, &graph);
                    let _ = self.add_need(&mut graph, blame, Cause::Limit);
                }
            }
        }
    }

    fn add_need(
        &mut self,
        graph: &mut FlowGraph<'a>,
        blame: Blame,
        cause: Cause,
    ) -> Result<(), Failure> {
        let point = &graph.points[blame.point];
        let PointKind::Either { conditional, .. } = &point.kind else {
            return Err(Failure::Unaware);
        };
        let need = Need {
            r: point.at.player,
            root: graph.r,
            conditional: conditional.clone(),
            within: graph.within(blame.point),
            opening: self.opening,
        };
        let key = (point.place, need.party());
        let told = self.plan.0.entry(point.place).or_default();
        let edits = told
            .entry(need.party())
            .or_insert_with(|| need.in_both_branches());
        start_branches(graph, blame.point, edits);
        self.needs.entry(key).or_insert((need, blame, cause));
        Ok(())
    }

    /// The fixed processes whose behaviours these edits may change, in any copy of the edited definitions.
    fn touched(&self, edits: &Edits) -> BTreeSet<Process> {
        let procedures = self.opening.procedures;
        // `None` stands for any started process.
        let mut touched = BTreeSet::new();
        for edit in edits.iter().flatten() {
            let selection = edit.selection();
            for party in [selection.from, selection.to] {
                match (party, selection.within) {
                    (Party::Parameter(position), Some(within)) => {
                        for copy in &procedures.specialised {
                            if copy.definition == procedures[within].definition {
                                touched.insert(copy.arguments[position].known());
                            }
                        }
                    }
                    _ => {
                        let r = party.in_copy(selection.within, self.opening);
                        touched.insert(Some(r).filter(|&r| self.opening.level(r).is_none()));
                    }
                }
            }
        }
        // A started process is part of its ancestor's behaviour. We do not know whose child it is, so every parent
        // counts.
        if touched.contains(&None) {
            touched.extend(self.parents.iter().copied().map(Some));
        }
        touched.into_iter().flatten().collect()
    }

    /// The second phase. The order matters: if an outer conditional keeps a new selection from the decider, the inner
    /// ones must use that sender too. So this tries the order of the text and its reverse, and keeps the smaller
    /// result.
    fn shrink(&mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let unshrunk = self.plan.clone();
        let mut order: Vec<_> = (0..self.needs.len()).collect();
        self.shrink_in_order(&order, budget)?;
        if order.len() < 2 || self.plan.edits().count() < 2 {
            return Ok(());
        }
        let forwards = std::mem::replace(&mut self.plan, unshrunk);
        order.reverse();
        let outcome = self.shrink_in_order(&order, budget);
        if total_size(&forwards) <= total_size(&self.plan) {
            self.plan = forwards;
        }
        outcome
    }

    /// Makes edits smaller until none can be.
    fn shrink_in_order(&mut self, order: &[usize], budget: &mut Budget) -> Result<(), Exhausted> {
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for &at in order {
                has_shrunk |= self.shrink_one(at, budget)?;
            }
        }
        Ok(())
    }

    /// Replaces the edits for one need by the cheapest smaller ones that work. Returns whether there were any.
    fn shrink_one(&mut self, at: usize, budget: &mut Budget) -> Result<bool, Exhausted> {
        let need = self.needs[at].0.clone();
        let place = need.conditional.test.place;
        let party = need.party();
        let present = self.plan.0[&place][&party];
        if present == [None, None] {
            return Ok(false);
        }
        self.plan.0[&place][&party] = [None, None];
        let others: Vec<Edit> = self.plan.edits().collect();
        let mut options = need.options(&labels_sent_to(&self.amended(need.root)));
        options.extend([[present[0], None], [None, present[1]]]);
        options.retain(|option| size(option) < size(&present) && !clashes(option, &others));
        options.retain(|option| self.licence.allows(option));
        options.sort_by_key(size);

        let mut chosen = Ok(present);
        for option in options {
            self.plan.0[&place][&party] = option;
            let mut touched = self.touched(&present);
            touched.extend(self.touched(&option));
            // The process that is to be told is the likeliest to fail, so it is tried first.
            touched.remove(&need.root);
            match self.all_project([need.root].into_iter().chain(touched), budget) {
                Ok(false) => continue,
                Ok(true) => chosen = Ok(option),
                Err(Exhausted) => chosen = Err(Exhausted),
            }
            break;
        }
        self.plan.0[&place][&party] = *chosen.as_ref().unwrap_or(&present);
        Ok(chosen? != present)
    }

    /// Whether all these processes project with the current plan.
    fn all_project(
        &mut self,
        processes: impl Iterator<Item = Process>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        for r in processes {
            let graph = self.amended(r);
            budget.spend(2 * (graph.points.len() + self.needs.len()))?;
            // Each trial has its own budget, so that one whose sets grow for ever leaves time for the others.
            let allowed = 64 * graph.points.len() + 4 * self.costs.get(&r).unwrap_or(&0) + 10_000;
            let mut left = Budget(allowed);
            let merged = full_merge::merge(&mut Places::new(graph, &mut left), &mut |_, _| {
                Err(Failure::Unaware)
            });
            budget.spend(2 * (allowed - left.0))?;
            match merged {
                Ok(_) => {}
                Err(Failure::Unguarded(_)) if self.unguarded.contains(&r) => {}
                Err(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    fn into_amendments(mut self) -> Vec<Amendment> {
        let mut by_process: IndexMap<Process, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (at, ((place, party), (need, ..))) in self.needs.iter().enumerate() {
            if self.plan.0[place][party] != [None, None] {
                by_process.entry(need.root).or_default().push(at);
            }
        }
        let mut budget = Budget(0);
        let mut lacks = Vec::new();
        for (r, own) in by_process {
            let mut places = Places::new(self.graph(r).clone(), &mut budget);
            for at in own {
                let (need, blame, cause) = &self.needs[at];
                let test = &need.conditional.test;
                // Only the first few problems are shown to the user, so only they get much budget to find a witness.
                places.budget.0 += if lacks.len() < 16 {
                    4 * places.graph.points.len() + 20_000
                } else {
                    200
                };
                let lack = Lack {
                    process: need.r,
                    decider: need.decider(),
                    within: need.within,
                    edits: self.plan.0[&test.place][&need.party()],
                    common_label: need.common_label(),
                    is_never_told: is_never_told(&mut places, blame).unwrap_or(false),
                    reason: reason(&mut places, blame, *cause),
                };
                lacks.push((at, lack));
            }
        }
        lacks.sort_by_key(|(at, _)| *at);

        let mut amendments: IndexMap<Span, Amendment, FxBuildHasher> = IndexMap::default();
        for (at, lack) in lacks {
            let conditional = &self.needs[at].0.conditional;
            let amendment = amendments
                .entry(conditional.test.place)
                .or_insert_with(|| Amendment::of(conditional));
            amendment.lacks.push(lack);
        }
        amendments.into_values().collect()
    }
}

fn parents(term: &Sequence, opening: &Opening) -> BTreeSet<Process> {
    let mut parents = BTreeSet::new();
    for instruction in opening.procedures.instructions_with(term) {
        if let Instruction::Start(start) = instruction {
            parents.extend(start.parent.known());
        }
    }
    parents
}

fn total_size(plan: &Plan) -> usize {
    plan.0.values().flat_map(IndexMap::values).map(size).sum()
}

/// Whether an option moves or renames a selection that another edit refers to, or the other way round. Several edits
/// may follow the same selection.
fn clashes(option: &Edits, others: &[Edit]) -> bool {
    let changed = |edit: &Edit| match *edit {
        Edit::Insert { moved_from, .. } => moved_from,
        Edit::Rename(place, _) => Some(place),
    };
    let spoils = |one: &Edit, other: &Edit| other.places().any(|place| changed(one) == Some(place));
    let clash = |edit| {
        others
            .iter()
            .any(|other| spoils(edit, other) || spoils(other, edit))
    };
    option.iter().flatten().any(clash)
}

fn labels_sent_to(graph: &FlowGraph) -> FxHashSet<Name> {
    let mut labels = FxHashSet::default();
    for point in &graph.points {
        if let PointKind::Act(Prefix::Offer(_, offered)) = &point.kind {
            labels.extend(offered);
        }
    }
    labels
}

fn reason(places: &mut Places, blame: &Blame, cause: Cause) -> Reason {
    let start = places.way_from(blame.point, &blame.address);
    let mut found = sides::difference(places, start, blame.is_in_main);
    if let Ok(None) = found {
        found = sides::uneven(places, blame.point);
    }
    match found {
        Ok(Some(witness)) => Reason::Witnessed(Box::new(witness)),
        _ if cause == Cause::Limit => Reason::Limit,
        Ok(None) => Reason::Indirect,
        Err(Exhausted) => Reason::Unknown,
    }
}

fn is_never_told(places: &mut Places, blame: &Blame) -> Result<bool, Exhausted> {
    let graph = &places.graph;
    let PointKind::Either { join, .. } = graph.points[blame.point].kind else {
        return Ok(false);
    };
    let mut seen = FxHashSet::from_iter([join]);
    let mut pending = vec![blame.point];
    while let Some(point) = pending.pop() {
        if !seen.insert(point) {
            continue;
        }
        places.budget.spend(1)?;
        pending.extend(&graph.points[point].next);
        match graph.points[point].kind {
            PointKind::Act(Prefix::Offer(..)) => return Ok(false),
            PointKind::Call(procedure, _) => pending.push(graph.bodies[&procedure].start),
            PointKind::Act(_) | PointKind::Either { .. } | PointKind::End | PointKind::Skip => {}
        }
    }
    Ok(true)
}
