//! A run's figures, as a table or as JSON.

use std::fmt;
use std::time::Duration;

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    figures: Vec<Figure>,
    notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub enum Unit {
    #[serde(rename = "count")]
    Count,
    #[serde(rename = "us")]
    Microseconds,
    #[serde(rename = "KiB")]
    Kibibytes,
}

#[derive(Debug, Serialize)]
struct Figure {
    name: &'static str,
    unit: Unit,
    #[serde(flatten)]
    amount: Amount,
}

#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
enum Amount {
    Count { value: usize },
    Single { value: f64 },
    Spread { median: f64, p99: f64, samples: usize },
}

impl Report {
    pub fn count(&mut self, name: &'static str, value: usize) {
        self.figures.push(Figure { name, unit: Unit::Count, amount: Amount::Count { value } });
    }

    /// Adds `total` shared among `parts`, unless there are none.
    pub fn share(&mut self, name: &'static str, unit: Unit, total: f64, parts: usize) {
        if parts > 0 {
            self.single(name, unit, total / parts as f64);
        }
    }

    pub fn single(&mut self, name: &'static str, unit: Unit, value: f64) {
        self.figures.push(Figure { name, unit, amount: Amount::Single { value } });
    }

    pub fn times(&mut self, name: &'static str, samples: &[Duration]) {
        self.spread(name, Unit::Microseconds, samples.iter().copied().map(microseconds).collect());
    }

    /// Adds the median and 99th percentile of `samples`, unless there are none.
    pub fn spread(&mut self, name: &'static str, unit: Unit, mut samples: Vec<f64>) {
        if samples.is_empty() {
            return;
        }
        samples.sort_unstable_by(f64::total_cmp);
        let rank = |percent: usize| samples[(samples.len() * percent).div_ceil(100) - 1];
        let amount = Amount::Spread { median: rank(50), p99: rank(99), samples: samples.len() };
        self.figures.push(Figure { name, unit, amount });
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }
}

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e3
}

impl Unit {
    fn show(self, value: f64) -> String {
        match self {
            Self::Count => format!("{value:.1}"),
            Self::Microseconds if value >= 1e6 => format!("{:.2} s", value / 1e6),
            Self::Microseconds if value >= 1e3 => format!("{:.2} ms", value / 1e3),
            Self::Microseconds => format!("{value:.2} µs"),
            Self::Kibibytes if value >= 10240.0 => format!("{:.1} MiB", value / 1024.0),
            Self::Kibibytes => format!("{value:.2} KiB"),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:24} {:>15} {:>15} {:>8}", "figure", "value or median", "99th percentile", "samples")?;
        for &Figure { name, unit, ref amount } in &self.figures {
            match *amount {
                Amount::Count { value } => writeln!(f, "{name:24} {value:>15}"),
                Amount::Single { value } => writeln!(f, "{name:24} {:>15}", unit.show(value)),
                Amount::Spread { median, p99, samples } => {
                    writeln!(f, "{name:24} {:>15} {:>15} {samples:>8}", unit.show(median), unit.show(p99))
                }
            }?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "note: {note}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        for (samples, median, p99) in [(1, 1.0, 1.0), (3, 2.0, 3.0), (200, 100.0, 198.0)] {
            let mut report = Report::default();
            report.spread("x", Unit::Count, (1..=samples).rev().map(|each| each as f64).collect());
            assert_eq!(report.figures[0].amount, Amount::Spread { median, p99, samples });
        }
    }

    #[test]
    fn nothing_measured_is_no_figure() {
        let mut report = Report::default();
        report.times("x", &[]);
        report.share("y", Unit::Kibibytes, 4.0, 0);
        assert!(report.figures.is_empty());
    }
}
