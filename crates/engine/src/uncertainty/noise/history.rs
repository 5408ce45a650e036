//! Past records of estimated and actual times, whose ratios a noise resamples.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::sort;

pub const MAX_RECORDS: usize = 250_000;
/// The minimum number of records for a group to have its own distribution. Smaller groups use all records.
pub const FEWEST_IN_GROUP: usize = 20;
/// The minimum number of records in a size class, which is enough to show a tail of 1%.
const MIN_IN_CLASS: usize = 100;
const MAX_CLASSES: usize = 8;
/// The largest allowed ratio of actual to estimated time. A larger one is a typo, and could overflow a sum.
pub const MAX_RATIO: f64 = 1e9;

#[derive(Clone, Debug, PartialEq)]
pub struct PastRecord {
    pub estimate: f64,
    /// The actual time divided by the estimate.
    pub ratio: f64,
    pub group: Option<String>,
}

/// A non-empty set of past ratios of actual to estimated time, from which draws are uniform.
#[derive(Debug)]
pub struct Pool {
    /// The ratios, in increasing order.
    ratios: Vec<f64>,
    mean: f64,
    cv: f64,
}

impl Pool {
    fn new(records: &[&PastRecord]) -> Arc<Self> {
        let mut ratios: Vec<f64> = records.iter().map(|record| record.ratio).collect();
        ratios.sort_by(f64::total_cmp);

        let count = ratios.len() as f64;
        let mean = ratios.iter().sum::<f64>() / count;
        let squares: f64 = ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum();
        Arc::new(Self {
            ratios,
            mean,
            cv: (squares / count).sqrt() / mean,
        })
    }

    pub fn ratios(&self) -> &[f64] {
        &self.ratios
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn cv(&self) -> f64 {
        self.cv
    }

    /// Returns the empirical quantile: the smallest ratio whose cumulative fraction exceeds `share`.
    pub fn quantile(&self, share: f64) -> f64 {
        let rank = (share * self.ratios.len() as f64) as usize;
        self.ratios[rank.min(self.ratios.len() - 1)]
    }
}

/// The past records whose estimated times lie between `least` and `most`.
#[derive(Debug)]
pub struct SizeClass {
    pub least: f64,
    pub most: f64,
    pub pool: Arc<Pool>,
}

/// The past records of one group of jobs, or of all jobs, divided into size classes.
#[derive(Debug)]
pub struct Stratum {
    /// The group's name as its first record spells it, or empty for the stratum of all records.
    pub name: String,
    pub whole: Arc<Pool>,
    /// The size classes, at least one, in increasing order of estimated time.
    pub by_size: Vec<SizeClass>,
}

impl Stratum {
    /// Divides the records into size classes of about equal count, keeping equal estimates together.
    fn new(name: String, mut records: Vec<&PastRecord>) -> Self {
        sort::by_float(&mut records, |record| record.estimate);
        let wanted = (records.len() / MAX_CLASSES).max(MIN_IN_CLASS);

        let mut by_size = Vec::new();
        let mut rest = &records[..];
        while let Some(first) = rest.first() {
            let last = rest[wanted.min(rest.len()) - 1].estimate;
            let mut end = rest.partition_point(|record| record.estimate <= last);
            if rest.len() - end < MIN_IN_CLASS {
                end = rest.len();
            }

            by_size.push(SizeClass {
                least: first.estimate,
                most: rest[end - 1].estimate,
                pool: Pool::new(&rest[..end]),
            });
            rest = &rest[end..];
        }
        Self {
            name,
            whole: Pool::new(&records),
            by_size,
        }
    }

    /// Returns the size class that contains this estimate, or else the nearest one by ratio.
    fn near(&self, estimate: f64) -> &SizeClass {
        // A tie must not hang on the rounding of a change of unit.
        const MARGIN: f64 = 1.0 + 1e-9;
        let is_past =
            |pair: &&[SizeClass]| estimate * estimate > MARGIN * pair[0].most * pair[1].least;
        &self.by_size[self.by_size.windows(2).filter(is_past).count()]
    }
}

#[derive(Debug)]
pub struct History {
    /// All the records, sorted so that draws do not depend on their order in the file.
    records: Vec<PastRecord>,
    all: Stratum,
    /// The groups with enough records, by their names in lower case.
    groups: BTreeMap<String, Stratum>,
}

impl PartialEq for History {
    fn eq(&self, other: &Self) -> bool {
        self.records == other.records
    }
}

impl History {
    pub fn new(mut records: Vec<PastRecord>) -> Result<Self> {
        ensure!(
            (1..=MAX_RECORDS).contains(&records.len()),
            "there are {} records, and a history holds 1 to {MAX_RECORDS}",
            records.len()
        );
        for (record, number) in records.iter().zip(1..) {
            let has_estimate = record.estimate > 0.0 && record.estimate.is_finite();
            ensure!(
                has_estimate && record.ratio > 0.0 && record.ratio <= MAX_RATIO,
                "record {number} needs a positive estimate, and a ratio above 0 and at most {MAX_RATIO}"
            );
        }

        records.sort_by(|a, b| {
            let by_estimate = a.estimate.total_cmp(&b.estimate);
            a.group
                .cmp(&b.group)
                .then(by_estimate)
                .then(a.ratio.total_cmp(&b.ratio))
        });
        let mut members: BTreeMap<String, Vec<&PastRecord>> = BTreeMap::new();
        for record in &records {
            if let Some(group) = &record.group {
                members
                    .entry(group.to_lowercase())
                    .or_default()
                    .push(record);
            }
        }
        members.retain(|_, members| members.len() >= FEWEST_IN_GROUP);

        let groups = members.into_iter().map(|(key, members)| {
            let name = members[0].group.clone().unwrap_or_default();
            (key, Stratum::new(name, members))
        });
        Ok(Self {
            groups: groups.collect(),
            all: Stratum::new(String::new(), records.iter().collect()),
            records,
        })
    }

    pub fn records(&self) -> &[PastRecord] {
        &self.records
    }

    pub fn all(&self) -> &Stratum {
        &self.all
    }

    /// Returns the groups that have enough records for their own distribution, by lower-case name.
    pub fn groups(&self) -> &BTreeMap<String, Stratum> {
        &self.groups
    }

    pub fn group(&self, name: Option<&str>) -> Option<&Stratum> {
        self.groups.get(&name?.to_lowercase())
    }

    /// Returns the ratios that a job of this group draws from. With an `estimate`, only those of similar size.
    pub(super) fn pool(&self, group: Option<&str>, estimate: Option<f64>) -> Arc<Pool> {
        let stratum = self.group(group).unwrap_or(&self.all);
        Arc::clone(estimate.map_or(&stratum.whole, |estimate| &stratum.near(estimate).pool))
    }

    /// Returns whether the ratios differ so much between size classes that pooling them would distort probabilities.
    pub fn depends_on_size(&self) -> bool {
        /// The smallest Kolmogorov–Smirnov distance between two classes that matters in practice.
        const MIN_DISTANCE: f64 = 0.1;
        /// The critical value of the two-sample Kolmogorov–Smirnov test at the 0.1% level.
        const CRITICAL_VALUE: f64 = 1.95;

        let (first, others) = self.all.by_size.split_at(1);
        let one = &first[0].pool.ratios;
        others.iter().any(|class| {
            let other = &class.pool.ratios;
            let share = |ratios: &[f64], limit: f64| {
                ratios.partition_point(|&ratio| ratio <= limit) as f64 / ratios.len() as f64
            };
            let gaps = one
                .iter()
                .chain(other)
                .map(|&limit| (share(one, limit) - share(other, limit)).abs());

            let noise = CRITICAL_VALUE * (1.0 / one.len() as f64 + 1.0 / other.len() as f64).sqrt();
            gaps.fold(0.0, f64::max) > MIN_DISTANCE.max(noise)
        })
    }
}
