//! Edits to the selections of a choreography, and what they do to a process's graph.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::smallvec;

use super::flow_graph::{FlowGraph, PointId, PointKind};
use crate::base::Span;
use crate::choreography::Opening;
use crate::network::Prefix;
use crate::value::{Name, ProcedureId, Process};

/// A process as a definition names it. An edit is written once, so it holds for every copy of its definition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Party {
    Process(Process),
    /// One that the definition starts, by the proxy that it would have if no parameter were a started process.
    Child(Process),
    /// By its position among the arguments.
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

    /// The process or the proxy that it is in one copy of its definition.
    pub(super) fn in_copy(self, within: Option<ProcedureId>, opening: &Opening) -> Process {
        match self {
            Party::Child(child) => {
                let index = child.index() + started_parameters(within, opening);
                Process::new(index, child.name())
            }
            Party::Process(_) | Party::Parameter(_) => self.given(&opening.arguments(within)),
        }
    }

    /// A process with its name, to be shown.
    pub fn given(self, arguments: &[Process]) -> Process {
        match self {
            Party::Process(process) | Party::Child(process) => process,
            Party::Parameter(position) => arguments[position],
        }
    }
}

fn started_parameters(within: Option<ProcedureId>, opening: &Opening) -> usize {
    within.map_or(0, |id| opening.parameters(id).len())
}

/// `from -> to[label]`
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Selection {
    pub from: Party,
    pub to: Party,
    pub label: Name,
    /// The copy of a definition whose arguments the parties refer to.
    pub within: Option<ProcedureId>,
}

/// What is done to one branch so that one process is told.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Insert {
        selection: Selection,
        /// The selection that tells its sender. Without one, it is the decider's and starts the branch.
        after: Option<Span>,
        /// Where it stood, if it is not new.
        moved_from: Option<Span>,
    },
    /// The selection at this place gets the label of this one.
    Rename(Span, Selection),
}

impl Edit {
    pub fn selection(self) -> Selection {
        match self {
            Edit::Insert { selection, .. } | Edit::Rename(_, selection) => selection,
        }
    }

    /// The selections of the program that it changes or stands next to.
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Licence {
    /// It may also move a selection, or give it another label.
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

/// One for `then` and one for `else`.
pub type Edits = [Option<Edit>; 2];

/// The edits for each conditional, by the place of its test, and for each party that is to be told of it.
#[derive(Clone, Default)]
pub struct Plan(pub IndexMap<Span, IndexMap<Party, Edits, FxBuildHasher>, FxBuildHasher>);

impl Plan {
    pub fn edits(&self) -> impl Iterator<Item = Edit> {
        let all = self.0.values().flat_map(IndexMap::values);
        all.flatten().flatten().copied()
    }

    /// Makes the edits in a graph. Its points keep their numbers.
    pub fn apply(&self, graph: &mut FlowGraph) {
        let mut by_selection: FxHashMap<Span, Vec<Edit>> = FxHashMap::default();
        for edit in self.edits() {
            for place in edit.places() {
                by_selection.entry(place).or_default().push(edit);
            }
        }
        for point in 0..graph.points.len() {
            let place = graph.points[point].place;
            for edits in self
                .0
                .get(&place)
                .into_iter()
                .flat_map(IndexMap::values)
                .rev()
            {
                start_branches(graph, point, edits);
            }
            for edit in by_selection.get(&place).into_iter().flatten().rev() {
                change_selection(graph, point, *edit);
            }
        }
    }
}

/// Makes the edits that the process meets at the start of the branches of the conditional at a point.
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
                Prefix::Offer(from, smallvec![selection.label]),
            );
        } else if from == player && after.is_none() {
            graph.insert(point, branch, Prefix::Select(to, selection.label));
        }
    }
}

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
                graph.insert(point, 0, Prefix::Select(to, label));
            }
        }
    }
}
