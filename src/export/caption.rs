//! The captions that all formats share: what led to a state, and whether the run has finished or failed.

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

/// The program's file name without its folders, which are no business of those who get the export.
pub fn program_name(state: &State) -> String {
    base_name(&state.program.setup.program.name)
}

/// Cuts text to a number of characters. The printer shortens values but not names, so a caption could be of any length.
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

/// A step as a sentence, such as `guest sends 2 to cook`.
pub fn step(step: &Step) -> Text {
    clip(
        Text::from(step.action.process)
            .plain(" ")
            .and(SENTENCES.step(step)),
        200,
    )
}

/// Says in words what led to a slide.
pub fn arrival(history: &History, slide: &Slide) -> Text {
    clip(history.arrival(slide, SENTENCES), 200)
}

pub fn verdict(state: &State) -> Standing {
    let menu = state.menu();
    let narrator = Narrator {
        state,
        style: SENTENCES,
    };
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
