//! What the panes need to know about the current state, such as its enabled steps. It is computed once for each state.

use crate::base::Span;
use crate::run::{Depth, Failure, Lockstep, Menu, Semantics, State};
use crate::value::{Next, Process, Step};

#[derive(Default)]
pub struct Facts {
    pub menu: Menu,
    /// The steps that the user can pick, sorted by process. Within a process, those that only the network has come
    /// last.
    pub enabled: Vec<Step>,
    /// For each entry of `enabled`, the whole branch that it stands for, if it is one of a chain of open guards.
    pub picks: Vec<Option<Pick>>,
    pub lockstep: Option<Lockstep>,
    pub failures: Vec<Failure>,
}

/// One branch of `if … else if … else …`, where one process decides all the guards and none has a known value. The user
/// picks a branch at once, instead of deciding the guards one by one.
pub struct Pick {
    pub steps: Vec<Step>,
    /// What the process does first inside the branch.
    pub first: Next,
}

impl Facts {
    /// Following a chain copies the state, so it is done for only so many processes.
    const MOST_CHAINS: usize = 32;
    const LONGEST_CHAIN: usize = 100;

    pub fn of(state: &State) -> Facts {
        let menu = state.menu();
        let mut enabled = Vec::new();
        let mut picks = Vec::new();
        let mut chains = 0;
        let mut network_only = menu.network_only().into_iter().peekable();
        for (&r, next) in state.processes().iter().zip(&menu.next) {
            if let Next::Open(then) = next
                && chains < Self::MOST_CHAINS
            {
                chains += 1;
                let chain = Self::chain(state, then.action.process);
                if chain.len() > 2 || state.program.is_scribble() {
                    enabled.extend(chain.iter().map(|pick| pick.steps[0].clone()));
                    picks.extend(chain.into_iter().map(Some));
                }
            }
            if enabled
                .last()
                .is_none_or(|last: &Step| last.action.process != r)
            {
                enabled.extend(next.steps());
            }
            while let Some(step) = network_only.next_if(|step| step.action.process == r) {
                enabled.push(step);
            }
            picks.resize_with(enabled.len(), || None);
        }
        Facts {
            lockstep: state.lockstep(&menu, Depth::Projection),
            failures: state.failures(&menu),
            menu,
            enabled,
            picks,
        }
    }

    /// While one side owes a step, that is the only one to pick, and the sides are not compared.
    pub fn owing(before: &State, step: &Step) -> Facts {
        Facts {
            menu: before.menu(),
            enabled: vec![step.clone()],
            picks: vec![None],
            lockstep: None,
            failures: Vec::new(),
        }
    }

    fn chain(state: &State, r: Process) -> Vec<Pick> {
        // Under `sync`, a branch that starts with a send would only show as waiting. `async` lets us say what it sends.
        let mut state = State {
            semantics: Semantics::Async,
            ..state.clone()
        };
        let mut picks = Vec::new();
        let mut passed = Vec::<Step>::new();
        let mut otherwise_place = None;
        loop {
            let next = state.next(r);
            let both: Vec<_> = next.steps().collect();
            // A guard belongs to this chain only if it is written inside the `else` of the guard before it.
            let is_new = |then: &Step| {
                otherwise_place.is_none_or(|branch: Span| branch.contains(then.place))
            };
            match &both[..] {
                [then, otherwise] if is_new(then) && picks.len() < Self::LONGEST_CHAIN => {
                    let mut taken = state.clone();
                    taken.fire(then);
                    let steps = [&passed[..], std::slice::from_ref(then)].concat();
                    picks.push(Pick {
                        steps,
                        first: taken.next(r),
                    });
                    otherwise_place = Some(state.else_branch(r));
                    state.fire(otherwise);
                    passed.push(otherwise.clone());
                }
                _ => {
                    picks.push(Pick {
                        steps: passed,
                        first: next,
                    });
                    return picks;
                }
            }
        }
    }

    /// The positions in `enabled` of a process's own steps.
    pub fn own(&self, r: Process) -> std::ops::Range<usize> {
        let before = |bound: usize| {
            self.enabled
                .partition_point(|step| step.action.process.index() < bound)
        };
        before(r.index())..before(r.index() + 1)
    }

    /// The positions of the steps that a process's number key chooses from: those of the choreography if it has any,
    /// and otherwise those of the network.
    pub fn preferred(&self, r: Process) -> std::ops::Range<usize> {
        let own = self.own(r);
        match self.enabled[own.clone()].partition_point(|step| !step.is_network_only) {
            0 => own,
            count => own.start..own.start + count,
        }
    }

    /// The position of a process's first step. If it has none, that of a synchronous communication in which it sends.
    pub fn step_of(&self, r: Process) -> Option<usize> {
        let shares = |step: &Step| step.action.actors().any(|actor| actor == r);
        self.own(r)
            .next()
            .or_else(|| self.enabled.iter().position(shares))
    }

    pub fn position(&self, step: &Step) -> Option<usize> {
        self.enabled
            .iter()
            .position(|enabled| enabled.action == step.action)
    }
}
