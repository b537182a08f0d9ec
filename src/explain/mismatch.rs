//! A break of lockstep, in words.

use super::Narrator;
use crate::print::{BehaviourPrinter, Text};
use crate::projection::Difference;
use crate::run::{Mismatch, Semantics};
use crate::value::{Next, Process};

impl Narrator<'_> {
    /// A whole sentence: the process, and what differs.
    pub fn mismatch(self, mismatch: &Mismatch) -> Text {
        let sides = |lead: Text, [ours, theirs]: [Text; 2]| {
            lead.plain(" ")
                .and(ours)
                .plain(" in the choreography, but ")
                .and(theirs)
                .plain(" in the network")
        };
        match mismatch {
            Mismatch::Next(r, both) => {
                let side = |next: &Next| {
                    let does = if let Next::Ready(step) = next {
                        self.style.step(step)
                    } else {
                        self.style.link(next)
                    };
                    does.and(self.at(next.place()))
                };
                sides((*r).into(), both.each_ref().map(side))
            }
            Mismatch::Memory(r, cell) => {
                let theirs = self
                    .state
                    .network
                    .as_ref()
                    .and_then(|network| network.actors[r.index()].memory.get(*cell));
                let values = [self.state.memory(*r).get(*cell), theirs];
                let said = values.map(|value| {
                    value.map_or("has no value".into(), |value| {
                        Text::from("is ").and(self.style.value(value))
                    })
                });
                sides(Text::from(*r).plain(".").cell(*cell), said)
            }
            Mismatch::Queue {
                to,
                from,
                messages: [None, Some(sent)],
                ..
            } if self.state.semantics == Semantics::Overtake => {
                let text = Text::from(*from)
                    .plain(" has sent ")
                    .and(self.style.message(sent))
                    .plain(" to ")
                    .process(*to);
                text.plain(" in the network, since it sends in order, but the choreography overtook that send and has yet to make it")
            }
            Mismatch::Queue {
                to,
                from,
                position,
                messages,
            } => {
                let lead = Text::from(format!("message {} from ", position + 1))
                    .process(*from)
                    .plain(" to ")
                    .process(*to);
                let said = |message: &Option<_>| {
                    Text::from("is ").and(
                        message
                            .as_ref()
                            .map_or("missing".into(), |m| self.style.message(m)),
                    )
                };
                sides(lead, messages.each_ref().map(said))
            }
            Mismatch::Behaviour(r, difference) => sides(
                Text::from("further on, ").process(*r),
                self.difference(*r, difference),
            ),
            Mismatch::Strayed(stray) => {
                let both = [Next::Ready(stray.step.clone()), stray.instead.clone()];
                let then = self.mismatch(&Mismatch::Next(stray.step.action.process, both));
                Text::from("the network could not take an earlier step, where ").and(then)
            }
        }
    }

    fn difference(self, r: Process, Difference { projected, running }: &Difference) -> [Text; 2] {
        let said = |prefix: Option<Text>| {
            prefix.map_or("ends".into(), |prefix| Text::from("does ").and(prefix))
        };
        let ours = self
            .state
            .choreography
            .as_ref()
            .zip(projected.as_ref())
            .map(|(choreography, (prefix, place))| {
                let printer = BehaviourPrinter::styled(self.style, |id| {
                    choreography.procedures[id].signature.clone()
                });
                printer.prefix(prefix).and(self.at(Some(*place)))
            });
        let theirs = running
            .node()
            .map(|node| self.prefix(r, &node.prefix).and(self.at(Some(node.place))));
        [said(ours), said(theirs)]
    }
}
