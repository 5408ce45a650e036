//! A scenario: one realisation of an instance's durations, dates and outages.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::outages::Outages;
use crate::names::variant_names;

/// The due date that stands for "no due date". It is later than any step can end.
pub const NEVER: i64 = 4 * 10i64.pow(18);

/// The policy that decides when a step starts in a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Execution {
    /// A step starts as soon as its job and its machine are ready.
    #[default]
    Early,
    /// A step also waits until its start time in the nominal timetable.
    Planned,
}

variant_names!(Execution {
    Early => "early",
    Planned => "planned",
});

/// One realisation of an instance's times, in ticks. Lists that seldom vary are shared between scenarios.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario<T = i64> {
    /// The duration of each operation, indexed by its slot in the instance's routing.
    pub durations: Vec<T>,
    /// The release date of each job.
    pub releases: Arc<[T]>,
    pub due: Arc<[T]>,
    /// The earliest start of each step, or empty if steps wait only for their jobs.
    pub step_releases: Arc<[T]>,
    /// The set-up times, indexed by `Instance::setup_before`, or empty if there are none.
    pub setups: Arc<[T]>,
    pub outages: Option<Arc<Outages<T>>>,
    pub execution: Execution,
}

impl<T: Copy> Scenario<T> {
    /// Returns the scenario with early execution, as a reference uses it: with hindsight there are no planned starts.
    pub fn in_hindsight(&self) -> Self {
        Self {
            execution: Execution::Early,
            ..self.clone()
        }
    }

    pub fn with_durations(&self, durations: Vec<T>) -> Self {
        Self {
            durations,
            releases: Arc::clone(&self.releases),
            due: Arc::clone(&self.due),
            step_releases: Arc::clone(&self.step_releases),
            setups: Arc::clone(&self.setups),
            outages: self.outages.clone(),
            execution: self.execution,
        }
    }

    /// Returns how many numbers the scenario stores that it does not share with `nominal`, to estimate its memory.
    pub fn own_numbers(&self, nominal: &Self) -> usize {
        let own = |list: &Arc<[T]>, shared: &Arc<[T]>| {
            usize::from(!Arc::ptr_eq(list, shared)) * list.len()
        };
        let outages = self.outages.iter().flat_map(|outages| &outages.0);
        self.durations.len()
            + own(&self.releases, &nominal.releases)
            + own(&self.due, &nominal.due)
            + own(&self.setups, &nominal.setups)
            + 2 * outages.map(Vec::len).sum::<usize>()
    }

    /// Converts every time in the scenario to another numeric type.
    pub fn map<U>(&self, convert: impl Fn(T) -> U + Copy) -> Scenario<U> {
        let all = |times: &[T]| times.iter().copied().map(convert).collect();
        self.map_with_setups(convert, all(&self.setups))
    }

    /// Converts every time except the set-ups, which are passed in converted because they are many and seldom vary.
    pub fn map_with_setups<U>(
        &self,
        convert: impl Fn(T) -> U + Copy,
        setups: Arc<[U]>,
    ) -> Scenario<U> {
        let all = |times: &[T]| times.iter().copied().map(convert).collect();
        Scenario {
            durations: self.durations.iter().copied().map(convert).collect(),
            releases: all(&self.releases),
            due: all(&self.due),
            step_releases: all(&self.step_releases),
            setups,
            outages: self.outages.as_ref().map(|it| Arc::new(it.map(convert))),
            execution: self.execution,
        }
    }
}
