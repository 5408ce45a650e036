//! Timetables: the start and finish times that a schedule has in a scenario.

/// The machine, position and times of one step. Indices count from 0, and times are in ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimedStep {
    pub job: usize,
    /// The index of the step within its job.
    pub step: usize,
    pub machine: usize,
    /// The position of the step in its machine's order.
    pub position: usize,
    pub start: i64,
    pub finish: i64,
}

/// The start and the finish of each step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timetable {
    /// The timed steps, sorted by machine and then by position.
    pub steps: Vec<TimedStep>,
    /// The time at which each job's last step ends.
    pub completions: Vec<i64>,
}

impl Timetable {
    /// Returns a JSON array of `[job, step, machine, position, start, finish]` rows, numbered from 1.
    pub fn to_json(&self) -> String {
        let row = |timed: &TimedStep| {
            let [job, step, machine, position] =
                [timed.job, timed.step, timed.machine, timed.position].map(|it| it as i64 + 1);
            [job, step, machine, position, timed.start, timed.finish]
        };
        let rows: Vec<[i64; 6]> = self.steps.iter().map(row).collect();
        serde_json::to_string(&rows).unwrap_or_default()
    }
}
