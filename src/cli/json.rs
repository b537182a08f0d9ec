//! The lines of `run --json`. Scripts read these fields, so none is ever renamed or removed.

use indexmap::IndexMap;
use serde::Serialize;

use crate::explain::{Narrator, gave_up};
use crate::print::Style;
use crate::recording::{ActionLine, json_line};
use crate::run::{Agreement, Lockstep, Menu, State, Waiting};
use crate::value::{Next, Process, Step};

type ByName<T> = IndexMap<&'static str, T>;

#[derive(Serialize)]
struct StateLine {
    step: usize,
    fired: Option<ActionLine>,
    enabled: Vec<ActionLine>,
    memory: ByName<ByName<String>>,
    queues: ByName<ByName<Vec<String>>>,
    blocked: ByName<String>,
    lockstep: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncompared: Option<String>,
    status: &'static str,
}

pub fn state_line(
    state: &State,
    menu: &Menu,
    fired: Option<&Step>,
    lockstep: &Option<Lockstep>,
) -> String {
    let name = |process: &Process| process.name().as_str();
    let cells = |r: Process| {
        state
            .memory(r)
            .cells()
            .into_iter()
            .map(|(cell, value)| (cell.as_str(), value.to_string()))
            .collect()
    };
    let waiting = Waiting::new(state.processes(), &menu.next);
    let blocked = state.processes().iter().filter(|r| {
        matches!(
            menu.next[r.index()],
            Next::Waits(_) | Next::Starved(..) | Next::Faulted(_)
        )
    });
    let mut by_receiver = ByName::<ByName<_>>::new();
    for ((to, from), messages) in state.queues() {
        by_receiver.entry(name(&to)).or_default().insert(
            name(&from),
            messages.into_iter().map(ToString::to_string).collect(),
        );
    }
    json_line(&StateLine {
        step: state.steps,
        fired: fired.map(|step| (&step.action).into()),
        enabled: menu.steps().map(|step| (&step.action).into()).collect(),
        memory: state
            .processes()
            .iter()
            .map(|r| (name(r), cells(*r)))
            .collect(),
        queues: by_receiver,
        blocked: blocked
            .map(|r| (name(r), Style::PLAIN.blocked(&waiting, *r).to_string()))
            .collect(),
        lockstep: lockstep.as_ref().map(Result::is_ok),
        mismatch: lockstep
            .as_ref()
            .and_then(|verdict| verdict.as_ref().err())
            .map(|why| Narrator::plain(state).mismatch(why).to_string()),
        uncompared: match lockstep {
            Some(Ok(Agreement::GaveUp(r))) => Some(gave_up(*r).to_string()),
            _ => None,
        },
        status: state.status(menu).name(),
    })
}
