//! A schedule's jobs in their places.

use anyhow::{Context, Result};

use crate::calendar::{Moment, WallTime};
use crate::import::{Due, Timeline};
use crate::model::{Decimal, DueCost, Evaluator, NominalJob, Time};
use crate::planning::AssessedPlan;
use crate::report::table::TableCell;

/// Chances are shown in steps of this, and one within [`CERTAIN`] of 0 or 1 counts as that.
const CHANCE_STEP: f64 = 0.001;
const CERTAIN: f64 = 1e-9;
/// The chance of being late from which a job is at risk.
pub(crate) const AT_RISK: f64 = 0.05;

/// A job in its place. Its times count work from the start, in the list's unit.
pub(crate) struct Slot {
    /// The job's place in the file.
    pub index: usize,
    /// The index of the job's machine.
    pub machine: usize,
    /// The job's place on its machine, counted from 1.
    pub position: i64,
    pub name: String,
    pub description: Option<String>,
    pub job: NominalJob,
    pub has_due_date: bool,
    pub release: Decimal,
    pub start: Decimal,
    pub finish: Decimal,
    /// When it is 90% sure to be done.
    pub promised: f64,
    pub dates: Option<SlotDates>,

    pub late: f64,
    pub lateness: f64,
    /// Late even if nothing slips, where being later costs no more.
    pub is_given_up: bool,
    /// Its due date has passed when work begins.
    pub is_overdue: bool,
    /// The machine stands idle until its release.
    pub is_awaited: bool,
}

/// A slot's times on the wall clock.
pub(crate) struct SlotDates {
    pub start: WallTime,
    pub finish: WallTime,
    pub promised: WallTime,
    pub due: Option<Moment>,
    pub release: Option<Moment>,
}

impl Slot {
    /// A small chance is not rounded away.
    pub fn risk(&self) -> String {
        match self.late {
            late if late > CERTAIN && late < CHANCE_STEP => "<0.1%".into(),
            late if late < 1.0 - CERTAIN && late > 1.0 - CHANCE_STEP => ">99.9%".into(),
            late => TableCell::percent(Some(late), 1).text,
        }
    }

    pub fn is_late_as_planned(&self) -> bool {
        self.finish > self.job.d
    }

    /// Whether the job is on time only if little slips.
    pub fn is_at_risk(&self) -> bool {
        !self.is_late_as_planned() && self.late >= AT_RISK
    }

    /// The name, and what the job is if the name does not say.
    pub fn full_name(&self) -> String {
        match &self.description {
            Some(description) => format!("{} {description}", self.name),
            None => self.name.clone(),
        }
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
pub(crate) fn slots(schedule: &AssessedPlan) -> Result<Vec<Slot>> {
    let instance = &schedule.named.instance;
    let details = &schedule.details;
    let jobs: Vec<NominalJob> = instance.nominal_jobs().collect();
    let time = |ticks: i64| instance.time_scale().to_decimal(ticks);

    let evaluator = Evaluator::new(instance, &schedule.schedule);
    let timetable = evaluator.timetable(instance.nominal());

    let mut slots = Vec::new();
    let mut free = 0;
    for timed in timetable.steps {
        let index = timed.job;
        let job = instance.jobs()[index];
        let name = schedule.named.job_names.get(index).cloned();
        if timed.position == 0 {
            free = 0;
        }

        let mut slot = Slot {
            index,
            machine: timed.machine,
            position: timed.position as i64 + 1,
            name: name.unwrap_or_else(|| (index + 1).to_string()),
            description: details.description(index).map(str::to_owned),
            job: jobs[index],
            has_due_date: details.due(index) != Due::Never,
            release: time(instance.nominal().releases[index]),
            start: time(timed.start),
            finish: time(timed.finish),
            promised: schedule.promised[index],
            dates: None,
            late: schedule.late[index],
            lateness: schedule.lateness[index],
            is_given_up: schedule.objective == DueCost::Late && job.is_late(Time(timed.finish)),
            is_overdue: job.d < Time(0),
            is_awaited: timed.start > free,
        };
        if let Some(timeline) = &details.timeline {
            put_on_calendar(&mut slot, schedule, timeline)?;
        }

        slots.push(slot);
        free = timed.finish;
    }
    Ok(slots)
}

fn put_on_calendar(slot: &mut Slot, schedule: &AssessedPlan, timeline: &Timeline) -> Result<()> {
    let within_years = |time: Option<WallTime>| {
        time.with_context(|| {
            format!(
                "job {} would end after the year 9999, with durations in {}; check that unit, the \
                 release dates and --hours",
                slot.name, timeline.unit
            )
        })
    };
    let finish = within_years(timeline.finish_at(slot.finish.to_f64()))?;
    let start = within_years(timeline.start_at(slot.start.to_f64()))?;
    let promised = within_years(timeline.finish_at(slot.promised))?;

    let due = match schedule.details.due(slot.index) {
        Due::Counted => timeline.finish_at(slot.job.d.to_f64()).map(Moment::At),
        Due::On(date) => {
            slot.is_overdue = date.end() <= timeline.calendar.start();
            Some(date)
        }
        Due::Never => None,
    };
    let counted_release = || {
        let release = (slot.release > Decimal::ZERO).then(|| slot.release.to_f64())?;
        timeline.start_at(release).map(Moment::At)
    };

    slot.dates = Some(SlotDates {
        // A job of under a minute may end at closing time.
        start: start.min(finish),
        finish,
        promised,
        due,
        release: schedule
            .details
            .release_date(slot.index)
            .or_else(counted_release),
    });
    Ok(())
}

/// Each machine's slots, in the order of the plan's.
pub(crate) fn by_machine(slots: &[Slot]) -> impl Iterator<Item = &[Slot]> {
    slots.chunk_by(|one, next| one.machine == next.machine)
}
