//! Tests the debugger as a process: its terminal, its signals, and the files that it watches and writes.
#![cfg(unix)]

mod jobs;
#[path = "../pty/mod.rs"]
mod pty;
mod recording;
mod reloading;

use std::fs;
use std::process::Command;
use std::time::Duration;

use pty::{CHORDBG, Pty, size};
use tempfile::TempDir;

const HOME: &str = "\x1b[H";
const PAGE_DOWN: &str = "\x1b[6~";
const CTRL_S: &str = "\x13";

fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(
        folder.path().join("soup.mc"),
        include_str!("../../samples/three_party.mc"),
    )
    .unwrap();
    folder
}

fn debug(folder: &TempDir, arguments: &[&str]) -> Pty {
    let mut pty = Pty::spawn(folder.path(), &[&[CHORDBG], arguments].concat());
    pty.expect("q quit");
    pty
}

fn shell(folder: &TempDir, script: &str) -> Pty {
    Pty::spawn(folder.path(), &["sh", "-c", script, CHORDBG])
}

fn signal(pty: &Pty, name: &str) {
    let kill = format!("kill -{name} {}", pty.child.process_id().unwrap());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn from_start_to_finished_and_back() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    assert!(pty.emulator.screen().alternate_screen() && !pty.is_cooked());
    pty.send(&"\r".repeat(15))
        .expect("finished after 15 steps")
        .expect("✓ lockstep");
    pty.send(&"u".repeat(15))
        .expect("step 0 ")
        .expect("1▸guest.\"soup\"");
    assert_eq!(pty.send("q").finish(), 0);
    pty.assert_restored();
}

#[test]
fn it_follows_a_resize() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    for (columns, rows) in [(1, 1), (7, 90), (200, 60)] {
        pty.master.resize(size(columns, rows)).unwrap();
    }
    pty.emulator
        .screen_mut()
        .set_size(60.try_into().unwrap(), 200.try_into().unwrap());
    pty.expect("Messages").send("1").expect("step 1 ");
}

#[test]
fn sigterm_restores_the_terminal_and_saves_a_note_being_typed() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send("1nhalf a thought").expect("half a thought");
    signal(&pty, "TERM");
    assert_eq!(pty.finish(), 143);
    pty.assert_restored();
    assert!(read(&folder, "soup.jsonl").contains("half a thought"));
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let mut tries = (0..3_000).inspect(|_| std::thread::sleep(Duration::from_millis(20)));
    assert!(tries.any(|_| holds()), "waited in vain for {what}");
}

#[test]
fn it_ends_when_its_terminal_closes_with_or_without_sighup() {
    use std::io::Read;
    // Without `exec` the shell leads the session, and takes the signal in its place.
    for script in ["exec \"$0\" soup.mc", "trap '' HUP; \"$0\" soup.mc; exit"] {
        let folder = folder();
        let pair = portable_pty::native_pty_system()
            .openpty(size(80, 24))
            .unwrap();
        let mut command = portable_pty::CommandBuilder::from_argv(
            ["sh", "-c", script, CHORDBG].map(Into::into).into(),
        );
        command.cwd(folder.path());
        let mut child = pair.slave.spawn_command(command).unwrap();
        pair.master
            .try_clone_reader()
            .unwrap()
            .read_exact(&mut [0; 1000])
            .unwrap();
        drop(pair);
        eventually("it to end", || child.try_wait().unwrap().is_some());
    }
}

#[test]
fn errors_come_before_the_terminal_is_taken() {
    let folder = folder();
    let mut pty = Pty::spawn(folder.path(), &[CHORDBG, "soup.mc", "--steps", "cook"]);
    assert_eq!(pty.finish(), 2);
    pty.expect("cook waits for a value from guest");
    pty.assert_restored();

    let piped = Command::new(CHORDBG)
        .current_dir(folder.path())
        .args(["soup.mc", "--record", "out.jsonl"])
        .output()
        .unwrap();
    assert_eq!(piped.status.code(), Some(2));
    assert!(
        String::from_utf8_lossy(&piped.stderr).contains("needs a terminal")
            && !folder.path().join("out.jsonl").exists()
    );
}

#[test]
fn a_program_can_come_from_a_pipe_or_the_picker() {
    let folder = folder();
    shell(&folder, "echo 'p.1 -> q' | \"$0\" -")
        .expect("<stdin>")
        .send("12")
        .expect("finished after 2 steps");
    debug(&folder, &[])
        .expect("haggle.mc")
        .send("j\r")
        .expect("def Haggle");
}

#[test]
fn a_long_paste_without_brackets_is_read_to_its_end() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send(&("1u".repeat(1_500) + "11")).expect("step 2 ");
}

#[test]
fn a_key_that_comes_with_a_resize_is_not_held_back() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    for round in 0..40 {
        for (key, columns, shown) in [("1", 79, "step 1 "), ("u", 80, "step 0 ")] {
            if round % 2 == 0 {
                pty.master.resize(size(columns, 24)).unwrap();
                pty.send(key);
            } else {
                pty.send(key).master.resize(size(columns, 24)).unwrap();
            }
            pty.expect(shown);
        }
    }
}

#[test]
fn a_dumb_terminal_is_left_alone() {
    let folder = folder();
    let mut pty = shell(&folder, "TERM=dumb \"$0\" soup.mc");
    pty.until("the message", |screen| {
        assert!(!screen.alternate_screen());
        screen.contents().contains("needs a terminal")
    });
    assert_eq!(pty.expect("TERM is `dumb`").finish(), 2);
}

#[test]
fn a_terminal_that_does_not_know_its_size_gets_80_by_24() {
    let folder = folder();
    let usual = debug(&folder, &["soup.mc"]).emulator.screen().contents();
    let last_row = usual.lines().nth(23).unwrap();
    for unknown in ["rows 0 cols 0", "rows 0", "rows 65535 cols 65535"] {
        let mut pty = shell(&folder, &format!("stty {unknown} && \"$0\" soup.mc"));
        pty.expect(last_row).until("the usual screen", |screen| {
            screen.contents().starts_with(&usual)
        });
        assert_eq!(pty.send("q").finish(), 0);
    }
}

#[test]
fn ctrl_c_gets_out_of_a_paste_or_an_escape_sequence_that_never_ends() {
    let folder = folder();
    for start in [
        "\x1b[200~half",
        "\x1b[",
        "\x1b[<0;",
        "\x1b[?",
        "\x1b[M",
        "\x1bO",
    ] {
        let mut pty = debug(&folder, &["soup.mc"]);
        pty.send(start).send("\x03");
        assert_eq!(pty.finish(), 0, "{start:?}");
        pty.assert_restored();
    }
}

#[test]
fn a_paste_that_never_ends_keeps_its_text_and_keys_work_again() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send("n\x1b[200~half a\rpaste").expect("half a paste");
    pty.send("\r").expect("┃ half a paste");
}

#[test]
fn alt_bracket_leaves_the_next_key_alone() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send("\x1b[").send("1").expect("step 1 ");
}

#[test]
fn it_asks_for_clicks_and_the_wheel_but_not_for_movements() {
    let folder = folder();
    let pty = debug(&folder, &["soup.mc"]);
    let screen = pty.emulator.screen();
    assert_eq!(
        screen.mouse_protocol_mode(),
        vt100::MouseProtocolMode::PressRelease
    );
    assert_eq!(
        screen.mouse_protocol_encoding(),
        vt100::MouseProtocolEncoding::Sgr
    );
}
