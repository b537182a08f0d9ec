//! Edits that add, move or relabel selections, so that a process is told which branch of a conditional was taken.
//!
//! `repair.rs` tries many edits, so they are applied to a process's flow graph and not to the source text.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::flow_graph::{FlowGraph, PointId, PointKind};
use crate::base::Span;
use crate::choreography::Opening;
use crate::network::Prefix;
use crate::value::{Name, ProcedureId, Process, ProcessName};

/// A process as the source text of a definition names it. A definition has a copy for each list of arguments, but an
/// edit is written once, so it needs a name that is right in every copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    Process(Process),
    /// A child that the definition starts. It is identified by the proxy that it would have if no parameter were a
    /// started process, since that is the same in every copy.
    Child(Process),
    /// A parameter of the definition, by its position among the arguments.
    Parameter(usize),
}

impl Party {
    pub fn of(process: Process, within: Option<ProcedureId>, opening: &Opening) -> Party {
        let arguments = opening.arguments(within);
        if let Some(position) = arguments.iter().rposition(|argument| *argument == process) {
            return Party::Parameter(position);
        }
        match opening.level(process) {
            Some(_) => {
                let index = process.index() - started_parameters(within, opening);
                Party::Child(Process::new(index, process.name()))
            }
            None => Party::Process(process),
        }
    }

    /// The process or proxy that this party stands for in one copy of its definition.
    pub(super) fn in_copy(self, within: Option<ProcedureId>, opening: &Opening) -> Process {
        match self {
            Party::Child(child) => {
                let index = child.index() + started_parameters(within, opening);
                Process::new(index, child.name())
            }
            Party::Process(process) => process,
            Party::Parameter(position) => opening.arguments(within)[position],
        }
    }

    /// The name to show for this party in a message, given the arguments of the copy.
    pub fn given(self, arguments: &[ProcessName]) -> ProcessName {
        match self {
            Party::Process(process) | Party::Child(process) => process.into(),
            Party::Parameter(position) => arguments[position],
        }
    }
}

fn started_parameters(within: Option<ProcedureId>, opening: &Opening) -> usize {
    within.map_or(0, |id| opening.parameters(id).len())
}

/// `from -> to[label]`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    pub from: Party,
    pub to: Party,
    pub label: Name,
    /// The copy of the definition in which the parties were named. It is `None` in the main choreography.
    pub within: Option<ProcedureId>,
}

/// A change to one branch of a conditional, which tells one process that this branch was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Insert {
        selection: Selection,
        /// If the sender is not the decider, this is the selection that tells the sender, and the new one follows it.
        /// `None` means that the decider sends the new selection, at the start of the branch.
        after: Option<Span>,
        /// Where the selection stood before, if it is moved and not new.
        moved_from: Option<Span>,
    },
    /// The selection that is written at the span gets the label of the given selection.
    Rename(Span, Selection),
}

impl Edit {
    pub fn selection(self) -> Selection {
        match self {
            Edit::Insert { selection, .. } | Edit::Rename(_, selection) => selection,
        }
    }

    /// The existing selections that this edit changes or follows.
    pub fn places(self) -> impl Iterator<Item = Span> {
        let places = match self {
            Edit::Insert {
                after, moved_from, ..
            } => [after, moved_from],
            Edit::Rename(place, _) => [Some(place), None],
        };
        places.into_iter().flatten()
    }
}

/// What a repair may do to a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Licence {
    /// A repair may add selections, move them, or give them other labels.
    Change,
    OnlyAdd,
}

impl Licence {
    pub fn allows(self, edits: &Edits) -> bool {
        let adds = |edit: &Edit| {
            matches!(
                edit,
                Edit::Insert {
                    moved_from: None,
                    ..
                }
            )
        };
        self == Licence::Change || edits.iter().flatten().all(adds)
    }
}

/// The edit for the `then` branch and the edit for the `else` branch.
pub type Edits = [Option<Edit>; 2];

/// All the edits of a repair. The outer key is the span of a conditional's test, and the inner key is the party that is
/// told of that conditional.
#[derive(Clone, Default)]
pub struct Plan(pub IndexMap<Span, IndexMap<Party, Edits, FxBuildHasher>, FxBuildHasher>);

impl Plan {
    pub fn edits(&self) -> impl Iterator<Item = Edit> {
        let all = self.0.values().flat_map(IndexMap::values);
        all.flatten().flatten().copied()
    }

    /// Makes the edits in a graph. New points go at the end, so existing `PointId`s stay valid.
    pub fn apply(&self, graph: &mut FlowGraph) {
        let mut by_selection: FxHashMap<Span, Vec<Edit>> = FxHashMap::default();
        for edit in self.edits() {
            for place in edit.places() {
                by_selection.entry(place).or_default().push(edit);
            }
        }
        for point in 0..graph.points.len() {
            let place = graph.points[point].place;
            if let Some(by_party) = self.0.get(&place) {
                // Each insertion goes in front of the earlier ones, so the last is made first.
                for edits in by_party.values().rev() {
                    start_branches(graph, point, edits);
                }
            }
            for edit in by_selection.get(&place).into_iter().flatten().rev() {
                change_selection(graph, point, *edit);
            }
        }
    }
}

/// Inserts the new selections that the graph's process sends or receives at the start of a conditional's branches.
pub fn start_branches(graph: &mut FlowGraph, point: PointId, edits: &Edits) {
    let within = graph.within(point);
    let player = graph.points[point].at.player;
    for (branch, edit) in edits.iter().enumerate() {
        let Some(Edit::Insert {
            selection, after, ..
        }) = edit
        else {
            continue;
        };
        let from = selection.from.in_copy(within, graph.opening);
        let to = selection.to.in_copy(within, graph.opening);
        if to == player {
            graph.insert(
                point,
                branch,
                Prefix::Offer(from.into(), smallvec![selection.label]),
            );
        } else if from == player && after.is_none() {
            graph.insert(point, branch, Prefix::Select(to.into(), selection.label));
        }
    }
}

/// Applies an edit at an existing selection: relabels it, removes it because it has moved, or adds a send after it.
fn change_selection(graph: &mut FlowGraph, point: PointId, edit: Edit) {
    let within = graph.within(point);
    let here = &mut graph.points[point];
    let Selection {
        from, to, label, ..
    } = edit.selection();
    match (edit, &mut here.kind) {
        (Edit::Rename(..), PointKind::Act(Prefix::Select(_, old))) => *old = label,
        (Edit::Rename(..), PointKind::Act(Prefix::Offer(_, old))) => old[0] = label,
        (Edit::Rename(..), _) => {}
        (Edit::Insert { moved_from, .. }, kind) if moved_from == Some(here.place) => {
            *kind = PointKind::Skip
        }
        (Edit::Insert { .. }, _) => {
            if from.in_copy(within, graph.opening) == here.at.player {
                let to = to.in_copy(within, graph.opening);
                graph.insert(point, 0, Prefix::Select(to.into(), label));
            }
        }
    }
}
