//! Well-formedness: the messages in flight of a written term are ones that running a program could have left.

use std::collections::BTreeMap;

use super::{Instruction, Payload, Procedures, Sequence, Test};
use crate::base::{Span, deep};
use crate::value::{Message, ProcedureId, Process};

pub enum IllFormed {
    /// A message in flight comes after an unsent communication on its channel.
    Overtakes {
        from: Process,
        to: Process,
        in_flight: Span,
        unsent: Span,
    },
    /// The branches of a conditional hold different messages on a channel.
    Uneven {
        from: Process,
        to: Process,
        conditional: Span,
    },
    InProcedure(Span),
}

pub fn well_formed(term: &Sequence, procedures: &Procedures) -> Result<(), IllFormed> {
    if let Some(place) = procedures
        .written
        .iter()
        .find_map(|procedure| first_in_flight(&procedure.body))
    {
        return Err(IllFormed::InProcedure(place));
    }
    if !term.holds_in_flight() {
        return Ok(());
    }
    let mut path = Path {
        procedures,
        unsent: BTreeMap::new(),
        called: Default::default(),
    };
    path.sequence(term, &mut Channels::new())
}

fn first_in_flight(term: &Sequence) -> Option<Span> {
    let instruction = term.in_flight().next()?;
    let own = instruction
        .interactions()
        .iter()
        .find(|interaction| interaction.is_in_flight());
    own.map(|interaction| interaction.place)
        .or_else(|| deep(|| instruction.sequences().iter().find_map(first_in_flight)))
}

type Channels<'a> = BTreeMap<(Process, Process), Vec<&'a Message>>;

/// What may have come before a place in the term.
#[derive(Clone)]
struct Path<'a> {
    procedures: &'a Procedures,
    unsent: BTreeMap<(Process, Process), Span>,
    called: std::collections::BTreeSet<ProcedureId>,
}

impl<'a> Path<'a> {
    fn sequence(&mut self, term: &'a Sequence, held: &mut Channels<'a>) -> Result<(), IllFormed> {
        for instruction in term.iter() {
            for interaction in instruction.interactions() {
                let (from, to, place) = (interaction.from, interaction.to, interaction.place);
                match (&interaction.payload, self.unsent.get(&(from, to))) {
                    (Payload::InFlight(_), Some(&unsent)) => {
                        return Err(IllFormed::Overtakes {
                            from,
                            to,
                            in_flight: place,
                            unsent,
                        });
                    }
                    (Payload::InFlight(message), None) => {
                        held.entry((from, to)).or_default().push(message)
                    }
                    _ => drop(self.unsent.entry((from, to)).or_insert(place)),
                }
            }
            match &**instruction {
                Instruction::Conditional(conditional) if instruction.holds_in_flight() => {
                    deep(|| self.conditional(&conditional.test, conditional.branches(), held))?;
                }
                Instruction::Call(call) if self.called.insert(call.procedure) => {
                    deep(|| self.sequence(&self.procedures[call.procedure].body, held))?;
                }
                _ => instruction
                    .sequences()
                    .iter()
                    .try_for_each(|inner| deep(|| self.sequence(inner, held)))?,
            }
        }
        Ok(())
    }

    fn conditional(
        &mut self,
        test: &Test,
        branches: &'a [Sequence; 2],
        held: &mut Channels<'a>,
    ) -> Result<(), IllFormed> {
        let (mut other, mut then, mut otherwise) = (self.clone(), Channels::new(), Channels::new());
        self.sequence(&branches[0], &mut then)?;
        other.sequence(&branches[1], &mut otherwise)?;
        self.unsent.append(&mut other.unsent);
        if let Some(&(from, to)) = then
            .keys()
            .chain(otherwise.keys())
            .find(|key| then.get(key) != otherwise.get(key))
        {
            return Err(IllFormed::Uneven {
                from,
                to,
                conditional: test.place,
            });
        }
        then.into_iter()
            .for_each(|(channel, messages)| held.entry(channel).or_default().extend(messages));
        Ok(())
    }
}
