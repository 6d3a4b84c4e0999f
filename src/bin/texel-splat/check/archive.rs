//! The zip file that goes with a bug report.

use std::ffi::OsStr;
use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::Result;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::child::Workspace;
use super::report::Report;
use super::worker::PICTURES;
use crate::console;
use crate::output::Output;

/// The arguments of another command, whose result goes into the file.
type Command = &'static [&'static str];

const COMMANDS: [Command; 3] =
    [&["devices"], &["shaders"], &["bench", "--path", "walk", "--frames", "30", "--pipelined"]];

pub fn write(file: &Output, report: &Report, workspace: &Workspace) -> Result<()> {
    let verdicts = [("check.txt", report.to_string()), ("check.json", console::json_of(report)?)];
    write_with(file, &verdicts, &COMMANDS, workspace)
}

/// Where no device can be checked, the list of devices tells why.
pub fn write_refusal(file: &Output, cause: &texel_splat::Error, workspace: &Workspace) -> Result<()> {
    write_with(file, &[("check.txt", format!("{cause}\n"))], &COMMANDS[..1], workspace)
}

/// A command that fails leaves its reason in place of its result, since a broken device is what a report is for.
fn write_with(file: &Output, verdicts: &[(&str, String)], commands: &[Command], workspace: &Workspace) -> Result<()> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &[u8]| -> Result<()> {
        zip.start_file(name, SimpleFileOptions::default())?;
        Ok(zip.write_all(content)?)
    };
    verdicts.iter().try_for_each(|(name, text)| add(name, text.as_bytes()))?;

    let (settings, progress) = (workspace.settings_file(), console::progress("Measuring", commands.len() as u32));
    for &arguments in progress.wrap_iter(commands.iter()) {
        let name = arguments[0];
        let arguments = arguments.iter().chain(&["--json", "--config"]).map(OsStr::new).chain([settings.as_os_str()]);
        match workspace.start(arguments)?.output()? {
            Ok(json) => add(&format!("{name}.json"), json.as_bytes())?,
            Err(cause) => add(&format!("{name}-failed.txt"), format!("{cause}; see {}\n", Workspace::LOG).as_bytes())?,
        }
    }
    for name in [Workspace::SETTINGS, Workspace::LOG] {
        add(name, &fs::read(workspace.folder().join(name))?)?;
    }
    for name in names_in(&workspace.folder().join(PICTURES)) {
        add(&format!("{PICTURES}/{name}"), &fs::read(workspace.folder().join(PICTURES).join(&name))?)?;
    }
    file.write_bytes(zip.finish()?.into_inner())?;
    log::info!("wrote {}", file.name().display());
    Ok(())
}

/// Sorted. There are none if no case has drawn anything.
fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.filter_map(|entry| entry.file_name().into_string().ok()));
    names.sort();
    names
}
