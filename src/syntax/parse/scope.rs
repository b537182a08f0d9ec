//! Resolves names by lexical scope: which definition a call reaches, and which names are parameters.

use rustc_hash::FxHashMap;

use crate::base::{Span, closest, limit};
use crate::syntax::Refusal;
use crate::syntax::ast::{Block, Call, Code, Definition, Unit, Who};
use crate::value::Name;

#[derive(Default)]
pub struct Scopes {
    definitions: Vec<Definition>,
    /// The definitions that each open scope declares, with the innermost scope last.
    visible: Vec<FxHashMap<Name, usize>>,
    /// How many definitions have each name.
    uses: FxHashMap<Name, usize>,
    current: OpenBody,
}

/// The body that is being read.
#[derive(Default)]
pub struct OpenBody {
    parameters: Vec<Name>,
    code: Code,
}

type Word = (Name, Span);

impl Scopes {
    pub fn open(&mut self) {
        self.visible.push(FxHashMap::default());
    }

    pub fn close(&mut self) {
        self.visible.pop();
    }

    pub fn declare(&mut self, (name, place): Word, own: &[Word]) -> Result<usize, Refusal> {
        let index = self.definitions.len();
        if let Some(earlier) = self
            .visible
            .last_mut()
            .and_then(|scope| scope.insert(name, index))
        {
            return Err(Refusal::Twice {
                what: "procedure",
                name,
                first: self.definitions[earlier].place,
                second: place,
            });
        }
        no_repeats("parameter", own.iter().copied())?;
        let inherited = self.current.parameters.len();
        if let Some(&(_, place)) = own.get(limit::PROCESSES.saturating_sub(inherited)) {
            return Err(Refusal::TooManyProcesses(place));
        }
        let parameters = self
            .current
            .parameters
            .iter()
            .copied()
            .chain(own.iter().map(|word| word.0))
            .collect();
        let name = self.unique(name);
        self.definitions.push(Definition {
            name,
            parameters,
            inherited,
            is_bare: false,
            place,
            code: Code::default(),
        });
        Ok(index)
    }

    pub fn mark_bare(&mut self, definition: usize) {
        self.definitions[definition].is_bare = true;
    }

    /// Tells apart definitions with one name, since the screen lists them side by side.
    fn unique(&mut self, name: Name) -> Name {
        let count = self.uses.entry(name).or_default();
        *count += 1;
        match *count {
            1 => name,
            2 => self.unique(Name::new(&format!("{name}'"))),
            count => self.unique(Name::new(&format!("{name}'{count}"))),
        }
    }

    /// Starts to read the body of a definition. Returns the enclosing body, which must be given back to `leave`.
    pub fn enter(&mut self, definition: usize) -> OpenBody {
        let parameters = self.definitions[definition].parameters.clone();
        std::mem::replace(
            &mut self.current,
            OpenBody {
                parameters,
                code: Code::default(),
            },
        )
    }

    pub fn leave(&mut self, definition: usize, block: Block, outer: OpenBody) {
        self.definitions[definition].code = Code {
            block,
            ..std::mem::replace(&mut self.current, outer).code
        };
    }

    pub fn finish(self, block: Block) -> Unit {
        Unit {
            definitions: self.definitions,
            main: Code {
                block,
                ..self.current.code
            },
        }
    }

    pub fn parameter(&self, name: Name) -> Option<Who> {
        self.current
            .parameters
            .iter()
            .rposition(|parameter| *parameter == name)
            .map(|at| Who::Parameter(at as u32))
    }

    /// Adds a name to the scope, until `unbind_from`.
    pub fn bind(&mut self, name: Name) {
        self.current.parameters.push(name);
    }

    pub fn names_in_scope(&self) -> usize {
        self.current.parameters.len()
    }

    pub fn unbind_from(&mut self, position: usize) {
        self.current.parameters.truncate(position);
    }

    pub fn body(&self, definition: usize) -> &Block {
        &self.definitions[definition].code.block
    }

    pub fn code(&mut self) -> &mut Code {
        &mut self.current.code
    }

    pub fn find(&self, name: Name) -> Option<usize> {
        self.visible
            .iter()
            .rev()
            .find_map(|scope| scope.get(&name).copied())
    }

    pub fn call(
        &mut self,
        (name, at): Word,
        arguments: Box<[Who]>,
        place: Span,
    ) -> Result<Call, Refusal> {
        let Some(definition) = self.find(name) else {
            let in_scope = self
                .visible
                .iter()
                .flat_map(|scope| scope.keys().map(|name| name.as_str()));
            let elsewhere = self
                .definitions
                .iter()
                .find(|other| other.name == name)
                .map(|other| other.place);
            return Err(Refusal::Undefined {
                name,
                place: at,
                similar: closest(name.as_str(), in_scope),
                elsewhere,
            });
        };
        let called = &self.definitions[definition];
        let wanted = called.parameters.len() - called.inherited;
        if arguments.len() != wanted {
            return Err(Refusal::Arity {
                name,
                given: arguments.len(),
                wanted,
                place,
                definition: called.place,
            });
        }
        Ok(self.call_of(definition, arguments, place))
    }

    pub fn call_of(&mut self, definition: usize, arguments: Box<[Who]>, place: Span) -> Call {
        let call = Call {
            definition,
            arguments,
            place,
        };
        self.current.code.calls.push(call.clone());
        call
    }
}

pub fn no_repeats(what: &'static str, words: impl Iterator<Item = Word>) -> Result<(), Refusal> {
    let mut seen = FxHashMap::default();
    for (name, second) in words {
        if let Some(first) = seen.insert(name, second) {
            return Err(Refusal::Twice {
                what,
                name,
                first,
                second,
            });
        }
    }
    Ok(())
}
