//! Sums up a state in the few words that head the screen and each export, such as "lockstep" and "finished".

use super::Narrator;
use crate::print::{Notation, Text};
use crate::run::{Agreement, Failure, Lockstep, Menu, Status};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Neutral,
    Good,
    Bad,
}

pub struct Standing {
    pub lockstep: (Tone, &'static str),
    /// How the run has ended. It is `None` while the program is still running.
    pub end: Option<(Tone, &'static str)>,
    /// One sentence for each thing that is wrong: an ill-formed first term, a break of lockstep, or a failure.
    pub troubles: Vec<Text>,
}

impl Narrator<'_> {
    pub fn standing(
        self,
        menu: &Menu,
        lockstep: &Option<Lockstep>,
        failures: &[Failure],
    ) -> Standing {
        let broken = lockstep
            .iter()
            .filter_map(|comparison| comparison.as_ref().err());
        let broken = broken.map(|why| Text::from("lockstep is broken: ").and(self.mismatch(why)));
        let is_ill_formed = self.state.program.ill_formed.is_some() && self.state.steps == 0;
        let ill_formed = is_ill_formed.then(|| {
            Text::from("this term is not well-formed: a queue would deliver in another order")
        });
        Standing {
            lockstep: match (lockstep, self.state.choreography()) {
                (Some(Ok(Agreement::Whole)), _) => (Tone::Good, "lockstep"),
                (Some(Ok(Agreement::GaveUp(_))), _) => (Tone::Neutral, "lockstep so far"),
                (Some(Err(_)), _) => (Tone::Bad, "lockstep broken"),
                (None, Some(_)) => (Tone::Bad, "no projection"),
                (None, None) => (Tone::Neutral, "network alone"),
            },
            end: match self.state.status(menu) {
                Status::Running => None,
                // The status is the choreography's, and says nothing of a network that has parted from it.
                Status::Finished if matches!(lockstep, Some(Err(_))) => {
                    Some((Tone::Neutral, "choreography finished"))
                }
                Status::Finished
                    if failures
                        .iter()
                        .any(|failure| matches!(failure, Failure::Unensured(_))) =>
                {
                    Some((Tone::Bad, "not ensured"))
                }
                status => Some((
                    if status == Status::Finished {
                        Tone::Good
                    } else {
                        Tone::Bad
                    },
                    status.name(),
                )),
            },
            troubles: ill_formed
                .into_iter()
                .chain(broken)
                .chain(failures.iter().map(|failure| self.failure(failure)))
                .collect(),
        }
    }
}

impl Standing {
    /// The badges to show. A good or bad one starts with a sign, so that it can be read without colour.
    pub fn badges(&self, notation: Notation) -> impl Iterator<Item = (Tone, String)> {
        std::iter::once(self.lockstep)
            .chain(self.end)
            .map(move |(tone, words)| (tone, format!("{}{words}", tone.sign(notation))))
    }
}

impl Tone {
    /// The sign that stands for this tone, with a space after it.
    pub fn sign(self, notation: Notation) -> &'static str {
        match self {
            Tone::Neutral => "",
            Tone::Good => notation.pick("✓ ", "ok: "),
            Tone::Bad => notation.pick("✗ ", "! "),
        }
    }
}
