//! Times the real debugger through a pseudo-terminal of 80×24.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use super::CHORDBG;

pub struct Debugger {
    /// From starting the process to the end of its first frame.
    pub started_in: Duration,
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<(Instant, Vec<u8>)>,
    _terminal: Box<dyn MasterPty + Send>,
}

impl Debugger {
    const PATIENCE: Duration = Duration::from_secs(60);
    /// A frame is written at once, so it is over when nothing comes for this long.
    const SILENCE: Duration = Duration::from_millis(20);

    pub fn open(folder: &Path, arguments: &[&str]) -> Result<Debugger> {
        let pair = native_pty_system().openpty(PtySize {
            rows: 24,
            cols: 80,
            ..PtySize::default()
        })?;
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader()?, mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while let Ok(read @ 1..) = reader.read(&mut bytes) {
                let _ = sender.send((Instant::now(), bytes[..read].to_vec()));
            }
        });
        let mut command = CommandBuilder::new(CHORDBG);
        command.args(arguments);
        command.cwd(folder);
        let (start, mut screen) = (Instant::now(), vt100::Parser::default());
        let child = pair.slave.spawn_command(command)?;
        let started_in = loop {
            let (at, bytes) = output
                .recv_timeout(Self::PATIENCE)
                .context("the debugger drew nothing")?;
            screen.process(&bytes);
            if screen.screen().contents().contains("q quit") {
                break at - start;
            }
        };
        while output.recv_timeout(Self::SILENCE).is_ok() {}
        Ok(Debugger {
            started_in,
            child,
            keyboard: pair.master.take_writer()?,
            output,
            _terminal: pair.master,
        })
    }

    /// From the key to the last byte of its frame.
    pub fn press(&mut self, key: &str) -> Result<Duration> {
        let start = Instant::now();
        self.keyboard.write_all(key.as_bytes())?;
        let first = self
            .output
            .recv_timeout(Self::PATIENCE)
            .context("the key drew nothing")?;
        let rest = std::iter::from_fn(|| self.output.recv_timeout(Self::SILENCE).ok());
        Ok(rest.last().unwrap_or(first).0 - start)
    }

    fn process_folder(&self) -> Result<String> {
        Ok(format!(
            "/proc/{}",
            self.child.process_id().context("the debugger has ended")?
        ))
    }

    pub fn resident_bytes(&self) -> Result<f64> {
        let status = fs::read_to_string(self.process_folder()? + "/status")?;
        let kibibytes = status.lines().find_map(|line| {
            line.strip_prefix("VmRSS:")?
                .trim()
                .strip_suffix(" kB")?
                .parse::<f64>()
                .ok()
        });
        Ok(1024.0 * kibibytes.context("no VmRSS")?)
    }

    /// The time that all its threads have spent on a processor.
    pub fn cpu(&self) -> Result<Duration> {
        let threads = fs::read_dir(self.process_folder()? + "/task")?.map(|thread| {
            let statistics = fs::read_to_string(thread?.path().join("schedstat"))?;
            Ok(Duration::from_nanos(
                statistics.split(' ').next().unwrap_or_default().parse()?,
            ))
        });
        threads.sum()
    }
}

impl Drop for Debugger {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
