//! What a search notices on its way, besides failures.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::base::{Fingerprint, Span};
use crate::run::{Failure, Menu, Semantics, State, Status};
use crate::value::{Claim, Expr, Fault, Kind, Memory, Message, Next, Process, Step, Value};

/// A way in which a run ends: its status and its final memories.
pub struct Outcome {
    pub status: Status,
    pub memories: Vec<(Process, Memory)>,
}

/// A place where a search met a symbolic value, and so could not tell what really happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Doubt {
    /// An open guard. The search followed both branches.
    Guard(Span),
    Assertion(Span),
    /// An operation that faults for some values. It has no place if it is in a message that is in flight from the
    /// start.
    Risk(Option<Span>),
    Ensure(Span),
}

impl Doubt {
    /// Whether some values could make a step fault there.
    pub fn may_be_a_fault(self) -> bool {
        matches!(self, Doubt::Assertion(_) | Doubt::Risk(_))
    }
}

#[derive(Default)]
pub struct Findings {
    /// Whether some run was cut short because the choreography and the network no longer agreed.
    pub parted: bool,
    /// A process for which the lockstep comparison gave up in some state.
    pub uncompared: Option<Process>,
    pub outcomes: IndexMap<Fingerprint, Outcome, FxBuildHasher>,
    /// Whether some run finishes.
    pub finishes: bool,
    /// The first few symbolic values that were seen at each doubt, kept separately for each process.
    doubts: IndexMap<(Doubt, Option<Process>), Vec<Expr>, FxBuildHasher>,
    /// The fault of a step that met one of chordbg's limits. What would follow that step was not searched.
    pub limit: Option<Fault>,
    /// Whether a step had a fault of the kind that a badly guessed value causes.
    pub suggests_a_wrong_guess: bool,
    /// Whether a symbolic value was forgotten because it had grown.
    pub has_forgotten: bool,
}

impl Findings {
    /// The findings before any step. First values and messages in flight may already be risky, and no step would show
    /// it.
    pub fn at(first: &State) -> Findings {
        let mut findings = Findings::default();
        if first.steps > 0 {
            return findings;
        }
        let mut look_at = |value: &Value, place| {
            if value.has_symbol() && value.to_expr().is_risky(first.program.blank.functions()) {
                findings.doubt(Doubt::Risk(place), None, &value.to_expr());
            }
        };
        for initial in &first.program.init[0].cells {
            if let Some(value) = first.memory(initial.process).get(initial.cell) {
                look_at(value, Some(initial.place));
            }
        }
        for (_, messages) in first.queues() {
            for message in messages {
                if let Message::Value(value) = message {
                    look_at(value, None);
                }
            }
        }
        findings
    }

    /// The failures of a state. A fault that only meets one of chordbg's limits is noted in `limit` and left out.
    pub fn failures(&mut self, state: &State, menu: &Menu) -> Vec<Failure> {
        let mut failures = state.failures(menu);
        if failures.is_empty() {
            return failures;
        }
        for next in menu.next.iter().chain(&menu.follower) {
            if let Next::Faulted(fault) = next {
                self.see_fault(fault);
            }
        }
        for fault in failures.iter().filter_map(Failure::fault) {
            self.see_fault(fault);
        }
        // A synchronous send that is never received never becomes a step, but computing its value may still fault.
        if let (Some(network), Semantics::Sync) = (state.network(), state.semantics) {
            for step in network
                .actors
                .iter()
                .filter_map(|actor| actor.next(None, &state.nursery).steps().next())
            {
                self.see_risk(&step);
            }
        }
        failures.retain(|failure| !failure.fault().is_some_and(|fault| fault.kind.is_a_limit()));
        failures
    }

    fn see_fault(&mut self, fault: &Fault) {
        self.suggests_a_wrong_guess |= fault.kind.may_be_a_wrong_guess();
        if fault.kind.is_a_limit() {
            self.limit.get_or_insert_with(|| fault.clone());
        }
    }

    /// Records how a run ends, given a state in which no step is enabled.
    pub fn add_outcome(&mut self, state: &State, menu: &Menu) {
        if menu.next.iter().any(Next::has_met_a_limit) {
            return;
        }
        let status = state.status(menu);
        let mut memories = Vec::new();
        for r in state.present() {
            if !(state.needs_a_start(r) && state.memory(r).is_empty()) {
                memories.push((r, state.memory(r).clone()));
            }
        }
        // Two runs may number their started processes differently, so the key is the digest of a set, and uses names.
        let mut key = Fingerprint::of(status.name());
        for (r, memory) in &memories {
            key.toggle(Fingerprint::of((r.name(), memory.cells_digest())));
        }
        self.outcomes
            .entry(key)
            .or_insert(Outcome { status, memories });
        if status == Status::Finished {
            self.finishes = true;
            for ensure in state.undecided_ensures().unwrap_or_default() {
                self.doubt(Doubt::Ensure(ensure.place), None, &ensure.expr);
            }
        }
    }

    /// Notes what is symbolic in a process's next step.
    #[inline]
    pub fn see(&mut self, next: &Next) {
        let Some(step) = next.step() else { return };
        self.see_risk(step);
        let doubt = match (next, &step.action.kind) {
            (Next::Open(_), _) => Doubt::Guard(step.place),
            (_, Kind::Assert(Claim::Undecided)) => Doubt::Assertion(step.place),
            _ => return,
        };
        if let Some(value) = &step.guard {
            self.doubt(doubt, Some(step.action.process), value);
        }
    }

    #[inline]
    fn see_risk(&mut self, step: &Step) {
        if let Some(risk) = &step.risk {
            self.doubt(
                Doubt::Risk(Some(step.place)),
                Some(step.action.process),
                risk,
            );
        }
    }

    fn doubt(&mut self, doubt: Doubt, process: Option<Process>, value: &Expr) {
        const KEPT: usize = 16;
        let values = self.doubts.entry((doubt, process)).or_default();
        if values.len() < KEPT && !values.contains(value) {
            values.push(value.clone());
        }
    }

    pub fn doubts(&self) -> impl Iterator<Item = (Doubt, &Expr)> {
        let all = self.doubts.iter();
        all.flat_map(|(&(doubt, _), values)| values.iter().map(move |value| (doubt, value)))
    }

    pub fn has_doubt(&self, is_wanted: impl Fn(Doubt) -> bool) -> bool {
        self.doubts.keys().any(|&(doubt, _)| is_wanted(doubt))
    }
}
