//! A schedule's jobs in their places.

use crate::problem::{Decimal, NominalJob, Objective};
use crate::report::table::Cell;
use crate::schedule::Schedule;

/// Chances are shown in steps of this, and one within [`CERTAIN`] of 0 or 1 counts as that.
const CHANCE_STEP: f64 = 0.001;
const CERTAIN: f64 = 1e-9;

/// A job in its place.
pub(in crate::report) struct Slot {
    pub name: String,
    pub job: NominalJob,
    pub start: Decimal,
    pub finish: Decimal,
    pub late: f64,
    pub lateness: f64,
    /// Late even if nothing slips, where being later costs no more.
    pub is_given_up: bool,
}

impl Slot {
    /// A small chance is not rounded away.
    pub fn risk(&self) -> String {
        match self.late {
            late if late > CERTAIN && late < CHANCE_STEP => "<0.1%".into(),
            late if late < 1.0 - CERTAIN && late > 1.0 - CHANCE_STEP => ">99.9%".into(),
            late => Cell::percent(Some(late), 1).text,
        }
    }
}

pub(in crate::report) fn slots(schedule: &Schedule) -> Vec<Slot> {
    let instance = &schedule.named.instance;
    let jobs: Vec<NominalJob> = instance.nominal_jobs().collect();
    let time = |ticks: i64| instance.time_scale().to_decimal(ticks);

    let mut slots = Vec::new();
    for (job, end) in instance.completions(&schedule.sequence) {
        let name = schedule.named.job_names.get(job).cloned();
        slots.push(Slot {
            name: name.unwrap_or_else(|| (job + 1).to_string()),
            job: jobs[job],
            start: time(end.0 - instance.jobs()[job].p.0),
            finish: time(end.0),
            late: schedule.late[job],
            lateness: schedule.lateness[job],
            is_given_up: schedule.objective == Objective::Late && instance.jobs()[job].is_late(end),
        });
    }
    slots
}
