//! Lowers the syntax tree of a network to the behaviours and queues of aSP.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{self, Block, Form, Statement, Who};
use super::specialise::{Copied, Instances, Resolved};
use super::usage::Usage;
use super::{Diagnostic, Refusal, constant, control};
use crate::base::{Span, closest, deep};
use crate::network::{Actor, Behaviour, Definition, Definitions, Inbox, Network, Prefix, Start};
use crate::value::{Memory, Name, ProcedureId, Process, ProcessName};

type Declared = FxHashMap<Process, Span>;

/// Builds the network, with empty memories. A process that the file does not define is one that has finished. `starts`
/// says whether the file starts any process.
pub fn lower(
    written: &[ast::Actor],
    processes: &[Process],
    starts: bool,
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
    let mut network = Network {
        actors: processes.iter().copied().map(Actor::absent).collect(),
        inboxes: vec![Inbox::default(); processes.len()],
    };
    let mut copied = Copied::default();
    for actor in written {
        let process = actor.process;
        let instances = Instances::new(&actor.unit, &mut copied)?;
        let acts = control::guarded(&actor.unit)?;
        let mut lowering = Lowering {
            // A child can call its parent's procedures, so we cannot tell here which process runs an instruction.
            process: if starts {
                ProcessName::Placeholder(process.name())
            } else {
                process.into()
            },
            instances: &instances,
            acts,
            declared: &declared,
            usage,
        };
        for queued in &actor.queue {
            // A queue may hold a message from a process that has finished and been left out.
            let from = queued.from.given(&[]);
            if from == process {
                return Err(Refusal::SelfCommunication {
                    process: from,
                    place: queued.place,
                    called: None,
                });
            }
            let message = constant(&queued.content, from, queued.place, &lowering.usage.blank)?;
            network.inboxes[process.index()].push(from.resolved(), message);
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
    process: ProcessName,
    instances: &'a Instances<'a>,
    /// For each definition, whether it ever takes a step.
    acts: Vec<bool>,
    declared: &'a Declared,
    usage: &'a mut Usage,
}

impl Lowering<'_> {
    fn definitions(&mut self) -> Result<Definitions, Refusal> {
        let mut definitions = Definitions::default();
        let written = &self.instances.unit.definitions;
        let mut called = vec![false; written.len()];
        for (id, (index, arguments, _)) in self.instances.iter().enumerate() {
            let body = self.block(&written[index].code.block, arguments, Behaviour::END)?;
            let signature = self.instances.signature(index, arguments);
            let mut definition = Definition::new(signature, body);
            definition.is_bare = written[index].is_bare;
            definitions.0.insert(ProcedureId(id as u32), definition);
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

    /// Builds the behaviour that runs `block` and then `next`.
    fn block(
        &mut self,
        block: &Block,
        arguments: &[ProcessName],
        mut next: Behaviour,
    ) -> Result<Behaviour, Refusal> {
        // A behaviour is built from its end. We go on after an error, so as to report the one that is first in the
        // file.
        let mut refusal = None;
        let mut arguments = Cow::from(arguments);
        let mut count = None;
        for binder in block.iter().filter_map(binder) {
            let number = count.get_or_insert_with(|| {
                arguments
                    .iter()
                    .filter_map(|own| own.binding())
                    .max()
                    .map_or(0, |last| last + 1)
            });
            arguments.to_mut().push(ProcessName::bound(*number, binder));
            *number += 1;
        }
        let mut in_scope = arguments.len();
        for statement in block.iter().rev() {
            let own = &arguments[..in_scope];
            in_scope -= usize::from(binder(statement).is_some());
            match self.statement(statement, own, next.clone()) {
                Ok(behaviour) => next = behaviour,
                Err(earlier) => refusal = Some(earlier),
            }
        }
        refusal.map_or(Ok(next), Err)
    }

    /// Builds the behaviour that runs a statement and then `next`. If the statement binds a name, that is the last
    /// argument.
    fn statement(
        &mut self,
        statement: &Statement,
        arguments: &[ProcessName],
        next: Behaviour,
    ) -> Result<Behaviour, Refusal> {
        let mut place = statement.place;
        let peer = |who: &Who| self.peer(who.given(arguments), place);
        let prefix = match &statement.form {
            Form::Zero | Form::Stop => return Ok(next),
            Form::Group(block) => return deep(|| self.block(block, arguments, next)),
            Form::Call(call) => match self.instances.resolve(call, arguments)? {
                Resolved {
                    procedure: Some(procedure),
                    started,
                    ..
                } if self.acts[call.definition] => Prefix::Call(procedure, started.into()),
                _ => return Ok(next),
            },
            Form::SendName(to, name) => {
                Prefix::SendName(peer(to)?, self.declared(name.given(arguments), place)?)
            }
            Form::ReceiveName(from, _) => {
                Prefix::ReceiveName(peer(from)?, arguments[arguments.len() - 1])
            }
            Form::Spawn(child, block) => Prefix::Start(Start {
                name: child.name,
                binder: arguments[arguments.len() - 1],
                child: deep(|| self.block(block, arguments, Behaviour::END))?,
            }),
            Form::Send(to, value) => Prefix::Send(peer(to)?, value.clone()),
            Form::Select(to, label) => Prefix::Select(peer(to)?, *label),
            Form::Receive(from, cell) => Prefix::Receive(peer(from)?, *cell),
            Form::Offer(from, labels, _) => {
                Prefix::Offer(peer(from)?, labels.iter().copied().collect())
            }
            Form::Local(None, local) => Prefix::Local(local.clone()),
            Form::Conditional(conditional) if conditional.decider.is_none() => {
                place = place.to(conditional.guard.place);
                Prefix::If(conditional.guard.clone())
            }
            Form::Parallel(_) => return Err(Refusal::ParallelInProcess(place)),
            Form::Conditional(_)
            | Form::Local(..)
            | Form::Interaction(_)
            | Form::Multicom(_)
            | Form::Multicast(_)
            | Form::Start(..) => {
                return Err(Refusal::GlobalForm(place));
            }
        };
        match &prefix {
            Prefix::Send(_, value) => self.usage.reads(self.process, value),
            Prefix::Receive(_, cell) => self.usage.writes(self.process, *cell),
            Prefix::Local(local) => self.usage.takes(self.process, local),
            Prefix::If(guard) => self.usage.tests(self.process, guard),
            Prefix::Select(..)
            | Prefix::Offer(..)
            | Prefix::SendName(..)
            | Prefix::ReceiveName(..)
            | Prefix::Start(_)
            | Prefix::Call(..) => {}
        }
        if !statement.is_branching() {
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

    fn other(&self, process: ProcessName, place: Span) -> Result<ProcessName, Refusal> {
        if process == self.process && process.known().is_some() {
            Err(Refusal::SelfCommunication {
                process,
                place,
                called: None,
            })
        } else {
            Ok(process)
        }
    }

    fn peer(&self, process: ProcessName, place: Span) -> Result<ProcessName, Refusal> {
        self.other(self.declared(process, place)?, place)
    }

    fn declared(&self, name: ProcessName, place: Span) -> Result<ProcessName, Refusal> {
        if let Some(process) = name.known()
            && !self.declared.contains_key(&process)
        {
            if let Some(bound) = self.place_of_binder(process.name()) {
                let error = Diagnostic::error(format!("`{process}` names no process here"))
                    .at(place, "outside the sequence that binds it")
                    .at(bound, format!("this binds `{process}` for the rest of its own sequence"))
                    .help("move this into that sequence, or pass the name to a procedure as an argument");
                return Err(error.into());
            }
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
        Ok(name)
    }

    /// The first start or receive of this process that binds a word.
    fn place_of_binder(&self, word: Name) -> Option<Span> {
        let unit = self.instances.unit;
        let mut pending = vec![&unit.main.block];
        pending.extend(unit.definitions.iter().map(|own| &own.code.block));
        let mut places = Vec::new();
        while let Some(block) = pending.pop() {
            for statement in block.iter() {
                pending.extend(statement.blocks());
                if binder(statement) == Some(word) {
                    places.push(statement.place);
                }
            }
        }
        places.into_iter().min()
    }
}

fn binder(statement: &Statement) -> Option<Name> {
    match statement.form {
        Form::ReceiveName(_, binder) | Form::Spawn(ast::Child { binder, .. }, _) => Some(binder),
        Form::Conditional(_)
        | Form::Local(..)
        | Form::Call(_)
        | Form::Group(_)
        | Form::Zero
        | Form::Stop
        | Form::Send(..)
        | Form::Receive(..)
        | Form::Select(..)
        | Form::Offer(..)
        | Form::SendName(..) => None,
        // These occur only in a choreography.
        Form::Interaction(_)
        | Form::Multicom(_)
        | Form::Multicast(_)
        | Form::Parallel(_)
        | Form::Start(..) => None,
    }
}
