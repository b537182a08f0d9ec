//! EndPoint Projection, the repair of what does not project, and the comparison of a term with a running network.
//!
//! Every process is projected by the paper's figure, in `epp`. Where the figure's merge is undefined, it is projected
//! by the subset construction in `full_merge` instead. A started process is part of its parent's behaviour in both.

mod amendment;
mod binders;
mod epp;
mod flow_graph;
mod fold;
mod full_merge;
mod guarded;
mod merge;
mod options;
mod places;
mod pruning;
mod queues;
mod registers;
mod renaming;
mod repair;
mod share;
mod sides;
mod stack;
mod summary;
mod trail;

use std::collections::BTreeSet;
use std::rc::Rc;

pub use amendment::{Edit, Licence, Selection};
use binders::Binders;
pub use epp::Projection;
use flow_graph::FlowGraph;
use full_merge::Failure;
use places::{Budget, Places};
pub use pruning::{Likeness, Pruning};
pub use queues::{QueuesOfParts, queues};
pub use repair::{Amendment, Lack, Reason};
pub use sides::{Course, Deed, Witness};
pub use summary::{Difference, Unproven};

use crate::base::limit;
use crate::choreography::{Choreography, Opening, Sequence};
use crate::network::{Actor, Behaviour, Definitions, Inbox, Network};
use crate::value::{ProcedureId, Process};

pub enum Unprojectable {
    /// Some processes are not told of choices that they depend on. With these edits, all would be.
    Unaware(Vec<Amendment>),
    /// A process would call a procedure again and again without acting.
    Unguarded(Process, ProcedureId),
    /// The full merge for this process passed its limit on places. With these edits, it would not.
    TooManyPlaces(Process, Vec<Amendment>),
}

/// `⟦C, σ⟧`
pub fn project(
    choreography: &Choreography,
    processes: &[Process],
) -> Result<Projection, Unprojectable> {
    project_under(Licence::Change, choreography, processes)
}

/// Like `project`. If projection fails, `licence` limits the kinds of edit that are suggested.
pub fn project_under(
    licence: Licence,
    choreography: &Choreography,
    processes: &[Process],
) -> Result<Projection, Unprojectable> {
    let mut budget = Budget(limit::MERGED_PLACES);
    let opening = Opening::new(&choreography.procedures, processes.len());
    let term = &choreography.term;
    let mut binders = Binders::new(processes);
    let mut actors = Vec::new();
    let mut fully_merged = BTreeSet::new();
    let mut unaware = BTreeSet::new();
    let mut exhausted = BTreeSet::new();
    let mut unguarded = None;
    for &r in processes {
        let projected = match epp::behaviour(term, &opening, &mut binders, r) {
            Some(by_the_figure) => Ok(by_the_figure),
            None => {
                fully_merged.insert(r);
                merge_fully(term, &opening, processes, r, &mut budget)
            }
        };
        match projected {
            Ok((behaviour, definitions)) => {
                let memory = choreography.memories[r.index()].clone();
                actors.push(Actor::new(r, behaviour, Rc::new(definitions), memory));
            }
            Err(Failure::Unaware) => {
                unaware.insert(r);
            }
            Err(Failure::Unguarded((procedure, player))) => {
                unguarded.get_or_insert(Unprojectable::Unguarded(player, procedure));
            }
            Err(Failure::Exhausted) => {
                exhausted.insert(r);
            }
        }
    }
    if unaware.is_empty()
        && let Some(unguarded) = unguarded
    {
        return Err(unguarded);
    }
    if let Some(&first) = exhausted.first().or(unaware.first()) {
        let failed = &unaware | &exhausted;
        let amendments = repair::amendments(term, &opening, processes, failed, licence);
        return Err(if unaware.is_empty() || amendments.is_empty() {
            Unprojectable::TooManyPlaces(first, amendments)
        } else {
            Unprojectable::Unaware(amendments)
        });
    }

    let mut inboxes = vec![Inbox::default(); processes.len()];
    for ((to, from), messages) in queues(&choreography.term) {
        for message in messages {
            inboxes[to.index()].push(from, message.clone());
        }
    }
    Ok(Projection {
        network: Network { actors, inboxes },
        fully_merged,
    })
}

fn merge_fully(
    term: &Sequence,
    opening: &Opening,
    processes: &[Process],
    r: Process,
    budget: &mut Budget,
) -> Result<(Behaviour, Definitions), Failure> {
    let graph = FlowGraph::new(term, opening, processes, r);
    // The limit is meant to stop sets of places that explode. A program that is merely long gets more budget.
    budget.0 += 8 * graph.points.len();
    let mut places = Places::new(graph, budget);
    let machine = full_merge::merge(&mut places, &mut |_, _| Err(Failure::Unaware))?;
    Ok(fold::fold(machine, &places.graph))
}
