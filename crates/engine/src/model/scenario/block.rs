//! Blocks of scenarios, stored as arrays so that SIMD code can evaluate them together.

use std::array;
use std::sync::Arc;

use super::outages::LaneOutages;
use super::times::{Execution, Scenario};
use crate::model::numbers::time_value::TimeValue;

/// Access to the times of `L` scenarios at once, one in each vector lane. A single scenario has `L` = 1.
pub trait Conditions<T, const L: usize> {
    fn duration(&self, slot: usize) -> [T; L];
    fn release(&self, job: usize) -> [T; L];
    fn due(&self, job: usize) -> [T; L];
    /// Returns the earliest start of each step, which all lanes share, or an empty list if there are none.
    fn step_releases(&self) -> &[T];
    fn setup(&self, index: usize) -> [T; L];
    /// Returns the start and finish of work that is ready at `ready`, allowing for the machine's outages.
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

/// Up to `L` scenarios, one in each vector lane. Unused lanes repeat the last scenario.
pub struct Block<T, const L: usize> {
    used: usize,
    durations: Vec<[T; L]>,
    releases: Arc<[[T; L]]>,
    due: Arc<[[T; L]]>,
    step_releases: Arc<[T]>,
    /// Each lane's set-up times. They are shared, not interleaved, since a schedule reads few of them.
    setups: [Arc<[T]>; L],
    outages: Option<Arc<LaneOutages<T, L>>>,
    execution: Execution,
}

impl<T: TimeValue, const L: usize> Block<T, L> {
    /// Packs the scenarios into as few blocks as possible.
    pub fn all(scenarios: &[Scenario<T>]) -> Vec<Self> {
        scenarios.chunks(L).map(Self::new).collect()
    }

    /// Packs 1 to `L` scenarios into one block.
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

    /// Returns a copy of this block with other durations, given as 1 to `L` lists.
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

    /// Returns the number of lanes that hold a real scenario rather than padding.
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
