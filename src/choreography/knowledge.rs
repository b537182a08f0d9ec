//! Who knows whom: the check that no process needs a name that it was never given.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::opening::Opening;
use super::{Instruction, Knowledge, Part, Procedures, Sequence, turns};
use crate::base::{Span, deep};
use crate::value::Process;

/// A process that needs a name which it does not have.
pub struct Stranger {
    pub who: Process,
    pub whom: Process,
    /// Who starts that one, and where.
    pub parent: (Process, Span),
    pub place: Span,
    pub is_in_call: bool,
}

/// A procedure or the main choreography, and a process in it.
type Task = (Option<Part>, Process);

impl Knowledge {
    /// The least needs that do, unless some cannot be met.
    pub fn of(
        term: &Sequence,
        procedures: &Procedures,
        processes: &[Process],
    ) -> Result<Knowledge, Stranger> {
        let opening = Opening::new(procedures, processes.len());
        let mut knowledge = Knowledge::default();
        let mut callers: FxHashMap<Part, IndexSet<Task>> = FxHashMap::default();
        let mut pending: IndexSet<Task> = processes.iter().rev().map(|&r| (None, r)).collect();
        while let Some(task @ (part, r)) = pending.pop() {
            let mut walk = Walk {
                opening: &opening,
                knowledge: &knowledge,
                parameters: part.map_or(0, |(id, _)| opening.parameters(id).len()),
                parents: Vec::new(),
                known: Vec::new(),
                needs: BTreeSet::new(),
                called: Vec::new(),
            };
            walk.sequence(
                &part.map_or_else(|| term.clone(), |(id, _)| opening.body(id)),
                r,
            )?;
            let Walk { needs, called, .. } = walk;
            for callee in called {
                if !callers.contains_key(&callee) {
                    pending.insert((Some(callee), callee.1));
                }
                callers.entry(callee).or_default().insert(task);
            }
            if let Some(part) = part
                && needs.len() > knowledge.needs(part).count()
            {
                knowledge.0.insert(part, needs);
                pending.extend(&callers[&part]);
            }
        }
        Ok(knowledge)
    }
}

struct Walk<'a> {
    opening: &'a Opening<'a>,
    knowledge: &'a Knowledge,
    parameters: usize,
    /// Of the starts that it is inside.
    parents: Vec<(Process, Span)>,
    /// Those that the process has started or been sent.
    known: Vec<Process>,
    needs: BTreeSet<usize>,
    called: Vec<Part>,
}

impl Walk<'_> {
    fn sequence(&mut self, term: &Sequence, r: Process) -> Result<(), Stranger> {
        let outer = self.known.len();
        for instruction in term.naming(r) {
            deep(|| self.instruction(instruction, r))?;
        }
        self.known.truncate(outer);
        Ok(())
    }

    fn instruction(&mut self, instruction: &Instruction, r: Process) -> Result<(), Stranger> {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                for one in turns(all, r).map(|at| &all[at]) {
                    if one.to == r {
                        self.require(r, one.from, one.place, false)?;
                        self.known.extend(one.name());
                    } else {
                        for whom in [one.to].into_iter().chain(one.name()) {
                            self.require(r, whom, one.place, false)?;
                        }
                    }
                }
            }
            Instruction::Start(start) => {
                let (child, scope) = self
                    .opening
                    .scope(start, self.parameters + self.parents.len());
                self.parents.push((start.parent, start.place));
                let outer = self.known.len();
                if start.parent == r {
                    // A child knows what its parent does.
                    self.known.push(child);
                    self.sequence(&scope, child)?;
                }
                self.sequence(&scope, r)?;
                self.known.truncate(outer);
                self.parents.pop();
            }
            Instruction::Call(call) => {
                let part = self.opening.part(call, r);
                self.called.push(part);
                for at in self.knowledge.needs(part) {
                    self.require(r, call.names()[at], call.place, true)?;
                }
            }
            Instruction::Conditional(_) | Instruction::Parallel(_) => {
                for inner in instruction.sequences() {
                    self.sequence(inner, r)?;
                }
            }
            Instruction::Assignment { .. } | Instruction::Assertion { .. } => {}
        }
        Ok(())
    }

    fn require(
        &mut self,
        who: Process,
        whom: Process,
        place: Span,
        is_in_call: bool,
    ) -> Result<(), Stranger> {
        match self.opening.level(whom) {
            None => {}
            Some(_) if self.known.contains(&whom) => {}
            Some(level) if level < self.parameters => _ = self.needs.insert(level),
            Some(level) => {
                let parent = self.parents[level - self.parameters];
                return Err(Stranger {
                    who,
                    whom,
                    parent,
                    place,
                    is_in_call,
                });
            }
        }
        Ok(())
    }
}
