//! What `smoke` found: each case's counts, and each distinct message once.

use std::fmt::{self, Display};

use anyhow::{Result, ensure};
use serde::Serialize;
use texel_splat::settings::Validation;
use texel_splat::{DeviceInfo, ValidationLog, ValidationMessage};

use super::cases::Case;
use crate::paths::Skipped;
use crate::table::{Table, count};

#[derive(Serialize)]
pub struct Report {
    device: String,
    driver: String,
    validation: Validation,
    cases: Vec<Outcome>,
    skipped: Vec<Skipped>,
    messages: Vec<Message>,
}

#[derive(Serialize)]
struct Outcome {
    name: String,
    errors: u64,
    warnings: u64,
    /// Why the case did not run to its end. It counts as one of the errors.
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<String>,
}

#[derive(Serialize)]
struct Message {
    /// With its count over all cases.
    #[serde(flatten)]
    said: ValidationMessage,
    /// The cases that gave this message.
    cases: Vec<String>,
}

/// Assigns one renderer's validation messages to its cases.
pub struct Listener<'a> {
    pub report: &'a mut Report,
    log: ValidationLog,
    /// The log as the last case left it.
    heard: Vec<ValidationMessage>,
}

impl Report {
    pub fn new(device: &DeviceInfo, validation: Validation, skipped: Vec<Skipped>) -> Self {
        let (device, driver) = (device.name.clone(), device.driver.clone());
        Self { device, driver, validation, cases: Vec::new(), skipped, messages: Vec::new() }
    }

    pub fn listen_to(&mut self, log: ValidationLog) -> Listener<'_> {
        Listener { report: self, log, heard: Vec::new() }
    }

    /// Whether a case did not run to its end.
    pub fn has_failure(&self) -> bool {
        self.cases.iter().any(|case| case.failure.is_some())
    }

    pub fn skip_after_failure(&mut self, cases: &[Case]) {
        self.skipped.extend(cases.iter().map(|case| case.skipped("an earlier case failed")));
    }

    /// Lists the messages without their text, which was logged at once in case the driver crashed.
    fn message_table(&self) -> Table {
        let mut table = Table::with_header(&["Message", "Count", "Pass", "First case"]);
        for Message { said, cases } in &self.messages {
            table.row([said.id.clone(), count(said.count), said.pass.clone().unwrap_or("-".into()), cases[0].clone()]);
        }
        table
    }

    pub fn verdict(&self) -> Result<()> {
        let failed = self.cases.iter().filter(|case| !case.passed()).count();
        ensure!(failed == 0, "{failed} of {} cases failed validation", self.cases.len());
        Ok(())
    }

    fn add_message(&mut self, said: ValidationMessage, case: &str) {
        match self.messages.iter_mut().find(|known| known.said.id == said.id && known.said.pass == said.pass) {
            Some(known) => {
                known.said.count += said.count;
                known.cases.push(case.to_owned());
            }
            None => self.messages.push(Message { said, cases: vec![case.to_owned()] }),
        }
    }
}

impl Listener<'_> {
    /// Assigns all new messages in the log to a case.
    pub fn close_case(&mut self, name: &str, failure: Option<String>) {
        failure.iter().for_each(|failure| log::error!("{name}: {failure}"));
        let mut outcome = Outcome { name: name.to_owned(), errors: failure.is_some().into(), warnings: 0, failure };
        let before = std::mem::replace(&mut self.heard, self.log.messages());
        // The log only grows, so a message keeps its place.
        for (index, mut said) in self.heard.iter().cloned().enumerate() {
            said.count -= before.get(index).map_or(0, |earlier| earlier.count);
            *if said.is_error { &mut outcome.errors } else { &mut outcome.warnings } += said.count;
            if said.count > 0 {
                self.report.add_message(said, name);
            }
        }
        self.report.cases.push(outcome);
    }
}

impl Outcome {
    fn passed(&self) -> bool {
        self.errors + self.warnings == 0
    }
}

impl Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut table = Table::with_header(&["Case", "Errors", "Warnings", "Result"]);
        for case in &self.cases {
            let result = case.failure.as_deref().unwrap_or(if case.passed() { "ok" } else { "FAILED" });
            table.row([case.name.clone(), case.errors.to_string(), case.warnings.to_string(), result.to_owned()]);
        }
        writeln!(formatter, "{}, {}, validation {}\n\n{table}", self.device, self.driver, self.validation)?;
        if !self.messages.is_empty() {
            writeln!(formatter, "{}", self.message_table())?;
        }
        Skipped::table(&self.skipped).fmt(formatter)
    }
}
