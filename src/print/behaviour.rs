//! A behaviour as text: on one line as far as there is room, or as indented lines.

use super::{Line, Notation, Role, Style, Text};
use crate::base::deep;
use crate::network::{Behaviour, Node, Prefix};
use crate::value::{Name, ProcedureId, Signature};

/// Lets the caller print a part of a behaviour as a call instead. It is given the part, its end and its depth.
pub(super) type Outliner<'a> = dyn FnMut(&Behaviour, &Behaviour, usize) -> Option<Text> + 'a;

pub struct BehaviourPrinter<'a> {
    style: Style,
    signature: Box<dyn Fn(ProcedureId) -> Signature + 'a>,
}

impl<'a> BehaviourPrinter<'a> {
    /// The paper writes what follows a single offer inside its braces. A longer rest would nest without end.
    const INSIDE_OFFER: u32 = 6;

    pub fn new(
        notation: Notation,
        signature: impl Fn(ProcedureId) -> Signature + 'a,
    ) -> BehaviourPrinter<'a> {
        BehaviourPrinter::styled(
            Style {
                notation,
                ..Style::PLAIN
            },
            signature,
        )
    }

    pub fn styled(
        style: Style,
        signature: impl Fn(ProcedureId) -> Signature + 'a,
    ) -> BehaviourPrinter<'a> {
        BehaviourPrinter {
            style,
            signature: Box::new(signature),
        }
    }

    /// A prefix alone. An offer lists its labels.
    pub fn prefix(&self, prefix: &Prefix) -> Text {
        let style = self.style;
        match prefix {
            Prefix::Send(to, value) => Text::from(*to).plain("!").and(style.operand(&value.expr)),
            Prefix::Select(to, label) => Text::from(*to)
                .plain(style.notation.pick("⊕", "+"))
                .label(*label),
            Prefix::Receive(from, Name::DEFAULT_CELL) => Text::from(*from).plain("?"),
            Prefix::Receive(from, cell) => Text::from(*from).plain("?").cell(*cell),
            Prefix::Offer(from, labels) => {
                let names = labels.iter().map(|label| Text::default().label(*label));
                Text::from(*from)
                    .plain("&{")
                    .and(style.some_of(names, labels.len(), 8))
                    .plain("}")
            }
            Prefix::Assign(cell, value) => Text::default()
                .cell(*cell)
                .plain(" := ")
                .and(style.expr(&value.expr)),
            Prefix::Assert(claim) => Text::default()
                .keyword("assert ")
                .and(style.expr(&claim.expr)),
            Prefix::If(guard) => Text::default().keyword("if ").and(style.expr(&guard.expr)),
            Prefix::Call(procedure) => Text::default().signature(&(self.signature)(*procedure)),
        }
    }

    /// One line of about this width: as many levels of branches as fit, and at least the first prefix.
    pub fn summary(&self, behaviour: &Behaviour, until: &Behaviour, width: usize) -> Text {
        let attempt = |levels| {
            let mut inline = Inline {
                printer: self,
                text: Text::default(),
                room: width as isize,
            };
            let whole = inline.sequence(behaviour, until, levels);
            (inline.text, whole)
        };
        let fitting = [usize::MAX, 2, 1]
            .into_iter()
            .map(attempt)
            .find(|(_, whole)| *whole);
        match fitting.unwrap_or_else(|| attempt(0)) {
            (text, true) => text,
            (text, false) => text.with(Role::Aside, self.style.notation.ellipsis()),
        }
    }

    /// All of it on one line, if that fits.
    pub(super) fn one_line(
        &self,
        behaviour: &Behaviour,
        until: &Behaviour,
        width: usize,
    ) -> Option<Text> {
        let mut inline = Inline {
            printer: self,
            text: Text::default(),
            room: width as isize,
        };
        (inline.sequence(behaviour, until, usize::MAX) && inline.room >= 0).then_some(inline.text)
    }

    /// An instruction to a line, with short branches kept on one, up to about a number of lines.
    pub fn lines(&self, behaviour: &Behaviour, width: usize, most: usize) -> Vec<Line> {
        self.block(behaviour, &Behaviour::END, (width, most), &mut |_, _, _| {
            None
        })
    }

    pub(super) fn block(
        &self,
        from: &Behaviour,
        until: &Behaviour,
        (width, most): (usize, usize),
        outliner: &mut Outliner,
    ) -> Vec<Line> {
        let mut block = Block {
            printer: self,
            lines: Vec::new(),
            width,
            most,
            outliner,
        };
        block.sequence(from, until, 0);
        block.lines
    }
}

/// The nodes of a sequence, each with the behaviour that starts at it.
pub(super) fn nodes<'a>(
    from: &'a Behaviour,
    until: &'a Behaviour,
) -> impl Iterator<Item = (&'a Behaviour, &'a Node)> {
    let behaviours = std::iter::successors(Some(from), |behaviour| Some(&behaviour.node()?.after));
    behaviours.map_while(move |behaviour| {
        Some((behaviour, behaviour.node().filter(|_| behaviour != until)?))
    })
}

/// Where the branches of a node end as it is printed, or `None` if it has none.
fn branches_end<'a>(node: &'a Node, until: &'a Behaviour) -> Option<&'a Behaviour> {
    match &node.prefix {
        Prefix::Offer(_, labels) if labels.len() == 1 => {
            let short = node.after.length() - until.length() <= BehaviourPrinter::INSIDE_OFFER;
            Some(if short { until } else { &node.after })
        }
        Prefix::Offer(..) | Prefix::If(_) => Some(&node.after),
        _ => None,
    }
}

struct Inline<'a> {
    printer: &'a BehaviourPrinter<'a>,
    text: Text,
    room: isize,
}

impl Inline<'_> {
    /// False, and nothing is written, once the room is used up.
    fn write(&mut self, text: impl Into<Text>) -> bool {
        let text = text.into();
        self.room -= text.width() as isize;
        let fits = self.room >= 0 || self.text.is_empty();
        if fits {
            self.text.0.extend(text.0);
        }
        fits
    }

    fn sequence(&mut self, from: &Behaviour, until: &Behaviour, levels: usize) -> bool {
        if from == until {
            return self.write("0");
        }
        for (at, (_, node)) in nodes(from, until).enumerate() {
            let end = branches_end(node, until).filter(|_| levels > 0);
            let written = (at == 0 || self.write("; ")) && self.node(node, end, levels);
            if !written || end == Some(until) {
                return written;
            }
        }
        true
    }

    fn node(&mut self, node: &Node, end: Option<&Behaviour>, levels: usize) -> bool {
        let (prefix, keyword) = (self.printer.prefix(&node.prefix), |word| {
            Text::default().keyword(word)
        });
        match (&node.prefix, end) {
            (Prefix::Offer(from, labels), Some(end)) => {
                let mut choices = labels.iter().zip(node.branches()).enumerate();
                self.write(Text::from(*from).plain("&{"))
                    && choices.all(|(at, (label, branch))| {
                        self.write(
                            Text::from(if at == 0 { "" } else { ", " })
                                .label(*label)
                                .plain(": "),
                        ) && self.sequence(branch, end, levels - 1)
                    })
                    && self.write("}")
            }
            (Prefix::If(_), Some(end)) => {
                let mut branch = |lead: Text, branch| {
                    self.write(lead.plain(" {"))
                        && self.sequence(branch, end, levels - 1)
                        && self.write("}")
                };
                let [then, otherwise] = node.branches() else {
                    return false;
                };
                branch(prefix.keyword(" then"), then)
                    && (otherwise == end || branch(keyword(" else"), otherwise))
            }
            (Prefix::If(_), None) => {
                let gap = self.printer.style.notation.pick(" …", " ...");
                self.write(prefix)
                    && self.write(
                        keyword(" then")
                            .with(Role::Aside, gap)
                            .keyword(" else")
                            .with(Role::Aside, gap),
                    )
            }
            _ => self.write(prefix),
        }
    }
}

struct Block<'a, 'b> {
    printer: &'a BehaviourPrinter<'a>,
    lines: Vec<Line>,
    width: usize,
    most: usize,
    outliner: &'a mut Outliner<'b>,
}

impl Block<'_, '_> {
    fn line(&mut self, depth: usize, text: impl Into<Text>) {
        self.lines.push(Line {
            depth,
            text: text.into(),
        });
    }

    fn end_line(&mut self, sign: &'static str) {
        self.lines
            .last_mut()
            .into_iter()
            .for_each(|line| line.text.push(Role::Plain, sign));
    }

    fn room(&self, depth: usize, taken: usize) -> usize {
        self.width.saturating_sub(2 * depth + taken + 1)
    }

    fn sequence(&mut self, from: &Behaviour, until: &Behaviour, depth: usize) {
        if from == until {
            return self.line(depth, "0");
        }
        for (at, (behaviour, node)) in nodes(from, until).enumerate() {
            if at > 0 {
                self.end_line(";");
            }
            if self.lines.len() >= self.most {
                return self.line(
                    depth,
                    Text::default().with(Role::Aside, self.printer.style.notation.ellipsis()),
                );
            }
            if let Some(call) = (self.outliner)(behaviour, until, depth) {
                return self.line(depth, call);
            }
            let Some(end) = branches_end(node, until) else {
                self.line(depth, self.printer.prefix(&node.prefix));
                continue;
            };
            match self.printer.one_line(behaviour, end, self.room(depth, 0)) {
                Some(text) => self.line(depth, text),
                None => deep(|| self.branches(node, end, depth)),
            }
            if end == until {
                return;
            }
        }
    }

    fn branches(&mut self, node: &Node, end: &Behaviour, depth: usize) {
        if let Prefix::Offer(from, labels) = &node.prefix {
            self.line(depth, Text::from(*from).plain("&{"));
            for (at, (label, branch)) in labels.iter().zip(node.branches()).enumerate() {
                if at > 0 {
                    self.end_line(",");
                }
                let lead = Text::default().label(*label).plain(":");
                match self
                    .printer
                    .one_line(branch, end, self.room(depth + 1, lead.width() + 1))
                {
                    Some(text) => self.line(depth + 1, lead.plain(" ").and(text)),
                    None => {
                        self.line(depth + 1, lead);
                        self.sequence(branch, end, depth + 2);
                    }
                }
            }
        } else if let [then, otherwise] = node.branches() {
            self.line(
                depth,
                self.printer
                    .prefix(&node.prefix)
                    .keyword(" then")
                    .plain(" {"),
            );
            self.sequence(then, end, depth + 1);
            if otherwise != end {
                self.line(depth, Text::from("} ").keyword("else").plain(" {"));
                self.sequence(otherwise, end, depth + 1);
            }
        }
        self.line(depth, "}");
    }
}
