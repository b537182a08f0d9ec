//! Every command writes its files by the same rules, and a seed always gives the same output.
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

#[test]
fn a_write_in_place_that_fails_leaves_the_old_file() {
    let old = "old\n".repeat(100_000);
    let folder = folder().and("out.html", &old);
    fs::hard_link(folder.path("out.html"), folder.path("second")).unwrap();
    let script = "trap '' XFSZ; ulimit -f 1; \"$0\" export talk.jsonl -o out.html 2>&1";
    assert!(sh(&folder, script).contains("cannot write out.html"));
    assert!(folder.read("out.html") == old);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 5);
}

#[cfg(target_os = "linux")]
mod attributes {
    use std::os::unix::fs::MetadataExt;

    use rustix::fs::{XattrFlags, getxattr, setxattr};

    use super::*;

    const ACCESS: &str = "system.posix_acl_access";
    const UNREPAIRED: &str = include_str!("../samples/missing_selection.mc");

    /// In the kernel's format: the owner and user 1234 may read and write, and the file's group may do nothing.
    fn access_list() -> Vec<u8> {
        const NO_ID: u32 = u32::MAX;
        let owner = (0x01, 6, NO_ID);
        let user = (0x02, 6, 1234);
        let group = (0x04, 0, NO_ID);
        let mask = (0x10, 6, NO_ID);
        let others = (0x20, 0, NO_ID);
        let mut list = 2_u32.to_le_bytes().to_vec();
        for (tag, rights, id) in [owner, user, group, mask, others] {
            list.extend(u16::to_le_bytes(tag));
            list.extend(u16::to_le_bytes(rights));
            list.extend(u32::to_le_bytes(id));
        }
        list
    }

    fn attribute(folder: &Folder, file: &str, name: &str) -> Option<Vec<u8>> {
        let mut value = [0; 256];
        let length = getxattr(folder.path(file), name, &mut value[..]).ok()?;
        Some(value[..length].to_vec())
    }

    fn fix(folder: &Folder) {
        folder.run(&["check", "--fix", "b.mc"]).exits(0);
        assert_ne!(folder.read("b.mc"), UNREPAIRED);
    }

    #[test]
    fn an_access_list_and_extended_attributes_are_kept() {
        for (name, value) in [(ACCESS, access_list()), ("user.course", b"101".to_vec())] {
            let folder = folder().and("b.mc", UNREPAIRED).and("out", "old");
            for file in ["b.mc", "out"] {
                setxattr(folder.path(file), name, &value, XattrFlags::empty()).unwrap();
            }
            fix(&folder);
            assert_eq!(attribute(&folder, "b.mc", name).as_ref(), Some(&value));
            for (writer, start) in WRITERS {
                sh(&folder, &format!("echo old > out; \"$0\" {writer} out"));
                assert!(folder.read("out").contains(start), "{writer}");
                assert_eq!(attribute(&folder, "out", name).as_ref(), Some(&value));
            }
            assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 5);
        }
    }

    #[test]
    fn a_file_does_not_gain_the_access_list_of_its_folder() {
        let folder = Folder::with("b.mc", UNREPAIRED);
        let inherited = "system.posix_acl_default";
        setxattr(
            folder.path(""),
            inherited,
            &access_list(),
            XattrFlags::empty(),
        )
        .unwrap();
        fix(&folder);
        assert_eq!(attribute(&folder, "b.mc", ACCESS), None);
    }

    #[test]
    fn a_file_with_nothing_to_lose_is_replaced_in_one_step() {
        let folder = Folder::with("b.mc", UNREPAIRED);
        let inode = || fs::metadata(folder.path("b.mc")).unwrap().ino();
        let before = inode();
        fix(&folder);
        assert_ne!(inode(), before);
    }
}

/// People write a seed down to get a run again, so a new version of the random crate must not change these.
#[test]
fn a_seed_gives_the_run_that_it_gave_in_version_0_2() {
    let program =
        "def X = a.1 -> b; c.1 -> d; if e.x then { e -> f[l]; X } else { e -> f[r]; X } in X";
    let folder = Folder::with("a.mc", program);
    // Each letter is the process that took a step, but T and E are the branches that `e` took.
    for (seed, expected) in [
        ("0", "cacabTccadadacdabebaaaafdbacEbab"),
        ("1", "EecabfcTcdcdecfTeddcdfaEabdacdce"),
        ("18446744073709551615", "TaaaaeafabcabccdaaadbcbcbdEaaefd"),
    ] {
        let arguments = ["run", "a.mc", "--json", "--max-steps", "32", "--seed", seed];
        let mut taken = String::new();
        for state in &folder.run(&arguments).exits(0).states()[1..] {
            let step = &state["fired"];
            taken += match step["kind"].as_str() {
                Some("then") => "T",
                Some("else") => "E",
                _ => step["process"].as_str().unwrap(),
            };
        }
        assert_eq!(taken, expected, "seed {seed}");
    }
}

#[test]
fn run_records_that_a_step_was_the_networks_alone() {
    let folder = Folder::with("a.mc", include_str!("../samples/example2.mc"));
    // The step breaks lockstep, so the program is at fault.
    folder
        .run(&["run", "a.mc", "--steps", "q:network", "--record", "a.jsonl"])
        .exits(1);
    let recording = folder.read("a.jsonl");
    assert!(recording.contains(r#""side":"network""#), "{recording}");
    folder.run(&["check", "a.jsonl"]).exits(0);
}
