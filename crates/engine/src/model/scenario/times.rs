//! One scenario: the durations, dates and outages that a schedule meets.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::outages::Outages;
use crate::names::variant_names;

/// The due date of a job that has none. It is later than any step can end.
pub const NEVER: i64 = 4 * 10i64.pow(18);

/// When a step may start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Execution {
    /// As soon as its job and its machine are ready.
    #[default]
    Early,
    /// Also not before its start in the nominal timetable.
    Planned,
}

variant_names!(Execution {
    Early => "early",
    Planned => "planned",
});

/// Times are in ticks. Lists that seldom vary are shared with the nominal scenario.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scenario<T = i64> {
    /// There is one for each slot of the instance's routing.
    pub durations: Vec<T>,
    /// These two have one for each job.
    pub releases: Arc<[T]>,
    pub due: Arc<[T]>,
    /// There is one for each step, or none where a step waits only for its job.
    pub step_releases: Arc<[T]>,
    /// They lie as `Instance::setup_before` says. The list is empty where there are none.
    pub setups: Arc<[T]>,
    pub outages: Option<Arc<Outages<T>>>,
    pub execution: Execution,
}

impl<T: Copy> Scenario<T> {
    pub fn new(durations: Vec<T>, releases: Arc<[T]>, due: Arc<[T]>, setups: Arc<[T]>) -> Self {
        Self {
            durations,
            releases,
            due,
            step_releases: Arc::new([]),
            setups,
            outages: None,
            execution: Execution::Early,
        }
    }

    /// Returns the scenario as a reference meets it. A reference knows the draw, so it waits for no planned start.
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

    /// How many times it holds beside those that it shares with the nominal scenario.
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

    /// The same scenario in another kind of number.
    pub fn map<U>(&self, convert: impl Fn(T) -> U + Copy) -> Scenario<U> {
        let all = |times: &[T]| times.iter().copied().map(convert).collect();
        self.map_with_setups(convert, all(&self.setups))
    }

    /// The same, where the set-ups have been converted already. They are many, and seldom vary.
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
