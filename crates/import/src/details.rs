//! What a planner's list says beside its durations, weights and due dates.

use std::collections::BTreeMap;

use engine::model::Decimal;

use super::timeline::Timeline;
use crate::calendar::Moment;

/// Each list has an entry for each job, step or row, or none at all. Only the rows that are planned count.
#[derive(Debug, Default)]
pub struct ListDetails {
    pub timeline: Option<Timeline>,
    /// The names of the instance's machines. There are none without a machine column.
    pub machine_names: Vec<String>,
    /// Whether there is a column of release dates, even if all are past.
    pub has_release_column: bool,
    /// Whether the shop was named, or is that of a benchmark file.
    pub is_stated_shop: bool,
    /// These are by job.
    pub(super) dues: Vec<Due>,
    /// Only a sheet with a header has these.
    pub(super) steps: Vec<StepDetails>,
    /// These two are by row.
    pub(super) release_dates: Vec<Option<Moment>>,
    /// What the work is, where the job's name does not say.
    pub(super) descriptions: Vec<Option<String>>,
    pub other_columns: Vec<OtherColumn>,
}

#[derive(Debug, Default)]
pub(super) struct StepDetails {
    /// What the sheet's step column calls it.
    pub label: Option<String>,
    pub family: Option<String>,
    pub is_under_way: bool,
    /// There is one for each machine that can do it, in their order.
    pub sources: Vec<StepSource>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StepSource {
    pub machine: usize,
    pub row: usize,
}

#[derive(Debug)]
pub struct Machine {
    pub name: String,
    /// The rows that it can do, in the file's order.
    pub rows: Vec<usize>,
}

/// For each of so many rows, the places among `machines` of those that can do it.
pub(super) fn machines_by_row<'a>(
    machines: impl IntoIterator<Item = &'a Machine>,
    rows: usize,
) -> Vec<Vec<usize>> {
    let mut by_row = vec![Vec::new(); rows];
    for (place, machine) in machines.into_iter().enumerate() {
        for &row in &machine.rows {
            by_row[row].push(place);
        }
    }
    by_row
}

/// How the file gives a job's due date. The instance has it as a count in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    Counted,
    On(Moment),
    /// The count is far beyond the end of all the work.
    Never,
}

/// One that the plan does not show in its own way.
#[derive(Debug)]
pub struct OtherColumn {
    pub title: String,
    /// The column's filled cells, by row.
    pub cells: BTreeMap<usize, Carried>,
}

#[derive(Debug)]
pub enum Carried {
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

    pub fn release_date(&self, row: usize) -> Option<Moment> {
        *self.release_dates.get(row)?
    }

    pub fn description(&self, row: usize) -> Option<&str> {
        self.descriptions.get(row)?.as_deref()
    }

    /// The row that puts a step on a machine.
    pub fn row(&self, step: usize, machine: usize) -> usize {
        let sources = self.steps.get(step).map_or(&[][..], |it| &it.sources);
        let source = sources.iter().find(|it| it.machine == machine);
        source.map_or(step, |it| it.row)
    }

    pub fn label(&self, step: usize) -> Option<&str> {
        self.steps.get(step)?.label.as_deref()
    }

    pub fn is_under_way(&self, step: usize) -> bool {
        self.steps.get(step).is_some_and(|it| it.is_under_way)
    }

    /// One that the file does not name has its number.
    pub fn machine_name(&self, machine: usize) -> String {
        let name = self.machine_names.get(machine).cloned();
        name.unwrap_or_else(|| format!("machine {}", machine + 1))
    }
}
