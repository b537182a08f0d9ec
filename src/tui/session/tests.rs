//! Tests that a panic restores the terminal and saves the notes.
//!
//! No input is known to make the binary panic, so the test runs itself in a pseudo-terminal with a faulty store.

#[allow(dead_code, reason = "the tests of the binary use the rest")]
#[path = "../../../tests/pty/emulated.rs"]
mod pty;

use std::io;
use std::path::Path;

use super::Terminal;
use crate::history::History;
use crate::recording::{Sink, Store};
use crate::run::Semantics;
use crate::tui::App;
use crate::view::Theme;

/// Panics at the first save, and prints what the second is given.
#[derive(Default)]
struct Faulty(std::cell::Cell<bool>);

impl Store for Faulty {
    fn create(&self, _: &Path, bytes: &[u8]) -> io::Result<Box<dyn Sink>> {
        assert!(self.0.replace(true), "a fault of our own");
        let has_note = String::from_utf8_lossy(bytes).contains("Keep this.");
        println!("rescued the note: {has_note}");
        Err(io::ErrorKind::Unsupported.into())
    }

    fn append(&self, _: &Path) -> io::Result<Box<dyn Sink>> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn replace(&self, _: &Path, _: &[u8], _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[test]
fn a_panic_restores_the_terminal_shows_its_message_and_saves_the_notes() {
    const INSIDE: &str = "CHORDBG_TEST_IN_TERMINAL";
    if std::env::var_os(INSIDE).is_some() {
        let history = History::new(crate::testing::start("p.1 -> q", Semantics::Async));
        let app = App::new(history, Theme::default());
        let terminal = Terminal::open(true).unwrap();
        let ending = terminal.debug(app, &Faulty::default(), Vec::new(), None);
        std::process::exit(ending.status.unwrap_or(0));
    }
    let program = std::env::current_exe().unwrap();
    let command = [
        "env",
        "RUST_BACKTRACE=0",
        &format!("{INSIDE}=1"),
        program.to_str().unwrap(),
        "a_panic_restores_the_terminal",
        "--nocapture",
    ];
    let mut pty = pty::Pty::spawn(Path::new("/"), &command);
    pty.expect("q quit").send("nKeep this.\r\x13");
    assert_eq!(pty.finish(), 101);
    pty.assert_restored();
    pty.expect("a fault of our own")
        .expect("rescued the note: true");
}
