//! The debugger and the commands on large programs: `cargo bench --bench speed`. It fails if a target is missed.

mod rig;

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use rig::screen::Debugger;
use rig::workloads::{self, AHEAD, FLOOD};
use rig::{CHORDBG, Report, Usage, medians, output};

const ROUNDS: usize = 5;

fn main() -> Result<()> {
    if !rig::is_benchmarking() {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let programs = [
        (
            "three_party.mc",
            include_str!("../samples/three_party.mc").to_owned(),
        ),
        ("line-10000.mc", workloads::line(10_000)),
        ("line-100000.mc", workloads::line(100_000)),
        ("ifs-1000.mc", workloads::ifs(1_000)),
        ("ifs-10000.mc", workloads::ifs(10_000)),
        ("wide-100.mc", workloads::wide(100)),
        ("tree-7.mc", workloads::tree(7)),
        ("tree-10.mc", workloads::tree(10)),
        ("starts-90.mc", starts(90)),
        ("starts-900.mc", starts(900)),
        ("forgetful.mc", workloads::forgetful(40)),
        ("flood.mc", FLOOD.to_owned()),
        ("ahead.mc", AHEAD.to_owned()),
        ("pipe.mc", workloads::pipe(workloads::STAGES)),
        ("pipe.pml", workloads::pipe_in_promela()),
    ];
    programs
        .iter()
        .try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
    fs::write(
        folder.join("pipe.sp"),
        output(folder, &[CHORDBG, "project", "pipe.mc"])?,
    )?;

    let mut report = Report::start();
    for part in [
        start_up,
        keys,
        checking,
        merging,
        growth,
        running_ahead,
        beside_spin,
        memory,
        idling,
    ] {
        part(folder, &mut report)?;
    }
    report.finish()
}

/// One process starts workers in a row, and then hears from each.
fn starts(workers: usize) -> String {
    let starts = (0..workers).map(|at| format!("m start w{at}"));
    let replies = (0..workers).map(|at| format!("w{at}.{at} -> m.x"));
    starts.chain(replies).collect::<Vec<_>>().join(";\n")
}

/// The median, in milliseconds.
fn median(times: impl Iterator<Item = Result<Duration>>) -> Result<f64> {
    let mut times = times.collect::<Result<Vec<_>>>()?;
    times.sort();
    Ok(times[times.len() / 2].as_secs_f64() * 1e3)
}

fn start_up(folder: &Path, report: &mut Report) -> Result<()> {
    let time =
        median((0..21).map(|_| Ok(Debugger::open(folder, &["three_party.mc"])?.started_in)))?;
    report.row(
        "start to first frame, `three_party.mc`",
        &format!("{time:.1} ms"),
        "under 10 ms",
        time < 10.0,
    );
    Ok(())
}

/// The steps that start every process of a tree below this one.
fn growing(node: &str, levels: usize) -> String {
    if levels == 0 {
        return String::new();
    }
    let below = ["l", "r"].map(|side| {
        format!(
            "{node}/{side} {}",
            growing(&format!("{node}/{side}"), levels - 1)
        )
    });
    format!("{node}*5 {}", below.join(" "))
}

fn keys(folder: &Path, report: &mut Report) -> Result<()> {
    const PRESSES: usize = 21;
    let grown = growing("top", 7);
    let sessions: [(&str, &[&str]); 5] = [
        (
            "tree 7, with every process started",
            &["tree-7.mc", "--steps", &grown],
        ),
        ("line 10000", &["line-10000.mc"]),
        ("ifs 1000", &["ifs-1000.mc"]),
        ("wide 100", &["wide-100.mc"]),
        (
            "flood after `p*100000`",
            &["flood.mc", "--steps", "p*100000"],
        ),
    ];
    for (name, arguments) in sessions {
        let mut debugger = Debugger::open(folder, arguments)?;
        let mut time = |key, close: Option<&str>| {
            median((0..PRESSES).map(|_| {
                let time = debugger.press(key)?;
                close.map(|close| debugger.press(close)).transpose()?;
                Ok(time)
            }))
        };
        let fire = time("\r", None)?;
        let why = time("w", Some("w"))?;
        let chart = time("m", Some("m"))?;
        let rewrite = time("t", Some("\x1b"))?;
        let undo = time("u", None)?;
        debugger.press("o")?;
        let half = median((0..PRESSES).map(|_| debugger.press("\r")))?;
        let times = [fire, undo, half, why, rewrite, chart];
        let measured = format!(
            "fire {fire:.1}, undo {undo:.1}, half {half:.1}, why {why:.1}, rewrite {rewrite:.1}, chart {chart:.1} ms"
        );
        report.row(
            &format!("key to frame, {name}"),
            &measured,
            "under 16 ms",
            times.iter().all(|&time| time < 16.0),
        );
    }
    Ok(())
}

fn checking(folder: &Path, report: &mut Report) -> Result<()> {
    for (name, file) in [
        ("line 100000", "line-100000.mc"),
        ("ifs 10000", "ifs-10000.mc"),
    ] {
        let [Usage { seconds, .. }] = medians(folder, ROUNDS, [&[CHORDBG, "check", file]])?;
        report.row(
            &format!("`check`, {name}"),
            &format!("{seconds:.2} s"),
            "under 1 s",
            seconds < 1.0,
        );
    }
    Ok(())
}

fn merging(folder: &Path, report: &mut Report) -> Result<()> {
    let to_the_limit = format!("{CHORDBG} check forgetful.mc; test $? = 3");
    let [usage] = medians(folder, 3, [&["sh", "-c", &to_the_limit]])?;
    let measured = format!("{:.2} s, {:.0} MB", usage.seconds, usage.megabytes);
    report.row(
        "`check` meets the limit on places, forgetful 40",
        &measured,
        "under 2 s and 2 GB",
        usage.seconds < 2.0 && usage.megabytes < 2_000.0,
    );
    Ok(())
}

fn growth(folder: &Path, report: &mut Report) -> Result<()> {
    let to_the_end = |file| vec![CHORDBG, "run", "--quiet", "--max-steps", "1000000", file];
    let flood = |steps| vec![CHORDBG, "run", "--quiet", "flood.mc", "--steps", steps];
    let project = |file| vec![CHORDBG, "project", file];
    let pairs = [
        (
            "`run --quiet` to the end, tree 7 to 10",
            to_the_end("tree-7.mc"),
            to_the_end("tree-10.mc"),
        ),
        (
            "`run --quiet` to the end, starts 90 to 900",
            to_the_end("starts-90.mc"),
            to_the_end("starts-900.mc"),
        ),
        (
            "`run --quiet` to the end, line 10000 to 100000",
            to_the_end("line-10000.mc"),
            to_the_end("line-100000.mc"),
        ),
        (
            "`run --quiet`, flood with `p*N q*N`, N = 10000 to 100000",
            flood("p*10000 q*10000"),
            flood("p*100000 q*100000"),
        ),
        (
            "`project`, ifs 1000 to 10000",
            project("ifs-1000.mc"),
            project("ifs-10000.mc"),
        ),
    ];
    for (name, small, large) in pairs {
        let [small, large] = medians(folder, ROUNDS, [&small, &large])?;
        let ratios = [
            large.seconds / small.seconds,
            large.megabytes / small.megabytes,
            large.output.len() as f64 / small.output.len() as f64,
        ];
        let measured = format!(
            "time ×{:.1} (to {:.2} s), memory ×{:.1}, output ×{:.1}",
            ratios[0], large.seconds, ratios[1], ratios[2]
        );
        report.row(
            name,
            &measured,
            "at most ×15",
            ratios.iter().all(|&ratio| ratio <= 15.0),
        );
    }
    Ok(())
}

fn running_ahead(folder: &Path, report: &mut Report) -> Result<()> {
    let [steps, default] = medians(
        folder,
        3,
        [
            &[CHORDBG, "run", "ahead.mc", "--steps", "r*200"],
            &[CHORDBG, "run", "ahead.mc"],
        ],
    )?;
    let screen = median(
        (0..ROUNDS)
            .map(|_| Ok(Debugger::open(folder, &["ahead.mc", "--steps", "r*200"])?.started_in)),
    )? / 1e3;
    let measured = format!("`run` {:.2} s, debugger {screen:.2} s", steps.seconds);
    report.row(
        "ahead with `r*200`",
        &measured,
        "under 1 s",
        steps.seconds.max(screen) < 1.0,
    );
    report.row(
        "a default `run` of ahead",
        &format!("{:.1} s", default.seconds),
        "under 10 s",
        default.seconds < 10.0,
    );
    Ok(())
}

fn beside_spin(folder: &Path, report: &mut Report) -> Result<()> {
    let run = |file| [CHORDBG, "run", "--quiet", "--max-steps", "1000000", file];
    let [spin, alone, both] = medians(
        folder,
        ROUNDS,
        [
            &["spin", "-n1", "-u1000000", "pipe.pml"],
            &run("pipe.sp"),
            &run("pipe.mc"),
        ],
    )?;
    for (name, Usage { seconds, .. }, most) in
        [("network alone", alone, 2.0), ("in lockstep", both, 15.0)]
    {
        let measured = format!(
            "{seconds:.2} s, ×{:.1} Spin's {:.2} s",
            seconds / spin.seconds,
            spin.seconds
        );
        report.row(
            &format!("a million random steps of pipe 8, {name}"),
            &measured,
            &format!("at most ×{most}"),
            seconds <= most * spin.seconds,
        );
    }
    Ok(())
}

fn memory(folder: &Path, report: &mut Report) -> Result<()> {
    let ring: String = (0..100)
        .map(|at| format!("p{at} p{} ", (at + 1) % 100))
        .collect();
    let sessions = [
        ("flood", "flood.mc", "p*100000".to_owned(), 100_000.0),
        ("wide 100", "wide-100.mc", ring.repeat(100), 20_000.0),
    ];
    for (name, file, steps, count) in sessions {
        let before = Debugger::open(folder, &[file])?.resident_bytes()?;
        let each = (Debugger::open(folder, &[file, "--steps", &steps])?.resident_bytes()? - before)
            / count;
        report.row(
            &format!("history, {name}"),
            &format!("{each:.0} bytes a step"),
            "under 2 KB",
            each < 2_000.0,
        );
    }
    let run = |steps| {
        [
            CHORDBG,
            "run",
            "--quiet",
            "--max-steps",
            steps,
            "wide-100.mc",
        ]
    };
    let [short, long] = medians(folder, 1, [&run("10000"), &run("1000000")])?;
    let measured = format!(
        "{:.1} MB after 10000 steps, {:.1} MB after a million",
        short.megabytes, long.megabytes
    );
    report.row(
        "a quiet run of wide 100",
        &measured,
        "no history",
        long.megabytes < short.megabytes + 1.0,
    );
    Ok(())
}

fn idling(folder: &Path, report: &mut Report) -> Result<()> {
    let debugger = Debugger::open(folder, &["three_party.mc"])?;
    let before = debugger.cpu()?;
    std::thread::sleep(Duration::from_secs(10));
    let used = (debugger.cpu()? - before).as_secs_f64() * 1e3;
    report.row(
        "an idle debugger",
        &format!("{used:.1} ms of CPU in 10 s"),
        "under 10 ms",
        used < 10.0,
    );
    Ok(())
}
