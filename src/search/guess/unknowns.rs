//! The unknowns of some symbolic values: which belong together, and which values are worth trying for each.

use indexmap::{IndexMap, IndexSet};

use crate::base::deep;
use crate::run::State;
use crate::value::{Binary, Expr, Message, Name, Process, Setting, Shape, Unary, Unknown, Value};

/// The type that an unknown seems to have, judging by how it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Truth,
    Number,
    Text,
    List,
    Any,
}

/// An unknown that `--set` can give a value.
pub struct Guessable {
    pub unknown: Unknown,
    pub process: Process,
    pub sort: Sort,
    /// The values to try, the likeliest first. Lists are not guessed, so for a list this is empty.
    pub values: Vec<Value>,
}

impl Guessable {
    pub fn setting(&self, value: Value) -> Setting {
        Setting {
            process: self.process,
            cell: self.unknown.cell,
            value,
        }
    }

    /// The part of an `init` line that declares it.
    pub fn declaration(&self) -> String {
        let values = match self.sort {
            Sort::Truth => "[true, false]".to_owned(),
            Sort::Number | Sort::Any => "0..9".to_owned(),
            Sort::Text => {
                let texts: Vec<_> = self.values.iter().take(4).map(Value::to_string).collect();
                format!("[{}]", texts.join(", "))
            }
            Sort::List => "[[], [0], [0, 1]]".to_owned(),
        };
        format!("{} in {values}", self.unknown)
    }
}

/// Symbolic values that are linked by common unknowns. A guess in one group changes nothing in another.
pub struct Group {
    /// The positions of its values in the list that was grouped, in ascending order.
    pub members: Vec<usize>,
    pub unknowns: Vec<Guessable>,
}

/// Knows which unknowns of a program can be given a value.
pub struct Reach<'a> {
    first: &'a State,
    in_flight: IndexSet<Unknown>,
}

impl<'a> Reach<'a> {
    pub fn new(first: &'a State) -> Reach<'a> {
        let mut in_flight = IndexSet::new();
        for (_, messages) in first.queues() {
            for message in messages {
                if let Message::Value(value) = message {
                    in_flight.extend(unknowns_of(&value.to_expr()));
                }
            }
        }
        Reach { first, in_flight }
    }

    /// The owner of an unknown, or why `--set` cannot reach it.
    fn owner(&self, unknown: Unknown) -> Result<Process, String> {
        let program = &self.first.program;
        let mut fixed = program.processes.iter().copied();
        let Some(process) = fixed.find(|r| r.name() == unknown.owner) else {
            return Err(format!(
                "{unknown} is in a started process, which takes no input"
            ));
        };
        if self.in_flight.contains(&unknown) {
            return Err(format!(
                "{unknown} is in a message in flight, which takes no input"
            ));
        }
        if self.first.memory(process).get(unknown.cell).is_some() && self.first.steps == 0 {
            return Err(format!(
                "{unknown} is read before `init` gives it its value"
            ));
        }
        Ok(process)
    }

    /// The reasons why a value would stay symbolic whatever inputs were declared.
    pub fn obstacles(&self, value: &Expr) -> IndexSet<String> {
        let functions = self.first.program.blank.functions();
        let is_defined = |name: Name| functions.is_some_and(|all| all.arity(name).is_some());
        let mut obstacles = IndexSet::new();
        value.each_part(&mut |part| match part.shape() {
            Shape::Unknown(unknown) => obstacles.extend(self.owner(*unknown).err()),
            Shape::Apply(name, _) if !is_defined(*name) => {
                obstacles.insert(format!("`{name}` has no definition"));
            }
            _ => {}
        });
        obstacles
    }

    /// Splits values into groups, where two values are linked if they share an unknown. Each value comes with the sort
    /// that it is used as. A value is left out if none of its unknowns can be set.
    pub fn groups(&self, values: &[(&Expr, Sort)]) -> Vec<Group> {
        let mut holders = IndexMap::<Unknown, Vec<usize>>::new();
        let mut held = Vec::new();
        for (at, (value, _)) in values.iter().enumerate() {
            let mut own = unknowns_of(value);
            own.retain(|&unknown| self.owner(unknown).is_ok());
            for &unknown in &own {
                holders.entry(unknown).or_default().push(at);
            }
            held.push(own);
        }
        let mut groups = Vec::new();
        let mut is_placed = vec![false; values.len()];
        for start in 0..values.len() {
            if is_placed[start] || held[start].is_empty() {
                continue;
            }
            let mut members = Vec::new();
            let mut pending = vec![start];
            while let Some(at) = pending.pop() {
                if !std::mem::replace(&mut is_placed[at], true) {
                    members.push(at);
                    for unknown in &held[at] {
                        pending.extend(holders.swap_remove(unknown).unwrap_or_default());
                    }
                }
            }
            members.sort_unstable();
            groups.push(self.group(members, values));
        }
        groups
    }

    fn group(&self, members: Vec<usize>, values: &[(&Expr, Sort)]) -> Group {
        let mut uses = Uses::default();
        for &at in &members {
            uses.note(values[at].0, values[at].1);
        }
        uses.numbers
            .extend(numbers_in(&self.first.program.setup.program.text));
        let mut unknowns = Vec::new();
        for (&unknown, &sort) in &uses.sorts {
            if let Ok(process) = self.owner(unknown) {
                unknowns.push(Guessable {
                    unknown,
                    process,
                    sort,
                    values: uses.values(sort),
                });
            }
        }
        Group { members, unknowns }
    }
}

pub fn unknowns_of(value: &Expr) -> IndexSet<Unknown> {
    let mut unknowns = IndexSet::new();
    value.each_part(&mut |part| {
        if let Shape::Unknown(unknown) = part.shape() {
            unknowns.insert(*unknown);
        }
    });
    unknowns
}

/// The numbers near the top of a source, where its functions and first values are. They make good guesses.
fn numbers_in(source: &str) -> impl Iterator<Item = i64> {
    let words = source.split(|c: char| !c.is_alphanumeric()).take(2_000);
    words.filter_map(|word| word.parse().ok())
}

/// The sorts of the unknowns in some values, and the constants that occur in those values.
#[derive(Default)]
struct Uses {
    sorts: IndexMap<Unknown, Sort>,
    numbers: IndexSet<i64>,
    texts: IndexSet<Value>,
}

impl Uses {
    fn note(&mut self, value: &Expr, used_as: Sort) {
        use Binary::*;
        let mut note = |operand, sort| deep(|| self.note(operand, sort));
        match value.shape() {
            Shape::Unary(Unary::Not, operand) => note(operand, Sort::Truth),
            Shape::Unary(Unary::Negate, operand) => note(operand, Sort::Number),
            Shape::Binary(operator, left, right) => {
                let evident = evident_sort(left).or(evident_sort(right));
                let sort = match operator {
                    And | Or => Sort::Truth,
                    Subtract | Multiply | Divide | Remainder => Sort::Number,
                    Add => evident.unwrap_or(used_as),
                    Equal | NotEqual => evident.unwrap_or(Sort::Any),
                    Less | LessOrEqual | Greater | GreaterOrEqual => {
                        evident.unwrap_or(Sort::Number)
                    }
                };
                note(left, sort);
                note(right, sort);
            }
            Shape::Index(whole, index) => {
                note(whole, Sort::List);
                note(index, Sort::Number);
            }
            Shape::If(parts) => {
                note(&parts[0], Sort::Truth);
                note(&parts[1], used_as);
                note(&parts[2], used_as);
            }
            Shape::Apply(name, arguments) => {
                let takes_a_list = match name.as_str() {
                    "len" | "head" | "tail" | "reverse" | "sort" | "sum" | "take" | "drop"
                    | "put" | "contains" => true,
                    "min" | "max" => arguments.len() == 1,
                    _ => false,
                };
                for (at, argument) in arguments.iter().enumerate() {
                    let is_list = takes_a_list && at == 0;
                    note(argument, if is_list { Sort::List } else { Sort::Any });
                }
            }
            Shape::List(items) => items.iter().for_each(|item| note(item, Sort::Any)),
            Shape::Unknown(unknown) => {
                let sort = self.sorts.entry(*unknown).or_insert(used_as);
                if *sort == Sort::Any {
                    *sort = used_as;
                }
            }
            Shape::Int(number) => drop(self.numbers.insert(*number)),
            Shape::Text(text) => drop(self.texts.insert(Value::Text(text.clone()))),
            Shape::Bool(_) | Shape::Unit | Shape::Variable(_) | Shape::Forgotten => {}
        }
    }

    /// The values to try for a sort. Numbers are 0, 1 and -1, then each constant with its neighbours, then their
    /// negations.
    fn values(&self, sort: Sort) -> Vec<Value> {
        const MOST_NUMBERS: usize = 12;
        let truths = [Value::Bool(true), Value::Bool(false)];
        let mut numbers = IndexSet::from([0, 1, -1]);
        for sign in [1, -1] {
            for number in self.numbers.iter().take(MOST_NUMBERS) {
                let number = number.saturating_mul(sign);
                numbers.extend([number, number.saturating_add(1), number.saturating_sub(1)]);
            }
        }
        let numbers = numbers.into_iter().map(Value::Int);
        match sort {
            Sort::Truth => truths.into(),
            Sort::Number => numbers.collect(),
            Sort::Any => {
                let mut all: Vec<_> = numbers.collect();
                all.splice(3..3, truths);
                all
            }
            Sort::Text => {
                let mut texts = self.texts.clone();
                texts.extend(["", "a"].map(|text| Value::Text(text.into())));
                texts.into_iter().collect()
            }
            Sort::List => Vec::new(),
        }
    }
}

/// The sort that a value shows by its outermost constant or operator.
fn evident_sort(value: &Expr) -> Option<Sort> {
    use Binary::*;
    match value.shape() {
        Shape::Int(_)
        | Shape::Unary(Unary::Negate, _)
        | Shape::Binary(Subtract | Multiply | Divide | Remainder, ..) => Some(Sort::Number),
        Shape::Binary(Add, _, right) => deep(|| evident_sort(right)),
        Shape::Bool(_) | Shape::Unary(Unary::Not, _) | Shape::Binary(..) => Some(Sort::Truth),
        Shape::Text(_) => Some(Sort::Text),
        Shape::List(_) => Some(Sort::List),
        Shape::Unit
        | Shape::Variable(_)
        | Shape::Unknown(_)
        | Shape::Forgotten
        | Shape::Index(..)
        | Shape::If(_)
        | Shape::Apply(..) => None,
    }
}
