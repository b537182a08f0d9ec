//! Every command writes its files by the same rules.
#![cfg(unix)]

mod common;

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

use common::{BINARY, Folder};

/// The arguments before a name to write to, and how what is written starts.
const WRITERS: [(&str, &str); 4] = [
    ("export talk.jsonl --to svg --force -o", "<svg"),
    ("run a.mc --quiet --force --record", "{\"recording\""),
    ("explore stuck.sp --force --record", "{\"recording\""),
    ("explore a.mc --force --dot", "digraph"),
];

fn folder() -> Folder {
    let folder = Folder::with("a.mc", "p.1 -> q").and("stuck.sp", "p |> q? | q |> p?");
    folder
        .run(&["run", "a.mc", "--record", "talk.jsonl"])
        .exits(0);
    folder
}

/// Runs a line in which `$0` is the binary, and returns its standard output.
fn sh(folder: &Folder, script: &str) -> String {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", script, BINARY])
        .current_dir(folder.path(""));
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

#[test]
fn what_the_shell_has_opened_is_written_through() {
    for (writer, start) in WRITERS {
        for way in ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "- >>"] {
            let folder = folder().and("log", "earlier\n");
            sh(&folder, &format!("\"$0\" {writer} {way} log"));
            let log = folder.read("log");
            assert!(
                log.starts_with("earlier\n") && log.contains(start),
                "{writer} {way}: {log}"
            );
        }
    }
}

#[test]
fn a_dash_is_standard_output_and_holds_nothing_else() {
    for (writer, _) in WRITERS {
        let folder = folder();
        let printed = sh(&folder, &format!("\"$0\" {writer} -"));
        sh(&folder, &format!("\"$0\" {writer} out"));
        assert_eq!(printed, folder.read("out"), "{writer}");
        assert!(!folder.path("-").exists());
    }
    let both = folder().run(&["run", "a.mc", "--json", "--record", "-"]);
    both.exits(2).says("both `--record -` and `--json`");
}

#[test]
fn links_and_permissions_are_kept() {
    for (writer, start) in WRITERS {
        let folder = folder().and("first", "old").and("private", "old");
        symlink("absent", folder.path("dangling")).unwrap();
        symlink("private", folder.path("link")).unwrap();
        fs::hard_link(folder.path("first"), folder.path("second")).unwrap();
        fs::set_permissions(folder.path("private"), Permissions::from_mode(0o640)).unwrap();
        for (name, end) in [
            ("dangling", "absent"),
            ("link", "private"),
            ("second", "first"),
        ] {
            sh(&folder, &format!("\"$0\" {writer} {name}"));
            assert!(folder.read(end).contains(start), "{writer} {name}");
        }
        assert!(folder.path("dangling").is_symlink() && folder.path("link").is_symlink());
        let permissions = fs::metadata(folder.path("private")).unwrap().permissions();
        assert_eq!(permissions.mode() & 0o777, 0o640);
    }
}

#[test]
fn a_named_pipe_stays_one() {
    for (writer, start) in WRITERS {
        let folder = folder();
        let script = format!("mkfifo pipe; \"$0\" {writer} pipe > /dev/null & timeout 60 cat pipe");
        assert!(sh(&folder, &script).contains(start), "{writer}");
        assert!(
            fs::metadata(folder.path("pipe"))
                .unwrap()
                .file_type()
                .is_fifo()
        );
    }
}

#[test]
fn an_export_that_fails_leaves_the_old_file() {
    let folder = folder().and("out.html", "old");
    sh(
        &folder,
        "trap '' XFSZ; ulimit -f 1; \"$0\" export talk.jsonl -o out.html",
    );
    assert_eq!(folder.read("out.html"), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
fn a_cast_is_not_taken_for_a_recording() {
    let folder = folder();
    for _ in 0..2 {
        folder
            .run(&["export", "talk.jsonl", "-o", "talk.cast"])
            .exits(0);
    }
    folder.write("other.jsonl", folder.read("talk.jsonl"));
    let onto_recording = ["export", "talk.jsonl", "--to", "cast", "-o", "other.jsonl"];
    folder.run(&onto_recording).exits(2).says("--force");
}
