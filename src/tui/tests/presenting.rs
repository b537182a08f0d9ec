//! Tests going through the slides of a recording, and leaving them for a what-if.

use std::time::Duration;

use super::*;

fn lecture() -> App {
    let mut app = sample("example1.mc").after("1 n");
    app.enter("p does not wait for q.");
    app.scene.history.now = 60_000;
    replay(&app.after("1 3 u 2 s").recorded())
}

fn position(app: &App) -> Option<usize> {
    app.scene.on_script().map(|replay| replay.position + 1)
}

#[test]
fn a_slide_shows_its_note_and_position() {
    insta::assert_snapshot!(lecture().after("PageDown").screen());
}

#[test]
fn slides_follow_undos_and_switches_both_ways() {
    let mut app = lecture();
    let mut trails = Vec::new();
    for _ in 0..7 {
        trails.push(app.trail());
        app.press("Right");
    }
    assert_eq!(
        trails,
        [
            "",
            "p!e",
            "p!e p!e'",
            "p!e p!e' r?e'",
            "p!e p!e'",
            "p!e p!e' q?e",
            "p->q:e"
        ]
    );
    app.shows("This is the last slide.");
    for trail in trails.iter().rev() {
        assert_eq!(&app.trail(), trail);
        app.press("PageUp");
    }
}

#[test]
fn a_slide_that_is_no_step_says_what_happened() {
    lecture()
        .after("Right Right Right Right")
        .shows("undo, back to step 2");
    lecture()
        .after("End Left Right")
        .shows("switch to sync, keeping 1 step");
}

#[test]
fn no_clicker_key_derails_it() {
    let mut app = lecture().after("PageDown");
    for keys in [
        "Esc",
        "F(5)",
        ".",
        "Esc Esc",
        "Up",
        "Down",
        "Tab",
        "b b PageDown PageUp",
    ] {
        assert_eq!((app.press(keys), position(&app)), (None, Some(2)), "{keys}");
    }
    assert_eq!(position(&app.after("Enter")), Some(3));
}

#[test]
fn what_if_and_back() {
    let mut app = lecture().after("PageDown 2 1");
    app.shows("off script 2/7");
    assert_eq!(position(&app.after("PageDown")), Some(2));
    let mut app = lecture().after("PageDown 2 1 n Ctrl-u q ? Enter g");
    app.shows("┃ q?");
    assert_eq!(position(&app.after("w PageDown")), Some(3));
}

#[test]
fn autoplay_caps_idle_time_leaves_time_to_read_and_ends() {
    let mut app = lecture().after("p Esc");
    let mut dwells = Vec::new();
    while app.is_playing() {
        dwells.push(app.scene.dwell());
        crate::tui::moves::next_slide(&mut app.scene);
    }
    assert_eq!(dwells, [1, 3, 1, 1, 1, 1].map(Duration::from_secs));
    assert!(!lecture().after("p PageDown").is_playing());
}
