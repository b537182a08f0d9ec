//! Reads a history as a script of slides: one for each state that was shown, in order, and one for each title.

use super::{Cause, Event, Exhibit, History, Motion, StateId, Time};
use crate::base::count;
use crate::print::{Style, Text};
use crate::run::Side;

#[derive(Clone, Debug)]
pub struct Slide {
    pub at: Time,
    /// The state that it shows. A title slide has the state of the slide before it.
    pub state: StateId,
    /// The event that led to this slide. The slide of the first state has none.
    pub event: Option<Event>,
    pub exhibit: Option<Exhibit>,
    /// The side that has not yet taken the last step, if the slide shows a half step.
    pub owing: Option<Side>,
    /// A hidden slide is neither presented nor exported, but its steps are still taken.
    pub is_hidden: bool,
}

/// Words that fill the screen, as a slide of their own.
#[derive(Clone, Debug)]
pub struct Title {
    pub text: String,
    /// Whether it comes before the first state. Any other title follows the slide that was shown when it was added.
    pub is_opening: bool,
    pub is_hidden: bool,
}

impl Slide {
    pub(super) fn new(at: Time, state: StateId, event: Option<Event>) -> Slide {
        Slide {
            at,
            state,
            is_hidden: matches!(&event, Some(Event::Title(title)) if title.is_hidden),
            owing: match event {
                Some(Event::Unmatch(side, _)) => Some(side),
                _ => None,
            },
            event,
            exhibit: None,
        }
    }

    pub fn is_start(&self) -> bool {
        self.event.is_none()
    }

    pub fn title(&self) -> Option<&str> {
        match &self.event {
            Some(Event::Title(title)) => Some(&title.text),
            _ => None,
        }
    }
}

impl History {
    /// Lists all the slides. If every one is hidden, the start is shown anyway, so that there is something to present.
    pub fn script(&self) -> Vec<Slide> {
        let mut slides = Vec::new();
        for (_, event) in &self.journal {
            if matches!(event, Event::Title(title) if title.is_opening) {
                slides.push(Slide::new(0, StateId::FIRST, Some(event.clone())));
            }
        }
        let start = slides.len();
        slides.push(Slide::new(0, StateId::FIRST, None));
        let mut slides = self.slides_after(slides, 0);
        if slides.iter().all(|slide| slide.is_hidden) {
            slides[start].is_hidden = false;
        }
        slides
    }

    /// Whether the start is the only state that has been shown.
    pub fn is_at_start(&self) -> bool {
        self.tree.len() == 1
    }

    /// Appends to `slides` those that the journal makes after its first `events` entries.
    pub fn slides_after(&self, mut slides: Vec<Slide>, events: usize) -> Vec<Slide> {
        for (at, event) in &self.journal[events..] {
            if let Some(state) = event.destination() {
                slides.push(Slide::new(*at, state, Some(event.clone())));
                continue;
            }
            let Some(latest) = slides.iter_mut().rfind(|slide| slide.title().is_none()) else {
                continue;
            };
            match event {
                Event::Keep(exhibit) => latest.exhibit = *exhibit,
                Event::Owe(side) => latest.owing = Some(*side),
                Event::Hide => latest.is_hidden = true,
                Event::Title(title) if !title.is_opening => {
                    let title = Slide::new(*at, latest.state, Some(event.clone()));
                    slides.push(title);
                }
                _ => {}
            }
        }
        slides
    }

    /// Says in words what led to a slide, such as `undo, back to step 3`.
    pub fn arrival(&self, slide: &Slide, style: Style) -> Text {
        let event = self.event_in_words(slide, style);
        match (slide.owing, &slide.event) {
            (None, _) | (_, Some(Event::Unmatch(..))) => event,
            (Some(side), _) => event.plain(format!(", in the {} only", side.other().name())),
        }
    }

    /// Says what a reload changed: the settings, the name of the file, or otherwise just the program.
    fn reload_in_words(&self, base: StateId) -> String {
        let setup = |id| self.tree.state(self.tree.root(id)).program.setup.clone();
        let earlier = base
            .number()
            .checked_sub(1)
            .and_then(|number| self.tree.numbered(number));
        let new = setup(base);
        match earlier.map(setup) {
            Some(old) if old.program == new.program && old.settings != new.settings => {
                match new.settings.is_empty() {
                    true => "take the first values again".to_owned(),
                    false => format!(
                        "run with {}",
                        crate::base::list(new.settings.into_iter(), "and")
                    ),
                }
            }
            Some(old) if old.program.name != new.program.name => {
                format!("open {}", new.program.name)
            }
            _ => "reload the program".to_owned(),
        }
    }

    fn event_in_words(&self, slide: &Slide, style: Style) -> Text {
        let step = self.tree.step(slide.state);
        let steps = self.tree.depth(slide.state);
        let taken = || {
            step.map(|step| {
                Text::from(step.action.process)
                    .plain(" ")
                    .and(style.step(step))
            })
            .unwrap_or_default()
        };
        match &slide.event {
            None | Some(Event::Note { .. } | Event::Keep(_) | Event::Hide | Event::Owe(_)) => {
                "the start".into()
            }
            Some(Event::Match(side, _)) => {
                Text::from(format!("the {} matches: ", side.name())).and(taken())
            }
            Some(Event::Unmatch(side, _)) => {
                format!("undo step {steps} in the {} only", side.name()).into()
            }
            Some(Event::Title(_)) => "title".into(),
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
                    Cause::Reload => self.reload_in_words(*base),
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
