//! Running this program again, with a time limit.

use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use texel_splat::Settings;

use crate::interrupt::{self, RemoveOnStop};

/// How often a wait looks for Ctrl-C.
const POLL_PERIOD: Duration = Duration::from_millis(20);
/// A process that is stuck in the kernel's driver does not end when it is killed.
const TIME_TO_END: Duration = Duration::from_secs(3);

/// A temporary folder that children read their settings from, and leave their log and their pictures in.
pub struct Workspace {
    folder: TempDir,
    time_limit: Duration,
    _guard: RemoveOnStop,
}

/// It is killed when dropped.
pub struct Child {
    process: std::process::Child,
    lines: Receiver<String>,
    time_limit: Duration,
}

/// Why a child gave no result.
pub enum Silence {
    TimedOut(Duration),
    Ended(Option<ExitStatus>),
}

impl Workspace {
    pub const SETTINGS: &str = "settings.toml";
    pub const LOG: &str = "log.txt";

    pub fn new(settings: &Settings, time_limit: Duration) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        settings.save(folder.path().join(Self::SETTINGS))?;
        Ok(Self { _guard: RemoveOnStop::new(folder.path()), folder, time_limit })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn settings_file(&self) -> PathBuf {
        self.folder().join(Self::SETTINGS)
    }

    /// The last line of the log.
    pub fn last_words(&self) -> String {
        let log = std::fs::read(self.folder().join(Self::LOG)).unwrap_or_default();
        String::from_utf8_lossy(&log).trim_end().lines().last().unwrap_or_default().to_owned()
    }

    pub fn start<'a>(&self, arguments: impl IntoIterator<Item = &'a OsStr>) -> Result<Child> {
        let spawn = || {
            let log = File::options().create(true).append(true).open(self.folder().join(Self::LOG))?;
            let mut command = Command::new(std::env::current_exe()?);
            command.args(launcher_arguments()).args(arguments);
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log).spawn()
        };
        let mut process = spawn().context("cannot start this program a second time")?;
        let (output, (sender, lines)) = (process.stdout.take().expect("it is piped"), mpsc::channel());
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        Ok(Child { process, lines, time_limit: self.time_limit })
    }
}

/// Where the program was started as `ld.so OPTIONS PROGRAM`, as it is to try another system's drivers, the current
/// executable is that linker. These are the arguments that it has kept for itself.
fn launcher_arguments() -> Vec<OsString> {
    #[cfg(target_os = "linux")]
    if let Ok(line) = std::fs::read("/proc/self/cmdline") {
        use std::os::unix::ffi::OsStrExt;
        let all = Vec::from_iter(line.split_inclusive(|&byte| byte == 0).map(|word| &word[..word.len() - 1]));
        let kept = all.len().saturating_sub(std::env::args_os().len());
        return all.iter().skip(1).take(kept).map(|word| OsStr::from_bytes(word).to_owned()).collect();
    }
    Vec::new()
}

impl Child {
    /// The next line of its output that is such a value. Drivers and layers may print others.
    pub fn next_json<T: DeserializeOwned>(&mut self) -> Result<Result<T, Silence>> {
        let deadline = Instant::now() + self.time_limit;
        loop {
            match self.next_line(deadline)?.map(|line| serde_json::from_str(&line)) {
                Ok(Ok(value)) => return Ok(Ok(value)),
                Ok(Err(_)) => {}
                Err(silence) => return Ok(Err(silence)),
            }
        }
    }

    /// All of its output, if it succeeds.
    pub fn output(mut self) -> Result<Result<String, Silence>> {
        let (deadline, mut output) = (Instant::now() + self.time_limit, String::new());
        loop {
            match self.next_line(deadline)? {
                Ok(line) => output += &(line + "\n"),
                Err(Silence::Ended(Some(status))) if status.success() => return Ok(Ok(output)),
                Err(silence) => return Ok(Err(silence)),
            }
        }
    }

    /// The outer error is an interrupt.
    fn next_line(&mut self, deadline: Instant) -> Result<Result<String, Silence>> {
        loop {
            let received = self.lines.recv_timeout(POLL_PERIOD.min(deadline.saturating_duration_since(Instant::now())));
            interrupt::check()?;
            match received {
                Ok(line) => return Ok(Ok(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(Err(Silence::Ended(self.await_end()))),
                Err(_) if Instant::now() >= deadline => return Ok(Err(Silence::TimedOut(self.time_limit))),
                Err(_) => {}
            }
        }
    }

    fn await_end(&mut self) -> Option<ExitStatus> {
        let started = Instant::now();
        loop {
            match self.process.try_wait() {
                Ok(None) if started.elapsed() < TIME_TO_END => std::thread::sleep(POLL_PERIOD),
                ended => return ended.ok().flatten(),
            }
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // It fails only for a process that has ended.
        let _ = self.process.kill();
        self.await_end();
    }
}

impl Display for Silence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TimedOut(limit) => {
                write!(formatter, "it did not end within the time limit of {} s", limit.as_secs_f64())
            }
            Self::Ended(Some(status)) => write!(formatter, "its process ended early, with {status}"),
            Self::Ended(None) => write!(formatter, "its process stopped answering"),
        }
    }
}
