//! Solves the path condition of a counterexample by backtracking: finds values under which its open guards go the way
//! that it takes them.
//!
//! For steps that assume `x > 5` and not `x < 7`, it tries 0, 1, -1, 5, 6 and 4 for `x`, and then finds 7.

use indexmap::IndexSet;

use super::budget::Budget;
use super::unknowns::{Group, Reach, Sort, unknowns_of};
use crate::base::{Span, deep};
use crate::run::State;
use crate::search::counterexample::Counterexample;
use crate::value::{Claim, Expr, Formula, Kind, Setting, Shape, Unknown, Value};

/// A symbolic value on the path. It must evaluate without a fault, and to `truth` if that is given.
struct Condition<'a> {
    value: &'a Expr,
    truth: Option<bool>,
}

/// Returns values for the unknowns, or `None` if it finds none. A guard that stays symbolic, such as `f(x)` for an
/// undefined `f`, accepts any values.
pub fn solve(
    counterexample: &Counterexample,
    reach: &Reach,
    budget: &mut Budget,
) -> Option<Vec<Setting>> {
    let mut conditions = Vec::new();
    for (value, truth) in &counterexample.assumed {
        conditions.push(Condition {
            value,
            truth: Some(*truth),
        });
    }
    let guards = conditions.len();
    // The values must not make an earlier assertion or operation fail, or the run would stop before its own failure.
    for step in &counterexample.steps {
        if let (Kind::Assert(Claim::Undecided), Some(value)) = (&step.action.kind, &step.guard) {
            conditions.push(Condition {
                value,
                truth: Some(true),
            });
        }
        conditions.extend(
            step.risk
                .iter()
                .map(|value| Condition { value, truth: None }),
        );
    }
    if guards == 0 {
        return Some(Vec::new());
    }
    budget.spend(conditions.iter().map(Condition::cost).sum());
    if budget.is_spent() {
        return None;
    }
    let sort = |truth: Option<bool>| truth.map_or(Sort::Any, |_| Sort::Truth);
    let values: Vec<_> = conditions
        .iter()
        .map(|own| (own.value, sort(own.truth)))
        .collect();
    let mut settings = Vec::new();
    for mut group in reach.groups(&values) {
        if group.members[0] >= guards {
            continue;
        }
        group.unknowns.retain(|own| !own.values.is_empty());
        let mut solver = Solver::new(&counterexample.first, &group, &conditions);
        if !solver.extend(budget) {
            return None;
        }
        for (own, value) in group.unknowns.iter().zip(solver.chosen) {
            settings.push(own.setting(value.clone()));
        }
    }
    Some(settings)
}

impl Condition<'_> {
    fn cost(&self) -> usize {
        1 + self.value.text_bytes() / 8
    }
}

struct Solver<'a> {
    first: &'a State,
    group: &'a Group,
    order: IndexSet<Unknown>,
    /// For each unknown, the conditions that can be checked once it has its value.
    due: Vec<Vec<&'a Condition<'a>>>,
    chosen: Vec<&'a Value>,
}

impl<'a> Solver<'a> {
    fn new(first: &'a State, group: &'a Group, conditions: &'a [Condition]) -> Solver<'a> {
        let order: IndexSet<_> = group.unknowns.iter().map(|own| own.unknown).collect();
        let mut due = vec![Vec::new(); order.len()];
        for &at in &group.members {
            let unknowns = unknowns_of(conditions[at].value);
            if let Some(last) = unknowns
                .iter()
                .filter_map(|own| order.get_index_of(own))
                .max()
            {
                due[last].push(&conditions[at]);
            }
        }
        Solver {
            first,
            group,
            order,
            due,
            chosen: Vec::new(),
        }
    }

    /// Chooses values for the remaining unknowns so that all conditions are met. Returns whether it could.
    fn extend(&mut self, budget: &mut Budget) -> bool {
        let at = self.chosen.len();
        let Some(next) = self.group.unknowns.get(at) else {
            return true;
        };
        for value in &next.values {
            budget.spend(1);
            if budget.is_spent() {
                return false;
            }
            self.chosen.push(value);
            let are_met = self.due[at].iter().all(|own| self.meets(own, budget));
            if are_met && deep(|| self.extend(budget)) {
                return true;
            }
            self.chosen.pop();
        }
        false
    }

    fn meets(&self, condition: &Condition, budget: &mut Budget) -> bool {
        budget.spend(condition.cost());
        let expr = condition.value.replace(&|shape| match shape {
            Shape::Unknown(unknown) => {
                Some(self.chosen[self.order.get_index_of(unknown)?].to_expr())
            }
            _ => None,
        });
        let formula = Formula {
            expr,
            place: Span::default(),
        };
        let blank = &self.first.program.init[0].blanks[0];
        let result = budget.evaluating(self.first, || formula.evaluate(blank));
        match (result, condition.truth) {
            (Err(_), _) => false,
            (Ok(Value::Symbolic(_)), _) | (Ok(_), None) => true,
            (Ok(value), Some(truth)) => value == Value::Bool(truth),
        }
    }
}
