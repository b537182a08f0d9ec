//! The inputs of a program, and their combinations.
//!
//! Combinations are ordered as an odometer counts: the input that is declared last changes fastest. A list may depend
//! on earlier inputs of its process, so `p.n in 1..2, p.k in 1..n` has the combinations (1, 1), (2, 1) and (2, 2).

use std::rc::Rc;

use indexmap::IndexMap;

use super::datum::Value;
use super::expr::{Expr, Shape};
use super::fault::Fault;
use super::formula::Formula;
use super::init::{FirstValue, Init, Initial, Setting};
use super::list::List;
use super::memory::Memory;
use crate::base::{Span, deep};

/// The values that one input may take. There is at least one.
#[derive(Clone, Debug)]
enum Candidates {
    Between(i64, i64),
    Listed(List),
}

impl Candidates {
    fn len(&self) -> u64 {
        match self {
            Candidates::Between(first, last) => last.abs_diff(*first).saturating_add(1),
            Candidates::Listed(values) => values.len() as u64,
        }
    }

    fn get(&self, position: u64) -> Value {
        match self {
            Candidates::Between(first, _) => Value::Int(first.saturating_add_unsigned(position)),
            Candidates::Listed(values) => {
                let value = values.get(position as usize);
                value.expect("a position is below the length").clone()
            }
        }
    }

    fn is_same(&self, other: &Candidates) -> bool {
        if let (Candidates::Between(a, b), Candidates::Between(c, d)) = (self, other) {
            return (a, b) == (c, d);
        }
        self.len() == other.len() && (0..self.len()).all(|at| self.get(at) == other.get(at))
    }
}

/// Why the inputs have no next combination, or a combination makes no first memory.
#[derive(Debug)]
pub struct InputError {
    pub problem: Problem,
    pub place: Span,
    /// The values of the inputs that it may depend on.
    pub given: Vec<Setting>,
}

#[derive(Debug)]
pub enum Problem {
    Fault(Fault),
    /// The list or range has no values. The string is its text after evaluation, such as `3..1`.
    Empty(String),
    Symbolic(Expr),
    /// A value has the wrong type. The first string is the type found, and the second the type wanted.
    Type(&'static str, &'static str),
    /// The same file also gives the input's cell a first value at this place.
    Twice(Span),
    /// The other file, under `--against`, declares the same input with different values at this place.
    OtherList(Span),
}

impl InputError {
    fn new(problem: Problem, place: Span) -> InputError {
        InputError {
            problem,
            place,
            given: Vec::new(),
        }
    }
}

impl From<Fault> for InputError {
    fn from(fault: Fault) -> InputError {
        let place = fault.place;
        InputError::new(Problem::Fault(fault), place)
    }
}

impl Init {
    /// The first memory of each process. An error carries the settings, so that its message can name them.
    pub fn memories_for(&self, settings: &[Setting]) -> Result<Vec<Memory>, InputError> {
        self.memories(settings).map_err(|fault| InputError {
            given: settings.to_vec(),
            ..fault.into()
        })
    }
}

#[derive(Debug)]
struct Input {
    declared: Initial,
    side: Rc<Init>,
    /// Its values, computed once. This is `None` if its list names a variable, and so may depend on earlier inputs.
    constant: Option<Candidates>,
}

impl Input {
    fn new(declared: &Initial, side: &Rc<Init>) -> Result<Input, InputError> {
        let is_variable = |shape: &Shape| matches!(shape, Shape::Variable(_));
        let formulas = declared.formulas();
        let mut constant = None;
        if !formulas.iter().any(|own| own.expr.has_part(&is_variable)) {
            let blank = &side.blanks[declared.process.index()];
            constant = Some(candidates(&declared.value, blank)?);
        }
        Ok(Input {
            declared: declared.clone(),
            side: side.clone(),
            constant,
        })
    }

    fn candidates(&self, earlier: &[Setting]) -> Result<Candidates, InputError> {
        if let Some(constant) = &self.constant {
            return Ok(constant.clone());
        }
        let memory = self.side.memory_before(&self.declared, earlier);
        let computed = memory
            .map_err(InputError::from)
            .and_then(|memory| candidates(&self.declared.value, &memory));
        computed.map_err(|mut error| {
            let is_own = |setting: &&Setting| setting.process == self.declared.process;
            error.given = earlier.iter().filter(is_own).cloned().collect();
            error
        })
    }

    fn setting(&self, value: Value) -> Setting {
        Setting {
            process: self.declared.process,
            cell: self.declared.cell,
            value,
        }
    }

    fn has_list_of(&self, other: &Input) -> bool {
        match (&self.constant, &other.constant) {
            (Some(ours), Some(theirs)) => ours.is_same(theirs),
            _ => self.declared.value == other.declared.value,
        }
    }
}

fn candidates(written: &FirstValue, memory: &Memory) -> Result<Candidates, InputError> {
    let concrete = |formula: &Formula| match formula.evaluate(memory)? {
        value if value.has_symbol() => Err(InputError::new(
            Problem::Symbolic(value.to_expr()),
            formula.place,
        )),
        value => Ok(value),
    };
    let mistyped = |value: Value, wanted, formula: &Formula| {
        InputError::new(Problem::Type(value.sort(), wanted), formula.place)
    };
    let bound = |formula| match concrete(formula)? {
        Value::Int(number) => Ok(number),
        other => Err(mistyped(other, "a number", formula)),
    };
    match written {
        FirstValue::Between(from, to) => {
            let first = bound(from)?;
            let last = bound(to)?;
            if first > last {
                let empty = Problem::Empty(format!("{first}..{last}"));
                return Err(InputError::new(empty, from.place.to(to.place)));
            }
            Ok(Candidates::Between(first, last))
        }
        FirstValue::In(list) | FirstValue::Is(list) => match concrete(list)? {
            Value::List(values) if values.is_empty() => {
                Err(InputError::new(Problem::Empty("[]".to_owned()), list.place))
            }
            Value::List(values) => Ok(Candidates::Listed(values)),
            other => Err(mistyped(other, "a list or a range", list)),
        },
    }
}

/// One value for each input.
#[derive(Clone, Debug, Default)]
pub struct Combination {
    pub settings: Vec<Setting>,
    /// The odometer: for each input, the values that it may take and the position of the current one.
    dials: Vec<(Candidates, u64)>,
}

#[derive(Debug, Default)]
pub struct Inputs(Vec<Input>);

impl Inputs {
    /// Collects the inputs of a choreography and a network. An input that both declare counts once.
    pub fn of(sides: &[Rc<Init>]) -> Result<Inputs, InputError> {
        let mut inputs = IndexMap::<_, Input>::new();
        for side in sides {
            let mut earlier = IndexMap::new();
            for declared in &side.cells {
                let key = (declared.process, declared.cell);
                if let Some(other) = earlier.insert(key, declared)
                    && (other.is_input() || declared.is_input())
                {
                    return Err(InputError::new(Problem::Twice(other.place), declared.place));
                }
                if !declared.is_input() {
                    continue;
                }
                let input = Input::new(declared, side)?;
                match inputs.get(&key) {
                    Some(first) if first.has_list_of(&input) => {}
                    Some(first) => {
                        let differs = Problem::OtherList(first.declared.place);
                        return Err(InputError::new(differs, declared.place));
                    }
                    None => drop(inputs.insert(key, input)),
                }
            }
        }
        Ok(Inputs(inputs.into_values().collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn declared(&self) -> impl Iterator<Item = &Initial> {
        self.0.iter().map(|input| &input.declared)
    }

    pub fn first(&self) -> Result<Combination, InputError> {
        let mut combination = Combination::default();
        self.complete(&mut combination)?;
        Ok(combination)
    }

    /// Moves on to the next combination. After the last, that is the first again.
    pub fn advance(&self, combination: &mut Combination) -> Result<(), InputError> {
        while let Some((candidates, position)) = combination.dials.pop() {
            combination.settings.pop();
            if position + 1 < candidates.len() {
                self.push(combination, candidates, position + 1);
                break;
            }
        }
        self.complete(combination)
    }

    /// Gives each input that has no value yet the first of its values.
    fn complete(&self, combination: &mut Combination) -> Result<(), InputError> {
        while let Some(input) = self.0.get(combination.dials.len()) {
            let candidates = input.candidates(&combination.settings)?;
            self.push(combination, candidates, 0);
        }
        Ok(())
    }

    fn push(&self, combination: &mut Combination, candidates: Candidates, position: u64) {
        let input = &self.0[combination.dials.len()];
        combination
            .settings
            .push(input.setting(candidates.get(position)));
        combination.dials.push((candidates, position));
    }

    /// How many combinations there are, or `None` if more than `most`.
    pub fn count(&self, most: u64) -> Result<Option<u64>, InputError> {
        let mut by_process = IndexMap::<_, Vec<_>>::new();
        for input in &self.0 {
            let own = by_process.entry(input.declared.process).or_default();
            own.push(input);
        }
        let mut product: u64 = 1;
        for inputs in by_process.values() {
            product = product.saturating_mul(count(inputs, &mut Vec::new(), most / product)?);
            if product > most {
                return Ok(None);
            }
        }
        Ok(Some(product))
    }
}

/// Counts the combinations of some inputs of one process, given the values of its earlier inputs. Once the count is
/// known to pass `most`, it returns some number above that.
fn count(inputs: &[&Input], earlier: &mut Vec<Setting>, most: u64) -> Result<u64, InputError> {
    if inputs.iter().skip(1).all(|input| input.constant.is_some()) {
        let mut product: u64 = 1;
        for input in inputs {
            product = product.saturating_mul(input.candidates(earlier)?.len());
        }
        return Ok(product);
    }
    let candidates = inputs[0].candidates(earlier)?;
    let mut sum: u64 = 0;
    for position in 0..candidates.len() {
        // No list is empty, so each value that is left adds at least one.
        let at_least = sum.saturating_add(candidates.len() - position);
        if at_least > most {
            return Ok(at_least);
        }
        earlier.push(inputs[0].setting(candidates.get(position)));
        sum = sum.saturating_add(deep(|| count(&inputs[1..], earlier, most - sum))?);
        earlier.pop();
    }
    Ok(sum)
}
