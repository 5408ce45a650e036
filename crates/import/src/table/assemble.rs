//! A table's times, dates and weights, put together as jobs.

use anyhow::{Result, ensure};
use engine::model::{Decimal, Field, MAX_MAGNITUDE, NominalJob};
use engine::text::count;

use super::sheet::SheetTable;
use super::values::dates::DateColumns;
use super::values::times::{Amount, Times};
use crate::calendar::Moment;
use crate::cells::vocabulary::REMAINING;
use crate::details::{Due, ListDetails};
use crate::findings::{Findings, listed};
use crate::jobs::{Jobs, cv};
use crate::options::{Assumption, JobState};
use crate::plausibility::total_duration;
use crate::role::Role;
use crate::timeline::Timeline;

/// A job with no due date is due at this many times the end of all the work, which no slip reaches.
const NEVER: i64 = 1000;

/// One row of the table.
struct JobCells<'a> {
    table: &'a SheetTable<'a>,
    times: &'a Times,
    index: usize,
}

pub(super) fn assemble(
    table: &SheetTable<'_>,
    times: &Times,
    dates: Option<DateColumns>,
    weights: &[Decimal],
    findings: &mut Findings,
) -> Result<Jobs> {
    let mut details = ListDetails::default();
    let mut due_dates = Vec::new();
    if let Some(dates) = dates {
        details.timeline = Some(Timeline::new(
            dates.calendar,
            times.unit,
            table.config,
            findings,
        ));
        details.release_dates = dates.releases;
        due_dates = dates.dues;
    }

    let mut jobs = Jobs {
        unit: times.unit,
        ..Jobs::default()
    };
    let mut planned_whole = Vec::new();
    let mut cvs = Vec::new();
    for (index, &w) in weights.iter().enumerate() {
        let entry = JobCells {
            table,
            times,
            index,
        };
        let due_date = due_dates.get(index).copied().flatten();

        let p = entry.duration()?;
        let d = entry.due(due_date.zip(details.timeline.as_ref()))?;
        let left = entry.left_of(p)?;
        let row = table.rows[index];
        let has_started = table.state(row) == Some(JobState::Started);
        jobs.under_way.push(has_started || left != p);
        let says_what_is_left = [Role::Remaining, Role::Progress]
            .iter()
            .any(|it| table.config.columns.contains_key(it));
        planned_whole.extend((has_started && !says_what_is_left).then(|| table.label(row)));
        jobs.jobs.push(NominalJob {
            p: left,
            w,
            d: d.unwrap_or(Decimal::ZERO),
        });
        details
            .dues
            .push(d.map_or(Due::Never, |_| due_date.map_or(Due::Counted, Due::On)));

        cvs.push(entry.cv(p)?);
        if table.has_setups_on_change() {
            jobs.changeovers.push(entry.setup()?);
        }
        jobs.groups.push(table.text(table.rows[index], Role::Group));
        if table.column(Role::Release).is_some() {
            let date = details.release_date(index).zip(details.timeline.as_ref());
            jobs.releases.push(entry.release(date)?);
        }
    }

    jobs.cvs = Some(cvs);
    jobs.details = details;
    jobs.may_be_undated = table.config.allows_no_due_dates() || !table.has(Role::D);
    put_off_undated(&mut jobs, findings);
    let is_rest_already = table
        .column(Role::P)
        .is_some_and(|it| it.title.mentions(REMAINING));
    if !planned_whole.is_empty() && !is_rest_already {
        let text = format!(
            "by its status, work has begun on {}, which is planned whole unless --column remaining=HEADER names what is left",
            listed(planned_whole)
        );
        findings.assume(Assumption::WholeJobs, text);
    }
    Ok(jobs)
}

fn put_off_undated(jobs: &mut Jobs, findings: &mut Findings) {
    let last_release = jobs.releases.iter().copied().max();
    let end = total_duration(&jobs.jobs).saturating_add(last_release.unwrap_or(Decimal::ZERO));
    let never = end.saturating_mul(NEVER).rounded_up(0).min(MAX_MAGNITUDE);

    let mut undated = 0;
    for (job, &due) in jobs.jobs.iter_mut().zip(&jobs.details.dues) {
        if due == Due::Never {
            job.d = never;
            undated += 1;
        }
    }
    if undated > 0 && !jobs.may_be_undated {
        let jobs = count(undated, "job");
        findings.note(format!("{jobs} with no due date can never be late"));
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
        self.at(Role::Setup, not_negative(self.time(Role::Setup)))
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

fn not_negative(setup: Decimal) -> Result<Decimal> {
    ensure!(
        setup >= Decimal::ZERO,
        "a set-up time cannot be negative; correct it"
    );
    Ok(setup)
}
