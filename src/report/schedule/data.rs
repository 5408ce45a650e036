//! A schedule for programs: rows, and one JSON object.

use serde_json::{Map, json};

use super::slot::Slot;
use crate::problem::{Decimal, Objective};
use crate::report::rows::{Column, append_column, to_json};
use crate::schedule::{Assessment, Schedule};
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

pub(super) fn rows(schedule: &Schedule, slots: &[Slot]) -> Rows {
    let real = |number: Decimal| Value::Real(number.to_f64());
    let mut rows = Vec::new();
    for ((slot, job), position) in slots.iter().zip(job_values(slots)).zip(1..) {
        rows.push(vec![
            Value::Integer(position),
            job,
            real(slot.job.p),
            real(slot.job.w),
            real(slot.job.d),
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
    if schedule.objective == Objective::Tardiness {
        let lateness = slots.iter().map(|slot| Some(slot.lateness));
        append_column(&mut rows, Column::of_reals("expected_lateness", lateness));
    }
    rows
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

pub(super) fn object(schedule: &Schedule, slots: &[Slot]) -> serde_json::Value {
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
    object["objective"] = schedule.objective.name().into();
    object["gap"] = schedule.gap().into();
    object["spread"] = schedule.assumption.as_str().into();
    object["scenarios"] = schedule.scenarios.into();
    object["warnings"] = schedule.warnings.clone().into();
    object["jobs"] = rows.iter().zip(slots).map(job).collect();
    object["alternatives"] = alternatives.into();
    object
}
