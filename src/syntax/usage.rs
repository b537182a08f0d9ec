//! Records which variables, functions and procedures a file uses, and gives the warnings that follow from that.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ast::Definition;
use super::lint::{MOST_COMPARED, MOST_WARNINGS, numbered_alike};
use super::{Diagnostic, Severity, SourceFile};
use crate::base::{Span, closest, count, list, shell};
use crate::value::{
    Binary, Expr, Formula, Initial, Local, Memory, Name, Process, ProcessName, Shape, Standard,
    Unary,
};

/// What a file uses. It is gathered while the file is lowered to terms.
#[derive(Default)]
pub struct Usage {
    /// An empty memory with the functions of the file.
    pub blank: Memory,
    /// For each function and number of arguments, the first place where it is applied to that many.
    applied: IndexMap<(Name, usize), Span, FxBuildHasher>,
    read: IndexMap<(ProcessName, Name), Span, FxBuildHasher>,
    written: FxHashSet<(ProcessName, Name)>,
    /// The variables that stand where `true` or `false` is needed.
    truths: FxHashSet<(ProcessName, Name)>,
    unused: Vec<(Name, Span)>,
    /// The receiver and the label of each `p -> q.ok`, and where that is first written.
    dotted: IndexMap<(ProcessName, Name), Span, FxBuildHasher>,
}

impl Usage {
    pub fn new(blank: Memory) -> Usage {
        Usage {
            blank,
            ..Usage::default()
        }
    }

    pub fn applies(&mut self, expr: &Expr, place: Span) {
        expr.each_part(&mut |part| {
            if let Shape::Apply(function, arguments) = part.shape() {
                let first = self
                    .applied
                    .entry((*function, arguments.len()))
                    .or_insert(place);
                *first = place.min(*first);
            }
        });
    }

    pub fn check_arities(&self) -> Result<(), Diagnostic> {
        for (&(name, given), &place) in &self.applied {
            let Some(wanted) = self
                .blank
                .functions()
                .and_then(|functions| functions.arity(name))
            else {
                continue;
            };
            if !wanted.contains(&given) {
                let least = if wanted.start() < wanted.end() {
                    format!("{} or ", wanted.start())
                } else {
                    String::new()
                };
                let title = format!(
                    "`{name}` takes {least}{}, and is given {given}",
                    count(*wanted.end(), "argument")
                );
                return Err(Diagnostic::error(title)
                    .at(place, "")
                    .help("give one value for each parameter"));
            }
        }
        Ok(())
    }

    /// A note that lists the functions which are never defined, and whose calls therefore stay symbolic.
    fn unevaluated(&self) -> Option<Diagnostic> {
        let is_known = |name| {
            self.blank
                .functions()
                .is_some_and(|functions| functions.arity(name).is_some())
        };
        let mut calls: Vec<_> = self
            .applied
            .iter()
            .filter(|((name, _), _)| !is_known(*name))
            .collect();
        calls.sort_by_key(|(_, place)| **place);
        let names: IndexSet<_> = calls
            .iter()
            .map(|((name, _), _)| format!("`{name}`"))
            .collect();
        let title = format!(
            "never defined, so never evaluated: {}",
            list(names.into_iter(), "and")
        );
        let is_standard = |(name, given): &&(Name, usize)| {
            Standard::ALL
                .iter()
                .any(|own| own.name() == name.as_str() && own.arity().contains(given))
        };
        let help = match calls.iter().map(|call| call.0).find(is_standard) {
            Some((name, _)) => {
                format!("with `use std;` at the top of the file, `{name}` is evaluated")
            }
            None => format!(
                "to define one, write `fun {}(…) = …;` at the top of the file",
                calls.first()?.0.0
            ),
        };
        Some(Diagnostic::new(Severity::Note, title).help(help))
    }

    pub fn is_variable(&self, name: Name) -> bool {
        self.read
            .keys()
            .chain(&self.written)
            .take(10_000)
            .any(|cell| cell.1 == name)
    }

    pub fn reads(&mut self, process: ProcessName, formula: &Formula) {
        self.applies(&formula.expr, formula.place);
        formula.expr.each_variable(&mut |name| {
            let first = self.read.entry((process, name)).or_insert(formula.place);
            *first = formula.place.min(*first);
        });
    }

    /// Like `reads`, for a guard or a claim. It also notes which variables must be `true` or `false`.
    pub fn tests(&mut self, process: ProcessName, formula: &Formula) {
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

    pub fn writes(&mut self, process: ProcessName, cell: Name) {
        self.written.insert((process, cell));
    }

    pub fn takes(&mut self, process: ProcessName, local: &Local) {
        match local {
            Local::Assign(cell, value) => {
                self.reads(process, value);
                self.writes(process, *cell);
            }
            Local::Assert(claim) => self.tests(process, claim),
        }
    }

    /// The cells of fixed processes that are given a value anywhere.
    pub fn written_by_fixed(&self) -> FxHashSet<(Process, Name)> {
        let cells = self.written.iter();
        cells
            .filter_map(|&(name, cell)| Some((name.known()?, cell)))
            .collect()
    }

    pub fn selects_after_dot(&mut self, receiver: ProcessName, label: Name, place: Span) {
        self.dotted.entry((receiver, label)).or_insert(place);
    }

    /// `p -> q.total` is a selection. If q also has a variable `total`, a value was probably meant.
    pub fn forgotten_values(&self, file: &SourceFile) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let mut warned = FxHashSet::default();
        for (cell @ (receiver, label), &place) in &self.dotted {
            let is_variable = self.read.contains_key(cell) || self.written.contains(cell);
            if !is_variable || warnings.len() == MOST_WARNINGS || !warned.insert(place) {
                continue;
            }
            let text = file.text(place);
            let ends = text
                .rsplit_once('.')
                .map_or(text, |(ends, _)| ends.trim_end());
            let title = format!(
                "this selects the label `{label}`, and {receiver} also has a variable of that name"
            );
            warnings.push(Diagnostic::warning(title).at(place, "no value is sent").help(format!(
                "to send a value `e`, write `{ends}.{label}: e`; if the label is meant, write `{ends}[{label}]`"
            )));
        }
        warnings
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
            .filter(|set| !self.read.contains_key(&(set.process.into(), set.cell)));
        idle.take(MOST_WARNINGS).map(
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

    /// Warns of words such as `True` and `FALSE`, which are read as variables.
    pub fn misspelt_truths(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for (&(process, name), &place) in &self.read {
            let lower = name.as_str().to_ascii_lowercase();
            if matches!(lower.as_str(), "true" | "false")
                && !self.written.contains(&(process, name))
                && warnings.len() < MOST_WARNINGS
            {
                let warning =
                    Diagnostic::warning(format!("`{name}` is a variable, and has no value"));
                warnings.push(
                    warning
                        .at(place, "")
                        .help(format!("did you mean `{lower}`?")),
                );
            }
        }
        warnings
    }

    pub fn report(&self) -> Vec<Diagnostic> {
        let unused = self.unused.iter().take(MOST_WARNINGS).map(|(name, place)| {
            Diagnostic::warning(format!("`{name}` is never called"))
                .at(*place, "")
                .help("call it, or remove it")
        });
        let unset = self
            .read
            .iter()
            .filter(|(cell, _)| cell.0.known().is_some() && !self.written.contains(cell));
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
            .chain(misspelt.take(MOST_WARNINGS))
            .chain(symbolic(&unset, &self.truths))
            .chain(self.unevaluated())
            .collect()
    }
}

fn symbolic(
    unset: &[(Span, ProcessName, Name)],
    truths: &FxHashSet<(ProcessName, Name)>,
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
    let setting = shell::word(&format!("{process}.{name}={value}"));
    Some(note.help(format!(
        "to give one, write `init {process}.{name} = {value};` or pass `--set {setting}`"
    )))
}
