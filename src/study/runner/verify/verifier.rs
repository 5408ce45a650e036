//! The state that all the checks of `tracker verify` share.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::sample::Sample;
use crate::definition::StudyDefinition;

#[derive(Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub(super) fn add_one(&self) {
        self.0.fetch_add(1, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct CheckCounts {
    pub costs: Counter,
    pub draws: Counter,
    pub repeated_runs: Counter,
    pub repeated_references: Counter,
    pub mismatches: Counter,
}

/// The study being verified, the sample to compute again, and the counts of checks and mismatches.
pub(super) struct Verifier<'a> {
    pub study: StudyDefinition,
    pub sample: Sample,
    pub counts: CheckCounts,
    pub report: &'a (dyn Fn(String) + Sync),
}

impl Verifier<'_> {
    pub fn mismatch(&self, what: String) {
        self.counts.mismatches.add_one();
        (self.report)(what);
    }

    /// Returns the value of `outcome`, or reports its error as a mismatch at `place`.
    pub fn check<T>(&self, place: impl FnOnce() -> String, outcome: Result<T>) -> Option<T> {
        outcome
            .map_err(|error| self.mismatch(format!("{}: {error:#}", place())))
            .ok()
    }
}
