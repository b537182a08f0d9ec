//! Tests suspending and continuing the debugger under a real interactive shell.

use super::*;

const CTRL_Z: &str = "\x1a";

fn bash(folder: &TempDir) -> Pty {
    // The debugger's own process number is kept, to ask the system about it.
    let direct = format!("echo $$ > pid; exec '{CHORDBG}' soup.mc");
    fs::write(folder.path().join("direct"), direct).unwrap();
    fs::write(
        folder.path().join("script"),
        "sh direct; echo \"script goes on: $?\"",
    )
    .unwrap();
    let command = ["env", "PS1=ready> ", "HISTFILE=", "bash", "--norc", "-i"];
    let mut pty = Pty::spawn(folder.path(), &command);
    pty.expect("ready>");
    pty
}

fn suspend(pty: &mut Pty) {
    pty.send(CTRL_Z).until("the shell", |screen| {
        Pty::is_main_screen(screen) && screen.contents().contains("Stopped")
    });
    answers(pty);
}

/// The shell reads a line and echoes it.
fn answers(pty: &mut Pty) {
    pty.send("printf '\\033[H\\033[2J'; echo $((6 * 7))\r")
        .until("its answer", |screen| screen.contents().starts_with("42"));
}

fn has_ended(folder: &TempDir) -> bool {
    let pid = read(folder, "pid");
    let state = Command::new("ps")
        .args(["-o", "stat=", "-p", pid.trim()])
        .output();
    matches!(state.unwrap().stdout.trim_ascii(), [] | [b'Z', ..])
}

#[test]
fn ctrl_z_and_fg_work_at_the_prompt_and_inside_a_script() {
    for command in ["sh direct\r", "sh script\r"] {
        let folder = folder();
        let mut pty = bash(&folder);
        pty.send(command).expect("q quit");
        for step in 1..=2 {
            pty.send("1").expect(&format!("step {step} "));
            suspend(&mut pty);
            pty.send("fg\r").expect("q quit");
        }
        pty.send("q").until("the shell", Pty::is_main_screen);
        eventually("it to end", || has_ended(&folder));
        answers(&mut pty);
    }
}

#[test]
fn kill_ends_a_suspended_debugger_and_its_note_is_saved() {
    for command in ["sh direct\r", "sh script\r"] {
        let folder = folder();
        let mut pty = bash(&folder);
        pty.send(command).expect("q quit");
        pty.send("nKeep this.\r").expect("┃ Keep this.");
        suspend(&mut pty);
        pty.send("kill %1\r");
        eventually("it to end", || has_ended(&folder));
        answers(&mut pty);
        assert!(Pty::is_main_screen(pty.emulator.screen()));
        assert!(read(&folder, "soup.jsonl").contains("Keep this."));
    }
}

#[test]
fn in_the_background_it_waits_for_the_terminal() {
    let folder = folder();
    let mut pty = bash(&folder);
    pty.send("sh direct\r").expect("q quit");
    suspend(&mut pty);
    pty.send("bg; wait %1; echo waited $((1 + 1))\r")
        .expect("waited 2");
    assert!(Pty::is_main_screen(pty.emulator.screen()));
    answers(&mut pty);
    pty.send("fg\r")
        .expect("q quit")
        .send("1")
        .expect("step 1 ");
    pty.send("q");
    eventually("it to end", || has_ended(&folder));
}

#[test]
fn without_a_shell_to_wake_it_it_does_not_stop() {
    let folder = folder();
    for script in ["exec \"$0\" soup.mc", "\"$0\" soup.mc; exit"] {
        let mut pty = shell(&folder, script);
        pty.expect("q quit")
            .send(CTRL_Z)
            .expect("no shell to suspend to");
        assert_eq!(pty.send("1").expect("step 1 ").send("q").finish(), 0);
    }
}
