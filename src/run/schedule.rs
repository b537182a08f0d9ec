//! Choosing steps: by name, as in `--steps`, or at random.

use std::fmt;
use std::str::FromStr;

use super::{Menu, Semantics, Side, State};
use crate::base::limit;
use crate::syntax::Diagnostic;
use crate::value::{Branch, Kind, Next, Process, Step};

/// A step as the user names it. A process has at most one step, unless it is at a guard that may go either way, and
/// then the branch has to be named too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub process: Process,
    /// The side on which the step is taken. `None` means the side that leads.
    pub side: Option<Side>,
    pub branch: Option<Branch>,
}

impl Move {
    /// A move that picks this step. For a decision it always names the branch, even if the guard has a known value.
    pub fn of(step: &Step) -> Move {
        let branch = match step.action.kind {
            Kind::Decide(branch) => Some(branch),
            _ => None,
        };
        Move {
            process: step.action.process,
            side: step.is_network_only.then_some(Side::Network),
            branch,
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.process)?;
        if let Some(side) = self.side {
            write!(f, ":{}", side.name())?;
        }
        if let Some(branch) = self.branch {
            write!(f, ":{}", branch.keyword())?;
        }
        Ok(())
    }
}

impl State {
    /// The shortest way to name an enabled step.
    pub fn name(&self, step: &Step) -> Move {
        let named = Move::of(step);
        match self.next_on(named.side, named.process) {
            Next::Open(_) => named,
            _ => Move {
                branch: None,
                ..named
            },
        }
    }

    /// What a process can do on a side, or on the one that leads.
    pub fn next_on(&self, side: Option<Side>, r: Process) -> Next {
        match side {
            Some(Side::Network) => self.next_in_network(r),
            Some(Side::Choreography) | None => self.next(r),
        }
    }

    /// Whether the user can pick steps on a side. Under `overtake` the network can only follow the choreography.
    pub fn offers(&self, side: Side) -> bool {
        self.sides.has(side)
            && (side == Side::Choreography || self.semantics != Semantics::Overtake)
    }

    /// Like `pick`, for a move from another run. A started process may have had another number there, so it is found by
    /// name.
    pub fn pick_by_name(&self, wanted: Move) -> Option<Step> {
        let process = self.process(wanted.process.name())?;
        self.pick(Move { process, ..wanted })
    }

    /// The step that a move names, if it is enabled.
    pub fn pick(&self, wanted: Move) -> Option<Step> {
        if wanted.side.is_some_and(|side| !self.offers(side)) {
            return None;
        }
        let step = match (self.next_on(wanted.side, wanted.process), wanted.branch) {
            (Next::Ready(step), None) => step,
            (Next::Partner(process), None) if self.semantics == Semantics::Sync => {
                return self.pick(Move { process, ..wanted });
            }
            (next, Some(branch)) => next
                .steps()
                .find(|own| own.action.kind == Kind::Decide(branch))?,
            (_, None) => return None,
        };
        if wanted.side != Some(Side::Network) {
            return Some(step);
        }
        Some(self.enabled(&step.action).unwrap_or(Step {
            is_network_only: true,
            ..step
        }))
    }
}

/// `p q*3 r:else`
#[derive(Clone, Debug, Default)]
pub struct Schedule(Vec<Turn>);

#[derive(Clone, Debug)]
struct Turn {
    process: String,
    side: Option<Side>,
    branch: Option<Branch>,
    times: usize,
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Schedule, String> {
        let turn = |word: &str| {
            let (named, times) = word.split_once('*').unwrap_or((word, "1"));
            let mut words = named.split(':').peekable();
            let process = words.next().filter(|name| !name.is_empty())?;
            let side = Side::BOTH
                .into_iter()
                .find(|side| words.next_if_eq(&side.name()).is_some());
            let branch = Branch::BOTH
                .into_iter()
                .find(|branch| words.next_if_eq(&branch.keyword()).is_some());
            let turn = Turn {
                process: process.to_owned(),
                side,
                branch,
                times: times.parse().ok()?,
            };
            words.next().is_none().then_some(turn)
        };
        let words = text
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty());
        let turns = words.map(|word| {
            turn(word).ok_or_else(|| {
                format!(
                    "`{}` is no step; write `p`, `p*3`, `p:then`, `p:else`, or with a side `p:network` or `p:network:else`",
                    crate::base::visible(word)
                )
            })
        });
        turns.collect::<Result<_, _>>().map(Schedule)
    }
}

impl Schedule {
    /// Whether any move names a side. Such a schedule is meant to go on after the sides have come to differ.
    pub fn names_a_side(&self) -> bool {
        self.0.iter().any(|turn| turn.side.is_some())
    }

    /// The moves, in order. Fails if a name is not that of a process.
    pub fn moves(&self, state: &State) -> Result<impl Iterator<Item = Move> + use<>, Diagnostic> {
        let mut moves = Vec::new();
        for turn in &self.0 {
            let refusal = |why| Diagnostic::usage(format!("--steps: {why}"));
            let name = state
                .program
                .process_named(&turn.process)
                .map_err(refusal)?;
            let too_many = || refusal(format!("it names more than {} processes", limit::PROCESSES));
            let process = state.nursery.number(name).ok_or_else(too_many)?;
            let one = Move {
                process,
                side: turn.side,
                branch: turn.branch,
            };
            moves.push(std::iter::repeat_n(one, turn.times));
        }
        Ok(moves.into_iter().flatten())
    }
}

/// Picks a process that can move, each as likely as the next, then either branch of an open guard.
#[derive(Clone)]
pub struct Random(fastrand::Rng);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(fastrand::Rng::with_seed(seed))
    }

    pub fn step(&mut self, menu: &Menu) -> Option<Step> {
        // We draw a `u32` and not a `usize`, so that a seed gives the same run on every platform.
        let count = Some(menu.movers()).filter(|&count| count > 0)?;
        match menu.mover(self.0.u32(..count))? {
            open @ Next::Open(_) => open.steps().nth(self.0.u32(..2) as usize),
            ready => ready.step().cloned(),
        }
    }
}
