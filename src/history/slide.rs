//! A history as a script of slides: every state that was shown, in order.

use super::{Cause, Event, Exhibit, History, Motion, StateId, Time};
use crate::base::count;
use crate::print::{Style, Text};

#[derive(Clone)]
pub struct Slide {
    pub at: Time,
    pub state: StateId,
    /// What led to it; `None` for the first.
    pub event: Option<Event>,
    pub exhibit: Option<Exhibit>,
}

impl History {
    pub fn script(&self) -> Vec<Slide> {
        let first = Slide {
            at: 0,
            state: StateId::FIRST,
            event: None,
            exhibit: None,
        };
        self.slides_after(vec![first], 0)
    }

    /// Adds the slides of all but the first events.
    pub fn slides_after(&self, mut slides: Vec<Slide>, events: usize) -> Vec<Slide> {
        for (at, event) in &self.journal[events..] {
            if let Some(state) = event.destination() {
                slides.push(Slide {
                    at: *at,
                    state,
                    event: Some(event.clone()),
                    exhibit: None,
                });
            } else if let (Event::Keep(exhibit), Some(last)) = (event, slides.last_mut()) {
                last.exhibit = *exhibit;
            }
        }
        slides
    }

    /// What led to a slide.
    pub fn arrival(&self, slide: &Slide, style: Style) -> Text {
        let (step, steps) = (self.tree.step(slide.state), self.tree.depth(slide.state));
        let taken = || {
            step.map(|step| {
                Text::from(step.action.process)
                    .plain(" ")
                    .and(style.step(step))
            })
            .unwrap_or_default()
        };
        match &slide.event {
            None | Some(Event::Note(..) | Event::Keep(_)) => "the start".into(),
            Some(Event::Step(_)) => taken(),
            Some(Event::Move(Motion::Redo, _)) if step.is_some() => {
                Text::from("redo: ").and(taken())
            }
            Some(Event::Move(Motion::Undo, _)) => format!("undo, back to step {steps}").into(),
            Some(Event::Move(..)) => format!("jump to step {steps}").into(),
            Some(Event::Rebuild { cause, base, .. }) => {
                let done = match cause {
                    Cause::Choice => return taken(),
                    Cause::Continue => {
                        let from = self.tree.depth(*base);
                        return format!("go on from step {from} to step {steps}").into();
                    }
                    Cause::Switch => format!("switch to {}", self.tree.state(*base).semantics),
                    Cause::Reload => "reload the program".to_owned(),
                    Cause::TakeBack => "take back an earlier step".to_owned(),
                };
                match steps {
                    0 => done.into(),
                    _ => format!("{done}, keeping {}", count(steps, "step")).into(),
                }
            }
        }
    }
}
