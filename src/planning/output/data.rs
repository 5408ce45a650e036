//! A schedule for programs: rows, and one JSON object.

use serde_json::{Map, json};

use super::shop::Totals;
use super::slot::{Slot, SlotDates, by_machine};
use super::summary::{Trouble, summary};
use crate::calendar::{Moment, WallTime};
use crate::model::{Decimal, DueCost};
use crate::planning::{AssessedPlan, Assessment};
use crate::report::rows::{ComputedColumn, append_column, to_json};
use crate::store::{Rows, Value};

const COLUMNS: [&str; 9] = [
    "position", "job", "duration", "weight", "due", "start", "finish", "p_late", "given_up",
];

/// Jobs whose names are all plain whole numbers are given as numbers.
fn job_values(slots: &[Slot]) -> Vec<Value> {
    let as_number = |slot: &Slot| {
        let number: i32 = slot.name.parse().ok()?;
        (number.to_string() == slot.name).then_some(Value::Integer(number.into()))
    };
    let numbers: Option<Vec<Value>> = slots.iter().map(as_number).collect();
    numbers.unwrap_or_else(|| {
        slots
            .iter()
            .map(|slot| Value::Text(slot.name.clone()))
            .collect()
    })
}

pub(super) fn rows(schedule: &AssessedPlan, slots: &[Slot]) -> Rows {
    let real = |number: Decimal| Value::Real(number.to_f64());
    let mut rows = Vec::new();
    for (slot, job) in slots.iter().zip(job_values(slots)) {
        let due = slot.has_due_date.then(|| real(slot.job.d));
        rows.push(vec![
            Value::Integer(slot.position),
            job,
            real(slot.job.p),
            real(slot.job.w),
            due.unwrap_or(Value::Null),
            real(slot.start),
            real(slot.finish),
            Value::Real(slot.late),
            Value::Integer(slot.is_given_up.into()),
        ]);
    }

    let mut rows = Rows {
        columns: COLUMNS.map(String::from).into(),
        rows,
    };
    if schedule.objective == DueCost::Tardiness {
        let lateness = slots.iter().map(|slot| Some(slot.lateness));
        append_column(
            &mut rows,
            ComputedColumn::of_reals("expected_lateness", lateness),
        );
    }
    if !schedule.details.is_plain() {
        for column in shop_columns(schedule, slots) {
            append_column(&mut rows, column);
        }
    }
    rows
}

/// The same for every list with a calendar, release dates or machines, and empty where it has none.
fn shop_columns(schedule: &AssessedPlan, slots: &[Slot]) -> [ComputedColumn; 9] {
    let texts = |name, text_of: &dyn Fn(&Slot) -> Option<String>| {
        let value = |slot| text_of(slot).map_or(Value::Null, Value::Text);
        ComputedColumn {
            name,
            values: slots.iter().map(value).collect(),
        }
    };
    let times = |name, time_of: fn(&SlotDates) -> Option<WallTime>| {
        texts(name, &|slot| Some(time_of(slot.dates.as_ref()?)?.iso()))
    };
    let machine = |slot: &Slot| Some(schedule.details.machine_names.get(slot.machine)?.clone());

    [
        times("start_at", |it| Some(it.start)),
        times("finish_at", |it| Some(it.finish)),
        times("due_at", |it| it.due.map(Moment::last_minute)),
        texts("machine", &machine),
        ComputedColumn::of_reals("release", slots.iter().map(|it| Some(it.release.to_f64()))),
        times("release_at", |it| it.release.map(Moment::beginning)),
        ComputedColumn::of_reals("p90_finish", slots.iter().map(|it| Some(it.promised))),
        times("p90_finish_at", |it| Some(it.promised)),
        texts("note", &|slot| slot.note().map(String::from)),
    ]
}

fn figures(order: &Assessment) -> serde_json::Value {
    json!({
        "cost": order.cost,
        "expected_cost": order.expected_cost,
        "standard_error": order.standard_error,
        "sd_cost": order.sd_cost,
        "p95_cost": order.p95_cost,
    })
}

pub(super) fn object(schedule: &AssessedPlan, slots: &[Slot]) -> serde_json::Value {
    let Rows { columns, rows } = rows(schedule, slots);
    let job = |(row, slot): (&Vec<Value>, &Slot)| {
        let mut job: Map<_, _> = columns
            .iter()
            .cloned()
            .zip(row.iter().map(to_json))
            .collect();
        job.insert("given_up".into(), slot.is_given_up.into());
        job
    };
    let alternatives = schedule.alternatives.iter();
    let alternatives: Map<_, _> = alternatives
        .map(|order| (order.kind.to_string(), figures(order)))
        .collect();

    let mut object = figures(&schedule.assessment);
    object["solver"] = schedule.assessment.kind.name().into();
    object["sequence"] = job_values(slots).iter().map(to_json).collect();
    object["lower_bound"] = schedule.lower_bound.into();
    object["cost_bound"] = schedule.cost_bound.into();
    object["objective"] = schedule.objective.objective().name().into();
    object["gap"] = schedule.gap().into();
    object["spread"] = schedule.assumption.as_str().into();
    object["scenarios"] = schedule.scenarios.into();
    object["warnings"] = schedule.warnings.clone().into();
    object["jobs"] = rows.iter().zip(slots).map(job).collect();
    object["alternatives"] = alternatives.into();
    if !schedule.details.is_plain() {
        add_shop(&mut object, schedule, slots);
    }
    object
}

fn add_shop(object: &mut serde_json::Value, schedule: &AssessedPlan, slots: &[Slot]) {
    let trouble = Trouble::of(slots);
    object["summary"] = summary(schedule, slots).into();
    object["late_as_planned"] = trouble.late_as_planned.into();
    object["at_risk"] = trouble.at_risk.into();

    let timeline = schedule.details.timeline.as_ref();
    object["calendar"] = json!(timeline.map(|timeline| json!({
        "start": timeline.calendar.start().iso(),
        "hours": timeline.calendar.hours().to_string(),
        "closed": timeline.calendar.closed().runs(),
        "unit": timeline.unit.to_string(),
    })));

    let mut names = job_values(slots).into_iter();
    let machine = |own: &[Slot]| {
        let totals = Totals::of(schedule, own);
        let sequence = names.by_ref().take(own.len()).map(|name| to_json(&name));
        json!({
            "machine": schedule.details.machine_names.get(own[0].machine),
            "sequence": sequence.collect::<Vec<_>>(),
            "work": totals.work.to_f64(),
            "finish": totals.finish.to_f64(),
            "finish_at": totals.finish_at.map(WallTime::iso),
            "late_as_planned": totals.trouble.late_as_planned,
            "at_risk": totals.trouble.at_risk,
            "expected_cost": totals.expected_cost,
        })
    };
    object["machines"] = by_machine(slots).map(machine).collect();
}
