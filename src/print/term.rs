//! A choreography as rows, with one instruction to a row.
//!
//! An `Outline` lists the rows without printing them, which is cheap. Only the rows that are in view are turned into
//! text.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::doc::Line;
use super::style::Style;
use super::text::{Role, Sign, Text};
use crate::base::{Span, deep};
use crate::choreography::{
    Conditional, Half, Instruction, Interaction, Payload, Procedure, Procedures, Sequence, Start,
};
use crate::value::{Local, Name, ProcedureId, Process, ProcessName, Shape};

/// What one row shows.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// An instruction, or the first row of a conditional.
    Instruction(&'a Instruction),
    /// A conditional that is the whole of an `else` branch, and is written `} else if`.
    ElseIf(&'a Instruction),
    /// A conditional that an earlier row shows.
    Repeated(&'a Conditional),
    Definition {
        procedure: &'a Procedure,
        is_bare: bool,
    },
    /// A bracket or a bar, or the empty string for a blank row.
    Punctuation(&'static str),
    End,
    Else,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    part: Part<'a>,
    depth: u32,
    semicolon: bool,
}

pub struct Outline<'a> {
    pub rows: Vec<Row<'a>>,
    /// For the watched processes, the rows of their next instructions, in ascending order.
    pub heads: Vec<(usize, Process)>,
    /// How many rows the term has. Any others are definitions.
    pub term_rows: usize,
    calls: BTreeSet<ProcedureId>,
    /// How many rows each conditional took when it was shown. It is `None` if every conditional must be shown in full.
    shown: Option<FxHashMap<*const Conditional, usize>>,
}

impl<'a> Outline<'a> {
    /// A shared conditional with more rows than this is shown only once. Otherwise, when a process is k rounds ahead of
    /// a loop's conditional, the term would take 2ᵏ rows.
    const REPEATED: usize = 12;

    /// The rows of a term. A long conditional that occurs twice is shown once, and `heads` marks what the `watched`
    /// processes do next.
    pub fn new(term: &'a Sequence, watched: &[Process]) -> Outline<'a> {
        Outline::build(term, watched, Some(FxHashMap::default()))
    }

    /// The whole term, which reads back as source.
    #[cfg(test)]
    pub fn whole(term: &'a Sequence) -> Outline<'a> {
        Outline::build(term, &[], None)
    }

    fn build(
        term: &'a Sequence,
        watched: &[Process],
        shown: Option<FxHashMap<*const Conditional, usize>>,
    ) -> Outline<'a> {
        let rows = Vec::with_capacity(term.len());
        let mut outline = Outline {
            rows,
            heads: Vec::new(),
            term_rows: 0,
            calls: BTreeSet::new(),
            shown,
        };
        outline.sequence(term, 0, watched);
        outline.term_rows = outline.rows.len();
        outline
    }

    /// Adds the definitions that the term can still call, as they were written. Those that it calls directly come
    /// first.
    pub fn with_definitions(mut self, procedures: &'a Procedures) -> Outline<'a> {
        let mut pending: Vec<_> = self.calls.iter().copied().collect();
        let first: BTreeSet<_> = pending
            .iter()
            .map(|&id| procedures[id].definition)
            .collect();
        while let Some(id) = pending.pop() {
            for &callee in procedures[id].calls.iter() {
                if self.calls.insert(callee) {
                    pending.push(callee);
                }
            }
        }
        let definitions: BTreeSet<_> = self
            .calls
            .iter()
            .map(|&id| procedures[id].definition)
            .collect();
        // A file cannot mix definitions with and without `def`. So `def` is left out only if none of them had it.
        let is_bare = definitions.iter().all(|&at| procedures.written[at].is_bare);
        for &definition in first.iter().chain(definitions.difference(&first)) {
            let procedure = &procedures.written[definition];
            if let Some(shown) = &mut self.shown {
                shown.clear();
            }
            self.push(Part::Punctuation(""), 0);
            self.push(Part::Definition { procedure, is_bare }, 0);
            self.sequence(&procedure.body, 1, &[]);
            if !is_bare {
                self.push(Part::Punctuation("}"), 0);
            }
        }
        self
    }

    fn push(&mut self, part: Part<'a>, depth: u32) {
        self.rows.push(Row {
            part,
            depth,
            semicolon: false,
        });
    }

    fn sequence(&mut self, term: &'a Sequence, depth: u32, watched: &[Process]) {
        if term.is_empty() {
            return self.push(Part::End, depth);
        }
        self.rows_of(term, depth, watched, depth == 0);
    }

    /// Adds the rows of a sequence. `is_whole` says that it is the whole term, where a `|` needs no brackets around it.
    fn rows_of(&mut self, term: &'a Sequence, depth: u32, watched: &[Process], is_whole: bool) {
        let mut firsts: Vec<_> = watched
            .iter()
            .filter_map(|&r| Some((term.first_naming(r)?.0, r)))
            .collect();
        firsts.sort_by(|a, b| b.cmp(a));
        let mut here = Vec::new();
        let instructions = term
            .stretches()
            .flat_map(|(few, flat)| few.iter().map(move |one| (one, flat)));
        for (index, (instruction, flat)) in instructions.enumerate() {
            here.clear();
            while let Some((_, process)) = firsts.pop_if(|first| first.0 == index) {
                here.push(process);
            }
            if flat {
                self.marked(Part::Instruction(instruction), depth, &here);
            } else {
                let alone = term.len() == 1 && is_whole;
                self.instruction(instruction, depth, &here, alone, index + 1 == term.len());
            }
            if let Some(last) = self.rows.last_mut() {
                last.semicolon = index + 1 < term.len();
            }
        }
    }

    fn instruction(
        &mut self,
        instruction: &'a Instruction,
        depth: u32,
        watched: &[Process],
        alone: bool,
        is_last: bool,
    ) {
        match instruction {
            Instruction::Conditional(conditional) => deep(|| {
                self.conditional(
                    Part::Instruction(instruction),
                    conditional,
                    depth,
                    watched,
                    is_last,
                )
            }),
            Instruction::Parallel(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    if index > 0 || !alone {
                        self.push(Part::Punctuation(if index == 0 { "(" } else { "|" }), depth);
                    }
                    deep(|| self.sequence(part, depth + 1, watched));
                }
                if !alone {
                    self.push(Part::Punctuation(")"), depth);
                }
            }
            Instruction::Start(start) => {
                deep(|| self.start(instruction, start, depth, watched, is_last))
            }
            Instruction::Call(call) => {
                if !call.pn.is_empty()
                    || call
                        .started
                        .as_ref()
                        .is_some_and(|passed| passed.acting.contains(&true))
                {
                    self.calls.insert(call.procedure);
                }
                self.marked(Part::Instruction(instruction), depth, watched);
            }
            Instruction::Interaction(_) | Instruction::Multicom(_) | Instruction::Local { .. } => {
                self.marked(Part::Instruction(instruction), depth, watched)
            }
        }
    }

    /// Adds the rows of a `start` and its scope. They need braces only if more instructions follow the scope.
    fn start(
        &mut self,
        instruction: &'a Instruction,
        start: &'a Start,
        depth: u32,
        watched: &[Process],
        is_last: bool,
    ) {
        let inner = depth + u32::from(!is_last);
        if !is_last {
            self.push(Part::Punctuation("{"), depth);
        }
        let (parent, others): (Vec<_>, Vec<_>) = watched.iter().partition(|&&r| start.parent == r);
        self.marked(Part::Instruction(instruction), inner, &parent);
        if let Some(row) = self.rows.last_mut().filter(|_| !start.scope.is_empty()) {
            row.semicolon = true;
            self.rows_of(&start.scope, inner, &others, false);
        }
        if !is_last {
            self.push(Part::Punctuation("}"), depth);
        }
    }

    /// Adds a row, and notes it as the next instruction of these processes.
    fn marked(&mut self, part: Part<'a>, depth: u32, processes: &[Process]) {
        self.heads
            .extend(processes.iter().map(|&process| (self.rows.len(), process)));
        self.push(part, depth);
    }

    fn is_repeated(&self, conditional: &Conditional) -> bool {
        let earlier = self
            .shown
            .as_ref()
            .and_then(|shown| shown.get(&std::ptr::from_ref(conditional)));
        earlier.is_some_and(|&rows| rows > Self::REPEATED)
    }

    fn conditional(
        &mut self,
        head: Part<'a>,
        conditional: &'a Conditional,
        depth: u32,
        watched: &[Process],
        is_last: bool,
    ) {
        if self.is_repeated(conditional) {
            return self.marked(Part::Repeated(conditional), depth, watched);
        }
        let start = self.rows.len();
        let [then, otherwise] = conditional.branches();
        let (decider, others): (Vec<_>, Vec<_>) = watched
            .iter()
            .partition(|&&r| conditional.test.decider == r);
        self.marked(head, depth, &decider);
        self.sequence(then, depth + 1, &others);
        // `else if` is used only at the end of a sequence, because the parser would take what follows as part of the
        // `else`.
        if let Some(only) = otherwise
            .iter()
            .next()
            .filter(|_| is_last && otherwise.len() == 1)
            && let Instruction::Conditional(next) = &**only
            && next.test.decider == conditional.test.decider
            && !self.is_repeated(next)
        {
            deep(|| self.conditional(Part::ElseIf(only), next, depth, &others, is_last));
        } else {
            if !otherwise.is_empty() {
                self.push(Part::Else, depth);
                self.sequence(otherwise, depth + 1, &others);
            }
            self.push(Part::Punctuation("}"), depth);
        }
        if let Some(shown) = &mut self.shown {
            shown.insert(conditional, self.rows.len() - start);
        }
    }
}

impl<'a> Row<'a> {
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    pub fn instruction(&self) -> Option<&'a Instruction> {
        match self.part {
            Part::Instruction(instruction) | Part::ElseIf(instruction) => Some(instruction),
            _ => None,
        }
    }

    /// Whether it shows what was written at a place.
    pub fn shows(&self, place: Span) -> bool {
        match self.instruction() {
            Some(Instruction::Local { place: own, .. }) => *own == place,
            Some(Instruction::Start(start)) => start.place == place,
            Some(Instruction::Conditional(conditional)) => conditional.test.place == place,
            Some(other @ (Instruction::Interaction(_) | Instruction::Multicom(_))) => other
                .interactions()
                .iter()
                .any(|interaction| interaction.place == place),
            Some(Instruction::Call(_) | Instruction::Parallel(_)) | None => false,
        }
    }

    pub fn line(&self, style: Style) -> Line<Role> {
        let mut text = match self.part {
            Part::Instruction(instruction @ Instruction::Conditional(_)) => style
                .instruction(instruction)
                .keyword(" then")
                .tie()
                .plain("{"),
            Part::ElseIf(instruction) => Text::from("} ")
                .keyword("else")
                .tie()
                .and(style.instruction(instruction))
                .keyword(" then")
                .tie()
                .plain("{"),
            Part::Instruction(instruction) => style.instruction(instruction),
            Part::Repeated(conditional) => style.test(conditional).with(
                Role::Aside,
                format!(" {} as above", style.notation.ellipsis()),
            ),
            Part::Definition { procedure, is_bare } => Text::default()
                .defining(&procedure.signature, is_bare)
                .tie()
                .plain(if is_bare { "=" } else { "{" }),
            Part::Else => Text::from("} ").keyword("else").tie().plain("{"),
            Part::Punctuation(sign) => sign.into(),
            Part::End => Text::end(),
        };
        if self.semicolon {
            text = text.plain(";");
        }
        Line::new(self.depth(), text)
    }
}

impl Style {
    /// An instruction on one line. A conditional gives only its guard.
    pub fn instruction(self, instruction: &Instruction) -> Text {
        match instruction {
            Instruction::Interaction(interaction) => self.interaction(interaction),
            Instruction::Multicom(all) if is_whole_multicast(all) => self.addressed(
                &all[0],
                Text::from("{")
                    .filled(all.iter().map(|one| one.to.into()))
                    .plain("}"),
            ),
            Instruction::Multicom(all) => Text::from("{ ")
                .filled(all.iter().map(|one| self.interaction(one)))
                .tie()
                .plain("}"),
            Instruction::Local { process, local, .. } => self.local(*process, local),
            Instruction::Conditional(conditional) => self.test(conditional),
            Instruction::Start(start) => self.start_of(start),
            Instruction::Call(call) => Text::default().signature(&call.signature),
            Instruction::Parallel(_) => {
                Text::from(format!("({0} | {0})", self.notation.ellipsis()))
            }
        }
    }

    pub fn local(self, process: ProcessName, local: &Local) -> Text {
        let at = Text::from(process).plain(".");
        match local {
            Local::Assign(cell, value) => at.cell(*cell).plain(" := ").and(self.expr(&value.expr)),
            Local::Assert(claim) => Text::default()
                .keyword("assert ")
                .and(at)
                .and(self.operand(&claim.expr)),
        }
    }

    pub fn start_of(self, start: &Start) -> Text {
        let child = ProcessName::bound(0, start.binder);
        Text::from(start.parent)
            .tie()
            .and(self.start(start.name, child))
    }

    pub fn test(self, conditional: &Conditional) -> Text {
        Text::default()
            .keyword("if")
            .tie()
            .process(conditional.test.decider)
            .plain(".")
            .and(self.operand(&conditional.test.guard.expr))
    }

    pub fn interaction(self, interaction: &Interaction) -> Text {
        let variable = |x: Name| Text::default().with(Role::Symbolic, format!("${x}"));
        let from = Text::from(interaction.from);
        match (interaction.half, &interaction.payload) {
            (None, _) => self.addressed(interaction, interaction.to.into()),
            (Some(Half::Send(x)), payload) => {
                let sent = match payload {
                    Payload::Expression(value) => from.plain(".").and(self.operand(&value.expr)),
                    Payload::Label(label) => from.plain("[").label(*label).plain("]"),
                    Payload::Name(name) => from.plain(".@").process(*name),
                    Payload::InFlight(message) => self.in_flight(interaction.from, message),
                };
                sent.sign(Sign::Arrow, self.notation.arrow())
                    .and(variable(x))
            }
            (Some(Half::Receive(x)), _) => {
                let awaited = self.angled(interaction.from, variable(x));
                let text = awaited
                    .sign(Sign::Arrow, self.notation.arrow())
                    .process(interaction.to);
                match interaction.cell.filter(|&cell| cell != Name::DEFAULT_CELL) {
                    Some(cell) => text.plain(".").cell(cell),
                    None => text,
                }
            }
        }
    }

    /// An interaction with the given text in place of its receiver, which for a multicast is a set.
    fn addressed(self, interaction: &Interaction, receivers: Text) -> Text {
        let from = interaction.from;
        let has_colon = interaction.spelling.has_colon;
        let cell = interaction.cell.filter(|&cell| cell != Name::DEFAULT_CELL);
        let mut text = match &interaction.payload {
            Payload::Label(_) => from.into(),
            Payload::Name(name) => Text::from(from).plain(".@").process(*name),
            Payload::Expression(value)
                if has_colon || (cell.is_none() && matches!(value.expr.shape(), Shape::Unit)) =>
            {
                from.into()
            }
            Payload::Expression(value) => {
                Text::from(from).plain(".").and(self.operand(&value.expr))
            }
            Payload::InFlight(message) => self.in_flight(from, message),
        };
        text = text.sign(Sign::Arrow, self.notation.arrow()).and(receivers);
        if let Some(cell) = cell {
            text = text.plain(".").cell(cell);
        }
        match &interaction.payload {
            Payload::Label(label) => text.plain("[").label(*label).plain("]"),
            Payload::Expression(value) if has_colon => text.plain(": ").and(self.expr(&value.expr)),
            Payload::Expression(_) | Payload::Name(_) | Payload::InFlight(_) => text,
        }
    }
}

/// Whether these were written as one multicast, and none is in flight.
fn is_whole_multicast(all: &[Interaction]) -> bool {
    all.iter().all(|one| {
        one.spelling.is_multicast && one.place == all[0].place && one.is_unsent_by(all[0].from)
    })
}
