//! Guesses values for the unknowns that are not declared as inputs, in order to make failures concrete.
//!
//! A search leaves two kinds of loose end. A counterexample may assume that an open guard such as `x > 5` is true, and
//! then `path` looks for an `x` that makes it so. A claim such as `assert x != 3` may be undecided, and then we search
//! again with likely values of `x` until it fails.
//!
//! Guessing can only show a failure. A claim that no guess refutes stays undecided, since other values might refute it.

mod budget;
mod order;
mod path;
mod unknowns;

use std::ops::ControlFlow;

use indexmap::{IndexMap, IndexSet};

pub use budget::Budget;
use unknowns::{Group, Reach, Sort};

use super::counterexample::Counterexample;
use super::findings::Doubt;
use super::limits::Watch;
use super::report::{Coverage, Report};
use super::verdict::Property;
use super::verify::verify_once;
use crate::base::list;
use crate::print::Style;
use crate::run::State;
use crate::value::{Expr, Setting};

/// What it would take to settle the claims that stay undecided.
#[derive(Clone, Default)]
pub struct Advice {
    /// For each unknown, the part of an `init` line that would declare it, such as `p.x in 0..9`.
    pub declarations: IndexMap<String, String>,
    /// The reasons why declaring inputs would not be enough.
    pub obstacles: IndexSet<String>,
}

impl Advice {
    /// The advice for the first `wanted` values. Later values count only if they share an unknown with those.
    fn about(reach: &Reach, values: &[(&Expr, Sort)], wanted: usize) -> Advice {
        let mut advice = Advice::default();
        for group in groups_of_first(reach, values, wanted) {
            for own in &group.unknowns {
                advice
                    .declarations
                    .insert(own.unknown.to_string(), own.declaration());
            }
        }
        for (value, _) in &values[..wanted] {
            advice.obstacles.extend(reach.obstacles(value));
        }
        advice
    }

    /// The advice for the claims that a report leaves undecided.
    pub fn for_claims(report: &Report) -> Advice {
        let (values, claims) = open_claims(report);
        match claims {
            0 => Advice::default(),
            _ => Advice::about(&Reach::new(&report.first), &values, claims),
        }
    }

    pub fn init_line(&self) -> Option<String> {
        let cells: Vec<_> = self.declarations.values().map(String::as_str).collect();
        (!cells.is_empty()).then(|| format!("init {};", cells.join(", ")))
    }
}

/// A warning for a counterexample that still assumes the truth of some open guards, since no input may lead to it.
pub fn caveat(counterexample: &Counterexample) -> Option<String> {
    const NAMED: usize = 4;
    let assumed = &counterexample.assumed;
    // A choice in Scribble is free each time that it is made, so assuming a branch needs no warning.
    if assumed.is_empty() || counterexample.first.program.is_scribble() {
        return None;
    }
    let shown = |value| Style::PLAIN.expr(value);
    let mut words: Vec<_> = assumed
        .iter()
        .take(NAMED)
        .map(|(value, truth)| format!("`{}` is {truth}", shown(value)))
        .collect();
    if assumed.len() > NAMED {
        words.push(format!("{} more", assumed.len() - NAMED));
    }
    let mut note = match counterexample.contradiction() {
        Some(value) => format!(
            "these steps decide the symbolic value `{}` both ways",
            shown(value)
        ),
        None => format!("these steps assume that {}", list(words.into_iter(), "and")),
    };
    note += match counterexample.first.steps {
        0 => ". No values were found for that, and it may be that no input leads here",
        _ => ". Values are tried only from step 0, and it may be that no input leads here",
    };
    let values: Vec<_> = assumed
        .iter()
        .take(100)
        .map(|(value, _)| (value, Sort::Truth))
        .collect();
    let advice = Advice::about(&Reach::new(&counterexample.first), &values, values.len());
    match (advice.obstacles.first(), advice.init_line()) {
        (Some(obstacle), _) => note += &format!("; {obstacle}"),
        (None, Some(line)) => {
            note += &format!(". Declaring the input would settle it, as with `{line}`")
        }
        (None, None) => {}
    }
    Some(note)
}

/// The symbolic values of the undecided claims whose property has not failed, followed by those of the open guards. The
/// number tells how many are claims.
fn open_claims(report: &Report) -> (Vec<(&Expr, Sort)>, usize) {
    let mut claims = Vec::new();
    let mut guards = Vec::new();
    for (doubt, value) in report.findings.doubts() {
        let (property, sort) = match doubt {
            Doubt::Guard(_) => {
                guards.push((value, Sort::Truth));
                continue;
            }
            Doubt::Assertion(_) => (Property::FaultFree, Sort::Truth),
            Doubt::Risk(_) => (Property::FaultFree, Sort::Any),
            Doubt::Ensure(_) => (Property::Ensured, Sort::Truth),
        };
        if !report.fails(property) {
            claims.push((value, sort));
        }
    }
    let count = claims.len();
    claims.extend(guards);
    (claims, count)
}

/// The groups that hold one of the first `wanted` values.
fn groups_of_first(reach: &Reach, values: &[(&Expr, Sort)], wanted: usize) -> Vec<Group> {
    let mut groups = reach.groups(values);
    groups.retain(|group| group.members[0] < wanted);
    groups
}

/// Finds values for the counterexamples of a report. For `verify`, it also looks for values that refute the undecided
/// claims. `given` are the inputs of the report's first state.
pub fn try_values(report: &mut Report, given: &[Setting], mut budget: Budget, watch: &mut Watch) {
    let has_work = !report.counterexamples.is_empty() || report.findings.doubts().next().is_some();
    // Guesses are first values. If the search began in the middle of a run, they might not lead to where it began.
    if !has_work
        || report.first.steps > 0
        || report.first.program.is_scribble()
        || report.was_interrupted()
    {
        return;
    }
    let first = report.first.clone();
    let mut guesser = Guesser {
        first: &first,
        given,
        reach: Reach::new(&first),
        can_search: matches!(report.coverage, Coverage::OneSchedule { .. }),
        usual_states: report.states,
        watch,
    };
    let mut counterexamples = std::mem::take(&mut report.counterexamples);
    for counterexample in &mut counterexamples {
        let mut share = budget.share(2);
        if let Some(better) = guesser.with_values(counterexample, report, &mut share) {
            *counterexample = better;
        }
        budget.take_back(share);
    }
    report.add(counterexamples);

    let (values, claims) = open_claims(report);
    let mut wanted = Vec::new();
    if report.findings.has_doubt(Doubt::may_be_a_fault) {
        wanted.push(Property::FaultFree);
    }
    if report
        .findings
        .has_doubt(|doubt| matches!(doubt, Doubt::Ensure(_)))
    {
        wanted.push(Property::Ensured);
    }
    wanted.retain(|&property| !report.fails(property));
    let found = guesser.search(&values, claims, wanted, &mut budget);
    report.add(found);
}

struct Guesser<'a, 'w> {
    first: &'a State,
    given: &'a [Setting],
    reach: Reach<'a>,
    /// Whether new searches may be run. That is so only for `verify`, and until the user interrupts one.
    can_search: bool,
    /// How many states the search without guesses took.
    usual_states: usize,
    watch: &'a mut Watch<'w>,
}

impl Guesser<'_, '_> {
    /// A counterexample for the same property that assumes less, if one is found.
    fn with_values(
        &mut self,
        counterexample: &Counterexample,
        report: &Report,
        budget: &mut Budget,
    ) -> Option<Counterexample> {
        if counterexample.assumed.is_empty() {
            return None;
        }
        let mut share = budget.share(2);
        let grounded = self.ground(counterexample, &mut share);
        budget.take_back(share);
        if grounded.is_some() {
            return grounded;
        }
        // It may be that no values lead along this path, and that some lead to the same failure along another.
        let assumed = counterexample.assumed.iter().take(100);
        let mut values: Vec<_> = assumed.map(|(value, _)| (value, Sort::Truth)).collect();
        let own = values.len();
        for (doubt, value) in report.findings.doubts() {
            if let Doubt::Guard(_) = doubt {
                values.push((value, Sort::Truth));
            }
        }
        self.search(&values, own, vec![counterexample.property], budget)
            .pop()
    }

    /// Replays a counterexample with values that make its open guards go its way. It comes back unchanged if the values
    /// settle no guard. Returns `None` if no values are found, or the guards contradict each other.
    fn ground(
        &self,
        counterexample: &Counterexample,
        budget: &mut Budget,
    ) -> Option<Counterexample> {
        let mut guesses = counterexample.guesses.clone();
        guesses.extend(path::solve(counterexample, &self.reach, budget)?);
        let first = counterexample
            .first
            .given(&[self.given, &guesses].concat())
            .ok()?;
        budget.spend(counterexample.steps.len());
        let mut grounded =
            budget.evaluating(self.first, || counterexample.replayed_from(&first))?;
        grounded.guesses = guesses;
        if grounded.contradiction().is_some() {
            return None;
        }
        let has_helped = grounded.assumed.len() < counterexample.assumed.len();
        Some(if has_helped {
            grounded
        } else {
            counterexample.clone()
        })
    }

    /// Searches again with one combination of guesses after another, until each of the properties has failed or the
    /// budget is spent. It guesses the unknowns of the first `wanted` values, and those that are linked to them.
    fn search(
        &mut self,
        values: &[(&Expr, Sort)],
        wanted: usize,
        mut properties: Vec<Property>,
        budget: &mut Budget,
    ) -> Vec<Counterexample> {
        let mut found = Vec::new();
        if !self.can_search || wanted == 0 {
            return found;
        }
        let mut groups = groups_of_first(&self.reach, values, wanted);
        for group in &mut groups {
            group.unknowns.retain(|own| !own.values.is_empty());
        }
        groups.retain(|group| !group.unknowns.is_empty());
        for (at, group) in groups.iter().enumerate() {
            let mut share = budget.share(groups.len() - at);
            let lengths: Vec<_> = group.unknowns.iter().map(|own| own.values.len()).collect();
            order::each_combination(&lengths, &mut |positions| {
                if properties.is_empty() || share.is_spent() || !self.can_search {
                    return ControlFlow::Break(());
                }
                let mut guesses = Vec::new();
                for (own, &position) in group.unknowns.iter().zip(positions) {
                    guesses.push(own.setting(own.values[position].clone()));
                }
                for counterexample in self.trial(&guesses, &properties, &mut share) {
                    properties.retain(|&property| property != counterexample.property);
                    found.push(counterexample);
                }
                ControlFlow::Continue(())
            });
            budget.take_back(share);
        }
        found
    }

    /// Runs one search with these guesses, and returns its counterexamples to the given properties.
    fn trial(
        &mut self,
        guesses: &[Setting],
        properties: &[Property],
        budget: &mut Budget,
    ) -> Vec<Counterexample> {
        // Setting a search up costs about this much, whatever it then finds.
        budget.spend(8 + 2 * self.first.processes().len());
        let Ok(first) = self.first.given(&[self.given, guesses].concat()) else {
            return Vec::new();
        };
        // A guess may make a loop endless, so one search gets only a part of the budget.
        let most_states = (1_000 + 4 * self.usual_states).min(1_000 + budget.left() / 8);
        let watch = &mut *self.watch;
        let Some(report) = budget.evaluating(self.first, || {
            verify_once(&first, most_states as u32, watch)
        }) else {
            return Vec::new();
        };
        budget.spend(report.states);
        self.can_search = !report.was_interrupted();
        if report.findings.suggests_a_wrong_guess {
            return Vec::new();
        }
        let mut found = Vec::new();
        for mut counterexample in report.counterexamples {
            budget.spend(counterexample.steps.len());
            if !properties.contains(&counterexample.property) {
                continue;
            }
            counterexample.guesses = guesses.to_vec();
            if let Some(mut grounded) = self.ground(&counterexample, budget) {
                let mut without_guesses = self.first.clone();
                if grounded.first.choreography().is_none() {
                    without_guesses.sides.keep_the_network();
                }
                grounded.name_branches(&without_guesses);
                found.push(grounded);
            }
        }
        found
    }
}
