//! The JSON types of a recording's lines, in version 3 of the format.
//!
//! The first line is a `Header`, and each later line is an `EventLine`. Earlier versions have fewer events and fields,
//! and are read with the same types, because a released field never changes its meaning.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::history::{StateId, Tree};
use crate::run::{Move, Semantics, Setup, Side, State};
use crate::syntax::{Source, normalise};
use crate::value::{Action, Branch, Kind, Step};

pub const FORMAT: &str = "chordbg";
pub const VERSION: u64 = 3;

/// The fields that every version has. They are read first, so that a newer version gets a clear error.
#[derive(Serialize, Deserialize)]
pub struct Stamp {
    pub recording: String,
    pub version: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Header {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(flatten)]
    pub start: Start,
}

/// A program and its options.
#[derive(Serialize, Deserialize)]
pub struct Start {
    pub semantics: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub protocol: Option<String>,
    pub program: StoredFile,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<StoredFile>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredFile {
    pub name: String,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
pub struct EventLine {
    /// Milliseconds since the start.
    pub at: u64,
    #[serde(flatten)]
    pub entry: Entry,
}

/// An event as it is stored. One that takes several steps lists them all, so that a later chordbg replays the same
/// steps even if it would choose others.
#[derive(Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Entry {
    Step(ActionLine),
    Undo {
        to: usize,
    },
    Redo {
        to: usize,
    },
    Jump {
        to: usize,
    },
    TakeBack {
        from: usize,
        steps: Vec<ActionLine>,
    },
    Switch {
        semantics: String,
        steps: Vec<ActionLine>,
    },
    Reload {
        #[serde(flatten)]
        start: Start,
        steps: Vec<ActionLine>,
    },
    Note {
        state: usize,
        /// The `PathDigest` of that state. Cutting lines from the file renumbers the states, and this finds the right
        /// one.
        #[serde(default)]
        way: Option<String>,
        text: String,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        private: bool,
        /// If a reload carried the note over, this is the state that had it. The two states share the note.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<usize>,
    },
    Continue {
        from: usize,
        steps: Vec<ActionLine>,
    },
    Choice {
        from: usize,
        steps: Vec<ActionLine>,
    },
    /// The latest slide keeps an explanation open. With no field set, it keeps nothing open.
    Keep {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        why: Option<String>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        chain: Option<String>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        chart: bool,
    },
    Hide,
    /// On the latest slide, this side has not yet taken the last step.
    Owe {
        side: SideName,
    },
    /// The side that owes a step takes it.
    Match,
    /// This side takes back the last step, and owes it again.
    Unmatch {
        side: SideName,
    },
    Title {
        text: String,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        opening: bool,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        hidden: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SideName {
    Choreography,
    Network,
}

impl From<Side> for SideName {
    fn from(side: Side) -> SideName {
        match side {
            Side::Choreography => SideName::Choreography,
            Side::Network => SideName::Network,
        }
    }
}

impl From<SideName> for Side {
    fn from(name: SideName) -> Side {
        match name {
            SideName::Choreography => Side::Choreography,
            SideName::Network => Side::Network,
        }
    }
}

/// An action, described by names and values. `run --json` prints the same fields.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ActionLine {
    pub process: String,
    pub kind: String,
    pub peer: Option<String>,
    pub value: Option<String>,
    /// This is set only for a step that the network can take and the choreography cannot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side: Option<SideName>,
}

impl ActionLine {
    /// Finds the step that this line describes, if it is enabled in `state`.
    pub fn step_in(&self, state: &State) -> Option<Step> {
        let process = state.process(normalise(&self.process))?;
        let side = self.side.map(Side::from);
        let mut branches = [None, Some(Branch::Then), Some(Branch::Else)].into_iter();
        branches.find_map(|branch| {
            let step = state.pick(Move {
                process,
                side,
                branch,
            })?;
            (ActionLine::from(&step) == *self).then_some(step)
        })
    }
}

impl From<&Step> for ActionLine {
    fn from(step: &Step) -> ActionLine {
        ActionLine {
            side: step.is_network_only.then_some(SideName::Network),
            ..(&step.action).into()
        }
    }
}

impl From<&Action> for ActionLine {
    fn from(action: &Action) -> ActionLine {
        let kind = match action.kind {
            Kind::Send { .. } => "send",
            Kind::Receive { .. } => "receive",
            Kind::Communicate { .. } => "communicate",
            Kind::Assign(_) => "assign",
            Kind::Assert(_) => "assert",
            Kind::Start { .. } => "start",
            Kind::Decide(branch) => branch.keyword(),
        };
        let value = action
            .message()
            .map(ToString::to_string)
            .or_else(|| action.value().map(ToString::to_string));
        ActionLine {
            process: action.process.to_string(),
            kind: kind.to_owned(),
            peer: action.peer().map(|peer| peer.to_string()),
            value,
            side: None,
        }
    }
}

impl From<&Source> for StoredFile {
    fn from(source: &Source) -> StoredFile {
        StoredFile {
            name: source.name.clone(),
            text: source.text.clone(),
        }
    }
}

impl Start {
    pub fn setup(&self) -> Setup {
        let source = |file: &StoredFile| Source::new(&file.name, &file.text);
        Setup {
            program: source(&self.program),
            against: self.against.as_ref().map(source),
            settings: self.set.clone(),
            protocol: self.protocol.clone(),
        }
    }
}

/// A digest of the semantics and the steps that lead to a state. It is stored in files, so the way in which it is
/// computed must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathDigest(u64);

impl PathDigest {
    pub fn start(semantics: Semantics) -> PathDigest {
        PathDigest(xxh3_64_with_seed(semantics.name().as_bytes(), 0))
    }

    pub fn then(self, action: &Action) -> PathDigest {
        let ActionLine {
            process,
            kind,
            peer,
            value,
            ..
        } = action.into();
        let words = [
            process,
            kind,
            peer.unwrap_or_default(),
            value.unwrap_or_default(),
        ];
        PathDigest(xxh3_64_with_seed(words.join("\n").as_bytes(), self.0))
    }

    pub fn to(id: StateId, tree: &Tree) -> PathDigest {
        let mut way = PathDigest::start(tree.state(tree.root(id)).semantics);
        for step in tree.steps_between(tree.root(id), id) {
            way = way.then(&step.action);
        }
        way
    }

    pub fn text(self) -> String {
        format!("{:016x}", self.0)
    }
}
