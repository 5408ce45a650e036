//! A table's times, dates and weights, put together row by row.

use anyhow::{Result, ensure};
use engine::model::{Decimal, Field, MAX_MAGNITUDE};

use super::rows::shape::without_formula_guard;
use super::sheet::SheetTable;
use super::values::times::{Amount, Times};
use crate::calendar::Moment;
use crate::cells::vocabulary::REMAINING;
use crate::details::{Due, ListDetails};
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::jobs::cv;
use crate::options::{Assumption, JobState};
use crate::role::Role;
use crate::shops::steps::{StepRow, total_duration};
use crate::timeline::Timeline;

/// A job with no due date is due at this many times the end of all the work, which no slip reaches.
const NEVER: i64 = 1000;

/// One row of the table.
struct JobCells<'a> {
    table: &'a SheetTable<'a>,
    times: &'a Times,
    index: usize,
}

/// Reads each row as a job of one step. `due_dates` are by row, and empty if the column holds no dates.
pub(super) fn assemble(
    table: &SheetTable<'_>,
    times: &Times,
    due_dates: &[Option<Moment>],
    details: &ListDetails,
    weights: &[Decimal],
    findings: &mut Findings,
) -> Result<Vec<StepRow>> {
    let timeline = details.timeline.as_ref();
    let mut rows = Vec::new();
    let mut started = Vec::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let cells = JobCells {
            table,
            times,
            index,
        };
        let due_date = due_dates.get(index).copied().flatten();
        let whole = cells.duration()?;
        let due = cells.due(due_date.zip(timeline))?;
        let p = cells.left_of(whole)?;
        let has_started = table.state(row) == Some(JobState::Started);
        started.extend(has_started.then(|| table.label(row)));
        let family = table
            .cell(row, Role::Family)
            .filter(|it| !it.says_nothing());
        rows.push(StepRow {
            place: table.grid.name_of(row),
            job: index,
            name: name_of(table, index),
            step: None,
            label: table.text(row, Role::Step),
            p,
            weight: table.cell(row, Role::W).map(|_| weights[index]),
            due,
            due_form: due.map_or(Due::Never, |_| due_date.map_or(Due::Counted, Due::On)),
            cv: cells.cv(whole)?,
            group: table.text(row, Role::Group),
            family: family.map(Cell::shown),
            changeover: match table.has_setups_on_change() {
                true => cells.setup()?,
                false => Decimal::ZERO,
            },
            release: cells.release(details.release_date(index).zip(timeline))?,
            is_under_way: has_started || p != whole,
        });
    }

    let is_stated = |role: Role| table.config.columns.contains_key(&role);
    let says_what_is_left = is_stated(Role::Remaining)
        || is_stated(Role::Progress)
        || table
            .column(Role::P)
            .is_some_and(|it| it.title.mentions(REMAINING));
    if !started.is_empty() && !says_what_is_left {
        let text = format!(
            "by its status, work has begun on {}, which is planned whole unless --column remaining=HEADER names what is left",
            listed(started)
        );
        findings.assume(Assumption::WholeJobs, text);
    }
    Ok(rows)
}

/// Returns the name in a row, or its number if the sheet has no column of names.
fn name_of(table: &SheetTable<'_>, index: usize) -> String {
    let number = index + 1;
    match table.cell(table.rows[index], Role::Job) {
        _ if !table.has(Role::Job) => number.to_string(),
        None | Some(Cell::Date(_) | Cell::Time { .. } | Cell::Uncalculated) => {
            format!("job {number}")
        }
        Some(cell) => without_formula_guard(cell.shown()),
    }
}

/// Gives each job with no due date a distant one.
pub(super) fn put_off_undated(rows: &mut [StepRow]) {
    let last_release = rows.iter().map(|row| row.release).max();
    let end = total_duration(rows).saturating_add(last_release.unwrap_or(Decimal::ZERO));
    let never = end.saturating_mul(NEVER).rounded_up(0).min(MAX_MAGNITUDE);
    for row in rows {
        row.due.get_or_insert(never);
    }
}

impl JobCells<'_> {
    /// Puts the cell's place before an error in what was made of it.
    fn at<T>(&self, role: Role, checked: Result<T>) -> Result<T> {
        let row = self.table.rows[self.index];
        match self.table.column(role) {
            Some(column) if checked.is_err() => self.table.value(row, role, column, |_| checked),
            _ => checked,
        }
    }

    fn time(&self, role: Role) -> Decimal {
        self.times.time(role, self.index)
    }

    fn duration(&self) -> Result<Decimal> {
        let lots = self.table.lots(self.table.rows[self.index])?;
        let mut p = self.time(Role::P).saturating_product(lots);
        if !self.table.has_setups_on_change() {
            p = p.saturating_add(self.setup()?);
        }

        let source = if self.table.column(Role::Rate).is_some() {
            Role::Rate
        } else {
            Role::P
        };
        self.at(source, Field::Duration.check(p))
    }

    fn setup(&self) -> Result<Decimal> {
        self.times.not_negative(self.table, Role::Setup, self.index)
    }

    /// What the job still needs of its whole duration.
    fn left_of(&self, whole: Decimal) -> Result<Decimal> {
        if self.times.get(Role::Remaining, self.index).is_some() {
            return self.at(
                Role::Remaining,
                Field::Duration.check(self.time(Role::Remaining)),
            );
        }
        let share = self.table.share_left(self.table.rows[self.index])?;
        self.at(
            Role::Progress,
            Field::Duration.check(whole.saturating_product(share)),
        )
    }

    /// A row with neither a name nor a due date is more often a sum or a remark than a job.
    fn due(&self, date: Option<(Moment, &Timeline)>) -> Result<Option<Decimal>> {
        let d = match date {
            Some((date, timeline)) => timeline.due(date).min(MAX_MAGNITUDE),
            None if self.times.get(Role::D, self.index).is_some() => self.time(Role::D),
            None => {
                let row = self.table.rows[self.index];
                ensure!(
                    !self.table.has(Role::Job)
                        || !self.table.has(Role::D)
                        || self.table.text(row, Role::Machine).is_some()
                        || self.table.text(row, Role::Job).is_some(),
                    "{} has neither a name nor a due date; remove it if it is a total, or name the job",
                    self.table.grid.name_of(row)
                );
                return Ok(None);
            }
        };
        self.at(Role::D, Field::Due.check(d)).map(Some)
    }

    fn release(&self, date: Option<(Moment, &Timeline)>) -> Result<Decimal> {
        let release = match date {
            Some((date, timeline)) => timeline.release(date),
            None => self.time(Role::Release),
        };
        self.at(Role::Release, Field::Due.check(release.max(Decimal::ZERO)))
    }

    fn cv(&self, p: Decimal) -> Result<Option<f64>> {
        let relative = self.times.get(Role::Sd, self.index).map(|sd| match sd {
            Amount::Time(sd) => cv(sd, p),
            Amount::Share(share) => cv(share, 1.into()),
        });
        self.at(Role::Sd, relative.transpose())
    }
}
