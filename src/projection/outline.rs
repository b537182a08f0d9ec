//! A choreography as one process sees it: a graph of its own actions, other processes' choices, and calls.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;

use super::prefix::prefix;
use crate::base::{Span, Successors, bisimilar, deep};
use crate::choreography::{Choreography, Conditional, Instruction, Sequence, turns};
use crate::network::Prefix;
use crate::value::{ProcedureId, Process};

pub type PointId = usize;

/// The end of every procedure, and of the main choreography.
pub const END: PointId = 0;

#[derive(Clone)]
pub enum Form<'a> {
    End,
    /// An offer here has one label, and a call is never an action.
    Act(Prefix),
    /// Another process's conditional. Both branches run on to `join`.
    Either {
        conditional: &'a Conditional,
        join: PointId,
    },
    Call(ProcedureId),
    /// A selection that a repair has moved away.
    Skip,
}

#[derive(Clone)]
pub struct Point<'a> {
    pub form: Form<'a>,
    /// One for each branch.
    pub next: Successors,
    pub place: Span,
    /// `None` in the main choreography.
    pub owner: Option<ProcedureId>,
}

#[derive(Clone, Copy)]
pub struct Body {
    pub start: PointId,
    /// Whether the process can come to its end.
    pub returns: bool,
}

#[derive(Clone)]
pub struct Outline<'a> {
    pub r: Process,
    /// Within a procedure, a point comes after all that follow it.
    pub points: Vec<Point<'a>>,
    pub main: PointId,
    /// In the order in which they were first called.
    pub bodies: IndexMap<ProcedureId, Body, FxBuildHasher>,
    /// Whether it starts a process, or sends or receives a name. Then the outline is not all that it does.
    pub handles_names: bool,
    /// The procedure whose points are being added.
    owner: Option<ProcedureId>,
}

impl<'a> Outline<'a> {
    pub fn new(choreography: &'a Choreography, r: Process) -> Outline<'a> {
        let mut outline = Outline {
            r,
            points: Vec::new(),
            main: END,
            bodies: IndexMap::default(),
            handles_names: false,
            owner: None,
        };
        outline.add(Form::End, smallvec![], Span::default());
        outline.main = outline.sequence(&choreography.term, END);
        let mut done = 0;
        while let Some((&id, _)) = outline.bodies.get_index(done) {
            outline.owner = Some(id);
            outline.bodies[done].start = outline.sequence(&choreography.procedures[id].body, END);
            done += 1;
        }
        outline.find_those_that_return();
        outline
    }

    /// Puts an action between a point and one of its continuations.
    pub fn insert(&mut self, after: PointId, branch: usize, action: Prefix) {
        let Point {
            next, place, owner, ..
        } = &self.points[after];
        let (next, place) = (next[branch], *place);
        self.owner = *owner;
        self.points[after].next[branch] = self.add(Form::Act(action), smallvec![next], place);
    }

    /// A class for each point. Those of one class do the same, whatever their procedures are named.
    pub fn classes(&self) -> Vec<usize> {
        bisimilar(self.points.iter().map(|point| {
            let mut next = point.next.clone();
            let action = match &point.form {
                Form::Act(action) => Some(action),
                Form::Call(procedure) => {
                    next.push(self.bodies[procedure].start);
                    None
                }
                Form::End | Form::Either { .. } | Form::Skip => None,
            };
            ((std::mem::discriminant(&point.form), action), next)
        }))
    }

    fn add(&mut self, form: Form<'a>, next: Successors, place: Span) -> PointId {
        let owner = self.owner;
        self.points.push(Point {
            form,
            next,
            place,
            owner,
        });
        self.points.len() - 1
    }

    fn sequence(&mut self, term: &'a Sequence, mut next: PointId) -> PointId {
        let instructions: Vec<_> = term.naming(self.r).collect();
        for instruction in instructions.into_iter().rev() {
            next = self.instruction(instruction, next);
        }
        next
    }

    fn instruction(&mut self, instruction: &'a Instruction, mut next: PointId) -> PointId {
        match instruction {
            Instruction::Interaction(_) | Instruction::Multicom(_) => {
                let all = instruction.interactions();
                for at in turns(all, self.r).rev() {
                    self.handles_names |= all[at].name().is_some();
                    let action = Form::Act(prefix(&all[at], self.r));
                    next = self.add(action, smallvec![next], all[at].place);
                }
                next
            }
            Instruction::Assignment {
                cell, value, place, ..
            } => {
                let action = Form::Act(Prefix::Assign(*cell, value.clone()));
                self.add(action, smallvec![next], *place)
            }
            Instruction::Assertion { claim, place, .. } => self.add(
                Form::Act(Prefix::Assert(claim.clone())),
                smallvec![next],
                *place,
            ),
            Instruction::Conditional(conditional) => {
                let mut branches = Successors::new();
                for branch in conditional.branches() {
                    branches.push(deep(|| self.sequence(branch, next)));
                }
                let test = &conditional.test;
                let form = if test.decider == self.r {
                    Form::Act(Prefix::If(test.guard.clone()))
                } else {
                    Form::Either {
                        conditional,
                        join: next,
                    }
                };
                self.add(form, branches, test.place)
            }
            Instruction::Call(call) => {
                let unknown = Body {
                    start: END,
                    returns: false,
                };
                self.bodies.entry(call.procedure).or_insert(unknown);
                self.add(Form::Call(call.procedure), smallvec![next], call.place)
            }
            Instruction::Start(start) => {
                self.handles_names |= start.parent == self.r;
                deep(|| self.sequence(&start.scope, next))
            }
            Instruction::Parallel(parts) => {
                for part in parts.iter().rev() {
                    next = deep(|| self.sequence(part, next));
                }
                next
            }
        }
    }

    /// Works backwards from the end. A call leads there if its body and its continuation both do.
    fn find_those_that_return(&mut self) {
        let mut sources = vec![Successors::new(); self.points.len()];
        let mut lacking = vec![1_u8; self.points.len()];
        for (id, point) in self.points.iter().enumerate() {
            for &next in &point.next {
                sources[next].push(id);
            }
            if let Form::Call(procedure) = point.form {
                sources[self.bodies[&procedure].start].push(id);
                lacking[id] = 2;
            }
        }
        lacking[END] = 0;
        let mut pending = vec![END];
        while let Some(id) = pending.pop() {
            for &source in &sources[id] {
                if lacking[source] == 1 {
                    pending.push(source);
                }
                lacking[source] = lacking[source].saturating_sub(1);
            }
        }
        for body in self.bodies.values_mut() {
            body.returns = lacking[body.start] == 0;
        }
    }
}
