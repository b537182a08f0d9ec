//! Tests lectures of several recordings, with titles and hidden slides.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::*;
use crate::recording::{Sink, Store};
use crate::tui::session::{Recorder, Saver};

/// Recordings in memory, named `0.jsonl`, `1.jsonl` and so on.
pub struct Folder(RefCell<BTreeMap<PathBuf, Vec<u8>>>);

fn path(number: usize) -> PathBuf {
    format!("{number}.jsonl").into()
}

impl Folder {
    pub fn with(recorded: &[String]) -> Folder {
        let files = recorded.iter().enumerate();
        let files = files.map(|(at, text)| (path(at), text.clone().into_bytes()));
        Folder(RefCell::new(files.collect()))
    }

    pub fn text(&self, number: usize) -> String {
        String::from_utf8(self.0.borrow()[&path(number)].clone()).unwrap()
    }

    pub fn present(&self) -> (App, Saver<'_>) {
        let mut lecture = Vec::new();
        let mut recorders = Vec::new();
        for (path, bytes) in self.0.borrow().iter() {
            let read = recording::read("talk.jsonl", bytes).unwrap();
            assert!(read.warnings.is_empty());
            recorders.push(Recorder::annotating(
                path,
                &read.history,
                read.lines,
                bytes.clone(),
            ));
            lecture.push((path.display().to_string(), read.history));
        }
        let saver = Saver {
            store: self,
            recorders,
        };
        (App::presenting(lecture, Theme::default()), saver)
    }
}

impl Sink for io::Sink {
    fn cut_back(&mut self, _: u64) -> io::Result<()> {
        Ok(())
    }
}

impl Store for Folder {
    fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<Box<dyn Sink>> {
        self.0.borrow_mut().insert(path.to_owned(), bytes.to_vec());
        Ok(Box::new(io::sink()))
    }

    fn append(&self, _: &Path) -> io::Result<Box<dyn Sink>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn replace(&self, path: &Path, expected: &[u8], bytes: &[u8]) -> io::Result<()> {
        if self.0.borrow()[path] != expected {
            return Err(io::Error::other("something else has changed it"));
        }
        self.create(path, bytes).map(drop)
    }
}

fn two_recordings() -> Folder {
    let first = program("p.1 -> q").after("1 2");
    let second = sample("ring.sp").after("1 s");
    Folder::with(&[first.recorded(), second.recorded()])
}

#[test]
fn several_recordings_have_one_count_and_one_list() {
    let folder = two_recordings();
    let mut app = folder.present().0.after("PageDown PageDown");
    app.shows("0.jsonl async step 2 ✓ lockstep ✓ finished 3/6");
    app.press("PageDown");
    app.shows("1.jsonl async step 0 network alone 4/6");
    app.press("PageUp");
    app.shows("3/6");
    app.press("End e");
    insta::assert_snapshot!(app.screen());
    app.press("Home Enter p");
    for _ in 0..5 {
        assert!(app.is_playing());
        crate::tui::moves::next_slide(&mut app.scene);
    }
    assert!(!app.is_playing());
}

#[test]
fn an_edit_stays_in_one_recording_and_is_undone_there() {
    let folder = two_recordings();
    let mut app = folder.present().0.after("e Down Space End d");
    app.shows("This range is in more than one recording.");
    app.press("Esc m Home Enter");
    app.shows("A slide stays in its own recording.");
    app.press("Esc End d Enter Home Enter");
    app.shows("edited 1/5");
    app.after("e u Esc").shows("1.jsonl sync");
}

#[test]
fn a_file_that_cannot_be_written_is_saved_elsewhere_and_the_others_in_place() {
    let folder = two_recordings();
    let (mut app, mut saver) = folder.present();
    app.press("n BackTab a Enter End n BackTab b Enter Home");
    folder.create(&path(0), b"changed").unwrap();
    assert!(!saver.save(&mut app, None, false));
    app.shows("cannot write 0.jsonl");
    assert!(saver.save(&mut app, Some(path(2)), false));
    assert_eq!(folder.text(0), "changed");
    assert!(folder.text(2).contains(r#""text":"a""#) && folder.text(1).contains(r#""text":"b""#));
    assert!(app.unsaved().is_empty());
}

#[test]
fn a_title_fills_the_screen_before_the_start_or_after_a_slide() {
    let mut live = program("p.1 -> q").after("n BackTab");
    live.enter("Asynchrony");
    live.press("1 n W h o ? BackTab Enter 2 q");
    live.shows("not saved yet");
    let mut app = replay(&live.recorded());
    insta::assert_snapshot!(app.screen());
    app.press("Enter");
    app.shows("step 0 ✓ lockstep 2/5");
    app.press("Enter Enter");
    app.shows("Who?");
    assert!(!app.screen().contains("Choreography"));
    app.press("n ! Esc n Enter");
    app.shows("Who?!");
    app.press("2");
    app.shows("5/5");
    app.after("PageUp n Ctrl-u Enter").shows("3/4");
}

#[test]
fn a_title_outlives_the_slide_before_it_and_moves_alone() {
    let live = program("p.1 -> q; r.2 -> s").after("1 n BackTab t Enter 3");
    let mut app = replay(&live.recorded()).after("e Down d Enter Down m End Enter Esc End");
    app.shows("3/3");
    assert_eq!(
        (app.scene.title(), app.trail().as_str()),
        (Some("t"), "r!2")
    );
}

#[test]
fn a_hidden_slide_is_passed_over_and_what_depends_on_it_stays() {
    let mut app = replay(&program("p.1 -> q").after("s 2").recorded()).after("e Down d");
    app.shows("1 other slide that depends on that will go too");
    app.press("H");
    app.shows("2 slides, and 1 hidden");
    app.press("Esc PageDown");
    app.shows("sync step 1 ✓ lockstep ✓ finished edited 2/2");
    app.press("PageUp e Space End H");
    app.shows("A recording needs one slide that is not hidden.");
    app.after("Esc Up H").shows("━ 3 slides ━");
}

#[test]
fn a_kept_derivation_keeps_the_reason_why_lockstep_is_broken() {
    let live = sample("example3.mc").after("s s 3 w K");
    let mut app = replay(&live.recorded()).after("End");
    app.shows("Why q gets 1 from p");
    app.shows("lockstep is broken: p has sent 1 to q");
}
