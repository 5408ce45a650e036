//! The tables of a plan with a calendar, release dates or machines.

use super::order::{MOST_PLACES, numbers};
use super::slot::{Slot, SlotDates, by_machine};
use super::summary::Trouble;
use crate::calendar::{DAY, Moment, WallTime};
use crate::host::count;
use crate::model::{Decimal, DueCost};
use crate::planning::AssessedPlan;
use crate::report::table::{COST_PLACES, Table, TableCell};
use crate::uncertainty::PROMISE;

/// A date this near the start needs no year.
const HALF_YEAR: i64 = 182 * DAY;
/// A promised time is simulated, and so has no exact decimals to show.
const PROMISE_PLACES: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    /// The tables must fit in 100 columns of text.
    Narrow,
    /// For a page, with durations, weights and the weekday of each start.
    Wide,
}

pub(crate) struct ShopTables<'a> {
    pub schedule: &'a AssessedPlan,
    pub slots: &'a [Slot],
    pub room: Room,
}

pub(super) fn promise_heading() -> String {
    format!("{PROMISE}% sure by")
}

impl ShopTables<'_> {
    /// Makes a table for each machine.
    pub fn orders(&self) -> Vec<Table> {
        by_machine(self.slots).map(|own| self.order(own)).collect()
    }

    fn order(&self, slots: &[Slot]) -> Table {
        let schedule = self.schedule;
        let machine = schedule.details.machine_names.get(slots[0].machine);
        let title = format!(
            "Order for {}, by {}: {}",
            machine.unwrap_or(&schedule.named.name),
            schedule.assessment.kind,
            count(slots.len(), "job"),
        );
        let mut table = Table {
            is_kept_whole: true,
            ..Table::new(title, 2, &[])
        };
        let each = |cell: fn(&Slot) -> TableCell| slots.iter().map(cell);

        table.add_column("#", each(|slot| TableCell::count(slot.position)));
        table.add_column("job", each(|slot| TableCell::text(slot.full_name())));
        if self.room == Room::Wide || schedule.details.timeline.is_none() {
            table.add_column("duration", numbers(slots, |slot| slot.job.p));
            table.add_column("weight", numbers(slots, |slot| slot.job.w));
        }
        match schedule.details.timeline {
            Some(_) => self.add_dates(&mut table, slots),
            None => add_counts(&mut table, slots),
        }

        table.add_column("chance late", each(|slot| TableCell::number(slot.risk())));
        if schedule.objective == DueCost::Tardiness {
            let lateness = each(|slot| TableCell::fixed(Some(slot.lateness), COST_PLACES));
            table.add_column("expected lateness", lateness);
        }
        table.add_column("note", each(note));
        table
    }

    fn add_dates(&self, table: &mut Table, slots: &[Slot]) {
        let mut add = |heading: &str, prefix: &str, date_of: fn(&SlotDates) -> Option<Moment>| {
            let dates = slots.iter().map(|slot| date_of(slot.dates.as_ref()?));
            table.add_column(heading, dates.map(|date| self.date(date, prefix)));
        };
        let weekday = if self.room == Room::Wide { "%a " } else { "" };

        add("start", weekday, |it| Some(Moment::At(it.start)));
        add("finish", "", |it| Some(Moment::At(it.finish)));
        add(&promise_heading(), "", |it| Some(Moment::At(it.promised)));
        add("due", "", |it| it.due);
    }

    /// `prefix` is a pattern of `strftime`.
    fn date(&self, date: Option<Moment>, prefix: &str) -> TableCell {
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
        let machines = &self.schedule.details.machine_names;
        if machines.len() < 2 {
            return None;
        }

        let names = machines.iter().map(String::as_str);
        let groups: Vec<&[Slot]> = by_machine(self.slots).chain([self.slots]).collect();
        let totals: Vec<Totals> = groups
            .iter()
            .map(|it| Totals::of(self.schedule, it))
            .collect();
        let counts = |count: fn(&Totals) -> usize| {
            totals
                .iter()
                .map(move |it| TableCell::count(count(it) as i64))
        };
        let amounts = |amount: fn(&Totals) -> f64| {
            let amounts = totals.iter().map(amount);
            amounts.map(|amount| TableCell::fixed(Some(amount), COST_PLACES))
        };

        let mut table = Table::new("Machines", 1, &[]);
        table.add_column("machine", names.chain(["all"]).map(TableCell::text));
        table.add_column("jobs", counts(|it| it.jobs));
        table.add_column("work", amounts(|it| it.work.to_f64()));
        match self.schedule.details.timeline {
            Some(_) => {
                let dates = totals.iter().map(|it| it.finish_at.map(Moment::At));
                table.add_column("finish", dates.map(|date| self.date(date, "")));
            }
            None => table.add_column("finish", amounts(|it| it.finish.to_f64())),
        }
        table.add_column("late as planned", counts(|it| it.trouble.late_as_planned));
        table.add_column("at risk", counts(|it| it.trouble.at_risk));
        table.add_column("expected cost", amounts(|it| it.expected_cost));
        Some(table)
    }
}

fn add_counts(table: &mut Table, slots: &[Slot]) {
    let places = |slot: &Slot| slot.finish.places().clamp(PROMISE_PLACES, MOST_PLACES);
    let places = slots.iter().map(places).max().unwrap_or(PROMISE_PLACES);
    let promised = |slot: &Slot| TableCell::fixed(Some(slot.promised), places as usize);

    let mut dues = numbers(slots, |slot| slot.job.d);
    for (due, _) in dues.iter_mut().zip(slots).filter(|it| !it.1.has_due_date) {
        *due = TableCell::missing();
    }

    if slots.iter().any(|slot| slot.release > Decimal::ZERO) {
        table.add_column("release", numbers(slots, |slot| slot.release));
    }
    table.add_column("start", numbers(slots, |slot| slot.start));
    table.add_column("finish", numbers(slots, |slot| slot.finish));
    table.add_column(&promise_heading(), slots.iter().map(promised));
    table.add_column("due", dues);
}

fn note(slot: &Slot) -> TableCell {
    let waiting = slot.is_awaited.then_some("waits");
    let notes: Vec<&str> = slot.note().into_iter().chain(waiting).collect();
    TableCell::text(notes.join(", "))
}

/// The sums over some of a plan's jobs.
pub(super) struct Totals {
    pub jobs: usize,
    pub work: Decimal,
    pub finish: Decimal,
    pub finish_at: Option<WallTime>,
    pub trouble: Trouble,
    pub expected_cost: f64,
}

impl Totals {
    pub fn of(schedule: &AssessedPlan, slots: &[Slot]) -> Self {
        let durations = slots.iter().map(|slot| slot.job.p);
        let finishes = slots.iter().map(|slot| slot.finish);
        let dates = slots.iter().filter_map(|slot| slot.dates.as_ref());
        let expected_cost = |slot: &Slot| match schedule.objective {
            DueCost::Late => slot.job.w.to_f64() * slot.late,
            DueCost::Tardiness => slot.job.w.to_f64() * slot.lateness,
        };

        Self {
            jobs: slots.len(),
            work: durations.fold(Decimal::ZERO, Decimal::saturating_add),
            finish: finishes.fold(Decimal::ZERO, Decimal::max),
            finish_at: dates.map(|dates| dates.finish).max(),
            trouble: Trouble::of(slots),
            expected_cost: slots.iter().map(expected_cost).sum(),
        }
    }
}
