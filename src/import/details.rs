//! What a planner's list says beside its durations, weights and due dates.

use std::collections::BTreeMap;

use super::timeline::Timeline;
use crate::calendar::Moment;
use crate::model::Decimal;

/// Each list by job has an entry for each job, or none at all.
#[derive(Debug, Default)]
pub(crate) struct ListDetails {
    pub timeline: Option<Timeline>,
    /// The names of the instance's machines. There are none without a machine column.
    pub machine_names: Vec<String>,
    /// Whether there is a column of release dates, even if all are past.
    pub has_release_column: bool,
    pub(super) dues: Vec<Due>,
    pub(super) release_dates: Vec<Option<Moment>>,
    /// What a job is, where its name is only a number or a code.
    pub(super) descriptions: Vec<Option<String>>,
    pub other_columns: Vec<OtherColumn>,
}

#[derive(Debug)]
pub(crate) struct Machine {
    pub name: String,
    /// The machine's jobs, in the file's order.
    pub jobs: Vec<usize>,
}

/// How the file gives a job's due date. The instance has it as a count in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Due {
    Counted,
    On(Moment),
    /// The count is far beyond the end of all the work.
    Never,
}

/// One that the plan does not show in its own way.
#[derive(Debug)]
pub(crate) struct OtherColumn {
    pub title: String,
    /// The column's filled cells, by job.
    pub cells: BTreeMap<usize, Carried>,
}

#[derive(Debug)]
pub(crate) enum Carried {
    Text(String),
    Number(Decimal),
    Share(Decimal),
    /// A length of time, in days of 24 hours.
    Time(Decimal),
    Date(Moment),
}

impl ListDetails {
    /// Whether the list is just numbers for one machine.
    pub fn is_plain(&self) -> bool {
        self.timeline.is_none() && self.machine_names.is_empty() && !self.has_release_column
    }

    pub fn due(&self, job: usize) -> Due {
        self.dues.get(job).copied().unwrap_or(Due::Counted)
    }

    pub fn release_date(&self, job: usize) -> Option<Moment> {
        *self.release_dates.get(job)?
    }

    pub fn description(&self, job: usize) -> Option<&str> {
        self.descriptions.get(job)?.as_deref()
    }
}
