//! Choosing steps: by name, as in `--steps`, or at random.

use std::fmt;
use std::str::FromStr;

use super::{Menu, Semantics, State};
use crate::syntax::Diagnostic;
use crate::value::{Action, Branch, Kind, Next, Process, Step};

/// A process picks its one step. An open guard needs the branch too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub process: Process,
    pub branch: Option<Branch>,
}

impl Move {
    /// A move that picks this action, whether or not its guard is open.
    pub fn of(action: &Action) -> Move {
        let branch = match action.kind {
            Kind::Decide(branch) => Some(branch),
            _ => None,
        };
        Move {
            process: action.process,
            branch,
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.process)?;
        self.branch
            .map_or(Ok(()), |branch| write!(f, ":{}", branch.keyword()))
    }
}

impl State {
    /// The shortest way to name an enabled step.
    pub fn name(&self, step: &Step) -> Move {
        let process = step.action.process;
        match (self.next(process), &step.action.kind) {
            (Next::Open(_), Kind::Decide(branch)) => Move {
                process,
                branch: Some(*branch),
            },
            _ => Move {
                process,
                branch: None,
            },
        }
    }

    /// `pick`, for a move from another run, where a started process may have had another number.
    pub fn pick_by_name(&self, wanted: Move) -> Option<Step> {
        let process = self.program.process(wanted.process.name())?;
        self.pick(Move { process, ..wanted })
    }

    /// The step that a move names, if it is enabled.
    pub fn pick(&self, Move { process, branch }: Move) -> Option<Step> {
        match (self.next(process), branch) {
            (Next::Ready(step), None) => Some(step),
            (Next::Partner(receiver), None) if self.semantics == Semantics::Sync => {
                self.pick(Move {
                    process: receiver,
                    branch,
                })
            }
            (next, Some(branch)) => next
                .steps()
                .find(|own| own.action.kind == Kind::Decide(branch)),
            (_, None) => None,
        }
    }
}

/// `p q*3 r:else`
#[derive(Clone, Debug, Default)]
pub struct Schedule(Vec<Turn>);

#[derive(Clone, Debug)]
struct Turn {
    process: String,
    branch: Option<Branch>,
    times: usize,
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Schedule, String> {
        let turn = |word: &str| {
            let (named, times) = word.split_once('*').unwrap_or((word, "1"));
            let (process, branch) = match named.split_once(':') {
                Some((process, keyword)) => (
                    process,
                    Some(
                        Branch::BOTH
                            .into_iter()
                            .find(|branch| branch.keyword() == keyword)?,
                    ),
                ),
                None => (named, None),
            };
            Some(Turn {
                process: process.to_owned(),
                branch,
                times: times.parse().ok()?,
            })
            .filter(|_| !process.is_empty())
        };
        let words = text
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty());
        let turns = words.map(|word| {
            turn(word).ok_or_else(|| {
                format!(
                    "`{}` is no step; write `p`, `p*3`, `p:then` or `p:else`",
                    crate::base::visible(word)
                )
            })
        });
        turns.collect::<Result<_, _>>().map(Schedule)
    }
}

impl Schedule {
    /// The moves, once every name is known to be a process.
    pub fn moves(&self, state: &State) -> Result<impl Iterator<Item = Move> + use<>, Diagnostic> {
        let turns = self.0.iter().map(|turn| {
            let process = state
                .program
                .process_named(&turn.process)
                .map_err(|why| Diagnostic::usage(format!("--steps: {why}")))?;
            Ok(std::iter::repeat_n(
                Move {
                    process,
                    branch: turn.branch,
                },
                turn.times,
            ))
        });
        Ok(turns
            .collect::<Result<Vec<_>, Diagnostic>>()?
            .into_iter()
            .flatten())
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
        // Fixed-width draws are the same on every platform.
        let count = Some(menu.movers()).filter(|&count| count > 0)?;
        match menu.mover(self.0.u32(..count))? {
            open @ Next::Open(_) => open.steps().nth(self.0.u32(..2) as usize),
            ready => ready.step().cloned(),
        }
    }
}
