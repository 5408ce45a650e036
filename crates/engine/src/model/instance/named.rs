//! An instance together with its name and other metadata that solvers do not use.

use anyhow::Result;

use super::general::Instance;
use super::shop::Shop;
use crate::text::count;

/// The two parameters, each from 0 to 1, that set how tight and how spread out generated due dates are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DesignCell {
    /// The tardiness factor: a higher value makes due dates earlier.
    pub tf: f64,
    /// The relative range of the due dates.
    pub rdd: f64,
}

/// Optional attributes of the jobs that a noise can depend on. Each list is empty or has an entry for each job.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Traits {
    /// Each job's coefficient of variation: its standard deviation divided by its duration.
    pub cvs: Vec<Option<f64>>,
    pub groups: Vec<Option<String>>,
    /// Whether the lists have an entry for each step instead of each job. That is never so in a study.
    pub are_by_step: bool,
}

impl Traits {
    /// Creates the attributes, and empties a list whose entries are all `None`.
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

    /// Returns the index of the list entries that apply to a step.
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
    /// The name of each job, or empty if the jobs have no names.
    pub job_names: Vec<String>,
    pub traits: Traits,
    /// The best nominal cost that has been published for this instance, if any.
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

    /// Returns the job's name, or its number if it has none.
    pub fn job_name(&self, job: usize) -> String {
        self.job_names
            .get(job)
            .cloned()
            .unwrap_or_else(|| (job + 1).to_string())
    }

    /// Describes the shop and its size, as in "flow shop, 20 jobs on 5 machines".
    pub fn describe(&self) -> String {
        let jobs = count(self.instance.n(), "job");
        let machines = count(self.instance.machines(), "machine");
        match self.instance.shop() {
            Shop::Single => format!("{jobs} on one machine"),
            Shop::Parallel => format!("{jobs} on {machines} in parallel"),
            shop => format!("{shop} shop, {jobs} on {machines}"),
        }
    }

    /// Returns a one-machine instance of just these jobs, with their attributes.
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
