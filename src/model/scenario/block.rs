//! Several scenarios side by side, as the lanes of a vector.

use std::array;
use std::sync::Arc;

use super::outages::Outages;
use super::times::{Execution, Scenario};

/// What the evaluator asks of `L` scenarios. One scenario by itself has one lane.
pub(crate) trait Conditions<T, const L: usize> {
    fn duration(&self, slot: usize) -> [T; L];
    fn release(&self, job: usize) -> [T; L];
    fn due(&self, job: usize) -> [T; L];
    fn setup(&self, index: usize) -> [T; L];
    fn has_outages(&self) -> bool;
    fn outages(&self, lane: usize) -> Option<&Outages<T>>;
    fn execution(&self) -> Execution;
}

impl<T: Copy> Conditions<T, 1> for Scenario<T> {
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
    fn setup(&self, index: usize) -> [T; 1] {
        [self.setups[index]]
    }

    fn has_outages(&self) -> bool {
        self.outages.is_some()
    }

    fn outages(&self, _lane: usize) -> Option<&Outages<T>> {
        self.outages.as_deref()
    }

    fn execution(&self) -> Execution {
        self.execution
    }
}

/// Up to `L` scenarios of one noise. Any spare lanes repeat the last of them.
pub(crate) struct Block<T, const L: usize> {
    used: usize,
    durations: Vec<[T; L]>,
    releases: Vec<[T; L]>,
    due: Vec<[T; L]>,
    /// A schedule meets few of the set-ups, so they are looked up and not copied.
    setups: [Arc<[T]>; L],
    outages: [Option<Arc<Outages<T>>>; L],
    has_outages: bool,
    execution: Execution,
}

impl<T: Copy, const L: usize> Block<T, L> {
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
            let at = |index: usize| lists.map(|list| list[index]);
            (0..lists[0].len()).map(at).collect()
        };

        Self {
            used: scenarios.len(),
            durations: side_by_side(|scenario| &scenario.durations),
            releases: side_by_side(|scenario| &scenario.releases),
            due: side_by_side(|scenario| &scenario.due),
            setups: lanes.map(|scenario| Arc::clone(&scenario.setups)),
            outages: lanes.map(|scenario| scenario.outages.clone()),
            has_outages: lanes.iter().any(|scenario| scenario.outages.is_some()),
            execution: lanes[0].execution,
        }
    }

    /// How many of the lanes hold a scenario of their own.
    pub fn used(&self) -> usize {
        self.used
    }
}

impl<T: Copy, const L: usize> Conditions<T, L> for Block<T, L> {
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
    fn setup(&self, index: usize) -> [T; L] {
        array::from_fn(|lane| self.setups[lane][index])
    }

    fn has_outages(&self) -> bool {
        self.has_outages
    }

    fn outages(&self, lane: usize) -> Option<&Outages<T>> {
        self.outages[lane].as_deref()
    }

    fn execution(&self) -> Execution {
        self.execution
    }
}
