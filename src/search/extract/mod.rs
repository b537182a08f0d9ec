//! Choreography extraction: from a network back to a choreography, after Cruz-Filipe, Larsen and Montesi, *The Paths to
//! Choreography Extraction*, FoSSaCS 2017.
//!
//! 1. `parts` splits the network into groups of processes that never talk to each other.
//! 2. `graph` runs each group symbolically, with no values. At each state it takes one action that a choreography
//!    could write (see `edge`), and it follows both branches of a guard. A state that comes again closes a loop.
//! 3. Vertices with the same future are merged.
//! 4. `write` prints the graph. A vertex that several edges lead to becomes a procedure.
//!
//! For example, `p |> def X = q!1; X in X | q |> def Y = p?; Y in Y` has one state. Its one action is `p.1 -> q`, which
//! leads back to that state. So the choreography is one procedure, which does `p.1 -> q` and calls itself.
//!
//! Invariant: the graph only proposes. Every answer is loaded, projected and compared with the network before it is
//! given, so a bad choice of actions can miss a choreography, but cannot give a wrong one.

mod budget;
mod edge;
mod graph;
mod parts;
#[cfg(test)]
mod tests;
mod write;

use graph::{Builder, Obstacle, Order};
use parts::independent_parts;
use write::Meetings;

use crate::base::list;
use crate::explain::{Narrator, verify_command};
use crate::network::Prefix;
use crate::print::{BehaviourPrinter, Notation, Style};
use crate::projection::{Deed, Likeness, Pruning, Reason, Unprojectable};
use crate::run::{Program, Semantics, Setup, Sides, State};
use crate::syntax::{Diagnostic, Source};

/// Extracts a choreography from a program that is a network alone. The result is set up as `--against` would be: the
/// choreography's text is the program, and the network is compared with it.
pub fn extract(program: &std::rc::Rc<Program>) -> Result<Setup, Diagnostic> {
    let (Some(network), Ok(first)) = (program.network(), program.start(Semantics::Async)) else {
        return Err(Diagnostic::usage("there is no network to extract from"));
    };
    if let Some(place) = program.mobile {
        let refusal =
            Diagnostic::error("`extract` does not support starting processes or sending names");
        return Err(refusal.at(place, "").help(instead(program)));
    }
    let parts = independent_parts(network);
    let mut failure = None;
    // Four attempts are made in all. The first gives the shortest text, and the last succeeds most often.
    for order in [Order::Eager, Order::Rounds] {
        let mut builder = Builder::new(network, order);
        let starts: Result<Vec<_>, _> = parts.iter().map(|part| builder.add(part)).collect();
        let mut starts = match starts {
            Ok(starts) => starts,
            Err(obstacle) => {
                failure = Some(explain(obstacle, &first));
                continue;
            }
        };
        builder.minimise(&mut starts);
        let mut tried = None;
        for meetings in [Meetings::FollowTheConditional, Meetings::BecomeProcedures] {
            let Some(body) = write::write(&builder.vertices, &starts, meetings) else {
                failure = Some(
                    Diagnostic::limit(format!(
                        "the choreography would be longer than the limit of {} MiB",
                        write::MOST_BYTES >> 20
                    ))
                    .help(instead(program)),
                );
                continue;
            };
            let text = program.header_source() + &body;
            if tried.replace(text.clone()).as_ref() == Some(&text) {
                continue;
            }
            let network = program.setup.program.clone();
            let name = format!(
                "{}.mc",
                network.name.strip_suffix(".sp").unwrap_or(&network.name)
            );
            let setup = Setup {
                program: Source::new(&name, &text),
                against: Some(network),
                settings: program.setup.settings.clone(),
                protocol: None,
            };
            match check(&setup) {
                Ok(()) => return Ok(setup),
                Err(why) => failure = Some(why),
            }
        }
    }
    Err(failure.unwrap_or_else(none_found))
}

/// The advice to give when extraction does not apply.
fn instead(program: &Program) -> String {
    format!(
        "`{}` gives a verdict on this network as it is",
        verify_command(program)
    )
}

fn none_found() -> Diagnostic {
    Diagnostic::error("no choreography was found for this network")
}

/// Checks a candidate. It must project, and the network must equal that projection, apart from the unfolding of calls
/// and from labels that are offered but never sent.
fn check(setup: &Setup) -> Result<(), Diagnostic> {
    let candidate = "the choreography that its steps suggest";
    let program = Program::load(setup.clone()).map_err(|rejected| {
        let mut refused = none_found().note(format!(
            "{candidate} is refused: {}",
            rejected.diagnostic.title
        ));
        refused.severity = rejected.diagnostic.severity;
        refused
    })?;
    if let Some(Err(failure)) = program.own_projection() {
        return Err(none_found().note(
            unprojectable(&failure).unwrap_or_else(|| format!("{candidate} does not project")),
        ));
    }
    let first = program.start(Semantics::Async).map_err(|_| none_found())?;
    let Sides::Both(choreography, network) = &first.sides else {
        return Err(none_found());
    };
    let mut pruning = Pruning::by(Likeness::Whole);
    for actor in &network.actors {
        if pruning.compare(choreography, actor).is_err() {
            let r = actor.process;
            let behaviour = Narrator::plain(&first).behaviour(r, 40).unwrap_or_default();
            return Err(none_found().note(format!(
                "in {candidate}, {r} does not get to do all of `{behaviour}`"
            )));
        }
    }
    Ok(())
}

/// Explains one way in which a candidate fails to project: a process sends a message, which then waits while others go
/// round a loop.
fn unprojectable(failure: &Unprojectable) -> Option<String> {
    let Unprojectable::Unaware(amendments) = failure else {
        return None;
    };
    for lack in amendments.iter().flat_map(|amendment| &amendment.lacks) {
        let Reason::Witnessed(witness) = &lack.reason else {
            continue;
        };
        let deeds = witness.courses.each_ref().map(|course| &course.deed);
        if let [Deed::Idles(_), Deed::Does(send, _)] | [Deed::Does(send, _), Deed::Idles(_)] = deeds
            && let Prefix::Send(to, _) | Prefix::Select(to, _) = send
        {
            let printer =
                BehaviourPrinter::new(Notation::Ascii, |_| unreachable!("a send is no call"));
            let r = lack.process;
            let send = printer.prefix(send);
            let decider = lack.decider;
            return Some(format!(
                "{r}'s message `{send}` can wait in the queue of {to} while {decider} goes round a loop, and `extract` found no place for it"
            ));
        }
    }
    None
}

fn explain(obstacle: Obstacle, first: &State) -> Diagnostic {
    const ENDLESS: &str = "look for a recursive call that is not last, which makes the states endless, or try fewer processes";
    match obstacle {
        Obstacle::TooManyStates => Diagnostic::limit(format!("extraction reached its limit of {} states", Builder::MOST_STATES))
            .help(ENDLESS),
        Obstacle::TooLarge => Diagnostic::limit("extraction reached its limit on memory and work").help(ENDLESS),
        Obstacle::Queued { to, from, message } => none_found().note(format!(
            "{} from {from} is in the queue of {to} from the start, and is not received before a choice or a loop",
            Style::PLAIN.message(&message)
        )),
        Obstacle::Stuck(behaviours) => {
            let heads = behaviours.iter().filter_map(|(r, behaviour)| {
                Some(format!("{r} is at `{}`", Narrator::plain(first).prefix(*r, &behaviour.node()?.prefix)))
            });
            let note = format!("taking every guard both ways, it comes to where {}", list(heads, "and"));
            none_found().note(note).note("there no send meets its receive, alone or in a multicom")
        }
    }
}
