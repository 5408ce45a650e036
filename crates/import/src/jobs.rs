//! Jobs as they were read, on their way to an instance.

use std::ops::Range;

use anyhow::{Result, ensure};
use engine::model::{
    Decimal, Instance, InstanceData, NamedInstance, NominalJob, Shop, Traits, Workplace,
};
use engine::uncertainty::Family;

use super::cells::units::Unit;
use super::details::{Due, ListDetails, Machine, StepDetails, StepSource};
use super::findings::Findings;
use super::shops::steps::GatheredSteps;

/// A ratio is kept to nine digits, so that it is the same in any unit.
const RATIO_PRECISION: f64 = 1e9;

#[derive(Debug)]
pub struct JobList {
    pub named: NamedInstance,
    /// The unit of the list's times, where the file or the user states one.
    pub unit: Option<Unit>,
    pub details: ListDetails,
    /// What the rows say of the workplace, until it is made part of the instance.
    pub(super) workplace: Workplace<Decimal>,
    pub(super) has_workplace: bool,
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
    /// The set-up that each pays first and on a change of family. There is one for each job, or none at all.
    pub changeovers: Vec<Decimal>,
    /// Whether each has begun.
    pub under_way: Vec<bool>,
    /// There are none without a machine column.
    pub machines: Vec<Machine>,
    /// Otherwise a job with no due date gets a distant one.
    pub may_be_undated: bool,
    pub details: ListDetails,
}

impl JobList {
    /// Returns the instance as a study stores it, which has a deviation and a group for each job and not for each step.
    pub fn into_study_instance(self) -> Result<NamedInstance> {
        let mut named = self.named;
        ensure!(
            !self.has_workplace,
            "a study cannot store changeovers by family, a machine's own hours or the release date of a later step; \
             leave them out, or write set-ups in the JSON form"
        );
        if named.traits.are_by_step {
            let routing = named.instance.routing();
            let traits = &named.traits;
            let jobs = || (0..named.instance.n()).map(|job| routing.steps_of(job));
            let agree = |steps: Range<usize>| {
                steps
                    .clone()
                    .all(|step| traits.cv(step) == traits.cv(steps.start))
            };
            ensure!(
                jobs().all(agree),
                "in a study all the steps of a job slip by one share, and here they have different deviations; give --column sd=none"
            );
            let cvs = jobs().map(|steps| traits.cv(steps.start)).collect();
            let groups = jobs()
                .map(|steps| traits.group(steps.start).map(str::to_owned))
                .collect();
            named.traits = Traits::new(cvs, groups);
        }
        Ok(named)
    }

    /// An instance with nothing known of it but its numbers.
    pub(super) fn of_data(
        name: String,
        data: &InstanceData<Decimal>,
        findings: &mut Findings,
    ) -> Result<Self> {
        Ok(Self {
            named: NamedInstance::new(name, instance(data, findings)?),
            unit: None,
            details: ListDetails::default(),
            workplace: Workplace::default(),
            has_workplace: false,
        })
    }
}

fn instance(data: &InstanceData<Decimal>, findings: &mut Findings) -> Result<Instance> {
    const ROUNDED: &str = "some numbers have more decimals than can be kept, and were rounded";

    let instance = Instance::new(data)?;
    let is_said = findings
        .remarks
        .last()
        .is_some_and(|last| last.text == ROUNDED);
    if !instance.holds_exactly(data) && !is_said {
        findings.note(ROUNDED.into());
    }
    Ok(instance)
}

impl Jobs {
    /// Here each of the `jobs` is only a row. A job has the name of its first one.
    pub fn into_list_of_steps(
        self,
        name: String,
        gathered: GatheredSteps,
        findings: &mut Findings,
    ) -> Result<JobList> {
        fn of_rows<T: Clone>(values: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter()
                .filter_map(|&row| values.get(row).cloned())
                .collect()
        }

        let first_rows = &gathered.first_rows;
        let cvs = self.cvs.unwrap_or_default();

        let step_rows: Vec<usize> = gathered.steps.iter().map(|it| it.sources[0].row).collect();
        let mut list = JobList::of_data(name, &gathered.data, findings)?;
        list.named.job_names = of_rows(&self.names, first_rows);
        list.named.traits = Traits {
            are_by_step: true,
            ..Traits::new(of_rows(&cvs, &step_rows), of_rows(&self.groups, &step_rows))
        };

        list.unit = self
            .details
            .timeline
            .as_ref()
            .map(|it| it.unit)
            .or(self.unit);
        list.workplace = gathered.workplace;
        list.details = ListDetails {
            machine_names: gathered.machine_names,
            has_release_column: !self.releases.is_empty(),
            dues: of_rows(&self.details.dues, &gathered.due_rows),
            steps: gathered.steps,
            ..self.details
        };
        Ok(list)
    }

    pub fn into_list(self, name: String, findings: &mut Findings) -> Result<JobList> {
        let instance = instance(&self.data(), findings)?;
        let step = |(row, &is_under_way): (usize, &bool)| StepDetails {
            is_under_way,
            sources: vec![StepSource {
                machine: instance.routing().operations(row)[0].machine as usize,
                row,
            }],
            ..StepDetails::default()
        };
        let details = ListDetails {
            steps: self.under_way.iter().enumerate().map(step).collect(),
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
            workplace: Workplace::default(),
            has_workplace: false,
        })
    }

    fn data(&self) -> InstanceData<Decimal> {
        let mut data = InstanceData::single(&self.jobs);
        for (job, &release) in data.jobs.iter_mut().zip(&self.releases) {
            job.release = release;
        }

        for (index, job) in data.jobs.iter_mut().enumerate() {
            job.due
                .take_if(|_| self.may_be_undated && self.details.due(index) == Due::Never);
        }

        if self.machines.len() > 1 {
            data.shop = Shop::Parallel;
            data.machines = self.machines.len();
            for (index, machine) in self.machines.iter().enumerate() {
                for &job in &machine.rows {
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
