//! A schedule run in a scenario.

/// One step's place and times. Indices count from 0, and times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimedStep {
    pub job: usize,
    /// The step's place in its job.
    pub step: usize,
    pub machine: usize,
    /// The step's place on its machine.
    pub position: usize,
    pub start: i64,
    pub finish: i64,
}

/// The start and the finish of each step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Timetable {
    /// The steps come machine by machine, in the order of the work.
    pub steps: Vec<TimedStep>,
    /// The time at which each job's last step ends.
    pub completions: Vec<i64>,
}
