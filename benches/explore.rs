//! `chordbg explore` beside Spin, on one pipeline: `cargo bench --bench explore`. It fails if a target is missed.

mod rig;

use std::fs;

use anyhow::{Context, Result};
use rig::workloads::{self, QUEUE_BOUND};
use rig::{CHORDBG, Report, medians, output};
use serde_json::Value;

/// States and transitions.
type Counts = (u64, u64);

fn counts_of_pan(report: &str) -> Option<Counts> {
    let before = |label| {
        report
            .lines()
            .find_map(|line| line.split_once(label)?.0.trim().parse::<u64>().ok())
    };
    // pan counts entering the first state as a transition.
    Some((
        before("states, stored")?,
        before("transitions (= stored+matched)")? - 1,
    ))
}

fn counts_of_chordbg(report: &str) -> Option<Counts> {
    let summary: Value = serde_json::from_str(report).ok()?;
    Some((
        summary["states"].as_u64()?,
        summary["transitions"].as_u64()?,
    ))
}

fn main() -> Result<()> {
    if !rig::is_benchmarking() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    fs::write(folder.join("pipe.mc"), workloads::pipe(workloads::STAGES))?;
    fs::write(
        folder.join("pipe.sp"),
        output(folder, &[CHORDBG, "project", "pipe.mc"])?,
    )?;
    fs::write(folder.join("pipe.pml"), workloads::pipe_in_promela())?;
    output(folder, &["spin", "-o1", "-o2", "-o3", "-a", "pipe.pml"])?;
    output(
        folder,
        &[
            "gcc",
            "-O2",
            "-DSAFETY",
            "-DNOREDUCE",
            "-DBFS",
            "-o",
            "pan",
            "pan.c",
        ],
    )?;

    let explore = |file| {
        [
            CHORDBG,
            "explore",
            file,
            "--queue-bound",
            QUEUE_BOUND,
            "--json",
        ]
    };
    let [pan, alone, both] = medians(
        folder,
        3,
        [&["./pan", "-w22"], &explore("pipe.sp"), &explore("pipe.mc")],
    )?;
    let counts @ (states, transitions) =
        counts_of_pan(&pan.output).context("pan printed no counts")?;
    let agree = [&alone, &both]
        .iter()
        .all(|usage| counts_of_chordbg(&usage.output) == Some(counts));

    let mut report = Report::start();
    report.row(
        "states and transitions",
        &format!("{states} and {transitions}"),
        "the same as pan",
        agree,
    );
    let searches = [
        ("network alone", alone, 1.0, pan.megabytes),
        ("in lockstep, all verdicts", both, 10.0, 1000.0),
    ];
    for (name, usage, most_time, most_memory) in searches {
        let ratio = usage.seconds / pan.seconds;
        let time = format!(
            "{:.1} s, ×{ratio:.1} pan's {:.1} s",
            usage.seconds, pan.seconds
        );
        report.row(
            &format!("{name}: time"),
            &time,
            &format!("at most ×{most_time}"),
            ratio <= most_time,
        );
        let memory = format!(
            "{:.0} MB, against pan's {:.0} MB",
            usage.megabytes, pan.megabytes
        );
        report.row(
            &format!("{name}: memory"),
            &memory,
            &format!("at most {most_memory:.0} MB"),
            usage.megabytes <= most_memory,
        );
    }
    report.finish()
}
