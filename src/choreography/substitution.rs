//! Substitution of processes for the bound names of a term, which are de Bruijn indices.
//!
//! A bound name's index is the number of starts between its use and the start that binds it. So terms that differ only
//! in the spelling of their binders are equal, and nothing is ever captured. For example,
//! `p start a; p start b; a.1 -> b` is `p start; p start; 1.1 -> 0`.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::term::Passed;
use super::{Call, Conditional, Instruction, Interaction, Payload, Sequence, Start, Test};
use crate::base::deep;
use crate::value::{Name, ProcessName, Signature};

/// Substitutes `names[i]` for the free index i. Higher free indices are lowered by the number of names.
pub fn substitute(term: &Sequence, names: &[ProcessName]) -> Sequence {
    if names.is_empty() {
        return term.clone();
    }
    let mut substitution = Substitution {
        names,
        binders: Vec::new(),
        renames: names.iter().any(|name| name.is_bound()),
        shared: FxHashMap::default(),
    };
    substitution.sequence(term)
}

struct Substitution<'a> {
    names: &'a [ProcessName],
    /// The spellings of the binders that the substitution is inside. The innermost is last.
    binders: Vec<Name>,
    /// Whether any of `names` is itself a bound name. An inner binder with the same spelling would then seem to capture
    /// it when the term is printed, and has to be spelt differently.
    renames: bool,
    /// The result for each conditional at each depth, so that what was shared between branches stays shared.
    shared: FxHashMap<(*const Instruction, usize), Rc<Instruction>>,
}

impl Substitution<'_> {
    fn process(&self, process: ProcessName) -> ProcessName {
        let depth = self.binders.len();
        let Some(number) = process.binding() else {
            return process;
        };
        let Some(free) = number.checked_sub(depth) else {
            return ProcessName::bound(number, self.binders[depth - 1 - number]);
        };
        match self.names.get(free) {
            Some(name) => name.binding().map_or(*name, |outer| {
                ProcessName::bound(outer + depth, name.name())
            }),
            None => ProcessName::bound(number - self.names.len(), process.name()),
        }
    }

    fn sequence(&mut self, term: &Sequence) -> Sequence {
        let depth = self.binders.len();
        let renames = self.renames;
        let is_kept = |part: &Sequence| !renames && part.reach() <= depth;
        term.map(&is_kept, &mut |instruction| self.instruction(instruction))
    }

    fn instruction(&mut self, instruction: &Rc<Instruction>) -> Rc<Instruction> {
        Rc::new(match &**instruction {
            Instruction::Interaction(one) if one.has_bound_name() => {
                Instruction::Interaction(self.interaction(one))
            }
            Instruction::Multicom(all) if all.iter().any(Interaction::has_bound_name) => {
                Instruction::Multicom(all.iter().map(|one| self.interaction(one)).collect())
            }
            Instruction::Local {
                process,
                local,
                place,
            } if process.is_bound() => Instruction::Local {
                process: self.process(*process),
                local: local.clone(),
                place: *place,
            },
            Instruction::Call(
                call @ Call {
                    started: Some(passed),
                    ..
                },
            ) if passed.names.iter().any(|name| name.is_bound()) => {
                Instruction::Call(self.call(call, passed))
            }
            Instruction::Conditional(conditional) => {
                return self.conditional(instruction, conditional);
            }
            Instruction::Start(start) => Instruction::Start(deep(|| self.start(start))),
            Instruction::Parallel(parts) => Instruction::Parallel(deep(|| {
                parts.iter().map(|part| self.sequence(part)).collect()
            })),
            Instruction::Interaction(_)
            | Instruction::Multicom(_)
            | Instruction::Local { .. }
            | Instruction::Call(_) => return instruction.clone(),
        })
    }

    fn interaction(&self, interaction: &Interaction) -> Interaction {
        let payload = match interaction.payload {
            Payload::Name(name) => Payload::Name(self.process(name)),
            Payload::Expression(_) | Payload::Label(_) | Payload::InFlight(_) => {
                interaction.payload.clone()
            }
        };
        Interaction {
            from: self.process(interaction.from),
            to: self.process(interaction.to),
            payload,
            ..*interaction
        }
    }

    fn conditional(
        &mut self,
        whole: &Rc<Instruction>,
        conditional: &Conditional,
    ) -> Rc<Instruction> {
        let key = (Rc::as_ptr(whole), self.binders.len());
        if let Some(known) = self.shared.get(&key) {
            return known.clone();
        }
        let test = Test {
            decider: self.process(conditional.test.decider),
            ..Test::clone(&conditional.test)
        };
        let [then, otherwise] = conditional.branches();
        let branches = deep(|| [self.sequence(then), self.sequence(otherwise)]);
        let result = Rc::new(Instruction::Conditional(Conditional::new(
            Rc::new(test),
            branches,
        )));
        self.shared.insert(key, result.clone());
        result
    }

    fn start(&mut self, start: &Start) -> Start {
        let parent = self.process(start.parent);
        let mut binder = start.binder;
        let is_taken = |binder| {
            self.names
                .iter()
                .any(|name| name.is_bound() && name.name() == binder)
        };
        while self.renames
            && (is_taken(binder)
                || (binder != start.binder && self.binders.contains(&binder))
                || self.binders.last() == Some(&binder))
        {
            binder = Name::new(&format!("{binder}'"));
        }
        self.binders.push(binder);
        let scope = self.sequence(&start.scope);
        self.binders.pop();
        Start {
            parent,
            name: start.name,
            binder,
            scope,
            place: start.place,
        }
    }

    fn call(&self, call: &Call, passed: &Passed) -> Call {
        let replace = |all: &[ProcessName]| {
            all.iter()
                .map(|&one| self.process(one))
                .collect::<Rc<[_]>>()
        };
        let names = replace(&passed.names);
        let mut pn = call.pn.clone();
        for (&name, _) in names.iter().zip(&*passed.acting).filter(|(_, acts)| **acts) {
            pn.insert(name);
        }
        Call {
            procedure: call.procedure,
            signature: Signature {
                name: call.signature.name,
                processes: replace(&call.signature.processes),
            },
            pn,
            place: call.place,
            started: Some(Box::new(Passed {
                names,
                acting: passed.acting.clone(),
                body: OnceCell::new(),
            })),
        }
    }
}
