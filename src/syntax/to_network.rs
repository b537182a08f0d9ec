//! From the syntax tree to a network of aSP.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{self, Block, Form, Statement, Who};
use super::specialise::{Copied, Instances};
use super::usage::Usage;
use super::{Refusal, constant, control};
use crate::base::{Span, closest, deep};
use crate::network::{Actor, Behaviour, Definition, Definitions, Inbox, Network, Prefix};
use crate::value::{Memory, ProcedureId, Process};

type Declared = FxHashMap<Process, Span>;

/// A process that the file lacks has finished. All memories are empty.
pub fn lower(
    written: &[ast::Actor],
    processes: &[Process],
    usage: &mut Usage,
) -> Result<Network, Refusal> {
    let mut declared = Declared::default();
    for actor in written {
        if let Some(first) = declared.insert(actor.process, actor.place) {
            return Err(Refusal::Twice {
                what: "process",
                name: actor.process.name(),
                first,
                second: actor.place,
            });
        }
    }
    let finished = |&process| Actor::new(process, Behaviour::END, Rc::default(), Memory::default());
    let mut network = Network {
        actors: processes.iter().map(finished).collect(),
        inboxes: vec![Inbox::default(); processes.len()],
    };
    let mut copied = Copied::default();
    for actor in written {
        let (process, instances) = (actor.process, Instances::new(&actor.unit, &mut copied)?);
        let acts = control::guarded(&actor.unit)?;
        let mut lowering = Lowering {
            process,
            instances: &instances,
            acts,
            declared: &declared,
            usage,
        };
        for queued in &actor.queue {
            // A queue may hold a message from a process that has finished and been left out.
            let from = queued.from.given(&[]);
            lowering.other(from, queued.place)?;
            network.inboxes[process.index()]
                .push(from, constant(&queued.content, &lowering.usage.blank)?);
        }
        let main = lowering.block(&actor.unit.main.block, &[], Behaviour::END)?;
        network.actors[process.index()] = Actor::new(
            process,
            main,
            Rc::new(lowering.definitions()?),
            Memory::default(),
        );
    }
    Ok(network)
}

struct Lowering<'a> {
    process: Process,
    instances: &'a Instances<'a>,
    /// By definition: whether it does anything.
    acts: Vec<bool>,
    declared: &'a Declared,
    usage: &'a mut Usage,
}

impl Lowering<'_> {
    fn definitions(&mut self) -> Result<Definitions, Refusal> {
        let (mut definitions, written) = (Definitions::default(), &self.instances.unit.definitions);
        let mut called = vec![false; written.len()];
        for (id, (index, arguments, _)) in self.instances.iter().enumerate() {
            let body = self.block(&written[index].code.block, arguments, Behaviour::END)?;
            let signature = self.instances.signature(index, arguments);
            definitions
                .0
                .insert(ProcedureId(id as u32), Definition::new(signature, body));
            called[index] = true;
        }
        for (index, definition) in written
            .iter()
            .enumerate()
            .filter(|(index, _)| !called[*index])
        {
            self.usage.never_called(definition);
            self.block(
                &definition.code.block,
                &self.instances.stand_ins(index),
                Behaviour::END,
            )?;
        }
        Ok(definitions)
    }

    /// `block; next`
    fn block(
        &mut self,
        block: &Block,
        arguments: &[Process],
        mut next: Behaviour,
    ) -> Result<Behaviour, Refusal> {
        // Built from the end, but the error to report is the first in the file.
        let mut refusal = None;
        for statement in block.iter().rev() {
            match self.statement(statement, arguments, next.clone()) {
                Ok(behaviour) => next = behaviour,
                Err(earlier) => refusal = Some(earlier),
            }
        }
        refusal.map_or(Ok(next), Err)
    }

    fn statement(
        &mut self,
        statement: &Statement,
        arguments: &[Process],
        next: Behaviour,
    ) -> Result<Behaviour, Refusal> {
        let mut place = statement.place;
        let peer = |who: &Who| self.peer(who.given(arguments), place);
        let prefix = match &statement.form {
            Form::Zero | Form::Stop => return Ok(next),
            Form::Group(block) => return deep(|| self.block(block, arguments, next)),
            Form::Call(call) => match self.instances.resolve(call, arguments)? {
                (Some(procedure), _) if self.acts[call.definition] => Prefix::Call(procedure),
                _ => return Ok(next),
            },
            Form::Send(to, value) => Prefix::Send(peer(to)?, value.clone()),
            Form::Select(to, label) => Prefix::Select(peer(to)?, *label),
            Form::Receive(from, cell) => Prefix::Receive(peer(from)?, *cell),
            Form::Offer(from, labels, _) => {
                Prefix::Offer(peer(from)?, labels.iter().copied().collect())
            }
            Form::Assignment(None, cell, value) => Prefix::Assign(*cell, value.clone()),
            Form::Assertion(None, claim) => Prefix::Assert(claim.clone()),
            Form::Conditional(conditional) if conditional.decider.is_none() => {
                place = place.to(conditional.guard.place);
                Prefix::If(conditional.guard.clone())
            }
            Form::Conditional(_)
            | Form::Assignment(..)
            | Form::Assertion(..)
            | Form::Interaction(_)
            | Form::Multicom(_)
            | Form::Multicast(_)
            | Form::Parallel(_) => {
                return Err(Refusal::GlobalForm(place));
            }
        };
        if let Prefix::Send(_, value) | Prefix::Assign(_, value) = &prefix {
            self.usage.reads(self.process, value);
        }
        if let Prefix::Assert(value) | Prefix::If(value) = &prefix {
            self.usage.tests(self.process, value);
        }
        if let Prefix::Receive(_, cell) | Prefix::Assign(cell, _) = prefix {
            self.usage.writes(self.process, cell);
        }
        if !statement.branches() {
            return Ok(Behaviour::new(prefix, place, next));
        }
        let branches = statement
            .blocks()
            .iter()
            .map(|block| deep(|| self.block(block, arguments, next.clone())));
        Ok(Behaviour::branching(
            prefix,
            place,
            &branches.collect::<Result<Vec<_>, _>>()?,
            next,
        ))
    }

    fn other(&self, process: Process, place: Span) -> Result<Process, Refusal> {
        if process == self.process {
            Err(Refusal::SelfCommunication {
                process,
                place,
                called: None,
            })
        } else {
            Ok(process)
        }
    }

    fn peer(&self, process: Process, place: Span) -> Result<Process, Refusal> {
        if !process.is_parameter() && !self.declared.contains_key(&process) {
            let similar = closest(
                process.name().as_str(),
                self.declared
                    .keys()
                    .take(100)
                    .map(|known| known.name().as_str()),
            );
            return Err(Refusal::Absent {
                process,
                place,
                similar,
            });
        }
        self.other(process, place)
    }
}
