//! Writes a history as the lines of a recording.

use serde::Serialize;

use super::format::{
    ActionLine, Entry, EventLine, FORMAT, Header, PathDigest, Stamp, Start, VERSION,
};
use crate::base::is_invisible;
use crate::history::{Cause, Event, Exhibit, History, Motion, StateId, Time, Tree};
use crate::run::State;

fn start(state: &State) -> Start {
    let setup = &state.program.setup;
    Start {
        semantics: state.semantics.to_string(),
        set: setup.settings.clone(),
        protocol: setup.protocol.clone(),
        program: (&setup.program).into(),
        against: setup.against.as_ref().map(Into::into),
    }
}

/// The first line, for a run from this state.
pub fn header_line(first: &State) -> String {
    line(&Header {
        stamp: Stamp {
            recording: FORMAT.to_owned(),
            version: VERSION,
        },
        start: start(first),
    })
}

pub fn whole(history: &History) -> String {
    let mut lines = header_line(&history.tree.state(StateId::FIRST));
    for (at, event) in history.journal() {
        lines += &event_line(&history.tree, *at, event);
    }
    lines
}

pub fn event_line(tree: &Tree, at: Time, event: &Event) -> String {
    let entry = match *event {
        Event::Step(id) => Entry::Step(tree.step(id).expect("a step leads into this state").into()),
        Event::Move(Motion::Undo, id) => Entry::Undo { to: id.number() },
        Event::Move(Motion::Redo, id) => Entry::Redo { to: id.number() },
        Event::Move(Motion::Jump, id) => Entry::Jump { to: id.number() },
        Event::Rebuild { cause, base, tip } => rebuild_entry(tree, cause, base, tip),
        Event::Note {
            state,
            ref note,
            from,
        } => Entry::Note {
            state: state.number(),
            way: Some(PathDigest::to(state, tree).text()),
            text: note.text.clone(),
            private: note.is_private,
            from: from.map(StateId::number),
        },
        Event::Hide => Entry::Hide,
        Event::Title(ref title) => Entry::Title {
            text: title.text.clone(),
            opening: title.is_opening,
            hidden: title.is_hidden,
        },
        Event::Keep(exhibit) => {
            let (why, chain) = match exhibit {
                Some(Exhibit::Why(r)) => (Some(r.to_string()), None),
                Some(Exhibit::Chain(r)) => (None, Some(r.to_string())),
                Some(Exhibit::Chart) | None => (None, None),
            };
            Entry::Keep {
                why,
                chain,
                chart: exhibit == Some(Exhibit::Chart),
            }
        }
        Event::Owe(side) => Entry::Owe { side: side.into() },
        Event::Match(..) => Entry::Match,
        Event::Unmatch(side, _) => Entry::Unmatch { side: side.into() },
    };
    line(&EventLine { at, entry })
}

fn rebuild_entry(tree: &Tree, cause: Cause, base: StateId, tip: StateId) -> Entry {
    let from = base.number();
    let taken = tree.steps_between(base, tip);
    let steps = taken.into_iter().map(ActionLine::from).collect();
    match cause {
        Cause::TakeBack => Entry::TakeBack { from, steps },
        Cause::Continue => Entry::Continue { from, steps },
        Cause::Choice => Entry::Choice { from, steps },
        Cause::Switch => Entry::Switch {
            semantics: tree.state(base).semantics.to_string(),
            steps,
        },
        Cause::Reload => Entry::Reload {
            start: start(&tree.state(base)),
            steps,
        },
    }
}

/// The line for a step, for a command that keeps no history.
pub fn step_line(action: impl Into<ActionLine>) -> String {
    line(&EventLine {
        at: 0,
        entry: Entry::Step(action.into()),
    })
}

/// One line of JSON that is safe to print. JSON allows some control characters unescaped, so we escape those too.
pub fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("these types have only strings for keys");
    let mut line = String::with_capacity(json.len() + 1);
    for c in json.chars() {
        if is_invisible(c) {
            line += &format!("\\u{:04x}", u32::from(c))
        } else {
            line.push(c)
        }
    }
    line + "\n"
}
