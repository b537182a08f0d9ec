//! Reads the statements of a Scribble protocol.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::grammar::{Pair, Rule, name, part, parts, place};
use super::module::{Module, Protocol};
use crate::base::{Span, closest, count, deep, limit, list};
use crate::choreography::{Layout, Spelling};
use crate::syntax::ast::{Block, Conditional, Content, Form, Interaction, Statement, Who};
use crate::syntax::lint::MOST_WARNINGS;
use crate::syntax::parse::{Scopes, no_repeats};
use crate::syntax::{Diagnostic, Refusal, normalise};
use crate::value::{Expr, Formula, Name, Shape};

pub struct BodyReader<'a> {
    module: &'a Module<'a>,
    pub scopes: Scopes,
    /// The number of the definition for each protocol, keyed by the protocol's position in the file.
    definitions: &'a FxHashMap<usize, usize>,
    roles: IndexMap<Name, Who, FxBuildHasher>,
    /// The `rec` blocks around the statement that is being read, with the innermost last.
    loops: Vec<Loop>,
    nesting: usize,
    pub remarks: Vec<Diagnostic>,
}

struct Loop {
    name: Name,
    definition: usize,
    /// The `continue`s of this loop that, so far, no statement follows.
    last_continues: Vec<Span>,
}

impl<'a> BodyReader<'a> {
    pub fn new(
        module: &'a Module<'a>,
        scopes: Scopes,
        definitions: &'a FxHashMap<usize, usize>,
    ) -> BodyReader<'a> {
        BodyReader {
            module,
            scopes,
            definitions,
            roles: IndexMap::default(),
            loops: Vec::new(),
            nesting: 0,
            remarks: Vec::new(),
        }
    }

    pub fn take_roles(&mut self, protocol: &Protocol, players: impl Iterator<Item = Who>) {
        self.roles = protocol
            .roles
            .iter()
            .map(|role| role.0)
            .zip(players)
            .collect();
    }

    pub fn define(&mut self, definition: usize, body: &Pair) -> Result<(), Refusal> {
        let outer = self.scopes.enter(definition);
        let block = self.block(body)?;
        self.scopes.leave(definition, block, outer);
        Ok(())
    }

    pub fn block(&mut self, pair: &Pair) -> Result<Block, Refusal> {
        let start = self.place(pair);
        if self.nesting >= limit::NESTING {
            return Err(Refusal::TooDeep(start.before()));
        }
        self.nesting += 1;
        let mut block = Block::new();
        for statement in pair.clone().into_inner() {
            self.warn_of_continues(start, self.place(&statement));
            self.scopes.code().instructions += 1;
            block.push(deep(|| self.statement(&statement))?);
        }
        self.nesting -= 1;
        Ok(block)
    }

    /// Warns of a `continue` that a statement follows. We read `continue` as a call, so that statement would still run
    /// later.
    fn warn_of_continues(&mut self, block: Span, follows: Span) {
        for open in &mut self.loops {
            if let Some(early) = open.last_continues.pop_if(|last| block.contains(*last))
                && self.remarks.len() < MOST_WARNINGS
            {
                let warning = Diagnostic::warning(format!(
                    "`continue {}` is not the last thing in its `rec`",
                    open.name
                ))
                .at(early, "this is read as a call")
                .at(follows, "so this is left to do after each round")
                .help("move what follows into the branches that end the loop, or after the `rec`");
                self.remarks.push(warning);
                open.last_continues.retain(|other| !block.contains(*other));
            }
        }
    }

    fn place(&self, pair: &Pair) -> Span {
        place(self.module.file, pair)
    }

    fn statement(&mut self, pair: &Pair) -> Result<Statement, Refusal> {
        let place = self.place(pair);
        let form = match pair.as_rule() {
            Rule::choice => return self.choice(pair),
            Rule::recursion => return self.recursion(pair),
            Rule::continuation => self.continuation(pair)?,
            Rule::call => self.call(pair)?,
            Rule::message => self.message(pair)?,
            other => unreachable!("the grammar has no statement {other:?}"),
        };
        Ok(Statement::new(form, place))
    }

    fn role(&self, word: &Pair) -> Result<Who, Diagnostic> {
        let role = name(word);
        self.roles.get(&role).copied().ok_or_else(|| {
            let declared = || self.roles.keys().map(|role| role.as_str());
            let help = match closest(role.as_str(), declared()) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!(
                    "add `role {}` to this protocol, which has {}",
                    word.as_str(),
                    list(declared().map(str::to_owned), "and")
                ),
            };
            Diagnostic::error(format!("the role {} is not declared", word.as_str()))
                .at(self.place(word), "")
                .help(help)
        })
    }

    /// Reads a role that acts here, and so belongs to the `pn` of the body.
    fn actor(&mut self, word: &Pair) -> Result<Who, Diagnostic> {
        let who = self.role(word)?;
        self.scopes.code().names.insert(who);
        Ok(who)
    }

    fn message(&mut self, pair: &Pair) -> Result<Form, Refusal> {
        let place = self.place(pair);
        let label = label(&part(pair, Rule::signature));
        let words: Vec<_> = parts(pair, Rule::name).collect();
        no_repeats(
            "receiver",
            words[1..].iter().map(|word| (name(word), self.place(word))),
        )?;
        let from = self.actor(&words[0])?;
        let spelling = Spelling {
            is_multicast: words.len() > 2,
            ..Spelling::default()
        };
        let mut interactions = Vec::new();
        for word in &words[1..] {
            let to = self.actor(word)?;
            if to == from {
                let own = Diagnostic::error(format!("{} sends a message to itself", word.as_str()));
                return Err(own.at(place, "").help("name another role").into());
            }
            interactions.push(Interaction {
                from,
                to,
                content: Content::Label(label),
                in_flight: false,
                half: None,
                is_dotted: false,
                spelling,
                cell: None,
                place,
            });
        }
        Ok(match <[_; 1]>::try_from(interactions) {
            Ok([only]) => Form::Interaction(only),
            Err(several) => Form::Multicast(several),
        })
    }

    /// Reads a choice as a chain of conditionals. Each branch but the last is a `then`, and the later branches are its
    /// `else`.
    fn choice(&mut self, pair: &Pair) -> Result<Statement, Refusal> {
        let chooser = part(pair, Rule::chooser);
        let word = part(&chooser, Rule::name);
        let blocks = parts(pair, Rule::block).collect::<Vec<_>>();
        if let [only] = &blocks[..] {
            self.role(&word)?;
            return Ok(Statement::new(
                Form::Group(self.block(only)?),
                self.place(&chooser),
            ));
        }
        let decider = Some(self.actor(&word)?);
        let heads: Vec<_> = [chooser]
            .into_iter()
            .chain(parts(pair, Rule::or))
            .map(|head| self.place(&head))
            .collect();
        let outer = self.nesting;
        let mut branches = Vec::new();
        for block in &blocks {
            branches.push(self.block(block)?);
            self.nesting += 1;
        }
        self.nesting = outer;

        let guards = guards(&branches);
        let last = self.place(&blocks[blocks.len() - 1]);
        let mut rest = branches.pop().unwrap_or_default();
        let mut otherwise = Layout {
            place: last,
            bracketed: true,
        };
        for (at, branch) in branches.into_iter().enumerate().rev() {
            let conditional = Conditional {
                decider,
                guard: Formula {
                    expr: Expr::new(Shape::Variable(guards[at])),
                    place: heads[at],
                },
                branches: [branch, rest],
                then: Layout {
                    place: self.place(&blocks[at]),
                    bracketed: true,
                },
                otherwise: Some(otherwise),
            };
            rest = vec![Statement::new(
                Form::Conditional(Box::new(conditional)),
                heads[at],
            )];
            otherwise = Layout {
                place: heads[at].to(last),
                bracketed: true,
            };
        }
        Ok(rest.remove(0))
    }

    fn recursion(&mut self, pair: &Pair) -> Result<Statement, Refusal> {
        let word = part(pair, Rule::name);
        let place = self.place(pair).before().to(self.place(&word));
        let definition = self.scopes.declare((name(&word), place), &[])?;
        self.loops.push(Loop {
            name: name(&word),
            definition,
            last_continues: Vec::new(),
        });
        self.define(definition, &part(pair, Rule::block))?;
        self.loops.pop();
        let call = self.scopes.call_of(definition, Box::default(), place);
        Ok(Statement::new(Form::Call(call), place))
    }

    fn continuation(&mut self, pair: &Pair) -> Result<Form, Refusal> {
        let word = part(pair, Rule::name);
        let place = self.place(pair);
        let wanted = name(&word);
        let Some(open) = self.loops.iter_mut().rfind(|open| open.name == wanted) else {
            let help = match closest(
                wanted.as_str(),
                self.loops.iter().map(|open| open.name.as_str()),
            ) {
                Some(similar) => format!("did you mean `{similar}`?"),
                None => format!(
                    "put what is to be repeated in `rec {} {{ … }}`",
                    word.as_str()
                ),
            };
            let stray = Diagnostic::error(format!("this is in no `rec {}`", word.as_str()));
            return Err(stray.at(place, "").help(help).into());
        };
        open.last_continues.push(place);
        Ok(Form::Call(self.scopes.call_of(
            open.definition,
            Box::default(),
            place,
        )))
    }

    fn call(&mut self, pair: &Pair) -> Result<Form, Refusal> {
        let words = parts(pair, Rule::name).collect::<Vec<_>>();
        let place = self.place(pair);
        let callee = self.module.callee(&words[0])?;
        let Protocol {
            name: (called, declared),
            roles,
            ..
        } = &self.module.protocols[callee];
        if roles.len() != words.len() - 1 {
            let title = format!(
                "`{called}` has {}, and is given {}",
                count(roles.len(), "role"),
                words.len() - 1
            );
            return Err(Diagnostic::error(title)
                .at(place, "")
                .at(*declared, "declared here")
                .help("give one role for each")
                .into());
        }
        no_repeats(
            "role",
            words[1..].iter().map(|word| (name(word), self.place(word))),
        )?;
        let arguments = words[1..]
            .iter()
            .map(|word| self.role(word))
            .collect::<Result<_, _>>()?;
        Ok(Form::Call(self.scopes.call_of(
            self.definitions[&callee],
            arguments,
            place,
        )))
    }
}

fn label(signature: &Pair) -> Name {
    let word = parts(signature, Rule::name)
        .next()
        .map_or("", |word| word.as_str());
    let stem = word.replace('.', "_");
    let Some(payloads) = parts(signature, Rule::payloads).next() else {
        return normalise(&stem);
    };
    let types: Vec<_> = parts(&payloads, Rule::name)
        .map(|word| word.as_str())
        .collect();
    if types.is_empty() && !stem.is_empty() {
        return normalise(&stem);
    }
    normalise(&format!("{stem}({})", types.join(", ")))
}

/// Makes up a guard for each branch, such as `pick_quote`. It is named after the branch's first message, or else its
/// number.
fn guards(branches: &[Block]) -> Vec<Name> {
    let mut guards = Vec::new();
    let mut taken = FxHashSet::default();
    for (at, branch) in branches.iter().enumerate() {
        let first = match branch.first().map(|statement| &statement.form) {
            Some(Form::Interaction(only)) => Some(only),
            Some(Form::Multicast(several)) => several.first(),
            _ => None,
        };
        let stem = match first.map(|message| &message.content) {
            Some(Content::Label(label)) => label.as_str().split('(').next().unwrap_or_default(),
            Some(Content::Value(_) | Content::Name(_)) | None => "",
        };
        let mut guard = format!("pick_{stem}");
        if stem.is_empty() || taken.contains(&guard) {
            guard = format!("pick_{}", at + 1);
        }
        while !taken.insert(guard.clone()) {
            guard.push('\'');
        }
        guards.push(Name::new(&guard));
    }
    guards
}
