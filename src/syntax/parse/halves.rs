//! Reads the paper's runtime terms `p.e -> $x` and `$x -> q`, and joins each send to its receive.

use super::grammar::{Pair, Rule, name, next, take, take_process};
use super::reader::Reader;
use super::token::normalise;
use crate::base::Span;
use crate::choreography::{Half, Spelling};
use crate::syntax::ast::{Block, Content, Form, Interaction, Statement, Who};
use crate::syntax::{Diagnostic, Refusal};
use crate::value::Name;

/// A send of the block that is being read, whose receive is still to come.
pub struct Unreceived {
    /// Its position in the block.
    at: usize,
    /// How many names were in scope there.
    names_in_scope: usize,
    place: Span,
}

/// Whether a communication ends in `-> $x`.
pub fn is_lone_send(communication: &Pair) -> bool {
    let last = communication.clone().into_inner().next_back();
    last.is_some_and(|part| part.as_rule() == Rule::joint)
}

fn variable(joint: &Pair) -> Name {
    normalise(&joint.as_str()["$".len()..])
}

impl Reader<'_> {
    pub fn lone_send(&mut self, pair: Pair, block: &mut Block) -> Result<(), Refusal> {
        let place = self.tight_place(&pair);
        let mut parts = pair.into_inner();
        let sender = next(&mut parts);
        let from = self.named(&sender)?;
        let content = match take(&mut parts, Rule::mention) {
            Some(mention) => Content::Name(self.mention(mention)?),
            None => Content::Value(self.formula_at(Some(&sender), &mut parts)?),
        };
        let x = variable(&next(&mut parts));
        let unreceived = Unreceived {
            at: block.len(),
            names_in_scope: self.scopes.names_in_scope(),
            place,
        };
        if let Some(earlier) = self.unreceived.insert(x, unreceived) {
            let twice = Diagnostic::error(format!("`${x}` is sent again before it is received"));
            return Err(twice
                .at(place, "")
                .at(earlier.place, "it is first sent here")
                .help("use another variable")
                .into());
        }
        let send = Interaction {
            from,
            // This is a placeholder. `lone_receive` fills in the receiver.
            to: from,
            content,
            in_flight: false,
            half: Some(Half::Send(x)),
            is_dotted: false,
            spelling: Spelling::default(),
            cell: None,
            place,
        };
        block.push(Statement::new(Form::Interaction(send), place));
        Ok(())
    }

    pub fn lone_receive(&mut self, pair: Pair, block: &mut Block) -> Result<(), Refusal> {
        let place = self.tight_place(&pair);
        let mut parts = pair.into_inner();
        let sender = take_process(&mut parts);
        let x = variable(&next(&mut parts));
        let receiver = next(&mut parts);
        let to = self.named(&receiver)?;
        let cell = parts.next();
        let Some(unreceived) = self.unreceived.shift_remove(&x) else {
            let alone = Diagnostic::error(format!(
                "no send `-> ${x}` comes before this in its sequence"
            ));
            let help =
                format!("write `p.e -> ${x}` before it, with no bracket or branch between the two");
            return Err(alone.at(place, "").help(help).into());
        };
        let Form::Interaction(send) = &mut block[unreceived.at].form else {
            unreachable!("a send was put there");
        };
        let refuse = |title: String, word: &Pair, help: &str| {
            let error = Diagnostic::error(title).at(self.place(word), "");
            Err(error
                .at(unreceived.place, "this is its send")
                .help(help)
                .into())
        };
        if matches!(to, Who::Parameter(position) if position as usize >= unreceived.names_in_scope)
        {
            let title = format!("`${x}` is sent before {} is started", name(&receiver));
            return refuse(title, &receiver, "move the send after the start");
        }
        let cell = match (&send.content, &cell) {
            (Content::Name(_), Some(cell)) => {
                return refuse(
                    "a name is not stored".to_owned(),
                    cell,
                    "remove this variable",
                );
            }
            (Content::Name(_), None) => None,
            (_, Some(cell)) => Some(self.target(cell)?),
            (_, None) => Some(Name::DEFAULT_CELL),
        };
        if let Some(word) = &sender {
            let own = self.process_name(word)?;
            let named = self
                .scopes
                .parameter(own)
                .or(self.roster.find(own).map(Who::Process));
            if named != Some(send.from) {
                return refuse(
                    format!("{own} does not send `${x}`"),
                    word,
                    "name the process that does",
                );
            }
        }
        send.to = to;
        let receive = Interaction {
            content: send.content.clone(),
            half: Some(Half::Receive(x)),
            cell,
            place,
            ..*send
        };
        block.push(Statement::new(Form::Interaction(receive), place));
        Ok(())
    }

    /// Refuses a send that has not been received by the end of its block.
    pub fn expect_all_received(&self) -> Result<(), Refusal> {
        let Some((x, send)) = self.unreceived.first() else {
            return Ok(());
        };
        let alone = Diagnostic::error(format!("`${x}` is never received in this sequence"));
        let help = format!("write `${x} -> q` after it, with no bracket or branch between the two");
        Err(alone.at(send.place, "").help(help).into())
    }
}
