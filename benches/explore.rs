//! `chordbg explore` beside Spin, on one pipeline: `cargo bench --bench explore`.
//!
//! It needs `spin`, `gcc` and GNU `time`. It fails if the counts differ or a target is missed.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

const CHORDBG: &str = env!("CARGO_BIN_EXE_chordbg");
const STAGES: usize = 8;
const QUEUE_BOUND: usize = 2;
const ROUNDS: usize = 3;

/// Each stage hands its value to the next, and the first counts modulo 3.
fn choreography() -> String {
    let cells: Vec<_> = (0..STAGES).map(|stage| format!("p{stage}.x = 0")).collect();
    let hops: String = (1..STAGES).map(|stage| format!("p{}.x -> p{stage}.x; ", stage - 1)).collect();
    format!("init {};\ndef X = {hops}p0.x := (x + 1) % 3; X in X\n", cells.join(", "))
}

/// The same pipeline in Promela. A send to a full channel blocks, as the queue bound holds it.
fn promela() -> String {
    let last = STAGES - 1;
    let mut model: String = (0..STAGES).map(|stage| format!("byte x{stage};\n")).collect();
    model.extend((0..last).map(|link| format!("chan c{link} = [{QUEUE_BOUND}] of {{ byte }};\n")));
    for stage in 0..STAGES {
        let round = match stage {
            0 => "c0!x0; x0 = (x0 + 1) % 3".to_owned(),
            _ if stage == last => format!("c{}?x{stage}", stage - 1),
            _ => format!("c{}?x{stage}; c{stage}!x{stage}", stage - 1),
        };
        model += &format!("active proctype p{stage}() {{ do :: {round} od }}\n");
    }
    // Without a reader, Spin would not keep the last variable in its states.
    model + &format!("active proctype reader() {{ end: x{last} == 255 }}\n")
}

fn output(folder: &Path, words: &[&str]) -> Result<String> {
    let done = Command::new(words[0]).args(&words[1..]).current_dir(folder).output();
    let done = done.with_context(|| format!("cannot run `{}`; install spin, gcc and GNU time", words[0]))?;
    ensure!(done.status.success(), "`{}` failed: {}", words.join(" "), String::from_utf8_lossy(&done.stderr));
    Ok(String::from_utf8(done.stdout)?)
}

/// States and transitions.
type Counts = (u64, u64);

fn counts_of_pan(report: &str) -> Option<Counts> {
    let before = |label| report.lines().find_map(|line| line.split_once(label)?.0.trim().parse::<u64>().ok());
    // pan counts entering the first state as a transition.
    Some((before("states, stored")?, before("transitions (= stored+matched)")? - 1))
}

fn counts_of_chordbg(report: &str) -> Option<Counts> {
    let summary: Value = serde_json::from_str(report).ok()?;
    Some((summary["states"].as_u64()?, summary["transitions"].as_u64()?))
}

#[derive(Clone, Copy)]
struct Sample {
    counts: Counts,
    /// User and system time, which other work on the machine disturbs less than it does the clock.
    cpu: f64,
    wall: f64,
    megabytes: f64,
}

fn measure(folder: &Path, words: &[&str], counts: fn(&str) -> Option<Counts>) -> Result<Sample> {
    let report = output(folder, &[&["time", "-o", "usage", "-f", "%U %S %e %M"], words].concat())?;
    let usage = fs::read_to_string(folder.join("usage"))?;
    let [user, system, wall, kibibytes] = usage.split_whitespace().flat_map(str::parse).collect::<Vec<f64>>()[..]
    else {
        bail!("GNU time wrote `{usage}`");
    };
    let counts = counts(&report).with_context(|| format!("no counts in:\n{report}"))?;
    Ok(Sample { counts, cpu: user + system, wall, megabytes: kibibytes * 1024.0 / 1e6 })
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs this too, on an unoptimised binary.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    fs::write(folder.join("pipe.mc"), choreography())?;
    fs::write(folder.join("pipe.sp"), output(folder, &[CHORDBG, "project", "pipe.mc"])?)?;
    fs::write(folder.join("pipe.pml"), promela())?;
    output(folder, &["spin", "-o1", "-o2", "-o3", "-a", "pipe.pml"])?;
    output(folder, &["gcc", "-O2", "-DSAFETY", "-DNOREDUCE", "-DBFS", "-o", "pan", "pan.c"])?;

    let bound = QUEUE_BOUND.to_string();
    let explore =
        |file| measure(folder, &[CHORDBG, "explore", file, "--queue-bound", &bound, "--json"], counts_of_chordbg);
    // The three take turns, so that a slow spell of the machine falls on them alike.
    let round = |_| Ok([measure(folder, &["./pan", "-w22"], counts_of_pan)?, explore("pipe.sp")?, explore("pipe.mc")?]);
    let mut rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
    let [pan, alone, lockstep] = [0, 1, 2].map(|at| {
        rounds.sort_by(|one, other| one[at].cpu.total_cmp(&other[at].cpu));
        rounds[ROUNDS / 2][at]
    });

    println!("A pipeline of {STAGES} stages with queues of {QUEUE_BOUND}; the median of {ROUNDS} runs by CPU time.\n");
    println!("| Search | States | Transitions | CPU (s) | Wall (s) | Peak (MB) | CPU / pan's |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, sample) in [("Spin's pan", pan), ("network alone", alone), ("in lockstep", lockstep)] {
        let Sample { counts: (states, transitions), cpu, wall, megabytes } = sample;
        println!(
            "| {name} | {states} | {transitions} | {cpu:.2} | {wall:.2} | {megabytes:.0} | {:.2} |",
            cpu / pan.cpu
        );
    }
    println!();
    let targets = [
        ("the same counts as pan", rounds.iter().flatten().all(|sample| sample.counts == pan.counts)),
        ("network alone: no slower than pan", alone.cpu <= pan.cpu),
        ("network alone: no more memory than pan", alone.megabytes <= pan.megabytes),
        ("in lockstep: within 10 times pan's time", lockstep.cpu <= 10.0 * pan.cpu),
        ("in lockstep: under 1 GB", lockstep.megabytes < 1000.0),
    ];
    targets.iter().for_each(|(target, is_met)| println!("{:6}  {target}", if *is_met { "met" } else { "MISSED" }));
    ensure!(targets.iter().all(|(_, is_met)| *is_met), "a target was missed");
    Ok(())
}
