//! Says in words how the choreography and the network differ when lockstep breaks.

use super::Narrator;
use super::counterpart::is_alike_but_for_guards;
use crate::print::{BehaviourPrinter, Text};
use crate::projection::Difference;
use crate::run::{Mismatch, Semantics};
use crate::value::{Name, Next, Process, Step};

/// The sentence for a process whose comparison met its limit.
pub fn gave_up(r: Process) -> Text {
    Text::from("chordbg gave up comparing what ")
        .process(r)
        .plain(" does further on")
}

impl Narrator<'_> {
    /// A whole sentence that names the process and says what differs.
    pub fn mismatch(self, mismatch: &Mismatch) -> Text {
        let text = self.what_differs(mismatch);
        match mismatch {
            Mismatch::Next(
                r,
                [Next::Open(_), Next::Open(_)] | [Next::Ready(_), Next::Ready(_)],
            )
            | Mismatch::Behaviour(r, _)
                if is_alike_but_for_guards(&self.state.program, *r) =>
            {
                text.plain("; ")
                    .process(*r)
                    .plain(" follows the protocol but for the order or the names of its guards")
            }
            _ => text,
        }
    }

    fn what_differs(self, mismatch: &Mismatch) -> Text {
        match mismatch {
            Mismatch::Next(r, [Next::Open(ours), Next::Open(theirs)]) => {
                let side = |step: &Step| {
                    let guard = step.guard.as_ref().map(|guard| self.style.expr(guard));
                    Text::from("decides ")
                        .and(guard.unwrap_or_default())
                        .and(self.at(Some(step.place)))
                };
                sides((*r).into(), [side(ours), side(theirs)])
                    .plain("; symbolic guards are compared as written")
            }
            Mismatch::Variable(steps) => {
                let side = |step: &Step| {
                    let cell = step.cell.unwrap_or(Name::DEFAULT_CELL);
                    Text::from("in ").cell(cell).and(self.at(Some(step.place)))
                };
                let lead = Text::from(steps[0].action.process).plain(" stores the value");
                sides(lead, steps.each_ref().map(side))
                    .plain("; only the name of the variable differs")
            }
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
                    .network()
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
            Mismatch::Behaviour(r, difference) => {
                Text::from("further on, ").and(self.behaviours(*r, difference))
            }
            Mismatch::Strayed(stray) => {
                let mut both = [Next::Ready(stray.step.clone()), stray.instead.clone()];
                let mut lacking = "network";
                if stray.step.is_network_only {
                    both.reverse();
                    lacking = "choreography";
                }
                let then = self.mismatch(&Mismatch::Next(stray.step.action.process, both));
                Text::from(format!(
                    "the {lacking} could not take an earlier step, where "
                ))
                .and(then)
            }
        }
    }

    pub(super) fn behaviours(
        self,
        r: Process,
        Difference {
            projected,
            running,
            child,
        }: &Difference,
    ) -> Text {
        let said = |prefix: Option<Text>| {
            prefix.map_or("ends".into(), |prefix| Text::from("does ").and(prefix))
        };
        let ours = self.state.choreography().zip(projected.as_ref()).map(
            |(choreography, (prefix, place))| {
                let printer = BehaviourPrinter::styled(self.style, |id| {
                    choreography.procedures[id].signature.clone()
                });
                printer.prefix(prefix).and(self.at(Some(*place)))
            },
        );
        let theirs = running
            .node()
            .map(|node| self.prefix(r, &node.prefix).and(self.at(Some(node.place))));
        let who = match child {
            Some(child) => Text::from(*child).plain(", once it is started,"),
            None => r.into(),
        };
        sides(who, [said(ours), said(theirs)])
    }
}

fn sides(lead: Text, [ours, theirs]: [Text; 2]) -> Text {
    let first = lead.plain(" ").and(ours).plain(" in the choreography");
    first.plain(", but ").and(theirs).plain(" in the network")
}
