//! Reads sequences and instructions.

use super::scope::no_repeats;
use super::{Pair, Pairs, Reader, Rule, name, next, take};
use crate::base::{Span, deep, limit};
use crate::choreography::Layout;
use crate::syntax::Refusal;
use crate::syntax::ast::{Block, Conditional, Content, Form, Interaction, Queued, Statement, Who};
use crate::value::Name;

impl Reader<'_> {
    pub(super) fn optional_term(&mut self, pair: Option<Pair>) -> Result<Block, Refusal> {
        let mut block = Block::new();
        pair.map_or(Ok(()), |pair| self.extend(&mut block, pair))?;
        block.shrink_to_fit();
        Ok(block)
    }

    /// Adds the statements of a term, a sequence or a definition to a block.
    fn extend(&mut self, block: &mut Block, pair: Pair) -> Result<(), Refusal> {
        let place = self.place(&pair);
        match pair.as_rule() {
            Rule::term if pair.clone().into_inner().len() > 1 => {
                let parts = pair
                    .into_inner()
                    .map(|part| self.optional_term(Some(part)))
                    .collect::<Result<_, _>>()?;
                block.push(Statement {
                    form: Form::Parallel(parts),
                    place,
                });
            }
            Rule::term | Rule::sequence | Rule::open_branch => {
                let parts = pair.into_inner();
                block.reserve_exact(parts.len());
                parts
                    .into_iter()
                    .try_for_each(|part| self.extend(block, part))?;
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
            _ => {
                self.scopes.code().instructions += 1;
                block.push(self.statement(pair)?);
            }
        }
        Ok(())
    }

    fn nested<T>(
        &mut self,
        place: Span,
        read: impl FnOnce(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if self.nesting == limit::NESTING {
            return Err(Refusal::TooDeep(place.before()));
        }
        self.nesting += 1;
        let result = deep(|| read(self));
        self.nesting -= 1;
        result
    }

    fn statement(&mut self, pair: Pair) -> Result<Statement, Refusal> {
        let (rule, mut parts) = (pair.as_rule(), pair.clone().into_inner());
        let mut place = if rule == Rule::conditional {
            self.place(&pair)
        } else {
            self.tight_place(&pair)
        };
        let form = match rule {
            Rule::zero => Form::Zero,
            Rule::stop => Form::Stop,
            Rule::group => {
                Form::Group(self.nested(place, |reader| reader.optional_term(parts.next()))?)
            }
            Rule::conditional => {
                let conditional = self.nested(place, |reader| reader.conditional(parts))?;
                place = place.to(conditional.otherwise.unwrap_or(conditional.then).place);
                Form::Conditional(Box::new(conditional))
            }
            Rule::multicom => Form::Multicom(
                parts
                    .map(|part| self.interaction(part))
                    .collect::<Result<_, _>>()?,
            ),
            Rule::assignment => {
                let word = take(&mut parts, Rule::name);
                let process = word.as_ref().map(|word| self.named(word)).transpose()?;
                Form::Assignment(
                    process,
                    name(&next(&mut parts)),
                    self.formula_at(word.as_ref(), &mut parts)?,
                )
            }
            Rule::assertion => {
                let word = take(&mut parts, Rule::name);
                let process = word.as_ref().map(|word| self.named(word)).transpose()?;
                Form::Assertion(process, self.formula_at(word.as_ref(), &mut parts)?)
            }
            Rule::call => {
                let word = next(&mut parts);
                let arguments = parts
                    .map(|argument| self.who(&argument))
                    .collect::<Result<_, _>>()?;
                let callee = (name(&word), self.place(&word));
                Form::Call(self.scopes.call(callee, arguments, place)?)
            }
            Rule::send => Form::Send(self.named(&next(&mut parts))?, self.formula(&mut parts)?),
            Rule::receive => Form::Receive(
                self.named(&next(&mut parts))?,
                self.variable_of(next(&mut parts))?,
            ),
            Rule::select => Form::Select(self.named(&next(&mut parts))?, name(&next(&mut parts))),
            // The extraction tool nests a sequence inside each selection that it receives.
            Rule::offer if parts.len() == 2 => deep(|| self.offer(parts))?,
            Rule::offer => self.nested(place, |reader| reader.offer(parts))?,
            _ => Form::Interaction(self.interaction(pair)?),
        };
        Ok(Statement { form, place })
    }

    /// The parser's span, less the blanks and comments that it skipped in search of an optional ending.
    fn tight_place(&self, pair: &Pair) -> Span {
        let (place, mut last) = (self.place(pair), pair.clone());
        let is_closed =
            |pair: &Pair| matches!(pair.as_rule(), Rule::offer | Rule::group | Rule::multicom);
        while let Some(inner) = last
            .clone()
            .into_inner()
            .next_back()
            .filter(|_| !is_closed(&last))
        {
            last = inner;
        }
        let end = self.place(&last).end;
        let tail = self.file.text(Span {
            start: end,
            end: place.end,
        });
        let closing = super::token::tokens(tail)
            .last()
            .map_or(0, |token| token.end());
        Span {
            end: end + closing as u32,
            ..place
        }
    }

    /// A process that is passed or mentioned, but not thereby in `pn`.
    fn who(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let name = name(word);
        match self.scopes.parameter(name) {
            Some(parameter) => Ok(parameter),
            None => self
                .roster
                .mention(name, self.place(word))
                .map(Who::Process),
        }
    }

    fn named(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let who = self.who(word)?;
        self.scopes.code().names.insert(who);
        Ok(who)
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
            false => Ok(name(&cell)),
        }
    }

    fn content(&mut self, parts: &mut Pairs) -> Result<Content, Refusal> {
        match take(parts, Rule::label) {
            Some(label) => Ok(Content::Label(name(&label))),
            None => self.formula(parts).map(Content::Value),
        }
    }

    pub(super) fn queued(&mut self, pair: Pair) -> Result<Queued, Refusal> {
        let (place, mut parts) = (self.place(&pair), pair.into_inner());
        Ok(Queued {
            from: self.who(&next(&mut parts))?,
            content: self.content(&mut parts)?,
            place,
        })
    }

    fn interaction(&mut self, pair: Pair) -> Result<Interaction, Refusal> {
        let (place, rule, mut parts) = (self.tight_place(&pair), pair.as_rule(), pair.into_inner());
        let (from, content, to) = match rule {
            Rule::in_flight => {
                let Queued { from, content, .. } = self.queued(next(&mut parts))?;
                (from, content, self.named(&next(&mut parts))?)
            }
            Rule::selection => {
                let (from, to) = (
                    self.named(&next(&mut parts))?,
                    self.named(&next(&mut parts))?,
                );
                (from, self.content(&mut parts)?, to)
            }
            _ => {
                let sender = next(&mut parts);
                let (from, value) = (
                    self.named(&sender)?,
                    self.formula_at(Some(&sender), &mut parts)?,
                );
                (from, Content::Value(value), self.named(&next(&mut parts))?)
            }
        };
        let cell = match (&content, parts.next()) {
            (Content::Label(_), Some(cell)) => return Err(Refusal::StoredLabel(self.place(&cell))),
            (Content::Label(_), None) => None,
            (Content::Value(_), cell) => Some(cell.as_ref().map_or(Name::DEFAULT_CELL, name)),
        };
        Ok(Interaction {
            from,
            to,
            content,
            in_flight: rule == Rule::in_flight,
            cell,
            place,
        })
    }

    fn conditional(&mut self, mut parts: Pairs) -> Result<Conditional, Refusal> {
        let word = take(&mut parts, Rule::name);
        let decider = word.as_ref().map(|word| self.named(word)).transpose()?;
        let guard = self.formula_at(word.as_ref(), &mut parts)?;
        let (then_block, then) = self.branch(next(&mut parts))?;
        let (else_block, otherwise) = parts
            .next()
            .map(|branch| self.branch(branch))
            .transpose()?
            .unzip();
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
        let (start, block) = (self.place(&pair), self.optional_term(Some(pair))?);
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
        let (mut labels, mut blocks) = (Vec::new(), Vec::new());
        for choice in parts {
            let mut parts = choice.into_inner();
            let label = next(&mut parts);
            labels.push((name(&label), self.place(&label)));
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
