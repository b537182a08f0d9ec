//! Property tests that press random keys at random screen sizes, on generated programs.

use super::lectures::Folder;
use super::*;
use crate::explain::Narrator;
use crate::print::{Notation, Outline, Style, network_source};
use crate::testing::generate::{self, Features};
use crate::testing::{mobile, seeds, start};

const KEYS: &str = "Enter Enter Enter 1 2 3 4 r r r r Up Down Left Right Home End PageUp PageDown Tab BackTab Esc Esc Delete \
                    Backspace z u c C a w m h x b s s n g p o o t t e e y q ? / l K N H E d i v Space . 界 \u{301} Ctrl-c Ctrl-s Ctrl-u";

pub fn generated(seed: u64) -> Setup {
    let source = |text: String| Source::new("test", &text);
    match seed % 8 {
        5 => source(mobile::choreography(seed)).into(),
        6 => source(include_str!("../../../samples/library.scr").to_owned()).into(),
        7 => {
            let projected = start(&mobile::choreography(seed / 16), Default::default());
            Setup {
                against: Some(source(network_source(projected.network().unwrap()))),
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

/// Does one random thing: usually a key, and sometimes a click, a paste, a reload or a note.
pub fn act(app: &mut App, random: &mut fastrand::Rng) {
    let keys: Vec<_> = KEYS.split_whitespace().collect();
    match random.u32(..60) {
        0 if app.scene.replay.is_none() => app.reload(load(generated(random.u64(..)))),
        1 => app.paste("a \"note\"\n\u{1b}é 界"),
        2..10 => {
            let kind = [
                MouseKind::ScrollUp,
                MouseKind::ScrollDown,
                MouseKind::Click,
                MouseKind::Click,
            ][random.usize(..4)];
            let column = random.u16(..90);
            let row = random.u16(..30);
            for _ in 0..random.u32(1..3) {
                app.mouse(Mouse { kind, column, row });
            }
        }
        // A real user could not write a note during a run, since the key would stop the run first.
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
    let mut large_screens = 0;
    for seed in seeds(60) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut app = open(generated(seed));
        for round in 0..200 {
            if round == 120 {
                app = replay(&app.recorded());
                app.scene.theme.notation = Notation::Ascii;
            }
            act(&mut app, &mut random);
            let (columns, lines) = [(12, 8), (90, 30), (220, 70)][random.usize(..3)];
            let columns = random.u16(..columns);
            let lines = random.u16(..lines);
            let screen = app.screen_of(columns, lines);
            // `Canvas` asserts that no control character reaches the buffer, which would drop it.
            let heading = if app.scene.title().is_some() {
                "/"
            } else {
                "step"
            };
            if columns >= 60 && lines >= 5 {
                assert!(screen.contains(heading), "seed {seed}\n{screen}");
                large_screens += 1;
            }
        }
    }
    assert!(
        large_screens > 2_000,
        "only {large_screens} screens had room for a header"
    );
}

/// Describes a state by the names of its processes. A digest would not do, since it holds the numbers of started
/// processes, and those depend on the order in which a session first met them.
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
    if let Some(choreography) = state.choreography() {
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
        if state.program.mobile.is_some() {
            by_name(state)
        } else {
            format!("{:?}", state.sketch())
        },
        app.trail()
    )
}

/// The positions of the slides that are not titles.
fn states(history: &History) -> Vec<usize> {
    let script = history.script();
    (0..script.len())
        .filter(|&at| script[at].title().is_none())
        .collect()
}

#[test]
fn any_session_replays_to_the_same_states() {
    let mut checked = 0;
    for seed in seeds(100) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut app = open(generated(seed));
        let mut shown = vec![(1, described(&app))];
        for time in 0..150 {
            app.scene.history.now = time * 7;
            act(&mut app, &mut random);
            if app.is_running() {
                continue;
            }
            shown.push((states(&app.scene.history).len(), described(&app)));
        }
        app.finish();
        let mut again = replay(&app.recorded());
        assert_eq!(again.recorded(), app.recorded(), "seed {seed}");
        let positions = states(&again.scene.history);
        for (slide, state) in shown {
            again.scene.show_slide(positions[slide - 1]);
            assert_eq!(described(&again), state, "seed {seed}");
            assert_eq!(
                again.scene.history.note(again.scene.history.current()),
                app.scene.history.note(again.scene.history.current())
            );
            checked += usize::from(again.state().steps > 0);
        }
    }
    assert!(checked > 3_000, "only {checked} states were past the start");
}

/// Describes each slide of a lecture in full, so that two lectures can be compared.
fn slides(app: &mut App) -> Vec<String> {
    let all = app
        .scene
        .slides()
        .map(|(place, slide)| (place, slide.clone()));
    let mut slides = Vec::new();
    for (place, slide) in all.collect::<Vec<_>>() {
        app.scene.show(place);
        let history = &app.scene.history;
        slides.push(format!(
            "{} {} {} {:?} {:?} {:?} {}",
            place.recording,
            described(app),
            history.arrival(&slide, Style::PLAIN),
            history.any_note(slide.state),
            slide.exhibit,
            slide.title(),
            slide.is_hidden
        ));
    }
    slides
}

#[test]
fn any_edits_save_the_slides_that_were_on_screen_each_in_its_own_file() {
    const EDITS: [&str; 14] = [
        "e d Enter Esc",
        "e Space Down Down d Enter Esc",
        "e m Up Up Up Enter Esc",
        "e Space Up m End Enter Esc",
        "e Space Down m Home Enter Esc",
        "r r u r e i Esc",
        "s r e i Esc",
        "e u Esc",
        "w K",
        "n x Tab Enter",
        "n y Enter",
        "n BackTab t Enter",
        "e H Esc",
        "e Space Up Up H Esc",
    ];
    let mut changed = 0;
    let mut with_hidden = 0;
    let mut with_titles = 0;
    let mut with_two_files_changed = 0;
    for seed in seeds(60) {
        let mut random = fastrand::Rng::with_seed(seed);
        let files = 1 + seed % 3;
        let mut recorded = Vec::new();
        for file in 0..files {
            let mut app = open(generated(seed + file));
            for _ in 0..80 / files {
                act(&mut app, &mut random);
                app.key(key("Esc"));
            }
            recorded.push(app.recorded());
        }
        let folder = Folder::with(&recorded);
        let (mut app, mut saver) = folder.present();
        let original = slides(&mut app);
        let tidied = (0..recorded.len()).map(|at| crate::tui::lecture::tidied(&app.scene, at));
        let tidied: Vec<_> = tidied.map(|history| recording::whole(&history)).collect();
        assert_eq!(
            slides(&mut Folder::with(&tidied).present().0),
            original,
            "seed {seed}"
        );
        for _ in 0..8 {
            let places: Vec<_> = app.scene.slides().map(|(place, _)| place).collect();
            app.scene.show(places[random.usize(..places.len())]);
            app.press(EDITS[random.usize(..EDITS.len())]);
            app.press("Esc Esc");
            assert!(saver.save(&mut app, None, false), "seed {seed}");
            assert_eq!(
                slides(&mut folder.present().0),
                slides(&mut app),
                "seed {seed}"
            );
        }

        // A clicker passes every slide that is not hidden, and no other.
        let presented: Vec<_> = app.scene.presented().collect();
        app.scene.show_first();
        for place in presented {
            assert_eq!(app.scene.place(), place, "seed {seed}");
            app.press("PageDown");
        }
        changed += usize::from(slides(&mut app) != original);
        with_hidden += usize::from(app.scene.slides().any(|(_, slide)| slide.is_hidden));
        with_titles += usize::from(app.scene.slides().any(|(_, slide)| slide.title().is_some()));
        let rewritten = (0..recorded.len()).filter(|&at| folder.text(at) != recorded[at]);
        with_two_files_changed += usize::from(rewritten.count() > 1);
    }
    let counts = [changed, with_hidden, with_titles, with_two_files_changed];
    assert!(
        changed > 50 && counts.iter().all(|&count| count > 15),
        "{counts:?}"
    );
}
