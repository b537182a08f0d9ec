//! `chordbg verify` beside Spin with its reduction on, and `chordbg extract`: `cargo bench --bench verify`. It fails if
//! a target is missed.

mod rig;

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use rig::{CHORDBG, Report, medians, output, workloads};

const ROUNDS: usize = 5;

fn main() -> Result<()> {
    if !rig::is_benchmarking() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let mut report = Report::start();
    for part in [beside_spin, growth, large, endless, extracting] {
        part(folder.path(), &mut report)?;
    }
    report.finish()
}

fn beside_spin(folder: &Path, report: &mut Report) -> Result<()> {
    fs::write(folder.join("pipe.mc"), workloads::pipe(50))?;
    fs::write(
        folder.join("pipe.pml"),
        workloads::reducible_pipe_in_promela(50),
    )?;
    output(folder, &["spin", "-a", "pipe.pml"])?;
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
    let [pan, ours] = medians(
        folder,
        2 * ROUNDS + 1,
        [
            &["./pan", "-m100000", "-w16"],
            &[CHORDBG, "verify", "pipe.mc"],
        ],
    )?;
    ensure!(
        pan.output.contains("errors: 0") && !pan.output.contains("too small"),
        "pan did not finish: {}",
        pan.output
    );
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
