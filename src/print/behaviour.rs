//! Prints a behaviour in one of two manners: run together in the room that there is, or as a block with one instruction
//! to a line.
//!
//! A behaviour is a graph, in which each branch runs on into whatever follows its conditional or offer. So a part of
//! one is given by two behaviours: where it starts, and `until`, where it ends.

use super::doc::{Break, Form};
use super::style::Style;
use super::text::{Notation, Role, Text};
use crate::base::deep;
use crate::network::{Behaviour, BehaviourNode, Definition, Prefix};
use crate::value::{Local, Name, ProcedureId, ProcessName, Shape, Signature};

/// A callback that may replace a part of a behaviour by a call. It is given the part's start, its end and its depth.
pub(super) type Outliner<'a> = dyn FnMut(&Behaviour, &Behaviour, usize) -> Option<Text> + 'a;

pub struct BehaviourPrinter<'a> {
    style: Style,
    signature: Box<dyn Fn(ProcedureId) -> Signature + 'a>,
}

impl<'a> BehaviourPrinter<'a> {
    /// The paper writes what follows an offer of one label inside its braces. We do so only for up to this many
    /// instructions, or a long protocol would nest ever deeper.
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

    /// One action, without what follows it. An offer lists only its labels.
    pub fn prefix(&self, prefix: &Prefix) -> Text {
        let style = self.style;
        match prefix {
            Prefix::Send(to, value) if matches!(value.expr.shape(), Shape::Unit) => {
                Text::from(*to).plain("!")
            }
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
            Prefix::Local(Local::Assign(cell, value)) => Text::default()
                .cell(*cell)
                .plain(" := ")
                .and(style.expr(&value.expr)),
            Prefix::Local(Local::Assert(claim)) => {
                // `assert` is not a reserved word. Without brackets, `assert !x` could be read as a send, `assert in`
                // as the end of a definition, and `assert ()` as a call.
                let text = style.expr(&claim.expr);
                let lead = Text::default().keyword("assert ");
                let source = text.to_string();
                match source
                    .split(|c: char| !c.is_alphanumeric() && c != '!')
                    .next()
                    .unwrap_or_default()
                {
                    "in" => lead.plain("((").and(text).plain("))"),
                    word if word.starts_with('!') || source == "()" => {
                        lead.plain("(").and(text).plain(")")
                    }
                    _ => lead.and(text),
                }
            }
            Prefix::If(guard) => Text::default()
                .keyword("if")
                .tie()
                .and(style.expr(&guard.expr)),
            Prefix::Call(procedure, names) => {
                let mut signature = (self.signature)(*procedure);
                if !names.is_empty() {
                    let passed = |own: &ProcessName| {
                        own.binding()
                            .and_then(|number| names.get(number).copied())
                            .unwrap_or(*own)
                    };
                    signature.processes = signature.processes.iter().map(passed).collect();
                }
                Text::default().signature(&signature)
            }
            Prefix::SendName(to, name) => Text::from(*to).plain("!@").process(*name),
            Prefix::ReceiveName(from, binder) => Text::from(*from).plain("?@").process(*binder),
            Prefix::Start(start) => style.start(start.name, start.binder),
        }
    }

    /// A behaviour run together in about `width` columns. It shows as many levels of branches as fit, and always the
    /// first action.
    pub fn summary(&self, behaviour: &Behaviour, until: &Behaviour, width: usize) -> Text {
        for levels in [usize::MAX, 2, 1] {
            let mut writer = Writer::new(self, Manner::RunTogether { width, levels });
            if writer.sequence(behaviour, until, Place::TOP).is_ok() {
                return writer.text;
            }
        }
        Writer::new(self, Manner::RunTogether { width, levels: 0 }).finish(
            behaviour,
            until,
            Place::TOP,
        )
    }

    /// The whole behaviour, if it fits on one line.
    pub(super) fn one_line(&self, behaviour: &Behaviour, width: usize) -> Option<Text> {
        let levels = usize::MAX;
        let mut writer = Writer::new(self, Manner::RunTogether { width, levels });
        writer
            .sequence(behaviour, &Behaviour::END, Place::TOP)
            .ok()?;
        (writer.columns <= width).then_some(writer.text)
    }

    /// An instruction to a line, with short branches kept on one. It is cut short once it is sure to take more than
    /// `most` lines of this width.
    pub fn block(&self, behaviour: &Behaviour, width: usize, most: usize) -> Text {
        Writer::new(self, Manner::Block { width, most }).finish(
            behaviour,
            &Behaviour::END,
            Place::TOP,
        )
    }

    /// `def X = B` on one line, or else with the body as a block below.
    pub fn definition(&self, definition: &Definition, width: usize, most: usize) -> Text {
        let writer = Writer::new(self, Manner::Block { width, most });
        let body = writer.finish(&definition.body, &Behaviour::END, Place::TOP.inside(1, 1));
        let lead = Text::default()
            .open()
            .defining(&definition.signature, definition.is_bare);
        lead.plain(" =")
            .break_at(" ", Break::Together, 1)
            .and(body)
            .close()
    }

    /// A block that is never cut short, in which the outliner may replace parts by calls.
    pub(super) fn outlined(
        &self,
        from: &Behaviour,
        until: &Behaviour,
        outliner: &mut Outliner,
    ) -> Text {
        let mut writer = Writer::new(
            self,
            Manner::Block {
                width: 0,
                most: usize::MAX,
            },
        );
        writer.outliner = Some(outliner);
        writer.finish(from, until, Place::TOP)
    }
}

/// The nodes of a sequence, each with the behaviour that starts at it.
pub(super) fn nodes<'a>(
    from: &'a Behaviour,
    until: &'a Behaviour,
) -> impl Iterator<Item = (&'a Behaviour, &'a BehaviourNode)> {
    let behaviours = std::iter::successors(Some(from), |behaviour| Some(&behaviour.node()?.after));
    behaviours.map_while(move |behaviour| {
        Some((behaviour, behaviour.node().filter(|_| behaviour != until)?))
    })
}

/// Where the printed branches of an offer end. See `INSIDE_OFFER`.
fn offer_end<'a>(node: &'a BehaviourNode, until: &'a Behaviour) -> &'a Behaviour {
    let single = node.branches().len() == 1;
    if single && node.after.length() - until.length() <= BehaviourPrinter::INSIDE_OFFER {
        until
    } else {
        &node.after
    }
}

/// How a behaviour is printed, which decides where lines break and what is left out.
#[derive(Clone, Copy)]
enum Manner {
    /// In `width` columns in all, showing branches only `levels` deep.
    RunTogether { width: usize, levels: usize },
    /// With an instruction to a line of `width` columns, and cut short after about `most` lines.
    Block { width: usize, most: usize },
}

/// How deep a sequence is in the text.
#[derive(Clone, Copy)]
struct Place {
    /// How many branches it is inside.
    nesting: usize,
    /// Its indentation in a block with every break taken.
    depth: usize,
    /// How much deeper its lines are than the one that its branch starts on.
    deeper: u8,
}

impl Place {
    const TOP: Place = Place {
        nesting: 0,
        depth: 0,
        deeper: 0,
    };

    fn inside(self, depth: usize, deeper: u8) -> Place {
        Place {
            nesting: self.nesting + 1,
            depth: self.depth + depth,
            deeper,
        }
    }
}

/// The error that stops the writer once it has used up its room.
struct Full;

struct Writer<'a, 'b> {
    printer: &'a BehaviourPrinter<'a>,
    manner: Manner,
    outliner: Option<&'a mut Outliner<'b>>,
    text: Text,
    /// The width of the text on one line.
    columns: usize,
    /// An estimate of the lines so far. Each instruction counts one, except in a finished group that fits on a line.
    lines: usize,
}

impl<'a> Writer<'a, '_> {
    fn new(printer: &'a BehaviourPrinter<'a>, manner: Manner) -> Self {
        Writer {
            printer,
            manner,
            outliner: None,
            text: Text::default(),
            columns: 0,
            lines: 0,
        }
    }

    fn finish(mut self, from: &Behaviour, until: &Behaviour, place: Place) -> Text {
        match self.sequence(from, until, place) {
            Ok(()) => self.text,
            Err(Full) => self
                .text
                .with(Role::Aside, self.printer.style.notation.ellipsis()),
        }
    }

    /// Adds a text, or fails without adding any of it if there is no room. The very first text is always added.
    fn write(&mut self, text: Text) -> Result<(), Full> {
        let first = self.columns == 0;
        self.columns += text.width();
        if let Manner::RunTogether { width, .. } = self.manner
            && self.columns > width
            && !first
        {
            return Err(Full);
        }
        self.text.0.extend(text.0);
        Ok(())
    }

    fn form(&mut self, form: Form) {
        self.text.add(form, Role::Plain, "");
    }

    /// If nothing has been written yet, marks this action as the behaviour's head. See `Doc::split_head`.
    fn head(&self, prefix: Text) -> Text {
        if self.columns == 0 {
            prefix.formed(Form::EndOfHead, "")
        } else {
            prefix
        }
    }

    fn is_block(&self) -> bool {
        matches!(self.manner, Manner::Block { .. })
    }

    fn when(&self) -> Break {
        if self.is_block() {
            Break::Together
        } else {
            Break::IfNeeded
        }
    }

    /// In a block, what is inside braces has lines of its own.
    fn break_at_brace(&mut self, deeper: u8) {
        if self.is_block() {
            self.form(Form::Break(Break::Together, deeper));
        }
    }

    fn group(&mut self, inside: impl FnOnce(&mut Self) -> Result<(), Full>) -> Result<(), Full> {
        let columns = self.columns;
        let lines = self.lines;
        self.form(Form::Open);
        deep(|| inside(self))?;
        self.form(Form::Close);
        if let Manner::Block { width, .. } = self.manner
            && self.columns - columns <= width
        {
            self.lines = lines;
        }
        Ok(())
    }

    fn sequence(&mut self, from: &Behaviour, until: &Behaviour, place: Place) -> Result<(), Full> {
        if from == until {
            return self.write(Text::end());
        }
        for (at, (behaviour, node)) in nodes(from, until).enumerate() {
            if at > 0 {
                self.write(Text::from(";").break_at(" ", self.when(), place.deeper))?;
            }
            // Up to half a width of the instructions counted may yet turn out to share a line.
            if let Manner::Block { width, most } = self.manner
                && self.lines.saturating_sub(width / 2) > most
            {
                return Err(Full);
            }
            self.lines += 1;
            if let Some(outliner) = &mut self.outliner
                && let Some(call) = outliner(behaviour, until, place.depth)
            {
                return self.write(call);
            }
            if self.node(node, until, place)? == until {
                break;
            }
        }
        Ok(())
    }

    /// Writes one action with its branches, and returns the behaviour that is still to be written.
    fn node<'n>(
        &mut self,
        node: &'n BehaviourNode,
        until: &'n Behaviour,
        place: Place,
    ) -> Result<&'n Behaviour, Full> {
        let with_branches = match self.manner {
            Manner::RunTogether { levels, .. } => place.nesting < levels,
            Manner::Block { .. } => true,
        };
        match &node.prefix {
            Prefix::Offer(from, labels) if with_branches => {
                let end = offer_end(node, until);
                self.group(|writer| writer.offer(*from, labels, node, end, place))?;
                return Ok(end);
            }
            Prefix::If(_) if with_branches => {
                self.group(|writer| writer.conditional(node, until, place))?
            }
            Prefix::Start(start) if with_branches => self.group(|writer| {
                writer.write(
                    writer
                        .head(writer.printer.prefix(&node.prefix))
                        .tie()
                        .plain("{"),
                )?;
                writer.braced(&start.child, &Behaviour::END, place)
            })?,
            Prefix::Start(_) => {
                let gap = self.printer.style.notation.pick(" {…}", " {...}");
                self.write(
                    self.head(self.printer.prefix(&node.prefix))
                        .with(Role::Aside, gap),
                )?;
            }
            Prefix::If(_) => {
                self.write(self.head(self.printer.prefix(&node.prefix)))?;
                let gap = self.printer.style.notation.pick(" …", " ...");
                let then = Text::default().keyword(" then").with(Role::Aside, gap);
                self.write(then.keyword(" else").with(Role::Aside, gap))?;
            }
            Prefix::Send(..)
            | Prefix::Select(..)
            | Prefix::Receive(..)
            | Prefix::Offer(..)
            | Prefix::Local(_)
            | Prefix::SendName(..)
            | Prefix::ReceiveName(..)
            | Prefix::Call(..) => self.write(self.head(self.printer.prefix(&node.prefix)))?,
        }
        Ok(&node.after)
    }

    /// Writes `p&{left: B, right: B}`. The head is just `p&{`, because the branches come between the labels.
    fn offer(
        &mut self,
        from: ProcessName,
        labels: &[Name],
        node: &BehaviourNode,
        end: &Behaviour,
        place: Place,
    ) -> Result<(), Full> {
        self.write(self.head(Text::from(from).plain("&{")))?;
        self.break_at_brace(1);
        for (at, (label, branch)) in labels.iter().zip(node.branches()).enumerate() {
            let mut lead = Text::default();
            if at > 0 {
                lead = lead.comma_break(self.when(), 1);
            }
            lead = lead.label(*label).plain(":");
            if self.is_block() {
                self.write(lead)?;
                self.group(|writer| {
                    writer.write(Text::default().break_at(" ", Break::Together, 1))?;
                    writer.sequence(branch, end, place.inside(2, 1))
                })?;
            } else {
                // The first label shares the line of the brace, but its branch goes deeper than the other labels.
                let deeper = if at == 0 && labels.len() > 1 { 2 } else { 1 };
                self.write(lead.tie())?;
                self.group(|writer| writer.sequence(branch, end, place.inside(2, deeper)))?;
            }
        }
        self.break_at_brace(0);
        self.write("}".into())
    }

    /// `if e then {B} else {B}`, without an `else` that does nothing.
    fn conditional(
        &mut self,
        node: &BehaviourNode,
        until: &Behaviour,
        place: Place,
    ) -> Result<(), Full> {
        let mut lead = self.head(self.printer.prefix(&node.prefix));
        for (at, (keyword, branch)) in ["then", "else"]
            .into_iter()
            .zip(node.branches())
            .enumerate()
        {
            if at > 0 && *branch == node.after {
                break;
            }
            lead = if self.is_block() {
                lead.plain(" ")
            } else {
                lead.break_at(" ", Break::IfNeeded, 1)
            };
            if at > 0
                && let Some(next) = self.chained(node, until)
            {
                self.write(lead.keyword(keyword).tie())?;
                self.lines += 1;
                return deep(|| self.conditional(next, until, place));
            }
            self.write(lead.keyword(keyword).tie().plain("{"))?;
            lead = Text::default();
            self.braced(branch, &node.after, place)?;
        }
        Ok(())
    }

    /// The conditional that is the whole of this one's `else`, if it may be written as `else if`. Nothing may follow
    /// it, or the parser would take that as part of the `else`. Source text never uses `else if`, because it is printed
    /// a stretch at a time, and more may follow the stretch.
    fn chained<'n>(&self, node: &'n BehaviourNode, until: &Behaviour) -> Option<&'n BehaviourNode> {
        let next = node.branches()[1].node()?;
        let is_on_screen = self.is_block() && self.outliner.is_none();
        let is_last = node.after == *until && next.after == *until;
        (is_on_screen && is_last && matches!(next.prefix, Prefix::If(_))).then_some(next)
    }

    /// Writes a sequence and its closing brace. The caller has written the opening one.
    fn braced(&mut self, from: &Behaviour, until: &Behaviour, place: Place) -> Result<(), Full> {
        let inside = |writer: &mut Self| writer.sequence(from, until, place.inside(1, 1));
        self.break_at_brace(1);
        // The instructions of a block break along with its braces.
        if self.is_block() {
            inside(self)?
        } else {
            self.group(inside)?
        }
        self.break_at_brace(0);
        self.write("}".into())
    }
}
