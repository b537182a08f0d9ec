//! Checks the control flow of choreographies and behaviours: recursion must be guarded, and nothing may follow `stop`.
//!
//! The check for guarded recursion is a depth-first search for a cycle among the calls that come before any action. A
//! definition is marked `Entered` exactly while the search is inside it, so reaching such a one closes a cycle. In `def
//! X { Y } def Y { X; p.1 -> q }`, the search enters X, then Y, and then meets X again, so the file is refused.
//!
//! `idle` and `returning` are fixed points, computed with a worklist that goes from each definition to its callers.

use super::Refusal;
use super::ast::{Block, Form, Unit};
use crate::base::{Span, deep};

/// Refuses unguarded recursion, and tells for each definition whether it does anything at all.
pub fn guarded(unit: &Unit) -> Result<Vec<bool>, Refusal> {
    let mut check = GuardCheck {
        unit,
        is_idle: idle(unit),
        marks: vec![Mark::New; unit.definitions.len()],
    };
    (0..unit.definitions.len())
        .map(|definition| check.definition(definition, Span::default()))
        .collect()
}

/// For each definition, whether it is idle. An idle definition only calls idle definitions, so it never takes a step.
pub fn idle(unit: &Unit) -> Vec<bool> {
    let only_calls = |block: &Block| {
        block
            .iter()
            .all(|statement| matches!(statement.form, Form::Call(_)) || statement.is_end())
    };
    let mut is_idle: Vec<_> = unit
        .definitions
        .iter()
        .map(|definition| only_calls(&definition.code.block))
        .collect();
    let mut pending: Vec<_> = (0..is_idle.len())
        .filter(|&index| !is_idle[index])
        .collect();
    let callers = callers(unit);
    while let Some(index) = pending.pop() {
        for &caller in &callers[index] {
            if is_idle[caller] {
                is_idle[caller] = false;
                pending.push(caller);
            }
        }
    }
    is_idle
}

fn callers(unit: &Unit) -> Vec<Vec<usize>> {
    let mut callers = vec![Vec::new(); unit.definitions.len()];
    for (caller, definition) in unit.definitions.iter().enumerate() {
        for call in &definition.code.calls {
            callers[call.definition].push(caller);
        }
    }
    callers
}

#[derive(Clone, Copy)]
enum Mark {
    New,
    Entered,
    Acts(bool),
}

struct GuardCheck<'a> {
    unit: &'a Unit,
    is_idle: Vec<bool>,
    marks: Vec<Mark>,
}

impl GuardCheck<'_> {
    fn definition(&mut self, index: usize, call: Span) -> Result<bool, Refusal> {
        let definition = &self.unit.definitions[index];
        match self.marks[index] {
            Mark::Acts(acts) => Ok(acts),
            // A procedure such as `def X(a, b) { X(b, a) }` never takes a step. It gets a warning instead of this
            // error.
            Mark::Entered if self.is_idle[index] && !definition.parameters.is_empty() => Ok(false),
            Mark::Entered => Err(Refusal::Unguarded {
                name: definition.name,
                call,
                definition: definition.place,
            }),
            Mark::New => {
                self.marks[index] = Mark::Entered;
                let acts = self.acts(&definition.code.block)?;
                self.marks[index] = Mark::Acts(acts);
                Ok(acts)
            }
        }
    }

    fn acts(&mut self, block: &Block) -> Result<bool, Refusal> {
        for statement in block {
            let acts = deep(|| match &statement.form {
                Form::Zero | Form::Stop => Ok(false),
                Form::Call(call) => self.definition(call.definition, call.place),
                Form::Group(_) | Form::Parallel(_) => statement
                    .blocks()
                    .iter()
                    .try_fold(false, |any, inner| Ok(self.acts(inner)? || any)),
                _ => Ok(true),
            })?;
            if acts {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Refuses a `stop` that is followed by more instructions, in its own sequence or after the conditional around it.
pub fn stops(unit: &Unit) -> Result<(), Refusal> {
    unit.blocks()
        .try_for_each(|block| stops_in(block, None, None))
}

/// `beyond` is the place of the instruction that runs after the block. `refused` is the same place if a `stop` at the
/// end of the block is an error, and otherwise `None`.
fn stops_in(
    block: &Block,
    mut beyond: Option<Span>,
    mut refused: Option<Span>,
) -> Result<(), Refusal> {
    for statement in block.iter().rev() {
        if let (Form::Stop, Some(follows)) = (&statement.form, refused) {
            return Err(Refusal::StopContinues {
                stop: statement.place,
                follows,
            });
        }
        let inner = match statement.form {
            Form::Conditional(_) | Form::Offer(..) => beyond,
            Form::Parallel(_) => None,
            _ => refused,
        };
        if let Form::Spawn(_, child) = &statement.form {
            deep(|| stops_in(child, None, None))?;
        }
        for block in statement.blocks() {
            deep(|| stops_in(block, beyond, inner))?;
        }
        if !statement.is_end() {
            beyond = Some(statement.place);
            refused = Some(statement.place);
        }
    }
    Ok(())
}

/// For each definition, whether some path through it comes to its end.
pub fn returning(unit: &Unit) -> Vec<bool> {
    let callers = callers(unit);
    let mut returns = idle(unit);
    let mut pending: indexmap::IndexSet<_> = (0..callers.len()).collect();
    while let Some(index) = pending.pop() {
        if !returns[index] && comes_to_end(&unit.definitions[index].code.block, &returns) {
            returns[index] = true;
            pending.extend(&callers[index]);
        }
    }
    returns
}

fn comes_to_end(block: &Block, returns: &[bool]) -> bool {
    block.iter().all(|statement| {
        let mut inner = statement
            .blocks()
            .iter()
            .map(|inner| deep(|| comes_to_end(inner, returns)));
        match &statement.form {
            Form::Call(call) => returns[call.definition],
            _ if statement.is_branching() => inner.any(|ends| ends),
            _ => inner.all(|ends| ends),
        }
    })
}
