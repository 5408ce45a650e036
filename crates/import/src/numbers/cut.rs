//! One way to cut a file's numbers into instances, jobs and fields.

use std::ops::RangeInclusive;

use super::lines::{Numbers, Word};
use crate::config::Config;
use crate::options::Layout;

/// How many fields are tried where the user names none. More are refused later, by name.
const FIELD_COUNTS: RangeInclusive<usize> = 2..=8;

/// Where one instance's numbers lie in the file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct InstanceNumbers {
    /// The index of its first word.
    pub start: usize,
    pub n: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Cut {
    pub layout: Layout,
    pub fields: usize,
    pub blocks: Vec<InstanceNumbers>,
    /// The lines of numbers between the instances that belong to none.
    pub skipped: Vec<usize>,
}

pub(super) fn field_counts(config: &Config) -> RangeInclusive<usize> {
    config
        .fields
        .as_ref()
        .map_or(FIELD_COUNTS, |fields| fields.count()..=fields.count())
}

impl Cut {
    pub fn new(layout: Layout, fields: usize, blocks: Vec<InstanceNumbers>) -> Self {
        let skipped = Vec::new();
        Self {
            layout,
            fields,
            blocks,
            skipped,
        }
    }

    /// Instances of `n` jobs, back to back. `None` unless they take exactly `total` numbers.
    pub fn even(layout: Layout, fields: usize, n: usize, total: usize) -> Option<Self> {
        let blocks = (0..total)
            .step_by(fields * n)
            .map(|start| InstanceNumbers { start, n });
        total
            .is_multiple_of(fields * n)
            .then(|| Self::new(layout, fields, blocks.collect()))
    }

    pub fn word<'a>(
        &self,
        numbers: &Numbers<'a>,
        block: InstanceNumbers,
        job: usize,
        field: usize,
    ) -> Word<'a> {
        let offset = match self.layout {
            Layout::Rows => job * self.fields + field,
            _ => field * block.n + job,
        };
        numbers.words[block.start + offset]
    }

    /// One field's values in one instance. A name counts as 0.
    pub fn values(&self, numbers: &Numbers<'_>, block: InstanceNumbers, field: usize) -> Vec<f64> {
        let value = |job| {
            self.word(numbers, block, job, field)
                .value
                .map_or(0.0, |value| value.to_f64())
        };
        (0..block.n).map(value).collect()
    }

    /// How unlike each other the values of a field are: the variance of their logarithms, averaged
    /// over the fields. A wrong cut mixes weights with due dates, and so has more.
    pub fn dispersion(&self, numbers: &Numbers<'_>) -> f64 {
        let of_field = |field: usize| {
            let values = self
                .blocks
                .iter()
                .flat_map(|&block| self.values(numbers, block, field));
            let logarithms: Vec<f64> = values.filter(|&value| value > 0.0).map(f64::ln).collect();
            let count = logarithms.len().max(1) as f64;
            let mean = logarithms.iter().sum::<f64>() / count;
            logarithms
                .iter()
                .map(|value| (value - mean).powi(2))
                .sum::<f64>()
                / count
        };
        (0..self.fields).map(of_field).sum::<f64>() / self.fields as f64
    }
}
