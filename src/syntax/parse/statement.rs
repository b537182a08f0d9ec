//! Reads sequences and instructions.

use super::grammar::{Pair, Pairs, Rule, name, next, take_process};
use super::halves::is_lone_send;
use super::interaction::no_content;
use super::reader::Reader;
use super::scope::no_repeats;
use super::token::tokens;
use crate::base::{Span, deep, limit};
use crate::choreography::Layout;
use crate::syntax::ast::{Block, Conditional, Form, Statement, Who};
use crate::syntax::{ConditionalCopy, Diagnostic, Refusal, foreign};
use crate::value::{Expr, Formula, Local, Name, ProcessName, Shape};

impl Reader<'_> {
    pub fn optional_term(&mut self, pair: Option<Pair>) -> Result<Block, Refusal> {
        let mut block = Block::new();
        let outer_names = self.scopes.names_in_scope();
        let outer_nesting = self.nesting;
        let outer_sends = std::mem::take(&mut self.unreceived);
        if let Some(pair) = pair {
            self.extend(&mut block, pair)?;
        }
        self.expect_all_received()?;
        self.unreceived = outer_sends;
        self.scopes.unbind_from(outer_names);
        self.nesting = outer_nesting;
        block.shrink_to_fit();
        Ok(block)
    }

    /// Adds the statements of a term, a sequence or a definition to a block.
    fn extend(&mut self, block: &mut Block, pair: Pair) -> Result<(), Refusal> {
        let place = self.place(&pair);
        match pair.as_rule() {
            Rule::term | Rule::bare_term if pair.clone().into_inner().len() > 1 => {
                let parts = pair
                    .into_inner()
                    .map(|part| self.optional_term(Some(part)))
                    .collect::<Result<Vec<_>, _>>()?;
                self.note_cut_scopes(&parts, place);
                block.push(Statement::new(Form::Parallel(parts), place));
            }
            Rule::term
            | Rule::bare_term
            | Rule::sequence
            | Rule::bare_sequence
            | Rule::open_branch => {
                let parts = pair.into_inner();
                block.reserve_exact(parts.len());
                let mut compound = None;
                for part in parts {
                    if let Some(compound) = compound {
                        self.check_separator(compound, self.place(&part))?;
                    }
                    let is_compound = matches!(part.as_rule(), Rule::conditional | Rule::for_loop);
                    self.extend(block, part)?;
                    compound = block.last().filter(|_| is_compound).map(|last| last.place);
                }
            }
            Rule::definition | Rule::open_definition => self.nested(place, |reader| {
                let mut parts = pair.into_inner();
                reader.scopes.open();
                let definition = reader.declare(next(&mut parts))?;
                reader.define(definition, parts.next())?;
                reader.extend(block, next(&mut parts))?;
                reader.scopes.close();
                Ok(())
            })?,
            Rule::communication if is_lone_send(&pair) => self.lone_send(pair, block)?,
            Rule::lone_receive => self.lone_receive(pair, block)?,
            Rule::start => self.starts(pair, block)?,
            Rule::introduction => self.introduction(pair, block)?,
            _ => {
                self.scopes.code().instructions += 1;
                block.push(self.statement(pair)?);
            }
        }
        Ok(())
    }

    /// Requires a `;` after a conditional or a loop, unless it ends with `}` and the next instruction is on a new line.
    fn check_separator(&self, compound: Span, next: Span) -> Result<(), Refusal> {
        let gap = self.file.text(compound.after().to(next.before()));
        let is_closed = self.file.text(compound).ends_with('}') && gap.contains('\n');
        if is_closed || tokens(gap).any(|token| token.text == ";") {
            return Ok(());
        }
        let word = tokens(self.file.text(next))
            .next()
            .map_or("", |token| token.text);
        if let Some(foreign) =
            foreign::word(word, next).filter(|_| self.file.text(next).trim_end() == word)
        {
            return Err(foreign.into());
        }
        let missing = Diagnostic::error("a `;` is missing").at(compound.after(), "write `;` here");
        Err(missing.help("instructions are separated by `;`").into())
    }

    pub fn declare(&mut self, signature: Pair) -> Result<usize, Refusal> {
        let words: Vec<_> = signature
            .into_inner()
            .map(|word| (name(&word), self.place(&word)))
            .collect();
        self.scopes.declare(words[0], &words[1..])
    }

    pub fn define(&mut self, definition: usize, body: Option<Pair>) -> Result<(), Refusal> {
        let outer = self.scopes.enter(definition);
        let block = self.optional_term(body)?;
        self.scopes.leave(definition, block, outer);
        Ok(())
    }

    pub fn nested<T>(
        &mut self,
        place: Span,
        read: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if self.nesting >= limit::NESTING {
            return Err(Refusal::TooDeep(place.before()));
        }
        self.nesting += 1;
        let result = deep(|| read(self));
        self.nesting -= 1;
        result
    }

    fn statement(&mut self, pair: Pair) -> Result<Statement, Refusal> {
        let rule = pair.as_rule();
        let mut place = if rule == Rule::conditional {
            self.place(&pair)
        } else {
            self.tight_place(&pair)
        };
        let mut parts = pair.into_inner();
        let form = match rule {
            Rule::zero => Form::Zero,
            Rule::stop => Form::Stop,
            Rule::group => {
                Form::Group(self.nested(place, |reader| reader.optional_term(parts.next()))?)
            }
            Rule::for_loop => self.nested(place, |reader| reader.for_loop(parts, place))?,
            Rule::conditional => {
                let conditional = self.nested(place, |reader| reader.conditional(parts))?;
                place = place.to(conditional.otherwise.unwrap_or(conditional.then).place);
                Form::Conditional(Box::new(conditional))
            }
            Rule::multicom => {
                let mut all = Vec::new();
                for part in parts {
                    let rule = part.as_rule();
                    let place = self.tight_place(&part);
                    all.extend(self.interactions(rule, part.into_inner(), place)?);
                }
                Form::Multicom(all)
            }
            Rule::assignment => {
                let word = take_process(&mut parts);
                let process = self.doer(word.as_ref())?;
                let cell = self.target(&next(&mut parts))?;
                let value = self.formula_at(word.as_ref(), &mut parts)?;
                Form::Local(process, Local::Assign(cell, value))
            }
            Rule::assertion => {
                let word = take_process(&mut parts);
                let process = self.doer(word.as_ref())?;
                let claim = self.formula_at(word.as_ref(), &mut parts)?;
                Form::Local(process, Local::Assert(claim))
            }
            Rule::denial => {
                let word = next(&mut parts);
                if self.roster.find(name(&word)).is_some()
                    || self.scopes.parameter(name(&word)).is_some()
                {
                    parts.next();
                    Form::Send(self.named(&word)?, self.formula(&mut parts)?)
                } else {
                    Form::Local(None, Local::Assert(self.formula(&mut parts)?))
                }
            }
            Rule::call if let Some(claim) = self.bracketed_claim(parts.clone()) => {
                Form::Local(None, Local::Assert(claim))
            }
            Rule::call => {
                let word = next(&mut parts);
                let mut words = Vec::new();
                for argument in parts.clone() {
                    words.push((self.process_name(&argument)?, self.place(&argument)));
                }
                if let Err(Refusal::Twice { name, .. }) = no_repeats("argument", words.into_iter())
                {
                    return Err(Refusal::RepeatedArgument(
                        ProcessName::Placeholder(name),
                        place,
                    ));
                }
                let arguments = parts
                    .map(|argument| self.who(&argument))
                    .collect::<Result<_, _>>()?;
                let callee = (name(&word), self.place(&word));
                Form::Call(self.scopes.call(callee, arguments, place)?)
            }
            // `invariant !(…)` reads as a send, which a choreography cannot have.
            Rule::send
                if !self.is_network
                    && let Some(word) = parts.peek()
                    && let Some(lacking) = foreign::word(word.as_str(), self.place(&word))
                    && matches!(word.as_str(), "invariant" | "always" | "while") =>
            {
                return Err(lacking.into());
            }
            Rule::spawn => self.spawn(parts, place)?,
            Rule::send | Rule::receive
                if let Some(mention) = parts
                    .clone()
                    .nth(1)
                    .filter(|part| part.as_rule() == Rule::mention) =>
            {
                let peer = self.named(&next(&mut parts))?;
                if rule == Rule::send {
                    Form::SendName(peer, self.mention(mention)?)
                } else {
                    Form::ReceiveName(peer, self.received_name(mention)?)
                }
            }
            Rule::send => {
                let to = self.named(&next(&mut parts))?;
                Form::Send(
                    to,
                    if parts.peek().is_some() {
                        self.formula(&mut parts)?
                    } else {
                        no_content(place)
                    },
                )
            }
            Rule::receive => Form::Receive(
                self.named(&next(&mut parts))?,
                self.variable_of(next(&mut parts))?,
            ),
            Rule::select => Form::Select(
                self.named(&next(&mut parts))?,
                self.label(&next(&mut parts), None),
            ),
            // The extraction tool writes the rest of a sequence inside each offer that has one label. Such offers do
            // not count towards the limit on nesting, or its longer outputs would be refused.
            Rule::offer if parts.len() == 2 => deep(|| self.offer(parts))?,
            Rule::offer => self.nested(place, |reader| reader.offer(parts))?,
            Rule::communication | Rule::selection | Rule::in_flight => {
                match self.interactions(rule, parts, place)?.into_inner() {
                    Ok([only]) => Form::Interaction(only),
                    Err(several) => Form::Multicast(several.into_vec()),
                }
            }
            other => unreachable!("the grammar has no instruction {other:?}"),
        };
        Ok(Statement::new(form, place))
    }

    /// Reads `assert (x)` as an assertion. The grammar takes it for a call, which it is only if a procedure is named
    /// `assert`.
    fn bracketed_claim(&self, mut call: Pairs) -> Option<Formula> {
        let word = call.next().filter(|word| word.as_str() == "assert")?;
        let only = call
            .next()
            .filter(|_| call.peek().is_none() && self.scopes.find(name(&word)).is_none())?;
        let expr = match only.as_str().parse() {
            Ok(truth) => Expr::new(Shape::Bool(truth)),
            Err(_) => self.variable(name(&only), self.place(&only)).ok()?,
        };
        Some(Formula {
            expr,
            place: self.place(&only),
        })
    }

    /// Reads the process that assigns, asserts or decides. It is `None` in a behaviour, even if the process writes its
    /// own name.
    fn doer(&mut self, word: Option<&Pair>) -> Result<Option<Who>, Refusal> {
        word.filter(|word| Some(name(word)) != self.actor)
            .map(|word| self.named(word))
            .transpose()
    }

    fn variable_of(&self, into: Pair) -> Result<Name, Refusal> {
        let mark = self.place(&into).start;
        let Some(cell) = into.into_inner().next() else {
            return Ok(Name::DEFAULT_CELL);
        };
        let place = self.place(&cell);
        let reads_as_instruction =
            self.scopes.find(name(&cell)).is_some() || cell.as_str() == "stop";
        match reads_as_instruction && place.start > mark + 1 {
            true => Err(Refusal::ReceiveOrCall(name(&cell), place)),
            false => self.target(&cell),
        }
    }

    fn conditional(&mut self, mut parts: Pairs) -> Result<Conditional, Refusal> {
        let word = take_process(&mut parts);
        let decider = self.doer(word.as_ref())?;
        let guard = self.formula_at(word.as_ref(), &mut parts)?;
        let first_mention = self.expansion.mentions.len();
        self.conditionals += 1;
        let (then_block, then) = self.branch(next(&mut parts))?;
        let (else_block, otherwise) = parts
            .next()
            .map(|branch| self.branch(branch))
            .transpose()?
            .unzip();
        self.conditionals -= 1;
        if let Some(word) = &word
            && !self.expansion.declared.families.is_empty()
        {
            let copy = ConditionalCopy {
                decider: (self.process_name(word)?, self.place(word)),
                mentions: first_mention..self.expansion.mentions.len(),
            };
            self.expansion
                .conditionals
                .entry(guard.place)
                .or_default()
                .push(copy);
        }
        Ok(Conditional {
            decider,
            guard,
            branches: [then_block, else_block.unwrap_or_default()],
            then,
            otherwise,
        })
    }

    fn branch(&mut self, pair: Pair) -> Result<(Block, Layout), Refusal> {
        if pair.as_rule() == Rule::group {
            let layout = Layout {
                place: self.place(&pair),
                bracketed: true,
            };
            return Ok((self.optional_term(pair.into_inner().next())?, layout));
        }
        let start = self.place(&pair);
        let block = self.optional_term(Some(pair))?;
        let place = block.last().map_or(start, |last| start.to(last.place));
        Ok((
            block,
            Layout {
                place,
                bracketed: false,
            },
        ))
    }

    fn offer(&mut self, mut parts: Pairs) -> Result<Form, Refusal> {
        let from = self.named(&next(&mut parts))?;
        let mut labels = Vec::new();
        let mut blocks = Vec::new();
        for choice in parts {
            let mut parts = choice.into_inner();
            let word = next(&mut parts);
            labels.push((self.label(&word, None), self.place(&word)));
            blocks.push(self.optional_term(parts.next())?);
        }
        no_repeats("label", labels.iter().copied())?;
        Ok(Form::Offer(
            from,
            labels.into_iter().map(|label| label.0).collect(),
            blocks,
        ))
    }
}
