//! The debugger as a process: its terminal, its signals, and the files that it watches and writes.
#![cfg(unix)]

mod pty;

use std::fs;
use std::path::Path;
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
        include_str!("../samples/three_party.mc"),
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

fn is_cooked(pty: &Pty) -> bool {
    format!("{:?}", pty.master.get_termios().unwrap().local_flags).contains("ICANON")
}

#[track_caller]
fn assert_restored(pty: &Pty) {
    let screen = pty.emulator.screen();
    assert!(
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && !screen.bracketed_paste()
            && is_cooked(pty)
    );
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn from_start_to_finished_and_back() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    assert!(pty.emulator.screen().alternate_screen() && !is_cooked(&pty));
    pty.send(&"\r".repeat(15))
        .expect("finished after 15 steps")
        .expect("✓ lockstep");
    pty.send(&"u".repeat(15))
        .expect("step 0 ")
        .expect("1▸guest.\"soup\"");
    assert_eq!(pty.send("q").finish(), 0);
    assert_restored(&pty);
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
    assert_restored(&pty);
    assert!(read(&folder, "soup.jsonl").contains("half a thought"));
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_it_is_continued() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send("1\x1a").until("the main screen", |screen| {
        !screen.alternate_screen() && !screen.hide_cursor()
    });
    assert_restored(&pty);
    let stopped = || {
        let state = Command::new("ps")
            .args([
                "-o",
                "stat=",
                "-p",
                &pty.child.process_id().unwrap().to_string(),
            ])
            .output();
        state.unwrap().stdout.trim_ascii().starts_with(b"T")
    };
    eventually("it to stop", stopped);
    signal(&pty, "CONT");
    pty.expect("step 1 ").send("1").expect("step 2 ");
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
        let (folder, pair) = (
            folder(),
            portable_pty::native_pty_system()
                .openpty(size(80, 24))
                .unwrap(),
        );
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
    assert_restored(&pty);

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
fn saving_the_file_reloads_it_in_place_or_by_rename() {
    let folder = folder();
    let (file, temporary) = (
        folder.path().join("soup.mc"),
        folder.path().join("soup.mc~"),
    );
    let mut pty = debug(&folder, &["soup.mc", "--steps", "guest*2"]);
    fs::write(&file, "guest.\"tea\" -> cook; guest.1 -> bar").unwrap();
    pty.expect("replayed 1 of 2 steps")
        .expect("⟨guest, \"tea\"⟩");
    for (text, outcome) in [
        ("guest.1 ->", "file has an error"),
        ("guest.\"rum\" -> cook", "⟨guest, \"rum\"⟩"),
    ] {
        fs::write(&temporary, text).unwrap();
        fs::rename(&temporary, &file).unwrap();
        pty.expect(outcome);
    }
}

#[test]
fn after_kill_9_the_recording_has_every_step_that_was_shown() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc", "--record", "talk.jsonl"]);
    pty.send("1113u2").expect("cook?\"soup\"");
    signal(&pty, "KILL");
    pty.finish();
    fs::remove_file(folder.path().join("soup.mc")).unwrap();
    debug(&folder, &["talk.jsonl"])
        .expect(" 1/7 ")
        .send(&PAGE_DOWN.repeat(6))
        .expect(" 7/7 ")
        .expect("cook?\"soup\"");
}

#[test]
fn ctrl_s_saves_from_the_start_and_goes_on_without_overwriting() {
    let folder = folder();
    fs::write(folder.path().join("soup.jsonl"), "mine").unwrap();
    let mut pty = debug(&folder, &["soup.mc"]);
    pty.send("11")
        .send(CTRL_S)
        .expect("saved in soup-2.jsonl")
        .send("1nlater\r")
        .send(HOME);
    assert_eq!(pty.send("q").finish(), 0);
    assert_eq!(
        (
            read(&folder, "soup.jsonl").as_str(),
            read(&folder, "soup-2.jsonl").lines().count()
        ),
        ("mine", 6)
    );

    let mut again = Pty::spawn(
        folder.path(),
        &[CHORDBG, "soup.mc", "--record", "soup-2.jsonl"],
    );
    assert_eq!(
        (
            again.finish(),
            read(&folder, "soup-2.jsonl").lines().count()
        ),
        (2, 6)
    );
}

#[test]
fn quitting_asks_nothing_when_the_note_is_recorded() {
    let folder = folder();
    assert_eq!(
        debug(&folder, &["soup.mc", "--record", "talk.jsonl"])
            .send("nlast words\x03")
            .finish(),
        0
    );
    assert!(read(&folder, "talk.jsonl").contains("last words"));
}

#[test]
fn a_full_disk_is_reported_while_the_debugger_goes_on() {
    let folder = folder();
    // A limit on the size of files fills the disk part of the way through a line.
    let mut pty = shell(
        &folder,
        "ulimit -f 2; exec \"$0\" soup.mc --record talk.jsonl",
    );
    pty.expect("q quit")
        .send(&"\r".repeat(15))
        .expect("finished after 15 steps")
        .expect("Not saved: cannot write talk.jsonl");
    assert_eq!(pty.send("q").finish(), 2);
    debug(&folder, &["replay", "talk.jsonl"])
        .send(PAGE_DOWN)
        .expect("step 1 ");

    if Path::new("/dev/full").exists() {
        let mut pty = debug(&folder, &["soup.mc", "--record", "/dev/full"]);
        pty.send("11")
            .expect("No space left")
            .send(CTRL_S)
            .expect("Save the recording as")
            .send("\r")
            .expect("saved in soup.jsonl");
        assert_eq!(
            (
                pty.send("q").finish(),
                read(&folder, "soup.jsonl").lines().count()
            ),
            (0, 3)
        );
    }
}

#[test]
fn a_note_written_in_a_replay_is_saved_in_place_unless_the_file_has_changed() {
    let folder = folder();
    debug(&folder, &["soup.mc", "--record", "talk.jsonl"])
        .send("11q")
        .finish();
    let recorded = read(&folder, "talk.jsonl");
    fs::write(
        folder.path().join("talk.jsonl"),
        recorded.clone() + "{\"at\":9,\"eve",
    )
    .unwrap();

    let mut pty = debug(&folder, &["talk.jsonl"]);
    pty.expect("was cut short")
        .send(PAGE_DOWN)
        .send("2gnLook here\r")
        .expect("┃ Look here");
    let added = read(&folder, "talk.jsonl")
        .strip_prefix(&recorded)
        .unwrap()
        .to_owned();
    assert!(
        added.ends_with("\"event\":\"note\",\"state\":1,\"text\":\"Look here\"}\n")
            && added.lines().count() == 1,
        "{added}"
    );

    fs::write(folder.path().join("talk.jsonl"), &recorded).unwrap();
    pty.send("n!\r")
        .expect("something else has changed it")
        .send("q")
        .expect("not saved yet")
        .send("s")
        .expect("Save the recording as");
    assert_eq!(
        (pty.send("\r").finish(), read(&folder, "talk.jsonl")),
        (0, recorded)
    );
    assert!(read(&folder, "talk-2.jsonl").contains("Look here!"));
}
