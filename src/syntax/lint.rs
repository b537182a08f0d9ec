//! Warns about programs that are legal, but probably not what was meant.

use rustc_hash::FxHashMap;

use super::ast::{Block, Conditional, Content, Form, Roster, Unit, Who};
use super::expansion::Declarations;
use super::source::SourceFile;
use super::{Diagnostic, Severity, control};
use crate::base::{Span, closest, deep};
use crate::value::{Name, Shape};

/// No kind of warning is given more often than this.
pub const MOST_WARNINGS: usize = 5;
/// Only this many names are compared with all the others, which takes quadratic time.
pub const MOST_COMPARED: usize = 64;

/// Whether two names differ only in a last number or prime. Names such as `buyer1` and `buyer2`, or `key` and `key'`,
/// differ on purpose.
pub fn numbered_alike(one: &str, other: &str) -> bool {
    let stem = |name| str::trim_end_matches(name, |c: char| c.is_numeric() || c == '\'');
    stem(one) == stem(other)
}

/// Warns of a process that is named only once, and is spelt nearly like another.
pub fn misspelt_processes(
    roster: &Roster,
    declared: &Declarations,
) -> impl Iterator<Item = Diagnostic> {
    let lonely = roster
        .iter()
        .filter(|(process, mentions)| {
            mentions.count == 1 && !declared.members.contains_key(&process.name())
        })
        .take(MOST_COMPARED);
    let warnings = lonely.filter_map(|(process, mentions)| {
        let name = process.name().as_str();
        let others = roster
            .iter()
            .filter(|(other, mentions)| mentions.count > 1 || other.index() < process.index());
        let similar = closest(
            name,
            others
                .map(|(other, _)| other.name().as_str())
                .filter(|other| {
                    !numbered_alike(other, name)
                        && !declared.members.contains_key(&Name::new(other))
                }),
        )?;
        let warning = Diagnostic::warning(format!("the process {process} is named only once"));
        Some(
            warning
                .at(mentions.first, "this is a process of its own")
                .help(format!("did you mean `{similar}`?")),
        )
    });
    warnings.take(MOST_WARNINGS)
}

/// Warns of `p.e -> x; x -> q`. In the paper that is a send and its receive, but here it makes `x` a process.
pub fn variables_taken_for_processes(unit: &Unit, roster: &Roster) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut receives = FxHashMap::default();
    let mut pending = vec![&unit.main.block];
    while let Some(block) = pending.pop() {
        receives.clear();
        for statement in block {
            pending.extend(statement.blocks());
            let Form::Interaction(one) = &statement.form else {
                continue;
            };
            let Content::Value(value) = &one.content else {
                continue;
            };
            if one.in_flight || one.half.is_some() || one.cell != Some(Name::DEFAULT_CELL) {
                continue;
            }
            let is_empty = matches!(value.expr.shape(), Shape::Unit);
            match (one.from, one.to) {
                (_, Who::Process(x)) if !is_empty && roster.mentions(x) == 2 => {
                    receives.insert(x, one.place);
                }
                (Who::Process(x), _) if is_empty && warnings.len() < MOST_WARNINGS => {
                    warnings.extend(receives.remove(&x).map(|receive| {
                        Diagnostic::warning(format!(
                            "`{x}` is a process, which passes on nothing that it receives"
                        ))
                        .at(receive, format!("{x} receives a value"))
                        .at(one.place, "and sends an empty message")
                        .help(format!(
                            "for the paper's send and receive, write `-> ${x}` and `${x} ->`"
                        ))
                    }));
                }
                _ => {}
            }
        }
    }
    warnings
}

pub fn outside_the_theorem(send: Span) -> Diagnostic {
    Diagnostic::new(
        Severity::Note,
        "this term is outside the hypotheses of the paper's EPP theorem",
    )
    .at(
        send,
        "no swaps bring this send and the others next to their receives",
    )
    .note("so no choreography without `$` unfolds to it. It is run and compared all the same")
}

/// Warnings about the order in which the instructions of a unit run.
pub fn control_flow(unit: &Unit, file: &SourceFile, warnings: &mut Vec<Diagnostic>) {
    let idle = unit.definitions.iter().zip(control::idle(unit));
    for (definition, _) in idle
        .filter(|(own, is_idle)| *is_idle && !own.code.calls.is_empty())
        .take(MOST_WARNINGS)
    {
        let nothing = Diagnostic::warning(format!("`{}` does nothing", definition.name));
        warnings.push(
            nothing
                .at(definition.place, "it has only calls that do nothing")
                .help("give one of its processes an instruction, or remove it"),
        );
    }
    let mut walk = FlowLint {
        unit,
        file,
        returns: control::returning(unit),
        left: MOST_WARNINGS.saturating_sub(warnings.len()),
        warnings,
    };
    unit.blocks().for_each(|block| walk.block(block, None));
}

struct FlowLint<'a> {
    unit: &'a Unit,
    file: &'a SourceFile,
    returns: Vec<bool>,
    warnings: &'a mut Vec<Diagnostic>,
    left: usize,
}

impl FlowLint<'_> {
    fn block(&mut self, block: &Block, mut follows: Option<Span>) {
        let mut sibling = None;
        for statement in block.iter().rev() {
            let warning = match &statement.form {
                Form::Call(call) if !self.returns[call.definition] => follows.map(|follows| {
                    never_returns(
                        self.unit.definitions[call.definition].name,
                        call.place,
                        follows,
                    )
                }),
                Form::Conditional(conditional) => {
                    self.indentation(conditional, statement.place, sibling)
                }
                _ => None,
            };
            // Each round of a loop would give the same warning.
            let is_new = |new: &Diagnostic| {
                self.warnings
                    .iter()
                    .all(|old| old.labels.first() != new.labels.first())
            };
            if let Some(warning) = warning.filter(|new| self.left > 0 && is_new(new)) {
                self.warnings.push(warning);
                self.left -= 1;
            }
            for inner in statement.blocks() {
                deep(|| self.block(inner, follows));
            }
            if !statement.is_end() {
                follows = Some(statement.place);
                sibling = Some(statement.place);
            }
        }
    }

    /// The indentation of an instruction that is the first on its line.
    fn indent(&self, place: Span) -> Option<usize> {
        self.file.indentation(place).map(width)
    }

    /// Warns if the last branch of a conditional has no brackets, and ends elsewhere than its indentation suggests.
    fn indentation(
        &self,
        conditional: &Conditional,
        place: Span,
        sibling: Option<Span>,
    ) -> Option<Diagnostic> {
        let (keyword, layout, block) = match conditional.otherwise {
            Some(layout) => ("else", layout, &conditional.branches[1]),
            None => ("then", conditional.then, &conditional.branches[0]),
        };
        let margin = || {
            let line = &self.file.source.text[self.file.line(self.file.line_of(place))];
            width(&line[..line.len() - line.trim_start().len()])
        };
        let first = block.first().filter(|_| !layout.bracketed)?;
        // If the branch is not indented at all, its layout does not suggest where it ends.
        if self
            .indent(first.place)
            .is_some_and(|indent| indent <= margin())
        {
            return None;
        }
        let mut later = block[1..].iter().filter(|statement| !statement.is_end());
        if let Some(swallowed) = later.find(|statement| {
            self.indent(statement.place)
                .is_some_and(|indent| indent <= margin())
        }) {
            return Some(
                Diagnostic::warning(format!("this runs only in the `{keyword}` branch"))
                    .at(swallowed.place, "it is indented as if it followed the conditional")
                    .at(
                        place.to(conditional.guard.place),
                        format!("without braces, its `{keyword}` runs as far as it can"),
                    )
                    .help(format!("write `{keyword} {{ … }};` to end the branch before it, or indent it further")),
            );
        }
        let escaped = sibling.filter(|&next| {
            self.indent(next).is_some() && self.indent(next) == self.indent(first.place)
        })?;
        Some(
            Diagnostic::warning("this runs after both branches")
                .at(
                    escaped,
                    format!("it is indented as if it were in the `{keyword}` branch"),
                )
                .help("the `0` before it ends the branch; remove that, or indent this less"),
        )
    }
}

fn width(blanks: &str) -> usize {
    blanks.chars().map(|c| if c == '\t' { 4 } else { 1 }).sum()
}

fn never_returns(name: Name, call: Span, follows: Span) -> Diagnostic {
    Diagnostic::warning(format!("`{name}` never returns"))
        .at(call, "its processes stay in this call for ever…")
        .at(follows, "…and never come to this")
        .note("a message sent to them from there is never received, which falsifies asynchronous equivalence")
        .help("move what follows before the call, or give the procedure a way to end")
}
