//! The words around a state that every format uses: what led to it, and how it stands.

use crate::history::{Cause, Event, History, Motion, Slide};
use crate::lockstep::{Depth, Narrator, State, Status};
use crate::syntax::print::{Notation, Role, Style, Text};
use crate::syntax::{count, visible};
use crate::value::Step;

pub const SENTENCES: Style = Style { notation: Notation::Unicode, longest: 40 };

/// An export is passed on, so it does not say which folders its files were in.
pub fn base_name(path: &str) -> String {
    visible(path.rsplit(['/', '\\']).next().unwrap_or(path))
}

pub fn program_name(state: &State) -> String {
    base_name(&state.program.setup.program.name)
}

/// Cuts text to a number of characters. Names, unlike values, are as long as their author likes.
pub fn clip(text: Text, mut room: usize) -> Text {
    let mut clipped = Text::default();
    for piece in text.0 {
        if let Some((end, _)) = piece.text.char_indices().nth(room) {
            return clipped.with(piece.role, piece.text[..end].to_owned()).with(Role::Aside, "…");
        }
        room -= piece.text.chars().count();
        clipped.0.push(piece);
    }
    clipped
}

/// `guest sends 2 to cook`
pub fn step(step: &Step) -> Text {
    clip(Text::from(step.action.process).plain(" ").and(SENTENCES.step(step)), 200)
}

/// What led to a slide, whose state is the history's current one.
pub fn arrival(history: &History, slide: &Slide) -> Text {
    let (tree, state) = (&history.tree, history.state());
    let last_step = || tree.step(slide.state).map(step).unwrap_or_default();
    let keeping = if state.steps > 0 { format!(", keeping {}", count(state.steps, "step")) } else { String::new() };
    match &slide.event {
        None | Some(Event::Note(..)) => "the start".into(),
        Some(Event::Step(_)) => last_step(),
        Some(Event::Move(Motion::Redo, id)) if tree.step(*id).is_some() => Text::from("redo: ").and(last_step()),
        Some(Event::Move(Motion::Undo, _)) => format!("undo, back to step {}", state.steps).into(),
        Some(Event::Move(..)) => format!("jump to step {}", state.steps).into(),
        Some(Event::Rebuild { cause, .. }) => match cause {
            Cause::Switch => format!("switch to {}{keeping}", state.semantics),
            Cause::Reload => format!("reload the program{keeping}"),
            Cause::TakeBack => format!("take back an earlier step{keeping}"),
        }
        .into(),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Neutral,
    Good,
    Bad,
}

/// How a state stands.
pub struct Verdict {
    pub lockstep: (Tone, &'static str),
    /// `None` while it is running.
    pub end: Option<(Tone, &'static str)>,
    /// A sentence for a break of lockstep and for each failure.
    pub troubles: Vec<Text>,
}

impl Verdict {
    const MOST_FAILURES: usize = 6;

    pub fn of(state: &State) -> Verdict {
        let (menu, narrator) = (state.menu(), Narrator { state, style: SENTENCES });
        let mut troubles = Vec::new();
        let lockstep = match (state.lockstep(&menu, Depth::Projection), &state.choreography) {
            (Some(Ok(())), _) => (Tone::Good, "lockstep"),
            (Some(Err(mismatch)), _) => {
                troubles.push(Text::from("lockstep is broken: ").and(narrator.mismatch(&mismatch)));
                (Tone::Bad, "lockstep broken")
            }
            (None, Some(_)) => (Tone::Bad, "no projection"),
            (None, None) => (Tone::Neutral, "network alone"),
        };
        let failures = state.failures(&menu);
        troubles.extend(failures.iter().take(Self::MOST_FAILURES).map(|failure| narrator.failure(failure)));
        if let Some(more @ 1..) = failures.len().checked_sub(Self::MOST_FAILURES) {
            troubles.push(format!("and {}", count(more, "more failure")).into());
        }
        let end = match state.status(&menu) {
            Status::Running => None,
            Status::Finished => Some((Tone::Good, Status::Finished.name())),
            failed => Some((Tone::Bad, failed.name())),
        };
        Verdict { lockstep, end, troubles: troubles.into_iter().map(|text| clip(text, 400)).collect() }
    }

    /// Each with a sign, since nothing is told by colour alone.
    pub fn badges(&self) -> impl Iterator<Item = (Tone, String)> {
        std::iter::once(self.lockstep).chain(self.end).map(|(tone, word)| match tone {
            Tone::Neutral => (tone, word.to_owned()),
            Tone::Good => (tone, format!("✓ {word}")),
            Tone::Bad => (tone, format!("✗ {word}")),
        })
    }
}
