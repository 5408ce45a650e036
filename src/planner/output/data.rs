//! A schedule for programs: rows, and one JSON object.

use engine::model::{Decimal, Objective};
use import::calendar::{Moment, WallTime};
use serde_json::{Map, json};

use super::changes::changes_json;
use super::planned_step::{PlannedStep, StepDates};
use super::summary::summary;
use super::totals::{Totals, Trouble, bottleneck};
use crate::planner::{AssessedPlan, Assessment};
use crate::report::rows::{ComputedColumn, append_column, to_json};
use crate::store::{Rows, Value};

const COLUMNS: [&str; 9] = [
    "position", "job", "duration", "weight", "due", "start", "finish", "p_late", "given_up",
];

/// Names that are all plain whole numbers are given as numbers.
fn name_values(planned_steps: &[PlannedStep], name_of: fn(&PlannedStep) -> &String) -> Vec<Value> {
    let as_number = |name: &String| {
        let number: i32 = name.parse().ok()?;
        (number.to_string() == *name).then_some(Value::Integer(number.into()))
    };
    let names = || planned_steps.iter().map(name_of);
    let numbers: Option<Vec<Value>> = names().map(as_number).collect();
    numbers.unwrap_or_else(|| names().cloned().map(Value::Text).collect())
}

fn job_values(planned_steps: &[PlannedStep]) -> Vec<Value> {
    name_values(planned_steps, |planned| &planned.name)
}

/// One of several that the file does not name is given as its number.
fn machine_value(schedule: &AssessedPlan, machine: usize) -> Value {
    match schedule.details.machine_names.get(machine) {
        Some(name) => Value::Text(name.clone()),
        None if schedule.named.instance.machines() > 1 => Value::Integer(machine as i64 + 1),
        None => Value::Null,
    }
}

pub(super) fn rows(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> Rows {
    let real = |number: Decimal| Value::Real(number.to_f64());
    let mut rows = Vec::new();
    for (planned, job) in planned_steps.iter().zip(job_values(planned_steps)) {
        let due = planned.has_due_date.then(|| real(planned.job.d));
        rows.push(vec![
            Value::Integer(planned.position),
            job,
            real(planned.job.p),
            real(planned.job.w),
            due.unwrap_or(Value::Null),
            real(planned.start),
            real(planned.finish),
            Value::Real(planned.late),
            Value::Integer(planned.is_given_up.into()),
        ]);
    }

    let mut rows = Rows {
        columns: COLUMNS.map(String::from).into(),
        rows,
    };
    if schedule.objective == Objective::Tardiness {
        let lateness = planned_steps.iter().map(|planned| Some(planned.lateness));
        append_column(
            &mut rows,
            ComputedColumn::of_reals("expected_lateness", lateness),
        );
    }
    if !schedule.is_plain() {
        for column in shop_columns(schedule, planned_steps) {
            append_column(&mut rows, column);
        }
    }
    if schedule.changes.is_some() {
        let values = planned_steps
            .iter()
            .map(|planned| Value::Integer(planned.has_moved.into()))
            .collect();
        append_column(
            &mut rows,
            ComputedColumn {
                name: "moved",
                values,
            },
        );
    }
    rows
}

/// The same for every list with a calendar, release dates or machines, and empty where it has none.
fn shop_columns(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> [ComputedColumn; 11] {
    let texts = |name, text_of: &dyn Fn(&PlannedStep) -> Option<String>| {
        let value = |planned| text_of(planned).map_or(Value::Null, Value::Text);
        ComputedColumn {
            name,
            values: planned_steps.iter().map(value).collect(),
        }
    };
    let times = |name, time_of: fn(&StepDates) -> Option<WallTime>| {
        texts(name, &|planned| {
            Some(time_of(planned.dates.as_ref()?)?.iso())
        })
    };

    [
        times("start_at", |it| Some(it.start)),
        times("finish_at", |it| Some(it.finish)),
        times("due_at", |it| it.due.map(Moment::last_minute)),
        ComputedColumn {
            name: "machine",
            values: planned_steps
                .iter()
                .map(|planned| machine_value(schedule, planned.machine))
                .collect(),
        },
        ComputedColumn::of_reals(
            "release",
            planned_steps.iter().map(|it| Some(it.release.to_f64())),
        ),
        times("release_at", |it| it.release.map(Moment::beginning)),
        ComputedColumn::of_reals(
            "p90_finish",
            planned_steps.iter().map(|it| Some(it.promised)),
        ),
        times("p90_finish_at", |it| Some(it.promised)),
        texts("note", &|planned| planned.note().map(String::from)),
        ComputedColumn {
            name: "step",
            values: name_values(planned_steps, |planned| &planned.step),
        },
        ComputedColumn::of_reals(
            "changeover",
            planned_steps.iter().map(|it| Some(it.changeover.to_f64())),
        ),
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

pub(super) fn object(schedule: &AssessedPlan, planned_steps: &[PlannedStep]) -> serde_json::Value {
    let Rows { columns, rows } = rows(schedule, planned_steps);
    let job = |(row, planned): (&Vec<Value>, &PlannedStep)| {
        let mut job: Map<_, _> = columns
            .iter()
            .cloned()
            .zip(row.iter().map(to_json))
            .collect();
        job.insert("given_up".into(), planned.is_given_up.into());
        job.entry("moved")
            .and_modify(|moved| *moved = planned.has_moved.into());
        job
    };
    let alternatives = schedule.alternatives.iter();
    let alternatives: Map<_, _> = alternatives
        .map(|order| (order.kind.to_string(), figures(order)))
        .collect();

    let mut object = figures(&schedule.assessment);
    object["solver"] = schedule.assessment.kind.name().into();
    object["sequence"] = job_values(planned_steps).iter().map(to_json).collect();
    object["lower_bound"] = schedule.lower_bound.into();
    object["cost_bound"] = schedule.cost_bound.into();
    object["objective"] = schedule.objective.name().into();
    object["gap"] = schedule.gap().into();
    object["spread"] = schedule.assumption.as_str().into();
    object["scenarios"] = schedule.scenarios.into();
    object["warnings"] = schedule.warnings.clone().into();
    object["jobs"] = rows.iter().zip(planned_steps).map(job).collect();
    object["alternatives"] = alternatives.into();
    if !schedule.is_plain() {
        add_shop(&mut object, schedule, planned_steps);
    }
    if schedule.details.is_stated_shop {
        let as_stored = schedule.schedule.to_json(&schedule.named.instance);
        object["sequence"] = serde_json::from_str(&as_stored).unwrap_or_default();
    }
    if let Some(changes) = &schedule.changes {
        object["alternatives"]["previous"] = figures(&changes.kept);
        object["changes"] = changes_json(schedule, changes, planned_steps);
    }
    object
}

fn add_shop(
    object: &mut serde_json::Value,
    schedule: &AssessedPlan,
    planned_steps: &[PlannedStep],
) {
    let trouble = Trouble::of(planned_steps);
    object["summary"] = summary(schedule, planned_steps).into();
    object["late_as_planned"] = trouble.late_as_planned.into();
    object["at_risk"] = trouble.at_risk.into();

    let timeline = schedule.details.timeline.as_ref();
    object["calendar"] = json!(timeline.map(|timeline| json!({
        "start": timeline.calendar.start().iso(),
        "hours": timeline.calendar.hours().to_string(),
        "closed": timeline.calendar.closed().runs(),
        "unit": timeline.unit.to_string(),
    })));

    let mut names = job_values(planned_steps).into_iter();
    let machine = |(machine, totals): (usize, &Totals<'_>)| {
        let sequence = names
            .by_ref()
            .take(totals.planned_steps.len())
            .map(|name| to_json(&name));
        json!({
            "machine": to_json(&machine_value(schedule, machine)),
            "sequence": sequence.collect::<Vec<_>>(),
            "work": totals.work.to_f64(),
            "finish": totals.finish.to_f64(),
            "finish_at": totals.finish_at.map(WallTime::iso),
            "late_as_planned": totals.trouble.late_as_planned,
            "at_risk": totals.trouble.at_risk,
            "expected_cost": totals.expected_cost,
            "changeovers": totals.changeovers.to_f64(),
            "load": totals.load,
        })
    };
    let machines = Totals::by_machine(schedule, planned_steps);
    object["machines"] = machines.iter().enumerate().map(machine).collect();
    object["bottleneck"] = to_json(&machine_value(schedule, bottleneck(&machines)));
    object["shop"] = json!(schedule.named.instance.shop());
}
