//! An instance with what a study or a file says about it, beside the numbers that solvers see.

use anyhow::Result;

use super::general::Instance;
use super::shop::Shop;
use crate::text::count;

/// How tight an instance's due dates were made, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DesignCell {
    /// The tardiness factor.
    pub tf: f64,
    /// The range of due dates.
    pub rdd: f64,
}

/// What a noise may know of the jobs. Each list has an entry for each job, or none at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Traits {
    /// The standard deviation ÷ the duration.
    pub cvs: Vec<Option<f64>>,
    pub groups: Vec<Option<String>>,
    /// In a planner's sheet of steps the entries are by step. A study's never are.
    pub are_by_step: bool,
}

impl Traits {
    /// A list of blanks is no list.
    pub fn new(mut cvs: Vec<Option<f64>>, mut groups: Vec<Option<String>>) -> Self {
        if cvs.iter().all(Option::is_none) {
            cvs.clear();
        }
        if groups.iter().all(Option::is_none) {
            groups.clear();
        }
        Self {
            cvs,
            groups,
            are_by_step: false,
        }
    }

    /// The index of the entries that hold for a step.
    pub fn entry_of(&self, instance: &Instance, step: usize) -> usize {
        match self.are_by_step {
            true => step,
            false => instance.routing().job_of(step),
        }
    }

    pub fn cv(&self, job: usize) -> Option<f64> {
        *self.cvs.get(job)?
    }

    pub fn group(&self, job: usize) -> Option<&str> {
        self.groups.get(job)?.as_deref()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct NamedInstance {
    pub name: String,
    pub instance: Instance,
    pub cell: Option<DesignCell>,
    /// There is one for each job, or none at all.
    pub job_names: Vec<String>,
    pub traits: Traits,
    /// The least nominal cost that someone else has found.
    pub published_cost: Option<f64>,
}

impl NamedInstance {
    pub fn new(name: String, instance: Instance) -> Self {
        Self {
            name,
            instance,
            cell: None,
            job_names: Vec::new(),
            traits: Traits::default(),
            published_cost: None,
        }
    }

    /// The job's name, or else its number.
    pub fn job_name(&self, job: usize) -> String {
        self.job_names
            .get(job)
            .cloned()
            .unwrap_or_else(|| (job + 1).to_string())
    }

    /// The shop and its size, as in "flow shop, 20 jobs on 5 machines".
    pub fn describe(&self) -> String {
        let jobs = count(self.instance.n(), "job");
        let machines = count(self.instance.machines(), "machine");
        match self.instance.shop() {
            Shop::Single => format!("{jobs} on one machine"),
            Shop::Parallel => format!("{jobs} on {machines} in parallel"),
            shop => format!("{shop} shop, {jobs} on {machines}"),
        }
    }

    /// Some of the jobs, with what a noise may know of them.
    pub fn of_jobs(&self, jobs: &[usize]) -> Result<Self> {
        let cvs = jobs.iter().map(|&job| self.traits.cv(job));
        let groups = jobs.iter().map(|&job| self.traits.group(job));
        Ok(Self {
            traits: Traits::new(
                cvs.collect(),
                groups.map(|group| group.map(str::to_owned)).collect(),
            ),
            ..Self::new(self.name.clone(), self.instance.of_jobs(jobs)?)
        })
    }
}
