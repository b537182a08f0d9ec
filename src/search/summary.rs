//! What a search found, or the searches of many inputs. It is plain data, so it can leave the thread that found it.

use indexmap::IndexSet;

use super::findings;
use super::guess::Advice;
use super::limits::Halt;
use super::report::{Coverage, Report};
use super::trace::Trace;
use super::verdict::{Property, Verdict};
use crate::base::count;
use crate::print::{Style, Text};
use crate::syntax::Diagnostic;
use crate::value::{Memory, Name, Process, Setting};

/// How much of the outcomes is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The first few, each cut to a line.
    Brief,
    Whole,
}

impl Detail {
    /// How many outcomes are shown, and how many cells of each.
    pub fn most(self) -> usize {
        match self {
            Detail::Brief => 8,
            Detail::Whole => usize::MAX,
        }
    }
}

/// A way in which a run ends, as text.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Outcome {
    pub status: &'static str,
    /// For each process, its cells and their values, written for scripts.
    pub memories: Vec<(Name, Vec<(Name, String)>)>,
    /// The same memories on one line, written for people.
    pub line: String,
    /// Whether `line` leaves something out.
    pub is_cut: bool,
}

impl Outcome {
    fn new(outcome: &findings::Outcome, detail: Detail) -> Outcome {
        let style = match detail {
            Detail::Brief => Style::PLAIN,
            Detail::Whole => Style {
                longest: usize::MAX,
                ..Style::PLAIN
            },
        };
        let all = outcome.memories.iter().map(|(r, memory)| (*r, memory));
        let line = memories(all.clone(), style, detail.most());
        let texts = |memory: &Memory| {
            let cells = memory.cells().into_iter();
            cells
                .map(|(cell, value)| (cell, value.to_string()))
                .collect()
        };
        Outcome {
            status: outcome.status.name(),
            memories: all.map(|(r, memory)| (r.name(), texts(memory))).collect(),
            line: line.to_string(),
            is_cut: line.has_aside(),
        }
    }
}

/// The first `most` cells of some memories, as in `p.x = 1, q.y = 2`.
pub fn memories<'a>(
    all: impl Iterator<Item = (Process, &'a Memory)>,
    style: Style,
    most: usize,
) -> Text {
    let mut cells = Vec::new();
    for (r, memory) in all {
        cells.extend(memory.cells().into_iter().map(|cell| (r, cell)));
    }
    let bindings = cells
        .iter()
        .map(|&(r, (cell, value))| Text::from(r).plain(".").and(style.binding(cell, value)));
    style.some_of(bindings, cells.len(), most)
}

/// Counts of the combinations of the inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub combinations: u64,
    /// How many were searched to the end.
    pub checked: u64,
    pub failing: u64,
    /// How many have a run that finishes.
    pub finishing: u64,
}

/// The verdict on one property.
pub struct Ruling {
    pub property: Property,
    pub verdict: Verdict,
    /// For how many combinations it fails.
    failing: u64,
}

pub struct Summary {
    pub states: usize,
    pub coverage: Coverage,
    pub rulings: Vec<Ruling>,
    /// At most one counterexample for each property, from the first combination for which it fails.
    pub traces: Vec<Trace>,
    /// The outcomes that are kept for showing, which may be just the first few.
    pub outcomes: IndexSet<Outcome>,
    /// How many outcomes there are. With inputs, counting stops at one more than `MOST_OUTCOMES`.
    pub outcome_count: usize,
    /// Whether some run was cut short because the choreography and the network no longer agreed.
    pub parted: bool,
    /// Why it ended early, if it did.
    pub halt: Option<(Halt, Diagnostic)>,
    /// What the verdicts do not cover.
    pub caveats: IndexSet<String>,
    pub advice: Advice,
    /// `None` for a program without inputs, or for one of their combinations.
    pub inputs: Option<Tally>,
    finishes: bool,
}

impl Summary {
    /// With inputs, only this many outcomes are kept, so that memory does not grow with the number of combinations.
    pub const MOST_OUTCOMES: usize = 1_000;

    /// `given` are the inputs of the report's first state. It keeps the first `outcomes` outcomes.
    pub fn new(report: &Report, given: &[Setting], detail: Detail, outcomes: usize) -> Summary {
        let mut rulings = Vec::new();
        for &property in report.properties() {
            let verdict = report.verdict(property);
            rulings.push(Ruling {
                property,
                verdict,
                failing: u64::from(verdict == Verdict::Fails),
            });
        }
        let mut halt = report.halt.clone();
        if let Some((_, why)) = halt.as_mut().filter(|_| !given.is_empty()) {
            let settings = given.iter().map(Setting::to_string);
            why.notes.insert(
                0,
                format!("that was for {}", crate::base::list(settings, "and")),
            );
        }
        let kept = report.findings.outcomes.values().take(outcomes);
        Summary {
            states: report.states,
            coverage: report.coverage,
            rulings,
            traces: report
                .counterexamples
                .iter()
                .map(|own| Trace::new(own, given))
                .collect(),
            outcomes: kept.map(|outcome| Outcome::new(outcome, detail)).collect(),
            outcome_count: report.findings.outcomes.len(),
            parted: report.findings.parted,
            halt,
            caveats: report.caveats().into_iter().collect(),
            advice: Advice::for_claims(report),
            inputs: None,
            finishes: report.findings.finishes,
        }
    }

    /// Turns the summary of the first combination into a running total, to which `include` adds the others.
    pub fn first_of(mut self, combinations: u64) -> Summary {
        let mut tally = Tally {
            combinations,
            ..Tally::default()
        };
        tally.count(&self);
        self.inputs = Some(tally);
        self.outcome_count = self.outcomes.len();
        self.keep_the_first_outcomes();
        self
    }

    /// Adds the summary of the next combination.
    pub fn include(&mut self, next: Summary) {
        const MOST_CAVEATS: usize = 8;
        if let Some(tally) = &mut self.inputs {
            tally.count(&next);
        }
        self.states += next.states;
        self.coverage = self.coverage.and(next.coverage);
        for (ours, theirs) in self.rulings.iter_mut().zip(next.rulings) {
            ours.verdict = ours.verdict.and(theirs.verdict);
            ours.failing += theirs.failing;
        }
        for trace in next.traces {
            if self.trace(trace.property).is_none() {
                self.traces.push(trace);
            }
        }
        if !self.has_more_outcomes() {
            self.outcomes.extend(next.outcomes);
            self.keep_the_first_outcomes();
        }
        self.parted |= next.parted;
        self.halt = next.halt;
        self.caveats.extend(next.caveats);
        self.caveats.truncate(MOST_CAVEATS);
        self.advice.declarations.extend(next.advice.declarations);
        self.advice.obstacles.extend(next.advice.obstacles);
    }

    fn keep_the_first_outcomes(&mut self) {
        self.outcome_count = self.outcomes.len().min(Self::MOST_OUTCOMES + 1);
        self.outcomes.truncate(Self::MOST_OUTCOMES);
    }

    /// Whether there are more outcomes than were counted.
    pub fn has_more_outcomes(&self) -> bool {
        self.inputs.is_some() && self.outcome_count > Self::MOST_OUTCOMES
    }

    fn trace(&self, property: Property) -> Option<&Trace> {
        self.traces.iter().find(|trace| trace.property == property)
    }

    /// Each verdict in words. `ensured` is left out if the program has no `ensure`.
    pub fn verdicts(&self) -> Vec<(&Ruling, String)> {
        let mut lines = Vec::new();
        for ruling in &self.rulings {
            let words = match ruling.verdict {
                Verdict::DoesNotApply(_) if ruling.property == Property::Ensured => continue,
                Verdict::Holds => self.holds(ruling.property),
                Verdict::HoldsForAnyValues => "holds, whatever the values are".to_owned(),
                Verdict::Fails => self.fails(ruling),
                Verdict::Open(why) => format!("no verdict: {why}"),
                Verdict::DoesNotApply(why) => format!("does not apply: {why}"),
            };
            lines.push((ruling, words));
        }
        lines
    }

    fn holds(&self, property: Property) -> String {
        let mut words = "holds".to_owned();
        match self.inputs {
            Some(Tally {
                combinations,
                finishing,
                ..
            }) if property == Property::Ensured && finishing < combinations => {
                words += &format!(
                    " for the {finishing} of {combinations} inputs with which a run finishes"
                );
            }
            Some(Tally {
                combinations: 1, ..
            }) => words += " for the only input",
            Some(Tally { combinations, .. }) => words += &format!(" for all {combinations} inputs"),
            None => {}
        }
        if let Coverage::EverySchedule {
            bound: Some(bound), ..
        } = self.coverage
        {
            words += &format!(" up to the queue bound of {bound}");
        }
        words
    }

    fn fails(&self, ruling: &Ruling) -> String {
        if self.trace(ruling.property).is_none() {
            return "fails as a result".to_owned();
        }
        let Some(tally) = self.inputs else {
            return "FAILS".to_owned();
        };
        let all = count(tally.combinations as usize, "input");
        let is_sure = self.halt.is_none()
            && self.advice.declarations.is_empty()
            && self.advice.obstacles.is_empty();
        let at_least = if is_sure { "" } else { "at least " };
        format!("FAILS for {at_least}{} of {all}", ruling.failing)
    }
}

impl Tally {
    fn count(&mut self, combination: &Summary) {
        self.checked += u64::from(combination.halt.is_none());
        self.failing += u64::from(!combination.traces.is_empty());
        self.finishing += u64::from(combination.finishes);
    }
}
