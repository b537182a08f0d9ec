//! EndPoint Projection, the repair of what does not project, and the comparison of a term with a running network.

mod amendment;
mod binders;
mod epp;
mod fold;
mod full_merge;
mod guarded;
mod merge;
mod options;
mod outline;
mod places;
mod prefix;
mod pruning;
mod queues;
mod renaming;
mod repair;
mod sides;
mod stack;
mod summary;
mod trail;

use std::collections::BTreeSet;
use std::rc::Rc;

pub use amendment::{Edit, Licence, Selection};
use binders::Binders;
use epp::Obstacle;
pub use epp::Projection;
use full_merge::Failure;
use outline::Outline;
use places::{Budget, Places};
pub use pruning::{Likeness, Pruning};
pub use queues::{QueuesOfParts, queues};
pub use repair::{Amendment, Lack, Reason};
pub use sides::{Course, Deed, Witness};
pub use summary::{Difference, Unproven};

use crate::base::limit;
use crate::choreography::{Choreography, Opening};
use crate::network::{Actor, Behaviour, Definitions, Inbox, Network};
use crate::value::{ProcedureId, Process};

pub enum Unprojectable {
    /// Some processes are not told of choices that they depend on. With these edits, all would be.
    Unaware(Vec<Amendment>),
    /// A process would call a procedure again and again without acting.
    Unguarded(Process, ProcedureId),
    /// The places where this process may be passed the limit. With these edits, they would not.
    TooManyPlaces(Process, Vec<Amendment>),
}

/// `⟦C, σ⟧`
pub fn project(
    choreography: &Choreography,
    processes: &[Process],
) -> Result<Projection, Unprojectable> {
    project_under(Licence::Change, choreography, processes)
}

/// `project`, with a say in the repairs that a failure suggests.
pub fn project_under(
    licence: Licence,
    choreography: &Choreography,
    processes: &[Process],
) -> Result<Projection, Unprojectable> {
    let mut budget = Budget(limit::MERGED_PLACES);
    let (opening, mut binders) = (
        Opening::new(&choreography.procedures, processes.len()),
        Binders::new(processes),
    );
    let mut plainly =
        |r, unfolds| epp::behaviour(&choreography.term, &opening, &mut binders, r, unfolds);
    let moves_names = choreography.procedures.knowledge.is_some();
    let mut amendments = Vec::new();
    let mut actors = Vec::new();
    let (mut fully_merged, mut unaware) = (BTreeSet::new(), BTreeSet::new());
    let (mut unguarded, mut exhausted) = (None, BTreeSet::new());
    for &r in processes {
        let mut projected = plainly(r, false).or_else(|_| {
            fully_merged.insert(r);
            merge_fully(choreography, r, &mut budget)
        });
        if moves_names && matches!(projected, Err(Failure::Unaware | Failure::Exhausted)) {
            projected = Ok(match plainly(r, true) {
                Ok(own) => own,
                Err(Obstacle::Unguarded((id, player))) => {
                    return Err(Unprojectable::Unguarded(player, id));
                }
                Err(Obstacle::Unmerged(own)) => {
                    amendments.extend(own);
                    continue;
                }
            });
        }
        match projected {
            Ok((behaviour, definitions)) => {
                let memory = choreography.memories[r.index()].clone();
                actors.push(Actor::new(r, behaviour, Rc::new(definitions), memory));
            }
            Err(Failure::Unaware) => {
                unaware.insert(r);
            }
            Err(Failure::Unguarded(procedure)) => {
                unguarded.get_or_insert(Unprojectable::Unguarded(r, procedure));
            }
            Err(Failure::Exhausted) => {
                exhausted.insert(r);
            }
        }
    }
    if !amendments.is_empty() {
        return Err(Unprojectable::Unaware(Amendment::by_conditional(
            amendments,
        )));
    }
    if unaware.is_empty()
        && let Some(unguarded) = unguarded
    {
        return Err(unguarded);
    }
    if let Some(&first) = exhausted.first().or(unaware.first()) {
        let amendments = repair::amendments(choreography, &unaware | &exhausted, licence);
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
    choreography: &Choreography,
    r: Process,
    budget: &mut Budget,
) -> Result<(Behaviour, Definitions), Failure> {
    let outline = Outline::new(choreography, r);
    if outline.handles_names {
        return Err(Failure::Unaware);
    }
    // A long program is not for that reason one whose sets of places explode.
    budget.0 += 8 * outline.points.len();
    let machine = full_merge::merge(&mut Places::new(outline, budget), &mut |_, _| {
        Err(Failure::Unaware)
    })?;
    Ok(fold::fold(machine, &choreography.procedures))
}
