//! The words around a state that every format uses: what led to it, and how it stands.

use crate::base::base_name;
use crate::explain::{Narrator, Standing};
use crate::history::{History, Slide};
use crate::print::{Notation, Role, Style, Text};
use crate::run::{Depth, State};
use crate::value::Step;

pub const SENTENCES: Style = Style {
    notation: Notation::Unicode,
    longest: 40,
    names_owners: true,
};

/// An export is passed on, so it does not say which folders its files were in.
pub fn program_name(state: &State) -> String {
    base_name(&state.program.setup.program.name)
}

/// Cuts text to a number of characters. Names, unlike values, are as long as their author likes.
pub fn clip(text: Text, mut room: usize) -> Text {
    let mut clipped = Text::default();
    for piece in text.0 {
        if let Some((end, _)) = piece.text.char_indices().nth(room) {
            return clipped
                .with(piece.role, piece.text[..end].to_owned())
                .with(Role::Aside, "…");
        }
        room -= piece.text.chars().count();
        clipped.0.push(piece);
    }
    clipped
}

/// `guest sends 2 to cook`
pub fn step(step: &Step) -> Text {
    clip(
        Text::from(step.action.process)
            .plain(" ")
            .and(SENTENCES.step(step)),
        200,
    )
}

/// What led to a slide, whose state is the history's current one.
pub fn arrival(history: &History, slide: &Slide) -> Text {
    clip(history.arrival(slide, SENTENCES), 200)
}

pub fn verdict(state: &State) -> Standing {
    let (menu, narrator) = (
        state.menu(),
        Narrator {
            state,
            style: SENTENCES,
        },
    );
    let verdict = narrator.standing(
        &menu,
        &state.lockstep(&menu, Depth::Projection),
        &state.failures(&menu),
    );
    Standing {
        troubles: verdict
            .troubles
            .into_iter()
            .map(|text| clip(text, 400))
            .collect(),
        ..verdict
    }
}
