//! Tests deleting, moving and inserting the slides of a lecture.

use super::*;
use crate::print::Style;

const LINE: &str = "p.1 -> q; r.2 -> s; q.3 -> s";

fn lecture(keys: &str) -> App {
    replay(&program(LINE).after(keys).recorded())
}

fn script(app: &App) -> Vec<String> {
    let arrival = |slide| app.scene.history.arrival(slide, Style::PLAIN).to_string();
    app.scene.script()[1..].iter().map(arrival).collect()
}

#[test]
fn a_wrong_key_and_its_undo_go_together() {
    let mut app = lecture("3 u 1 2").after("e Down d");
    insta::assert_snapshot!(app.screen());
    app.press("Enter");
    assert_eq!(script(&app), ["p sends 1 to q", "q receives 1 from p"]);
    assert_eq!(script(&app.after("u")).len(), 4);
}

#[test]
fn what_depends_on_a_deleted_step_goes_and_the_rest_keeps_its_notes() {
    let mut app = lecture("1 3 2 4 n x Enter 2").after("e Down d");
    app.shows("Delete slide 2? 2 other slides that depend on that will go too.");
    app.press("Enter Esc End");
    assert_eq!(app.trail(), "r!2 s?2");
    app.shows("┃ x");
    assert_eq!(app.press("q"), None);
    app.shows("Your edits are not saved yet.");
}

#[test]
fn a_detour_moves_as_a_whole() {
    let app = lecture("1 3 4 u u 2").after("e Down Down m End Enter");
    let detour = ["r sends 2 to s", "s receives 2 from r"];
    let back = ["undo, back to step 2", "undo, back to step 1"];
    assert_eq!(
        script(&app),
        [
            &["p sends 1 to q", "q receives 1 from p", "jump to step 1"][..],
            &detour,
            &back
        ]
        .concat()
    );
}

#[test]
fn a_what_if_joins_the_script_and_comes_back() {
    let app = lecture("1 2").after("Right 3 e i");
    assert_eq!(
        script(&app),
        [
            "p sends 1 to q",
            "r sends 2 to s",
            "jump to step 1",
            "q receives 1 from p"
        ]
    );
}

#[test]
fn undoing_an_edit_does_not_silently_lose_a_later_note() {
    let mut app = lecture("1 3").after("e Down d Enter Esc n x Enter e u");
    app.shows("The last change is undone.");
    assert_eq!(script(&app), ["r sends 2 to s"]);
}

#[test]
fn a_continue_is_one_slide() {
    let mut app = lecture("c");
    assert_eq!(script(&app), ["go on from step 0 to step 6"]);
    assert_eq!(app.press("Right"), None);
    assert_eq!(app.state().steps, 6);
}

#[test]
fn a_slide_keeps_what_was_open() {
    let mut app = lecture("1 w K 2 m K Esc 2").after("Right");
    app.shows("Why q receives 1 from p");
    app.press("Right");
    app.shows("Messages");
    assert!(!app.after("Right").screen().contains("Messages"));
}

#[test]
fn a_private_note_is_shown_only_when_asked_for() {
    let mut live = program(LINE).after("n Tab");
    live.enter("breathe");
    live.shows("Private: breathe");
    let mut app = replay(&live.recorded());
    for keys in ["Esc", "h", "Esc e", "Esc"] {
        app.press(keys);
        assert!(!app.screen().contains("breathe"));
    }
    app.after("N").shows("Private: breathe");
}

#[test]
fn a_note_stays_on_its_state_when_lines_are_cut() {
    let recorded = program(LINE).after("3 u 1 2 n x Enter 2").recorded();
    let without = |cut: &[usize]| {
        let kept = recorded
            .lines()
            .enumerate()
            .filter(|(at, _)| !cut.contains(at));
        recording::read(
            "talk.jsonl",
            kept.map(|(_, line)| format!("{line}\n"))
                .collect::<String>()
                .as_bytes(),
        )
    };
    let recording = without(&[1, 2]).unwrap();
    assert!(
        recording.warnings[0]
            .title
            .contains("this note's state has another number now")
    );
    App::presenting(vec![(String::new(), recording.history)], Theme::default())
        .after("Right Right")
        .shows("┃ x");
    let refusal = without(&[2]).err().unwrap().diagnostic.title;
    assert!(
        refusal.contains("a state that the lines above do not reach"),
        "{refusal}"
    );

    let old = include_str!("../../../tests/fixtures/version-1.jsonl")
        .replace("\"state\":8", "\"state\":7");
    let warnings = recording::read("old.jsonl", old.as_bytes())
        .unwrap()
        .warnings;
    assert!(
        warnings[0]
            .title
            .contains("not on the state that was shown")
    );
}
