//! Tests that the debugger reloads its file, in whichever way an editor saves it.

use std::io::Write;
use std::os::unix::fs::symlink;

use super::*;

#[test]
fn saving_the_file_reloads_it_in_place_or_by_rename() {
    let folder = folder();
    let file = folder.path().join("soup.mc");
    let temporary = folder.path().join("soup.mc~");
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

fn order(drink: &str) -> String {
    format!("guest.\"{drink}\" -> cook")
}

#[test]
fn it_goes_on_after_the_folder_has_gone_and_come_back() {
    let folder = folder();
    let inner = folder.path().join("inner");
    let check_out = |drink| {
        fs::create_dir(&inner).unwrap();
        fs::write(inner.join("a.mc"), order(drink)).unwrap();
    };
    check_out("tea");
    let mut pty = debug(&folder, &["inner/a.mc", "--steps", "guest"]);
    for drink in ["rum", "gin"] {
        fs::remove_dir_all(&inner).unwrap();
        pty.expect("cannot read");
        check_out(drink);
        pty.expect(&format!("⟨guest, \"{drink}\"⟩"));
    }
}

#[test]
fn it_follows_a_link_that_is_pointed_elsewhere() {
    let folder = folder();
    let at = |name| folder.path().join(name);
    fs::create_dir(at("far")).unwrap();
    fs::write(at("tea.mc"), order("tea")).unwrap();
    fs::write(at("far/rum.mc"), order("rum")).unwrap();
    symlink("tea.mc", at("link.mc")).unwrap();
    let mut pty = debug(&folder, &["link.mc", "--steps", "guest"]);
    symlink("far/rum.mc", at("new")).unwrap();
    fs::rename(at("new"), at("link.mc")).unwrap();
    pty.expect("⟨guest, \"rum\"⟩");
    fs::write(at("far/rum.mc"), order("gin")).unwrap();
    pty.expect("⟨guest, \"gin\"⟩");
}

#[test]
fn a_change_that_keeps_the_length_and_the_time_is_seen() {
    let folder = folder();
    let path = folder.path().join("a.mc");
    fs::write(&path, order("tea")).unwrap();
    let time = fs::metadata(&path).unwrap().modified().unwrap();
    let mut pty = debug(&folder, &["a.mc", "--steps", "guest"]);
    let copy = folder.path().join("copy");
    fs::write(&copy, order("rum")).unwrap();
    fs::File::open(&copy).unwrap().set_modified(time).unwrap();
    fs::rename(copy, path).unwrap();
    pty.expect("⟨guest, \"rum\"⟩");
}

#[test]
fn a_save_that_is_read_half_way_costs_no_step_and_no_note() {
    let folder = folder();
    let path = folder.path().join("a.mc");
    fs::write(&path, "p.1 -> q; p.2 -> q; p.3 -> q").unwrap();
    let mut pty = debug(&folder, &["a.mc", "--steps", "p*3"]);
    pty.send("nAll three are out.\r").expect("┃ All three");
    let mut file = fs::File::create(&path).unwrap();
    file.write_all(b"p.1 -> q").unwrap();
    pty.expect("replayed 1 of 3 steps");
    file.write_all(b"; p.2 -> q; p.4 -> q").unwrap();
    pty.expect("replayed the run: 3 steps")
        .expect("┃ All three");
}
