//! Reads interactions, and the processes that they name.

use smallvec::{SmallVec, smallvec};

use super::grammar::{Pair, Pairs, Rule, label, name, next, take};
use super::reader::Reader;
use crate::base::Span;
use crate::choreography::Spelling;
use crate::syntax::ast::{Content, Interaction, Queued, Who};
use crate::syntax::{Diagnostic, Refusal};
use crate::value::{Expr, Formula, Name, Shape};

pub fn no_content(place: Span) -> Formula {
    Formula {
        expr: Expr::new(Shape::Unit),
        place,
    }
}

impl Reader<'_> {
    /// One, or one for each receiver of a multicast.
    pub fn interactions(
        &mut self,
        rule: Rule,
        mut parts: Pairs,
        place: Span,
    ) -> Result<SmallVec<[Interaction; 1]>, Refusal> {
        let sender = next(&mut parts);
        let (from, mut content) = match rule {
            Rule::in_flight => self
                .queued(sender.clone())
                .map(|queued| (queued.from, Some(queued.content)))?,
            Rule::communication if let Some(mention) = take(&mut parts, Rule::mention) => (
                self.named(&sender)?,
                Some(Content::Name(self.mention(mention)?)),
            ),
            Rule::communication => (
                self.named(&sender)?,
                Some(Content::Value(self.formula_at(Some(&sender), &mut parts)?)),
            ),
            _ => (self.named(&sender)?, None),
        };
        let receivers = next(&mut parts);
        if receivers.as_rule() == Rule::joint {
            let inside = Diagnostic::error("a multicom cannot hold a send without its receive");
            return Err(inside
                .at(place, "")
                .help("write the send before the multicom, or name its receiver")
                .into());
        }
        let cell = take(&mut parts, Rule::cell);
        let mut spelling = Spelling {
            has_colon: false,
            is_multicast: receivers.as_rule() == Rule::multicast,
        };
        let dotted = take(&mut parts, Rule::dotted_label);
        let is_dotted = dotted.is_some();
        if let Some(word) = dotted.or_else(|| take(&mut parts, Rule::label)) {
            content = Some(Content::Label(label(&word)));
        } else if parts.peek().is_some() {
            spelling.has_colon = true;
            content = Some(Content::Value(self.formula_at(Some(&sender), &mut parts)?));
        }
        let content = content.unwrap_or_else(|| Content::Value(no_content(place)));
        let cell = match (&content, cell) {
            (Content::Label(_), Some(cell)) => return Err(Refusal::StoredLabel(self.place(&cell))),
            (Content::Name(_), Some(cell)) => {
                let stored = Diagnostic::error("a name is not stored")
                    .at(self.place(&cell), "remove this variable");
                return Err(stored
                    .help("the receiver can use the name as it is, for the rest of this sequence")
                    .into());
            }
            (Content::Label(_) | Content::Name(_), None) => None,
            (Content::Value(_), cell) => Some(cell.as_ref().map_or(Name::DEFAULT_CELL, name)),
        };
        let in_flight = rule == Rule::in_flight;
        let mut one = |word: &Pair, content| {
            Ok(Interaction {
                from,
                to: self.named(word)?,
                content,
                in_flight,
                half: None,
                is_dotted,
                spelling,
                cell,
                place,
            })
        };
        if !spelling.is_multicast {
            return Ok(smallvec![one(&receivers, content)?]);
        }
        receivers
            .into_inner()
            .map(|word| one(&word, content.clone()))
            .collect()
    }

    pub fn queued(&mut self, pair: Pair) -> Result<Queued, Refusal> {
        let (place, mut parts) = (self.place(&pair), pair.into_inner());
        Ok(Queued {
            from: self.who(&next(&mut parts))?,
            content: self.content(&mut parts)?,
            place,
        })
    }

    fn content(&mut self, parts: &mut Pairs) -> Result<Content, Refusal> {
        if let Some(mention) = take(parts, Rule::mention) {
            return self.mention(mention).map(Content::Name);
        }
        match take(parts, Rule::label) {
            Some(word) => Ok(Content::Label(label(&word))),
            None => self.formula(parts).map(Content::Value),
        }
    }

    /// The parser's span, less the blanks and comments that it skipped in search of an optional ending.
    pub fn tight_place(&self, pair: &Pair) -> Span {
        let place = self.place(pair);
        Span {
            end: place.start + pair.as_str().trim_end().len() as u32,
            ..place
        }
    }

    /// A process that is passed or mentioned, but not thereby in `pn`.
    pub fn who(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let name = name(word);
        match self.scopes.parameter(name) {
            Some(parameter) => Ok(parameter),
            None => self
                .roster
                .mention(name, self.place(word))
                .map(Who::Process),
        }
    }

    pub fn named(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let who = self.who(word)?;
        self.scopes.code().names.insert(who);
        Ok(who)
    }
}
