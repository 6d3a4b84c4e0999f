//! The terminal. Results go to standard output; logs, progress and errors go to standard error.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::LazyLock;

use anyhow::{Context, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use log::{Level, LevelFilter};
use serde::Serialize;
use texel_splat::CompileProgress;

/// The version of every JSON result. Adding a field does not change it.
pub const JSON_VERSION: u32 = 1;

static PROGRESS_BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Logs this crate's notes and every crate's warnings, unless `RUST_LOG` says otherwise.
pub fn start_logging() {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("warn,texel_splat=info"))
        .format(|line, record| match record.level() {
            Level::Error => writeln!(line, "error: {}", record.args()),
            Level::Warn => writeln!(line, "warning: {}", record.args()),
            _ => writeln!(line, "{}", record.args()),
        })
        .target(env_logger::Target::Pipe(Box::new(AboveProgressBars)))
        .init();
}

/// Runs `work` with only its warnings and errors logged, unless `RUST_LOG` asks for detail.
pub fn without_notes<T>(work: impl FnOnce() -> T) -> T {
    let level = log::max_level();
    if level == LevelFilter::Info {
        log::set_max_level(LevelFilter::Warn);
    }
    let result = work();
    log::set_max_level(level);
    result
}

/// Standard error, written so that it does not tear a progress bar.
struct AboveProgressBars;

impl Write for AboveProgressBars {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        PROGRESS_BARS.suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

/// A bar that counts frames and goes away when dropped. It is drawn only on a terminal.
pub fn progress(label: &str, frames: u32) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left").expect("a valid template");
    let bar = ProgressBar::new(frames.into()).with_style(style).with_message(label.to_owned());
    PROGRESS_BARS.add(bar.with_finish(ProgressFinish::AndClear))
}

/// A listener that shows a bar for as long as pipelines compile.
pub fn compile_progress() -> impl FnMut(CompileProgress) + Send + Sync {
    let mut bar = None;
    move |CompileProgress { done, total, .. }| {
        if done == 0 {
            log::debug!("compiling {total} pipelines");
            bar = Some(progress("Compiling pipelines", total as u32));
        }
        bar.take_if(|_| done == total);
        bar.iter().for_each(|bar| bar.set_position(done as u64));
    }
}

/// Says why the program failed, whatever the log level.
pub fn report(error: &anyhow::Error) {
    // If standard error is closed, the exit status is all that is left to say it with.
    let _ = writeln!(io::stderr(), "error: {error:#}");
}

/// Prints a result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(result: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{}", result.to_string().trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// A result as one JSON object, with its format version.
pub fn json_of(result: &impl Serialize) -> Result<String> {
    #[derive(Serialize)]
    struct Versioned<T> {
        version: u32,
        #[serde(flatten)]
        result: T,
    }
    Ok(serde_json::to_string_pretty(&Versioned { version: JSON_VERSION, result })?)
}

pub fn print_json(result: &impl Serialize) -> Result<()> {
    print(json_of(result)?)
}

/// The choice between a table and JSON.
#[derive(clap::Args)]
pub struct Format {
    /// Print one JSON object in place of a table
    #[arg(long)]
    pub json: bool,
}

impl Format {
    pub fn print(&self, result: &(impl Display + Serialize)) -> Result<()> {
        if self.json { print_json(result) } else { print(result) }
    }
}
