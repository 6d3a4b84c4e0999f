//! How a result differs from an earlier one.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::Serialize;

use super::differences::Difference;
use super::interval::Ratio;
use crate::table::{Table, milliseconds};

#[derive(Serialize)]
pub struct Comparison {
    pub old_commit: Option<String>,
    pub differences: Vec<Difference>,
    /// `None` if the earlier result had no run with frames in flight.
    pub throughput: Option<Ratio>,
    pub frame: Change,
    pub gpu: Change,
    pub cpu: Change,
    pub passes: BTreeMap<String, Change>,
    /// The counters that changed.
    pub counters: BTreeMap<String, CounterChange>,
}

/// Two mean times. A pass that only one run has lacks the other time, and the ratio.
#[derive(Serialize)]
pub struct Change {
    pub old_ms: Option<f64>,
    pub new_ms: Option<f64>,
    /// New over old: under 1 is faster.
    pub ratio: Option<f64>,
}

#[derive(Serialize)]
pub struct CounterChange {
    pub old: f64,
    pub new: f64,
}

impl Change {
    pub fn new(old_ms: Option<f64>, new_ms: Option<f64>) -> Self {
        let ratio = old_ms.zip(new_ms).map(|(old, new)| new / old).filter(|ratio| ratio.is_finite());
        Self { old_ms, new_ms, ratio }
    }
}

impl Comparison {
    pub fn counter_changes(&self) -> impl Iterator<Item = String> {
        self.counters.iter().map(|(name, CounterChange { old, new })| format!("{name}: {old} then, {new} now"))
    }
}

impl Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut table = Table::with_header(&["Mean, ms", "Old", "New", "Ratio"]);
        let passes = self.passes.iter().map(|(name, change)| (name.as_str(), change));
        for (name, change) in [("frame", &self.frame), ("gpu", &self.gpu), ("cpu", &self.cpu)].into_iter().chain(passes)
        {
            let [old, new] = [change.old_ms, change.new_ms].map(|time| time.map_or("-".to_owned(), milliseconds));
            let ratio = change.ratio.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
            table.row([name.to_owned(), old, new, ratio]);
        }
        let mut facts = Table::default();
        facts.list("Old commit", &self.old_commit);
        facts.list("Not like for like", &self.differences);
        facts.list("Counters", self.counter_changes().chain(self.counters.is_empty().then(|| "unchanged".into())));
        facts.list("Throughput, new over old", self.throughput);
        write!(formatter, "{table}\n{facts}")
    }
}
