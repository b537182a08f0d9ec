//! `chordbg verify` beside Spin with its reduction on, and `chordbg extract`: `cargo bench --bench verify`. It fails if
//! a target is missed.

mod rig;

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use rig::{CHORDBG, Report, Usage, medians, output, workloads};

const ROUNDS: usize = 5;

fn main() -> Result<()> {
    if !rig::is_benchmarking() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let mut report = Report::start();
    for part in [
        beside_spin,
        growth,
        large,
        family,
        inputs,
        unknowns,
        endless,
        extracting,
    ] {
        part(folder.path(), &mut report)?;
    }
    report.finish()
}

fn build_pan(folder: &Path, model: &str) -> Result<()> {
    fs::write(folder.join("model.pml"), model)?;
    output(folder, &["spin", "-a", "model.pml"])?;
    output(
        folder,
        &[
            "gcc",
            "-O2",
            "-DSAFETY",
            "-DVECTORSZ=4096",
            "-o",
            "pan",
            "pan.c",
        ],
    )?;
    Ok(())
}

fn expect_finished(pan: &Usage) -> Result<()> {
    ensure!(
        pan.output.contains("errors: 0") && !pan.output.contains("too small"),
        "pan did not finish: {}",
        pan.output
    );
    Ok(())
}

fn beside_spin(folder: &Path, report: &mut Report) -> Result<()> {
    fs::write(folder.join("pipe.mc"), workloads::pipe(50))?;
    build_pan(folder, &workloads::reducible_pipe_in_promela(50))?;
    let [pan, ours] = medians(
        folder,
        2 * ROUNDS + 1,
        [
            &["./pan", "-m100000", "-w16"],
            &[CHORDBG, "verify", "pipe.mc"],
        ],
    )?;
    expect_finished(&pan)?;
    let measured = format!(
        "{:.1} ms, against pan's {:.1} ms",
        ours.seconds * 1e3,
        pan.seconds * 1e3
    );
    report.row(
        "`verify` in lockstep, pipe 50",
        &measured,
        "no slower than pan",
        ours.seconds <= pan.seconds,
    );
    Ok(())
}

fn growth(folder: &Path, report: &mut Report) -> Result<()> {
    let families = [
        ("pipe", [100, 1_000].map(workloads::pipe)),
        ("scatter", [100, 1_000].map(workloads::scatter)),
    ];
    for (name, [small, large]) in families {
        fs::write(folder.join("small.mc"), small)?;
        fs::write(folder.join("large.mc"), large)?;
        let [small, large] = medians(
            folder,
            ROUNDS,
            [
                &[CHORDBG, "verify", "small.mc"],
                &[CHORDBG, "verify", "large.mc"],
            ],
        )?;
        let ratio = large.seconds / small.seconds;
        let measured = format!(
            "{:.2} s, {:.0} MB, ×{ratio:.1} {name} 100",
            large.seconds, large.megabytes
        );
        let is_met = large.seconds < 1.0 && large.megabytes < 200.0 && ratio <= 15.0;
        report.row(
            &format!("`verify`, {name} 1000"),
            &measured,
            "under 1 s and 200 MB, at most ×15",
            is_met,
        );
    }
    Ok(())
}

fn large(folder: &Path, report: &mut Report) -> Result<()> {
    for (name, text, most) in [
        ("votes 100", workloads::votes(100), 1.0),
        ("tree 10", workloads::tree(10), 2.0),
    ] {
        fs::write(folder.join("large.mc"), text)?;
        let [usage] = medians(folder, ROUNDS, [&[CHORDBG, "verify", "large.mc"]])?;
        let measured = format!("{:.2} s, {:.0} MB", usage.seconds, usage.megabytes);
        report.row(
            &format!("`verify`, {name}"),
            &measured,
            &format!("under {most} s and 200 MB"),
            usage.seconds < most && usage.megabytes < 200.0,
        );
    }
    Ok(())
}

fn family(folder: &Path, report: &mut Report) -> Result<()> {
    let [with_loops, by_hand] = workloads::gather(1_000);
    fs::write(folder.join("loops.mc"), with_loops)?;
    fs::write(folder.join("hand.mc"), by_hand)?;
    let [with_loops, by_hand] = medians(
        folder,
        2 * ROUNDS + 1,
        [
            &[CHORDBG, "verify", "loops.mc"],
            &[CHORDBG, "verify", "hand.mc"],
        ],
    )?;
    let ratio = with_loops.seconds / by_hand.seconds;
    report.row(
        "`verify`, scatter and gather over a family of 1000",
        &format!(
            "{:.0} ms, ×{ratio:.2} the same written out",
            with_loops.seconds * 1e3
        ),
        "at most ×1.5",
        ratio <= 1.5,
    );
    Ok(())
}

fn inputs(folder: &Path, report: &mut Report) -> Result<()> {
    fs::write(folder.join("small.mc"), workloads::commit(12))?;
    fs::write(folder.join("large.mc"), workloads::commit(16))?;
    build_pan(folder, &workloads::commit_in_promela(16))?;
    let [pan, small, large] = medians(
        folder,
        3,
        [
            &["./pan", "-m100000", "-w24"],
            &[CHORDBG, "verify", "small.mc"],
            &[CHORDBG, "verify", "large.mc"],
        ],
    )?;
    expect_finished(&pan)?;
    ensure!(
        large.output.contains("holds for all 65536 inputs"),
        "{}",
        large.output
    );
    report.row(
        "`verify`, commit 16: 65,536 inputs",
        &format!(
            "{:.1} s and {:.0} MB, against pan's {:.1} s and {:.0} MB",
            large.seconds, large.megabytes, pan.seconds, pan.megabytes
        ),
        "no slower than pan, and under 100 MB",
        large.seconds <= pan.seconds && large.megabytes < 100.0,
    );
    let time = large.seconds / small.seconds;
    let memory = large.megabytes / small.megabytes;
    report.row(
        "`verify`, commit 12 to 16",
        &format!("time ×{time:.1}, memory ×{memory:.1}"),
        "time at most ×24, memory at most ×1.5",
        time <= 24.0 && memory <= 1.5,
    );
    Ok(())
}

fn unknowns(folder: &Path, report: &mut Report) -> Result<()> {
    for (name, text, exit) in [
        ("a countdown from an unknown", workloads::COUNTDOWN, 0),
        (
            "a failure beside an endless branch",
            workloads::BESIDE_AN_ENDLESS_BRANCH,
            1,
        ),
    ] {
        fs::write(folder.join("loop.mc"), text)?;
        let command = format!("{CHORDBG} verify loop.mc; test $? = {exit}");
        let [usage] = medians(folder, 3, [&["sh", "-c", &command]])?;
        let measured = format!("{:.2} s", usage.seconds);
        report.row(
            &format!("`verify`, {name}"),
            &measured,
            "under 1 s",
            usage.seconds < 1.0,
        );
    }
    Ok(())
}

fn endless(folder: &Path, report: &mut Report) -> Result<()> {
    fs::write(
        folder.join("stream.mc"),
        include_str!("../samples/stream.mc"),
    )?;
    let to_the_limit = format!("{CHORDBG} verify stream.mc; test $? = 3");
    let [usage] = medians(folder, 3, [&["sh", "-c", &to_the_limit]])?;
    let is_met =
        usage.seconds < 2.0 && usage.output.matches("whatever the values are").count() == 2;
    report.row(
        "`verify` gives up on `stream.mc`, with two verdicts",
        &format!("{:.2} s", usage.seconds),
        "under 2 s",
        is_met,
    );
    Ok(())
}

fn extracting(folder: &Path, report: &mut Report) -> Result<()> {
    let families = [
        ("line", 1_000, workloads::line as fn(usize) -> String),
        ("ifs", 100, workloads::ifs),
        ("wide", 100, workloads::wide),
    ];
    for (name, size, program) in families {
        for (file, size) in [("small.sp", size / 10), ("large.sp", size)] {
            fs::write(folder.join("source.mc"), program(size))?;
            fs::write(
                folder.join(file),
                output(folder, &[CHORDBG, "project", "source.mc"])?,
            )?;
        }
        let [small, large] = medians(
            folder,
            ROUNDS,
            [
                &[CHORDBG, "extract", "small.sp"],
                &[CHORDBG, "extract", "large.sp"],
            ],
        )?;
        let ratio = large.seconds / small.seconds;
        let measured = format!(
            "{:.0} ms, ×{ratio:.1} {name} {}",
            large.seconds * 1e3,
            size / 10
        );
        report.row(
            &format!("`extract`, the projection of {name} {size}"),
            &measured,
            "under 200 ms, at most ×15",
            large.seconds < 0.2 && ratio <= 15.0,
        );
    }
    Ok(())
}
