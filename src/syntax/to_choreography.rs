//! From the syntax tree to a term of aMC.

use std::rc::Rc;

use super::ast::{self, Block, Content, Form, Statement, Unit};
use super::specialise::{Copied, Instances};
use super::usage::Usage;
use super::{Refusal, constant};
use crate::base::{Span, deep, limit};
use crate::choreography::{
    Call, Conditional, Instruction, Interaction, Payload, Procedure, Procedures, Sequence, Test,
    well_formed,
};
use crate::value::{Name, ProcedureId, Process, ProcessSet};

pub struct Lowered {
    pub term: Sequence,
    pub procedures: Procedures,
    /// A multicom or a message in flight, if it has one.
    pub asynchronous: Option<Span>,
}

pub fn lower(unit: &Unit, processes: &[Process], usage: &mut Usage) -> Result<Lowered, Refusal> {
    let instances = Instances::new(unit, &mut Copied::default())?;
    let mut lowering = Lowering {
        pn: instances.pn(),
        instances: &instances,
        processes,
        usage,
        asynchronous: None,
        projected_calls: 0,
    };
    let term = lowering.block(
        &unit.main.block,
        &Frame {
            arguments: &[],
            called: None,
            runs: true,
        },
    )?;

    let mut procedures = Procedures::default();
    let mut bodies = vec![None; unit.definitions.len()];
    let procedure = |definition, arguments: Rc<[Process]>, body, calls| {
        let (signature, place) = (
            instances.signature(definition, &arguments),
            unit.definitions[definition].place,
        );
        Procedure {
            signature,
            arguments,
            body,
            definition,
            calls,
            place,
        }
    };
    for (index, arguments, instance) in instances.iter() {
        let called = (!arguments.is_empty()).then_some(instance.called);
        let body = lowering.block(
            &unit.definitions[index].code.block,
            &Frame {
                arguments,
                called,
                runs: true,
            },
        )?;
        bodies[index] = Some(called.is_none().then(|| body.clone()));
        procedures.specialised.push(procedure(
            index,
            arguments.clone(),
            body,
            instance.calls.clone(),
        ));
    }
    for (index, (definition, body)) in unit.definitions.iter().zip(bodies).enumerate() {
        let arguments = instances.stand_ins(index);
        if body.is_none() {
            lowering.usage.never_called(definition);
        }
        let frame = Frame {
            arguments: &arguments,
            called: None,
            runs: false,
        };
        let body = body
            .flatten()
            .map_or_else(|| lowering.block(&definition.code.block, &frame), Ok)?;
        procedures
            .written
            .push(procedure(index, arguments, body, Vec::new()));
    }
    well_formed(&term, &procedures).map_err(Refusal::IllFormed)?;
    Ok(Lowered {
        term,
        procedures,
        asynchronous: lowering.asynchronous,
    })
}

/// The copy of a definition that is being made.
struct Frame<'a> {
    arguments: &'a [Process],
    called: Option<Span>,
    /// False for one that is only checked and displayed.
    runs: bool,
}

struct Lowering<'a> {
    instances: &'a Instances<'a>,
    pn: Vec<ProcessSet>,
    processes: &'a [Process],
    usage: &'a mut Usage,
    asynchronous: Option<Span>,
    projected_calls: usize,
}

impl Lowering<'_> {
    fn block(&mut self, block: &Block, frame: &Frame) -> Result<Sequence, Refusal> {
        let mut instructions = Vec::with_capacity(block.len());
        block
            .iter()
            .try_for_each(|statement| self.statement(statement, frame, &mut instructions))?;
        Ok(instructions.as_slice().into())
    }

    fn statement(
        &mut self,
        statement: &Statement,
        frame: &Frame,
        out: &mut Vec<Rc<Instruction>>,
    ) -> Result<(), Refusal> {
        let place = statement.place;
        let instruction = match &statement.form {
            Form::Zero | Form::Stop => return Ok(()),
            Form::Group(block) => {
                return block
                    .iter()
                    .try_for_each(|inner| deep(|| self.statement(inner, frame, out)));
            }
            Form::Parallel(parts) => return deep(|| self.parallel(parts, frame, out)),
            Form::Interaction(interaction) => {
                Instruction::Interaction(self.interaction(interaction, frame)?)
            }
            Form::Multicom(all) | Form::Multicast(all) => {
                if matches!(statement.form, Form::Multicom(_)) {
                    self.needs_async(place, frame);
                }
                Instruction::Multicom(
                    all.iter()
                        .map(|one| self.interaction(one, frame))
                        .collect::<Result<_, _>>()?,
                )
            }
            Form::Assignment(Some(who), cell, value) => {
                let process = who.given(frame.arguments);
                self.usage.reads(process, value);
                self.usage.writes(process, *cell);
                Instruction::Assignment {
                    process,
                    cell: *cell,
                    value: value.clone(),
                    place,
                }
            }
            Form::Conditional(conditional) => deep(|| self.conditional(conditional, place, frame))?,
            Form::Assertion(Some(who), claim) => {
                let process = who.given(frame.arguments);
                self.usage.tests(process, claim);
                Instruction::Assertion {
                    process,
                    claim: claim.clone(),
                    place,
                }
            }
            Form::Call(call) => {
                let (procedure, signature) = self.instances.resolve(call, frame.arguments)?;
                let pn = procedure
                    .map(|id| self.pn[id.index()].clone())
                    .unwrap_or_default();
                self.projected_calls += pn.indices().count();
                if self.projected_calls > limit::PROJECTED_CALLS {
                    return Err(Refusal::TooManyCalls(place));
                }
                // A call without a copy names no process, so no search enters it.
                Instruction::Call(Call {
                    procedure: procedure.unwrap_or(ProcedureId(u32::MAX)),
                    signature,
                    pn,
                    place,
                })
            }
            Form::Assignment(None, ..)
            | Form::Assertion(None, _)
            | Form::Send(..)
            | Form::Receive(..)
            | Form::Select(..)
            | Form::Offer(..) => {
                return Err(Refusal::LocalForm(place));
            }
        };
        out.push(Rc::new(instruction));
        Ok(())
    }

    fn needs_async(&mut self, place: Span, frame: &Frame) {
        self.asynchronous = self.asynchronous.or(frame.runs.then_some(place));
    }

    fn interaction(
        &mut self,
        written: &ast::Interaction,
        frame: &Frame,
    ) -> Result<Interaction, Refusal> {
        let (from, to, place) = (
            written.from.given(frame.arguments),
            written.to.given(frame.arguments),
            written.place,
        );
        if from == to {
            return Err(Refusal::SelfCommunication {
                process: from,
                place,
                called: frame.called,
            });
        }
        let payload = match &written.content {
            content if written.in_flight => {
                self.needs_async(place, frame);
                Payload::InFlight(constant(content, &self.usage.blank)?)
            }
            Content::Label(label) => Payload::Label(*label),
            Content::Value(value) => {
                self.usage.reads(from, value);
                Payload::Expression(value.clone())
            }
        };
        written
            .cell
            .into_iter()
            .for_each(|cell: Name| self.usage.writes(to, cell));
        Ok(Interaction {
            from,
            to,
            payload,
            cell: written.cell,
            spelling: written.spelling,
            place,
        })
    }

    fn conditional(
        &mut self,
        written: &ast::Conditional,
        place: Span,
        frame: &Frame,
    ) -> Result<Instruction, Refusal> {
        let place = place.to(written.guard.place);
        let decider = written
            .decider
            .ok_or(Refusal::LocalForm(place))?
            .given(frame.arguments);
        self.usage.tests(decider, &written.guard);
        let test = Test {
            decider,
            guard: written.guard.clone(),
            place,
            then: written.then,
            otherwise: written.otherwise,
        };
        let branches = [
            self.block(&written.branches[0], frame)?,
            self.block(&written.branches[1], frame)?,
        ];
        Ok(Instruction::Conditional(Conditional::new(
            Rc::new(test),
            branches,
        )))
    }

    fn parallel(
        &mut self,
        blocks: &[Block],
        frame: &Frame,
        out: &mut Vec<Rc<Instruction>>,
    ) -> Result<(), Refusal> {
        let (mut parts, mut named) = (Vec::new(), ProcessSet::default());
        for block in blocks {
            let part = self.block(block, frame)?;
            let shared = part
                .pn()
                .members(self.processes)
                .find(|process| named.contains(*process));
            if let (Some(process), Some(first), Some(last)) = (shared, block.first(), block.last())
            {
                return Err(Refusal::SharedProcess {
                    process,
                    place: first.place.to(last.place),
                });
            }
            named.include(part.pn());
            parts.extend((!part.is_empty()).then_some(part));
        }
        match parts.len() {
            0 | 1 => out.extend(parts.iter().flat_map(Sequence::iter).cloned()),
            _ => out.push(Rc::new(Instruction::Parallel(parts.into()))),
        }
        Ok(())
    }
}
