//! What a planner's shop has beside its jobs: changeovers between families, closed hours, and steps that must wait.

use crate::model::scenario::outages::Outage;

/// How the set-up before a step is found among a scenario's.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum SetupRule {
    /// Each machine has a row for its first job and one for each preceding job, with a set-up for each job.
    #[default]
    ByJob,
    /// The same, with families in place of jobs. Unless `is_by_machine`, one table serves all the machines.
    ByFamily {
        /// Each step's family, which is below `count`.
        families: Vec<u32>,
        count: usize,
        is_by_machine: bool,
    },
    /// An operation has its own set-up, which is paid first on a machine and after another family. The list has a 0
    /// and then one for each operation, by step and machine.
    OnChange { families: Vec<u32> },
}

/// The numbers are [`Decimal`](crate::model::Decimal)s in the user's units. A list that does not apply is empty.
#[derive(Clone, Debug, Default)]
pub struct Workplace<T> {
    pub setup_rule: SetupRule,
    pub setups: Vec<T>,
    /// Each machine's, in order and apart.
    pub outages: Vec<Vec<Outage<T>>>,
    /// For each step, a time before which it cannot start.
    pub step_releases: Vec<T>,
}

impl<T: Copy> Workplace<T> {
    pub fn is_empty(&self) -> bool {
        self.times().next().is_none()
    }
    pub(super) fn times(&self) -> impl Iterator<Item = T> {
        let outages = self.outages.iter().flatten();
        let ends = outages.flat_map(|outage| [outage.start, outage.finish]);
        self.setups
            .iter()
            .chain(&self.step_releases)
            .copied()
            .chain(ends)
    }
}
