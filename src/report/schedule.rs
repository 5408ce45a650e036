//! What `solve` prints.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, json};

use super::format::Format;
use super::output::Output;
use super::rows::{Column, append_column, to_json};
use super::table::{COST_PLACES, Cell, Table, fixed};
use crate::host::{count, say};
use crate::problem::{Decimal, NominalJob, Objective};
use crate::schedule::{Assessment, Schedule};
use crate::solvers::Kind;
use crate::store::{Rows, Value};

/// Chances are shown in steps of this, and one within [`CERTAIN`] of 0 or 1 counts as that.
const CHANCE_STEP: f64 = 0.001;
const CERTAIN: f64 = 1e-9;
const MOST_PLACES: u32 = 6;

const COLUMNS: [&str; 9] = [
    "position", "job", "duration", "weight", "due", "start", "finish", "p_late", "given_up",
];

/// A job in its place.
pub(super) struct Slot {
    pub name: String,
    pub job: NominalJob,
    pub start: Decimal,
    pub finish: Decimal,
    pub late: f64,
    pub lateness: f64,
    /// Late even if nothing slips, where being later costs no more.
    pub is_given_up: bool,
}

impl Slot {
    /// A small chance is not rounded away.
    pub fn risk(&self) -> String {
        match self.late {
            late if late > CERTAIN && late < CHANCE_STEP => "<0.1%".into(),
            late if late < 1.0 - CERTAIN && late > 1.0 - CHANCE_STEP => ">99.9%".into(),
            late => Cell::percent(Some(late), 1).text,
        }
    }
}

pub(super) fn slots(schedule: &Schedule) -> Vec<Slot> {
    let instance = &schedule.named.instance;
    let jobs: Vec<NominalJob> = instance.nominal_jobs().collect();
    let time = |ticks: i64| instance.time_scale().to_decimal(ticks);

    let mut slots = Vec::new();
    for (job, end) in instance.completions(&schedule.sequence) {
        let name = schedule.named.job_names.get(job).cloned();
        slots.push(Slot {
            name: name.unwrap_or_else(|| (job + 1).to_string()),
            job: jobs[job],
            start: time(end.0 - instance.jobs()[job].p.0),
            finish: time(end.0),
            late: schedule.late[job],
            lateness: schedule.lateness[job],
            is_given_up: schedule.objective == Objective::Late && instance.jobs()[job].is_late(end),
        });
    }
    slots
}

pub(super) fn order_table(schedule: &Schedule, slots: &[Slot]) -> Table {
    let planned_late = slots.iter().filter(|slot| slot.finish > slot.job.d).count();
    let title = format!(
        "Order for {}, by {}: {}, {planned_late} {}",
        schedule.named.name,
        schedule.assessment.kind,
        count(slots.len(), "job"),
        match schedule.objective {
            Objective::Late => "given up",
            Objective::Tardiness => "late as planned",
        }
    );
    let numbers = |number_of: fn(&Slot) -> Decimal| {
        let places = slots
            .iter()
            .map(|slot| number_of(slot).places())
            .max()
            .unwrap_or(0);
        let places = places.min(MOST_PLACES) as usize;
        slots
            .iter()
            .map(move |slot| Cell::fixed(Some(number_of(slot).to_f64()), places))
    };
    let note = |slot: &Slot| Cell::text(if slot.is_given_up { "given up" } else { "" });

    let lateness = |slot: &Slot| Cell::fixed(Some(slot.lateness), COST_PLACES);

    let mut table = Table::new(title, 2, &[]);
    table.add_column("#", (1..=slots.len() as i64).map(Cell::count));
    table.add_column("job", slots.iter().map(|slot| Cell::text(&slot.name)));
    table.add_column("duration", numbers(|slot| slot.job.p));
    table.add_column("weight", numbers(|slot| slot.job.w));
    table.add_column("finish", numbers(|slot| slot.finish));
    table.add_column("due", numbers(|slot| slot.job.d));
    table.add_column(
        "chance late",
        slots.iter().map(|slot| Cell::number(slot.risk())),
    );
    match schedule.objective {
        Objective::Late => table.add_column("note", slots.iter().map(note)),
        Objective::Tardiness => table.add_column("expected lateness", slots.iter().map(lateness)),
    }
    table.add_note(&schedule.assumption);
    table
}

pub(super) fn costs_table(schedule: &Schedule) -> Table {
    let orders: Vec<&Assessment> = [&schedule.assessment]
        .into_iter()
        .chain(&schedule.alternatives)
        .collect();
    let costs = |cost_of: fn(&Assessment) -> f64| {
        let least = orders
            .iter()
            .map(|order| cost_of(order))
            .fold(f64::INFINITY, f64::min);
        orders.iter().map(move |order| Cell {
            is_best: cost_of(order) <= least,
            ..Cell::fixed(Some(cost_of(order)), COST_PLACES)
        })
    };
    let mut expected: Vec<Cell> = costs(|order| order.expected_cost).collect();
    for (cell, order) in expected.iter_mut().zip(&orders) {
        if let Some(error) = order.standard_error {
            cell.text += &format!(" ± {}", fixed(error, COST_PLACES));
        }
    }

    let mut table = Table::new(
        format!("Cost: {}", schedule.objective.description()),
        1,
        &[],
    );
    table.add_column("order", orders.iter().map(|order| Cell::text(order.label)));
    table.add_column("nominal", costs(|order| order.cost));
    table.add_column("expected", expected);
    table.add_column("sd", costs(|order| order.sd_cost));
    table.add_column("95th percentile", costs(|order| order.p95_cost));

    let scenarios = count(schedule.scenarios, "fresh scenario");
    table.add_note(match schedule.assessment.standard_error {
        Some(_) => format!(
            "Chances and all but the nominal cost are simulated on {scenarios}; ± is the standard \
             error."
        ),
        None => format!("The percentile is simulated on {scenarios}, and the rest is exact."),
    });
    if let Some(bound) = schedule
        .cost_bound
        .filter(|_| schedule.assessment.kind == Kind::Exact)
    {
        table.add_note(format!(
            "No order has a nominal cost below {}.",
            fixed(bound, COST_PLACES)
        ));
    }
    if let Some(bound) = schedule.lower_bound {
        table.add_note(format!(
            "No order has an expected cost below {}: the certified gap is {}.",
            fixed(bound, COST_PLACES),
            Cell::percent(schedule.gap(), 2).text
        ));
    }
    table
}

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

fn rows(schedule: &Schedule, slots: &[Slot]) -> Rows {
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

fn object(schedule: &Schedule, slots: &[Slot]) -> serde_json::Value {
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

pub(crate) fn write(out: &mut impl Write, schedule: &Schedule, format: Format) -> Result<()> {
    let slots = slots(schedule);
    if format.is_data() {
        say(&schedule.assumption);
    }
    if format == Format::Json {
        return Ok(writeln!(out, "{:#}", object(schedule, &slots))?);
    }

    let output = Output {
        rows: rows(schedule, &slots),
        tables: vec![order_table(schedule, &slots), costs_table(schedule)],
        warnings: Vec::new(),
    };
    output.write(out, format)
}
