//! Removes process parameters, by making one copy of a definition for each list of arguments that it is called with.
//!
//! This is monomorphisation. The table of copies is also the worklist: each copy before position `done` has had its
//! calls resolved, and every copy is reachable from the main block. For `def X(a, b) { a.1 -> b; X(b, a) }` and `main {
//! X(p, q) }`, the main block adds `X(p, q)`. That adds `X(q, p)`, whose call is in the table already.
//!
//! A run can start any number of processes, so there cannot be a copy for each. A copy keeps a bound name in the place
//! of an argument that is a started process.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Refusal;
use super::ast::{Call, Unit, Who};
use crate::base::{Span, limit};
use crate::value::{ProcedureId, ProcessName, ProcessSet, Signature};

/// Identifies a copy by the position of its definition and by its arguments.
type Key = (usize, Rc<[ProcessName]>);

pub struct Instance {
    /// The first call that reaches it.
    pub called: Span,
    pub calls: Vec<ProcedureId>,
}

pub struct Resolved {
    pub procedure: Option<ProcedureId>,
    pub signature: Signature,
    /// The started processes that the call passes, one for each bound name of the procedure.
    pub started: Vec<ProcessName>,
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
        caller: &[ProcessName],
        copied: &mut Copied,
    ) -> Result<Vec<ProcedureId>, Refusal> {
        let reached = calls.iter().map(|call| {
            let (key, _) = self.target(call, caller)?;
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

    /// The copy that a call needs, and the started processes that it passes.
    fn target(
        &self,
        call: &Call,
        caller: &[ProcessName],
    ) -> Result<(Key, Vec<ProcessName>), Refusal> {
        let given = || call.arguments.iter().map(|who| who.given(caller));
        let definition = &self.unit.definitions[call.definition];
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(at) = given().position(|process| !seen.insert(process)) {
            return Err(Refusal::RepeatedArgument(
                call.arguments[at].given(caller),
                call.place,
            ));
        }
        let inherited = (0..definition.inherited as u32).map(|at| Who::Parameter(at).given(caller));
        let mut started = IndexSet::<_, FxBuildHasher>::default();
        let arguments =
            inherited
                .chain(given())
                .zip(&definition.parameters)
                .map(|(process, &name)| {
                    if process.is_bound() {
                        ProcessName::bound(started.insert_full(process).0, name)
                    } else {
                        process
                    }
                });
        Ok((
            (call.definition, arguments.collect()),
            started.into_iter().collect(),
        ))
    }

    /// Finds the copy that a call reaches. There may be none if the call is in a definition that never runs, and is
    /// only displayed.
    pub fn resolve(&self, call: &Call, caller: &[ProcessName]) -> Result<Resolved, Refusal> {
        let (key, started) = self.target(call, caller)?;
        Ok(Resolved {
            procedure: self
                .table
                .get_index_of(&key)
                .map(|index| ProcedureId(index as u32)),
            signature: Signature {
                name: self.unit.definitions[call.definition].name,
                processes: call.arguments.iter().map(|who| who.given(caller)).collect(),
            },
            started,
        })
    }

    /// For each copy, which of its bound names are in its `pn`.
    pub fn acting(&self) -> Vec<Rc<[bool]>> {
        let mut acting = Vec::new();
        let mut callers = vec![Vec::new(); self.table.len()];
        let mut pending = Vec::new();
        for (index, ((definition, arguments), instance)) in self.table.iter().enumerate() {
            let code = &self.unit.definitions[*definition].code;
            let count = arguments
                .iter()
                .filter_map(|own| own.binding())
                .max()
                .map_or(0, |last| last + 1);
            acting.push(vec![false; count]);
            if count == 0 {
                continue;
            }
            pending.extend(code.names.iter().map(|who| (index, who.given(arguments))));
            for (call, callee) in code.calls.iter().zip(&instance.calls) {
                callers[callee.index()].extend(
                    self.target(call, arguments)
                        .map(|(_, started)| (index, started)),
                );
            }
        }
        while let Some((index, process)) = pending.pop() {
            if let Some(number) = process.binding()
                && let Some(acts @ false) = acting[index].get_mut(number)
            {
                *acts = true;
                pending.extend(
                    callers[index]
                        .iter()
                        .map(|(caller, started)| (*caller, started[number])),
                );
            }
        }
        acting.into_iter().map(Rc::from).collect()
    }

    /// The signature of a copy. It leaves out the arguments of the enclosing definitions, as the source does.
    pub fn signature(&self, definition: usize, arguments: &[ProcessName]) -> Signature {
        let written = &self.unit.definitions[definition];
        Signature {
            name: written.name,
            processes: arguments[written.inherited..].into(),
        }
    }

    /// Each copy in the order of their numbers, with the position of its definition and its arguments.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Rc<[ProcessName]>, &Instance)> {
        self.table
            .iter()
            .map(|(key, instance)| (key.0, &key.1, instance))
    }

    /// Arguments that stand for the parameters of a definition.
    pub fn stand_ins(&self, definition: usize) -> Rc<[ProcessName]> {
        self.unit.definitions[definition]
            .parameters
            .iter()
            .copied()
            .map(ProcessName::Placeholder)
            .collect()
    }

    /// The `pn` of each copy, which holds the processes that it names and the `pn` of everything that it calls. This is
    /// a least fixed point: whenever a set grows, its callers are updated.
    pub fn pn(&self) -> Vec<ProcessSet> {
        let mut callers = vec![Vec::new(); self.table.len()];
        let mut sets = vec![ProcessSet::default(); self.table.len()];
        for (index, ((definition, arguments), instance)) in self.table.iter().enumerate() {
            for who in &self.unit.definitions[*definition].code.names {
                sets[index].insert(who.given(arguments));
            }
            for callee in &instance.calls {
                callers[callee.index()].push(index);
            }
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
