//! Computes the values that are known when a file is loaded: constants, and the variables of loops.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::grammar::{Pair, label, name, next};
use super::reader::Reader;
use crate::base::{Span, limit};
use crate::syntax::expansion::Constant;
use crate::syntax::{Diagnostic, Refusal, Severity, lint};
use crate::value::{Expr, Formula, Functions, Memory, Name, Value};

/// A `--set n=e`, which gives a constant another value.
pub struct ConstantSetting {
    pub name: Name,
    pub value: Formula,
    pub place: Span,
}

impl Reader<'_> {
    /// Reads the `const` lines, and puts their values into the bodies of the functions.
    pub fn constants(
        &mut self,
        lines: &[Pair],
        settings: &[ConstantSetting],
        functions: &mut Functions,
    ) -> Result<(), Refusal> {
        // For each name, the functions whose bodies use it other than as a parameter.
        let mut users: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
        for (at, function) in functions.defined.values().enumerate() {
            function.body.each_variable(&mut |variable| {
                let known = users.entry(variable).or_default();
                if known.last() != Some(&at) && !function.parameters.contains(&variable) {
                    known.push(at);
                }
            });
        }
        self.blank = Memory::with(functions.clone(), Rc::default());
        for line in lines {
            let mut parts = line.clone().into_inner();
            let word = next(&mut parts);
            let own = name(&word);
            self.expect_new(&word)?;
            let written = self.formula(&mut parts)?;
            let value = match settings.iter().rfind(|setting| setting.name == own) {
                Some(setting) => self.set_value(setting)?,
                None => self.known(&written, "a constant")?,
            };
            let constant = Constant::new(value, self.place(&word));
            if let Some(users) = users.get(&own).filter(|users| !users.is_empty()) {
                let instead = |variable| (variable == own).then(|| constant.expr.clone());
                for &at in users {
                    let body = &mut functions.defined[at].body;
                    *body = body.substitute(&instead);
                    self.grow(body.text_bytes(), constant.place)?;
                }
                self.grow(functions.defined.len(), constant.place)?;
                functions.operations.set(self.operations());
                self.blank = Memory::with(functions.clone(), Rc::default());
            }
            self.expansion.declared.constants.insert(own, constant);
        }
        functions.operations.set(0);
        Ok(())
    }

    /// Evaluates a `--set` for a constant. Like the `const` line that it replaces, it may use earlier constants.
    fn set_value(&self, setting: &ConstantSetting) -> Result<Value, Diagnostic> {
        let instead = |variable| Some(self.constant(variable)?.expr.clone());
        let formula = Formula {
            expr: setting.value.expr.substitute(&instead),
            place: setting.value.place,
        };
        self.known(&formula, "a constant").map_err(|mut error| {
            error.severity = error.severity.max(Severity::Usage);
            let own = setting.name;
            error.help(format!(
                "write it as `--set {own}=1`, or `--set '{own}=\"text\"'`"
            ))
        })
    }

    pub fn constant(&self, name: Name) -> Option<&Constant> {
        let mut rounds = self.round.iter().flat_map(|round| round.outwards());
        match rounds.find(|round| round.variable == name) {
            Some(round) => Some(&round.constant),
            None => self.expansion.declared.constants.get(&name),
        }
    }

    /// What a variable of an expression stands for, if it is a constant.
    pub fn value_of(&self, name: Name, place: Span) -> Result<Option<Expr>, Refusal> {
        let Some(constant) = self.constant(name) else {
            return Ok(None);
        };
        if matches!(constant.value, Value::List(_)) {
            self.grow(constant.expr.text_bytes(), place)?;
        }
        Ok(Some(constant.expr.clone()))
    }

    /// Refuses the name of a new constant or loop variable if it is taken.
    pub fn expect_new(&self, word: &Pair) -> Result<(), Refusal> {
        if matches!(word.as_str(), "true" | "false") {
            let taken = Diagnostic::error(format!("`{}` is a value already", word.as_str()));
            return Err(taken
                .at(self.place(word), "")
                .help("use another name")
                .into());
        }
        match self.constant(name(word)) {
            None => Ok(()),
            Some(first) => Err(Refusal::Twice {
                what: "name",
                name: name(word),
                first: first.place,
                second: self.place(word),
            }),
        }
    }

    /// Evaluates an expression whose value is needed at load. `what` names it in the error, as in "an index".
    pub fn known(&self, formula: &Formula, what: &str) -> Result<Value, Diagnostic> {
        self.known_in(&self.blank, formula, what)
    }

    pub fn known_in(
        &self,
        memory: &Memory,
        formula: &Formula,
        what: &str,
    ) -> Result<Value, Diagnostic> {
        let value = formula.evaluate(memory).map_err(Refusal::Initial)?;
        if self.operations() > limit::LOAD_OPERATIONS {
            let title = format!(
                "loading takes more operations than the limit of {}",
                limit::LOAD_OPERATIONS
            );
            return Err(Diagnostic::limit(title)
                .at(formula.place, "the limit is reached here")
                .help("compute a value that every round needs once, in a `const`"));
        }
        if !value.has_symbol() {
            return Ok(value);
        }
        let mut variable = None;
        formula.expr.each_variable(&mut |name| {
            if memory.get(name).is_none() {
                variable.get_or_insert(name);
            }
        });
        let unknown = Diagnostic::error(format!("{what} must be known when the file is loaded"));
        Err(match variable {
            Some(variable) => unknown
                .at(formula.place, format!("`{variable}` is not a constant here, nor the variable of a loop"))
                .note("loops and members are written out before the run, so they cannot depend on a memory")
                .help(format!("declare `const {variable} = …;` first, or let a process choose with `if`")),
            None => unknown
                .at(formula.place, format!("this is `{value}`, which stays symbolic"))
                .help("define its functions with `fun` or `use std;`, and the constants that they use before this"),
        })
    }

    pub fn known_integer(&self, formula: &Formula, what: &str) -> Result<i64, Diagnostic> {
        match self.known(formula, what)? {
            Value::Int(number) => Ok(number),
            other => Err(Diagnostic::error(format!("{what} must be a number"))
                .at(formula.place, format!("this is `{other}`"))
                .help("members are numbered, as in `w[1]`, and so is a range, as in `1..n`")),
        }
    }

    fn operations(&self) -> usize {
        let functions = self.blank.functions();
        functions.map_or(0, |functions| functions.operations.get())
    }

    /// Reads the name of a variable that is assigned or received into. A constant cannot be one.
    pub fn target(&self, cell: &Pair) -> Result<Name, Refusal> {
        let own = name(cell);
        let Some(constant) = self.constant(own) else {
            return Ok(own);
        };
        let fixed = Diagnostic::error(format!(
            "`{own}` is {}, and cannot be given a value",
            self.kind_of(own)
        ));
        Err(fixed
            .at(self.place(cell), "")
            .at(constant.place, "it is declared here")
            .help("store the value in a variable of another name")
            .into())
    }

    fn kind_of(&self, constant: Name) -> &'static str {
        if self.expansion.declared.constants.contains_key(&constant) {
            "a constant"
        } else {
            "the variable of a loop"
        }
    }

    /// Reads a label, and warns if it is spelt like a constant. `receiver` is the name before `[`, if there is one.
    pub fn label(&mut self, word: &Pair, receiver: Option<Name>) -> Name {
        let own = label(word);
        let place = self.place(word);
        if self.constant(own).is_none()
            || self.doubted_labels.len() == lint::MOST_WARNINGS
            || !self.doubted_labels.insert(place)
        {
            return own;
        }
        let help = match receiver {
            Some(receiver) => format!(
                "if a member is meant, declare `family {receiver}[…];` at the top of the file; if not, rename the label"
            ),
            None => "rename the label, or send the value in a communication".to_owned(),
        };
        let title = format!(
            "this is the label `{own}`, and not the value of {}",
            self.kind_of(own)
        );
        self.remarks
            .push(Diagnostic::warning(title).at(place, "").help(help));
        own
    }
}
