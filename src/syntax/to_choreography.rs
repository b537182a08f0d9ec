//! Lowers the syntax tree of a choreography to a term of aMC and its procedures.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::ast::{self, Block, Child, Content, Form, Mobility, Statement, Unit, Who};
use super::parallel;
use super::specialise::{Copied, Instances, Resolved};
use super::usage::Usage;
use super::{Diagnostic, Refusal, SourceFile, constant, strangers};
use crate::base::{Span, deep, limit};
use crate::choreography::{
    Call, Conditional, Half, IllFormed, Instruction, Interaction, Knowledge, Passed, Payload,
    Procedure, Procedures, Sequence, Start, Test, well_formed,
};
use crate::value::{Name, ProcedureId, Process, ProcessName, ProcessSet, Signature};

pub struct Lowered {
    pub term: Sequence,
    pub procedures: Procedures,
    /// A multicom, a message in flight or a send apart from its receive, if it has one.
    pub asynchronous: Option<Span>,
    /// Why it is not well-formed, if the order on a channel is its only fault.
    pub out_of_order: Option<IllFormed>,
}

pub fn lower(
    unit: &Unit,
    processes: &[Process],
    mobility: &Mobility,
    file: &SourceFile,
    usage: &mut Usage,
) -> Result<Lowered, Refusal> {
    let instances = Instances::new(unit, &mut Copied::default())?;
    let mut lowering = Lowering {
        pn: instances.pn(),
        acting: instances.acting(),
        instances: &instances,
        processes,
        usage,
        asynchronous: None,
        projected_calls: 0,
        variables: Vec::new(),
    };
    let term = lowering.block(
        &unit.main.block,
        &Copying {
            arguments: &[],
            called: None,
            runs: true,
        },
    )?;

    let mut procedures = Procedures::default();
    let mut bodies = vec![None; unit.definitions.len()];
    let procedure = |definition, arguments: Rc<[ProcessName]>, body, calls| {
        let signature = instances.signature(definition, &arguments);
        let written = &unit.definitions[definition];
        Procedure {
            signature,
            arguments,
            body,
            definition,
            calls,
            is_bare: written.is_bare,
            place: written.place,
        }
    };
    for (index, arguments, instance) in instances.iter() {
        let called = (!arguments.is_empty()).then_some(instance.called);
        let body = lowering.block(
            &unit.definitions[index].code.block,
            &Copying {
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
        let copying = Copying {
            arguments: &arguments,
            called: None,
            runs: false,
        };
        let body = body
            .flatten()
            .map_or_else(|| lowering.block(&definition.code.block, &copying), Ok)?;
        procedures
            .written
            .push(procedure(index, arguments, body, Vec::new()));
    }
    // A definition that never runs may call a procedure that has no copy. Such calls lead to this empty procedure.
    procedures.specialised.push(Procedure {
        signature: Signature {
            name: Name::new("0"),
            processes: [].into(),
        },
        arguments: [].into(),
        body: Sequence::default(),
        definition: unit.definitions.len(),
        calls: Vec::new(),
        is_bare: false,
        place: Span::default(),
    });
    procedures.variables = lowering.variables;
    let out_of_order =
        well_formed(&term, &procedures, processes.len()).map_err(Refusal::IllFormed)?;
    // Fixed processes all know each other, so the walk would find nothing in a program that has no others.
    if mobility.first.is_some() {
        procedures.knowledge = Knowledge::of(&term, &procedures, processes)
            .map_err(|all| strangers::diagnostic(all, mobility, file))?;
    }
    Ok(Lowered {
        term,
        procedures,
        asynchronous: lowering.asynchronous,
        out_of_order,
    })
}

/// The copy of a definition that is being made.
struct Copying<'a> {
    arguments: &'a [ProcessName],
    called: Option<Span>,
    /// It is false for a definition that is only checked and displayed.
    runs: bool,
}

struct Lowering<'a> {
    instances: &'a Instances<'a>,
    pn: Vec<ProcessSet>,
    acting: Vec<Rc<[bool]>>,
    processes: &'a [Process],
    usage: &'a mut Usage,
    asynchronous: Option<Span>,
    projected_calls: usize,
    variables: Vec<Name>,
}

impl Lowering<'_> {
    fn block(&mut self, block: &[Statement], copying: &Copying) -> Result<Sequence, Refusal> {
        let mut instructions = Vec::new();
        self.extend(block, copying, &mut instructions)?;
        Ok(instructions.as_slice().into())
    }

    fn extend(
        &mut self,
        block: &[Statement],
        copying: &Copying,
        out: &mut Vec<Rc<Instruction>>,
    ) -> Result<(), Refusal> {
        for (at, statement) in block.iter().enumerate() {
            self.statement(statement, &block[at + 1..], copying, out)?;
            if matches!(statement.form, Form::Start(..)) {
                break;
            }
        }
        Ok(())
    }

    fn start(
        &mut self,
        parent: ProcessName,
        child: Child,
        place: Span,
        rest: &[Statement],
        copying: &Copying,
    ) -> Result<Start, Refusal> {
        let one_further = |own: &ProcessName| {
            own.binding()
                .map_or(*own, |number| ProcessName::bound(number + 1, own.name()))
        };
        let mut arguments: Vec<_> = copying.arguments.iter().map(one_further).collect();
        arguments.push(ProcessName::bound(0, child.binder));
        let scope = self.block(
            rest,
            &Copying {
                arguments: &arguments,
                ..*copying
            },
        )?;
        Ok(Start {
            parent,
            name: child.name,
            binder: child.binder,
            scope,
            place,
        })
    }

    fn call(&mut self, call: &ast::Call, copying: &Copying) -> Result<Call, Refusal> {
        let Resolved {
            procedure,
            signature,
            started,
        } = self.instances.resolve(call, copying.arguments)?;
        let procedure = procedure.unwrap_or(ProcedureId(self.pn.len() as u32));
        let pn = self.pn.get(procedure.index()).cloned().unwrap_or_default();
        self.projected_calls += pn.indices().count();
        if self.projected_calls > limit::PROJECTED_CALLS {
            return Err(Refusal::TooManyCalls(call.place));
        }
        let started = (!started.is_empty()).then(|| {
            let acting = self
                .acting
                .get(procedure.index())
                .cloned()
                .unwrap_or_default();
            Box::new(Passed {
                names: started.into(),
                acting,
                body: OnceCell::new(),
            })
        });
        Ok(Call {
            procedure,
            signature,
            pn,
            place: call.place,
            started,
        })
    }

    /// Lowers one statement into `out`. A start also lowers `rest`, the statements after it, since they are its scope.
    fn statement(
        &mut self,
        statement: &Statement,
        rest: &[Statement],
        copying: &Copying,
        out: &mut Vec<Rc<Instruction>>,
    ) -> Result<(), Refusal> {
        let place = statement.place;
        let instruction = match &statement.form {
            Form::Zero | Form::Stop => return Ok(()),
            Form::Group(block) => {
                let result = deep(|| self.extend(block, copying, out));
                return match &statement.round {
                    Some(round) => result.map_err(|refusal| round.blame(refusal)),
                    None => result,
                };
            }
            Form::Start(parent, child) => Instruction::Start(deep(|| {
                self.start(
                    parent.given(copying.arguments),
                    *child,
                    place,
                    rest,
                    copying,
                )
            })?),
            Form::Parallel(parts) => return deep(|| self.parallel(parts, copying, out)),
            Form::Interaction(interaction) => {
                Instruction::Interaction(self.interaction(interaction, copying)?)
            }
            Form::Multicom(all) | Form::Multicast(all) => {
                if matches!(statement.form, Form::Multicom(_)) {
                    self.needs_async(place, copying);
                }
                Instruction::Multicom(
                    all.iter()
                        .map(|one| self.interaction(one, copying))
                        .collect::<Result<_, _>>()?,
                )
            }
            Form::Local(Some(who), local) => {
                let process = who.given(copying.arguments);
                self.usage.takes(process, local);
                Instruction::Local {
                    process,
                    local: local.clone(),
                    place,
                }
            }
            Form::Conditional(conditional) => {
                deep(|| self.conditional(conditional, place, copying))?
            }
            Form::Call(call) => Instruction::Call(self.call(call, copying)?),
            Form::Local(None, _)
            | Form::Send(..)
            | Form::Receive(..)
            | Form::Select(..)
            | Form::Offer(..)
            | Form::SendName(..)
            | Form::ReceiveName(..)
            | Form::Spawn(..) => {
                return Err(Refusal::LocalForm(place));
            }
        };
        out.push(Rc::new(instruction));
        Ok(())
    }

    fn needs_async(&mut self, place: Span, copying: &Copying) {
        self.asynchronous = self.asynchronous.or(copying.runs.then_some(place));
    }

    fn interaction(
        &mut self,
        written: &ast::Interaction,
        copying: &Copying,
    ) -> Result<Interaction, Refusal> {
        let from = written.from.given(copying.arguments);
        let to = written.to.given(copying.arguments);
        let place = written.place;
        if from == to {
            return Err(Refusal::SelfCommunication {
                process: from,
                place,
                called: copying.called,
            });
        }
        let name = match written.content {
            Content::Name(who) => Some(who.given(copying.arguments)),
            Content::Value(_) | Content::Label(_) => None,
        };
        if let Some(early) = [from, to]
            .into_iter()
            .chain(name)
            .find(|own| own.is_bound() && written.in_flight)
        {
            let unsent = Diagnostic::error(format!("this is in flight before {early} is started"));
            return Err(unsent
                .at(place, "")
                .help("write it as a message that is yet to be sent")
                .into());
        }
        if let Some(Half::Send(x)) = written.half {
            self.needs_async(place, copying);
            self.variables.push(x);
        }
        let payload = match &written.content {
            content if written.in_flight => {
                self.needs_async(place, copying);
                Payload::InFlight(constant(content, from, place, &self.usage.blank)?)
            }
            Content::Label(label) => {
                if written.is_dotted {
                    self.usage.selects_after_dot(to, *label, place);
                }
                Payload::Label(*label)
            }
            Content::Name(who) => Payload::Name(who.given(copying.arguments)),
            Content::Value(value) => {
                self.usage.reads(from, value);
                Payload::Expression(value.clone())
            }
        };
        if let Some(cell) = written.cell {
            self.usage.writes(to, cell);
        }
        Ok(Interaction {
            from,
            to,
            payload,
            cell: written.cell,
            half: written.half,
            spelling: written.spelling,
            place,
        })
    }

    fn conditional(
        &mut self,
        written: &ast::Conditional,
        place: Span,
        copying: &Copying,
    ) -> Result<Instruction, Refusal> {
        let place = place.to(written.guard.place);
        let decider = written
            .decider
            .ok_or(Refusal::LocalForm(place))?
            .given(copying.arguments);
        self.usage.tests(decider, &written.guard);
        let test = Test {
            decider,
            guard: written.guard.clone(),
            place,
            then: written.then,
            otherwise: written.otherwise,
        };
        let branches = [
            self.block(&written.branches[0], copying)?,
            self.block(&written.branches[1], copying)?,
        ];
        Ok(Instruction::Conditional(Conditional::new(
            Rc::new(test),
            branches,
        )))
    }

    fn parallel(
        &mut self,
        blocks: &[Block],
        copying: &Copying,
        out: &mut Vec<Rc<Instruction>>,
    ) -> Result<(), Refusal> {
        let mut parts = Vec::new();
        let mut named = ProcessSet::default();
        let mut bound = BTreeSet::new();
        for block in blocks {
            let part = self.block(block, copying)?;
            let shared = part
                .pn()
                .members(self.processes)
                .find(|process| named.contains(*process))
                .map(ProcessName::from);
            let shared = shared.or_else(|| {
                bound_in(block, copying)
                    .into_iter()
                    .filter(|&own| !bound.insert(own))
                    .last()
            });
            if let Some(process) = shared {
                return Err(parallel::shared_process(process, block, blocks).into());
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

/// The processes that were started outside a block, and that it acts with or passes on. They are still bound names
/// here, so the block's `pn` does not hold them.
fn bound_in(block: &Block, copying: &Copying) -> BTreeSet<ProcessName> {
    if !copying.arguments.iter().any(|own| own.is_bound()) {
        return BTreeSet::new();
    }
    let outer = |who| match who {
        Who::Parameter(at) => copying
            .arguments
            .get(at as usize)
            .copied()
            .filter(|own| own.is_bound()),
        Who::Process(_) => None,
    };
    parallel::named_in(block)
        .into_iter()
        .filter_map(outer)
        .collect()
}
