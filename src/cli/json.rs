//! Writes the lines of `run --json`. Scripts read these fields, so none is ever renamed or removed.

use indexmap::IndexMap;
use serde::Serialize;

use crate::explain::{Narrator, gave_up, rule_name};
use crate::print::Style;
use crate::recording::{ActionLine, json_line};
use crate::run::{Agreement, Lockstep, Menu, Side, State, Waiting};
use crate::value::{Claim, Memory, Name, Next, Process, Step};

type ByName<T> = IndexMap<&'static str, T>;

type Memories = ByName<ByName<String>>;

fn memories<'a>(all: impl Iterator<Item = (Process, &'a Memory)>) -> Memories {
    let cells = |memory: &Memory| {
        memory
            .cells()
            .into_iter()
            .map(|(cell, value)| (cell.as_str(), value.to_string()))
            .collect()
    };
    all.map(|(r, memory)| (r.name().as_str(), cells(memory)))
        .collect()
}

#[derive(Serialize)]
struct StateLine {
    step: usize,
    fired: Option<StepLine>,
    enabled: Vec<StepLine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    network_only: Option<Vec<StepLine>>,
    memory: Memories,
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
struct StepLine {
    #[serde(flatten)]
    action: ActionLine,
    rule: Rules,
    line: Option<usize>,
    variable: Option<&'static str>,
}

/// The rule that takes a step on each side. It is `None` for a side that is absent, or has no such step.
#[derive(Serialize)]
struct Rules {
    choreography: Option<&'static str>,
    network: Option<&'static str>,
}

/// A step and its rules. The rules have to be found before the step is taken. The step is turned into text only when it
/// is printed, since `--quiet` prints just the last.
pub struct Fired {
    step: Step,
    rule: Rules,
}

impl Fired {
    /// `step` must be enabled in `state`.
    pub fn new(state: &State, menu: &Menu, step: &Step) -> Fired {
        let rule = |side| rule_name(state, step, side);
        let rule = Rules {
            choreography: state
                .takes(Side::Choreography, step)
                .then(|| rule(Side::Choreography)),
            network: (state.network().is_some() && menu.is_followed(step))
                .then(|| rule(Side::Network)),
        };
        Fired {
            step: step.clone(),
            rule,
        }
    }

    fn line(self, state: &State) -> StepLine {
        StepLine {
            action: (&self.step).into(),
            rule: self.rule,
            line: state.program.line_of(self.step.place),
            variable: self.step.cell.map(Name::as_str),
        }
    }
}

pub fn state_line(
    state: &State,
    menu: &Menu,
    fired: Option<Fired>,
    lockstep: &Option<Lockstep>,
) -> String {
    let name = |process: &Process| process.name().as_str();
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
    let line = |step| Fired::new(state, menu, &step).line(state);
    json_line(&StateLine {
        step: state.steps,
        fired: fired.map(|fired| fired.line(state)),
        enabled: menu.steps().map(line).collect(),
        network_only: state
            .has_both_sides()
            .then(|| menu.network_only().into_iter().map(line).collect()),
        memory: memories(state.present().map(|r| (r, state.memory(r)))),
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
