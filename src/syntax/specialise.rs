//! Process parameters: one copy of a definition for each list of arguments that a run can call it with.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Refusal;
use super::ast::{Call, Unit};
use crate::base::{Span, limit};
use crate::value::{ProcedureId, Process, ProcessSet, Signature};

type Key = (usize, Rc<[Process]>);

pub struct Instance {
    /// The first call that reaches it.
    pub called: Span,
    pub calls: Vec<ProcedureId>,
}

/// How much has been copied so far, across the processes of a file.
#[derive(Default)]
pub struct Copied {
    procedures: usize,
    instructions: usize,
}

pub struct Instances<'a> {
    pub unit: &'a Unit,
    table: IndexMap<Key, Instance, FxBuildHasher>,
}

impl<'a> Instances<'a> {
    pub fn new(unit: &'a Unit, copied: &mut Copied) -> Result<Instances<'a>, Refusal> {
        let mut instances = Instances {
            unit,
            table: IndexMap::default(),
        };
        instances.reach(&unit.main.calls, &[], copied)?;
        let mut done = 0;
        while let Some((definition, arguments)) =
            instances.table.get_index(done).map(|(key, _)| key.clone())
        {
            instances.table[done].calls =
                instances.reach(&unit.definitions[definition].code.calls, &arguments, copied)?;
            done += 1;
        }
        Ok(instances)
    }

    fn reach(
        &mut self,
        calls: &[Call],
        caller: &[Process],
        copied: &mut Copied,
    ) -> Result<Vec<ProcedureId>, Refusal> {
        let reached = calls.iter().map(|call| {
            let key = self.key(call, caller)?;
            if !key.1.is_empty() && !self.table.contains_key(&key) {
                copied.procedures += 1;
                copied.instructions +=
                    self.unit.definitions[call.definition].code.instructions + key.1.len();
                if copied.procedures > limit::SPECIALISED_PROCEDURES {
                    return Err(Refusal::TooManyProcedures(call.place));
                } else if copied.instructions > limit::SPECIALISED_INSTRUCTIONS {
                    return Err(Refusal::TooManyInstructions(call.place));
                }
            }
            let entry = self.table.entry(key);
            let id = ProcedureId(entry.index() as u32);
            entry.or_insert(Instance {
                called: call.place,
                calls: Vec::new(),
            });
            Ok(id)
        });
        reached.collect()
    }

    fn key(&self, call: &Call, caller: &[Process]) -> Result<Key, Refusal> {
        let given = || call.arguments.iter().map(|who| who.given(caller));
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(repeated) = given().find(|process| !seen.insert(*process)) {
            return Err(Refusal::RepeatedArgument(repeated, call.place));
        }
        let inherited = &caller[..self.unit.definitions[call.definition].inherited];
        Ok((
            call.definition,
            inherited.iter().copied().chain(given()).collect(),
        ))
    }

    /// What a call reaches. A definition that is only displayed may call one that has no copy.
    pub fn resolve(
        &self,
        call: &Call,
        caller: &[Process],
    ) -> Result<(Option<ProcedureId>, Signature), Refusal> {
        let key = self.key(call, caller)?;
        Ok((
            self.table
                .get_index_of(&key)
                .map(|index| ProcedureId(index as u32)),
            self.signature(key.0, &key.1),
        ))
    }

    /// As it was written, and so without the arguments of the definitions around it.
    pub fn signature(&self, definition: usize, arguments: &[Process]) -> Signature {
        let written = &self.unit.definitions[definition];
        Signature {
            name: written.name,
            processes: arguments[written.inherited..].into(),
        }
    }

    /// Each copy in the order of their numbers, with the position of its definition and its arguments.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Rc<[Process]>, &Instance)> {
        self.table
            .iter()
            .map(|(key, instance)| (key.0, &key.1, instance))
    }

    /// Arguments that stand for the parameters of a definition.
    pub fn stand_ins(&self, definition: usize) -> Rc<[Process]> {
        self.unit.definitions[definition]
            .parameters
            .iter()
            .copied()
            .map(Process::parameter)
            .collect()
    }

    /// The `pn` of each copy: the least sets that hold what it names and what it calls.
    pub fn pn(&self) -> Vec<ProcessSet> {
        let mut callers = vec![Vec::new(); self.table.len()];
        let mut sets = vec![ProcessSet::default(); self.table.len()];
        for (index, ((definition, arguments), instance)) in self.table.iter().enumerate() {
            self.unit.definitions[*definition]
                .code
                .names
                .iter()
                .for_each(|who| sets[index].insert(who.given(arguments)));
            instance
                .calls
                .iter()
                .for_each(|callee| callers[callee.index()].push(index));
        }
        let mut pending: indexmap::IndexSet<_> = (0..sets.len()).collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let mut grown = sets[caller].clone();
                grown.include(&sets[callee]);
                if grown != sets[caller] {
                    sets[caller] = grown;
                    pending.insert(caller);
                }
            }
        }
        sets
    }
}
