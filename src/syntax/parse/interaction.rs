//! Reads interactions, and the processes that they name.

use smallvec::{SmallVec, smallvec};

use super::grammar::{Pair, Pairs, Rule, name, next, take};
use super::reader::Reader;
use super::token::{normalise, words};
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
    /// Reads one interaction, or one for each receiver of a multicast.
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
        self.expect_no_label(&receivers, content.is_some(), parts.peek().is_some())?;
        // `c -> w[i]` is an empty message to a member.
        let mut member = None;
        if receivers.as_rule() == Rule::name
            && self.family(name(&receivers)).is_some()
            && let Some(index) = take(&mut parts, Rule::label)
        {
            let own = self.member_by_label(&receivers, &index)?;
            let to = self.mention_member(own, self.place(&receivers).to(place))?;
            self.scopes.code().names.insert(to);
            member = Some(to);
        }
        let cell = take(&mut parts, Rule::cell);
        let mut spelling = Spelling {
            has_colon: false,
            is_multicast: receivers.as_rule() == Rule::multicast,
        };
        let dotted = take(&mut parts, Rule::dotted_label);
        let is_dotted = dotted.is_some();
        if let Some(word) = dotted.or_else(|| take(&mut parts, Rule::label)) {
            let may_be_family = receivers.as_rule() == Rule::name && !is_dotted;
            let receiver = may_be_family.then(|| name(&receivers));
            content = Some(Content::Label(self.label(&word, receiver)));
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
            (Content::Value(_), Some(cell)) => Some(self.target(&cell)?),
            (Content::Value(_), None) => Some(Name::DEFAULT_CELL),
        };
        let in_flight = rule == Rule::in_flight;
        let mut one = |word: &Pair, content| {
            Ok(Interaction {
                from,
                to: member.map_or_else(|| self.named(word), Ok)?,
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

    /// The grammar reads the receivers in `p.e -> q[L]` and `p -> q[not-ok]` as members. If there is no family `q`, the
    /// user meant a label, so this gives the error for that.
    fn expect_no_label(
        &self,
        receiver: &Pair,
        has_content: bool,
        goes_on: bool,
    ) -> Result<(), Diagnostic> {
        if receiver.as_rule() != Rule::member || goes_on {
            return Ok(());
        }
        let mut parts = receiver.clone().into_inner();
        let own = name(&next(&mut parts));
        let index = next(&mut parts);
        let is_computed =
            words(index.as_str()).any(|word| self.constant(normalise(word)).is_some());
        if self.family(own).is_some() || is_computed {
            return Ok(());
        }
        let error = if has_content {
            Diagnostic::error("one message cannot carry both a value and a label")
                .help("send them one after the other: `p -> q[L]; p.e -> q`")
        } else if let Some((first, second)) =
            index.as_str().trim_matches(['[', ']']).split_once('-')
            && [first, second].iter().all(|part| words(part).eq([*part]))
        {
            Diagnostic::error("a name cannot hold `-`").help(format!("write `{first}_{second}`"))
        } else {
            Diagnostic::error("this is not a label")
                .help("a label is one word or number, such as `not_ok`")
        };
        Err(error.at(self.place(&index), "").note(format!(
            "if it is an index, add `family {own}[…];` at the top of the file"
        )))
    }

    pub fn queued(&mut self, pair: Pair) -> Result<Queued, Refusal> {
        let place = self.place(&pair);
        let mut parts = pair.into_inner();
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
            Some(word) => Ok(Content::Label(self.label(&word, None))),
            None => self.formula(parts).map(Content::Value),
        }
    }

    /// The place of a part, without the blanks and comments that pest skipped while it looked for an optional ending.
    pub fn tight_place(&self, pair: &Pair) -> Span {
        let place = self.place(pair);
        Span {
            end: place.start + pair.as_str().trim_end().len() as u32,
            ..place
        }
    }

    /// Reads a process that is only passed or mentioned. That alone does not put it in `pn`.
    pub fn who(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let name = self.process_name(word)?;
        if word.as_rule() == Rule::member {
            return self.mention_member(name, self.place(word));
        }
        if let Some(parameter) = self.scopes.parameter(name) {
            return Ok(parameter);
        }
        if !self.expansion.declared.families.is_empty() {
            self.expect_no_member(word)?;
        }
        self.roster
            .mention(name, self.place(word))
            .map(Who::Process)
    }

    fn mention_member(&mut self, name: Name, place: Span) -> Result<Who, Refusal> {
        if self.conditionals > 0 || self.mobility.first.is_some() {
            self.expansion.mentions.push((name, place));
        }
        self.roster.mention(name, place).map(Who::Process)
    }

    /// Reads a process that acts here, and so belongs to the `pn` of the body that is being read.
    pub fn named(&mut self, word: &Pair) -> Result<Who, Refusal> {
        let who = self.who(word)?;
        self.scopes.code().names.insert(who);
        Ok(who)
    }
}
