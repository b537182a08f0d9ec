//! Tests that a recording reaches the disk, however the debugger ends.

use std::path::Path;

use super::*;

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
        added.ends_with(
            "\"event\":\"note\",\"state\":1,\"way\":\"9270ee73ca7096b4\",\"text\":\"Look here\"}\n"
        ) && added.lines().count() == 1,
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

#[test]
fn a_recording_can_go_to_standard_output() {
    let folder = folder();
    let mut pty = shell(&folder, "\"$0\" soup.mc --record - > talk.jsonl");
    assert_eq!(pty.expect("q quit").send("11q").finish(), 0);
    pty.assert_restored();
    assert!(!folder.path().join("-").exists());
    debug(&folder, &["talk.jsonl"]).expect(" 1/3 ");

    let mut clash = shell(&folder, "\"$0\" soup.mc --record -");
    assert_eq!(clash.expect("would write over").finish(), 2);
}

#[test]
fn an_edit_is_saved_when_asked_and_recording_goes_on_from_the_end() {
    let folder = folder();
    let mut pty = debug(&folder, &["soup.mc", "--record", "talk.jsonl"]);
    assert_eq!(pty.send("111").expect("step 3").send("q").finish(), 0);
    let recorded = read(&folder, "talk.jsonl");

    let mut pty = debug(&folder, &["talk.jsonl"]);
    pty.send("ejjjd")
        .expect("Delete slide 4?")
        .send("\r")
        .expect("3 slides");
    assert_eq!(read(&folder, "talk.jsonl"), recorded);
    pty.send("r").expect("rec").send("2").expect("step 3");
    assert_eq!(pty.send("q").finish(), 0);
    debug(&folder, &["talk.jsonl"])
        .send(&PAGE_DOWN.repeat(3))
        .expect(" 4/4 ")
        .expect("cook?\"soup\"");
}

#[test]
fn in_a_lecture_of_several_files_each_change_goes_to_its_own() {
    let folder = folder();
    for name in ["a.jsonl", "b.jsonl"] {
        debug(&folder, &["soup.mc", "--record", name])
            .send("11q")
            .finish();
    }
    let mut pty = debug(&folder, &["replay", "a.jsonl", "b.jsonl"]);
    pty.expect(" 1/6 ").send("nIn the first\r");
    pty.send(&PAGE_DOWN.repeat(4)).expect(" 5/6 ");
    pty.send("eH").expect("5 slides, and 1 hidden");
    pty.send(CTRL_S).expect("The edits are saved in b.jsonl.");
    let [first, second] = ["a.jsonl", "b.jsonl"].map(|name| read(&folder, name));
    assert!(first.contains("In the first") && !first.contains("hide"));
    assert!(second.contains("hide") && !second.contains("In the first"));

    pty.send("er")
        .expect("Recording goes on")
        .send("1")
        .expect("step 3");
    assert_eq!(pty.send("q").finish(), 0);
    assert_eq!(read(&folder, "a.jsonl"), first);
    assert_eq!(
        read(&folder, "b.jsonl").lines().count(),
        second.lines().count() + 1
    );
}

#[test]
fn the_mouse_is_taken_unless_it_is_turned_off() {
    let folder = folder();
    let takes_the_mouse =
        |pty: &Pty| pty.emulator.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None;
    assert!(!takes_the_mouse(&debug(
        &folder,
        &["soup.mc", "--no-mouse"]
    )));
    let mut pty = debug(&folder, &["soup.mc"]);
    assert!(takes_the_mouse(&pty));
    pty.send(&"\x1b[<0;20;20M\x1b[<0;20;20m".repeat(2))
        .expect("Trail guest!");
    assert_eq!(pty.send("q").finish(), 0);
    assert!(!takes_the_mouse(&pty));
}
