//! Puts steps, waits and failures into words. The screen, `run` and the exports all use these sentences.

use crate::base::Span;
use crate::network::{Behaviour, Prefix};
use crate::print::{BehaviourPrinter, Role, Style, Text};
use crate::run::{End, Failure, Menu, State, Waiting};
use crate::value::{
    Action, Awaited, Claim, Expected, FaultKind, Kind, Message, Name, Next, Process, Step, Wait,
};

/// Describes one state. Unless a method says otherwise, its phrase is meant to follow the name of a process.
#[derive(Clone, Copy)]
pub struct Narrator<'a> {
    pub state: &'a State,
    pub style: Style,
}

fn noun(expected: Expected) -> &'static str {
    match expected {
        Expected::Value => "a value",
        Expected::Label => "a label",
        Expected::Name => "a name",
    }
}

impl Style {
    /// What a step does, such as `receives 12 from buyer into budget`.
    pub fn step(self, step: &Step) -> Text {
        self.conjugated(step, true)
    }

    fn conjugated(self, step: &Step, present: bool) -> Text {
        let verb = |stem: &str| Text::from(format!("{stem}{} ", if present { "s" } else { "" }));
        let stored = |text: Text| match step.cell {
            Some(cell) if cell != Name::DEFAULT_CELL => text.plain(" into ").cell(cell),
            _ => text,
        };
        match &step.action.kind {
            Kind::Send { to, message } => verb("send")
                .and(self.message(message))
                .plain(" to ")
                .process(*to),
            Kind::Receive { from, message } => stored(
                verb("receive")
                    .and(self.message(message))
                    .plain(" from ")
                    .process(*from),
            ),
            Kind::Communicate { from, message } => stored(
                verb("get")
                    .and(self.message(message))
                    .plain(" from ")
                    .process(*from),
            ),
            Kind::Start { child, .. } => verb("start").process(*child),
            Kind::Assign(value) => verb("set")
                .cell(step.cell.unwrap_or(Name::DEFAULT_CELL))
                .plain(" to ")
                .and(self.value(value)),
            Kind::Assert(claim) => {
                let expr = step.guard.as_ref().map(|expr| self.expr(expr));
                let remark = if *claim == Claim::Undecided {
                    ", which is undecided"
                } else {
                    ""
                };
                verb("assert").and(expr.unwrap_or_default()).plain(remark)
            }
            Kind::Decide(branch) => {
                let text = verb("take").keyword(branch.keyword());
                step.guard
                    .iter()
                    .fold(text, |text, guard| text.plain(" on ").and(self.expr(guard)))
            }
        }
    }

    /// The short form of a step, which includes its process, such as `seller?12`.
    pub fn brief(self, step: &Step) -> Text {
        let actor = Text::from(step.action.process);
        match &step.action.kind {
            Kind::Send { message, .. } => actor.plain("!").and(self.message(message)),
            Kind::Receive { message, .. } => actor.plain("?").and(self.message(message)),
            Kind::Communicate { from, message } => Text::from(*from)
                .plain(self.notation.arrow().trim())
                .and(actor)
                .plain(":")
                .and(self.message(message)),
            Kind::Assign(value) => actor
                .plain(".")
                .cell(step.cell.unwrap_or(Name::DEFAULT_CELL))
                .plain(":=")
                .and(self.value(value)),
            Kind::Start { name, .. } => actor.plain(":").keyword("start ").plain(name.as_str()),
            Kind::Assert(_) => actor.plain(":").keyword("assert"),
            Kind::Decide(branch) => actor.plain(":").keyword(branch.keyword()),
        }
    }

    /// What a process can do now, or why it cannot move. This is one link in a chain of processes that wait for each
    /// other.
    pub fn link(self, next: &Next) -> Text {
        match next {
            Next::Ready(step) => Text::from("can now ").and(self.conjugated(step, false)),
            Next::Open(step) => {
                let text = Text::from("can now take either branch");
                step.guard
                    .iter()
                    .fold(text, |text, guard| text.plain(" on ").and(self.expr(guard)))
            }
            Next::Partner(to) => Text::from("can now communicate with ").process(*to),
            Next::Waits(Wait { on, awaited, .. }) => match awaited {
                Awaited::Message(expected) => {
                    Text::from(format!("waits for {} from ", noun(*expected))).process(*on)
                }
                Awaited::Start => Text::from("waits for ")
                    .process(*on)
                    .plain(" to start a process whose choice it depends on"),
                Awaited::Receiver => Text::from("waits for ").process(*on).plain(" to receive"),
                Awaited::Decision => Text::from("waits for ")
                    .process(*on)
                    .plain(" to take a branch"),
                Awaited::Wrong(message, expected) => {
                    let why = match (message, expected) {
                        (Message::Label(_), Expected::Label | Expected::Value) => {
                            ": it does not offer that label here".to_owned()
                        }
                        _ => format!(": it expects {}", noun(*expected)),
                    };
                    Text::from("cannot take ")
                        .and(self.message(message))
                        .plain(" from ")
                        .process(*on)
                        .plain(why)
                }
            },
            Next::Starved(name, _) => Text::from("never has its turn: ")
                .with(Role::Procedure, name.as_str())
                .plain(" calls itself first"),
            Next::Faulted(fault) => Text::from(format!(
                "has a fault: {}",
                self.cut(&fault.kind.to_string())
            )),
            Next::Finished => "has finished".into(),
        }
    }

    /// Shortens a sentence that may quote a long value.
    pub fn cut(self, text: &str) -> String {
        match text.char_indices().nth(self.longest.saturating_add(60)) {
            Some((end, _)) => format!("{}{}", &text[..end], self.notation.ellipsis()),
            None => text.to_owned(),
        }
    }

    /// Says why a process has no step. It follows who waits for whom, up to a process that can move or never will.
    pub fn blocked(self, waiting: &Waiting, r: Process) -> Text {
        const TOLD: usize = 4;
        let chain: Vec<_> = waiting.chain(r).take(TOLD + 1).collect();
        let link = |r: Process| self.link(&waiting.next[r.index()]);
        // "waits for a value from p" says it all, if p is about to send it.
        let obvious = |other: Process| {
            let sent = waiting.next[other.index()].step().map(|step| &step.action);
            matches!(sent, Some(Action { kind: Kind::Send { to, .. }, .. }) if *to == r)
        };
        let text = match chain[..] {
            [_, other] if obvious(other) => link(r),
            _ => chain.iter().take(TOLD).skip(1).fold(link(r), |text, &r| {
                text.plain("; ").process(r).plain(" ").and(link(r))
            }),
        };
        match waiting.end(r) {
            End::Cycle(_) if chain.len() > TOLD => text.plain("; and so on, in a cycle"),
            End::Cycle(_) => text.plain(": a cycle"),
            end if chain.len() > TOLD => text
                .plain("; in the end ")
                .process(end.process())
                .plain(" ")
                .and(link(end.process())),
            _ => text,
        }
    }
}

impl<'a> Narrator<'a> {
    pub fn plain(state: &'a State) -> Narrator<'a> {
        Narrator {
            state,
            style: Style::PLAIN,
        }
    }

    /// A place as ` (file:line:column)`, or nothing if there is none.
    pub fn at(self, place: Option<Span>) -> Text {
        let located = place.map(|place| format!(" ({})", self.state.program.sources.locate(place)));
        Text::default().with(Role::Aside, located.unwrap_or_default())
    }

    /// A whole sentence that starts with the kind of failure.
    pub fn failure(self, failure: &Failure) -> Text {
        match failure {
            Failure::Fault(r, fault) => Text::from("fault at ")
                .process(*r)
                .plain(format!(": {}", self.style.cut(&fault.kind.to_string())))
                .and(self.at(Some(fault.place))),
            Failure::Unensured(fault) => {
                let why = match &*fault.kind {
                    FaultKind::Assertion(claim, values) => format!("{claim} is false{values}"),
                    other => other.to_string(),
                };
                Text::from(format!("not ensured: {}", self.style.cut(&why)))
                    .and(self.at(Some(fault.place)))
            }
            Failure::Orphan { to, from, message } => {
                let text = Text::from("orphan: ")
                    .process(*to)
                    .plain(" has finished, and will never receive ");
                text.and(self.style.message(message))
                    .plain(" from ")
                    .process(*from)
            }
            Failure::Deadlock(r, next) => {
                let why = self
                    .style
                    .blocked(&Waiting::new(self.state.processes(), next), *r);
                // A choreography cannot deadlock. So if the state has both sides, the deadlock is in the network.
                let lead = if self.state.has_both_sides() {
                    "deadlock in the network: "
                } else {
                    "deadlock: "
                };
                Text::from(lead).process(*r).plain(" ").and(why)
            }
        }
    }

    /// Prints the running behaviours of one process.
    pub fn printer(self, r: Process) -> Option<BehaviourPrinter<'a>> {
        let definitions = &self.state.network()?.actors[r.index()].definitions;
        Some(BehaviourPrinter::styled(self.style, |id| {
            definitions[id].signature.clone()
        }))
    }

    pub fn prefix(self, r: Process, prefix: &Prefix) -> Text {
        self.printer(r)
            .map(|printer| printer.prefix(prefix))
            .unwrap_or_default()
    }

    /// A process's behaviour on one line of about this width.
    pub fn behaviour(self, r: Process, width: usize) -> Option<Text> {
        Some(self.printer(r)?.summary(
            self.state.network()?.actors[r.index()].behaviour(),
            &Behaviour::END,
            width,
        ))
    }

    /// Which steps are enabled, as a sentence.
    pub fn enabled(self, menu: &Menu) -> String {
        let steps = menu
            .steps()
            .map(|step| format!("{} {}", step.action.process, self.style.step(&step)));
        match menu.is_stuck() {
            true => format!(
                "no step is enabled: the status is {}",
                self.state.status(menu).name()
            ),
            false => format!("enabled: {}", crate::base::list(steps, "and")),
        }
    }
}
