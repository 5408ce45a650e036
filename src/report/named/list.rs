//! The list of all named reports.

use anyhow::{Result, ensure};

use super::definition::Report;
use super::{
    cells, compare, instances, maxima, metrics, parameters, quality, ranks, risk, stability, sweep,
    timing, tuning,
};
use crate::report::filter::Filter;

pub(crate) static REPORTS: [&Report; 13] = [
    &stability::REPORT,
    &maxima::REPORT,
    &cells::REPORT,
    &compare::REPORT,
    &ranks::REPORT,
    &quality::REPORT,
    &risk::REPORT,
    &sweep::REPORT,
    &parameters::REPORT,
    &tuning::REPORT,
    &timing::REPORT,
    &metrics::REPORT,
    &instances::REPORT,
];

impl Report {
    pub fn named(name: &str) -> Option<&'static Self> {
        REPORTS.into_iter().find(|report| report.name == name)
    }

    pub fn takes_baseline(&self) -> bool {
        [compare::REPORT.name, instances::REPORT.name].contains(&self.name)
    }

    /// Fails if the filter has a flag that the report would ignore. `None` stands for the overview.
    pub fn check_filter(report: Option<&Self>, filter: &Filter) -> Result<()> {
        ensure!(
            filter.measure.is_none() || report.is_some_and(|it| it.takes_measure),
            "--by applies to compare, ranks, sweep, parameters, instances and the whole page; name one of them, or leave it out"
        );
        ensure!(
            filter.baseline.is_none() || report.is_some_and(Self::takes_baseline),
            "--baseline applies to compare, instances and the whole page; name one of them, or leave it out"
        );
        Ok(())
    }
}
