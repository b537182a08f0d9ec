//! Reads the outline of a file: its first lines, its processes and its procedures.

use pest::Parser;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::ConstantSetting;
use super::expression::Variables;
use super::grammar::{Grammar, Pair, Rule, name, next, take};
use super::loops::size;
use super::reader::Reader;
use super::scope::no_repeats;
use super::token;
use crate::base::Span;
use crate::syntax::ast::{Actor, Block, Body, Document, Form, Roster, Statement, Unit, Who};
use crate::syntax::expansion::Declarations;
use crate::syntax::{Diagnostic, Refusal, Severity, SourceFile, on_large_stack};
use crate::value::{Expr, FirstValue, Function, Functions, Initial, Joint, Name};

pub fn parse(
    file: &SourceFile,
    settings: &[ConstantSetting],
    roster: &mut Roster,
) -> Result<Document, Refusal> {
    if let Some(at) = token::too_dense(&file.source.text) {
        return Err(Refusal::TooDense(Span::new(file.base + at, file.base + at)));
    }
    let mut reader = Reader::new(file, roster);
    let code = token::without_comments(&file.source.text);
    let mut pairs = reader.run(Rule::file, &code)?;
    let mut header = Vec::new();
    let outline = loop {
        match next(&mut pairs) {
            line if matches!(
                line.as_rule(),
                Rule::init
                    | Rule::use_std
                    | Rule::function
                    | Rule::ensure
                    | Rule::constant
                    | Rule::family
            ) =>
            {
                header.push(line)
            }
            outline => break outline,
        }
    };
    reader.is_network = outline.as_rule() == Rule::network;
    let functions = reader.declarations(&header, settings)?;
    let body = match outline.as_rule() {
        Rule::EOI if header.is_empty() => return Err(Refusal::Empty(file.source.name.clone())),
        Rule::EOI => Body::Choreography(Unit::default()),
        Rule::network => Body::Network(reader.network(outline)?),
        _ => Body::Choreography(reader.unit(Some(outline))?),
    };
    // We read `init` and `ensure` last, so that processes are numbered in the order in which the body names them.
    let mut init = Vec::new();
    let mut ensures = Vec::new();
    for line in header {
        if line.as_rule() == Rule::ensure {
            reader.ensure(&line, &mut ensures)?;
        } else if line.as_rule() == Rule::init {
            for cell in line.into_inner() {
                reader.initials(&cell, &mut init)?;
            }
        }
    }
    if !reader.is_network {
        reader.check_children()?;
    }
    file.expansion.get_or_init(|| reader.expansion);
    Ok(Document {
        mobility: reader.mobility,
        init,
        functions,
        ensures,
        body,
        remarks: reader.remarks,
    })
}

/// Where each process starts, in a network that has loaded.
pub fn process_places(file: &SourceFile) -> FxHashMap<Name, Span> {
    let mut roster = Roster::default();
    let reader = Reader::new(file, &mut roster);
    let code = token::without_comments(&file.source.text);
    let lines = on_large_stack(|| reader.run(Rule::file, &code).ok());
    let network = lines.and_then(|mut lines| lines.find(|line| line.as_rule() == Rule::network));
    let mut places = FxHashMap::default();
    for actor in network.into_iter().flat_map(Pair::into_inner) {
        let word = next(&mut actor.into_inner());
        places.insert(name(&word), reader.place(&word));
    }
    places
}

/// Reads `n=e`. `None` if the setting is for a cell.
pub fn parse_constant_setting(file: &SourceFile) -> Result<Option<ConstantSetting>, Refusal> {
    let mut roster = Roster::default();
    let reader = Reader::new(file, &mut roster);
    let code = token::without_comments(&file.source.text);
    let mut pairs = reader.run(Rule::setting, &code)?;
    let Some(setting) = take(&mut pairs, Rule::constant_setting) else {
        return Ok(None);
    };
    let mut parts = setting.into_inner();
    let word = next(&mut parts);
    Ok(Some(ConstantSetting {
        name: name(&word),
        value: reader.formula(&mut parts)?,
        place: reader.place(&word),
    }))
}

/// Reads `p.x=e`, with the constants and families of the program. The caller must look up each process again by its
/// name, since the numbers given here are not the program's.
pub fn parse_setting(file: &SourceFile, declared: Declarations) -> Result<Vec<Initial>, Refusal> {
    let mut roster = Roster::default();
    let mut reader = Reader::new(file, &mut roster);
    reader.expansion.declared = declared;
    reader.is_outside_file = true;
    let code = token::without_comments(&file.source.text);
    let mut pairs = reader.run(Rule::setting, &code)?;
    let mut cells = Vec::new();
    reader.initials(&next(&mut pairs), &mut cells)?;
    Ok(cells)
}

/// Reads a label again as an expression, if it is one.
pub fn parse_index(label: &SourceFile) -> Option<Expr> {
    let mut roster = Roster::default();
    let reader = Reader::new(label, &mut roster);
    let mut parts = Grammar::parse(Rule::index_alone, &label.source.text).ok()?;
    Some(reader.formula(&mut parts).ok()?.expr)
}

pub fn parse_condition(file: &SourceFile) -> Result<Joint, Refusal> {
    let mut roster = Roster::default();
    let mut reader = Reader::new(file, &mut roster);
    reader.is_outside_file = true;
    let code = token::without_comments(&file.source.text);
    reader.joint(&mut reader.run(Rule::condition, &code)?, true)
}

/// Wraps a block in a group, so that a whole program counts as one instruction on its side of `||`.
fn grouped(block: Block) -> Block {
    let (Some(first), Some(last)) = (block.first(), block.last()) else {
        return block;
    };
    let place = first.place.to(last.place);
    vec![Statement::new(Form::Group(block), place)]
}

impl Reader<'_> {
    /// Reads the functions, the constants and the families, which the rest of the file may need.
    fn declarations(
        &mut self,
        header: &[Pair],
        settings: &[ConstantSetting],
    ) -> Result<Functions, Refusal> {
        let lines = |rule| {
            header
                .iter()
                .filter(move |line| line.as_rule() == rule)
                .cloned()
        };
        let mut functions = Functions::default();
        for line in lines(Rule::use_std) {
            self.library(&next(&mut line.into_inner()))?;
            functions.use_standard();
        }
        for line in lines(Rule::function) {
            self.function(line, &mut functions)?;
        }
        let constants: Vec<_> = lines(Rule::constant).collect();
        self.constants(&constants, settings, &mut functions)?;
        for line in lines(Rule::family) {
            self.declare_family(line)?;
        }
        Ok(functions)
    }

    /// Reads an `ensure`. It gives one claim, or one for each member if it has `w[i]` with a free `i`.
    fn ensure(&mut self, line: &Pair, ensures: &mut Vec<Joint>) -> Result<(), Refusal> {
        let mut free = Vec::new();
        let mut seen = FxHashSet::default();
        for part in line.clone().into_inner().flatten() {
            if part.as_rule() == Rule::element
                && let Some((word, family)) = self.free_index(&part)
                && seen.insert(name(&word))
            {
                free.push((word, family));
            }
        }
        self.for_members(&free, &mut |reader| {
            reader.count_copy(line)?;
            ensures.push(reader.joint(&mut line.clone().into_inner(), false)?);
            Ok(())
        })
    }

    /// Reads a cell of `init`. It gives one cell, or one for each member if it is `w[i].x` with a free `i`.
    fn initials(&mut self, cell: &Pair, cells: &mut Vec<Initial>) -> Result<(), Refusal> {
        let free = self.free_index(&next(&mut cell.clone().into_inner()));
        self.for_members(free.as_slice(), &mut |reader| {
            reader.count_copy(cell)?;
            cells.push(reader.initial(cell.clone())?);
            Ok(())
        })
    }

    fn count_copy(&self, pair: &Pair) -> Result<(), Diagnostic> {
        match self.round {
            Some(_) => self.grow(size(pair), self.place(pair)),
            None => Ok(()),
        }
    }

    /// Reads `p.x = e`, `p.x in e` or `p.x in a..b`.
    fn initial(&mut self, pair: Pair) -> Result<Initial, Refusal> {
        let is_input = pair.as_rule() == Rule::input;
        let mut parts = pair.into_inner();
        let process = next(&mut parts);
        let cell = next(&mut parts);
        // A `--set` may be for a network beside the file, which has none of its constants.
        let cell = if self.is_outside_file {
            name(&cell)
        } else {
            self.target(&cell)?
        };
        if process.as_rule() == Rule::name && !self.is_outside_file {
            self.expect_no_member(&process)?;
        }
        let place = self.place(&process);
        let formula = self.formula_at(Some(&process), &mut parts)?;
        let value = match take(&mut parts, Rule::up_to) {
            Some(_) => FirstValue::Between(formula, self.formula_at(Some(&process), &mut parts)?),
            None if is_input => FirstValue::In(formula),
            None => FirstValue::Is(formula),
        };
        Ok(Initial {
            process: self.roster.mention(self.process_name(&process)?, place)?,
            cell,
            value,
            place,
        })
    }

    fn library(&self, word: &Pair) -> Result<(), Refusal> {
        if word.as_str() == "std" {
            return Ok(());
        }
        let unknown = Diagnostic::error(format!("there is no library `{}`", name(word)));
        Err(unknown
            .at(self.place(word), "")
            .help("the only one is `std`")
            .into())
    }

    fn function(&self, pair: Pair, functions: &mut Functions) -> Result<(), Refusal> {
        let mut parts = pair.into_inner();
        let word = next(&mut parts);
        let parameters: Vec<_> = next(&mut parts)
            .into_inner()
            .map(|word| (name(&word), self.place(&word)))
            .collect();
        no_repeats("parameter", parameters.iter().copied())?;
        let function = Function {
            parameters: parameters.into_iter().map(|(name, _)| name).collect(),
            body: self.expression(&mut parts, Variables::Of(None), 0)?.expr,
            place: self.place(&word),
        };
        match functions.defined.insert(name(&word), function) {
            Some(first) => Err(Refusal::Twice {
                what: "function",
                name: name(&word),
                first: first.place,
                second: self.place(&word),
            }),
            None => Ok(()),
        }
    }

    fn network(&mut self, pair: Pair) -> Result<Vec<Actor>, Refusal> {
        // Processes are numbered in the order in which they are defined.
        let mut declared = Vec::new();
        for actor in pair.clone().into_inner() {
            let word = next(&mut actor.into_inner());
            declared.push((
                self.roster.mention(name(&word), self.place(&word))?,
                self.place(&word),
            ));
        }
        let actors = pair
            .into_inner()
            .zip(declared)
            .map(|(actor, (process, place))| {
                let mut parts = actor.into_inner();
                parts.next();
                self.actor = Some(process.name());
                let queue = std::iter::from_fn(|| take(&mut parts, Rule::queued))
                    .map(|queued| self.queued(queued));
                Ok(Actor {
                    process,
                    place,
                    queue: queue.collect::<Result<_, _>>()?,
                    unit: self.unit(parts.next())?,
                })
            });
        actors.collect()
    }

    fn unit(&mut self, pair: Option<Pair>) -> Result<Unit, Refusal> {
        let block = match pair {
            Some(pair) if matches!(pair.as_rule(), Rule::program | Rule::bare_program) => {
                self.program(pair)?
            }
            Some(pair) if pair.as_rule() == Rule::programs => {
                let place = self.place(&pair);
                let mut parts = pair
                    .into_inner()
                    .map(|program| self.program(program))
                    .collect::<Result<Vec<_>, _>>()?;
                if parts.len() == 1 {
                    parts.remove(0)
                } else {
                    vec![Statement::new(
                        Form::Parallel(parts.into_iter().map(grouped).collect()),
                        place,
                    )]
                }
            }
            term => self.optional_term(term)?,
        };
        Ok(std::mem::take(&mut self.scopes).finish(block))
    }

    /// Reads `def X { … } def Y { … } main { … }`, where `def` and `main` may be left out.
    fn program(&mut self, pair: Pair) -> Result<Block, Refusal> {
        let is_bare = pair.as_rule() == Rule::bare_program;
        let has_no_main = pair
            .clone()
            .into_inner()
            .all(|part| part.as_rule() == Rule::bare_procedure);
        let mut parts = pair.into_inner();
        let mut bodies = Vec::new();
        self.scopes.open();
        while let Some(procedure) = take(
            &mut parts,
            if is_bare {
                Rule::bare_procedure
            } else {
                Rule::procedure
            },
        ) {
            let mut parts = procedure.into_inner();
            let signature = next(&mut parts);
            bodies.push((self.declare(signature.clone())?, signature, parts.next()));
        }
        let first = bodies.first().map(|(_, signature, _)| signature.clone());
        for (definition, signature, body) in bodies {
            self.define(definition, body)?;
            if is_bare {
                self.scopes.mark_bare(definition);
                self.check_margin(self.scopes.body(definition), self.place(&signature))?;
            }
        }
        let main = match first.filter(|_| has_no_main) {
            Some(signature) => self.call_on_own_parameters(signature),
            None => self.optional_term(parts.next()),
        };
        self.scopes.close();
        main
    }

    /// Refuses a line of a procedure that is indented less than its name. Without `def`, a stray `;` at the end of a
    /// procedure would silently make the main choreography part of it.
    fn check_margin(&self, body: &Block, signature: Span) -> Result<(), Refusal> {
        let margin = self.file.position(signature).1;
        for statement in body {
            if self
                .file
                .indentation(statement.place)
                .is_some_and(|blanks| blanks.chars().count() < margin)
                && self
                    .file
                    .indentation(body[0].place)
                    .is_none_or(|blanks| blanks.chars().count() >= margin)
            {
                let title = "this line is not indented, and yet it is part of the procedure above";
                let runs_on = Diagnostic::error(title)
                    .at(statement.place, "")
                    .at(signature, "this procedure runs on to there");
                return Err(runs_on
                    .help("remove the `;` before the line to end the procedure, or indent the line")
                    .into());
            }
            match &statement.form {
                Form::Conditional(last) if !last.otherwise.unwrap_or(last.then).bracketed => {
                    self.check_margin(
                        &last.branches[usize::from(last.otherwise.is_some())],
                        signature,
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn call_on_own_parameters(&mut self, signature: Pair) -> Result<Block, Refusal> {
        let place = self.place(&signature);
        let mut words = signature.into_inner();
        let word = next(&mut words);
        let mut arguments = Vec::new();
        for parameter in words {
            self.expect_no_member(&parameter)?;
            // We count two mentions, since a process that is named only once gets a warning about its spelling.
            self.roster
                .mention(name(&parameter), self.place(&parameter))?;
            arguments.push(Who::Process(
                self.roster
                    .mention(name(&parameter), self.place(&parameter))?,
            ));
        }
        let title = format!(
            "nothing follows the procedures, so `{}` runs on its own parameters",
            name(&word)
        );
        self.remarks
            .push(Diagnostic::new(Severity::Note, title).at(place, ""));
        let call = self
            .scopes
            .call((name(&word), self.place(&word)), arguments.into(), place)?;
        Ok(vec![Statement::new(Form::Call(call), place)])
    }
}
