//! The projection of one interaction.

use smallvec::smallvec;

use crate::choreography::{Interaction, Payload};
use crate::network::Prefix;
use crate::value::{Name, Process};

/// `⟦η⟧r`, for a process at one end of an interaction that carries no name.
#[inline]
pub fn prefix(interaction: &Interaction, r: Process) -> Prefix {
    let Interaction { from, to, .. } = *interaction;
    match (&interaction.payload, interaction.label()) {
        (Payload::Expression(value), _) if from == r => Prefix::Send(to, value.clone()),
        (_, Some(label)) if from == r => Prefix::Select(to, label),
        (_, Some(label)) => Prefix::Offer(from, smallvec![label]),
        (_, None) => Prefix::Receive(from, interaction.cell.unwrap_or(Name::DEFAULT_CELL)),
    }
}
