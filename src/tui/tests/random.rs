//! Random keys at random sizes, on generated programs.

use super::*;
use crate::explain::Narrator;
use crate::print::{Notation, Outline, Style, network_source};
use crate::testing::generate::{self, Features};
use crate::testing::{mobile, seeds, start};

const KEYS: &str = "Enter Enter Enter 1 2 3 4 r r r r Up Down Left Right Home End PageUp PageDown Tab BackTab Esc Esc Delete \
                    Backspace z u c C a w m h x b s s n g p t e e y q ? / l K N E d i v Space . 界 \u{301} Ctrl-c Ctrl-s Ctrl-u";

fn generated(seed: u64) -> Setup {
    let source = |text: String| Source::new("test", &text);
    match seed % 8 {
        5 => source(mobile::choreography(seed)).into(),
        6 => source(include_str!("../../../samples/library.scr").to_owned()).into(),
        7 => {
            let projected = start(&mobile::choreography(seed / 16), Default::default())
                .network
                .unwrap();
            Setup {
                against: Some(source(network_source(&projected))),
                ..source(mobile::choreography(seed / 32)).into()
            }
        }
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
        2..10 => {
            let kind = [
                MouseEventKind::ScrollUp,
                MouseEventKind::ScrollDown,
                CLICK,
                CLICK,
            ][random.usize(..4)];
            let (column, row) = (random.u16(..90), random.u16(..30));
            for _ in 0..random.u32(1..3) {
                app.mouse(MouseEvent {
                    kind,
                    column,
                    row,
                    modifiers: KeyModifiers::NONE,
                });
            }
        }
        // A key would stop the run first.
        10 if !app.is_running() => app.scene.history.annotate(
            app.scene.history.current(),
            "\u{1b}[31m \u{7} \u{202e}".into(),
        ),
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
            // `Canvas` asserts that no control character reaches the buffer, which would drop it.
            assert!(
                columns < 60 || lines < 5 || screen.contains("step"),
                "seed {seed}\n{screen}"
            );
        }
    }
}

/// A digest would hold the numbers of started processes, which go by the order in which they were first met.
fn by_name(state: &State) -> String {
    let mut lines = Vec::new();
    for r in state.present() {
        let behaviour = Narrator::plain(state)
            .behaviour(r, 10_000)
            .unwrap_or_default();
        lines.push(format!("{r} {:?} {behaviour}", state.memory(r).cells()));
    }
    for ((to, from), messages) in state.queues() {
        let messages: Vec<_> = messages.iter().map(ToString::to_string).collect();
        lines.push(format!("{to} {from} {messages:?}"));
    }
    lines.sort();
    if let Some(choreography) = &state.choreography {
        let rows = Outline::new(&choreography.term, &[]).rows;
        lines.extend(rows.iter().map(|row| row.line(Style::PLAIN).to_string()));
    }
    lines.join("\n")
}

/// A state in words, which do not depend on the run that it is from.
fn described(app: &App) -> String {
    let state = app.state();
    format!(
        "{} {} {} {}",
        state.program.setup.program.text,
        state.semantics,
        if state.program.moves_names() {
            by_name(state)
        } else {
            format!("{:?}", state.sketch())
        },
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
            if app.is_running() {
                continue;
            }
            shown.push((app.scene.history.script().len(), described(&app)));
        }
        app.finish();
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

/// What the audience sees of each slide.
fn slides(app: &mut App) -> Vec<String> {
    let mut slides = Vec::new();
    for (at, slide) in app.scene.script().to_vec().iter().enumerate() {
        app.scene.show_slide(at);
        let history = &app.scene.history;
        let arrival = history.arrival(slide, crate::print::Style::PLAIN);
        slides.push(format!(
            "{} {arrival} {:?} {:?}",
            described(app),
            history.any_note(slide.state),
            slide.exhibit
        ));
    }
    slides
}

#[test]
fn any_edits_save_the_slides_that_were_on_screen() {
    const EDITS: [&str; 9] = [
        "e d Enter Esc",
        "e Space Down Down d Enter Esc",
        "e m Up Up Up Enter Esc",
        "e Space Up m End Enter Esc",
        "r r u r e i Esc",
        "s r e i Esc",
        "e u Esc",
        "w K",
        "n x Tab Enter",
    ];
    let mut changed = 0;
    for seed in seeds(60) {
        let (mut random, mut app) = (fastrand::Rng::with_seed(seed), open(generated(seed)));
        for _ in 0..80 {
            act(&mut app, &mut random);
            app.key(key("Esc"));
        }
        let mut app = replay(&app.recorded());
        let original = slides(&mut app);
        let tidied = recording::whole(&crate::tui::lecture::tidied(&app.scene));
        assert_eq!(slides(&mut replay(&tidied)), original, "seed {seed}");
        for _ in 0..8 {
            app.scene
                .show_slide(random.usize(..app.scene.script().len()));
            app.press(EDITS[random.usize(..EDITS.len())]);
            app.press("Esc Esc");
            let saved = recording::whole(&crate::tui::lecture::tidied(&app.scene));
            assert!(
                recording::read("talk.jsonl", saved.as_bytes())
                    .unwrap()
                    .warnings
                    .is_empty()
            );
            assert_eq!(slides(&mut replay(&saved)), slides(&mut app), "seed {seed}");
        }
        changed += usize::from(slides(&mut app) != original);
    }
    assert!(changed > 50, "{changed}");
}
