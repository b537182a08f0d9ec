//! Shows the chain of rewrites that brings a step to the front of the term.
//!
//! Each line has a term, the rule that produced it from the line above, and that rule's side condition. The last line
//! is the reduction itself.

use std::ops::Range;
use std::rc::Rc;

use super::scene::Scene;
use super::sheet::{Lines, Sheet};
use super::theme::{FAINT, Mark};
use super::wrap::{Spans, blank, paragraph, width};
use crate::choreography::{Chain, Half, Instruction, NoChain, Sequence};
use crate::explain::{Narrator, rule_name};
use crate::print::{Notation, Outline, Role, Style, Text};
use crate::run::{Semantics, Side};
use crate::value::{Kind, Process, Step};

/// Longer values are cut short in a line of the chain.
const VALUE_WIDTH: usize = 24;

/// How a line follows from the one above.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// This is the first line, so it follows from nothing.
    None,
    Precongruence,
    Reduction,
}

pub struct ChainLine {
    pub relation: Relation,
    pub term: Sequence,
    moved: Vec<Rc<Instruction>>,
    /// The rule's name. A `*` marks a use of the rule that the paper does not have.
    pub rule: String,
    pub condition: Text,
}

pub struct ShownChain {
    pub title: Text,
    pub lines: Vec<ChainLine>,
}

impl ChainLine {
    pub fn has_moved(&self, instruction: &Instruction) -> bool {
        self.moved
            .iter()
            .any(|own| std::ptr::eq(&**own, instruction))
    }

    /// Words for the title of the choreography's pane, while it shows this line's term.
    pub fn stage(&self, notation: Notation) -> &'static str {
        match self.relation {
            Relation::None => notation.pick("· as it is", "- as it is"),
            Relation::Precongruence => notation.pick("· rewritten", "- rewritten"),
            Relation::Reduction => notation.pick("· reduced", "- reduced"),
        }
    }

    /// The first few instructions of the term, one piece of text for each. A piece comes with true if the rule moved
    /// it.
    pub fn pieces(&self, style: Style) -> Vec<(Text, bool)> {
        const INSTRUCTIONS: usize = 12;
        const ROWS: usize = 40;
        let start: Vec<_> = self.term.iter().take(INSTRUCTIONS).cloned().collect();
        let start = Sequence::from(&start[..]);
        let outline = Outline::new(&start, &[]);
        let mut pieces = Vec::new();
        for row in outline.rows.iter().take(ROWS) {
            pieces.push((
                row.line(style).text,
                row.instruction().is_some_and(|own| self.has_moved(own)),
            ));
        }
        if self.term.len() > INSTRUCTIONS || outline.rows.len() > ROWS {
            pieces.push((
                Text::default().with(Role::Aside, style.notation.ellipsis()),
                false,
            ));
        }
        pieces
    }
}

impl ShownChain {
    pub const OURS: &str = "* This use of the rule is chordbg's, and not the paper's.";

    /// Builds the chain for the step of `r`. The error is a sentence that tells the user why there is none.
    pub fn new(scene: &Scene, r: Process) -> Result<ShownChain, Text> {
        let narrator = scene.narrator();
        let Some(choreography) = narrator.state.choreography() else {
            return Err("Only a choreography is rewritten, and this is a network alone.".into());
        };
        let Some(step) = scene.steps_with(r).find(|step| !step.is_network_only) else {
            return Err(Text::from("No rewriting gives ")
                .process(r)
                .plain(" a step in the choreography. Press w for why."));
        };
        let chain = Chain::new(choreography, &narrator.state.nursery, step).map_err(|why| match (why, narrator.state.semantics) {
            (NoChain::TooLong, _) => format!("This takes more than {} rewrites. Press w for their outline.", Chain::MOST_LINES),
            (NoChain::NotDerived, Semantics::Overtake) => {
                "No rewriting brings this step to the front: only the older rule allows it. Press w to see how.".to_owned()
            }
            (NoChain::NotDerived, _) => "The literal rules do not give this step. That is a fault of chordbg's.".to_owned(),
        })?;
        let title = Text::from("Rewriting, until ")
            .process(step.action.process)
            .plain(" ");
        Ok(ShownChain {
            title: title.and(narrator.style.step(step)),
            lines: lines(narrator, chain, step),
        })
    }

    pub fn has_rule_of_ours(&self) -> bool {
        self.lines.iter().any(|line| line.rule.contains('*'))
    }

    /// Lays out the lines in `shown`. The line `reached` is marked, and later ones are left blank.
    pub fn sheet<'a>(
        &self,
        scene: &Scene,
        shown: Range<usize>,
        reached: Option<usize>,
        columns: usize,
    ) -> Sheet<'a> {
        let theme = scene.theme;
        let lines = &self.lines[shown.clone()];
        let terms: Vec<_> = lines
            .iter()
            .map(|line| on_one_line(scene, line, 0))
            .collect();
        let rules = lines
            .iter()
            .map(|line| line.rule.chars().count())
            .max()
            .unwrap_or(0);
        let conditions = lines
            .iter()
            .map(|line| line.condition.width())
            .max()
            .unwrap_or(0)
            .min(columns / 3);
        let room = columns.saturating_sub(rules + conditions + 9);
        let room = terms
            .iter()
            .map(|term| width(term))
            .max()
            .unwrap_or(0)
            .min(room);

        let mut rows = Lines::new();
        for ((at, line), mut term) in shown.zip(lines).zip(terms) {
            if reached.is_some_and(|reached| at > reached) {
                rows.push(Default::default());
                continue;
            }
            // Long terms would all look the same if cut at their end, so we start at the part that the rule moved.
            if width(&term) > room {
                let pieces = line.pieces(theme.terms(VALUE_WIDTH));
                let first_moved = pieces.iter().position(|(_, has_moved)| *has_moved);
                term = on_one_line(scene, line, first_moved.unwrap_or(0));
            }
            let sign = match line.relation {
                Relation::None => theme.pick("  ", "   "),
                Relation::Precongruence => theme.pick("⪯ ", "<= "),
                Relation::Reduction => theme.pick("→ ", "-> "),
            };
            let mut row = vec![theme.sign(Mark::selected_if(reached == Some(at)))];
            row.extend(theme.spans(sign));
            row.extend(theme.fit(term, room));
            row.extend(theme.spans(format!("  {:rules$}  ", line.rule)));
            row.extend(theme.spans(line.condition.clone()));
            rows.push(theme.clip(row, columns).into());
        }
        if self.has_rule_of_ours() {
            rows.extend(paragraph(theme.styled(Self::OURS, FAINT), columns));
        }
        Sheet::of_lines(self.title.to_string(), rows)
    }
}

/// The term of a line, without its first `skipped` pieces.
fn on_one_line(scene: &Scene, line: &ChainLine, skipped: usize) -> Spans {
    let theme = scene.theme;
    let mut spans = Spans::new();
    if skipped > 0 {
        spans.extend(theme.styled(theme.pick("…", "..."), FAINT));
    }
    for (text, has_moved) in line
        .pieces(theme.terms(VALUE_WIDTH))
        .into_iter()
        .skip(skipped)
    {
        spans.push(blank(usize::from(!spans.is_empty())));
        spans.extend(theme.marked(text, Mark::of(false, has_moved)));
    }
    spans
}

fn lines(narrator: Narrator, chain: Chain, step: &Step) -> Vec<ChainLine> {
    let notation = narrator.style.notation;
    let mut lines = vec![ChainLine {
        relation: Relation::None,
        term: chain.first,
        moved: Vec::new(),
        rule: String::new(),
        condition: Text::default(),
    }];
    for (rewritten, times) in chain.rewrites {
        let mut rule = format!("C|{}", rewritten.rule.name);
        if rewritten.rule.is_ours {
            rule += "*";
        }
        if times > 1 {
            rule += &format!(" {}{times}", notation.pick("×", "x"));
        }
        let condition = rewritten
            .apart
            .map(|[one, other]| narrator.apart(&one, &other));
        lines.push(ChainLine {
            relation: Relation::Precongruence,
            term: rewritten.term,
            moved: rewritten.moved,
            rule,
            condition: condition.unwrap_or_default(),
        });
    }
    let mut condition = narrator.premise(&chain.reduced, step);
    let mut moved = Vec::new();
    if let (Kind::Send { to, message }, [send]) = (&step.action.kind, chain.reduced.interactions())
        && let Some(Half::Send(x)) = send.half
    {
        if !condition.is_empty() {
            condition = condition.plain(", ");
        }
        condition = condition
            .plain("[")
            .and(narrator.style.message(message))
            .plain(format!("/${x}]"));
        // The message that has just been sent is the last one in flight on its channel.
        let is_on_its_channel = |own: &&Rc<Instruction>| {
            own.interactions()
                .iter()
                .any(|one| one.is_in_flight() && one.from == send.from && one.to == *to)
        };
        moved.extend(
            chain
                .last
                .in_flight()
                .filter(is_on_its_channel)
                .last()
                .cloned(),
        );
    }
    lines.push(ChainLine {
        relation: Relation::Reduction,
        term: chain.last,
        moved,
        rule: format!("C|{}", rule_name(narrator.state, step, Side::Choreography)),
        condition,
    });
    lines
}
