//! Tests that no export has a note that the speaker made private, reworded or removed.

use std::collections::BTreeSet;

use super::*;
use crate::export::{Format, Lecture, Part};
use crate::testing::seeds;

fn exports(recorded: &str) -> String {
    let export = |format: Format| {
        let lecture = Lecture::new(vec![("talk.jsonl".to_owned(), reopened(recorded))]);
        format.export(lecture, &Part::default()).text
    };
    Format::ALL.map(export).concat()
}

fn reload(app: &mut App, value: usize) {
    let text = format!("p.{value} -> q; r.2 -> s; q.3 -> s");
    let program = Program::load(Source::new("test", &text).into()).unwrap();
    app.reload(program.start(app.state().semantics));
}

/// The recording as version 2 wrote it, which did not say that a note was carried over.
fn as_version_2(recorded: &str) -> String {
    let mut old = String::new();
    for line in recorded.lines() {
        let mut line: serde_json::Map<_, _> = serde_json::from_str(line).unwrap();
        if line.contains_key("version") {
            line["version"] = 2.into();
        } else if line["event"] == "note" {
            line.remove("from");
        }
        old += &recording::json_line(&line);
    }
    old
}

fn carried() -> App {
    let mut app = program("p.1 -> q").after("1 n");
    app.enter("secret");
    reload(&mut app, 2);
    app
}

#[test]
fn a_note_that_was_carried_over_is_one_note() {
    assert!(exports(&carried().recorded()).contains("secret"));
    for keys in ["n Tab Enter", "n Ctrl-u Enter", "n Ctrl-u x Enter"] {
        let recorded = carried().after(keys).recorded();
        for recorded in [as_version_2(&recorded), recorded] {
            assert!(!exports(&recorded).contains("secret"), "{keys}");
            assert!(
                !replay(&recorded).after("Right").screen().contains("secret"),
                "{keys}"
            );
        }
    }
}

#[test]
fn of_two_copies_that_an_old_edit_left_the_private_one_decides() {
    let old = as_version_2(&carried().recorded());
    let public = r#""text":"secret""#;
    let places: Vec<_> = old.match_indices(public).collect();
    assert_eq!(places.len(), 2);
    for (at, _) in places {
        let mut recorded = old.clone();
        recorded.insert_str(at, r#""private":true,"#);
        assert!(reopened(&recorded).notes().all(|(_, note)| note.is_private));
    }
}

#[test]
fn two_notes_that_only_have_the_same_words_stay_two() {
    let mut app = program("p.1 -> q").after("n a Enter s n a Enter n b Enter");
    app = replay(&as_version_2(&app.recorded()));
    let notes = app
        .scene
        .history
        .notes()
        .map(|(_, note)| note.text.as_str());
    assert_eq!(notes.collect::<Vec<_>>(), ["a", "ab"]);
}

/// Which words are withdrawn is worked out from what the user typed, and not from the history.
#[test]
fn no_text_that_is_private_or_gone_at_the_end_is_in_any_export() {
    const MOVES: [&str; 8] = [
        "r",
        "r",
        "u",
        "s",
        "x Enter",
        "Home",
        "h Up Up Enter",
        "End",
    ];
    const EDITS: [&str; 4] = ["e m End Enter", "e m Home Enter", "e H", "n BackTab Enter"];
    let mut checked = 0;
    let mut checked_after_carrying = 0;
    let mut exported = 0;
    for seed in seeds(40) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut app = program("p.1 -> q; r.2 -> s; q.3 -> s");
        let mut withdrawn = BTreeSet::new();
        let mut public = BTreeSet::new();
        let mut carried = BTreeSet::new();
        for round in 0..40 {
            if round == 25 {
                let recorded = app.recorded();
                app = replay(&if seed % 2 == 0 {
                    as_version_2(&recorded)
                } else {
                    recorded
                });
            }
            if app.scene.replay.is_some() {
                app.scene
                    .show_slide(random.usize(..app.scene.script().len()));
            } else {
                app.scene.history.now += 10;
            }
            let old = app
                .scene
                .history
                .any_note(app.scene.history.current())
                .cloned();
            let fresh = format!("Zq{round}z");
            match (random.u32(..6), old) {
                (0, _) if app.scene.replay.is_none() => {
                    reload(&mut app, round + 2);
                    let history = &app.scene.history;
                    let notes = history
                        .tree
                        .ancestry(history.current())
                        .filter_map(|id| history.any_note(id));
                    carried.extend(notes.map(|note| note.text.clone()));
                }
                (0 | 1, _) if app.scene.replay.is_some() => {
                    _ = app.press(EDITS[random.usize(..EDITS.len())])
                }
                (1 | 2, _) if app.scene.replay.is_none() => {
                    _ = app.press(MOVES[random.usize(..MOVES.len())])
                }
                (_, None) => {
                    app.press("n");
                    app.enter(&fresh);
                    public.insert(fresh);
                }
                (3, Some(old)) if !old.is_private => {
                    app.press("n Tab Enter");
                    withdrawn.insert(old.text);
                }
                (4, Some(old)) => {
                    app.press("n Ctrl-u");
                    app.enter(&fresh);
                    withdrawn.insert(old.text);
                    if old.is_private {
                        &mut withdrawn
                    } else {
                        &mut public
                    }
                    .insert(fresh);
                }
                (5, Some(old)) => {
                    app.press("n Ctrl-u Enter");
                    withdrawn.insert(old.text);
                }
                _ => {}
            }
            app.press("Esc Esc");
        }
        let all = exports(&recording::whole(&crate::tui::lecture::tidied(
            &app.scene, 0,
        )));
        for text in &withdrawn {
            assert!(!all.contains(text), "seed {seed}: {text}");
        }
        checked += withdrawn.len();
        checked_after_carrying += withdrawn.intersection(&carried).count();
        exported += public.iter().filter(|text| all.contains(*text)).count();
    }
    let counts = [checked, checked_after_carrying, exported];
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn words_that_were_typed_again_after_a_switch_or_a_take_back_are_private_too() {
    for keys in ["s", "x Up Enter"] {
        let mut app = program("p.1 -> q; r.2 -> s").after("1 3 n");
        app.enter("secret");
        app.press(&format!("{keys} n Tab"));
        app.enter("secret");
        assert_eq!(app.scene.history.notes().count(), 2);
        assert!(!exports(&app.recorded()).contains("secret"), "{keys}");
    }
}
