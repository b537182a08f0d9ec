//! Random keys at random sizes, on generated programs.

use super::*;
use crate::print::Notation;
use crate::testing::generate::{self, Features};
use crate::testing::seeds;

const KEYS: &str = "Enter Enter Enter 1 2 3 4 r r r r Up Down Left Right Home End PageUp PageDown Tab BackTab Esc Esc Delete \
                    Backspace z u c a w m h x b s s n g p t e y q ? . 界 \u{301} Ctrl-c Ctrl-s Ctrl-u";

fn generated(seed: u64) -> Setup {
    let source = |text: String| Source::new("test", &text);
    match seed % 5 {
        0 => source(generate::network(seed)).into(),
        1 => source(generate::choreography(seed, Features::ALL)).into(),
        2 => Setup {
            against: Some(source(generate::network(seed))),
            ..source(generate::choreography(seed, Features::ALL)).into()
        },
        3 => source(generate::choreography(seed, Features::MISSING_SELECTIONS)).into(),
        _ => source(generate::choreography(seed, Features::SYNCHRONOUS)).into(),
    }
}

/// One key, or now and then a reload or a note.
fn act(app: &mut App, random: &mut fastrand::Rng) {
    let keys: Vec<_> = KEYS.split_whitespace().collect();
    match random.u32(..60) {
        0 if app.scene.replay.is_none() => app.reload(load(generated(random.u64(..)))),
        1 => app.paste("a \"note\"\n\u{1b}é 界"),
        _ => drop(app.key(key(keys[random.usize(..keys.len())]))),
    }
    app.run_while(|| random.u32(..8) > 0);
}

#[test]
fn random_keys_at_random_sizes_never_panic() {
    for seed in seeds(60) {
        let (mut random, mut app) = (fastrand::Rng::with_seed(seed), open(generated(seed)));
        for round in 0..200 {
            if round == 120 {
                app = replay(&app.recorded());
                app.scene.theme.notation = Notation::Ascii;
            }
            act(&mut app, &mut random);
            let (columns, lines) = [(12, 8), (90, 30), (220, 70)][random.usize(..3)];
            let (columns, lines) = (random.u16(..columns), random.u16(..lines));
            let screen = app.screen_of(columns, lines);
            assert!(
                !screen.contains(|c: char| c != '\n' && c.is_control()),
                "seed {seed}"
            );
            assert!(
                columns < 60 || lines < 5 || screen.contains("step"),
                "seed {seed}\n{screen}"
            );
        }
    }
}

/// A state in words, which do not depend on the run that it is from.
fn described(app: &App) -> String {
    let state = app.state();
    format!(
        "{} {} {:?} {}",
        state.program.setup.program.text,
        state.semantics,
        state.sketch(),
        app.trail()
    )
}

#[test]
fn any_session_replays_to_the_same_states() {
    for seed in seeds(100) {
        let (mut random, mut app) = (fastrand::Rng::with_seed(seed), open(generated(seed)));
        let mut shown = vec![(1, described(&app))];
        for time in 0..150 {
            app.scene.history.now = time * 7;
            act(&mut app, &mut random);
            shown.push((app.scene.history.script().len(), described(&app)));
        }
        let mut again = replay(&app.recorded());
        assert_eq!(again.recorded(), app.recorded(), "seed {seed}");
        for (slide, state) in shown {
            again.scene.show_slide(slide - 1);
            assert_eq!(described(&again), state, "seed {seed}");
            assert_eq!(
                again.scene.history.note(again.scene.history.current()),
                app.scene.history.note(again.scene.history.current())
            );
        }
    }
}
