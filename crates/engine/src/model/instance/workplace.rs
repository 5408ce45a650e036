//! Extra constraints of a real shop: changeovers between families, closed hours, and release dates of steps.

use crate::model::scenario::outages::Outage;

/// The layout of a scenario's list of set-up times, which determines the set-up before each step.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum SetupRule {
    /// Each machine has a matrix with a column for each job, a row for starting first, and a row for each predecessor.
    #[default]
    ByJob,
    /// Set-ups form a matrix by family, with a first row for starting. All machines share it unless `is_by_machine`.
    ByFamily {
        /// Each step's family, which is below `count`.
        families: Vec<u32>,
        count: usize,
        is_by_machine: bool,
    },
    /// Each operation has its own set-up time, needed when it is first on its machine or follows another family.
    /// The list has a 0 and then one time for each operation, by step and machine.
    OnChange { families: Vec<u32> },
}

/// The changeovers, closed hours and step release dates of a real shop. A list that does not apply is empty.
#[derive(Clone, Debug, Default)]
pub struct Workplace<T> {
    pub setup_rule: SetupRule,
    pub setups: Vec<T>,
    /// The periods in which each machine is closed, sorted and without overlaps.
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
