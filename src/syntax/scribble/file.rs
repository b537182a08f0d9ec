//! Reads the declarations of a file, and makes a choreography of one of its protocols.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::body::BodyReader;
use super::grammar::{Pair, Rule, name, part, parts, place, run};
use crate::base::{Span, closest, limit, list};
use crate::syntax::ast::{Body, Document, Form, Mobility, Roster, Statement, Unit, Who};
use crate::syntax::parse::{Scopes, no_repeats};
use crate::syntax::{Diagnostic, Refusal, SourceFile};
use crate::value::{Functions, Name};

pub struct Module<'a> {
    pub file: &'a SourceFile,
    name: Option<&'a str>,
    pub signatures: FxHashSet<&'a str>,
    pub protocols: IndexMap<&'a str, Protocol<'a>, FxBuildHasher>,
}

pub struct Protocol<'a> {
    pub name: (Name, Span),
    pub roles: Vec<(Name, Span)>,
    is_aux: bool,
    body: Pair<'a>,
}

/// Reads the protocol of this name, or else the first.
pub fn parse(
    file: &SourceFile,
    wanted: Option<&str>,
    roster: &mut Roster,
) -> Result<Document, Refusal> {
    let module = Module::read(file)?;
    let chosen = module.choose(wanted)?;
    // The names in the protocols that do not run have to be right too.
    let all = (0..module.protocols.len()).collect();
    let (_, remarks) = module.unit(chosen, &all, &mut Roster::default())?;
    let (unit, _) = module.unit(chosen, &module.called_from(chosen)?, roster)?;
    Ok(Document {
        mobility: Mobility::default(),
        init: Vec::new(),
        functions: Functions::default(),
        ensures: Vec::new(),
        body: Body::Choreography(unit),
        remarks,
    })
}

impl<'a> Module<'a> {
    fn read(file: &'a SourceFile) -> Result<Module<'a>, Refusal> {
        let mut module = Module {
            file,
            name: None,
            signatures: FxHashSet::default(),
            protocols: IndexMap::default(),
        };
        for line in run(file)? {
            let last_name = parts(&line, Rule::name).last().map(|word| word.as_str());
            if line.as_rule() == Rule::module {
                module.name = last_name;
            } else if line.as_rule() == Rule::protocol {
                module.add_protocol(&line)?;
            } else if parts(&line, Rule::sig).next().is_some() {
                module.signatures.extend(last_name);
            }
        }
        Ok(module)
    }

    fn add_protocol(&mut self, line: &Pair<'a>) -> Result<(), Refusal> {
        let located = |word: Pair| (name(&word), place(self.file, &word));
        let word = part(line, Rule::name);
        let protocol = Protocol {
            name: located(word.clone()),
            roles: parts(&part(line, Rule::roles), Rule::name)
                .map(located)
                .collect(),
            is_aux: parts(line, Rule::aux).next().is_some(),
            body: part(line, Rule::block),
        };
        no_repeats("role", protocol.roles.iter().copied())?;
        let (name, second) = protocol.name;
        if self.protocols.len() == limit::PROTOCOLS {
            let many = Diagnostic::limit(format!(
                "more protocols than the limit of {}",
                limit::PROTOCOLS
            ));
            return Err(many
                .at(second, "this is one too many")
                .help("split the file")
                .into());
        }
        match self.protocols.insert(word.as_str(), protocol) {
            Some(first) => Err(Refusal::Twice {
                what: "protocol",
                name,
                first: first.name.1,
                second,
            }),
            None => Ok(()),
        }
    }

    fn choose(&self, wanted: Option<&str>) -> Result<usize, Diagnostic> {
        let file = &self.file.source.name;
        let Some(wanted) = wanted else {
            return self.protocols.values().position(|protocol| !protocol.is_aux).ok_or_else(|| {
                let but = if self.protocols.is_empty() { "" } else { " that is not `aux`" };
                Diagnostic::error(format!("{file} has no protocol{but}"))
                    .help("a first protocol is `global protocol Hello(role A, role B) { hello() from A to B; }`")
            });
        };
        self.protocols.get_index_of(wanted).ok_or_else(|| {
            Diagnostic::usage(format!("{file} has no protocol `{wanted}`"))
                .help(self.instead_of(wanted))
        })
    }

    fn instead_of(&self, wanted: &str) -> String {
        match closest(wanted, self.protocols.keys().copied()) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!(
                "this file has {}",
                list(self.protocols.keys().map(|name| format!("`{name}`")), "and")
            ),
        }
    }

    /// The position of the protocol that a `do` names.
    pub fn callee(&self, word: &Pair) -> Result<usize, Diagnostic> {
        let here = place(self.file, word);
        let (qualifier, own) = word
            .as_str()
            .rsplit_once('.')
            .unwrap_or(("", word.as_str()));
        let is_this_module =
            |full: &str| full == qualifier || full.rsplit('.').next() == Some(qualifier);
        if !qualifier.is_empty() && !self.name.is_some_and(is_this_module) {
            let foreign = Diagnostic::error(format!(
                "`{qualifier}` is another module, and chordbg does not support `import`"
            ));
            return Err(foreign.at(here, "").help(format!(
                "copy `{own}` into this file, and write `do {own}(…)`"
            )));
        }
        self.protocols.get_index_of(own).ok_or_else(|| {
            Diagnostic::error(format!("there is no protocol `{own}`"))
                .at(here, "")
                .help(self.instead_of(own))
        })
    }

    /// The protocols that a run of this one can call. It is among them only if it is recursive.
    fn called_from(&self, first: usize) -> Result<IndexSet<usize>, Diagnostic> {
        let (mut called, mut pending) = (IndexSet::new(), vec![first]);
        while let Some(caller) = pending.pop() {
            let inside = self.protocols[caller].body.clone().into_inner().flatten();
            for call in inside.filter(|pair| pair.as_rule() == Rule::call) {
                let callee = self.callee(&part(&call, Rule::name))?;
                if called.insert(callee) {
                    pending.push(callee);
                }
            }
        }
        Ok(called)
    }

    /// The chosen protocol on its own roles, with some protocols as procedures.
    fn unit(
        &self,
        chosen: usize,
        procedures: &IndexSet<usize>,
        roster: &mut Roster,
    ) -> Result<(Unit, Vec<Diagnostic>), Refusal> {
        let main = &self.protocols[chosen];
        let mut processes = Vec::new();
        for &(role, place) in &main.roles {
            // A role that is declared is no misspelling, however seldom it is named.
            roster.mention(role, place)?;
            processes.push(Who::Process(roster.mention(role, place)?));
        }
        let (mut scopes, mut definitions) = (Scopes::default(), FxHashMap::default());
        for &at in procedures {
            let protocol = &self.protocols[at];
            definitions.insert(at, scopes.declare(protocol.name, &protocol.roles)?);
        }
        let mut reader = BodyReader::new(self, scopes, &definitions);
        for &at in procedures {
            let protocol = &self.protocols[at];
            let parameters = (0..protocol.roles.len() as u32).map(Who::Parameter);
            reader.take_roles(protocol, parameters);
            reader.define(definitions[&at], &protocol.body)?;
        }
        let block = match definitions.get(&chosen) {
            Some(&definition) => {
                let place = main.name.1;
                let call = reader.scopes.call_of(definition, processes.into(), place);
                vec![Statement {
                    form: Form::Call(call),
                    place,
                }]
            }
            None => {
                reader.take_roles(main, processes.into_iter());
                reader.block(&main.body)?
            }
        };
        Ok((reader.scopes.finish(block), reader.remarks))
    }
}
