//! Jobs as they were read, on their way to an instance.

use anyhow::{Result, ensure};

use super::cells::units::Unit;
use super::details::ListDetails;
use super::findings::Findings;
use crate::model::{Decimal, NamedInstance, NominalJob, Releases, SingleMachine, Traits};
use crate::uncertainty::Family;

/// A ratio is kept to nine digits, so that it is the same in any unit.
const RATIO_PRECISION: f64 = 1e9;

#[derive(Debug)]
pub(crate) struct JobList {
    pub named: NamedInstance,
    /// Of its times, where the file or the user states one.
    pub unit: Option<Unit>,
    pub shop: ListDetails,
}

#[derive(Default)]
pub(super) struct Jobs {
    pub jobs: Vec<NominalJob>,
    /// One for each job, or none at all.
    pub names: Vec<String>,
    pub cvs: Option<Vec<Option<f64>>>,
    /// One for each job, or none at all.
    pub groups: Vec<Option<String>>,
    pub unit: Option<Unit>,
    /// One for each job, or none at all.
    pub releases: Vec<Decimal>,
    /// Without its releases.
    pub shop: ListDetails,
}

impl Jobs {
    pub fn into_list(self, name: String, findings: &mut Findings) -> Result<JobList> {
        const ROUNDED: &str = "some numbers have more decimals than can be kept, and were rounded";

        let instance = SingleMachine::holding(&self.jobs, &self.releases)?;
        let is_exact = instance.nominal_jobs().eq(self.jobs.iter().copied());
        if !is_exact && findings.0.last().is_none_or(|last| last.text != ROUNDED) {
            findings.assumed(ROUNDED.into());
        }

        let shop = ListDetails {
            releases: (!self.releases.is_empty()).then(|| Releases::new(&self.releases, &instance)),
            ..self.shop
        };
        let named = NamedInstance {
            job_names: self.names,
            traits: Traits::new(self.cvs.unwrap_or_default(), self.groups),
            ..NamedInstance::new(name, instance)
        };
        Ok(JobList {
            named,
            unit: shop.timeline.as_ref().map(|it| it.unit).or(self.unit),
            shop,
        })
    }
}

/// The coefficient of variation.
pub(super) fn cv(sd: Decimal, p: Decimal) -> Result<f64> {
    let cv = (sd.to_f64() / p.to_f64() * RATIO_PRECISION).round() / RATIO_PRECISION;
    ensure!(
        (0.0..=Family::Gamma.max_cv()).contains(&cv),
        "a standard deviation must be from 0 to three times the duration; correct it"
    );
    Ok(cv)
}
