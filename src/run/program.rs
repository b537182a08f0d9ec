//! A program ready to run: its files, its two sides, and what is wrong with it.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::Span;
use crate::choreography::Choreography;
use crate::network::Network;
use crate::print::header_source;
use crate::projection::{Projection, Pruning, QueuesOfParts, Unprojectable, project};
use crate::sides::Sides;
use crate::syntax::{self, Diagnostic, Source, Sources};
use crate::value::{Init, Inputs, Joint, Memory, Name, Process, lineage};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Semantics {
    #[default]
    Async,
    Sync,
    Overtake,
}

impl Semantics {
    pub const ALL: [Semantics; 3] = [Semantics::Async, Semantics::Sync, Semantics::Overtake];

    pub fn name(self) -> &'static str {
        match self {
            Semantics::Async => "async",
            Semantics::Sync => "sync",
            Semantics::Overtake => "overtake",
        }
    }

    pub fn named(name: &str) -> Option<Semantics> {
        Semantics::ALL
            .into_iter()
            .find(|semantics| semantics.name() == name)
    }

    /// The calculi of the choreography and of the network.
    pub fn calculi(self) -> [&'static str; 2] {
        match self {
            Semantics::Async => ["aMC", "aSP"],
            Semantics::Sync => ["MC", "SP"],
            Semantics::Overtake => ["MC + Async", "aSP"],
        }
    }
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The inputs from which a program is loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup {
    pub program: Source,
    /// The network of `--against`, which is compared with the program.
    pub against: Option<Source>,
    /// Each `--set`, as typed.
    pub settings: Vec<String>,
    /// The protocol to use from a Scribble file. `None` means the first.
    pub protocol: Option<String>,
}

impl From<Source> for Setup {
    fn from(program: Source) -> Setup {
        Setup {
            program,
            against: None,
            settings: Vec::new(),
            protocol: None,
        }
    }
}

/// A diagnostic with the text that it points into.
#[derive(Clone)]
pub struct Rejected {
    pub diagnostic: Box<Diagnostic>,
    pub sources: Rc<Sources>,
}

impl fmt::Debug for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.diagnostic.render(&self.sources, 100, false))
    }
}

impl From<Diagnostic> for Rejected {
    fn from(diagnostic: Diagnostic) -> Rejected {
        Rejected {
            diagnostic: Box::new(diagnostic),
            sources: Rc::default(),
        }
    }
}

pub struct Program {
    pub setup: Setup,
    pub sources: Rc<Sources>,
    /// The fixed processes: those that the program begins with.
    pub processes: Vec<Process>,
    /// The network is the projection of the choreography, or was written by hand.
    pub sides: Sides,
    /// The initial values of the memories, for each file.
    pub init: Vec<Rc<Init>>,
    pub inputs: Inputs,
    /// The cells that may be read before they have a value.
    pub unknowns: Vec<(Process, Name)>,
    /// An empty memory with the program's functions.
    pub blank: Memory,
    pub ensures: Vec<Joint>,
    /// The cells that the program gives a value anywhere.
    pub written: FxHashSet<(Process, Name)>,
    /// Why there is no network, for a choreography that cannot be projected.
    pub unprojectable: Option<Unprojectable>,
    /// Why the choreography is not well-formed. It is still projected and stepped, to show what goes wrong.
    pub ill_formed: Option<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Compares behaviours, if the network is the projection.
    pub pruning: Option<RefCell<Pruning>>,
    /// The result of `own_network`, computed when it is first needed.
    own_network: OnceCell<Option<Network>>,
    pub(super) in_flight: RefCell<QueuesOfParts>,
    /// Where the program uses a construct that only the asynchronous semantics can run, if it does.
    pub(super) asynchronous: Option<Span>,
    /// Where the program starts a process or sends a name, if it does.
    pub mobile: Option<Span>,
    /// The names that follow `start`.
    started: FxHashSet<Name>,
}

impl Program {
    pub fn load(setup: Setup) -> Result<Rc<Program>, Rejected> {
        let settings = setup
            .settings
            .iter()
            .map(|setting| Source::new("--set", setting));
        let sources = Rc::new(Sources::new(
            [setup.program.clone()]
                .into_iter()
                .chain(setup.against.clone())
                .chain(settings),
        ));
        let loaded = syntax::load(&sources, setup.against.is_some(), setup.protocol.as_deref())
            .map_err(|diagnostic| Rejected {
                diagnostic: Box::new(diagnostic),
                sources: sources.clone(),
            })?;
        let syntax::Loaded {
            processes,
            mut sides,
            init,
            inputs,
            unknowns,
            blank,
            ensures,
            written,
            asynchronous,
            ill_formed,
            mobile,
            started,
            mut warnings,
        } = loaded;
        let mut unprojectable = None;
        let mut pruning = None;
        if let Sides::Choreography(choreography) = &sides {
            match project(choreography, &processes) {
                Ok(projection) => {
                    pruning = Some(RefCell::new(Pruning::new(&projection)));
                    if sources.files()[0].is_scribble() {
                        warnings.extend(super::overloads::overloaded_labels(&projection.network));
                    }
                    sides = sides.with_network(projection.network);
                }
                Err(failure) => unprojectable = Some(failure),
            }
        }
        Ok(Rc::new(Program {
            setup,
            sources,
            processes,
            sides,
            init,
            inputs,
            unknowns,
            blank,
            ensures,
            written,
            unprojectable,
            warnings,
            pruning,
            own_network: OnceCell::new(),
            in_flight: RefCell::default(),
            asynchronous,
            ill_formed,
            mobile,
            started,
        }))
    }

    pub fn choreography(&self) -> Option<&Choreography> {
        self.sides.choreography()
    }

    pub fn network(&self) -> Option<&Network> {
        self.sides.network()
    }

    /// The projection of a choreography whose network was written by hand.
    pub fn own_projection(&self) -> Option<Result<Projection, Unprojectable>> {
        self.setup.against.as_ref()?;
        Some(project(self.choreography()?, &self.processes))
    }

    /// The network of `own_projection`, if there is one. It is projected only once.
    pub fn own_network(&self) -> Option<&Network> {
        let project = || Some(self.own_projection()?.ok()?.network);
        self.own_network.get_or_init(project).as_ref()
    }

    /// Whether the choreography projects. It is `None` if there is no choreography, or if the merge passed its limit.
    pub fn projects(&self) -> Option<bool> {
        self.choreography()?;
        let own = self.own_projection().and_then(Result::err);
        match own.as_ref().or(self.unprojectable.as_ref()) {
            None => Some(true),
            Some(Unprojectable::Unaware(_) | Unprojectable::Unguarded(..)) => Some(false),
            Some(Unprojectable::TooManyPlaces(..)) => None,
        }
    }

    pub fn reject(&self, diagnostic: Diagnostic) -> Rejected {
        Rejected {
            diagnostic: Box::new(diagnostic),
            sources: self.sources.clone(),
        }
    }

    /// The fixed process with this name.
    pub fn fixed(&self, name: Name) -> Option<Process> {
        self.processes.iter().copied().find(|r| r.name() == name)
    }

    /// Whether a run could have a process of this name: a fixed one, or one that it starts.
    pub fn may_have(&self, name: Name) -> bool {
        lineage(name).is_some_and(|(ancestor, starts)| {
            self.fixed(ancestor).is_some() && starts.iter().all(|own| self.started.contains(own))
        })
    }

    /// The name of the process that the user means, or a sentence that says no run has such a process.
    pub fn process_named(&self, word: &str) -> Result<Name, String> {
        let name = syntax::normalise(word);
        if self.may_have(name) {
            return Ok(name);
        }
        let names = || self.processes.iter().map(|process| process.name().as_str());
        Err(match crate::base::closest(word, names()) {
            Some(similar) => format!("there is no process `{word}`; did you mean `{similar}`?"),
            None => format!(
                "there is no process `{word}`; there are {}",
                crate::base::list(names().map(str::to_owned), "and")
            ),
        })
    }

    /// The line of a place, if that is in the program's own file.
    pub fn line_of(&self, place: Span) -> Option<usize> {
        let file = self.sources.file(place).filter(|file| file.base == 0)?;
        Some(file.line_of(place))
    }

    /// The source text of the functions, initial values and `ensure`s. A file that is generated from this program
    /// begins with it.
    pub fn header_source(&self) -> String {
        header_source(self.blank.functions(), &self.init[0].cells, &self.ensures)
    }

    pub fn is_scribble(&self) -> bool {
        self.sources.files()[0].is_scribble()
    }

    /// The name of its file, safe to print.
    pub fn name(&self) -> String {
        crate::base::visible(&self.setup.program.name)
    }
}
