//! Jobs as they were read, on their way to an instance.

use anyhow::{Result, ensure};

use super::cells::units::Unit;
use super::details::{ListDetails, Machine};
use super::findings::Findings;
use crate::model::{Decimal, Instance, InstanceData, NamedInstance, NominalJob, Shop, Traits};
use crate::uncertainty::Family;

/// A ratio is kept to nine digits, so that it is the same in any unit.
const RATIO_PRECISION: f64 = 1e9;

#[derive(Debug)]
pub(crate) struct JobList {
    pub named: NamedInstance,
    /// The unit of the list's times, where the file or the user states one.
    pub unit: Option<Unit>,
    pub details: ListDetails,
}

#[derive(Default)]
pub(super) struct Jobs {
    pub jobs: Vec<NominalJob>,
    /// There is one for each job, or none at all.
    pub names: Vec<String>,
    pub cvs: Option<Vec<Option<f64>>>,
    /// There is one for each job, or none at all.
    pub groups: Vec<Option<String>>,
    pub unit: Option<Unit>,
    /// There is one for each job, or none at all.
    pub releases: Vec<Decimal>,
    /// There are none without a machine column.
    pub machines: Vec<Machine>,
    pub details: ListDetails,
}

impl Jobs {
    pub fn into_list(self, name: String, findings: &mut Findings) -> Result<JobList> {
        const ROUNDED: &str = "some numbers have more decimals than can be kept, and were rounded";

        let data = self.data();
        let instance = Instance::new(&data)?;
        let is_exact = instance.holds_exactly(&data);
        if !is_exact && findings.0.last().is_none_or(|last| last.text != ROUNDED) {
            findings.assumed(ROUNDED.into());
        }

        let details = ListDetails {
            machine_names: self.machines.into_iter().map(|it| it.name).collect(),
            has_release_column: !self.releases.is_empty(),
            ..self.details
        };
        let named = NamedInstance {
            job_names: self.names,
            traits: Traits::new(self.cvs.unwrap_or_default(), self.groups),
            ..NamedInstance::new(name, instance)
        };
        Ok(JobList {
            named,
            unit: details.timeline.as_ref().map(|it| it.unit).or(self.unit),
            details,
        })
    }

    fn data(&self) -> InstanceData<Decimal> {
        let mut data = InstanceData::single(&self.jobs);
        for (job, &release) in data.jobs.iter_mut().zip(&self.releases) {
            job.release = release;
        }

        if self.machines.len() > 1 {
            data.shop = Shop::Parallel;
            data.machines = self.machines.len();
            for (index, machine) in self.machines.iter().enumerate() {
                for &job in &machine.jobs {
                    data.jobs[job].steps[0][0].machine = index;
                }
            }
        }
        data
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
