//! A network with its values forgotten: every message is empty, and every guard is open.

use std::rc::Rc;

use crate::base::deep;
use crate::network::{Actor, Behaviour, Definition, Definitions, Inbox, Network, Prefix, Start};
use crate::value::{Expr, Formula, Local, Message, Name, Shape, Value};

pub fn forget_values(network: &Network) -> Network {
    let mut actors = Vec::new();
    for actor in &network.actors {
        let mut definitions = Definitions::default();
        for (&id, definition) in &actor.definitions.0 {
            definitions.0.insert(
                id,
                Definition::new(definition.signature.clone(), forget(&definition.body)),
            );
        }
        let mut memory = actor.memory.without_cells();
        memory.update(Name::DEFAULT_CELL, Value::Unit);
        actors.push(Actor::new(
            actor.process,
            forget(actor.folded()),
            Rc::new(definitions),
            memory,
        ));
    }
    let mut inboxes = vec![Inbox::default(); actors.len()];
    for (to, from, queue) in network.queues() {
        for message in queue.iter() {
            let message = match message {
                Message::Value(_) => Message::Value(Value::Unit),
                Message::Label(_) | Message::Name(_) => message.clone(),
            };
            inboxes[to.index()].push(from, message);
        }
    }
    Network { actors, inboxes }
}

fn forget(behaviour: &Behaviour) -> Behaviour {
    let nothing = Expr::new(Shape::Unit);
    let unknown = Expr::new(Shape::Variable(Name::new("?")));
    let instead = |expr: &Expr, formula: &Formula| Formula {
        expr: expr.clone(),
        place: formula.place,
    };
    behaviour.rebuild(&Behaviour::END, |prefix| match prefix {
        Prefix::Send(to, value) => Prefix::Send(*to, instead(&nothing, value)),
        Prefix::Receive(from, _) => Prefix::Receive(*from, Name::DEFAULT_CELL),
        Prefix::Local(local) => Prefix::Local(Local::Assign(
            Name::DEFAULT_CELL,
            instead(&nothing, local.formula()),
        )),
        Prefix::If(guard) => Prefix::If(instead(&unknown, guard)),
        Prefix::Start(start) => Prefix::Start(Start {
            child: deep(|| forget(&start.child)),
            ..*start
        }),
        Prefix::SendName(..)
        | Prefix::ReceiveName(..)
        | Prefix::Select(..)
        | Prefix::Offer(..)
        | Prefix::Call(..) => prefix.clone(),
    })
}
