//! The derivation of one step: the rewrites that bring it to the front of the term, and the reduction that takes it.
//!
//! For r's send in `p.1 -> q; r.2 -> s`, Com-Unfold splits `r.2 -> s` into a send and a receive. Eta-Eta then swaps the
//! send in front of `p.1 -> q`, and Com-S takes it.
//!
//! This file only chooses which rule to use where. `rules.rs` makes each line from the one above, and refuses if a side
//! condition fails. The last line must equal the term that `Choreography::fire` computes directly.

use std::rc::Rc;

use super::rules::{self, Rewritten};
use super::{Choreography, Half, Instruction, Sequence};
use crate::base::deep;
use crate::value::{Kind, Name, Nursery, Step};

pub struct Chain {
    pub first: Sequence,
    /// Each rewrite, with the number of consecutive uses of its rule that it stands for.
    pub rewrites: Vec<(Rewritten, usize)>,
    /// The instruction that the reduction takes, which is then first in the term.
    pub reduced: Rc<Instruction>,
    pub last: Sequence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoChain {
    /// It would have more than `Chain::MOST_LINES` lines.
    TooLong,
    /// The rules do not allow the step. That is so if it overtakes a send by the older rule.
    NotDerived,
}

impl Chain {
    pub const MOST_LINES: usize = 200;
    /// Up to this many consecutive swaps by one rule get a line each. More are shown as one line.
    const SWAPS_APART: usize = 5;

    /// Derives an enabled step.
    pub fn new(state: &Choreography, nursery: &Nursery, step: &Step) -> Result<Chain, NoChain> {
        let written = &state.procedures.variables;
        let mut names = (0..).map(|primes| Name::new(&format!("x{}", "'".repeat(primes))));
        let mut builder = Builder {
            state,
            step,
            fresh: names
                .find(|name| !written.contains(name))
                .expect("there is no end to them"),
            variable: None,
            rewrites: Vec::new(),
        };
        builder.bring_to_the_front(&mut Vec::new())?;
        let rewritten = Choreography {
            term: builder.term().clone(),
            ..state.clone()
        };
        let is_synchronous = matches!(step.action.kind, Kind::Communicate { .. });
        let mut reductions = rules::reductions(&rewritten, nursery, is_synchronous).into_iter();
        let (_, last) = reductions
            .find(|(own, _)| own.action == step.action)
            .ok_or(NoChain::NotDerived)?;
        let mut kept = state.clone();
        kept.fire(step);
        if last.fingerprint() != kept.term.fingerprint() {
            return Err(NoChain::NotDerived);
        }
        Ok(Chain {
            first: state.term.clone(),
            reduced: rewritten.term.get(0).ok_or(NoChain::NotDerived)?.clone(),
            rewrites: builder.rewrites,
            last,
        })
    }
}

struct Builder<'a> {
    state: &'a Choreography,
    step: &'a Step,
    /// A variable that the program does not use.
    fresh: Name,
    /// The variable `$x` of the send, once it has been chosen. It must be the same in every branch.
    variable: Option<Name>,
    rewrites: Vec<(Rewritten, usize)>,
}

/// See `rules::Path`.
type Path = Vec<(usize, usize)>;

impl Builder<'_> {
    fn term(&self) -> &Sequence {
        self.rewrites
            .last()
            .map_or(&self.state.term, |(line, _)| &line.term)
    }

    fn sequence(&self, path: &Path) -> Result<Sequence, NoChain> {
        let mut sequence = self.term();
        for &(at, part) in path {
            let inner = sequence
                .get(at)
                .and_then(|around| around.sequences().get(part));
            sequence = inner.ok_or(NoChain::NotDerived)?;
        }
        Ok(sequence.clone())
    }

    fn apply(
        &mut self,
        path: &Path,
        times: usize,
        rule: impl FnOnce(&Sequence) -> Option<Rewritten>,
    ) -> Result<(), NoChain> {
        if self.rewrites.len() == Chain::MOST_LINES {
            return Err(NoChain::TooLong);
        }
        let line = rules::inside(self.term(), path, rule).ok_or(NoChain::NotDerived)?;
        self.rewrites.push((line, times));
        Ok(())
    }

    /// Makes the step the first instruction of the sequence at a path.
    fn bring_to_the_front(&mut self, path: &mut Path) -> Result<(), NoChain> {
        let at = self.expose(path)?;
        match self.step.action.kind {
            // A conditional cannot be swapped forwards, because its branches may involve anyone. Instead, Eta-Cond
            // moves each earlier instruction into both its branches.
            Kind::Decide(_) => (1..=at)
                .rev()
                .try_for_each(|at| self.apply(path, 1, |term| rules::eta_cond_inwards(term, at))),
            _ => self.swap_to_the_front(path, at),
        }
    }

    /// Rewrites until the step is an instruction of its own in the sequence at a path, and returns its position there.
    fn expose(&mut self, path: &mut Path) -> Result<usize, NoChain> {
        let r = self.step.action.process;
        let sequence = self.sequence(path)?;
        let (at, instruction) = sequence.first_naming(r).ok_or(NoChain::NotDerived)?;
        let is_send = matches!(self.step.action.kind, Kind::Send { .. });
        let x = self.variable.unwrap_or(self.fresh);
        match (&**instruction, self.step.action.child()) {
            (Instruction::Call(_), _) => {
                let procedures = self.state.procedures.clone();
                self.apply(path, 1, |term| rules::unfold(term, at, &procedures))?;
                return deep(|| self.expose(path));
            }
            (Instruction::Conditional(other), _) if other.test.decider != r => {
                self.lift(path, at, &[0, 1])?
            }
            (Instruction::Start(other), _) if other.parent != r => self.lift(path, at, &[0])?,
            (Instruction::Parallel(parts), _) => {
                let part = parts.iter().position(|part| part.pn().contains(r));
                self.lift(path, at, &[part.ok_or(NoChain::NotDerived)?])?;
            }
            (Instruction::Start(own), Some(child)) if !own.scope.is_empty() => {
                self.apply(path, 1, |term| rules::start_unfold(term, at, child))?;
            }
            (Instruction::Multicom(_), _) => {
                self.variable = is_send.then_some(x);
                self.apply(path, 1, |term| {
                    rules::multicom_unfold(term, at, r, is_send.then_some(x))
                })?;
            }
            (Instruction::Interaction(own), _) if is_send => match own.half {
                Some(Half::Send(written)) if self.variable.is_none_or(|x| x == written) => {
                    self.variable = Some(written);
                }
                Some(_) => self.apply(path, 1, |term| rules::rename(term, at, x))?,
                None => {
                    self.variable = Some(x);
                    self.apply(path, 1, |term| rules::com_unfold(term, at, x))?;
                }
            },
            _ => {}
        }
        Ok(at)
    }

    /// Brings the step to the front of the given sequences inside the instruction at `at`, and then moves it out in
    /// front of that instruction.
    fn lift(&mut self, path: &mut Path, at: usize, parts: &[usize]) -> Result<(), NoChain> {
        if path.len() == Chain::MOST_LINES {
            return Err(NoChain::TooLong);
        }
        for &part in parts {
            path.push((at, part));
            deep(|| self.bring_to_the_front(path))?;
            path.pop();
        }
        match self.step.action.kind {
            Kind::Decide(_) => self.apply(path, 1, |term| rules::cond_outwards(term, at, parts[0])),
            _ => self.apply(path, 1, |term| rules::eta_outwards(term, at, parts[0])),
        }
    }

    /// Moves the instruction at `at` to the front of its sequence, by Eta-Eta.
    fn swap_to_the_front(&mut self, path: &Path, mut at: usize) -> Result<(), NoChain> {
        let sequence = self.sequence(path)?;
        let mut runs = Vec::new();
        for passed in sequence.iter().take(at) {
            let rule = rules::passing(passed);
            match runs.last_mut() {
                Some((like, length)) if *like == rule => *length += 1,
                _ => runs.push((rule, 1)),
            }
        }
        for (_, length) in runs.into_iter().rev() {
            let times = if length > Chain::SWAPS_APART {
                length
            } else {
                1
            };
            for _ in 0..length / times {
                self.apply(path, times, |term| rules::eta_eta(term, at, times))?;
                at -= times;
            }
        }
        Ok(())
    }
}
