//! Several scenarios side by side, as the lanes of a vector.

use std::array;
use std::sync::Arc;

use super::outages::LaneOutages;
use super::times::{Execution, Scenario};
use crate::model::numbers::time_value::TimeValue;

/// What the evaluator asks of `L` scenarios. One scenario by itself has one lane.
pub trait Conditions<T, const L: usize> {
    fn duration(&self, slot: usize) -> [T; L];
    fn release(&self, job: usize) -> [T; L];
    fn due(&self, job: usize) -> [T; L];
    /// They are the same in each scenario, and may be empty.
    fn step_releases(&self) -> &[T];
    fn setup(&self, index: usize) -> [T; L];
    /// The start and the finish of work on a machine that is `ready` for it.
    fn work(&self, machine: usize, ready: [T; L], duration: [T; L]) -> ([T; L], [T; L]);
    fn execution(&self) -> Execution;
}

impl<T: TimeValue> Conditions<T, 1> for Scenario<T> {
    #[inline(always)]
    fn duration(&self, slot: usize) -> [T; 1] {
        [self.durations[slot]]
    }

    #[inline(always)]
    fn release(&self, job: usize) -> [T; 1] {
        [self.releases[job]]
    }

    #[inline(always)]
    fn due(&self, job: usize) -> [T; 1] {
        [self.due[job]]
    }

    #[inline(always)]
    fn step_releases(&self) -> &[T] {
        &self.step_releases
    }

    #[inline(always)]
    fn setup(&self, index: usize) -> [T; 1] {
        [self.setups[index]]
    }

    #[inline(always)]
    fn work(&self, machine: usize, [ready]: [T; 1], [duration]: [T; 1]) -> ([T; 1], [T; 1]) {
        let (start, finish) = match &self.outages {
            Some(outages) => outages.work(machine, ready, duration),
            None => (ready, ready + duration),
        };
        ([start], [finish])
    }

    fn execution(&self) -> Execution {
        self.execution
    }
}

/// Up to `L` scenarios of one noise. Any spare lanes repeat the last of them.
pub struct Block<T, const L: usize> {
    used: usize,
    durations: Vec<[T; L]>,
    releases: Arc<[[T; L]]>,
    due: Arc<[[T; L]]>,
    step_releases: Arc<[T]>,
    /// A schedule meets few of the set-ups, so they are looked up and not copied.
    setups: [Arc<[T]>; L],
    outages: Option<Arc<LaneOutages<T, L>>>,
    execution: Execution,
}

impl<T: TimeValue, const L: usize> Block<T, L> {
    /// Puts the scenarios into as few blocks as hold them.
    pub fn all(scenarios: &[Scenario<T>]) -> Vec<Self> {
        scenarios.chunks(L).map(Self::new).collect()
    }

    /// There must be from 1 to `L` scenarios.
    pub fn new(scenarios: &[Scenario<T>]) -> Self {
        let lanes: [&Scenario<T>; L] =
            array::from_fn(|lane| &scenarios[lane.min(scenarios.len() - 1)]);
        let side_by_side = |list: fn(&Scenario<T>) -> &[T]| {
            let lists = lanes.map(list);
            let at = move |index: usize| lists.map(|list| list[index]);
            (0..lists[0].len()).map(at)
        };

        Self {
            used: scenarios.len(),
            durations: side_by_side(|scenario| &scenario.durations).collect(),
            releases: side_by_side(|scenario| &scenario.releases).collect(),
            due: side_by_side(|scenario| &scenario.due).collect(),
            step_releases: Arc::clone(&lanes[0].step_releases),
            setups: lanes.map(|scenario| Arc::clone(&scenario.setups)),
            outages: LaneOutages::new(lanes.map(|scenario| scenario.outages.as_deref()))
                .map(Arc::new),
            execution: lanes[0].execution,
        }
    }

    /// A block that shares all else with this one. There must be from 1 to `L` lists of durations.
    pub fn with_durations(&self, lanes: &[Vec<T>]) -> Self {
        let lists: [&[T]; L] = array::from_fn(|lane| &lanes[lane.min(lanes.len() - 1)][..]);
        Self {
            used: lanes.len(),
            durations: (0..lists[0].len())
                .map(|slot| lists.map(|list| list[slot]))
                .collect(),
            releases: Arc::clone(&self.releases),
            due: Arc::clone(&self.due),
            step_releases: Arc::clone(&self.step_releases),
            setups: self.setups.clone(),
            outages: self.outages.clone(),
            execution: self.execution,
        }
    }

    pub fn has_outages(&self) -> bool {
        self.outages.is_some()
    }

    /// How many of the lanes hold a scenario of their own.
    pub fn used(&self) -> usize {
        self.used
    }
}

impl<T: TimeValue, const L: usize> Conditions<T, L> for Block<T, L> {
    #[inline(always)]
    fn duration(&self, slot: usize) -> [T; L] {
        self.durations[slot]
    }

    #[inline(always)]
    fn release(&self, job: usize) -> [T; L] {
        self.releases[job]
    }

    #[inline(always)]
    fn due(&self, job: usize) -> [T; L] {
        self.due[job]
    }

    #[inline(always)]
    fn step_releases(&self) -> &[T] {
        &self.step_releases
    }

    #[inline(always)]
    fn setup(&self, index: usize) -> [T; L] {
        array::from_fn(|lane| self.setups[lane][index])
    }

    #[inline(always)]
    fn work(&self, machine: usize, ready: [T; L], duration: [T; L]) -> ([T; L], [T; L]) {
        match &self.outages {
            Some(outages) => outages.work(machine, ready, duration),
            None => (ready, array::from_fn(|lane| ready[lane] + duration[lane])),
        }
    }

    fn execution(&self) -> Execution {
        self.execution
    }
}
