//! Reads starts, introductions and the names in messages.

use super::grammar::{Pair, Pairs, name, next};
use super::reader::Reader;
use crate::base::{Span, limit};
use crate::choreography::Spelling;
use crate::syntax::ast::{Block, Child, Content, Form, Interaction, Statement, Who};
use crate::syntax::{Diagnostic, Refusal};
use crate::value::Name;

impl Reader<'_> {
    /// Reads `p start l, r`.
    pub fn starts(&mut self, pair: Pair, block: &mut Block) -> Result<(), Refusal> {
        let whole = self.tight_place(&pair);
        let mut parts = pair.into_inner();
        self.mobility.starts.insert(whole.start, whole);
        // `mention_member` notes members only after the first start. The parent may be a member, so we mark the start
        // before we read the parent.
        let first_child = parts
            .clone()
            .nth(1)
            .and_then(|child| child.into_inner().next_back());
        self.mobility.first = self
            .mobility
            .first
            .or(first_child.map(|word| self.place(&word)));
        let parent = self.named(&next(&mut parts))?;
        for part in parts {
            let child = self.child(part)?;
            if self.scopes.parameter(child.binder).is_some() {
                let taken =
                    Diagnostic::error(format!("`{}` already names a process here", child.binder));
                return Err(taken
                    .at(child.place, "")
                    .help("give the new process another name")
                    .into());
            }
            // The rest of the sequence becomes the scope of the start, so it counts as one level deeper.
            self.nesting += 1;
            if self.nesting > limit::NESTING {
                return Err(Refusal::TooDeep(child.place));
            }
            self.scopes.bind(child.binder);
            self.scopes.code().instructions += 1;
            block.push(Statement::new(
                Form::Start(parent, child),
                whole.before().to(child.place),
            ));
        }
        Ok(())
    }

    /// Reads `p: q <-> r` as two messages from p, which give q and r each other's names.
    pub fn introduction(&mut self, pair: Pair, block: &mut Block) -> Result<(), Refusal> {
        let place = self.tight_place(&pair);
        let mut parts = pair.into_inner();
        let from = self.named(&next(&mut parts))?;
        let one = self.named(&next(&mut parts))?;
        let other = self.named(&next(&mut parts))?;
        for (to, name) in [(one, other), (other, one)] {
            self.count_name(place)?;
            let message = Interaction {
                from,
                to,
                content: Content::Name(name),
                in_flight: false,
                half: None,
                is_dotted: false,
                spelling: Spelling::default(),
                cell: None,
                place,
            };
            self.scopes.code().instructions += 1;
            block.push(Statement::new(Form::Interaction(message), place));
        }
        Ok(())
    }

    /// Reads `start w { B }`, which is how a behaviour starts a process.
    pub fn spawn(&mut self, mut parts: Pairs, place: Span) -> Result<Form, Refusal> {
        let child = self.child(next(&mut parts))?;
        self.scopes.bind(child.binder);
        // The child runs this block, so `p.x` in it is no longer a way for the parent p to write its own `x`.
        let parent = self.actor.take();
        let block = self.nested(place, |reader| reader.optional_term(parts.next()))?;
        self.actor = parent;
        Ok(Form::Spawn(child, block))
    }

    /// Reads the `@w` of a send, which names a process.
    pub fn mention(&mut self, pair: Pair) -> Result<Who, Refusal> {
        self.count_name(self.tight_place(&pair))?;
        self.who(&next(&mut pair.into_inner()))
    }

    /// Reads the `@w` of a receive, which binds `w`.
    pub fn received_name(&mut self, pair: Pair) -> Result<Name, Refusal> {
        self.count_name(self.tight_place(&pair))?;
        let word = next(&mut pair.into_inner());
        // A network has no members, so `process_name` refuses `@w[1]` here with the right error.
        let binder = self.process_name(&word)?;
        self.scopes.bind(binder);
        Ok(binder)
    }

    fn child(&mut self, pair: Pair) -> Result<Child, Refusal> {
        let mut words = pair.into_inner();
        let first = next(&mut words);
        let last = words.next().unwrap_or(first.clone());
        let child = Child {
            name: name(&first),
            binder: name(&last),
            place: self.place(&last),
        };
        self.count_name(child.place)?;
        self.mobility.children.push(child);
        Ok(child)
    }

    fn count_name(&mut self, place: Span) -> Result<(), Diagnostic> {
        self.mobility.first.get_or_insert(place);
        self.mobility.count += 1;
        // A network writes each message twice, as a send and as a receive, so its limit is twice as high.
        if self.mobility.count > limit::NAMES * if self.is_network { 2 } else { 1 } {
            let many = Diagnostic::limit(format!(
                "more starts and names in messages than the limit of {}",
                limit::NAMES
            ));
            return Err(many
                .at(place, "the limit is reached here")
                .help("put repeated parts in procedures"));
        }
        Ok(())
    }

    /// Notes the starts whose scope ends at a `|`, in case a later part names their children.
    pub fn note_cut_scopes(&mut self, parts: &[Block], whole: Span) {
        for part in parts {
            for statement in part {
                if let (Form::Start(_, child), Some(last)) = (&statement.form, part.last()) {
                    self.mobility
                        .cut_off
                        .insert(child.place, last.place.after().to(whole));
                }
            }
        }
    }

    /// Refuses a name that is used both for a started process and for a fixed one. Call it once the whole choreography
    /// is read.
    pub fn check_children(&self) -> Result<(), Diagnostic> {
        for child in &self.mobility.children {
            if let Some(first) = self.roster.first_mention(child.binder) {
                let word = child.binder;
                if self
                    .mobility
                    .cut_off
                    .get(&child.place)
                    .is_some_and(|rest| rest.contains(first))
                {
                    return Err(Diagnostic::error(format!("a `|` has ended the scope of `{word}`"))
                        .at(first, "this is in a later part")
                        .at(child.place, "started here, for the rest of this part")
                        .note("`|` binds less tightly than `;`, so `a; b | c; d` is read as `{ a; b } | { c; d }`")
                        .help("put the parts in brackets, after the start: `p start l, r; { … | … }; …`"));
                }
                return Err(Diagnostic::error(format!("`{word}` is started, and is also a process from the beginning"))
                    .at(child.place, "started here")
                    .at(first, format!("this `{word}` is outside the sequence of any start"))
                    .help("rename one of them, or pass the started process to where it is needed as an argument"));
            }
        }
        Ok(())
    }
}
