//! Means and ratios of times, with confidence intervals.
//!
//! A time cannot be negative and its noise grows with it, so an interval is a factor on either side of its mean.

use std::fmt::{self, Display};

use distrs::StudentsT;
use serde::{Deserialize, Serialize};

/// Laps are pooled into this many batches, whose means are the samples. Neighbouring laps are not independent: they
/// share clock speeds and temperature.
const BATCHES: usize = 10;
const CONFIDENCE: f64 = 0.95;
/// Higher, because a sweep picks the run to test after it has seen the times.
const SWEEP_CONFIDENCE: f64 = 0.99;

/// The mean of laps. One lap has no interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mean {
    pub mean: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub laps: usize,
}

/// One time over another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Ratio {
    pub ratio: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Faster,
    Slower,
    TooCloseToCall,
    NoInterval,
}

/// How many standard errors the interval of so many laps reaches to each side.
fn students_t(laps: usize, confidence: f64) -> Option<f64> {
    (laps > 1).then(|| StudentsT::ppf(confidence.midpoint(1.0), (laps.min(BATCHES) - 1) as f64))
}

fn average(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// How far the interval of the values' average reaches to each side.
fn half_width(values: &[f64], confidence: f64) -> Option<f64> {
    let (t, mean, count) = (students_t(values.len(), confidence)?, average(values), values.len().min(BATCHES));
    let batch = |index: usize| average(&values[index * values.len() / count..(index + 1) * values.len() / count]);
    let variance = (0..count).map(|index| (batch(index) - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
    Some(t * (variance / count as f64).sqrt())
}

impl Mean {
    /// `laps` must hold at least one positive value, in the order measured.
    pub fn of(laps: &[f64]) -> Self {
        let mean = average(laps);
        let factor = half_width(laps, CONFIDENCE).map(|width| (width / mean).exp());
        Self { mean, low: factor.map(|it| mean / it), high: factor.map(|it| mean * it), laps: laps.len() }
    }

    /// The standard error over the mean. It is worked out from the interval, since a stored result has nothing else.
    pub fn relative_error(self) -> Option<f64> {
        Some((self.high? / self.low?).ln() / 2.0 / students_t(self.laps, CONFIDENCE)?).filter(|error| error.is_finite())
    }

    /// The ratio of two independent runs. The degrees of freedom are the shorter run's, which errs on the wide side.
    pub fn over(self, old: Self) -> Ratio {
        let error = self.relative_error().zip(old.relative_error()).map(|(new, old)| new.hypot(old));
        let factor = error.zip(students_t(self.laps.min(old.laps), CONFIDENCE)).map(|(error, t)| (t * error).exp());
        Ratio::new(self.mean / old.mean, factor)
    }

    pub fn bounds_text(self, number: fn(f64) -> String) -> Option<String> {
        Some(format!("{} to {}", number(self.low?), number(self.high?)))
    }
}

impl Ratio {
    fn new(ratio: f64, factor: Option<f64>) -> Self {
        let (low, high) = (factor.map(|it| ratio / it), factor.map(|it| ratio * it));
        let verdict = match low.zip(high) {
            None => Verdict::NoInterval,
            Some((low, _)) if low > 1.0 => Verdict::Slower,
            Some((_, high)) if high < 1.0 => Verdict::Faster,
            Some(_) => Verdict::TooCloseToCall,
        };
        Self { ratio, low, high, verdict }
    }

    /// The ratio of two interleaved runs. Each lap is divided by its partner, which cancels a drift that both share.
    pub fn of_pairs(laps: &[f64], partners: &[f64]) -> Self {
        // A plain mean of ratios would lie above 1 for equal runs.
        let logarithms = Vec::from_iter(laps.iter().zip(partners).map(|(lap, partner)| (lap / partner).ln()));
        Self::new(average(&logarithms).exp(), half_width(&logarithms, SWEEP_CONFIDENCE).map(f64::exp))
    }
}

impl Display for Ratio {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.3}", self.ratio)?;
        let Some((low, high)) = self.low.zip(self.high) else { return write!(formatter, ", with no interval") };
        let verdict = match self.verdict {
            Verdict::Faster => "faster",
            Verdict::Slower => "slower",
            Verdict::TooCloseToCall | Verdict::NoInterval => "too close to call",
        };
        write!(formatter, " ({low:.3} to {high:.3}), {verdict}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_students_t_times_the_standard_error() {
        // A deviation of 1, and the tabled t of 4.303 for two degrees of freedom.
        let mean = Mean::of(&[99.0, 100.0, 101.0]);
        let factor = (4.303 / 3.0_f64.sqrt() / 100.0).exp();
        assert!((mean.high.unwrap() - 100.0 * factor).abs() < 1e-3, "{mean:?}");
        assert!((mean.low.unwrap() - 100.0 / factor).abs() < 1e-3, "{mean:?}");
        let widened = (4.303 * (2.0_f64 / 3.0).sqrt() / 100.0).exp();
        assert!((Mean::of(&[198.0, 200.0, 202.0]).over(mean).high.unwrap() - 2.0 * widened).abs() < 1e-4);
    }

    #[test]
    fn one_lap_gives_a_ratio_and_no_verdict() {
        let ratio = Mean::of(&[3.0]).over(Mean::of(&[1.0, 3.0]));
        assert_eq!(ratio, Ratio { ratio: 1.5, low: None, high: None, verdict: Verdict::NoInterval });
    }
}
