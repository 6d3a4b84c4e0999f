//! The verdicts of `check`. Their field names are a stored format.

use std::fmt::{self, Display};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use texel_splat::DeviceInfo;

use crate::paths::Skipped;
use crate::table::Table;

#[derive(Serialize)]
pub struct Report {
    program: &'static str,
    os: &'static str,
    device: String,
    driver: String,
    vulkan: String,
    passed: bool,
    cases: Vec<Outcome>,
    skipped: Vec<Skipped>,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    name: String,
    passed: bool,
    /// If not, no picture was judged.
    pub finished: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
    measures: Vec<Measure>,
}

/// The result of comparing one picture with the expected one.
#[derive(Serialize, Deserialize)]
pub struct Measure {
    pub name: String,
    /// How many pixels were judged.
    pub pixels: usize,
    /// The share of those that is wrong, and the most that may be.
    pub wrong: f64,
    pub tolerance: f64,
}

impl Measure {
    pub fn passed(&self) -> bool {
        self.wrong <= self.tolerance
    }
}

impl Outcome {
    /// `faults` says what is wrong, if anything is.
    pub fn judged(name: String, measures: Vec<Measure>, faults: &[String]) -> Self {
        let failure = (!faults.is_empty()).then(|| faults.join("; "));
        Self { name, passed: failure.is_none(), finished: true, failure, measures }
    }

    pub fn unfinished(name: String, cause: String) -> Self {
        Self { name, passed: false, finished: false, failure: Some(cause), measures: Vec::new() }
    }
}

impl Report {
    pub fn new(device: DeviceInfo, cases: Vec<Outcome>, skipped: Vec<Skipped>) -> Self {
        Self {
            program: concat!("texel-splat ", env!("CARGO_PKG_VERSION")),
            os: std::env::consts::OS,
            device: device.name,
            driver: device.driver,
            vulkan: device.vulkan,
            passed: cases.iter().all(|case| case.passed),
            cases,
            skipped,
        }
    }

    pub fn verdict(&self) -> Result<()> {
        let failed = self.cases.iter().filter(|case| !case.passed).count();
        ensure!(self.passed, "{failed} of {} cases are wrong on {}", self.cases.len(), self.device);
        Ok(())
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { program, os, device, driver, vulkan, .. } = self;
        writeln!(formatter, "{program} on {os}: {device}, {driver}, Vulkan {vulkan}\n")?;
        let mut table = Table::with_header(&["Case", "Result"]);
        for case in &self.cases {
            table.fact(
                &case.name,
                case.failure.as_ref().map_or("ok".to_owned(), |failure| format!("FAILED: {failure}")),
            );
        }
        writeln!(formatter, "{table}")?;
        if !self.skipped.is_empty() {
            writeln!(formatter, "{}", Skipped::table(&self.skipped))?;
        }
        let right = self.cases.iter().filter(|case| case.passed).count();
        writeln!(formatter, "{right} of {} cases are right.", self.cases.len())
    }
}
