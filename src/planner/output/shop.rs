//! The tables of a plan with a calendar, release dates or machines.

use engine::model::{Decimal, Objective};
use engine::text::count;
use engine::uncertainty::PROMISE;
use import::calendar::{DAY, Moment};

use super::order::{MOST_PLACES, numbers};
use super::planned_step::{PlannedStep, StepDates, by_machine};
use super::totals::Totals;
use crate::planner::AssessedPlan;
use crate::report::table::{COST_PLACES, Table, TableCell};

/// A date this near the start needs no year.
const HALF_YEAR: i64 = 182 * DAY;
/// A promised time is simulated, and so has no exact decimals to show.
const PROMISE_PLACES: u32 = 2;

/// A changeover of 20 minutes among hours would otherwise fill its column with threes.
const CHANGEOVER_PLACES: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    /// The tables must fit in 100 columns of text.
    Narrow,
    /// For a page, with durations, weights and the weekday of each start.
    Wide,
}

pub(crate) struct ShopTables<'a> {
    pub schedule: &'a AssessedPlan,
    pub planned_steps: &'a [PlannedStep],
    pub room: Room,
}

pub(super) fn promise_heading() -> String {
    format!("{PROMISE}% sure by")
}

impl ShopTables<'_> {
    /// Makes a table for each machine.
    pub fn orders(&self) -> Vec<Table> {
        by_machine(self.planned_steps)
            .map(|own| self.order(own))
            .collect()
    }

    fn order(&self, planned_steps: &[PlannedStep]) -> Table {
        let schedule = self.schedule;
        let machine = schedule.machine_name(planned_steps[0].machine);
        let title = format!(
            "Order for {}, by {}: {}",
            machine.as_ref().unwrap_or(&schedule.named.name),
            schedule.assessment.kind,
            count(
                planned_steps.len(),
                if schedule.has_steps() { "step" } else { "job" }
            ),
        );
        let mut table = Table {
            avoids_panels: true,
            ..Table::new(title, 2, &[])
        };
        let each = |cell: fn(&PlannedStep) -> TableCell| planned_steps.iter().map(cell);

        table.add_column("#", each(|planned| TableCell::count(planned.position)));
        table.add_column("job", each(|planned| TableCell::text(planned.full_name())));
        if schedule.has_steps() {
            table.add_column("step", each(|planned| TableCell::number(&planned.step)));
        }
        if planned_steps
            .iter()
            .any(|planned| planned.changeover > Decimal::ZERO)
        {
            table.add_column(
                "changeover",
                numbers(planned_steps, |planned| {
                    planned.changeover.rounded_down(CHANGEOVER_PLACES)
                }),
            );
        }
        if self.room == Room::Wide || schedule.details.timeline.is_none() {
            table.add_column("duration", numbers(planned_steps, |planned| planned.job.p));
            table.add_column("weight", numbers(planned_steps, |planned| planned.job.w));
        }
        match schedule.details.timeline {
            Some(_) => self.add_dates(&mut table, planned_steps),
            None => self.add_counts(&mut table, planned_steps),
        }

        if !schedule.has_due_dates() {
            if schedule.changes.is_some() {
                table.add_column(
                    "note",
                    each(|planned| TableCell::text(planned.change().unwrap_or_default())),
                );
            }
            return table;
        }

        table.add_column(
            "chance late",
            each(|planned| TableCell::number(planned.risk())),
        );
        if schedule.objective == Objective::Tardiness {
            let lateness = each(|planned| TableCell::fixed(Some(planned.lateness), COST_PLACES));
            table.add_column("expected lateness", lateness);
        }
        table.add_column("note", each(note));
        table
    }

    fn add_dates(&self, table: &mut Table, planned_steps: &[PlannedStep]) {
        let mut add = |heading: &str, prefix: &str, date_of: fn(&StepDates) -> Option<Moment>| {
            let dates = planned_steps
                .iter()
                .map(|planned| date_of(planned.dates.as_ref()?));
            table.add_column(heading, dates.map(|date| self.date(date, prefix)));
        };
        let weekday = if self.room == Room::Wide { "%a " } else { "" };

        add("start", weekday, |it| Some(Moment::At(it.start)));
        add("finish", "", |it| Some(Moment::At(it.finish)));
        add(&promise_heading(), "", |it| Some(Moment::At(it.promised)));
        if self.schedule.has_due_dates() {
            add("due", "", |it| it.due);
        }
    }

    fn add_counts(&self, table: &mut Table, planned_steps: &[PlannedStep]) {
        let places =
            |planned: &PlannedStep| planned.finish.places().clamp(PROMISE_PLACES, MOST_PLACES);
        let places = planned_steps
            .iter()
            .map(places)
            .max()
            .unwrap_or(PROMISE_PLACES);
        let promised =
            |planned: &PlannedStep| TableCell::fixed(Some(planned.promised), places as usize);

        let mut dues = numbers(planned_steps, |planned| planned.job.d);
        for (due, _) in dues
            .iter_mut()
            .zip(planned_steps)
            .filter(|it| !it.1.has_due_date)
        {
            *due = TableCell::missing();
        }

        if planned_steps
            .iter()
            .any(|planned| planned.release > Decimal::ZERO)
        {
            table.add_column("release", numbers(planned_steps, |planned| planned.release));
        }
        table.add_column("start", numbers(planned_steps, |planned| planned.start));
        table.add_column("finish", numbers(planned_steps, |planned| planned.finish));
        table.add_column(&promise_heading(), planned_steps.iter().map(promised));
        if self.schedule.has_due_dates() {
            table.add_column("due", dues);
        }
    }

    /// `prefix` is a pattern of `strftime`.
    pub(super) fn date(&self, date: Option<Moment>, prefix: &str) -> TableCell {
        let Some((date, timeline)) = date.zip(self.schedule.details.timeline.as_ref()) else {
            return TableCell::date(TableCell::missing().text);
        };

        let mut pattern = format!("{prefix}%d %b");
        if date.beginning().since(timeline.calendar.start()).abs() > HALF_YEAR {
            pattern += " %Y";
        }
        if let Moment::At(_) = date {
            pattern += " %H:%M";
        }
        TableCell::date(date.beginning().written(&pattern))
    }

    /// `None` for a single machine.
    pub fn totals(&self) -> Option<Table> {
        let schedule = self.schedule;
        let mut totals = Totals::by_machine(schedule, self.planned_steps);
        if totals.len() < 2 {
            return None;
        }

        let names = (0..totals.len()).map(|machine| schedule.details.machine_name(machine));
        totals.push(Totals::of_all(schedule, self.planned_steps));
        let counts = |count: fn(&Totals<'_>) -> usize| {
            totals
                .iter()
                .map(move |it| TableCell::count(count(it) as i64))
        };
        let amounts = |amount: fn(&Totals<'_>) -> f64| {
            let amounts = totals.iter().map(amount);
            amounts.map(|amount| TableCell::fixed(Some(amount), COST_PLACES))
        };

        let mut table = Table::new("Machines", 1, &[]);
        table.add_column("machine", names.chain(["all".into()]).map(TableCell::text));
        table.add_column(
            if schedule.has_steps() {
                "steps"
            } else {
                "jobs"
            },
            counts(|it| it.planned_steps.len()),
        );
        table.add_column("work", amounts(|it| it.work.to_f64()));
        if schedule.named.instance.has_setups() {
            table.add_column("changeovers", amounts(|it| it.changeovers.to_f64()));
        }
        table.add_column(
            "load",
            totals.iter().map(|it| TableCell::percent(Some(it.load), 0)),
        );
        match self.schedule.details.timeline {
            Some(_) => {
                let dates = totals.iter().map(|it| it.finish_at.map(Moment::At));
                table.add_column("finish", dates.map(|date| self.date(date, "")));
            }
            None => table.add_column("finish", amounts(|it| it.finish.to_f64())),
        }
        if schedule.has_due_dates() {
            table.add_column("late as planned", counts(|it| it.trouble.late_as_planned));
            table.add_column("at risk", counts(|it| it.trouble.at_risk));
        }
        if totals[0].expected_cost.is_some() {
            table.add_column(
                "expected cost",
                totals
                    .iter()
                    .map(|it| TableCell::fixed(it.expected_cost, COST_PLACES)),
            );
        }
        if schedule.has_steps() && schedule.has_due_dates() {
            table.add_note("A job's lateness counts on the machine of its last step.");
        }
        Some(table)
    }
}

fn note(planned: &PlannedStep) -> TableCell {
    let waiting = planned.is_awaited.then_some("waits");
    let notes: Vec<&str> = [planned.change(), planned.note(), waiting]
        .into_iter()
        .flatten()
        .collect();
    TableCell::text(notes.join(", "))
}
