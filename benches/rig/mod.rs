//! What the benchmarks share: their programs, and running a command under GNU time. They need Linux.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod screen;
pub mod workloads;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

pub const CHORDBG: &str = env!("CARGO_BIN_EXE_chordbg");

/// `cargo test --all-targets` starts benchmarks too, on a binary that is not optimised.
pub fn is_benchmarking() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

pub fn output(folder: &Path, words: &[&str]) -> Result<String> {
    let done = Command::new(words[0])
        .args(&words[1..])
        .current_dir(folder)
        .output();
    let done =
        done.with_context(|| format!("cannot run `{}`; install spin, gcc and GNU time", words[0]))?;
    ensure!(
        done.status.success(),
        "`{}` failed: {}",
        words.join(" "),
        String::from_utf8_lossy(&done.stderr)
    );
    Ok(String::from_utf8(done.stdout)?)
}

pub struct Usage {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

pub fn measure(folder: &Path, words: &[&str]) -> Result<Usage> {
    let start = Instant::now();
    let output = output(
        folder,
        &[&["time", "-o", "usage", "-f", "%M"], words].concat(),
    )?;
    let seconds = start.elapsed().as_secs_f64();
    let kibibytes: f64 = fs::read_to_string(folder.join("usage"))?.trim().parse()?;
    Ok(Usage {
        seconds,
        megabytes: kibibytes * 1024.0 / 1e6,
        output,
    })
}

/// The run of each command with the median time. They take turns, so that a slow spell falls on them alike.
pub fn medians<const N: usize>(
    folder: &Path,
    rounds: usize,
    commands: [&[&str]; N],
) -> Result<[Usage; N]> {
    let mut runs = [(); N].map(|()| Vec::new());
    for _ in 0..rounds {
        for (runs, words) in runs.iter_mut().zip(commands) {
            runs.push(measure(folder, words)?);
        }
    }
    Ok(runs.map(|mut runs| {
        runs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
        runs.swap_remove(rounds / 2)
    }))
}

/// A Markdown table of figures against their targets.
pub struct Report {
    missed: usize,
}

impl Report {
    pub fn start() -> Report {
        println!("| Work | Measured | Target |\n| --- | --- | --- |");
        Report { missed: 0 }
    }

    pub fn row(&mut self, work: &str, measured: &str, target: &str, is_met: bool) {
        println!(
            "| {work} | {measured} | {target}{} |",
            if is_met { "" } else { ": **missed**" }
        );
        self.missed += usize::from(!is_met);
    }

    pub fn finish(self) -> Result<()> {
        ensure!(self.missed == 0, "targets missed: {}", self.missed);
        Ok(())
    }
}
