//! What `check` suggests works, on generated programs.

use super::generate::{self, Features};
use super::{seeds, start};
use crate::run::Semantics;

#[test]
fn the_suggested_selections_make_a_program_projectable() {
    let mut amended = 0;
    for seed in seeds(400) {
        let mut text = generate::choreography(seed, Features::MISSING_SELECTIONS);
        if seed % 2 == 0 {
            text = text.replace('\n', " ");
        }
        let program = start(&text, Semantics::Async).program;
        amended += usize::from(program.network.is_none());
        let edited = super::edited(&text, &crate::explain::projection_errors(&program));
        let state = start(&edited, Semantics::Async);
        assert!(state.has_both_sides(), "{text}\nbecame\n{edited}");
    }
    assert!(amended > 100, "{amended}");
}
