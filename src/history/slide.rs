//! A history as a script of slides: every state that was shown, in order.

use super::{Cause, Event, History, Motion, StateId, Time};
use crate::base::count;
use crate::print::{Style, Text};

#[derive(Clone)]
pub struct Slide {
    pub at: Time,
    pub state: StateId,
    /// What led to it; `None` for the first.
    pub event: Option<Event>,
}

impl History {
    pub fn script(&self) -> Vec<Slide> {
        let events = self.journal.iter().filter_map(|(at, event)| {
            Some(Slide {
                at: *at,
                state: event.destination()?,
                event: Some(event.clone()),
            })
        });
        std::iter::once(Slide {
            at: 0,
            state: StateId::FIRST,
            event: None,
        })
        .chain(events)
        .collect()
    }

    /// What led to a slide, whose state is the current one.
    pub fn arrival(&self, slide: &Slide, style: Style) -> Text {
        let (step, steps) = (self.tree.step(slide.state), self.state.steps);
        let taken = || {
            step.map(|step| {
                Text::from(step.action.process)
                    .plain(" ")
                    .and(style.step(step))
            })
            .unwrap_or_default()
        };
        match &slide.event {
            None | Some(Event::Note(..)) => "the start".into(),
            Some(Event::Step(_)) => taken(),
            Some(Event::Move(Motion::Redo, _)) if step.is_some() => {
                Text::from("redo: ").and(taken())
            }
            Some(Event::Move(Motion::Undo, _)) => format!("undo, back to step {steps}").into(),
            Some(Event::Move(..)) => format!("jump to step {steps}").into(),
            Some(Event::Rebuild { cause, .. }) => {
                let done = match cause {
                    Cause::Switch => &format!("switch to {}", self.state.semantics),
                    Cause::Reload => "reload the program",
                    Cause::TakeBack => "take back an earlier step",
                };
                match steps {
                    0 => done.to_owned().into(),
                    _ => format!("{done}, keeping {}", count(steps, "step")).into(),
                }
            }
        }
    }
}
