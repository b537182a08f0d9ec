//! Reports how a hand-written network differs from the projection, as far as that shows without running it.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::Narrator;
use super::command::{command, verify_command};
use super::counterpart::{is_alike_but_for_guards, last_action};
use crate::base::{Span, shell};
use crate::projection::{Likeness, Pruning, Unproven};
use crate::run::{Depth, Mismatch, Program, Sides, State};
use crate::syntax::{Diagnostic, Severity, process_places};
use crate::value::{Name, Process};

/// Compares each hand-written process with its projection. `first` is the first state of a choreography that projects,
/// with the hand-written network as its other side.
pub fn differences(first: &State) -> Vec<Diagnostic> {
    let Sides::Both(choreography, network) = &first.sides else {
        return Vec::new();
    };
    let program = &*first.program;
    let narrator = Narrator::plain(first);
    let written = Written {
        program,
        places: OnceCell::new(),
    };
    let mut by_shape = Pruning::by(Likeness::Shape);
    let mut whole = Pruning::by(Likeness::Whole);
    let mut diagnostics = Vec::new();
    let mut reported = None;
    if let Some(Err(mismatch)) = first.lockstep(&first.menu(), Depth::Projection) {
        let project = command(program, "project");
        let mut error = Diagnostic::error("the two are out of lockstep from the start")
            .note(narrator.mismatch(&mismatch).to_string())
            .help(format!("`{project}` prints a network that is in lockstep"));
        if let Mismatch::Next(r, [ours, theirs]) = &*mismatch {
            reported = Some(*r);
            if is_alike_but_for_guards(program, *r) {
                let has_shape = by_shape
                    .compare(choreography, &network.actors[r.index()])
                    .is_ok();
                error = written.other_guards(*r, Severity::Error, has_shape);
            }
            error.labels = written.labels(*r, ours.place(), theirs.place());
        }
        diagnostics.push(error);
    }

    for actor in &network.actors {
        let r = actor.process;
        if Some(r) == reported {
            continue;
        }
        let (has_shape, unproven) = if let Err(unproven) = by_shape.compare(choreography, actor) {
            (false, unproven)
        } else if let Err(unproven) = whole.compare(choreography, actor) {
            (true, unproven)
        } else {
            continue;
        };
        let Unproven::Differs(difference) = unproven else {
            // If the shapes are known to agree, giving up can only have hidden a warning about an expression.
            let severity = if has_shape {
                Severity::Warning
            } else {
                Severity::Limit
            };
            let gave_up = Diagnostic::new(severity, super::mismatch::gave_up(r).to_string());
            let verify = verify_command(program);
            diagnostics.push(gave_up.help(format!("`{verify}` compares the two by running them")));
            continue;
        };
        let mut diagnostic = written.verdict(r, has_shape);
        let ours = difference.projected.as_ref().map(|(_, place)| *place);
        let theirs = difference.running.node().map(|node| node.place);
        diagnostic.labels = written.labels(r, ours, theirs);
        diagnostics.push(diagnostic.note(narrator.behaviours(r, &difference).to_string()));
    }
    diagnostics
}

struct Written<'a> {
    program: &'a Program,
    /// Where the network's file names each of its processes.
    places: OnceCell<FxHashMap<Name, Span>>,
}

impl Written<'_> {
    /// The diagnostic for a process that differs from its projection. `has_shape` means that only expressions differ.
    fn verdict(&self, r: Process, has_shape: bool) -> Diagnostic {
        if is_alike_but_for_guards(self.program, r) {
            let severity = if has_shape {
                Severity::Warning
            } else {
                Severity::Error
            };
            self.other_guards(r, severity, has_shape)
        } else if has_shape {
            let verify = verify_command(self.program);
            Diagnostic::warning(format!("{r} has another expression than in its projection"))
                .help(format!("`{verify}` tells whether that matters in any run"))
        } else {
            Diagnostic::error(format!("{r}'s behaviour is not its projection"))
                .help(format!("`{}` prints that", self.projecting(r)))
        }
    }

    fn other_guards(&self, r: Process, severity: Severity, has_shape: bool) -> Diagnostic {
        let what = if has_shape {
            "the names of its guards"
        } else {
            "the order of its branches, and the guards that pick them"
        };
        Diagnostic::new(severity, format!("{r} differs from its projection only in {what}"))
            .note("chordbg gives each branch of a choice a guard, in the protocol's order, and compares guards as written")
            .help(format!("`{}` prints the guards to use", self.projecting(r)))
    }

    fn projecting(&self, r: Process) -> String {
        let project = command(self.program, "project");
        format!("{project} --process {}", shell::word(r.name().as_str()))
    }

    fn place_of(&self, r: Process) -> Option<Span> {
        let file = self.program.sources.files().get(1)?;
        let places = self.places.get_or_init(|| process_places(file));
        places.get(&r.name()).copied()
    }

    /// Marks where the two sides differ. `ours` or `theirs` is `None` if that side has ended there.
    fn labels(&self, r: Process, ours: Option<Span>, theirs: Option<Span>) -> Vec<(Span, String)> {
        let mut labels = Vec::new();
        if let Some(place) = theirs {
            labels.push((place, "in the network".to_owned()));
        } else if let Some(last) = ours.and_then(|missed| last_action(self.program, r, missed)) {
            labels.push((last, format!("in the network, {r} can end after this")));
        } else if let Some(place) = self.place_of(r) {
            labels.push((place, "in the network".to_owned()));
        }
        labels.extend(ours.map(|place| (place, "in the choreography".to_owned())));
        labels
    }
}
