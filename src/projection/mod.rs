//! EndPoint Projection, and the comparison of a term with a network that is already running.

mod amendment;
mod epp;
mod merge;
mod pruning;
mod queues;
mod renaming;
mod stack;

use std::rc::Rc;

use amendment::Amendments;
pub use amendment::{Amendment, Conflict, Party};
pub use pruning::{Difference, Pruning};
pub use queues::{QueuesOfParts, queues};

use crate::choreography::Choreography;
use crate::network::{Actor, Inbox, Network};
use crate::value::{ProcedureId, Process};

pub enum Unprojectable {
    /// Some processes are not told of choices that they depend on. With these selections, all would be.
    Unaware(Vec<Amendment>),
    /// A process would call a procedure again and again without acting.
    Unguarded(Process, ProcedureId),
}

/// `⟦C, σ⟧`
pub fn project(
    choreography: &Choreography,
    processes: &[Process],
) -> Result<Network, Unprojectable> {
    let mut amendments = Amendments::default();
    let projections = loop {
        let known = amendments.selections();
        let projections: Vec<_> = processes
            .iter()
            .map(|&r| epp::behaviour(choreography, r, &mut amendments))
            .collect();
        // A new selection changes its sender's behaviour too, which may call for another further out.
        if amendments.selections() == known {
            break projections;
        }
        amendments.next_round();
    };
    if amendments.selections() > 0 {
        return Err(Unprojectable::Unaware(amendments.into_list()));
    }

    let mut actors = Vec::new();
    for (&r, (behaviour, definitions)) in processes.iter().zip(projections) {
        if let Some(procedure) = epp::unguarded(&definitions) {
            return Err(Unprojectable::Unguarded(r, procedure));
        }
        actors.push(Actor::new(
            r,
            behaviour,
            Rc::new(definitions),
            choreography.memories[r.index()].clone(),
        ));
    }
    let mut inboxes = vec![Inbox::default(); processes.len()];
    for ((to, from), messages) in queues(&choreography.term) {
        messages
            .into_iter()
            .for_each(|message| inboxes[to.index()].push(from, message.clone()));
    }
    Ok(Network { actors, inboxes })
}
