//! The lines of `run --json`. Scripts read these fields, so none is ever renamed or removed.

use indexmap::IndexMap;
use serde::Serialize;

use crate::explain::{Narrator, Side, gave_up, rule_name};
use crate::print::Style;
use crate::recording::{ActionLine, json_line};
use crate::run::{Agreement, Lockstep, Menu, State, Waiting};
use crate::value::{Claim, Name, Next, Process, Step};

type ByName<T> = IndexMap<&'static str, T>;

#[derive(Serialize)]
struct StateLine {
    step: usize,
    fired: Option<StepLine>,
    enabled: Vec<StepLine>,
    memory: ByName<ByName<String>>,
    queues: ByName<ByName<Vec<String>>>,
    blocked: ByName<String>,
    lockstep: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mismatch: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncompared: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ensure: Option<&'static str>,
    status: &'static str,
}

#[derive(Serialize)]
pub struct StepLine {
    #[serde(flatten)]
    action: ActionLine,
    rule: Rules,
    line: Option<usize>,
    variable: Option<&'static str>,
}

/// `None` for a side that is absent, or has no such step.
#[derive(Serialize)]
struct Rules {
    choreography: Option<&'static str>,
    network: Option<&'static str>,
}

impl StepLine {
    /// For a step that is enabled in this state.
    pub fn new(state: &State, menu: &Menu, step: &Step) -> StepLine {
        let rule = |side| rule_name(state, step, side);
        StepLine {
            action: (&step.action).into(),
            rule: Rules {
                choreography: state
                    .choreography
                    .is_some()
                    .then(|| rule(Side::Choreography)),
                network: (state.network.is_some() && menu.is_followed(step))
                    .then(|| rule(Side::Network)),
            },
            line: state.program.line_of(step.place),
            variable: step.cell.map(Name::as_str),
        }
    }
}

pub fn state_line(
    state: &State,
    menu: &Menu,
    fired: Option<StepLine>,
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
        fired,
        enabled: menu
            .steps()
            .map(|step| StepLine::new(state, menu, &step))
            .collect(),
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
        ensure: state.ensured(menu).map(|ensured| match ensured {
            Ok(Claim::Holds) => "holds",
            Ok(Claim::Undecided) => "undecided",
            Err(_) => "fails",
        }),
        status: state.status(menu).name(),
    })
}
