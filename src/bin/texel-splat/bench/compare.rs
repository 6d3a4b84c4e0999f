//! `--compare` and `--fail-above`: ratios against an earlier result.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::comparison::{Change, Comparison, CounterChange};
use super::differences;
use super::interval::Mean;
use super::report::Report;
use super::series::Series;
use crate::console::JSON_VERSION;

/// A stored report.
#[derive(Deserialize)]
pub struct Baseline {
    commit: Option<String>,
    throughput_ms: Option<Mean>,
    /// The throughput of a stored result that has no `throughput_ms`.
    pipelined_frame_ms: Option<f64>,
    frame_ms: StoredSpread,
    gpu_ms: Option<StoredSpread>,
    cpu_ms: StoredSpread,
    passes: BTreeMap<String, StoredPass>,
    #[serde(default)]
    counters: BTreeMap<String, f64>,
    #[serde(flatten)]
    rest: Value,
}

#[derive(Clone, Copy, Deserialize)]
struct StoredSpread {
    mean: f64,
}

#[derive(Deserialize)]
struct StoredPass {
    mean_ms: f64,
}

/// The runs of a stored suite, by name.
pub struct SuiteBaseline(BTreeMap<String, Baseline>);

/// `refusal` is the error for a file of another kind.
fn read(path: &Path, refusal: &str) -> Result<Value> {
    let stored: Value = serde_json::from_str(&texel_splat::read_text(path)?).context(refusal.to_owned())?;
    let version = &stored["version"];
    ensure!(
        version.is_null() || *version == JSON_VERSION,
        "{}: the result has format version {version}, and this program reads version {JSON_VERSION}",
        path.display()
    );
    Ok(stored)
}

impl Baseline {
    pub fn load(path: &Path, fail_above: Option<f64>) -> Result<Self> {
        let refusal = format!("{}: not a result of one `bench --json` run", path.display());
        Self::from_json(&read(path, &refusal)?).context(refusal)?.fit_to_gate(path, fail_above)
    }

    fn from_json(stored: &Value) -> Result<Self> {
        let baseline = Self::deserialize(stored)?;
        ensure!(baseline.throughput().is_none_or(|it| it.mean > 0.0), "its throughput is not above 0");
        Ok(baseline)
    }

    /// Refuses a baseline with no interval under `--fail-above`, which could otherwise never fail.
    fn fit_to_gate(self, path: &Path, fail_above: Option<f64>) -> Result<Self> {
        ensure!(
            fail_above.is_none() || self.throughput().and_then(Mean::relative_error).is_some(),
            "{}: the result has no interval, which --fail-above needs; measure it again, with at least 2 laps",
            path.display()
        );
        Ok(self)
    }

    fn throughput(&self) -> Option<Mean> {
        self.throughput_ms.or(self.pipelined_frame_ms.map(|lap| Mean::of(&[lap])))
    }

    /// Warns of each difference in the work, and calls this result by `name` in that.
    pub fn compare(&self, report: &Report, name: &str) -> Result<Comparison> {
        // By way of text, so that equal numbers are read as equal.
        let new = Self::from_json(&serde_json::from_str(&serde_json::to_string(report)?)?)?;
        let differences = differences::between(&self.rest, &new.rest);
        differences.iter().for_each(|difference| log::warn!("{name} differs in {difference}"));
        if self.rest.get("camera_checksum").is_none() {
            log::warn!("{name} does not record its path, so see that it was this one");
        }
        let names: BTreeSet<_> = self.passes.keys().chain(new.passes.keys()).collect();
        let compare_pass = |name: &String| {
            let [old, new] = [self, &new].map(|result| Some(result.passes.get(name)?.mean_ms));
            (name.clone(), Change::new(old, new))
        };
        let changed_counter = |(name, &old): (&String, &f64)| {
            // Another program may have written the file again, and rounded its last digit.
            let new = *new.counters.get(name).filter(|&&new| (new - old).abs() > 1e-14 * old)?;
            Some((name.clone(), CounterChange { old, new }))
        };
        Ok(Comparison {
            old_commit: self.commit.clone(),
            differences,
            throughput: self.throughput().map(|old| report.throughput_ms.over(old)),
            frame: Change::new(Some(self.frame_ms.mean), Some(new.frame_ms.mean)),
            gpu: Change::new(self.gpu_ms.map(|it| it.mean), new.gpu_ms.map(|it| it.mean)),
            cpu: Change::new(Some(self.cpu_ms.mean), Some(new.cpu_ms.mean)),
            passes: names.into_iter().map(compare_pass).collect(),
            counters: self.counters.iter().filter_map(changed_counter).collect(),
        })
    }
}

impl SuiteBaseline {
    /// Every suite has `first_run`, which tells it from another series.
    pub fn load(path: &Path, first_run: &str, fail_above: Option<f64>) -> Result<Self> {
        let refusal = format!("{}: not a result of `bench --suite --json`", path.display());
        let (stored, mut runs) = (read(path, &refusal)?, BTreeMap::new());
        for run in stored["runs"].as_array().context(refusal.clone())? {
            let name = run["name"].as_str().context(refusal.clone())?;
            let baseline = Baseline::from_json(run).context(refusal.clone())?;
            runs.insert(name.to_owned(), baseline.fit_to_gate(path, fail_above)?);
        }
        ensure!(runs.contains_key(first_run), refusal);
        Ok(Self(runs))
    }

    pub fn compare(&self, Series { runs, notes, .. }: &mut Series) -> Result<()> {
        for name in self.0.keys().filter(|&name| runs.iter().all(|run| run.name != *name)) {
            notes.push(format!("Only the earlier result has \"{name}\"."));
        }
        for run in runs {
            let name = &run.name;
            let Some(baseline) = self.0.get(name) else {
                notes.push(format!("The earlier result lacks \"{name}\"."));
                continue;
            };
            let comparison = baseline.compare(&run.report, &format!("the earlier \"{name}\""))?;
            if let (None, Some(ratio)) = (comparison.throughput, comparison.frame.ratio) {
                notes.push(format!("\"{name}\": one frame at a time, new over old is {ratio:.3}, with no interval."));
            }
            notes.extend(comparison.differences.iter().map(|it| format!("\"{name}\" differs in {it}.")));
            notes.extend(comparison.counter_changes().map(|it| format!("\"{name}\" has another count of {it}.")));
            run.report.comparison = Some(comparison);
        }
        Ok(())
    }
}

/// Fails if the whole interval of any of the named comparisons lies above the limit.
pub fn gate<'a>(limit: Option<f64>, compared: impl Iterator<Item = (&'a str, &'a Comparison)>) -> Result<()> {
    let Some(limit) = limit else { return Ok(()) };
    let failure = |(name, comparison): (&str, &Comparison)| {
        let ratio = comparison.throughput.filter(|ratio| ratio.low.is_some_and(|low| low > limit))?;
        Some(format!("{name}: {ratio}"))
    };
    match &Vec::from_iter(compared.filter_map(failure))[..] {
        [] => Ok(()),
        failures => bail!("new over old is above --fail-above {limit} for {}", failures.join("; ")),
    }
}
