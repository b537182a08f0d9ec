//! How a network that was written by hand differs from the projection, as far as that shows without running.

use super::Narrator;
use crate::projection::{Likeness, Pruning, Unproven};
use crate::run::{Depth, Mismatch, State};
use crate::syntax::{Diagnostic, Severity};
use crate::value::Process;

/// For the first state of a choreography that projects, beside such a network.
pub fn differences(first: &State) -> Vec<Diagnostic> {
    let (Some(choreography), Some(network)) = (&first.choreography, &first.network) else {
        return Vec::new();
    };
    let narrator = Narrator::plain(first);
    let mut diagnostics = Vec::new();
    let mut reported = None;
    if let Some(Err(mismatch)) = first.lockstep(&first.menu(), Depth::Projection) {
        let mut error = Diagnostic::error("the two are out of lockstep from the start");
        if let Mismatch::Next(r, [ours, theirs]) = &*mismatch {
            reported = Some(*r);
            error.labels.extend(
                theirs
                    .place()
                    .map(|place| (place, "in the network".to_owned())),
            );
            error.labels.extend(
                ours.place()
                    .map(|place| (place, "in the choreography".to_owned())),
            );
        }
        let error = error.note(narrator.mismatch(&mismatch).to_string());
        diagnostics.push(error.help("`chordbg project` prints a network that is in lockstep"));
    }

    if first.program.moves_names() {
        return diagnostics;
    }
    let (mut by_shape, mut whole) = (Pruning::by(Likeness::Shape), Pruning::by(Likeness::Whole));
    for actor in network
        .actors
        .iter()
        .filter(|actor| Some(actor.process) != reported)
    {
        let r = actor.process;
        let (lead, unproven) = if let Err(unproven) = by_shape.compare(choreography, actor) {
            (not_projected(r), unproven)
        } else if let Err(unproven) = whole.compare(choreography, actor) {
            (written_differently(r), unproven)
        } else {
            continue;
        };
        diagnostics.push(match unproven {
            Unproven::GaveUp => {
                Diagnostic::new(Severity::Warning, super::mismatch::gave_up(r).to_string())
            }
            Unproven::Differs(difference) => {
                let mut diagnostic = lead;
                let theirs = difference
                    .running
                    .node()
                    .map(|node| (node.place, "in the network".to_owned()));
                let ours = difference
                    .projected
                    .as_ref()
                    .map(|(_, place)| (*place, "in the choreography".to_owned()));
                diagnostic.labels.extend(theirs.into_iter().chain(ours));
                diagnostic.note(narrator.behaviours(r, &difference).to_string())
            }
        });
    }
    diagnostics
}

fn not_projected(r: Process) -> Diagnostic {
    Diagnostic::error(format!("{r}'s behaviour is not its projection"))
        .help(format!("`chordbg project --process {r}` prints that"))
}

fn written_differently(r: Process) -> Diagnostic {
    Diagnostic::warning(format!("{r} has another expression than in its projection"))
        .help("`chordbg verify --against` tells whether that matters in any run")
}
