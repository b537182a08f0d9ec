//! Warnings: what is legal, and probably not what was meant.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ast::{Block, Conditional, Definition, Form, Roster, Unit};
use super::source::SourceFile;
use super::{Diagnostic, Severity, control};
use crate::base::{Span, closest, deep};
use crate::value::{Binary, Formula, Initial, Name, Process, Shape, Unary};

/// No kind of warning is given more often than this.
const MOST: usize = 5;
/// Only this many names are compared with all the others, which takes quadratic time.
const MOST_COMPARED: usize = 64;

/// Which variables and procedures a file uses, gathered while it is turned into terms.
#[derive(Default)]
pub struct Usage {
    read: IndexMap<(Process, Name), Span, FxBuildHasher>,
    written: FxHashSet<(Process, Name)>,
    /// Those that stand where `true` or `false` is needed.
    truths: FxHashSet<(Process, Name)>,
    unused: Vec<(Name, Span)>,
}

impl Usage {
    pub fn reads(&mut self, process: Process, formula: &Formula) {
        formula.expr.each_variable(&mut |name| {
            let first = self.read.entry((process, name)).or_insert(formula.place);
            *first = formula.place.min(*first);
        });
    }

    /// `reads`, for a guard or a claim.
    pub fn tests(&mut self, process: Process, formula: &Formula) {
        self.reads(process, formula);
        let mut truths = vec![&formula.expr];
        while let Some(expr) = truths.pop() {
            match expr.shape() {
                Shape::Variable(name) => drop(self.truths.insert((process, *name))),
                Shape::Unary(Unary::Not, operand) => truths.push(operand),
                Shape::Binary(Binary::And | Binary::Or, left, right) => {
                    truths.extend([left, right])
                }
                _ => {}
            }
        }
    }

    pub fn writes(&mut self, process: Process, cell: Name) {
        self.written.insert((process, cell));
    }

    pub fn never_called(&mut self, definition: &Definition) {
        self.unused.push((definition.name, definition.place));
    }

    /// Warns of each `--set` for a variable that nothing reads.
    pub fn idle_settings<'a>(
        &'a self,
        settings: &'a [Initial],
    ) -> impl Iterator<Item = Diagnostic> {
        let idle = settings
            .iter()
            .filter(|set| !self.read.contains_key(&(set.process, set.cell)));
        idle.take(MOST).map(
            |Initial {
                 process,
                 cell,
                 place,
                 ..
             }| {
                let own = self
                    .read
                    .keys()
                    .filter(|read| read.0 == *process)
                    .take(1_000)
                    .map(|read| read.1.as_str());
                let help = closest(cell.as_str(), own)
                    .map_or("so this changes no step".to_owned(), |similar| {
                        format!("did you mean `{similar}`?")
                    });
                Diagnostic::warning(format!("{process} never reads `{cell}`"))
                    .at(*place, "")
                    .help(help)
            },
        )
    }

    pub fn report(&self) -> Vec<Diagnostic> {
        let unused = self.unused.iter().take(MOST).map(|(name, place)| {
            Diagnostic::warning(format!("`{name}` is never called"))
                .at(*place, "")
                .help("call it, or remove it")
        });
        let unset = self
            .read
            .iter()
            .filter(|(cell, _)| !cell.0.is_parameter() && !self.written.contains(cell));
        let mut unset: Vec<_> = unset
            .map(|(&(process, name), &place)| (place, process, name))
            .collect();
        unset.sort_by_key(|&(place, process, _)| (place, process));
        let misspelt = unset
            .iter()
            .take(MOST_COMPARED)
            .filter_map(|&(place, process, name)| {
                let own = self
                    .written
                    .iter()
                    .filter(|cell| cell.0 == process)
                    .take(1_000)
                    .map(|cell| cell.1.as_str());
                let similar = closest(
                    name.as_str(),
                    own.filter(|other| !numbered_alike(other, name.as_str())),
                )?;
                let warning =
                    Diagnostic::warning(format!("{process} never gives `{name}` a value"));
                Some(
                    warning
                        .at(place, format!("`{name}` stands for itself here"))
                        .help(format!("did you mean `{similar}`?")),
                )
            });
        unused
            .chain(misspelt.take(MOST))
            .chain(symbolic(&unset, &self.truths))
            .collect()
    }
}

fn symbolic(
    unset: &[(Span, Process, Name)],
    truths: &FxHashSet<(Process, Name)>,
) -> Option<Diagnostic> {
    const LISTED: usize = 20;
    let (_, process, name) = unset.first()?;
    let mut names: Vec<_> = unset
        .iter()
        .take(LISTED)
        .map(|(_, process, name)| format!("{process}.{name}"))
        .collect();
    names.extend((unset.len() > LISTED).then(|| format!("and {} more", unset.len() - LISTED)));
    let note = Diagnostic::new(
        Severity::Note,
        format!("never given a value, so symbolic: {}", names.join(", ")),
    );
    let value = if truths.contains(&(*process, *name)) {
        "true"
    } else {
        "1"
    };
    Some(note.help(format!(
        "to give one, write `init {process}.{name} = {value};` or pass `--set {process}.{name}={value}`"
    )))
}

/// `buyer1` and `buyer2`, or `key` and `key'`, are different on purpose.
fn numbered_alike(one: &str, other: &str) -> bool {
    let stem = |name| str::trim_end_matches(name, |c: char| c.is_numeric() || c == '\'');
    stem(one) == stem(other)
}

/// A process that is named once, and nearly like one that is named more often.
pub fn misspelt_processes(roster: &Roster) -> impl Iterator<Item = Diagnostic> {
    let lonely = roster
        .iter()
        .filter(|(_, mentions)| mentions.count == 1)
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
                .filter(|other| !numbered_alike(other, name)),
        )?;
        let warning = Diagnostic::warning(format!("the process {process} is named only once"));
        Some(
            warning
                .at(mentions.first, "this is a process of its own")
                .help(format!("did you mean `{similar}`?")),
        )
    });
    warnings.take(MOST)
}

/// Warnings about the order in which the instructions of a unit run.
pub fn control_flow(unit: &Unit, file: &SourceFile, warnings: &mut Vec<Diagnostic>) {
    let mut walk = Walk {
        unit,
        file,
        returns: control::returning(unit),
        left: MOST.saturating_sub(warnings.len()),
        warnings,
    };
    unit.blocks().for_each(|block| walk.block(block, None));
}

struct Walk<'a> {
    unit: &'a Unit,
    file: &'a SourceFile,
    returns: Vec<bool>,
    warnings: &'a mut Vec<Diagnostic>,
    left: usize,
}

impl Walk<'_> {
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
            if let Some(warning) = warning.filter(|_| self.left > 0) {
                self.warnings.push(warning);
                self.left -= 1;
            }
            statement
                .blocks()
                .iter()
                .for_each(|inner| deep(|| self.block(inner, follows)));
            if !statement.is_end() {
                (follows, sibling) = (Some(statement.place), Some(statement.place));
            }
        }
    }

    /// The indentation of an instruction that is the first on its line.
    fn indent(&self, place: Span) -> Option<usize> {
        self.file.indentation(place).map(width)
    }

    /// Compares where a last branch without brackets ends with where its indentation says that it does.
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
        // Branches that are not indented at all say nothing.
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
