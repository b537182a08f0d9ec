//! Reads the declarations of a Scribble file, and looks up its protocols.

use indexmap::{IndexMap, IndexSet};
use pest::Parser;
use rustc_hash::FxBuildHasher;

use super::grammar::{Pair, Pairs, Rule, ScribbleGrammar, name, part, parts, place};
use super::slip;
use crate::base::{Span, closest, limit, list};
use crate::syntax::parse::no_repeats;
use crate::syntax::{Diagnostic, Refusal, SourceFile};
use crate::value::Name;

pub struct Module<'a> {
    pub file: &'a SourceFile,
    name: Option<&'a str>,
    pub protocols: IndexMap<&'a str, Protocol<'a>, FxBuildHasher>,
}

pub struct Protocol<'a> {
    pub name: (Name, Span),
    pub roles: Vec<(Name, Span)>,
    pub is_aux: bool,
    pub body: Pair<'a>,
}

/// Parses a file into its declarations. It refuses a file that is too large, or uses a construct that chordbg lacks.
pub fn run(file: &SourceFile) -> Result<Pairs<'_>, Refusal> {
    if file.source.text.len() > limit::SCRIBBLE_BYTES {
        let title = format!(
            "{} is larger than the limit of {} MiB for Scribble",
            file.source.name,
            limit::SCRIBBLE_BYTES >> 20
        );
        return Err(Diagnostic::limit(title)
            .help("put repeated parts in `aux` protocols")
            .into());
    }
    let lines = ScribbleGrammar::parse(Rule::file, &file.source.text)
        .map_err(|error| slip::explain(file, &error))?;
    slip::check_whole(file, lines.clone())?;
    Ok(lines)
}

impl<'a> Module<'a> {
    pub fn read(file: &'a SourceFile) -> Result<Module<'a>, Refusal> {
        let mut module = Module {
            file,
            name: None,
            protocols: IndexMap::default(),
        };
        for line in run(file)? {
            if line.as_rule() == Rule::module {
                module.name = Some(part(&line, Rule::name).as_str());
            } else if line.as_rule() == Rule::protocol {
                module.add_protocol(&line)?;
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

    pub fn choose(&self, wanted: Option<&str>) -> Result<usize, Diagnostic> {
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
    pub fn called_from(&self, first: usize) -> Result<IndexSet<usize>, Diagnostic> {
        let mut called = IndexSet::new();
        let mut pending = vec![first];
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
}
