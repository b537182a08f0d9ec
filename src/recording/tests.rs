//! Old recordings keep opening, and damaged ones name their line.

use super::*;
use crate::print::Style;

/// Each was made by the release that brought in its version, and is never edited.
const VERSION_1: &str = include_str!("../../tests/fixtures/version-1.jsonl");

const VERSION_2: &str = include_str!("../../tests/fixtures/version-2.jsonl");

const VERSION_3: &str = include_str!("../../tests/fixtures/version-3.jsonl");

fn refusal(text: &str) -> String {
    format!(
        "{:?}\n",
        read("talk.jsonl", text.as_bytes())
            .err()
            .expect("it is refused")
    )
}

#[test]
fn version_1_opens_whole() {
    let Recording {
        history, warnings, ..
    } = read("talk.jsonl", VERSION_1.as_bytes()).unwrap();
    assert!(warnings.is_empty());
    let slides = history.script().into_iter().map(|slide| {
        let tree = &history.tree;
        let state = history.tree.state(slide.state);
        let steps = tree.steps_between(tree.root(slide.state), slide.state);
        let trail: Vec<_> = steps
            .into_iter()
            .map(|step| Style::PLAIN.brief(step).to_string())
            .collect();
        let note = history.note(slide.state).unwrap_or_default();
        format!(
            "{:5} #{:<2} {:8} {} | {note}\n",
            slide.at,
            slide.state.number(),
            state.semantics.name(),
            trail.join(" ")
        )
    });
    insta::assert_snapshot!(slides.collect::<String>());
}

#[test]
fn version_2_opens_whole() {
    let Recording {
        history, warnings, ..
    } = read("talk.jsonl", VERSION_2.as_bytes()).unwrap();
    assert!(warnings.is_empty());
    assert_eq!(
        history.state().program.setup.protocol.as_deref(),
        Some("Borrow")
    );
    let slides = history.script().into_iter().map(|slide| {
        let note = history
            .any_note(slide.state)
            .map(|note| (&note.text, note.is_private));
        format!(
            "#{:<2} {} | {:?} | {note:?}\n",
            slide.state.number(),
            history.arrival(&slide, Style::PLAIN),
            slide.exhibit
        )
    });
    insta::assert_snapshot!(slides.collect::<String>());
}

#[test]
fn version_3_opens_whole_and_is_written_as_it_was_read() {
    let Recording {
        history, warnings, ..
    } = read("talk.jsonl", VERSION_3.as_bytes()).unwrap();
    assert!(warnings.is_empty());
    let events = |text: &str| text.split_once('\n').unwrap().1.to_owned();
    assert_eq!(events(&whole(&history)), events(VERSION_3));
    let mut slides = String::new();
    for slide in history.script() {
        let note = history
            .any_note(slide.state)
            .filter(|_| slide.title().is_none());
        slides += &format!(
            "#{:<2} {}{} | {:?} | {:?} | {:?}\n",
            slide.state.number(),
            if slide.is_hidden { "(hidden) " } else { "" },
            history.arrival(&slide, Style::PLAIN),
            slide.title(),
            slide.exhibit,
            note.map(|note| (&note.text, note.is_private))
        );
    }
    insta::assert_snapshot!(slides);
}

/// The error for an unknown event lists the known ones, so a new event cannot be forgotten here.
#[test]
fn the_latest_fixture_has_every_event() {
    let unknown = serde_json::from_str::<format::EventLine>(r#"{"at":0,"event":"?"}"#);
    let error = unknown.err().unwrap().to_string();
    let known: Vec<_> = error.split('`').skip(3).step_by(2).collect();
    assert!(known.len() >= 13, "{error}");
    for event in known {
        assert!(
            VERSION_3.contains(&format!(r#""event":"{event}""#)),
            "{event}"
        );
    }
}

#[test]
fn a_recording_cut_at_any_byte_keeps_its_whole_lines() {
    let header = VERSION_1.find('\n').unwrap();
    for cut in (header..VERSION_1.len()).step_by(3) {
        let bytes = &VERSION_1.as_bytes()[..cut];
        let recording = read("talk.jsonl", bytes).unwrap();
        let whole = VERSION_1.as_bytes()[..=cut]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        assert_eq!(recording.history.journal().len(), whole - 1);
        assert_eq!(
            !recording.warnings.is_empty(),
            !VERSION_1.as_bytes()[cut - 1..=cut].contains(&b'\n')
        );
        assert!(VERSION_1.as_bytes().starts_with(&recording.lines));
    }
}

#[test]
fn windows_spellings_open() {
    let utf16: Vec<u8> = "\u{feff}"
        .encode_utf16()
        .chain(VERSION_1.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [
        format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n")).into_bytes(),
        utf16,
    ] {
        assert!(is_recording(&bytes));
        assert_eq!(
            read("talk.jsonl", &bytes).unwrap().history.journal().len(),
            VERSION_1.lines().count() - 1
        );
    }
}

#[test]
fn each_kind_of_damage_names_its_line() {
    let damage = [
        ("\"version\":1", "\"version\":4"),
        ("\"recording\":\"chordbg\"", "\"recording\":\"other\""),
        ("\"semantics\":\"async\"", "\"semantics\":\"quick\""),
        ("->", "=>"),
        ("\"event\":\"undo\"", "\"event\":\"undo"),
        ("\"event\":\"undo\"", "\"event\":\"dance\""),
        ("\"to\":", "\"to\":99"),
        ("\"kind\":\"send\"", "\"kind\":\"receive\""),
    ];
    insta::assert_snapshot!(
        damage
            .map(|(from, to)| refusal(&VERSION_1.replacen(from, to, 1)))
            .join("\n")
    );
}
