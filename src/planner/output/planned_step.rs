//! A schedule's steps in their places.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use engine::model::{Conditions, Decimal, Evaluator, NominalJob, Objective, Time};
use import::calendar::{Moment, WallTime};
use import::{Due, Timeline};

use crate::planner::AssessedPlan;
use crate::report::table::TableCell;

/// Chances are shown in steps of this, and one within [`CERTAIN`] of 0 or 1 counts as that.
const CHANCE_STEP: f64 = 0.001;
const CERTAIN: f64 = 1e-9;
/// The chance of being late from which a job is at risk.
pub(crate) const AT_RISK: f64 = 0.05;

/// A step in its place. Its times count work from the start, in the list's unit. What it says of lateness is its job's.
pub(crate) struct PlannedStep {
    /// The indices of the job, and of the step's row among those of the file.
    pub index: usize,
    pub row: usize,
    /// What the file calls the step, or else its number within the job.
    pub step: String,
    pub is_last_step: bool,
    /// The index of the step's machine.
    pub machine: usize,
    /// The step's place on its machine, counted from 1.
    pub position: i64,
    pub name: String,
    pub description: Option<String>,
    /// Its duration is the step's.
    pub job: NominalJob,
    pub has_due_date: bool,
    pub release: Decimal,
    pub start: Decimal,
    pub finish: Decimal,
    /// How long the changeover before it takes, and when that is made.
    pub changeover: Decimal,
    pub changeover_times: Range<Decimal>,
    /// When the job's last step ends.
    pub completion: Decimal,
    /// When the job is 90% sure to be done.
    pub promised: f64,
    pub dates: Option<StepDates>,

    pub late: f64,
    pub lateness: f64,
    /// Late even if nothing slips, where being later costs no more.
    pub is_given_up: bool,
    /// Its due date has passed when work begins.
    pub is_overdue: bool,
    /// The machine stands idle until its release.
    pub is_awaited: bool,
    /// These two compare it with an earlier plan.
    pub is_new: bool,
    pub has_moved: bool,
}

/// A planned step's times on the wall clock.
pub(crate) struct StepDates {
    pub start: WallTime,
    pub finish: WallTime,
    pub changeover: Range<WallTime>,
    pub promised: WallTime,
    pub due: Option<Moment>,
    pub release: Option<Moment>,
}

impl PlannedStep {
    /// A small chance is not rounded away.
    pub fn risk(&self) -> String {
        match self.late {
            late if late > CERTAIN && late < CHANCE_STEP => "<0.1%".into(),
            late if late < 1.0 - CERTAIN && late > 1.0 - CHANCE_STEP => ">99.9%".into(),
            late => TableCell::percent(Some(late), 1).text,
        }
    }

    pub fn is_late_as_planned(&self) -> bool {
        self.has_due_date && self.completion > self.job.d
    }

    /// Whether the job is on time only if little slips.
    pub fn is_at_risk(&self) -> bool {
        !self.is_late_as_planned() && self.late >= AT_RISK
    }

    /// The name, and what the job is if the name does not say.
    pub fn full_name(&self) -> String {
        match &self.description {
            Some(description) if self.name.contains(char::is_numeric) => {
                format!("{} {description}", self.name)
            }
            Some(description) => format!("{}: {description}", self.name),
            None => self.name.clone(),
        }
    }

    /// How it differs from the earlier plan.
    pub fn change(&self) -> Option<&'static str> {
        self.is_new
            .then_some("new")
            .or(self.has_moved.then_some("moved"))
    }

    /// What a planner most needs to know of it.
    pub fn note(&self) -> Option<&'static str> {
        let notes = [
            (self.is_overdue && self.is_given_up, "overdue, given up"),
            (self.is_overdue, "overdue"),
            (self.is_given_up, "given up"),
            (self.is_late_as_planned(), "late"),
            (self.is_at_risk(), "at risk"),
            (!self.has_due_date, "no due date"),
        ];
        notes
            .into_iter()
            .find_map(|(holds, note)| holds.then_some(note))
    }
}

/// Machine by machine, in the order of the work.
pub(crate) fn planned_steps(schedule: &AssessedPlan) -> Result<Vec<PlannedStep>> {
    let instance = &schedule.named.instance;
    let details = &schedule.details;
    let jobs: Vec<NominalJob> = instance.nominal_jobs().collect();
    let time = |ticks: i64| instance.time_scale().to_decimal(ticks);

    let nominal = instance.nominal();
    let timetable = Evaluator::new(instance, &schedule.schedule).timetable(nominal);

    let mut planned_steps = Vec::new();
    let mut free = 0;
    let mut previous = None;
    for timed in &timetable.steps {
        let index = timed.job;
        let job = instance.jobs()[index];
        let steps = instance.routing().steps_of(index);
        let step = steps.start + timed.step;
        let row = details.row(step, timed.machine);
        if timed.position == 0 {
            free = 0;
            previous = None;
        }

        let setup = instance
            .has_setups()
            .then(|| nominal.setups[instance.setup_before(timed.machine, previous, step)]);
        let ([begins], [set_up]) =
            Conditions::work(nominal, timed.machine, [free], [setup.unwrap_or(0)]);
        let release =
            nominal.releases[index].max(nominal.step_releases.get(step).copied().unwrap_or(0));
        let duration = instance
            .routing()
            .slot_on(step, timed.machine)
            .map_or(0, |slot| nominal.durations[slot]);
        let completion = timetable.completions[index];
        let changes = schedule.changes.as_ref();

        let mut planned = PlannedStep {
            index,
            row,
            step: details
                .label(step)
                .map_or_else(|| (timed.step + 1).to_string(), str::to_owned),
            is_last_step: step + 1 == steps.end,
            machine: timed.machine,
            position: timed.position as i64 + 1,
            name: schedule.named.job_name(index),
            description: details.description(row).map(str::to_owned),
            job: NominalJob {
                p: time(duration),
                ..jobs[index]
            },
            has_due_date: schedule.has_due_date(index),
            release: time(release),
            start: time(timed.start),
            finish: time(timed.finish),
            changeover: time(setup.unwrap_or(0)),
            changeover_times: time(begins)..time(set_up),
            completion: time(completion),
            promised: schedule.promised[index],
            dates: None,
            late: schedule.late[index],
            lateness: schedule.lateness[index],
            is_given_up: schedule.objective == Objective::Late && job.is_late(Time(completion)),
            is_overdue: job.d < Time(0),
            is_awaited: release > set_up && release == timed.start,
            is_new: changes.is_some_and(|it| it.is_new[step]),
            has_moved: changes.is_some_and(|it| it.has_moved[step]),
        };
        if let Some(timeline) = &details.timeline {
            put_on_calendar(&mut planned, schedule, timeline)?;
        }

        planned_steps.push(planned);
        free = timed.finish;
        previous = Some(step);
    }
    Ok(planned_steps)
}

fn put_on_calendar(
    planned: &mut PlannedStep,
    schedule: &AssessedPlan,
    timeline: &Timeline,
) -> Result<()> {
    let within_years = |time: Option<WallTime>| {
        time.with_context(|| {
            format!(
                "job {} would end after the year 9999, with durations in {}; check that unit, the \
                 release dates and --hours",
                planned.name, timeline.unit
            )
        })
    };
    let finish = within_years(timeline.finish_at(planned.finish.to_f64()))?;
    let start = within_years(timeline.start_on(planned.machine, planned.start.to_f64()))?;
    let promised = within_years(timeline.finish_at(planned.promised))?;
    let begins =
        within_years(timeline.start_on(planned.machine, planned.changeover_times.start.to_f64()))?;
    let set_up = within_years(timeline.finish_at(planned.changeover_times.end.to_f64()))?;
    if let Some(end) = timeline.known_until {
        ensure!(
            finish.max(promised) < end,
            "job {} would end after {end}, which is as far as the machines' own hours are \
             followed; check the unit of the durations and --hours, or split the list",
            planned.name
        );
    }

    let due = match schedule.details.due(planned.index) {
        _ if !planned.has_due_date => None,
        Due::Counted => timeline.finish_at(planned.job.d.to_f64()).map(Moment::At),
        Due::On(date) => {
            planned.is_overdue = date.end() <= timeline.calendar.start();
            Some(date)
        }
        Due::Never => None,
    };
    let counted_release = || {
        let release = (planned.release > Decimal::ZERO).then(|| planned.release.to_f64())?;
        timeline.start_at(release).map(Moment::At)
    };

    planned.dates = Some(StepDates {
        // A job of under a minute may end at closing time.
        start: start.min(finish),
        finish,
        changeover: begins.min(set_up)..set_up,
        promised,
        due,
        release: schedule
            .details
            .release_date(planned.row)
            .or_else(counted_release),
    });
    Ok(())
}

/// The planned steps of each machine that has any, in the order of the plan's.
pub(crate) fn by_machine(planned_steps: &[PlannedStep]) -> impl Iterator<Item = &[PlannedStep]> {
    planned_steps.chunk_by(|one, next| one.machine == next.machine)
}
